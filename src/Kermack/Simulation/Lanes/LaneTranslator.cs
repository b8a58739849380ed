using Kermack.Compilation.Lanes;
using Kermack.Models;
using Kermack.Symbolic;
using static Kermack.Compilation.Lanes.Lane;

namespace Kermack.Simulation.Lanes;

/// <summary>The model has something that lanes cannot do; the message names it.</summary>
internal sealed class NoLanesException(string cause) : Exception(cause);

/// <summary>Where formulas are evaluated.</summary>
/// <param name="Time">The time.</param>
/// <param name="State">A state's value then.</param>
/// <param name="Past">Its value this long before.</param>
internal sealed record Moment(Lane Time, Func<int, Lane> State, Func<int, Lane, Lane>? Past = null)
{
    /// <summary>Takes the time of each switch or corner. Where it is set, none may depend on the states.</summary>
    public Action<Lane>? Corner { get; init; }

    /// <summary>The time at which switches are decided, if it is another.</summary>
    public Lane? Side { get; init; }
}

/// <summary>Writes a model's formulas out, element by element, as formulas on lanes.</summary>
/// <param name="open">The model.</param>
/// <param name="inputs">Its open parameters.</param>
/// <param name="mayReorder">Whether rounding may differ from that of the formulas as written, for speed.</param>
internal sealed class LaneTranslator(OpenModel open, Lane[] inputs, bool mayReorder)
{
    // Past this, compiling straight code takes seconds.
    private const int MostOperations = 6000;
    private readonly Dictionary<(Symbol, int), Lane> parameters = [];

    public CheckedModel Model => open.Model;

    /// <summary>The mask of lanes in which no open parameter has become infinite or undefined.</summary>
    public Lane AreParametersFinite =>
        Parameters().Where(own => own.Value.Pace > Pace.Never).Aggregate(True, (all, own) => all & own.Value.IsFinite());

    /// <summary>Each element of an open parameter, with its value in the model.</summary>
    public IEnumerable<(Lane Value, double Given)> Parameters() =>
        open.Parameters.SelectMany(symbol => symbol.Values.Select((given, element) => (Parameter(symbol, element), given)));

    public Formula[] Prepared(Formula[] formulas) => Simplifier.Simplify(formulas.Map(open.Open));

    /// <summary>Prepared, with the chances that <see cref="Complement"/> would rewrite in the model as it is given.</summary>
    public Formula[] Sharpened(Formula[] formulas, Traits within)
    {
        static int Chances(Formula[] some) =>
            some.Sum(formula =>
                formula
                    .Value.Nodes()
                    .Count(node => node.Op == Op.PowerLessOne || (node.Op == Op.Call && node.Function == Function.ExpM1))
            );
        Formula[] own = Complement.Sharpen(Prepared(formulas), within);
        return Chances(own) >= Chances(Complement.Sharpen(Simplifier.Simplify(formulas), within))
            ? own
            : throw new NoLanesException("the weights of a chance are varied, so it would lose its digits");
    }

    /// <summary>The values of prepared formulas, in the order of their targets' elements.</summary>
    public Lane[] Of(Formula[] formulas, Moment at)
    {
        var walk = new Walk(this, at);
        SortedDictionary<int, Lane> values = [];
        foreach (Formula formula in formulas)
            walk.Indices.ForEach(formula.Indices, () =>
                values[formula.Target.Offset + formula.ElementAt(walk.Indices)] = walk.Of(formula.Value)
            );
        return [.. values.Values];
    }

    public Lane Of(Expr expr, Moment at) => new Walk(this, at).Of(open.Open(expr));

    public Lane Start(int state, Lane time, Action<Lane>? corner = null) =>
        Of(Model.Starts.ValueFor(state)!, new Moment(time, other => Start(other, time, corner)) { Corner = corner });

    public Lane BeforeStart(int state, Lane time, Action<Lane>? corner = null) =>
        Model.Histories.ValueFor(state) is { } history
            ? Of(history, new Moment(time, other => BeforeStart(other, time, corner)) { Corner = corner })
            : Start(state, time, corner);

    private Lane Parameter(Symbol symbol, int element)
    {
        if (parameters.TryGetValue((symbol, element), out Lane? known))
            return known;
        if (parameters.Count > MostOperations)
            throw new NoLanesException("too many values follow from the varied ones");
        (int input, Expr value) = open.Element(symbol, element);
        return parameters[(symbol, element)] = input >= 0 ? inputs[input] : Of(value, new Moment(double.NaN, _ => double.NaN));
    }

    private Lane Add(Lane a, Lane b) =>
        !mayReorder ? a + b
        : b is { Op: LaneOp.Multiply, Pace: Pace.EachStep } ? MultiplyAdd(b.Args[0], b.Args[1], a)
        : a is { Op: LaneOp.Multiply, Pace: Pace.EachStep } ? MultiplyAdd(a.Args[0], a.Args[1], b)
        : b.Op == LaneOp.Negate ? a - b.Args[0]
        : a + b;

    // The sign goes to a factor that is fixed for the run, where it costs nothing.
    private Lane Negate(Lane a) =>
        mayReorder && a is { Op: LaneOp.Multiply, Args: [{ Pace: < Pace.EachStep } rate, var rest] } ? -rate * rest : -a;

    private Lane Multiply(IEnumerable<Lane> factors) =>
        (mayReorder ? factors.OrderBy(factor => factor.Pace) : factors).Aggregate((a, b) => a * b);

    private Lane Divide(Lane a, Lane b) => mayReorder && b.Pace < a.Pace && a.Pace == Pace.EachStep ? 1 / b * a : a / b;

    private sealed class Walk(LaneTranslator owner, Moment at)
    {
        private readonly Dictionary<Expr, Lane> done = [];
        private int operations;

        public Interpreter Indices { get; } = new();

        public Lane Of(Expr expr)
        {
            if (expr.IsConstant)
                return Indices.Evaluate(expr);
            if (done.TryGetValue(expr, out Lane? known))
                return known;
            if (++operations > MostOperations)
                throw new NoLanesException("the equations are too long");
            Lane value = Compute(expr);
            return expr.Free.Length == 0 ? done[expr] = value : value;
        }

        // As in Arithmetic, truth is 1 or 0, or NaN if neither holds.
        private static Lane Truth(Lane holds, Lane fails) => Select(holds, 1, Select(fails, 0, double.NaN));

        private static Lane IsNonZero(Lane x) => x.Abs() > 0;

        private static bool IsKinked(Expr node) =>
            node.Jumps || node.Op is Op.Min or Op.Max || (node.Op == Op.Call && node.Function == Function.Abs);

        private Lane Compute(Expr expr)
        {
            Expr[] a = expr.Args;
            if (expr.Has(Traits.Series))
                throw new NoLanesException("a rate comes from a table");
            if (at.Corner is not null && expr.Has(Traits.Time | Traits.Solution) && Switch(expr) is { } decided)
                return decided;
            return expr.Op switch
            {
                Op.Time => at.Time,
                Op.State => at.State(expr.Symbol.Offset + Element(expr)),
                Op.Past when at.Past is not null && !expr.Lag().Has(Traits.Time | Traits.Solution) => at.Past(
                    expr.Symbol.Offset + Element(expr),
                    Of(expr.Lag())
                ),
                Op.Past => throw new NoLanesException("a delay varies with time"),
                Op.Input => owner.Parameter(expr.Symbol, Element(expr)),
                Op.Add => a.Select(Of).Aggregate(owner.Add),
                Op.Negate => owner.Negate(Of(a[0])),
                Op.Multiply => owner.Multiply(a.Select(Of)),
                Op.Divide => owner.Divide(Of(a[0]), Of(a[1])),
                Op.Power => LaneMath.Power(Of(a[0]), Of(a[1])),
                Op.PowerLessOne => LaneMath.PowerLessOne(Of(a[0]), Of(a[1])),
                Op.Call => LaneMath.Of(expr.Function, Of(a[0])),
                Op.New or Op.Alias => Of(a[0]),
                Op.Not when Of(a[0]) is var x => Truth(Equal(x, 0), IsNonZero(x)),
                Op.If when a[0].IsConstant && !double.IsNaN(Indices.Evaluate(a[0])) => Of(a[Indices.Evaluate(a[0]) == 0 ? 2 : 1]),
                Op.If when Of(a[0]) is var x => Select(IsNonZero(x), Of(a[1]), Select(Equal(x, 0), Of(a[2]), double.NaN)),
                Op.Pick when a[0].IsConstant && new IndexRange(0, a.Length - 2).Contains(Indices.Evaluate(a[0])) => Of(
                    a[1 + (int)Indices.Evaluate(a[0])]
                ),
                Op.Sum when expr.Low.IsConstant && expr.High.IsConstant => Sum(expr),
                Op.Integral => throw new NoLanesException("the equations have an integral"),
                >= Op.Min and <= Op.Or => Binary(expr.Op, Of(a[0]), Of(a[1])),
                _ => throw new NoLanesException("a subscript or the end of a sum changes"),
            };
        }

        private static Lane Binary(Op op, Lane x, Lane y) =>
            op switch
            {
                Op.Min => Select(x < y, x, Select(x >= y, y, double.NaN)),
                Op.Max => Select(x > y, x, Select(x <= y, y, double.NaN)),
                Op.Less => Truth(x < y, x >= y),
                Op.LessOrEqual => Truth(x <= y, x > y),
                Op.Equal => Truth(Equal(x, y), (x < y) | (x > y)),
                Op.And => Truth(IsNonZero(x) & IsNonZero(y), Equal(x, 0) | Equal(y, 0)),
                _ => Truth(IsNonZero(x) | IsNonZero(y), Equal(x, 0) & Equal(y, 0)),
            };

        // Only a comparison, a minimum or a maximum of what is linear in time has a place that is known beforehand.
        private Lane? Switch(Expr expr)
        {
            IEnumerable<Expr> conditions = expr.Op switch
            {
                Op.If => [expr.Args[0]],
                Op.And or Op.Or or Op.Not => expr.Args,
                _ => [],
            };
            if (conditions.Any(part => part.Has(Traits.Time | Traits.Solution) && part.Op is not (>= Op.Less and <= Op.Not)))
                throw new NoLanesException("a condition is no comparison");
            if (!IsKinked(expr))
            {
                NotePulse(expr);
                return null;
            }
            if (expr.Has(Traits.Solution))
                throw new NoLanesException("the equations switch with the states");
            Expr gap = expr.Args.Length == 1 ? expr.Args[0] : expr.Args[0] - expr.Args[1],
                slope = gap.Derivative(Expr.Time);
            if (
                (expr.Op == Op.Call && expr.Jumps)
                || slope.Has(Traits.Time)
                || gap.Nodes().Exists(part => IsKinked(part) && part.Has(Traits.Time))
            )
                throw new NoLanesException("a switch in time is no plain comparison");
            at.Corner!(-Of(gap.AtTime(Expr.Zero)) / Of(slope));
            return expr.Jumps ? Binary(expr.Op, MultiplyAdd(Of(slope), at.Side ?? at.Time, Of(gap.AtTime(Expr.Zero))), 0) : null;
        }

        // A step must end at the centre of a smooth pulse, as in the general solver. In exp(-(t - c)^2) it is the square that shows it.
        private void NotePulse(Expr expr)
        {
            if (Threshold.Of(expr)?.Level is not { } level || !level.Has(Traits.Time) || level.Has(Traits.Solution))
                return;
            List<Expr> inner = level.Nodes().FindAll(part => part.Has(Traits.Time));
            if (level.Derivative(Expr.Time) is var slope && !slope.Has(Traits.Time) && !inner.Exists(IsKinked))
                at.Corner!(-Of(level.AtTime(Expr.Zero)) / Of(slope));
            else if (
                expr.Op != Op.Call
                || expr.Function != Function.Exp
                || inner.Exists(part => part.Op == Op.Call && (part.Function == Function.Sin || part.Function == Function.Cos))
            )
                throw new NoLanesException("a function of time may have pulses whose times are not plain to see");
        }

        private int Element(Expr read) =>
            Array.TrueForAll(read.Subscripts, subscript => subscript.IsConstant) && Indices.ElementOf(read) is var element and >= 0
                ? element
                : throw new NoLanesException("a subscript changes");

        private Lane Sum(Expr sum)
        {
            Lane total = 0;
            IndexRange range = Indices.RangeOf(sum);
            for (long k = range.First; k <= range.Last; k++)
            {
                Indices.Bind(sum.Variable, k);
                total = owner.Add(total, Of(sum.Body));
                Indices.Unbind();
                operations++;
            }
            return total;
        }
    }
}
