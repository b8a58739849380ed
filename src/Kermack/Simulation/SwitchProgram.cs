using Kermack.Compilation;
using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Simulation;

/// <summary>
/// The comparisons and whole parts that depend on the states. In the equations each is replaced by an input, its mode,
/// which stays fixed during a step, so that the step is smooth and the switch can be located on it.
/// </summary>
internal sealed class SwitchProgram
{
    private readonly List<Formula> levels = [];
    private readonly Dictionary<Threshold, Formula> sites = [];
    private readonly List<bool> atWholeNumbers = [],
        holdsSwitches = [];
    private readonly Lazy<Kernel> levelKernel,
        rateKernel;

    /// <summary>
    /// Inputs are laid out as a direction for each state, one spare value, and then the modes. The switches in
    /// <paramref name="watched"/> are located too, though no rate reads their modes.
    /// </summary>
    public SwitchProgram(Formula[] rates, Formula[] watched, int stateCount)
    {
        FirstMode = stateCount + 1;
        var locking = new Rewriter(Lock);
        LockedRates = rates.Map(locking.Apply);
        foreach (Formula formula in watched)
            locking.Apply(formula.Value);
        levelKernel = new(() => Kernel.Compile(levels));
        rateKernel = new(() => DeepStack.Run(() => Kernel.Compile(levels.Map(Calculus.Tangent(ChangeAlongSolution).Apply))));
    }

    public Formula[] LockedRates { get; }

    public int FirstMode { get; }

    public int Count => atWholeNumbers.Count;

    /// <summary>Computes the value whose sign or whole part each mode follows.</summary>
    public Kernel Levels => levelKernel.Value;

    /// <summary>Computes how fast the levels change when the states move in the direction given.</summary>
    public Kernel LevelRates => rateKernel.Value;

    public bool IsAtWholeNumbers(int site) => atWholeNumbers[site];

    /// <summary>Whether another switch can take the level to exactly 0, as in max(x, 0) > 0.</summary>
    public bool HoldsSwitches(int site) => holdsSwitches[site];

    public double SideOf(int site, double level) =>
        IsAtWholeNumbers(site) ? Math.Floor(level)
        : level > 0 ? 1
        : level < 0 ? -1
        : level;

    public string Describe(int site) => levels.FindLast(level => level.Target.Offset <= site)!.Value.ToString();

    private static Expr? ChangeAlongSolution(Expr node)
    {
        if (node.Op != Op.Past)
            return node.Op == Op.Time ? Expr.One
                : node.Op == Op.State ? Expr.Read(Op.Input, node.Symbol, node.Args)
                : null;
        Expr nudge = Expr.Number(1e-5) * node.Lag() + Expr.Number(1e-200);
        Expr Shifted(Expr by) => node.With([.. node.Subscripts, node.When + by]);
        return (Shifted(nudge) - Shifted(-nudge))
            / (Expr.Number(2) * nudge)
            * Calculus.Tangent(ChangeAlongSolution).Apply(node.When);
    }

    private static bool IsLocatable(Threshold? threshold) =>
        threshold is { IsSwitch: true }
        && threshold.Level.Has(Traits.Solution)
        && Array.TrueForAll(threshold.Level.Free, free => free.IsIndex)
        && Symbol.SizeOf(Variable.ShapeOf(threshold.Level.Free)) <= 4 * Limits.SimulatedStates;

    private Expr Lock(Expr node, Rewriter rewriter)
    {
        if (!node.Has(Traits.Solution))
            return node;
        if (!node.Jumps || Threshold.Of(node) is not { } threshold || !IsLocatable(threshold))
            return rewriter.Descend(node);

        // A corner or a jump within the level is watched as well: abs(x - 1) < 0.01 changes sign twice around it.
        foreach (
            Threshold? inner in threshold.Level.Nodes(part => part.Has(Traits.Solution)).Select(Threshold.Of).Where(IsLocatable)
        )
            ModeOf(inner!);
        if (threshold.AtWholeNumbers)
            return ModeOf(threshold);
        Threshold mirrored = threshold with { Level = node.Args[1] - node.Args[0] };
        return sites.ContainsKey(mirrored)
            ? Expr.Binary(node.Op, Expr.Zero, ModeOf(mirrored))
            : Expr.Binary(node.Op, ModeOf(threshold), Expr.Zero);
    }

    private Expr ModeOf(Threshold threshold)
    {
        if (!sites.TryGetValue(threshold, out Formula? modes))
        {
            levels.Add(Formula.Tabulate("level", threshold.Level, Count));
            sites[threshold] = modes = Formula.Tabulate("mode", threshold.Level, FirstMode + Count);
            holdsSwitches.AddRange(
                Enumerable.Repeat(threshold.Level.Nodes().Exists(part => IsLocatable(Threshold.Of(part))), modes.Target.Size)
            );
            atWholeNumbers.AddRange(Enumerable.Repeat(threshold.AtWholeNumbers, modes.Target.Size));
        }
        return modes.Read(Op.Input);
    }
}
