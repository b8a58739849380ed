using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>
/// A known function of time, or of a variable of integration, whose changes of sign or of whole part matter: there a
/// formula switches, or a pulse such as exp(-(t - 120)^2) has its centre.
/// </summary>
internal sealed record Threshold(Expr Level, bool AtWholeNumbers, bool IsSwitch)
{
    /// <summary>The thresholds within the nodes that depend on <paramref name="running"/>, on indices and on nothing else that varies.</summary>
    public static List<Threshold> In(IEnumerable<Expr> nodes, Expr running)
    {
        Variable? variable = running.Op == Op.Variable ? running.Variable : null;
        Traits unknown = variable is null ? Traits.Solution | Traits.Input : Traits.Varying;
        return
        [
            .. nodes
                .Select(Of)
                .OfType<Threshold>()
                .Where(threshold =>
                    !threshold.Level.Has(unknown)
                    && (variable is null ? threshold.Level.Has(Traits.Time) : threshold.Level.Uses(variable))
                    && Array.TrueForAll(threshold.Level.Free, free => free.IsIndex || free == variable)
                )
                .Distinct(),
        ];
    }

    public static Threshold[] InTime(Formula[] formulas) =>
        Along(formulas.NodesWith(Traits.Time).SelectMany(WithItsPeaks), Expr.Time);

    /// <summary>One for each value of the indices.</summary>
    public static Threshold[] Along(IEnumerable<Expr> nodes, Expr running)
    {
        HashSet<Threshold> thresholds = [];
        var interpreter = new Interpreter();
        var simplifier = new Simplifier();
        foreach (Threshold threshold in In(nodes, running))
        {
            Variable[] indices = Array.FindAll(threshold.Level.Free, free => free.IsIndex);
            interpreter.ForEach(indices, () =>
                thresholds.Add(
                    threshold with
                    {
                        Level = simplifier.Simplify(
                            threshold.Level.Substitute(
                                indices,
                                Array.ConvertAll(indices, index => Expr.Number(interpreter.ValueOf(index)))
                            )
                        ),
                    }
                )
            );
        }
        return [.. thresholds];
    }

    /// <summary>Where the thresholds change strictly between two points, rising. Each gives at most so many.</summary>
    public static List<double> Crossings(Threshold[] thresholds, double from, double to, int most, Expr? running = null)
    {
        var enclosure = new Enclosure(new Interpreter(), running ?? Expr.Time);
        double slack = 1e-11 * (to - from) + 1e-15 * Math.Abs(to);
        List<double> all = [],
            apart = [];
        foreach (Threshold threshold in thresholds)
        {
            int last = all.Count + most;
            for (double x = from; all.Count < last && (x = threshold.NextChange(enclosure, x + slack, to)) < to - slack;)
                all.Add(x);
        }
        foreach (double x in all.Order())
            apart.AddRange(apart.Count == 0 || x - apart[^1] > slack ? [x] : []);
        return apart;
    }

    public static Threshold? Of(Expr node) =>
        node.Op switch
        {
            Op.Less or Op.LessOrEqual or Op.Equal or Op.Min or Op.Max => new(node.Args[0] - node.Args[1], false, true),
            Op.Call when node.Function.Rows is { } rows => new(rows.Of(node.Args[0]), true, true),
            Op.Call when node.Function.Counted is not null => null,
            Op.Call when node.Function == Function.Floor => new(node.Args[0], true, true),
            Op.Call when node.Function != Function.Sin && node.Function != Function.Cos => new(
                node.Args[0],
                false,
                node.Function == Function.Abs
            ),
            Op.Power => new(node.Args[0], false, false),
            _ => null,
        };

    /// <summary>
    /// The first point past <paramref name="from"/> at which the side changes, or infinity if there is none up to
    /// <paramref name="to"/>. Interval bounds clear whole stretches, so a change cannot hide between samples.
    /// </summary>
    public double NextChange(Enclosure enclosure, double from, double to)
    {
        if (Level is { Op: Op.Call, Function.Counted: { } knots, Args: [{ Op: Op.Time }] })
            return knots.After(from) is var row && row <= to ? row : double.PositiveInfinity;
        double side = SideOf(enclosure.Of(Level, from).Low);
        double width = to - from,
            coarseness = 1;
        int undecided = 0;
        for (double x = from; x < to;)
        {
            double end = Math.Min(to, Math.Max(x + width, Math.BitIncrement(x)));
            Interval bounds = enclosure.Of(Level, new Interval(x, end));
            bool clear = SideOf(bounds.Low) == side && SideOf(bounds.High) == side;
            if (!clear && end - x > coarseness * 1e-15 * Math.Max(Math.Abs(end), 1e-9 * Math.Min(to - from, 1)))
            {
                width = (end - x) / 2;
            }
            else if (!clear && SideOf(enclosure.Of(Level, end).Low) != side)
            {
                return Bisect(enclosure, x, end, side);
            }
            else
            {
                (x, width) = (end, 2 * (end - x));
            }
            // Where the bounds stay too wide to decide, as for t - t, ever coarser samples have to do.
            if (!clear && ++undecided % 400 == 0)
                coarseness *= 100;
        }
        return double.PositiveInfinity;
    }

    // A power or an exponential of a wave is a train of pulses, whose centres are where the wave's slope is 0.
    private static Expr[] WithItsPeaks(Expr node) =>
        (node.Op == Op.Power || (node.Op == Op.Call && node.Function == Function.Exp))
        && node.Args[0] is var wave
        && !wave.Has(Traits.Solution)
        && wave.Nodes() is var parts
        && parts.Exists(part =>
            part.Op == Op.Call && part.Has(Traits.Time) && (part.Function == Function.Sin || part.Function == Function.Cos)
        )
        && !parts.Exists(part => part.Jumps || part.Op is Op.Min or Op.Max or Op.Integral)
            ? [node, Function.Exp.Of(wave.Derivative(Expr.Time))]
            : [node];

    private double Bisect(Enclosure enclosure, double before, double after, double side)
    {
        for (int i = 0; i < 80 && before + (after - before) / 2 is var middle && middle > before && middle < after; i++)
            (before, after) = SideOf(enclosure.Of(Level, middle).Low) == side ? (middle, after) : (before, middle);
        return after;
    }

    private double SideOf(double value) =>
        AtWholeNumbers ? Math.Floor(value)
        : value > 0 ? 1
        : value < 0 ? -1
        : 0;
}
