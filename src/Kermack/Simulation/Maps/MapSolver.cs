using Kermack.Compilation;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Simulation.Events;
using Kermack.Text;

namespace Kermack.Simulation.Maps;

/// <summary>
/// Iterates a map down a tape of fixed length, a stretch at a time. Each stretch is checked afterwards in one pass, so the steps
/// themselves do nothing but arithmetic.
/// </summary>
internal sealed class MapSolver : Solver, IEventHost
{
    public const string TakenAsZero = "and is taken as 0 from there";
    private const int ValuesInStretch = 2048,
        StepsBeforeUnrolling = 10_000;
    private readonly MapProgram program;
    private readonly Action<string>? warn;
    private readonly CancellationToken cancellation;
    private readonly StepGrid grid;
    private readonly int size,
        depth;
    private readonly double[] tape;
    private readonly Frame? direct,
        columns;

    private readonly EventQueue? events;
    private Frame? unrolled;
    private ImplicitStep? newton;

    // The row of the latest step. The row before it is always there.
    private int head;
    private bool isSigned,
        warnedOfUnderflow;

    public MapSolver(MapProgram program, Action<string>? warn, CancellationToken cancellation)
    {
        (this.program, this.warn, this.cancellation, grid) = (program, warn, cancellation, program.Grid);
        (size, depth) = (Model.StateCount, program.Tape.Depth + 1);
        head = 1 + Math.Max(depth / 2, ValuesInStretch / size);
        tape = new double[(head + depth) * size];
        direct = program.Direct is { } step ? new Frame(step) : null;
        columns = program.Columns is { } outputs ? new Frame(outputs) : null;

        Model.StartValues.CopyTo(Rows(head));
        var past = new Prehistory(Model);
        for (int back = 1; back < program.Tape.Depth; back++)
        {
            foreach (int state in program.Tape.Delayed)
                Rows(head + back)[state] = past.At(state, grid[-back]);
        }
        events = Model.Events.Length == 0 ? null : new EventQueue(Model, this, 0, warn);
        events?.Run(grid[0]);
        isSigned = Array.Exists(tape, value => value < 0);
        Shares = isSigned || warn is null ? null : new ShareWatch(program, warn);
    }

    /// <summary>How many steps have been taken.</summary>
    public long Steps { get; private set; }

    /// <summary>How states that started non-negative have failed to stay so; null while they have not.</summary>
    public string? Trouble { get; private set; }

    /// <summary>Null if nobody listens, or the states are not amounts.</summary>
    public ShareWatch? Shares { get; }

    /// <summary>Otherwise the shares are checked in the first step, and where a state turns negative.</summary>
    public bool ChecksEveryStep { get; init; }

    public override double Work => Steps * 1e9 / program.StepsFor(1e9, 1e9);

    Span<double> IEventHost.Present => Rows(head);

    private double StepsToNextEvent =>
        events is null ? double.PositiveInfinity
        : events.HasConditions ? 1
        : Math.Max(1, Math.Floor((events.Next - grid[Steps]) / grid.Length));

    private CheckedModel Model => program.Model;

    private ImplicitStep Newton => newton ??= new ImplicitStep(program, cancellation);

    public override void Sample(double time, Span<double> state)
    {
        long step = grid.Nearest(time);
        AdvanceTo(program.ColumnsReadAhead ? step + 1 : step);
        Rows(RowOf(step))[..size].CopyTo(state);
    }

    public override void Columns(double time, ReadOnlySpan<double> state, Span<double> values) =>
        columns!.Run(time, Rows(RowOf(grid.Nearest(time)) - 1), [], values);

    public override double Read(int state, double time, double now) =>
        grid.Holds(time) && RowOf(grid.Nearest(time)) is var row && row >= head && row < head + depth
            ? Rows(row)[state]
            : double.NaN;

    public void AdvanceTo(long step)
    {
        while (Steps < step)
        {
            cancellation.ThrowIfCancellationRequested();
            if (head == 1)
                Rewind();
            bool checks = ChecksEveryStep || Steps == 0;
            int count = direct is null ? 0
                : checks ? 1
                : (int)Math.Min(Math.Min(step - Steps, head - 1), StepsToNextEvent),
                sound = count == 0 ? 0 : RunStretch(count);
            sound = checks ? 0 : sound;
            (head, Steps) = (head - sound, Steps + sound);
            if (sound < count || count == 0)
                StepWithCare(checks);
            if (events?.Run(grid[Steps]) == true)
                isSigned |= events.Assigned.Exists(state => Rows(head)[state] < 0);
        }
    }

    double IEventHost.Earlier(int state, double time, double now) => Read(state, time, now);

    void IEventHost.Test(double time, Span<double> conditions)
    {
        int next = 0;
        foreach (Event own in Model.Events)
        {
            if (own.Condition is not null)
                conditions[next++] = events!.Evaluate(own.Condition, time);
        }
    }

    private Span<double> Rows(int first) => tape.AsSpan(first * size);

    private int RowOf(long step) => (int)Math.Clamp(head + Steps - step, -1, int.MaxValue);

    // Returns how many of the steps need no second look.
    private int RunStretch(int count)
    {
        // Compiling the unrolled kernel pays only in a long run.
        int done = 0;
        if (Steps > StepsBeforeUnrolling && count >= Unrolling.Steps && program.Unrolled is { } kernel)
        {
            (unrolled ??= new Frame(kernel)).Iterate(
                tape,
                (head - Unrolling.Steps) * size,
                Unrolling.Steps * size,
                count / Unrolling.Steps,
                grid,
                Steps
            );
            done = count - count % Unrolling.Steps;
        }
        if (done < count)
            direct!.Iterate(tape, (head - 1 - done) * size, size, count - done, grid, Steps + done);
        double least = isSigned ? double.MinValue : 0;
        if (Vectors.AreWithin(Rows(head - count)[..(count * size)], least, double.MaxValue))
            return count;
        int sound = 0;
        while (Vectors.AreWithin(Rows(head - 1 - sound)[..size], least, double.MaxValue))
            sound++;
        return sound;
    }

    private void StepWithCare(bool checksShares)
    {
        double time = grid[Steps];
        Span<double> rows = Rows(head - 1);
        if (program.IsImplicit)
            Solve(time, rows);
        if (!Vectors.AreFinite(rows[..size]))
            throw Undefined(time);
        int state = isSigned ? -1 : FirstNegative();
        if (!isSigned && (checksShares || state >= 0))
            Shares?.Check(time, rows);
        if (state >= 0)
        {
            (isSigned, Trouble) = (
                true,
                $"'{Model.NameOf(state)}' turns negative at t = {Phrases.Number(grid[Steps + 1])}, where it is {Phrases.Number(rows[state])}"
            );
            warn?.Invoke(program.IsImplicit ? $"the implicit step has no positive solution: {Trouble}" : Trouble);
        }
        (head, Steps) = (head - 1, Steps + 1);
    }

    private int FirstNegative() =>
        Array.FindIndex(tape, (head - 1) * size, size, value => value < 0) is var at and >= 0 ? at % size : -1;

    private void Solve(double time, Span<double> rows)
    {
        bool isOnlyChoice = program.IsLinear || direct is not null;
        if (!isSigned && !isOnlyChoice && Newton.TrySolvePositive(time, rows))
            return;
        bool isSolved = (direct is not null && Vectors.AreFinite(rows[..size])) || Newton.TrySolve(time, rows);
        if (isSolved && (isSigned || FirstNegative() < 0 || (isOnlyChoice && Newton.DrivesBelowZero(time, rows))))
            return;
        throw Unsolved(time, rows, isSolved, isOnlyChoice);
    }

    private ComputationException Unsolved(double time, Span<double> rows, bool isSolved, bool isOnlyChoice)
    {
        string step = $"the implicit step from t = {Phrases.Number(time)}";
        ComputationException Stop(string cause) => new($"{Trouble = cause}. A shorter step may have one");
        if (isSolved)
            return Stop(
                $"{step} has no positive solution{(isOnlyChoice ? "" : " that Newton's method finds")}: it gives {Model.NameOf(FirstNegative())} = {Phrases.Number(rows[FirstNegative()])}"
            );
        rows[size..(2 * size)].CopyTo(rows);
        double[] values = new double[size];
        new Frame(program.Equations).Run(time, rows, [], values);
        if (!Vectors.AreFinite(values))
            return Undefined(time, Array.FindIndex(values, value => !double.IsFinite(value)));
        int worst = Enumerable
            .Range(0, size)
            .MaxBy(k =>
                Math.Abs(values[k] - tape[head * size + k]) / (Math.Abs(values[k]) + Math.Abs(tape[head * size + k]) + 1e-300)
            );
        string solution = isSigned ? "solution" : "positive solution";
        return Stop(
            isOnlyChoice
                ? $"{step} is singular, so it has no {solution}, or many"
                : $"{step} has no {solution} for '{Model.NameOf(worst)}' that Newton's method finds"
        );
    }

    private ComputationException Undefined(double time, int state = -1)
    {
        state = state >= 0 ? state : Array.FindIndex(tape, (head - 1) * size, size, value => !double.IsFinite(value)) % size;
        int largest = Enumerable.Range(0, size).MaxBy(k => Math.Abs(tape[head * size + k]));
        string when = $"t = {Phrases.Number(grid[Steps + 1], 8)}";
        if (Rows(head)[largest] is var reached && Math.Abs(reached) > 1e30 * Math.Max(1, Vectors.MaxAbs(Model.StartValues)))
            return new($"'{Model.NameOf(largest)}' blows up at {when}, after it has reached {Phrases.Number(reached, 3)}");
        string? cause = Failure.Explain(Model.Equations, state, time, (k, at) =>
            Read(k, grid.Nearest(at) == Steps + 1 && program.IsImplicit ? time : at, time)
        );
        return new($"'{Model.NameOf(state)}' has no finite value at {when}{(cause is null ? "" : ": " + cause)}");
    }

    // Numbers near underflow are slow, and the least of them never decays to zero.
    private void Rewind()
    {
        int last = tape.Length / size - depth;
        Rows(head)[..(depth * size)].CopyTo(Rows(last));
        head = last;
        for (int at = head * size; at < tape.Length; at++)
        {
            if (tape[at] == 0 || !(Math.Abs(tape[at]) < ErrorFloors.Underflow))
                continue;
            if (!warnedOfUnderflow)
                warn?.Invoke(
                    $"'{Model.NameOf(at % size)}' fell below {Phrases.Number(ErrorFloors.Underflow)} before t = {Phrases.Number(grid[Steps])}, {TakenAsZero}"
                );
            (tape[at], warnedOfUnderflow) = (0, true);
        }
    }
}
