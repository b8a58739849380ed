namespace Kermack.Numerics;

/// <summary>Gaussian elimination with partial pivoting. Panels keep the work in cache, and zeros are skipped.</summary>
internal sealed class LuDecomposition
{
    private const int Panel = 32;
    private readonly Matrix lu;
    private readonly int[] pivots;

    /// <summary>Factorises in place: the matrix is overwritten.</summary>
    public LuDecomposition(Matrix matrix)
    {
        lu = matrix;
        int n = lu.Rows;
        pivots = new int[n];
        for (int start = 0; start < n; start += Panel)
        {
            int end = Math.Min(n, start + Panel);
            for (int k = start; k < end; k++)
                EliminateWithinPanel(k, end);
            for (int i = start + 1; i < n && end < n; i++)
                UpdateBeyondPanel(i, start, end);
        }
    }

    /// <summary>Whether a pivot was exactly zero. Solutions are then not finite.</summary>
    public bool IsSingular { get; private set; }

    /// <summary>Replaces the right-hand side with the solution.</summary>
    public void Solve(Span<double> x)
    {
        int n = lu.Rows;
        for (int i = 0; i < n; i++)
            (x[i], x[pivots[i]]) = (x[pivots[i]], x[i]);
        for (int i = 1; i < n; i++)
            x[i] -= Vectors.Dot(lu.Row(i)[..i], x);
        for (int i = n - 1; i >= 0; i--)
            x[i] = (x[i] - Vectors.Dot(lu.Row(i)[(i + 1)..], x[(i + 1)..])) / lu[i, i];
    }

    private void EliminateWithinPanel(int k, int end)
    {
        int best = k;
        for (int i = k + 1; i < lu.Rows; i++)
            best = Math.Abs(lu[i, k]) > Math.Abs(lu[best, k]) ? i : best;
        pivots[k] = best;
        for (int j = 0; best != k && j < lu.Columns; j++)
            (lu[k, j], lu[best, j]) = (lu[best, j], lu[k, j]);
        IsSingular |= lu[k, k] == 0;
        for (int i = k + 1; i < lu.Rows; i++)
        {
            if (lu[i, k] != 0)
                Vectors.AddScaled(lu.Row(i)[(k + 1)..end], -(lu[i, k] /= lu[k, k]), lu.Row(k)[(k + 1)..end]);
        }
    }

    private void UpdateBeyondPanel(int row, int start, int end)
    {
        Span<double> weights = stackalloc double[Panel];
        int first = start,
            last = Math.Min(row, end);
        while (first < last && lu[row, first] == 0)
            first++;
        while (first < last && lu[row, last - 1] == 0)
            last--;
        for (int k = first; k < last; k++)
            weights[k - first] = -lu[row, k];
        if (first < last)
            MatrixProduct.AddRows(
                lu.Row(row)[end..],
                weights[..(last - first)],
                lu.Values.AsSpan(first * lu.Columns + end),
                lu.Columns
            );
    }
}
