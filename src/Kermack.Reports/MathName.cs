namespace Kermack.Reports;

/// <summary>A name as it is typeset: beta_1, beta1, dS[2] and S[2]* are a letter or a word, with subscripts and a mark.</summary>
/// <param name="Stem">Empty if the name is all punctuation.</param>
/// <param name="Subscripts">In order.</param>
/// <param name="Mark">A star, a prime, or nothing.</param>
internal sealed record MathName(string Stem, string[] Subscripts, string Mark)
{
    public const string GreekLetters = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ";

    public static string[] GreekNames { get; } =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".Split(
            ' '
        );

    public static MathName Of(string name)
    {
        string mark = name.EndsWith('*') || name.EndsWith('\'') ? name[^1..] : "";
        string[] parts = name.TrimEnd('*', '\'').Split(['_', '[', ']', ','], StringSplitOptions.RemoveEmptyEntries);
        if (parts.Length == 0)
            return new MathName("", [], "");

        // Infected_to_Healed is a phrase, not a word with subscripts.
        string[] words = name.TrimEnd('*', '\'').Split('[')[0].Split('_', StringSplitOptions.RemoveEmptyEntries);
        if (words is [{ Length: > 3 } first, _, ..] && Letter(first) == first && words.Skip(1).Any(word => word.Length > 3))
            return new MathName(string.Join('_', words), parts[words.Length..], mark);
        string stem = parts[0].TrimEnd("0123456789".ToCharArray()) is { Length: > 0 } letters ? letters : parts[0];
        return new MathName(stem, stem == parts[0] ? parts[1..] : [parts[0][stem.Length..], .. parts[1..]], mark);
    }

    /// <summary>The letter that a word such as beta names, or else the word.</summary>
    public static string Letter(string word) =>
        Array.IndexOf(GreekNames, word) is var greek and >= 0 ? GreekLetters[greek..(greek + 1)] : word;
}
