namespace Kermack.Text;

/// <summary>Finds what a misspelt name probably meant.</summary>
internal static class Spelling
{
    private const int LongestCompared = 80;

    public static string? Suggest(string typed, IEnumerable<string> known)
    {
        if (typed.Length > LongestCompared)
            return null;
        string? best = null;
        int bestDistance =
            typed.Length switch
            {
                1 => 0,
                <= 4 => 1,
                <= 8 => 2,
                _ => 3,
            } + 1;
        foreach (string candidate in known)
        {
            if (candidate == typed || Math.Abs(candidate.Length - typed.Length) >= bestDistance)
                continue;
            int distance = Distance(typed.ToUpperInvariant(), candidate.ToUpperInvariant());
            if (distance < bestDistance)
                (best, bestDistance) = (candidate, distance);
        }
        return best is null ? null : $"Did you mean '{best}'?";
    }

    // Edits that turn a into b, where swapping two neighbours counts as one.
    private static int Distance(string a, string b)
    {
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                d[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(Math.Min(d[i - 1, j], d[i, j - 1]) + 1, d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
            }
        }
        return d[a.Length, b.Length];
    }
}
