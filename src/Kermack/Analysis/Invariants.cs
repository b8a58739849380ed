using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>
/// Finds conserved sums of states and logarithms, such as S + I - gamma/beta*log(S). The changes of the states and of the candidate
/// logarithms are rational functions, and an invariant is a combination of them that is zero in exact algebra.
/// </summary>
internal sealed class Invariants
{
    private const int MostStates = 30,
        LongestText = 400;
    private readonly AlgebraBudget budget = new(1_500_000);
    private readonly SteadyModel steady;
    private readonly int[] states;
    private readonly RationalForm form;
    private readonly Interpreter atStart;
    private readonly List<Expr> quantities = [];
    private readonly List<Rational> changes = [];

    /// <param name="steady">The model.</param>
    /// <param name="conservation">Gives the states, and the totals that count as constants in a denominator.</param>
    /// <param name="staysNamed">Which values of a parameter are too ordinary to make an invariant by themselves.</param>
    private Invariants(SteadyModel steady, Conservation conservation, Predicate<double> staysNamed)
    {
        (this.steady, states) = (steady, conservation.Active);
        atStart = new Interpreter { Time = Model.StartTime, States = (state, _) => Model.StartValues[state] };
        form = new RationalForm(budget, part => !part.IsConstant
                ? (part.Op == Op.If && part.Args[0].IsConstant ? part.Args[atStart.Evaluate(part.Args[0]) == 0 ? 2 : 1] : part)
            : part.Op == Op.Parameter && atStart.Evaluate(part) is var value && staysNamed(value) ? part
            : Expr.Number(atStart.Evaluate(part)));
        form.Atoms.AddRange(
            Model
                .Parameters.Where(symbol => symbol.Size <= 16)
                .SelectMany(symbol =>
                    Enumerable.Range(0, symbol.Size).Select(element => ScalarForms.Read(Op.Parameter, symbol, element))
                )
                .Take(200)
        );

        var rates = new ElementFormulas(steady.Rates.Map(rate => rate.WithoutMarks()), steady.Size);
        List<Total> totals = conservation.HoldsAnyInTransit ? [] : conservation.Totals;
        foreach (int state in states)
            Add(ScalarForms.Read(Model, state), form.From(WithTotals(ScalarForms.Of(rates, state, budget), totals)));
        for (int k = 0; k < states.Length; k++)
        {
            if (Model.Step is null)
                AddLogarithmsOfFlow(changes[k]);
            else
                AddLogarithmOfMap(k);
        }
    }

    private CheckedModel Model => steady.Model;

    /// <summary>Each with its value at the start. A model that is too large, or too hard for the algebra, gets none.</summary>
    public static OrderedDictionary<string, double> Find(SteadyModel steady, Conservation conservation)
    {
        OrderedDictionary<string, double>? With(Predicate<double> staysNamed)
        {
            try
            {
                return new Invariants(steady, conservation, staysNamed).Solve();
            }
            catch (AlgebraTooHardException)
            {
                return null;
            }
        }
        if (conservation.Active.Length > MostStates || steady.RatesChange || With(_ => false) is not { Count: > 0 } numerical)
            return [];
        return new Predicate<double>[] { value => value != 0, value => value is not (0 or 1) }
            .Select(With)
            .FirstOrDefault(named =>
                named?.Count == numerical.Count
                && named
                    .Keys.Zip(numerical.Keys)
                    .All(pair =>
                        pair.First.Length <= LongestText && pair.First.Split("abs(").Length == pair.Second.Split("abs(").Length
                    )
                && named.Values.Zip(numerical.Values).All(pair => double.IsFinite(pair.First) == double.IsFinite(pair.Second))
            )
            ?? numerical;
    }

    private void Add(Expr quantity, Rational change)
    {
        quantities.Add(quantity);
        changes.Add(change);
    }

    private bool Varies(int variable) => !form.Atoms[variable].IsConstant;

    private Expr WithTotals(Expr rate, List<Total> totals) => Rewriter.Rewrite(rate, (node, rewriter) =>
        {
            foreach (Total total in node is { Op: Op.Divide, Args: [_, { Op: Op.Add, IsConstant: false }] } ? totals : [])
            {
                Rational sum = form.From(
                    Expr.Add(states.Select(state => Expr.Number(total.Weights[state]) * ScalarForms.Read(Model, state)))
                );
                if ((form.From(node.Args[1]) - sum).IsZero)
                    return rewriter.Apply(node.Args[0]) / (total.Written() ?? Expr.Number(total.Value));
            }
            return rewriter.Descend(node);
        });

    // Each linear factor of a rate that divides its own rate.
    private void AddLogarithmsOfFlow(Rational rate)
    {
        foreach (Polynomial factor in rate.IsZero ? [] : PolynomialFactors.Of(rate.Numerator))
        {
            List<int> variables = factor.Variables.FindAll(Varies);
            if (
                variables.Count == 0
                || variables.Exists(variable =>
                    quantities.IndexOf(form.Atoms[variable]) < 0 || factor.Derivative(variable).Variables.Exists(Varies)
                )
            )
                continue;
            Rational change = variables
                .Select(variable => new Rational(factor.Derivative(variable)) * changes[quantities.IndexOf(form.Atoms[variable])])
                .Aggregate((a, b) => a + b);
            Expr line = form.ToExpr(factor),
                logarithm = Function.Log.Of(factor.IsDefinite ? line : Function.Abs.Of(line));
            if (!change.IsZero && change.Numerator.DividedBy(factor) is not null && !quantities.Contains(logarithm))
                Add(logarithm, change / new Rational(factor));
        }
    }

    // A state that is multiplied by exponentials in each step.
    private void AddLogarithmOfMap(int k)
    {
        Rational one = form.From(Expr.One),
            ratio = changes[k] / form.From(quantities[k]) + one,
            exponent = form.From(Expr.Zero);
        foreach (
            int variable in ratio
                .Numerator.Variables.Union(ratio.Denominator.Variables)
                .Where(variable => form.Atoms[variable] is { Op: Op.Call } call && call.Function == Function.Exp)
        )
        {
            int power = ratio.Numerator.DegreeIn(variable) - ratio.Denominator.DegreeIn(variable);
            exponent += form.From(Expr.Number(power) * form.Atoms[variable].Args[0]);
            ratio *= form.From(form.Atoms[variable]).Power(-power);
        }
        if (!exponent.IsZero && (ratio - one).IsZero)
            Add(Function.Log.Of(quantities[k]), exponent);
    }

    // The states come first, so each logarithm that depends on the columns before it gives one invariant.
    private OrderedDictionary<string, double> Solve()
    {
        List<Rational[]> rows = quantities.Count == states.Length ? [] : Rows();
        OrderedDictionary<string, double> found = [];
        List<int> pivots = [];
        for (int column = 0; column < quantities.Count && rows.Count > 0; column++)
        {
            int at = rows.FindIndex(pivots.Count, row => !row[column].IsZero);
            if (at < 0)
            {
                if (
                    column >= states.Length
                    && Combination([.. pivots.Select((pivot, row) => (pivot, -rows[row][column])), (column, form.From(Expr.One))])
                        is var invariant
                )
                    found[invariant.ToString()] = atStart.Evaluate(invariant);
                continue;
            }
            Rational[] pivot = Array.ConvertAll(rows[at], entry => entry / rows[at][column]);
            (rows[at], rows[pivots.Count]) = (rows[pivots.Count], pivot);
            foreach (Rational[] row in rows.Where(row => row != pivot && !row[column].IsZero))
            {
                for (int j = row.Length - 1; j >= column; j--)
                    row[j] -= row[column] * pivot[j];
            }
            pivots.Add(column);
        }
        return found;
    }

    // The sum is scaled to start with 1, and confirmed to have no change.
    private Expr Combination(List<(int Column, Rational Weight)> terms)
    {
        terms.RemoveAll(term => term.Weight.IsZero);
        if (!terms.Select(term => term.Weight * changes[term.Column]).Aggregate((a, b) => a + b).IsZero)
            throw new AlgebraTooHardException();
        return Expr.Add(
            terms.Select(term =>
                Shortened(form.ToExpr(term.Weight / terms[0].Weight, atStart.Evaluate)) is var weight
                && InfectionMarks.HasMinusSign(weight)
                    ? -(-weight * quantities[term.Column])
                    : weight * quantities[term.Column]
            )
        );
    }

    // An exact fraction of many digits says less than its decimal.
    private Expr Shortened(Expr weight)
    {
        if (weight.ToString().Length < 10 || weight.Nodes().Exists(node => node.IsRead))
            return weight;
        double value = atStart.Evaluate(weight);
        Expr size = Expr.Literal(Math.Abs(value), Text.Phrases.Number(Math.Abs(value), 10));
        return value < 0 ? -size : size;
    }

    // A row for each monomial in what varies, over the common denominator.
    private List<Rational[]> Rows()
    {
        Polynomial common = changes
            .Select(change => change.Denominator)
            .Aggregate((a, b) => a * b.DividedBy(PolynomialFactors.Gcd(a, b))!);
        OrderedDictionary<string, Rational[]> rows = [];
        void Split(Polynomial p, int column, string monomial)
        {
            if (p.Variables.FindAll(Varies) is [var variable, ..])
            {
                for (int power = 0; power <= p.DegreeIn(variable); power++)
                    Split(p.Coefficient(variable, power), column, power == 0 ? monomial : $"{monomial} {variable}^{power}");
            }
            else if (!p.IsZero)
            {
                rows.TryAdd(monomial, [.. changes.Select(_ => form.From(Expr.Zero))]);
                rows[monomial][column] = new Rational(p);
            }
        }
        for (int column = 0; column < changes.Count; column++)
            Split(changes[column].Numerator * common.DividedBy(changes[column].Denominator)!, column, "");
        return [.. rows.Values];
    }
}
