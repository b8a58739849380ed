namespace Kermack.Numerics;

/// <summary>A differential equation as the steppers see it. With short delays, its slopes depend on the step that is being taken.</summary>
internal abstract class Flow
{
    /// <summary>Set when an evaluation read the solution beyond the last accepted step.</summary>
    public bool ReadAhead { get; set; }

    public abstract void Evaluate(double time, double[] state, double[] slope);

    /// <summary>Offers the step's polynomial as the solution beyond the last accepted step.</summary>
    public abstract void Propose(Step step);

    /// <summary>The Jacobian, in which delays much shorter than <paramref name="stepLength"/> count as none. It may be approximate.</summary>
    public abstract void Linearise(double time, double[] state, double stepLength, SparseEntries jacobian);
}

/// <summary>The non-zero entries of a matrix, in any order.</summary>
internal sealed class SparseEntries
{
    private Entry[] entries = new Entry[16];
    private int count;

    public ReadOnlySpan<Entry> All => entries.AsSpan(0, count);

    public void Clear() => count = 0;

    public void Add(int row, int column, double value)
    {
        if (value == 0)
            return;
        if (count == entries.Length)
            Array.Resize(ref entries, 2 * count);
        entries[count++] = new Entry(row, column, value);
    }

    public readonly record struct Entry(int Row, int Column, double Value);
}
