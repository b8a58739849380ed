using Kermack.Models;
using Kermack.Text;

namespace Kermack.Simulation;

/// <summary>The times of a run's rows, which are computed as they are needed.</summary>
internal sealed class OutputTimes
{
    private const int DefaultRows = 200;
    private readonly double start,
        spacing;
    private readonly double[]? listed;
    private readonly double scale = 1;

    public OutputTimes(double start, Func<double> defaultEnd, SimulationOptions options)
    {
        this.start = start;
        if (options.At is not null)
        {
            listed = Listed(start, options);
            (End, Count) = (listed[^1], listed.Length);
            return;
        }
        End = options.To ?? defaultEnd();
        if (!(End >= start && double.IsFinite(End - start)))
            throw new ModelException(
                $"the end time is {Phrases.Number(End)}, but must be a number no earlier than the start, {Phrases.Number(start)}"
            );
        spacing = options.Every ?? Round(Math.Max((End - start) / DefaultRows, 1e-300));
        if (options.Every is not null && !(spacing > 0 && double.IsFinite(spacing)))
            throw new ModelException($"the time between rows is {Phrases.Number(spacing)}, but must be a positive number");
        double intervals = End == start ? 0 : Math.Max(1, Math.Ceiling((End - start) / spacing * (1 - 1e-13) - 1e-9));
        if (intervals >= Limits.Rows)
            throw new ModelException(
                $"that makes {Phrases.Grouped(intervals)} rows; the limit is {Phrases.Grouped(Limits.Rows)}",
                "Choose a longer time between rows."
            );
        Count = (long)intervals + 1;

        // Counting in whole decimal units makes the third row of 0.1 the number 0.3.
        bool IsWhole(double value) => Math.Round(value * scale) / scale == value;
        while (scale < 1e15 && !(IsWhole(spacing) && IsWhole(start)))
            scale *= 10;
        scale = scale * (Math.Abs(start) + Math.Abs(End)) < 1e15 && IsWhole(spacing) && IsWhole(start) ? scale : double.NaN;
    }

    public double End { get; }

    public long Count { get; }

    public double this[long row] =>
        listed?[row]
        ?? (
            row == Count - 1 ? End
            : double.IsNaN(scale) ? start + row * spacing
            : (Math.Round(start * scale) + row * Math.Round(spacing * scale)) / scale
        );

    /// <summary>The largest of 1, 2 and 5 times a power of ten that is no larger.</summary>
    public static double Round(double value)
    {
        int exponent = (int)Math.Floor(Math.Log10(value * (1 + 1e-12)));
        double power = Math.Pow(10, Math.Abs(exponent)),
            leading = (exponent < 0 ? value * power : value / power) * (1 + 1e-12);
        leading =
            leading >= 5 ? 5
            : leading >= 2 ? 2
            : 1;
        return exponent < 0 ? leading / power : leading * power;
    }

    private static double[] Listed(double start, SimulationOptions options)
    {
        double[] times = [.. options.At!];
        Array.Sort(times);
        if (options.Every is not null)
            throw new ModelException(
                "the rows are given both by their times and by the time between them",
                "Give only one of the two."
            );
        if (times.Length == 0 || !double.IsFinite(times[0]) || !double.IsFinite(times[^1]))
            throw new ModelException("the times of the rows must be numbers, and there must be at least one");
        if (times[0] < start)
            throw new ModelException($"the time {Phrases.Number(times[0])} is before the model's start, {Phrases.Number(start)}");
        return times[^1] > options.To
            ? throw new ModelException(
                $"the time {Phrases.Number(times[^1])} is after the end time, {Phrases.Number(options.To.Value)}"
            )
            : times;
    }
}
