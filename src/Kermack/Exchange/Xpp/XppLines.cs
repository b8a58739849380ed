using System.Text.RegularExpressions;
using Kermack.Text;

namespace Kermack.Exchange.Xpp;

/// <summary>One statement, with its arrays written out.</summary>
/// <param name="Text">Trimmed.</param>
/// <param name="Whole">Its line in the file.</param>
/// <param name="IsVerbatim">Whether the text is just as it stands there.</param>
internal sealed record XppLine(string Text, Place Whole, bool IsVerbatim)
{
    public bool IsFromArray { get; init; }

    public Place At(int start, int length = 1) =>
        IsVerbatim && start < Whole.Length
            ? Whole with
            {
                Start = Whole.Start + start,
                Length = Math.Min(length, Whole.Length - start),
            }
            : Whole;
}

/// <summary>Joins continued lines, stops at <c>done</c>, and repeats the lines of arrays for each value of j.</summary>
internal static partial class XppLines
{
    private const int MostLines = 200_000;

    public static List<XppLine> Of(SourceText source)
    {
        List<XppLine> lines = [],
            block = [];
        (Match Range, XppLine Line)? open = null;
        void Repeat(Match range, XppLine head, List<XppLine> body)
        {
            if (
                !int.TryParse(range.Groups[1].Value, out int first)
                || !int.TryParse(range.Groups[2].Value, out int last)
                || lines.Count + (1L + last - first) * body.Count > MostLines
                || last == int.MaxValue
            )
                throw head.Whole.Error($"the arrays make more lines than the limit of {Phrases.Grouped(MostLines)}");
            if (last < first)
                throw head.Whole.Error($"the range {range.Value} is empty");
            string Value(XppLine line, Match bracket, int j) =>
                Phrases.Exact(bracket.Value == range.Value ? j : Subscript(bracket.Groups[1].Value, j, line));
            for (int j = first; j <= last; j++)
                lines.AddRange(
                    body.Select(line => new XppLine(
                        Bracket().Replace(line.Text, bracket => Value(line, bracket, j)),
                        line.Whole,
                        false
                    )
                    {
                        IsFromArray = true,
                    })
                );
        }
        foreach (XppLine line in Joined(source).TakeWhile(line => !Done().IsMatch(line.Text)))
        {
            Match range = Range().Match(line.Text);
            if (line.Text[0] == '%')
            {
                if (open is var (own, head))
                    Repeat(own, head, block);
                (open, block) = (range.Success ? (range, line) : null, []);
            }
            else if (line.Text[0] is '#' or '"' || (open is null && !range.Success))
            {
                lines.Add(
                    line.Text[0] is not ('#' or '"') && Element().IsMatch(line.Text)
                        ? new XppLine(Element().Replace(line.Text, "$1"), line.Whole, false)
                        : line
                );
            }
            else if (open is null)
            {
                Repeat(range, line, [line]);
            }
            else
            {
                block.Add(line);
            }
        }
        return open is var (_, unclosed)
            ? throw unclosed.Whole.Error("this block of arrays is never closed", "End it with a line that holds only %.")
            : lines;
    }

    private static double Subscript(string text, int j, XppLine line)
    {
        static int? Whole(string digits) => int.TryParse(digits, out int value) ? value : null;
        string plain = text.Replace(" ", "").ToLowerInvariant();
        double? value = plain switch
        {
            "j" => j,
            ['j', '+' or '-', ..] => (double)j + Whole(plain[1..]),
            ['j', '*', ..] => (double)j * Whole(plain[2..]),
            _ => Whole(plain),
        };
        return value
            ?? throw line.Whole.Error(
                $"the subscript [{text}] is not supported",
                "XPPAUT takes j, j+1, j-1, j*2 or a whole number."
            );
    }

    private static IEnumerable<XppLine> Joined(SourceText source)
    {
        string text = source.Text;
        for (int start = 0, end; start < text.Length; start = end + 1)
        {
            while (start < text.Length && char.IsWhiteSpace(text[start]))
                start++;
            List<string> parts = [];
            for (end = start - 1; parts.Count == 0 || (parts[^1].EndsWith('\\') && parts[0][0] != '#' && end < text.Length);)
            {
                int from = end + 1;
                end = text.IndexOf('\n', from) is >= 0 and var found ? found : text.Length;
                parts.Add(text[from..end].Trim());
            }
            if (string.Concat(parts.Select(part => part.TrimEnd('\\'))).Trim() is [_, ..] joined)
                yield return new XppLine(joined, new Place(source, start, parts[0].Length), parts.Count == 1);
        }
    }

    [GeneratedRegex(@"\[\s*(-?[0-9]+)\s*\.\.\s*(-?[0-9]+)\s*\]")]
    private static partial Regex Range();

    [GeneratedRegex(@"\[([^\[\]]*)\]")]
    private static partial Regex Bracket();

    [GeneratedRegex(@"\[([0-9]+)\]")]
    private static partial Regex Element();

    [GeneratedRegex(@"^d(o|on|one)?(\s*#.*)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Done();
}
