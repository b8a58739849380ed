namespace Kermack.Numerics;

/// <summary>
/// Bounds on what floating-point evaluation returns for arguments within bounds. The ends are not rounded outward,
/// so this encloses computed values, not exact ones.
/// </summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval NonNegative => new(0, double.PositiveInfinity);

    public bool IsPoint => Low == High;

    public static implicit operator Interval(double value) => Between(value, value);

    public static Interval operator -(Interval a) => new(-a.High, -a.Low);

    public static Interval operator +(Interval a, Interval b) => Between(a.Low + b.Low, a.High + b.High);

    public static Interval operator -(Interval a, Interval b) => a + -b;

    public static Interval operator *(Interval a, Interval b) =>
        Between(Times(a.Low, b.Low), Times(a.High, b.High)).Hull(Between(Times(a.Low, b.High), Times(a.High, b.Low)));

    public static Interval operator /(Interval a, Interval b)
    {
        if (b.Contains(0) || double.IsInfinity(b.Low) || double.IsInfinity(b.High))
            return b.Low >= 0 ? a * new Interval(1 / b.High, 1 / Math.Abs(b.Low))
                : b.High <= 0 ? -(a / -b)
                : All;
        return Between(a.Low / b.Low, a.High / b.High).Hull(Between(a.Low / b.High, a.High / b.Low));
    }

    /// <summary>The interval with these ends in either order; everything if one is NaN.</summary>
    public static Interval Between(double a, double b) =>
        a <= b ? new(a, b)
        : a > b ? new(b, a)
        : All;

    public bool Contains(double value) => Low <= value && value <= High;

    public Interval Hull(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    public Interval Abs() => Contains(0) ? new(0, Math.Max(-Low, High)) : Between(Math.Abs(Low), Math.Abs(High));

    /// <summary>The image under a function that is monotone here.</summary>
    public Interval Map(Func<double, double> function) => Between(function(Low), function(High));

    public Interval Clamp(double low, double high) => new(Math.Clamp(Low, low, high), Math.Clamp(High, low, high));

    /// <summary>Whether some point phase + k * period lies within.</summary>
    public bool Meets(double phase, double period) => !(phase + period * Math.Ceiling((Low - phase) / period) > High);

    public Interval Power(Interval exponent)
    {
        double p = exponent.Low;
        if (exponent.IsPoint && double.IsInteger(p) && Low < 0)
        {
            Interval root = double.IsEvenInteger(p) ? Abs() : this;
            return p < 0 && root.Low < 0 && root.High >= 0 ? All : Between(Math.Pow(root.Low, p), Math.Pow(root.High, p));
        }
        if (Low < 0 && !exponent.IsPoint)
            return All;
        Interval x = Clamp(0, double.PositiveInfinity);
        return Between(Math.Pow(x.Low, p), Math.Pow(x.High, p))
            .Hull(Between(Math.Pow(x.Low, exponent.High), Math.Pow(x.High, exponent.High)));
    }

    private static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
}
