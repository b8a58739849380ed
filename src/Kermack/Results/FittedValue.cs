namespace Kermack;

/// <summary>An estimate by maximum likelihood, with its 95% profile-likelihood interval.</summary>
public sealed class FittedValue
{
    internal FittedValue(double value, double low, double high, bool isIdentifiable) =>
        (Value, Low, High, IsIdentifiable) = (value, low, high, isIdentifiable);

    /// <summary>The estimate.</summary>
    public double Value { get; }

    /// <summary>The lower end: minus infinity if the data set none, NaN if it was not found or not asked for.</summary>
    public double Low { get; }

    /// <summary>The upper end, likewise.</summary>
    public double High { get; }

    /// <summary>Whether the data determine it.</summary>
    public bool IsIdentifiable { get; }
}
