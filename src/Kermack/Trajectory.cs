using System.Collections;
using Kermack.Analysis.Course;
using Kermack.Models;
using Kermack.Simulation;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack;

/// <summary>The values of the columns at one time.</summary>
public sealed class Sample
{
    private readonly Trajectory owner;

    internal Sample(Trajectory owner, double time, double[] values) => (this.owner, Time, Values) = (owner, time, values);

    /// <summary>The time.</summary>
    public double Time { get; }

    /// <summary>In the order of <see cref="Trajectory.Columns"/>.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>The value of a column, by its heading.</summary>
    /// <exception cref="KeyNotFoundException">There is no such column.</exception>
    public double this[string column] => Values[owner.PositionOf(column)];
}

/// <summary>
/// A solution, row by row. It is computed while it is enumerated, in memory that does not grow with the number of rows.
/// Enumerating throws <see cref="ComputationException"/> if the solution blows up or becomes undefined.
/// </summary>
public sealed class Trajectory : IEnumerable<Sample>
{
    private readonly ModelProgram program;
    private readonly CourseColumns? course;
    private readonly Formula[]? columns;
    private readonly OutputTimes times;
    private readonly Tolerances tolerances;
    private readonly CancellationToken cancellation;
    private readonly List<string> warnings = [];
    private string[]? headings;
    private Dictionary<string, int>? positions;

    internal Trajectory(
        ModelProgram program,
        Formula[]? columns,
        CourseColumns? course,
        SimulationOptions options,
        CancellationToken cancellation
    )
    {
        (this.program, this.columns, this.course, this.cancellation) = (
            program,
            columns,
            course,
            cancellation.CanBeCanceled ? cancellation : Interruption.Token
        );
        tolerances = Tolerances.Of(program.Model, options);
        times = new OutputTimes(program.Model, () => program.Model.EndTime ?? NaturalSpan.End(program), options);
        program.RequireSpan(times.End);
        SeriesReads.Require(columns ?? [], times[0], times.End);
    }

    internal delegate void RowWriter(double time, ReadOnlySpan<double> values);

    /// <summary>The headings of the values, without time.</summary>
    public IReadOnlyList<string> Columns =>
        headings ??= [
            .. (columns?.Select(column => column.Target) ?? program.Model.States).SelectMany(symbol =>
                Enumerable.Range(0, symbol.Size).Select(symbol.NameOf)
            ),
        ];

    /// <summary>Where the rows so far fall short of the accuracy asked for.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    internal double Start => program.Model.StartTime;

    internal double End => times.End;

    internal long RowCount => times.Count;

    /// <summary>The time between about this many rows that show the whole run; null if it has no length.</summary>
    internal double? Spacing(int intervals) => End > Start ? OutputTimes.Finely(End - Start, program.Model.Step, intervals) : null;

    /// <inheritdoc/>
    public IEnumerator<Sample> GetEnumerator()
    {
        var run = new Run(this);
        for (long row = 0; row < times.Count; row++)
            yield return new Sample(this, times[row], run.ValuesAt(times[row]).ToArray());
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Like enumerating, without allocating the rows.</summary>
    internal void WriteTo(RowWriter write)
    {
        var run = new Run(this);
        for (long row = 0; row < times.Count; row++)
            write(times[row], run.ValuesAt(times[row]));
    }

    internal int PositionOf(string column) =>
        (
            positions ??= Columns.Index().DistinctBy(entry => entry.Item).ToDictionary(entry => entry.Item, entry => entry.Index)
        ).TryGetValue(column, out int position)
            ? position
            : throw new KeyNotFoundException($"There is no column '{column}'. {Spelling.Suggest(column, Columns)}".TrimEnd());

    // The rows, or as many as are worth trying a grid on, and the ends of the last periods.
    private (double[], bool) Sampled()
    {
        const int Most = 5000;
        double[] rows =
        [
            .. Enumerable
                .Range(0, (int)Math.Min(times.Count, Most))
                .Select(k => times[times.Count <= Most ? k : (times.Count - 1) * k / (Most - 1)]),
        ];
        return ([.. rows.Concat(Recurrences.Marks(program.Model, End)).Distinct().Order()], times.Count <= Most);
    }

    private void Warn(string text)
    {
        lock (warnings)
        {
            if (!warnings.Contains(text))
                warnings.Add(text);
        }
    }

    private sealed class Run
    {
        private readonly Trajectory owner;
        private readonly Solver solver;
        private readonly double[] state,
            values;
        private Recurrences? recurrences;
        private readonly double[] marks;
        private int turn;
        private bool warned,
            warnedOfCourse;

        public Run(Trajectory owner)
        {
            (this.owner, marks) = (owner, Recurrences.Marks(owner.program.Model, owner.End));
            solver = owner.program.StartFor(owner.Sampled, owner.times.End, owner.tolerances, owner.Warn, owner.cancellation);
            state = new double[owner.program.Model.StateCount];
            values = owner.columns is null ? state : new double[owner.columns.Sum(column => column.Target.Size)];
        }

        public ReadOnlySpan<double> ValuesAt(double time)
        {
            owner.cancellation.ThrowIfCancellationRequested();
            Watch(time);
            solver.Sample(time, state);
            if (owner.columns is null)
                return values;
            solver.Columns(time, state, values);
            if (!warned && Array.FindIndex(values, double.IsNaN) is var column and >= 0)
            {
                string? cause = Explain(column, time);
                owner.Warn(
                    $"the column '{owner.Columns[column]}' is not a number (NaN) at t = {Phrases.Number(time)}{(cause is null ? "" : ": " + cause)}"
                );
                warned = true;
            }
            if (
                owner.course?.Fill(values, time, state, solver, owner.tolerances.Relative, owner.cancellation) is { } fault
                && !warnedOfCourse
            )
            {
                owner.Warn(fault);
                warnedOfCourse = true;
            }
            return values;
        }

        // The last periods of the run show whether it has settled on a multiple of the period.
        private void Watch(double time)
        {
            while (turn < marks.Length && marks[turn] <= time)
            {
                solver.Sample(marks[turn++], state);
                (recurrences ??= new Recurrences(owner.program.Model.Period!.Length, state.Length)).Add(state);
                if (turn == marks.Length && recurrences.Finding() is { } finding)
                    owner.Warn($"the solution {finding}");
            }
        }

        private string? Explain(int column, double time) =>
            Failure.Explain(owner.columns!, column, time, (k, when) => when == time ? state[k] : solver.Read(k, when, time));
    }
}
