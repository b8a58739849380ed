using Kermack.Compilation;
using Kermack.Models;
using Kermack.Simulation.Events;
using Kermack.Symbolic;

namespace Kermack.Simulation;

/// <summary>Compiled differential equations.</summary>
internal sealed class FlowProgram : ModelProgram
{
    private readonly Lazy<JacobianProgram> jacobian;
    private readonly Lazy<Kernel> rounding;

    private FlowProgram(CheckedModel model, Formula[]? columns)
        : base(model)
    {
        Formula[] rates = Complement.Sharpen(Simplifier.Simplify(model.Equations), Traits.Solution);
        Formula[] outputs = Simplifier.Simplify(columns ?? []),
            integrands = IntegrandsAtTheirEnds([.. rates, .. outputs]);
        Switches = new SwitchProgram(rates, integrands, model.StateCount);
        Conditions = model.Events.Length == 0 ? null : new ConditionProgram(model);
        Rates = Kernel.Compile(Switches.LockedRates);
        Columns = columns is null ? null : Kernel.Compile(columns);
        jacobian = new(() => DeepStack.Run(() => new JacobianProgram(Switches.LockedRates, model.StateCount)));
        rounding = new(() => DeepStack.Run(() => Kernel.Compile(Switches.LockedRates.Map(RoundingScale.Create().Apply))));

        IEnumerable<IntegralSite> integrals =
        [
            .. Rates.Integrals,
            .. Columns?.Integrals ?? [],
            .. Switches.Count > 0 ? Switches.Levels.Integrals : [],
            .. Conditions?.Comparisons.Levels.Integrals ?? [],
        ];
        Delays = new Delays([.. rates, .. outputs, .. Simplifier.Simplify(model.EventFormulas)], integrals);
        Slots = new int[Delays.States.Length == 0 ? 0 : model.StateCount];
        for (int slot = 0; slot < Delays.States.Length; slot++)
            Slots[Delays.States[slot]] = slot;

        TimeThresholds = Threshold.InTime([.. rates, .. integrands, .. Conditions?.Formulas ?? []]);
        PastThresholds = !Delays.ReadsPast
            ? []
            :
            [
                .. Threshold
                    .InTime([.. model.Starts.All, .. model.Histories.All])
                    .Union(Threshold.InTime(integrands).Where(threshold => threshold.IsSwitch)),
            ];
        CopiesSwitches =
            outputs.NodesWith(Traits.Solution).Exists(node => node.Jumps)
            || rates.NodesWith(Traits.Past).Exists(node => node.Jumps);
        HasFractionalPowers = rates
            .NodesWith(Traits.Solution)
            .Exists(node =>
                (node.Op == Op.Power && !(node.Args[1].Op == Op.Number && double.IsInteger(node.Args[1].Value)))
                || (node.Op == Op.Call && node.Function == Function.Sqrt)
            );
    }

    public override double Memory => Delays.Bulk;

    public override int[] DelayedStates => Delays.States;

    public Kernel Rates { get; }

    /// <summary>Null when the output is the states themselves.</summary>
    public Kernel? Columns { get; }

    public SwitchProgram Switches { get; }

    /// <summary>Null without events.</summary>
    public ConditionProgram? Conditions { get; }

    public Delays Delays { get; }

    /// <summary>For each delayed state, its place among the delayed states.</summary>
    public int[] Slots { get; }

    public bool JumpsAtStart =>
        Model.GivenPast is not null || (Delays.States.Length > 0 && PastDiffersFromStart(Model, Delays.States));

    public bool HasFractionalPowers { get; }

    /// <summary>Whether a column, or a read of the past, switches on the states. It cannot know how a slide mixes the sides.</summary>
    public bool CopiesSwitches { get; }

    public Threshold[] TimeThresholds { get; }

    public Threshold[] PastThresholds { get; }

    public JacobianProgram Jacobian => jacobian.Value;

    /// <summary>Computes each slope's <see cref="RoundingScale"/>.</summary>
    public Kernel Rounding => rounding.Value;

    public static FlowProgram Compile(CheckedModel model, Formula[]? columns = null) =>
        DeepStack.Run(() => new FlowProgram(model, columns));

    public override Solver Start(double end, Tolerances tolerances, Action<string>? warn, CancellationToken cancellation) =>
        new FlowSolver(this, new Integrator(this, end, tolerances, warn) { Cancellation = cancellation });

    private static bool PastDiffersFromStart(CheckedModel model, int[] states)
    {
        var prehistory = new Prehistory(model);
        double justBefore = model.StartTime - 1e-14 * (1 + Math.Abs(model.StartTime));
        return !Array.TrueForAll(states, state =>
            Math.Abs(prehistory.At(state, justBefore) - model.StartValues[state]) <= 1e-11 * Math.Abs(model.StartValues[state])
        );
    }

    // A switch under an integral, as in u(t - s), shows in the integrand at s = 0 and at the ends, where it can be watched.
    private static Formula[] IntegrandsAtTheirEnds(Formula[] formulas)
    {
        List<Formula> found = [];
        foreach (Expr integral in formulas.NodesWith(Traits.Integral).Where(node => node.Op == Op.Integral))
        {
            Variable s = integral.Variable;
            foreach (
                Expr part in integral
                    .Body.Nodes(node => node.Uses(s))
                    .Where(node =>
                        node.Uses(s) && Threshold.Of(node) is { } threshold && (threshold.IsSwitch || !node.Has(Traits.Solution))
                    )
            )
            {
                foreach (
                    Expr end in new[] { Expr.Zero, integral.Low, integral.High }.Where(end =>
                        !(end.Op == Op.Number && double.IsInfinity(end.Value))
                    )
                )
                    found.Add(new Formula(new Symbol("integrand", []), [], part.Substitute(s, end)));
            }
        }
        return Simplifier.Simplify(found.Where(formula => !formula.Value.IsConstant));
    }
}
