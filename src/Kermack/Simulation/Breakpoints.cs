using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Simulation;

/// <summary>A time at which a derivative of the solution jumps. Order 0 is a jump in the value itself.</summary>
internal readonly record struct Breakpoint(double Time, int Order);

/// <summary>
/// The times at which steps must end: switches in time, and the echoes of every jump, which each delay passes on one
/// order smoother.
/// </summary>
internal sealed class Breakpoints
{
    public const int Smooth = 99;
    private const int HighestOrder = 5,
        MostEchoes = 3000,
        MostRemembered = 20_000;
    private readonly PriorityQueue<Entry, double> queue = new();
    private readonly Delays delays;
    private readonly Enclosure? enclosure;
    private readonly double start,
        end;
    private readonly int highestOrder;

    public Breakpoints(FlowProgram program, double end, double reach)
    {
        (delays, start, this.end) = (program.Delays, program.Model.StartTime, end);

        // With many delays the higher echoes are too many to visit, and each is small.
        int count = delays.Lags.Length + delays.KernelEdges.Length,
            depth = 1;
        for (double echoes = count; depth < HighestOrder && (echoes *= (count + depth) / (depth + 1.0)) <= MostEchoes;)
            depth++;
        highestOrder = Math.Min(HighestOrder, depth + 1);

        if (program.TimeThresholds.Length + program.PastThresholds.Length > 0)
            enclosure = new Enclosure(new Interpreter(), Expr.Time);
        BeforeStart =
            program.PastThresholds.Length == 0 ? [] : SwitchesBeforeStart(program, Math.Min(reach, 1e6 * Math.Max(1, end - start)));
        foreach (double time in BeforeStart.Concat(program.Conditions is null ? [] : program.Model.SeamsOfPast))
            Record(new Breakpoint(time, 0), start);
        Record(new Breakpoint(start, program.JumpsAtStart ? 0 : 1), start);
        foreach (Threshold threshold in program.TimeThresholds)
            Watch(threshold, start);
    }

    /// <summary>The breakpoints so far that a varying delay should be stopped at, rising.</summary>
    public List<Breakpoint> Passed { get; } = [];

    /// <summary>The times at which the past has a jump or a corner, rising.</summary>
    public List<double> BeforeStart { get; }

    public double Next => queue.TryPeek(out _, out double time) ? time : double.PositiveInfinity;

    /// <summary>The rounding error of a breakpoint. Slopes are evaluated this far to its side, so that they see one side only.</summary>
    public double Slack(double time) => 16 * Vectors.Epsilon * Math.Max(Math.Abs(time), Math.Abs(start)) + 1e-100;

    /// <summary>Makes a step end at this time.</summary>
    public void Add(double time)
    {
        if (time <= end + Slack(end))
            queue.Enqueue(new Entry(Smooth, null), time);
    }

    /// <summary>Passes the breakpoints that coincide with the next one, and returns the last time and the lowest order among them.</summary>
    public Breakpoint Pass()
    {
        double first = Next,
            last = first;
        int order = Smooth;
        while (Next <= first + 4 * Slack(first))
        {
            last = Next;
            Entry entry = queue.Dequeue();
            order = Math.Min(order, entry.Order);
            if (entry.Threshold is not null)
                Watch(entry.Threshold, last);
        }
        Record(new Breakpoint(first, order), first);
        return new Breakpoint(last, order);
    }

    /// <summary>Schedules the echoes of a breakpoint that fall after <paramref name="now"/>.</summary>
    public void Record(Breakpoint point, double now)
    {
        if (
            delays.MovingTimes is not null
            && point.Order < 4
            && Passed.Count < MostRemembered
            && (Passed.Count == 0 || point.Time > Passed[^1].Time)
        )
            Passed.Add(point);
        Echo(delays.Lags, point.Order + 1);
        Echo(delays.KernelEdges, point.Order + 2);

        void Echo(double[] lags, int order)
        {
            for (int i = 0; order <= highestOrder && i < lags.Length && point.Time + lags[i] <= end + Slack(end); i++)
            {
                if (point.Time + lags[i] > now + 4 * Slack(now))
                    queue.Enqueue(new Entry(order, null), point.Time + lags[i]);
            }
        }
    }

    // Works backward in widening windows, so that if there are too many it is the oldest that are left out.
    private List<double> SwitchesBeforeStart(FlowProgram program, double reach)
    {
        List<double> times = [];
        for (
            double near = 4 * Slack(start), far = Math.Min(1, reach);
            near < reach && times.Count < MostEchoes;
            (near, far) = (far, Math.Min(2 * far, reach))
        )
        {
            foreach (Threshold threshold in program.PastThresholds)
            {
                for (
                    double time = start - far - 2 * Slack(start - far);
                    times.Count < 2 * MostEchoes
                        && (time = threshold.NextChange(enclosure!, time + Slack(time), start - near)) <= start - near;

                )
                    times.Add(time);
            }
        }
        times.Sort();
        return times;
    }

    private void Watch(Threshold threshold, double from)
    {
        double time = threshold.NextChange(enclosure!, from + Slack(from), end + Slack(end));
        if (double.IsFinite(time))
            queue.Enqueue(new Entry(threshold.IsSwitch ? 1 : Smooth, threshold), time);
    }

    private readonly record struct Entry(int Order, Threshold? Threshold);
}
