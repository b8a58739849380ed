using System.Collections;
using Kermack.Compilation;
using Kermack.Models;
using Kermack.Simulation;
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
    private readonly FlowProgram program;
    private readonly Formula[]? columns;
    private readonly OutputTimes times;
    private readonly Tolerances tolerances;
    private readonly CancellationToken cancellation;
    private readonly List<string> warnings = [];
    private string[]? headings;
    private Dictionary<string, int>? positions;

    internal Trajectory(FlowProgram program, Formula[]? columns, SimulationOptions options, CancellationToken cancellation)
    {
        (this.program, this.columns, this.cancellation) = (program, columns, cancellation);
        tolerances = new Tolerances(options.RelativeTolerance, options.AbsoluteTolerance);
        if (tolerances.Relative is not (>= 1e-14 and <= 0.1))
            throw new ModelException(
                $"the relative tolerance is {Phrases.Number(tolerances.Relative)}, but must be between 1e-14, the limit of double precision, and 0.1"
            );
        if (tolerances.Absolute is not (>= 0 and < double.PositiveInfinity))
            throw new ModelException(
                $"the absolute tolerance is {Phrases.Number(tolerances.Absolute)}, but must be zero or a positive number"
            );
        times = new OutputTimes(program.Model.StartTime, () => program.Model.EndTime ?? NaturalSpan.End(program), options);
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
        private readonly Integrator integrator;
        private readonly Frame? frame;
        private readonly double[] state,
            values;
        private bool warned;

        public Run(Trajectory owner)
        {
            this.owner = owner;
            integrator = new Integrator(owner.program, owner.times.End, owner.tolerances, owner.Warn)
            {
                Cancellation = owner.cancellation,
            };
            state = new double[owner.program.Model.StateCount];
            frame = owner.program.Columns is { } kernel
                ? new Frame(kernel, integrator.Flow.History, integrator.Flow.IntegralTolerance)
                : null;
            values = frame is null ? state : new double[owner.program.Columns!.OutputCount];
        }

        public ReadOnlySpan<double> ValuesAt(double time)
        {
            owner.cancellation.ThrowIfCancellationRequested();
            integrator.Sample(time, state);
            frame?.Run(time, state, [], values);
            if (frame is not null && !warned && Array.FindIndex(values, double.IsNaN) is var column and >= 0)
            {
                string? cause = Failure.Explain(owner.columns!, column, time, state, integrator.Flow.History);
                owner.Warn(
                    $"the column '{owner.Columns[column]}' is not a number (NaN) at t = {Phrases.Number(time)}{(cause is null ? "" : ": " + cause)}"
                );
                warned = true;
            }
            return values;
        }
    }
}
