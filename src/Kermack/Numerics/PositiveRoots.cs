using System.Numerics;
using Fractions;

namespace Kermack.Numerics;

/// <summary>
/// The positive roots of a polynomial with rational coefficients, to 200 bits. The roots of the derivative separate
/// them, so roots that doubles would merge stay apart, and a multiple root is found once.
/// </summary>
internal static class PositiveRoots
{
    private const int Bits = 200,
        NegligibleBits = 150;

    /// <summary>Whether a sum vanishes to the accuracy of these roots, given the sum of its terms' sizes.</summary>
    public static bool IsNegligible(Fraction sum, Fraction size) =>
        Fraction.Abs(sum) * (Fraction)(BigInteger.One << NegligibleBits) <= size;

    /// <summary>The coefficients rise in power, and the last is not zero.</summary>
    public static List<Fraction> Of(List<Fraction> coefficients)
    {
        coefficients = coefficients[coefficients.FindIndex(value => !value.IsZero)..];
        if (coefficients.Count <= 2)
            return coefficients.Count == 2 && -coefficients[0] / coefficients[1] is { IsPositive: true } root ? [root] : [];
        BigInteger common = 1;
        foreach (Fraction value in coefficients)
            common *= value.Denominator / BigInteger.GreatestCommonDivisor(common, value.Denominator);
        var whole = new BigInteger[coefficients.Count];
        long largest = 0;
        for (int k = 0; k < whole.Length; k++)
        {
            whole[k] = coefficients[k].Numerator * (common / coefficients[k].Denominator);
            largest = Math.Max(largest, whole[k].GetBitLength());
        }

        // By Cauchy's bound all roots lie between 2^-below and 2^above. They are sought as multiples of 2^-scale.
        int above = (int)(largest - whole[^1].GetBitLength()) + 3,
            scale = Bits + (int)(largest - whole[0].GetBitLength()) + 3;
        return Within(whole, scale, BigInteger.One << (scale + above))
            .ConvertAll(value => new Fraction(value, BigInteger.One << scale));
    }

    private static List<BigInteger> Within(BigInteger[] p, int scale, BigInteger bound)
    {
        List<BigInteger> roots = [];
        if (p.Length < 2)
            return roots;
        var derivative = new BigInteger[p.Length - 1];
        for (int k = 1; k < p.Length; k++)
            derivative[k - 1] = k * p[k];
        List<BigInteger> turns = Within(derivative, scale, bound);
        turns.Add(bound);
        BigInteger low = 1;
        int lowSign = ValueAt(p, scale, low).Sign;
        foreach (BigInteger high in turns)
        {
            BigInteger value = ValueAt(p, scale, high);
            int sign =
                BigInteger.Abs(value) << NegligibleBits <= ValueAt(Array.ConvertAll(p, BigInteger.Abs), scale, high)
                    ? 0
                    : value.Sign;
            if (sign == 0 || sign == -lowSign)
                roots.Add(sign == 0 ? high : Bisect(p, scale, low, high, lowSign));
            (low, lowSign) = (high, sign);
        }
        return roots;
    }

    private static BigInteger Bisect(BigInteger[] p, int scale, BigInteger low, BigInteger high, int lowSign)
    {
        while (high - low > BigInteger.Max(1, low >> Bits))
        {
            long gap = high.GetBitLength() - low.GetBitLength();
            BigInteger middle = gap > 2 ? low << (int)(gap / 2) : (low + high) >> 1;
            (low, high) = ValueAt(p, scale, middle).Sign == lowSign ? (middle, high) : (low, middle);
        }
        return high;
    }

    // The value at x / 2^scale, times a power of 2 that makes it whole.
    private static BigInteger ValueAt(BigInteger[] p, int scale, BigInteger x)
    {
        BigInteger value = 0;
        for (int k = p.Length - 1; k >= 0; k--)
            value = value * x + (p[k] << (scale * (p.Length - 1 - k)));
        return value;
    }
}
