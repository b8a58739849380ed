namespace Kermack;

/// <summary>How data scatter about the model's value m.</summary>
public enum Noise
{
    /// <summary>Normally, with a standard deviation that is fitted for each column.</summary>
    Normal,

    /// <summary>As counts with the variance m.</summary>
    Poisson,

    /// <summary>As counts with the variance m + m²/k, where k is fitted.</summary>
    NegativeBinomial,
}

/// <summary>What to fit to a table, and how. The texts are those of the command <c>fit</c>.</summary>
public sealed class FitOptions
{
    /// <summary>Each pairs a column with an expression, as in <c>cases=C - C(t - 7)</c>.</summary>
    public required IReadOnlyList<string> Match { get; init; }

    /// <summary>Parameters, or states whose start values are fitted. The search starts from the model's values.</summary>
    public required IReadOnlyList<string> Free { get; init; }

    /// <summary>By default, normal.</summary>
    public Noise Noise { get; init; }

    /// <summary>Ranges such as <c>gamma=0.1..1</c>.</summary>
    public IReadOnlyList<string> Bounds { get; init; } = [];

    /// <summary>The first time or date that is used.</summary>
    public string? From { get; init; }

    /// <summary>The last time or date that is used.</summary>
    public string? To { get; init; }

    /// <summary>The date of t = 0. By default that of the first row used.</summary>
    public string? Origin { get; init; }

    /// <summary>Conditions such as <c>region=North</c>, which the rows used must meet.</summary>
    public IReadOnlyList<string> Where { get; init; } = [];

    /// <summary>The options that settle how a table is read, such as <c>sheet</c> or <c>decimal</c>, by name.</summary>
    public IReadOnlyDictionary<string, string> Table { get; init; } = new Dictionary<string, string>();

    /// <summary>From how many points the search starts. By default 8, or 1 with ages.</summary>
    public int? Starts { get; init; }

    /// <summary>Whether the intervals are computed, which is most of the work.</summary>
    public bool Intervals { get; init; } = true;
}
