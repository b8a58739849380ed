using System.Numerics;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// A rectangle that holds every characteristic root right of its left side. At a root z, the couplings divided by
/// |z - diagonal| have a spectral radius of at least 1, which fails far up and far right.
/// </summary>
internal sealed record RootRegion(double Left, double Right, double Top)
{
    public double Radius => Math.Max(Math.Abs(Left), Math.Abs(Right)) + Top;

    /// <summary>The sides are found to a precision of about <paramref name="fine"/>, or to a quarter of their size.</summary>
    public static RootRegion RightOf(Linearisation linear, double left, double fine)
    {
        Matrix couplings = linear.Couplings(left);
        double[] diagonal = [.. Enumerable.Range(0, linear.Size).Select(k => linear.Instant[k, k])];
        double far = 1.01 * Enumerable.Range(0, linear.Size).Max(row => Vectors.Sum(couplings.Row(row)));
        double top = Least(fine, far, height =>
            IsDominated(couplings, Array.ConvertAll(diagonal, a => double.Hypot(Math.Max(0, left - a), height)))
        );
        double width = Least(fine, far + Math.Max(0, diagonal.Max() - left), shift =>
            IsDominated(linear.Couplings(left + shift), Array.ConvertAll(diagonal, a => left + shift - a))
        );
        return new RootRegion(left, left + width, top);
    }

    /// <summary>Points on the upper half of the boundary, about this far apart.</summary>
    public IEnumerable<Complex> Boundary(double spacing)
    {
        int count = (int)Math.Clamp(Top / spacing, 4, 200);
        for (int k = count; k >= 0; k--)
            yield return new Complex(Left, Top * k / count);
        for (int k = 1; k <= 4; k++)
        {
            yield return new Complex(Left + (Right - Left) * k * k / 16, Top);
            yield return new Complex(Right, Top * (4 - k) / 4);
        }
    }

    private static double Least(double low, double high, Func<double, bool> suffices)
    {
        if (!double.IsFinite(high) || high <= low || suffices(low))
            return double.IsFinite(high) ? Math.Min(low, high) : double.PositiveInfinity;
        while (high > 1.25 * low)
            (low, high) = Math.Sqrt(low) * Math.Sqrt(high) is var middle && suffices(middle) ? (low, middle) : (middle, high);
        return high;
    }

    // The radius is below 1 exactly when distances minus couplings is an M-matrix, which maps a positive vector to one.
    private static bool IsDominated(Matrix couplings, double[] distances)
    {
        Matrix matrix = couplings.Copy();
        Vectors.Scale(matrix.Values, -1);
        for (int k = 0; k < distances.Length; k++)
            matrix[k, k] += distances[k];
        double[] x = Vectors.Filled(distances.Length, 1);
        new LuDecomposition(matrix).Solve(x);
        return Array.TrueForAll(x, value => value > 0 && double.IsFinite(value));
    }
}
