using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Simulation.Events;

/// <summary>What the events of one run need of its solver.</summary>
internal interface IEventHost
{
    /// <summary>The states at the present, which events change.</summary>
    Span<double> Present { get; }

    double Earlier(int state, double time, double now);

    /// <summary>Gives the value of each condition, in the order of the events that have one.</summary>
    void Test(double time, Span<double> conditions);
}

/// <summary>Triggers the events of one run, and carries them out one after another, until nothing more is due at that instant.</summary>
internal sealed class EventQueue
{
    private const int MostInOneInstant = 20_000,
        MostCloseTogether = 5;
    private readonly CheckedModel model;
    private readonly IEventHost host;
    private readonly Action<string>? warn;
    private readonly Interpreter interpreter;
    private readonly double instant;
    private readonly int[] conditional;
    private readonly double[] conditions;
    private readonly bool[] held;
    private readonly PriorityQueue<(int Event, long Turn), double> schedule = new();
    private readonly List<Waiting> waiting = [];
    private readonly (double Time, double Gap, int Close, int Shrinking)[] firings;
    private Random? draws;
    private bool warnedOfCondition;

    /// <param name="model">Has the events.</param>
    /// <param name="host">The solver.</param>
    /// <param name="instant">A time that counts as none, where the clock itself is near 0.</param>
    /// <param name="warn">Told of a condition without a value.</param>
    public EventQueue(CheckedModel model, IEventHost host, double instant, Action<string>? warn)
    {
        (this.model, this.host, this.instant, this.warn) = (model, host, instant, warn);
        interpreter = new Interpreter { States = Read };
        conditional = [.. Enumerable.Range(0, Events.Length).Where(own => Events[own].Condition is not null)];
        (conditions, held) = (new double[conditional.Length], Array.ConvertAll(conditional, own => !Events[own].FiresAtStart));
        firings = Array.ConvertAll(Events, _ => (double.NegativeInfinity, double.PositiveInfinity, 0, 0));
        foreach ((int index, Event own) in Events.Index().Where(own => own.Item.Condition is null))
        {
            if (own.Interval is { } interval && new StepGrid(own.Time, interval) is var times)
                Schedule(index, Math.Max(0, times.AtOrBefore(model.StartTime) + (times.Holds(model.StartTime) ? 0 : 1)));
            else if (double.IsFinite(own.Time) && own.Time >= model.StartTime - Slack(own.Time))
                schedule.Enqueue((index, 0), own.Time);
        }
    }

    /// <summary>The next time at which something is known to be due.</summary>
    public double Next =>
        Math.Min(
            schedule.TryPeek(out _, out double time) ? time : double.PositiveInfinity,
            waiting.Count == 0 ? double.PositiveInfinity : waiting.Min(own => own.Due)
        );

    public bool HasConditions => conditional.Length > 0;

    /// <summary>The time between the last two firings of the latest event that has a condition.</summary>
    public double LatestGap { get; private set; } = double.PositiveInfinity;

    /// <summary>The positions of the states that the last <see cref="Run"/> assigned.</summary>
    public List<int> Assigned { get; } = [];

    private Event[] Events => model.Events;

    public double Evaluate(Expr expr, double time)
    {
        interpreter.Time = time;
        return interpreter.Evaluate(expr);
    }

    /// <summary>Does all that is due, and returns whether any state was assigned.</summary>
    /// <exception cref="ComputationException">The events have no end, or give a state no finite value.</exception>
    public bool Run(double time)
    {
        Assigned.Clear();
        while (schedule.TryPeek(out (int Event, long Turn) entry, out double due) && due <= time + Slack(time))
        {
            schedule.Dequeue();
            Trigger(entry.Event, time, 0);
            if (Events[entry.Event].Interval is not null)
                Schedule(entry.Event, entry.Turn + 1);
        }
        for (int round = 0; ; round++)
        {
            Observe(time, round);
            if (First(time) is not { } next)
                return Assigned.Count > 0;
            if (round > MostInOneInstant + Events.Length)
                throw Endless(next.Event, time, "events keep setting each other off");
            waiting.Remove(next);
            NoteFiring(next.Event, time);
            foreach ((int state, double value) in next.Values ?? ValuesOf(Events[next.Event], time))
            {
                host.Present[state] = value;
                Assigned.Add(state);
            }
        }
    }

    /// <summary>Triggers the events whose conditions have become true.</summary>
    public void Observe(double time, int round = 0)
    {
        if (HasConditions)
            host.Test(time, conditions);
        for (int k = 0; k < conditional.Length; k++)
        {
            (int own, bool holds) = (conditional[k], conditions[k] is not (0 or double.NaN));
            if (holds && !held[k])
                Trigger(own, time, round);
            else if (!holds && held[k] && !Events[own].IsPersistent)
                CallOff(own);
            held[k] = holds;
            if (double.IsNaN(conditions[k]) && !warnedOfCondition)
            {
                warnedOfCondition = true;
                warn?.Invoke(
                    $"the condition of {Events[own].Described} has no value at t = {Phrases.Number(time)}, and counts as false"
                );
            }
        }
    }

    private void CallOff(int own) => waiting.RemoveAll(entry => entry.Event == own);

    private double Slack(double time) =>
        model.Step is { } step
            ? 1e-9 * step.Length + 1e-15 * Math.Abs(time)
            : 3e-14 * Math.Max(Math.Abs(time), Math.Abs(model.StartTime)) + 1e-99;

    private double Read(int state, double time) =>
        time == interpreter.Time ? host.Present[state] : host.Earlier(state, time, interpreter.Time);

    private void Schedule(int index, long turn)
    {
        Event own = Events[index];
        if (new StepGrid(own.Time, own.Interval!.Value)[turn] is var time && time <= own.Until + Slack(time))
            schedule.Enqueue((index, turn), time);
    }

    private void Trigger(int index, double time, int round)
    {
        Event own = Events[index];
        double delay = own.Delay is null ? 0 : Evaluate(own.Delay, time);
        if (!(delay >= 0))
            throw new ComputationException(
                $"the delay of {own.Described} is {Phrases.Number(delay)} at t = {Phrases.Number(time)}"
            );
        waiting.Add(new Waiting(index, time + delay, delay > 0 ? 0 : round, own.TakesValuesEarly ? ValuesOf(own, time) : null));
    }

    // The highest priority; then what was set off first, and then the order of the text. Equal priorities that are written draw lots.
    private Waiting? First(double time)
    {
        (Waiting? first, double highest, int equals) = (null, double.NegativeInfinity, 0);
        foreach (Waiting own in waiting)
        {
            if (own.Due > time + Slack(time))
                continue;
            Expr? written = Events[own.Event].Priority;
            double priority = written is null ? 0 : Evaluate(written, time);
            if (double.IsNaN(priority))
                throw new ComputationException(
                    $"the priority of {Events[own.Event].Described} has no value at t = {Phrases.Number(time)}"
                );
            if (first is null || priority > highest)
                (first, highest, equals) = (own, priority, 1);
            else if (
                priority == highest
                && (
                    written is not null && Events[first.Event].Priority is not null
                        ? (draws ??= new Random(1927)).Next(++equals) == 0
                        : (own.Round, own.Event).CompareTo((first.Round, first.Event)) < 0
                )
            )
                first = own;
        }
        return first;
    }

    private List<(int State, double Value)> ValuesOf(Event own, double time)
    {
        List<(int, double)> values = [];
        interpreter.Time = time;
        foreach (Formula assignment in own.Assignments)
        {
            interpreter.ForEach(assignment.Indices, () =>
            {
                (int state, double value) = (
                    assignment.Target.Offset + assignment.ElementAt(interpreter),
                    interpreter.Evaluate(assignment.Value)
                );
                values.Add(
                    double.IsFinite(value)
                        ? (state, value)
                        : throw new ComputationException(
                            $"{own.Described} gives '{model.NameOf(state)}' no finite value at t = {Phrases.Number(time)}: {Undefined.Explain(assignment.Value, interpreter)}"
                        )
                );
            });
        }
        return values;
    }

    // A bouncing ball, or a switch without a gap between on and off, fires endlessly often in a finite time.
    private void NoteFiring(int index, double time)
    {
        (double last, double before, int close, int shrinking) = firings[index];
        double gap = time - last;
        if (gap == 0 || Events[index].Condition is null || model.Step is not null)
            return;
        bool isClose = gap < 1e-9 * Math.Abs(time) + instant;
        (LatestGap, firings[index]) = (gap, (time, gap, isClose ? close + 1 : 0, gap < before ? shrinking + 1 : 0));
        if (isClose && (close >= MostCloseTogether || shrinking >= 3))
            throw Endless(index, time, "they follow each other ever faster");
    }

    private ComputationException Endless(int index, double time, string how) =>
        new(
            $"there is an endless cascade of events at t = {Phrases.Number(time, 8)}: {how}, the last being '{Events[index].Place.Text}'. Leave a gap between the conditions that switch on and off"
        );

    private sealed class Waiting(int index, double due, int round, List<(int State, double Value)>? values)
    {
        public int Event { get; } = index;

        public double Due { get; } = due;

        /// <summary>How many events of the same instant had happened when it was triggered.</summary>
        public int Round { get; } = round;

        public List<(int State, double Value)>? Values { get; } = values;
    }
}
