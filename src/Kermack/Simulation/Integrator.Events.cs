using Kermack.Simulation.Events;

namespace Kermack.Simulation;

// Where events cut a step short, and what the solver does after a jump.
internal sealed partial class Integrator
{
    private readonly FlowEvents? events;
    private double jumpedAt = double.NaN,
        announced = double.NaN;
    private bool followsCrossing,
        mayFireJustAfter;

    /// <summary>Gives the states within the last step, at whose end they are those before any event.</summary>
    public void SampleWithinStep(double time, Span<double> state)
    {
        if (events is null)
            Sample(time, state);
        else
            step.Interpolate((time - lastStart) / lastLength, state);
    }

    // A time that only rounding keeps from an event counts as the event's.
    private bool IsAtJump(double time) =>
        jumpedAt == step.Time && Math.Abs(time - step.Time) <= Crossings.Instant(time, lastLength);

    private void FireAtStart()
    {
        if (events is not null && double.IsNaN(announced))
            Fire(step.Time, atCrossing: false, atBreakpoint: true);
    }

    // A condition such as t > 5 is false at its breakpoint, so a row there shows the states before the event.
    private void FireJustAfter()
    {
        if (mayFireJustAfter && Fire(Flow.Inside(step.Time), atCrossing: false, atBreakpoint: false))
            Restart(resetModes: true);
    }

    /// <summary>Returns the share of the step that is kept, if a crossing comes before the switch.</summary>
    private double? CutAtCrossing(double? upToSwitch)
    {
        double? crossing = events!.Crossings.Locate(upToSwitch ?? 1, followsCrossing);
        followsCrossing = crossing is not null;
        if (events.Crossings.WasRough)
            length = Math.Min(length, step.Length);
        if (crossing is not { } theta || theta >= upToSwitch)
            return null;
        step.Interpolate(theta, step.End);
        return Math.Min(theta, 1);
    }

    private void PassEvents(double time, bool atBreakpoint)
    {
        bool jumped = Fire(time, followsCrossing, atBreakpoint);
        if (step.Time < end && (jumped || followsCrossing))
            Restart(resetModes: jumped);
        if (jumped && followsCrossing)
            length = Math.Max(Math.Min(length, events!.Queue.LatestGap), 1e3 * Shortest);
    }

    private bool Fire(double time, bool atCrossing, bool atBreakpoint)
    {
        bool jumped = events!.Run(time, atCrossing);
        mayFireJustAfter = atBreakpoint && events.Queue.HasConditions;
        if (events.Queue.Next is var next && next != announced)
            breakpoints.Add(announced = next);
        if (!jumped)
            return false;
        foreach (int state in events.Queue.Assigned)
        {
            if (step.Start[state] == 0)
                floors.Zeroed(state);
        }
        jumpedAt = step.Time;
        stepper.NoteJump();
        RecordJump(new Breakpoint(step.Time, 0), step.Time);
        Flow.History?.Jump(step.Start);
        return true;
    }
}
