namespace Kermack.Compilation;

/// <summary>The solution so far, as compiled code reads it. A cursor remembers where the last read from one place in the code fell.</summary>
internal abstract class Past
{
    /// <summary>NaN if the time lies beyond <paramref name="now"/>.</summary>
    public abstract double Read(int state, double time, double now, ref int cursor);

    public abstract void Read(int firstState, Span<double> values, double time, double now, ref int cursor);

    /// <summary>
    /// The latest time before the given one at which quadrature should start a new panel, or minus infinity.
    /// Where the kernel has little weight, only the start of the solution counts.
    /// </summary>
    public abstract double CutBefore(double time, bool weighty);
}
