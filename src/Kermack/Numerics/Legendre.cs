namespace Kermack.Numerics;

/// <summary>Legendre polynomials on -1..1 and the Gauss rule at their zeros.</summary>
internal static class Legendre
{
    /// <summary>Fills values[k] with P_k(x).</summary>
    public static void Evaluate(double x, Span<double> values)
    {
        for (int k = 0; k < values.Length; k++)
            values[k] =
                k == 0 ? 1
                : k == 1 ? x
                : ((2 * k - 1) * x * values[k - 1] - (k - 1) * values[k - 2]) / k;
    }

    public static (double[] Nodes, double[] Weights) GaussRule(int count)
    {
        double[] nodes = new double[count],
            weights = new double[count],
            p = new double[count + 1];
        for (int i = 0; i < count; i++)
        {
            double x = -Math.Cos(Math.PI * (i + 0.75) / (count + 0.5)),
                slope = 0;
            for (int iteration = 0; iteration < 8; iteration++)
            {
                Evaluate(x, p);
                slope = count * (x * p[count] - p[count - 1]) / (x * x - 1);
                x -= p[count] / slope;
            }
            (nodes[i], weights[i]) = (x, 2 / ((1 - x * x) * slope * slope));
        }
        return (nodes, weights);
    }
}
