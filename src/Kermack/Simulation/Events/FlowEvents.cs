using Kermack.Compilation;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Simulation.Events;

/// <summary>The conditions of a flow's events, compiled in terms of the sides of their comparisons.</summary>
internal sealed class ConditionProgram
{
    public ConditionProgram(CheckedModel model)
    {
        Formulas = Simplifier.Simplify(
            model
                .Events.Select(own => own.Condition)
                .OfType<Expr>()
                .Select((condition, k) => new Formula(new Symbol("condition", [], k), [], condition))
        );
        Comparisons = new SwitchProgram(Formulas, [], model.StateCount);
        Values = Kernel.Compile(Comparisons.LockedRates);
    }

    public Formula[] Formulas { get; }

    public SwitchProgram Comparisons { get; }

    public Kernel Values { get; }
}

/// <summary>The events of one run of a flow. They act on the start of the solver's next step.</summary>
internal sealed class FlowEvents : IEventHost
{
    private readonly ModelFlow flow;
    private readonly Step step;
    private readonly Frame conditions;
    private bool isOnTheWay;
    private int cursor;

    public FlowEvents(FlowProgram program, ModelFlow flow, Step step, double end, Action<string>? warn)
    {
        (this.flow, this.step) = (flow, step);
        conditions = new Frame(program.Conditions!.Values, flow.History, flow.IntegralTolerance);
        Crossings = new Crossings(program.Conditions.Comparisons, flow, step);
        Queue = new EventQueue(program.Model, this, 1e-14 * (end - step.Time), warn);
    }

    public Crossings Crossings { get; }

    public EventQueue Queue { get; }

    public Span<double> Present => step.Start;

    /// <summary>Returns whether any state was assigned.</summary>
    public bool Run(double time, bool atCrossing)
    {
        if (isOnTheWay = atCrossing)
            Queue.Observe(time);
        isOnTheWay = false;
        return Queue.Run(time);
    }

    public double Earlier(int state, double time, double now) => flow.History?.Read(state, time, now, ref cursor) ?? double.NaN;

    public void Test(double time, Span<double> values) =>
        conditions.Run(time, step.Start, Crossings.SidesAt(time, step.Start, isOnTheWay), values);
}
