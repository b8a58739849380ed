namespace Kermack.Symbolic;

/// <summary>A function of time that a table gives: straight between its rows, or constant from each row to the next. Outside it is NaN.</summary>
internal sealed class Knots(string file, double[] times, double[] values, bool isStepped)
{
    public string File { get; } = file;

    public double First => times[0];

    public double Last => times[^1];

    /// <summary>The day that the table's t = 0 stands for, if it has dates.</summary>
    public double? Origin { get; init; }

    // Room for the rounding of a delayed time, and for slopes that are taken just beside a breakpoint.
    private double Slack { get; } = 1e-12 * (Math.Abs(times[0]) + Math.Abs(times[^1]));

    public bool Covers(double time) => time >= First - Slack && time <= Last + Slack;

    /// <summary>How many rows lie at or before the time.</summary>
    public double RowsUpTo(double time) =>
        double.IsNaN(time) ? time
        : Array.BinarySearch(times, time) is var found && found >= 0 ? found + 1
        : ~found;

    /// <summary>The time of the first row after this one, or infinity.</summary>
    public double After(double time) => (int)RowsUpTo(time) is var row && row < times.Length ? times[row] : double.PositiveInfinity;

    public double At(double time)
    {
        if (!Covers(time))
            return double.NaN;
        int row = Math.Max((int)RowsUpTo(time) - 1, 0);
        return isStepped || row == times.Length - 1 || time <= First
            ? values[row]
            : double.Lerp(values[row], values[row + 1], (time - times[row]) / (times[row + 1] - times[row]));
    }

    public double SlopeAt(double time) =>
        !Covers(time) ? double.NaN
        : Math.Clamp((int)RowsUpTo(time) - 1, 0, times.Length - 2) is var row && isStepped ? 0
        : (values[row + 1] - values[row]) / (times[row + 1] - times[row]);

    /// <summary>The least and the greatest value between two times.</summary>
    public (double Low, double High) Between(double from, double to)
    {
        (from, to) = (Math.Clamp(from, First, Last), Math.Clamp(to, First, Last));
        (double low, double high) = (Math.Min(At(from), At(to)), Math.Max(At(from), At(to)));
        foreach (double value in values.AsSpan((int)RowsUpTo(from)..(int)RowsUpTo(to)))
            (low, high) = (Math.Min(low, value), Math.Max(high, value));
        return (low, high);
    }
}
