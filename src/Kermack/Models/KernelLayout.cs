using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>
/// Where an integral's kernel lives and how to divide it into panels, so that quadrature cannot overlook a narrow peak
/// or a corner, and spends few points on the rest.
/// </summary>
/// <param name="Edges">The panels' ends, rising. The kernel is 0 outside them; the last may be infinite.</param>
/// <param name="Corners">The points at which the kernel or its slope jumps.</param>
/// <param name="Centre">A point near the middle of the kernel's mass.</param>
/// <param name="Bulk">The point past which the kernel has next to no mass.</param>
internal sealed record KernelLayout(double[] Edges, double[] Corners, double Centre, double Bulk)
{
    private const double Farthest = 1 << 30;
    private const int MostLandmarks = 2000;

    /// <summary>The layout for the interpreter's present values of the indices.</summary>
    public static KernelLayout Of(Expr integral, Interpreter interpreter)
    {
        Variable s = integral.Variable;
        bool IsFixed(Expr part) => part.IsConstant && Array.TrueForAll(part.Free, free => free == s || interpreter.IsBound(free));
        double a = IsFixed(integral.Low) ? interpreter.Evaluate(integral.Low) : double.NaN;
        double b = IsFixed(integral.High) ? interpreter.Evaluate(integral.High) : double.NaN;
        bool moving = double.IsNaN(a) || double.IsNaN(b);
        (double low, double high) = moving ? (0, double.PositiveInfinity) : (Math.Min(a, b), Math.Max(a, b));

        // Only a factor of the integrand can show where all of it vanishes. Otherwise its shape for stand-in states must do.
        Expr kernel = integral.Body.SplitFactors(factor => IsFixed(factor) && factor.Uses(s)).Chosen;
        bool isFactor = !kernel.Is(1);
        if (!isFactor)
            kernel = WithStandIns(integral.Body, IsFixed);
        double Density(double x) => interpreter.Evaluate(kernel, s, x) is var value && double.IsFinite(value) ? value : 0;

        List<double> cells = Cells(interpreter, integral.Body, s, low, high, out List<double> corners);
        var quadrature = new Quadrature();
        double[] masses = new double[Math.Max(0, cells.Count - 1)];
        for (int i = 0; i < masses.Length; i++)
            masses[i] = MassOf(quadrature, Density, cells[i], cells[i + 1], 1e-9);
        double total = Vectors.Sum(masses),
            tail = 0;
        int first = 0,
            last = masses.Length,
            bulk = last,
            centre = 0;
        for (double below = 0; centre < last && below + masses[centre] / 2 < total / 2;)
            below += masses[centre++];
        while (bulk > 0 && (tail += masses[bulk - 1]) < 1e-11 * total)
            bulk--;
        while (isFactor && total > 0 && masses[last - 1] == 0)
            last--;
        while (isFactor && total > 0 && masses[first] == 0)
            first++;

        List<double> edges = Merged(quadrature, Density, cells, masses, corners, first, last);
        if (moving && first == 0)
            edges.Insert(0, double.NegativeInfinity);
        return new KernelLayout([.. edges], [.. corners], cells[centre], cells[bulk]);
    }

    /// <summary>Ends of cells that double in length, divided at the thresholds of the integrand.</summary>
    public static List<double> Cells(
        Interpreter interpreter,
        Expr integrand,
        Variable s,
        double low,
        double high,
        out List<double> corners
    )
    {
        List<double> edges = [low, high],
            switches = [];
        double reach = Math.Min(high, low + Farthest);
        for (
            double length = Math.Min(1.0 / 256, (reach - low) / 16);
            length > 0 && low + length < 0.99 * reach + 0.01 * low;
            length *= 2
        )
            edges.Add(low + length);

        var enclosure = new Enclosure(interpreter, Expr.Of(s));
        foreach (Threshold threshold in Threshold.In(integrand.Nodes(node => node.Uses(s)), Expr.Of(s)))
        {
            interpreter.ForEach(Array.FindAll(threshold.Level.Free, free => free != s && !interpreter.IsBound(free)), () =>
            {
                for (
                    double x = low;
                    edges.Count < MostLandmarks
                        && (x = threshold.NextChange(enclosure, x + 1e-13 * Math.Max(Math.Abs(x), 1e-6), reach)) < reach;

                )
                {
                    edges.Add(x);
                    if (threshold.IsSwitch)
                        switches.Add(x);
                }
            });
        }
        edges.Sort();
        switches.Sort();
        corners = switches;
        for (int i = edges.Count - 1; i > 0; i--)
        {
            if (edges[i] == edges[i - 1])
                edges.RemoveAt(i);
        }
        return edges;
    }

    private static Expr WithStandIns(Expr body, Func<Expr, bool> isFixed) => Rewriter.Rewrite(body, (node, rewriter) =>
        {
            bool isUnknown = node.Op switch
            {
                Op.Integral or Op.Time => true,
                Op.Variable => !node.Variable.IsIndex && !isFixed(node),
                _ => node.IsRead && !node.IsConstant,
            };
            return isUnknown ? Expr.Number(0.37) : rewriter.Descend(node);
        });

    // Neighbouring cells become one panel for as long as a single rule integrates the kernel over them.
    private static List<double> Merged(
        Quadrature quadrature,
        Func<double, double> density,
        List<double> cells,
        double[] masses,
        List<double> corners,
        int first,
        int last
    )
    {
        double total = Vectors.Sum(masses);
        List<double> edges = [cells[first]];
        for (int start = first, end; start < last; start = end)
        {
            end = start + 1;
            double mass = masses[start];
            for (int next = end; next < last && double.IsFinite(cells[next + 1]) && corners.BinarySearch(cells[next]) < 0; next++)
            {
                mass += masses[next];
                double merged = MassOf(quadrature, density, cells[start], cells[next + 1], double.PositiveInfinity);
                if (Math.Abs(merged - mass) + quadrature.Error * merged <= 1e-9 * total)
                    end = next + 1;
                else if (next > end + 1)
                    break;
            }
            edges.Add(cells[end]);
        }
        return edges;
    }

    private static double MassOf(Quadrature quadrature, Func<double, double> density, double low, double high, double tolerance)
    {
        quadrature.Begin(tolerance);
        quadrature.AddPanel(low, high);
        quadrature.Run(density);
        return quadrature.Mass;
    }
}
