using System.Globalization;
using System.Numerics;

namespace Kermack.Symbolic;

/// <summary>A quotient of polynomials, in lowest terms.</summary>
internal sealed class Rational
{
    public Rational(Polynomial numerator, Polynomial? denominator = null)
    {
        denominator ??= Polynomial.Constant(numerator.Budget, 1);
        if (denominator.IsZero)
            throw new AlgebraTooHardException();
        Polynomial common = PolynomialFactors.Gcd(numerator, denominator);
        common = denominator.Terms[0].Coefficient.Sign < 0 ? -common : common;
        bool reduced = common.IsConstant && common.Terms[0].Coefficient.IsOne;
        (Numerator, Denominator) = reduced
            ? (numerator, denominator)
            : (numerator.DividedBy(common)!, denominator.DividedBy(common)!);
    }

    public Polynomial Numerator { get; }

    public Polynomial Denominator { get; }

    public bool IsZero => Numerator.IsZero;

    public static Rational operator +(Rational a, Rational b) =>
        a.IsZero ? b
        : b.IsZero ? a
        : a.Denominator.IsSameAs(b.Denominator) ? new(a.Numerator + b.Numerator, a.Denominator)
        : new(a.Numerator * b.Denominator + b.Numerator * a.Denominator, a.Denominator * b.Denominator);

    public static Rational operator -(Rational a) => new(-a.Numerator, a.Denominator);

    public static Rational operator -(Rational a, Rational b) => a + -b;

    public static Rational operator *(Rational a, Rational b) =>
        a.IsZero ? a
        : b.IsZero ? b
        : new(a.Numerator * b.Numerator, a.Denominator * b.Denominator);

    public static Rational operator /(Rational a, Rational b) => new(a.Numerator * b.Denominator, a.Denominator * b.Numerator);

    /// <summary>A literal's exact value; for a computed number, the simplest fraction within its rounding error.</summary>
    public static Rational Of(AlgebraBudget budget, double value, string? digits = null, double slack = 1e-15)
    {
        if (!double.IsFinite(value))
            throw new AlgebraTooHardException();
        // Numerators and denominators of the convergents of the continued fraction.
        double p = 1,
            q = 0,
            lastP = 0,
            lastQ = 1;
        for (double rest = Math.Abs(value); digits is null && q < 1e7 && p < 1e15; rest = 1 / (rest - Math.Floor(rest)))
        {
            (p, q, lastP, lastQ) = (Math.Floor(rest) * p + lastP, Math.Floor(rest) * q + lastQ, p, q);
            if (q < 1e7 && Math.Abs(p / q - Math.Abs(value)) <= slack * Math.Abs(value))
                return new(
                    Polynomial.Constant(budget, Math.Sign(value) * new BigInteger(p)),
                    Polynomial.Constant(budget, new BigInteger(q))
                );
        }
        string[] parts = (
            digits is { Length: < 400 } && value != 0 ? digits : value.ToString("R", CultureInfo.InvariantCulture)
        ).Split('e', 'E');
        int point = parts[0].IndexOf('.');
        int exponent =
            (parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0)
            - (point < 0 ? 0 : parts[0].Length - point - 1);
        BigInteger mantissa = BigInteger.Parse(parts[0].Replace(".", ""), CultureInfo.InvariantCulture);
        return new(
            Polynomial.Constant(budget, mantissa * BigInteger.Pow(10, Math.Max(0, exponent))),
            Polynomial.Constant(budget, BigInteger.Pow(10, Math.Max(0, -exponent)))
        );
    }

    public Rational Power(int exponent)
    {
        Polynomial above = Polynomial.Constant(Numerator.Budget, 1),
            below = above;
        for (int k = 0; k < Math.Abs(exponent); k++)
            (above, below) = (above * Numerator, below * Denominator);
        return exponent < 0 ? new(below, above) : new(above, below);
    }

    public Rational Substitute(int variable, Rational value)
    {
        return Numerator.DegreeIn(variable) + Denominator.DegreeIn(variable) == 0 ? this : Horner(Numerator) / Horner(Denominator);

        Rational Horner(Polynomial p)
        {
            var sum = new Rational(p.Leading(variable));
            for (int power = p.DegreeIn(variable) - 1; power >= 0; power--)
                sum = sum * value + new Rational(p.Coefficient(variable, power));
            return sum;
        }
    }
}
