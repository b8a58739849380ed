using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>Linearises one distributed delay at an equilibrium: how much its value changes with each state at each lag.</summary>
internal sealed class KernelSampler(Expr integral, double[] equilibrium)
{
    private const int MostPanels = 500;
    private static readonly (double[] Nodes, double[] Weights) Rule = Legendre.GaussRule(16);
    private readonly Interpreter interpreter = new() { States = (state, _) => equilibrium[state], Time = 0 };
    private readonly Dictionary<Expr, List<(Expr Leaf, Expr Slope)>> slopes = [];
    private Dictionary<int, List<Atom>> atoms = [];
    private double sampledFrequency = double.NaN;
    private bool isEndless;

    /// <summary>The states that it reads.</summary>
    public IEnumerable<int> States => [.. AtomsFor(0).Keys];

    public Sampling Sample(int state, double frequency) => new(AtomsFor(frequency).GetValueOrDefault(state, []), isEndless);

    private Dictionary<int, List<Atom>> AtomsFor(double frequency)
    {
        if (frequency != sampledFrequency)
        {
            (atoms, sampledFrequency) = ([], frequency);
            Spread(integral, 1, 0);
        }
        return atoms;
    }

    private void Spread(Expr leaf, double weight, double width)
    {
        if (leaf.Op == Op.Past)
        {
            var atom = new Atom(-interpreter.Evaluate(leaf.When), weight, width);
            if (interpreter.ElementOf(leaf) is var element and >= 0 && !atoms.TryAdd(leaf.Symbol.Offset + element, [atom]))
                atoms[leaf.Symbol.Offset + element].Add(atom);
            return;
        }
        foreach (
            Atom point in leaf.Op == Op.Sum && interpreter.RangeOf(leaf) is var range
                ? [.. Enumerable.Range(range.First, range.Count).Select(k => new Atom(k, 1))]
                : Points(leaf)
        )
        {
            interpreter.Bind(leaf.Variable, point.Lag);
            foreach ((Expr inner, Expr slope) in SlopesIn(leaf))
            {
                if (weight * point.Weight * interpreter.Evaluate(slope) is var share && share != 0)
                    Spread(inner, share, Math.Max(width, point.Width));
            }
            interpreter.Unbind();
        }
    }

    // The outermost parts of the body that read the past, with the body's derivative by each.
    private List<(Expr Leaf, Expr Slope)> SlopesIn(Expr binder)
    {
        static bool IsLeaf(Expr node) => node.Op == Op.Past || (node.IsBinder && node.Has(Traits.Past));
        if (!slopes.TryGetValue(binder, out List<(Expr, Expr)>? list))
        {
            slopes[binder] = list = binder
                .Body.Nodes(node => !IsLeaf(node))
                .FindAll(IsLeaf)
                .ConvertAll(leaf =>
                    (
                        leaf,
                        Calculus
                            .Tangent(node =>
                                node.Equals(leaf) ? Expr.One
                                : IsLeaf(node) ? Expr.Zero
                                : null
                            )
                            .Apply(binder.Body)
                    )
                );
        }
        return list;
    }

    // Gauss points on cells that are halved until they resolve the kernel, and then cut to the frequency.
    private List<Atom> Points(Expr binder)
    {
        (double from, double to) = (interpreter.Evaluate(binder.Low), interpreter.Evaluate(binder.High));
        List<double> cells = KernelLayout.Cells(
            interpreter,
            binder.Body,
            binder.Variable,
            Math.Min(from, to),
            Math.Max(from, to),
            out _
        );
        isEndless |= double.IsInfinity(cells[^1]);
        double Density(double s) =>
            SlopesIn(binder)
                .Sum(part =>
                    interpreter.Evaluate(part.Slope, binder.Variable, s) is var slope && double.IsNaN(slope) ? 0 : Math.Abs(slope)
                );
        double Mass(double low, double high) => PointsOn(low, high).Sum(point => point.Weight * Density(point.Lag));
        cells.RemoveAll(double.IsInfinity);
        double[] masses = [.. cells.Skip(1).Select((high, k) => Mass(cells[k], high))];
        double total = Vectors.Sum(masses),
            centre = masses.Length == 0 ? 0 : cells[Array.IndexOf(masses, masses.Max()) + 1];

        List<Atom> points = [];
        int panels = 0;
        void Add(double low, double high, double mass, int depth)
        {
            double middle = (low + high) / 2,
                left = Mass(low, middle),
                right = Mass(middle, high);

            // Left of the axis the tail counts for more than its mass, so it too must be right relative to itself.
            bool resolved = !(
                Math.Abs(left + right - mass)
                > Math.Max(Math.Min(1e-14 * total, low > centre ? 1e-10 * mass : total), 1e-100 * total)
            );
            if (!resolved && depth < (low == 0 ? 600 : 12) && points.Count < 32 * MostPanels)
            {
                Add(low, middle, left, depth + 1);
                Add(middle, high, right, depth + 1);
                return;
            }
            // What is left beside a singularity is short, so only its total weight matters.
            double correction = resolved || mass == 0 ? 1 : Quadrature.Integrate(Density, low, high, 1e-10) / mass;
            double wanted = Math.Max(1, Math.Ceiling(sampledFrequency * (high - low) / 12));
            int pieces = (int)Math.Min(wanted, Math.Max(1, MostPanels - panels));
            panels += pieces - 1;
            for (int k = 0; k < pieces; k++)
                points.AddRange(
                    PointsOn(low + (high - low) * k / pieces, low + (high - low) * (k + 1) / pieces)
                        .Select(point => point with { Weight = correction * point.Weight })
                );
        }
        for (int k = 0; k < masses.Length; k++)
        {
            if (masses[k] != 0)
                Add(cells[k], cells[k + 1], masses[k], 0);
        }
        return from <= to ? points : points.ConvertAll(point => point with { Weight = -point.Weight });
    }

    private static IEnumerable<Atom> PointsOn(double low, double high) =>
        Rule.Nodes.Select(
            (node, k) => new Atom(low + (high - low) * (node + 1) / 2, Rule.Weights[k] * (high - low) / 2, high - low)
        );
}
