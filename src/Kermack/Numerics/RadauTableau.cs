using System.Numerics;

namespace Kermack.Numerics;

/// <summary>The five-stage Radau IIA method in the forms that its Newton iteration needs, derived from its nodes.</summary>
internal static class RadauTableau
{
    public const int Stages = Step.Degree;

    static RadauTableau()
    {
        // The nodes are the zeros of m, the fourth derivative of x^4 (x - 1)^5, whose coefficients these are.
        double[] m = [-1, 25, -150, 350, -350, 126];
        Nodes = Array.ConvertAll([0.057, 0.277, 0.584, 0.860, 1.0], x =>
        {
            for (int iteration = 0; iteration < 8 && x < 1; iteration++)
                x -= Derivative(m, 0, x) / Derivative(m, 1, x);
            return x;
        });
        ToPolynomial = Inverse(Filled((i, k) => Math.Pow(Nodes[i], k + 1)));
        ToSlopes = Filled((i, j) => Enumerable.Range(0, Stages).Sum(k => (k + 1) * Math.Pow(Nodes[i], k) * ToPolynomial[k, j]));
        Shifts = [.. Eigenvalues.Of(ToSlopes).Where(value => value.Imaginary >= 0).OrderBy(value => value.Imaginary)];

        // The eigenvector for z samples the polynomial p with z p - p' = m.
        FromModes = Filled(
            (i, column) =>
            {
                Complex z = Shifts[(column + 1) / 2],
                    p = 0;
                for (int order = Stages; order >= 0; order--)
                    p = (p + Derivative(m, order, Nodes[i])) / z;
                return column > 0 && column % 2 == 0 ? -p.Imaginary : p.Real;
            }
        );
        ToModes = Inverse(FromModes.Copy());
    }

    public static double[] Nodes { get; }

    /// <summary>From the increments at the nodes to the coefficients of theta to theta^5.</summary>
    public static Matrix ToPolynomial { get; }

    /// <summary>From the increments to the polynomial's slopes at the nodes: the inverse of Butcher's matrix.</summary>
    public static Matrix ToSlopes { get; }

    /// <summary>The real eigenvalue of <see cref="ToSlopes"/>, then one of each complex pair.</summary>
    public static Complex[] Shifts { get; }

    /// <summary>To the real mode, then the real and imaginary parts of each complex one.</summary>
    public static Matrix ToModes { get; }

    public static Matrix FromModes { get; }

    private static double Derivative(double[] coefficients, int order, double x)
    {
        double value = 0;
        for (int k = coefficients.Length - 1; k >= order; k--)
            value =
                value * x
                + coefficients[k] * Enumerable.Range(k - order + 1, order).Aggregate(1, (product, factor) => product * factor);
        return value;
    }

    private static Matrix Filled(Func<int, int, double> entry)
    {
        var matrix = new Matrix(Stages, Stages);
        for (int k = 0; k < Stages * Stages; k++)
            matrix.Values[k] = entry(k / Stages, k % Stages);
        return matrix;
    }

    private static Matrix Inverse(Matrix matrix)
    {
        var lu = new LuDecomposition(matrix);
        Matrix columns = Filled((i, j) => i == j ? 1 : 0);
        for (int j = 0; j < Stages; j++)
            lu.Solve(columns.Row(j));
        return columns.Transposed();
    }
}
