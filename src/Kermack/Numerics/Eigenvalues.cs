using System.Numerics;

namespace Kermack.Numerics;

/// <summary>Eigenvalues of a real matrix: split into irreducible blocks, balanced, reduced to Hessenberg form, then QR.</summary>
internal static class Eigenvalues
{
    public static Complex[] Of(Matrix matrix, CancellationToken cancellation = default)
    {
        var values = new Complex[matrix.Rows];
        int count = 0;
        foreach (int[] block in Graph.Components(matrix))
        {
            Matrix part = matrix.Part(block, block);
            Balance(part);
            ReduceToHessenberg(part, cancellation);
            new FrancisIteration(part).Run(values.AsSpan(count, block.Length), cancellation);
            count += block.Length;
        }
        return values;
    }

    /// <summary>Scales rows and columns by powers of 2 until their sizes match, so that units do not cost accuracy.</summary>
    public static void Balance(Matrix a)
    {
        int n = a.Rows;
        bool changed = true;
        for (int sweep = 0; changed && sweep < 200; sweep++)
        {
            changed = false;
            for (int i = 0; i < n; i++)
            {
                double column = 0,
                    row = 0;
                for (int j = 0; j < n; j++)
                {
                    column += j == i ? 0 : Math.Abs(a[j, i]);
                    row += j == i ? 0 : Math.Abs(a[i, j]);
                }
                if (column == 0 || row == 0)
                    continue;
                double factor = Math.ScaleB(1, (int)Math.Round((Math.Log2(row) - Math.Log2(column)) / 2));
                if (!(column * factor + row / factor < 0.95 * (column + row)))
                    continue;
                changed = true;
                for (int j = 0; j < n; j++)
                {
                    if (j != i)
                        (a[j, i], a[i, j]) = (a[j, i] * factor, a[i, j] / factor);
                }
            }
        }
    }

    // Householder reflections I - v v', applied from both sides in two passes over the rows.
    private static void ReduceToHessenberg(Matrix a, CancellationToken cancellation)
    {
        int n = a.Rows;
        double[] reflector = new double[n],
            combined = new double[n];
        for (int k = 0; k + 2 < n; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<double> v = reflector.AsSpan(0, n - k - 1),
                w = combined.AsSpan(0, n - k - 1);
            for (int i = 0; i < v.Length; i++)
                v[i] = a[k + 1 + i, k];
            if (Vectors.MaxAbs(v[1..]) < 1e-290)
            {
                for (int i = k + 2; i < n; i++)
                    a[i, k] = 0;
                continue;
            }
            double scale = Vectors.MaxAbs(v);
            Vectors.Scale(v, 1 / scale);
            double norm = Math.CopySign(Math.Sqrt(Vectors.Dot(v, v)), v[0]);
            v[0] += norm;
            Vectors.Scale(v, 1 / Math.Sqrt(norm * v[0]));

            w.Clear();
            for (int i = 0; i < v.Length; i++)
            {
                if (v[i] != 0)
                    Vectors.AddScaled(w, v[i], a.Row(k + 1 + i)[(k + 1)..]);
            }
            for (int i = 0; i < n; i++)
            {
                Span<double> row = a.Row(i)[(k + 1)..];
                if (i > k)
                {
                    Vectors.AddScaled(row, -v[i - k - 1], w);
                    a[i, k] = i == k + 1 ? -norm * scale : 0;
                }
                Vectors.AddScaled(row, -Vectors.Dot(row, v), v);
            }
        }
    }
}
