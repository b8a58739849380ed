using Kermack.Numerics;
using Kermack.Text;

namespace Kermack.Simulation;

/// <summary>Solves a model one accepted step at a time, stopping at breakpoints, switches and events. A step allocates nothing.</summary>
internal sealed partial class Integrator
{
    private const double MostStepsLeft = 2e9;
    private const int MostAims = 8;

    // An echo within this share of a step's end does no more harm than the error control sees.
    private const double Edge = 1e-3;
    private readonly FlowProgram program;
    private readonly double end;
    private readonly Step step;
    private readonly ErrorScale scale;
    private readonly ErrorFloors floors;
    private readonly Stepper stepper;
    private readonly Breakpoints breakpoints;
    private readonly MovingDelays? moving;
    private readonly Action<string>? warn;
    private readonly long reviewInterval;
    private double length,
        lastStart,
        lastLength,
        reviewedAt,
        lastProgress,
        stiffTriedAt = double.NaN;
    private int idleSwitches;
    private bool warnedOfUnderflow,
        warnedOfIntegral,
        warnedOfSlide,
        started;

    public Integrator(FlowProgram program, double end, Tolerances tolerances, Action<string>? warn = null)
    {
        (this.program, this.end, this.warn) = (program, end, warn);
        int size = program.Model.StateCount;
        step = new Step(size) { Time = reviewedAt = program.Model.StartTime };
        Array.Copy(program.Model.StartValues, step.Start, size);
        double reach = program.Delays.Reach(step.Time, end);
        Flow = new ModelFlow(program, reach, tolerances.Relative);
        scale = new ErrorScale(size, tolerances.Relative);
        floors = new ErrorFloors(scale, Flow, program.Model, tolerances.Absolute);
        stepper = new Stepper(Flow, scale, size, program.Rates.Work);
        breakpoints = new Breakpoints(program, end, reach);
        foreach (double time in program.Model.SeamsOfPast is [_, ..] seams ? seams : (IEnumerable<double>)breakpoints.BeforeStart)
            Flow.History!.Cut(time);
        moving = program.Delays.MovingTimes is { } kernel
            ? new MovingDelays(kernel, Flow.History!, breakpoints.Passed, size)
            : null;
        events = program.Conditions is null ? null : new(program, Flow, step, end, warn);
        reviewInterval = (long)Math.Clamp(1e9 / (6 * program.Rates.Work + 30.0 * size + 1), 5000, 1e6);
    }

    public ModelFlow Flow { get; }

    public double Time => step.Time;

    public long Steps { get; private set; }

    public long StiffSteps => stepper.StiffSteps;
    public double Effort => stepper.Effort;

    public double MostEffort { get; set; } = double.PositiveInfinity;

    public CancellationToken Cancellation { get; init; }

    private Failure Failure => new(program, Flow, scale, step);

    /// <summary>Gives the states at a time no earlier than the last one asked for.</summary>
    public void Sample(double time, Span<double> state)
    {
        FireAtStart();
        while (step.Time < time && step.Time < end && !IsAtJump(time))
            Advance(time);
        if (time >= step.Time || IsAtJump(time))
        {
            step.Start.AsSpan(0, state.Length).CopyTo(state);
            return;
        }
        step.Interpolate((time - lastStart) / lastLength, state);
    }

    /// <summary>Takes one step. <paramref name="nextRead"/> is the next time at which the caller will want the solution.</summary>
    public void Advance(double nextRead = double.NegativeInfinity)
    {
        Cancellation.ThrowIfCancellationRequested();
        if (!started)
            Start();
        FireJustAfter();
        (double error, double stop, bool wasFree) = TakeStep();
        double time = step.Time + step.Length,
            factor = stepper.Factor(error);
        length = wasFree ? step.Length * factor : Math.Max(length, step.Length * factor);
        (lastStart, lastLength) = (step.Time, step.Length);
        floors.AfterAccept(step);
        stepper.Accept(
            step,
            end - time,
            wasFree,
            willBeRead: nextRead < time || Flow.History is not null || Flow.Switches is not null || events is not null
        );

        (double Before, double After)? change = Flow.Switches?.Locate(step, Flow);
        if (events is not null && CutAtCrossing(change?.After) is { } kept)
            (time, change) = (step.Time + kept * step.Length, null);
        if (change is { } bracket)
            time = CutAtSwitch(bracket.Before, bracket.After);
        bool arrived = time >= stop - breakpoints.Slack(stop);
        time = arrived ? stop : time;
        Flow.History?.Accept(time);
        step.Advance(time);

        if (change is not null)
            PassSwitch();
        if (arrived && time < end)
            time = Math.Max(time, PassBreakpoint());
        else if (arrived && events is not null && breakpoints.Next <= end + breakpoints.Slack(end))
            time = Math.Max(time, breakpoints.Pass().Time);
        if (events is not null && (arrived || followsCrossing || change is not null))
            PassEvents(time, atBreakpoint: arrived);
        if (++Steps % 16 == 0)
            Review();
    }

    private void Start()
    {
        started = true;
        FireAtStart();
        Flow.Earliest = program.TimeThresholds.Length > 0 ? step.Time + breakpoints.Slack(step.Time) : step.Time;
        length = (end - step.Time) / 100;
        Restart(resetModes: true);

        // A hundredth of the time in which the fastest state would change by its own size.
        for (int i = 0; i < step.Size; i++)
            length =
                step.Start[i] == 0
                    ? Math.Min(length, 1e-4 * (end - step.Time))
                    : Math.Min(length, 0.01 * Math.Abs(step.Start[i] / step.StartSlope[i]));
        length = Math.Max(length, 1e3 * Shortest);
    }

    private double Shortest => 8 * Vectors.Epsilon * Math.Abs(step.Time) + 1e-290;

    private (double Error, double Stop, bool WasFree) TakeStep()
    {
        double aim = double.PositiveInfinity;
        bool rejected = false,
            isCrossing = false;
        for (int aims = 0; ;)
        {
            double next = breakpoints.Next,
                stop = next < end - breakpoints.Slack(end) ? next : end,
                room = stop - step.Time;
            Flow.Latest = Math.Max(Flow.Earliest, next - breakpoints.Slack(stop));
            double wanted = Math.Min(Efficient(length), aim);
            bool wasFree = wanted < room / 1.02 && wanted < aim;
            step.Length = wanted < room / 1.02 || (wanted < room && wanted == aim) ? step.Time + wanted - step.Time : room;
            floors.BeforeTry(step, rejected, stepper.IsStiff);
            double error = stepper.Try(step);
            if (double.IsFinite(error))
                Flow.Propose(step);

            (double Theta, int Order)? crossing = double.IsFinite(error) ? moving?.FirstCrossing(step) : null;
            if (
                crossing is { Theta: var theta }
                && aims < MostAims
                && theta * step.Length > 4 * Shortest
                && !isCrossing
                && (error > 1 || theta is >= Edge and <= 1 - Edge)
            )
            {
                // Stop just short of the echo, and cross it in a step so short that the jump does no harm.
                (isCrossing, aims) = (theta < Edge, aims + 1);
                aim = step.Length * theta * (isCrossing ? 2 : 1 - 1e-6);
            }
            else if (error <= 1)
            {
                if (crossing is { } echo)
                    RecordJump(new Breakpoint(step.Time + echo.Theta * step.Length, echo.Order), step.Time + step.Length);
                return (rejected ? Math.Max(error, 0.55) : error, stop, wasFree);
            }
            else
            {
                (length, rejected, aim) = (step.Length * stepper.Factor(error), true, double.PositiveInfinity);
                Cancellation.ThrowIfCancellationRequested();
            }
            Flow.History?.Withdraw();
            if (length < Shortest)
                Rescue();
        }
    }

    // A step a little longer than the shortest delay needs several passes, so it is better cut to that delay.
    private double Efficient(double wanted) =>
        program.Delays.Lags is [var lag, ..] && wanted > lag && wanted < 2.5 * lag && !stepper.IsStiff
            ? lag
            : Math.Max(wanted, Shortest);

    private void Rescue()
    {
        length = 1e5 * Shortest;
        if (program.HasFractionalPowers && SettleAtZero())
            return;
        ComputationException stall = Failure.Stall(Shortest);
        step.Length = length;
        if (step.Time - stiffTriedAt < 1e7 * Shortest || stepper.IsStiff || !stepper.ForceStiff(step))
            throw stall;
        stiffTriedAt = step.Time;
    }

    // A fractional power drives a state to zero in finite time; the steps close in on that moment without end.
    private bool SettleAtZero()
    {
        Array.Copy(step.Start, step.End, step.Padded);
        bool any = false;
        for (int i = 0; i < step.Size; i++)
        {
            if (step.Start[i] > 0 && step.Start[i] < -step.StartSlope[i] * 1e4 * Shortest + 1e3 * ErrorFloors.Underflow)
                (step.End[i], any) = (0, true);
        }
        Flow.Evaluate(step.Time, step.End, step.EndSlope);
        for (int i = 0; i < step.Size; i++)
            any &= double.IsFinite(step.EndSlope[i]) && (step.End[i] == step.Start[i] || step.EndSlope[i] >= 0);
        if (!any)
            return false;
        step.Advance(step.Time);
        for (int i = 0; i < step.Size; i++)
        {
            if (step.Start[i] == 0)
                floors.Zeroed(i);
        }
        RecordJump(new Breakpoint(step.Time, 2), step.Time);
        return true;
    }

    private double CutAtSwitch(double before, double after)
    {
        step.Interpolate(before, step.EndSlope);
        step.Interpolate(after, step.End);
        idleSwitches = after * step.Length < 1e-10 * (Math.Abs(step.Time) + step.Length) ? idleSwitches + 1 : 0;
        return step.Time + after * step.Length;
    }

    // The slopes still hold the states just before the switch. One that has passed zero between the two is zero.
    private void PassSwitch()
    {
        if (idleSwitches > 200 + 2 * program.Switches.Count)
            throw Failure.Chatter();
        Array.Copy(step.StartSlope, step.Error, step.Padded);
        Flow.Switches!.Change(Flow.Inside(step.Time), step.Start, idleSwitches);
        if (Flow.Switches.IsSliding && program.CopiesSwitches && !warnedOfSlide)
        {
            warnedOfSlide = true;
            warn?.Invoke(
                $"from t = {Phrases.Number(step.Time)} the solution slides along a switch, with a mix of its two sides. A column or a delayed rate that has the same condition sees only one side, and is wrong there"
            );
        }
        for (int i = 0; i < step.Size; i++)
        {
            if (Math.Sign(step.Start[i]) * Math.Sign(step.Error[i]) <= 0)
            {
                step.Start[i] = 0;
                floors.Zeroed(i);
            }
        }
        RecordJump(new Breakpoint(step.Time, 1), step.Time);
        Restart(resetModes: false);
    }

    // Returns the last of the times that only rounding keeps apart from this one.
    private double PassBreakpoint()
    {
        Breakpoint point = breakpoints.Pass();
        (Flow.Earliest, Flow.Latest) = (point.Time + breakpoints.Slack(point.Time), double.PositiveInfinity);
        if (point.Order is <= 3 or Breakpoints.Smooth)
            Flow.History?.Cut(step.Time);
        if (point.Order <= 1)
            Restart(resetModes: true);
        return point.Time;
    }

    private void RecordJump(Breakpoint point, double now)
    {
        breakpoints.Record(point, now);
        Flow.History?.Cut(point.Time);
    }

    private void Restart(bool resetModes)
    {
        if (resetModes)
            Flow.Switches?.Reset(Flow.Inside(step.Time), step.Start);
        Flow.Evaluate(step.Time, step.Start, step.StartSlope);
        if (!Vectors.AreFinite(step.StartSlope))
            throw Failure.Undefinedness(step.Time, step.Start)!;

        // The first step away from zero is not under relative control, so it must be short.
        double span = end - program.Model.StartTime;
        if (floors.NoteRestart(step, span))
            length = Math.Min(length, Math.Max(1e-6 * span, 1e3 * Shortest));
    }

    private void Review()
    {
        FlushUnderflow();
        if (Effort > MostEffort)
            throw new ComputationException($"the solution needs too many steps near t = {Phrases.Number(step.Time)}");
        if (Flow.Rates.IntegralShortfall > scale.Relative && !warnedOfIntegral)
        {
            warnedOfIntegral = true;
            warn?.Invoke(
                $"near t = {Phrases.Number(step.Time)} an integral reached a relative accuracy of only {Phrases.Number(Flow.Rates.IntegralShortfall, 2)}"
            );
        }
        if (Steps % reviewInterval >= 16 || Steps < reviewInterval)
            return;
        double progress = step.Time - reviewedAt,
            stepsLeft = (end - step.Time) / progress * reviewInterval;
        if (stepsLeft > MostStepsLeft && progress < 1.5 * lastProgress)
            throw Failure.Crawl(stepsLeft);
        (reviewedAt, lastProgress) = (step.Time, progress);
    }

    private void FlushUnderflow()
    {
        bool any = false;
        double[] state = step.Start;
        for (int i = 0; i < step.Size; i++)
        {
            if (
                state[i] == 0
                || Math.Abs(state[i]) >= ErrorFloors.Underflow
                || !floors.IsEstablished(i)
                || state[i] * Math.Sign(step.StartSlope[i]) > 0
            )
                continue;
            if (!warnedOfUnderflow)
                warn?.Invoke(
                    $"'{program.Model.NameOf(i)}' fell below {Phrases.Number(ErrorFloors.Underflow)} near t = {Phrases.Number(step.Time, 4)}, and is taken as 0 from there"
                );
            (state[i], any, warnedOfUnderflow) = (0, true, true);
            floors.Zeroed(i);
        }
        if (any)
            Restart(resetModes: false);
    }
}
