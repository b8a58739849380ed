namespace Kermack.Symbolic;

/// <summary>Differences from 1 that keep their digits. The platform's ExpM1 and LogP1 just subtract and add.</summary>
internal static class NearOne
{
    private const double Small = 1.0 / 32;
    private const int HighestMultiplied = 1024;

    public static double ExpM1(double x) => Math.Abs(x) < Small ? x * ExpRelSeries(x) : Math.Exp(x) - 1;

    /// <summary>(exp(x) - 1)/x.</summary>
    public static double ExpRel(double x) => Math.Abs(x) < Small ? ExpRelSeries(x) : (Math.Exp(x) - 1) / x;

    public static double SlopeOfExpRel(double x)
    {
        if (Math.Abs(x) > 0.5)
            return (Math.Exp(x) - ExpRel(x)) / x;
        double sum = 0;
        for (int k = 16; k > 0; k--)
            sum = (sum * x + k) / (k + 1);
        return sum;
    }

    /// <summary>(1 + u)^p - 1.</summary>
    public static double PowerLessOne(double u, double p)
    {
        if (p is >= 0 and <= HighestMultiplied && p == (int)p && Math.Abs(u) <= 1)
        {
            // Squaring and multiplying, with 1 left out of every factor.
            double result = 0;
            for (int bits = (int)p; bits > 0; bits >>= 1, u *= 2 + u)
                result = bits % 2 == 0 ? result : result + u + result * u;
            return result;
        }
        return u > -1 && double.IsFinite(u) ? ExpM1(p * LogP1(u)) : Math.Pow(1 + u, p) - 1;
    }

    // Kahan's correction for the rounding of 1 + u.
    private static double LogP1(double u) => 1 + u is var sum && sum == 1 ? u : Math.Log(sum) * (u / (sum - 1));

    private static double ExpRelSeries(double x)
    {
        double square = x * x;
        return 1
            + x / 2
            + square
                * (1.0 / 6 + x * (1.0 / 24) + square * (1.0 / 120 + x * (1.0 / 720) + square * (1.0 / 5040 + x * (1.0 / 40320))));
    }

    /// <summary>log(1 + x). The quotient makes up for the rounding of the sum.</summary>
    public static double Log1P(double x) =>
        1 + x is var sum && sum == 1 ? x
        : double.IsFinite(sum) ? Math.Log(sum) * (x / (sum - 1))
        : sum;
}
