namespace Kermack.Numerics;

/// <summary>Collects independent rows one at a time, giving each the column at which it is eliminated from the later ones.</summary>
internal sealed class Echelon
{
    private readonly List<double[]> rows = [];

    public List<int> Pivots { get; } = [];

    /// <summary>Adds the row's entries in the given columns, unless they depend on the rows so far.</summary>
    public bool TryAdd(ReadOnlySpan<double> fullRow, int[] columns)
    {
        double[] row = new double[fullRow.Length];
        foreach (int column in columns)
            row[column] = fullRow[column];
        double size = Vectors.MaxAbs(row);
        for (int k = 0; k < rows.Count; k++)
        {
            if (row[Pivots[k]] != 0)
                Vectors.AddScaled(row, -row[Pivots[k]] / rows[k][Pivots[k]], rows[k]);
        }
        double left = Vectors.MaxAbs(row);
        if (!(left > 1e-10 * size))
            return false;
        rows.Add(row);
        Pivots.Add(Array.FindIndex(row, value => Math.Abs(value) == left));
        return true;
    }
}
