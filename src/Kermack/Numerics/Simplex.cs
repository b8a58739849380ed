namespace Kermack.Numerics;

/// <summary>The simplex method with Bland's rule, for small programs in which the origin is feasible.</summary>
internal static class Simplex
{
    private const double Negligible = 1e-10;

    /// <summary>The maximum of objective . x over x >= 0 with constraints * x at most the limits, which are not negative.</summary>
    public static double Maximum(double[] objective, Matrix constraints, double[] limits)
    {
        int rows = constraints.Rows,
            columns = objective.Length;
        var table = new Matrix(rows + 1, columns + 1);
        for (int i = 0; i < rows; i++)
        {
            constraints.Row(i).CopyTo(table.Row(i));
            table[i, columns] = limits[i];
        }
        Vectors.AddScaled(table.Row(rows)[..columns], -1, objective);
        int[] outside = [.. Enumerable.Range(0, columns)],
            inside = [.. Enumerable.Range(columns, rows)];
        while (
            Enumerable.Range(0, columns).Where(j => table[rows, j] < -Negligible).OrderBy(j => outside[j]).FirstOrDefault(-1)
                is var entering
                    and >= 0
        )
        {
            int leaving = Enumerable
                .Range(0, rows)
                .Where(i => table[i, entering] > Negligible)
                .OrderBy(i => Math.Max(0, Math.Round(table[i, columns] / table[i, entering], 12)))
                .ThenBy(i => inside[i])
                .FirstOrDefault(-1);
            if (leaving < 0)
                return double.PositiveInfinity;
            Exchange(table, leaving, entering);
            (inside[leaving], outside[entering]) = (outside[entering], inside[leaving]);
        }
        return table[rows, columns];
    }

    private static void Exchange(Matrix table, int row, int column)
    {
        double pivot = table[row, column];
        table[row, column] = 1;
        Vectors.Scale(table.Row(row), 1 / pivot);
        for (int i = 0; i < table.Rows; i++)
        {
            if (i == row)
                continue;
            double factor = table[i, column];
            table[i, column] = 0;
            Vectors.AddScaled(table.Row(i), -factor, table.Row(row));
        }
    }
}
