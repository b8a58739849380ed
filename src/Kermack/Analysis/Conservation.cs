using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Analysis;

/// <summary>A weighted sum of the states, with what is in transit to them, that has a known value.</summary>
/// <param name="Weights">One for each state.</param>
/// <param name="Value">What the sum must be.</param>
/// <param name="Written">The value in terms of the parameters, where that is known.</param>
internal sealed record Total(double[] Weights, double Value, Func<Expr?> Written);

/// <summary>Finds the weighted sums of equations in which every term cancels, and from them the counters.</summary>
internal sealed class Conservation
{
    public const string HeldByDelays = " + what the delays hold";
    private readonly SteadyModel steady;
    private readonly Formula[] undelayed;
    private double[]? sampleTransit;

    public Conservation(SteadyModel steady)
    {
        this.steady = steady;
        undelayed = steady.Autonomous.Have(Traits.Past)
            ? Simplifier.Simplify(steady.Autonomous.Map(Transit.Undelayed))
            : steady.Autonomous;
        int[] all = [.. Enumerable.Range(0, steady.Size)];
        List<double[]> laws = LawsAmong(all);
        bool[] isRead = StatesRead();
        Counters = Array.FindAll(all, state => !isRead[state] && !steady.IsInfected[state] && !IsInPositiveSum(state, laws));
        Active = Array.FindAll(all, state => Array.BinarySearch(Counters, state) < 0);
        Laws = laws.Exists(law => Array.Exists(Counters, counter => law[counter] != 0)) ? LawsAmong(Active) : laws;

        PreferThePlainTotal();

        double[] inTransit = Laws.Count == 0 ? [] : InTransitAtStart();
        Totals = Laws.ConvertAll(law => TotalOf(law, inTransit));
    }

    public int[] Counters { get; }

    /// <summary>The states that are not counters.</summary>
    public int[] Active { get; }

    public List<double[]> Laws { get; }

    public List<Total> Totals { get; }

    public bool HoldsAnyInTransit => steady.Autonomous.Have(Traits.Past) && Laws.Exists(HasTransit);

    /// <summary>A basis of the conserved sums of these states, which are given in rising order, when all others are zero.</summary>
    public List<double[]> LawsAmong(int[] states)
    {
        bool[] isZero = new bool[steady.Size];
        for (int state = 0; state < isZero.Length; state++)
            isZero[state] = Array.BinarySearch(states, state) < 0;
        var interpreter = new Interpreter();
        var expansion = new Expansion(interpreter, isZero);
        Dictionary<long, Column> columns = [];
        foreach (Formula formula in undelayed)
        {
            interpreter.ForEach(formula.Indices, () =>
            {
                int state = formula.Target.Offset + formula.ElementAt(interpreter);
                steady.Cancellation.ThrowIfCancellationRequested();
                foreach ((long monomial, double coefficient) in isZero[state] ? [] : expansion.Of(formula.Value))
                {
                    if (!columns.TryGetValue(monomial, out Column? column))
                        columns[monomial] = column = new Column([], []);
                    column.States.Add(state);
                    column.Coefficients.Add(coefficient);
                }
            });
        }

        List<double[]> basis = [.. states.Select(state => new double[steady.Size])];
        for (int k = 0; k < states.Length; k++)
            basis[k][states[k]] = 1;
        foreach (Column column in columns.Values.OrderBy(column => column.States.Count))
            KeepCancelling(basis, column);
        if (steady.Model.Step is not null)
            SampledLaws.Complete(basis, steady, undelayed, states, isZero);
        foreach (double[] law in basis)
            Tidy(law);
        return basis;
    }

    public string Describe(double[] law)
    {
        CheckedModel model = steady.Model;
        List<Expr> terms = [];
        foreach (Symbol symbol in model.States)
        {
            double[] weights = law[symbol.Offset..(symbol.Offset + symbol.Size)];
            bool whole = symbol.Size > 3 && Array.TrueForAll(weights, weight => weight == weights[0]);
            for (int element = 0; element < (whole ? 1 : symbol.Size); element++)
            {
                Expr name = Expr.Of(new Variable(whole ? $"sum({symbol.Name})" : symbol.NameOf(element)));
                Expr size =
                    Math.Abs(weights[element]) is var weight && weight is 0 or 1
                        ? Expr.Number(weight) * name
                        : Expr.Literal(weight, Phrases.Number(weight)) * name;
                terms.Add(weights[element] < 0 ? -size : size);
            }
        }
        return Expr.Add(terms) + (HasTransit(law) ? HeldByDelays : "");
    }

    // With several ways out of the infection, each gives a sum with odd weights, and the whole population is only their mixture.
    private void PreferThePlainTotal()
    {
        List<double[]> odd = Laws.FindAll(law => !Array.TrueForAll(law, double.IsInteger));
        if (odd.Count is < 2 or > 8)
            return;
        foreach (double[]? apart in odd.Prepend(null))
        {
            List<double[]> mixed = odd.FindAll(law => law != apart);
            double[] plain = [.. Enumerable.Range(0, steady.Size).Select(state => mixed.Exists(law => law[state] != 0) ? 1.0 : 0)];
            var span = new Echelon();
            if (mixed.TrueForAll(law => span.TryAdd(law, Active)) && !span.TryAdd(plain, Active))
            {
                Laws.Remove(mixed[^1]);
                Laws.Insert(0, plain);
                return;
            }
        }
    }

    // Leaves of the basis the combinations in which this monomial cancels.
    private static void KeepCancelling(List<double[]> basis, Column column)
    {
        double[] left = new double[basis.Count];
        int pivot = -1;
        for (int b = 0; b < basis.Count; b++)
        {
            double size = 0;
            for (int k = 0; k < column.States.Count; k++)
            {
                double term = basis[b][column.States[k]] * column.Coefficients[k];
                (left[b], size) = (left[b] + term, size + Math.Abs(term));
            }
            left[b] = Math.Abs(left[b]) <= Expansion.Cancellation * size ? 0 : left[b];
            pivot = left[b] != 0 && (pivot < 0 || !(Math.Abs(left[b]) <= Math.Abs(left[pivot]))) ? b : pivot;
        }
        if (pivot < 0)
            return;
        double[] removed = basis[pivot];
        for (int b = 0; b < basis.Count; b++)
        {
            double factor = -left[b] / left[pivot];
            for (int i = 0; b != pivot && factor != 0 && i < removed.Length; i++)
                basis[b][i] =
                    basis[b][i] + factor * removed[i] is var sum && Math.Abs(sum) <= Expansion.Cancellation * Math.Abs(basis[b][i])
                        ? 0
                        : sum;
        }
        basis.RemoveAt(pivot);
        if (!double.IsFinite(left[pivot]))
            basis.RemoveAll(law => !Vectors.AreFinite(law));
    }

    private static void Tidy(double[] law)
    {
        Vectors.Scale(law, 1 / Array.Find(law, weight => weight != 0));
        for (int i = 0; i < law.Length; i++)
            law[i] = Math.Abs(law[i] - Math.Round(law[i])) <= 1e-11 * Math.Abs(law[i]) ? Math.Round(law[i]) : law[i];
    }

    // Maximises the state's weight over the combinations that have no negative weight, within the laws linked to it.
    private static bool IsInPositiveSum(int state, List<double[]> laws)
    {
        if (laws.Exists(law => law[state] > 0 && !Array.Exists(law, weight => weight < 0)))
            return true;
        List<int> states = [state];
        List<double[]> linked = [];
        for (int k = 0; k < states.Count; k++)
        {
            foreach (double[] law in laws.FindAll(law => law[states[k]] != 0 && !linked.Contains(law)))
            {
                linked.Add(law);
                states.AddRange(Enumerable.Range(0, law.Length).Where(other => law[other] != 0).Except([.. states]));
            }
        }
        List<double[]> signed = [.. linked, .. linked.Select(law => Array.ConvertAll(law, weight => -weight))];
        var constraints = new Matrix(states.Count + 1, signed.Count);
        for (int j = 0; j < signed.Count; j++)
        {
            for (int i = 0; i <= states.Count; i++)
                constraints[i, j] = i < states.Count ? -signed[j][states[i]] : 1;
        }
        return linked.Count > 0
            && Simplex.Maximum([.. signed.Select(law => law[state])], constraints, [.. new double[states.Count], 1]) > 1e-9;
    }

    private bool[] StatesRead()
    {
        bool[] isRead = new bool[steady.Size];
        var interpreter = new Interpreter();
        Formula[] readers = steady.Model.Step is null
            ? steady.Autonomous
            : Simplifier.Simplify(steady.Model.Equations.Select(Increment.WithoutCarry));
        foreach (Expr read in readers.NodesWith(Traits.Solution).Where(node => node.Op is Op.State or Op.Past))
        {
            interpreter.ForEach(Expr.Read(Op.State, read.Symbol, read.Subscripts).Free, () =>
            {
                if (interpreter.ElementOf(read) is var element and >= 0)
                    isRead[read.Symbol.Offset + element] = true;
            });
        }
        return isRead;
    }

    // Whether anything is on its way when every state is arbitrary and positive.
    public bool HasTransit(double[] law)
    {
        sampleTransit ??= Evaluate(rate => Transit.AtRest(rate, steady.Model.Step), (state, _) => 0.3 + 0.1 * Math.Sin(state + 1));
        return Math.Abs(Vectors.Dot(law, sampleTransit)) > 1e-10 * Vectors.MaxAbs(sampleTransit);
    }

    private double[] InTransitAtStart()
    {
        CheckedModel model = steady.Model;
        var past = new Prehistory(model);
        return model.Step is null && Vectors.AreFinite(model.ConstantPast)
            ? Evaluate(rate => Transit.AtRest(rate, null), (state, _) => model.ConstantPast[state])
            : Evaluate(
                rate => Transit.Now(rate, model.Step),
                (state, time) => time < model.StartTime ? past.At(state, time) : model.StartValues[state]
            );
    }

    private double[] Evaluate(Func<Expr, Expr> transit, StateReader states)
    {
        double[] amounts = new double[steady.Size];
        var interpreter = new Interpreter { States = states, Time = steady.Model.StartTime };
        foreach (Formula formula in Simplifier.Simplify(steady.Autonomous.Map(transit)).Where(formula => !formula.Value.IsZero))
            interpreter.ForEach(formula.Indices, () =>
                amounts[formula.Target.Offset + formula.ElementAt(interpreter)] = interpreter.Evaluate(formula.Value)
            );
        return amounts;
    }

    private Total TotalOf(double[] law, double[] inTransit)
    {
        double value = 0,
            held = 0,
            size = 0;
        for (int state = 0; state < law.Length; state++)
        {
            if (law[state] != 0)
                (value, held, size) = (
                    value + law[state] * steady.Model.StartValues[state],
                    held + law[state] * inTransit[state],
                    size + Math.Abs(law[state] * steady.Model.StartValues[state])
                );
        }
        return new Total(law, Math.Abs(value + held) <= 1e-12 * size ? 0 : value + held, () =>
            Math.Abs(held) > 1e-12 * size ? null : ScalarForms.SumAtStart(steady.Model, law)
        );
    }

    private sealed record Column(List<int> States, List<double> Coefficients);
}
