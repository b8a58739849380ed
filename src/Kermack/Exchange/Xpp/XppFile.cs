using System.Globalization;
using System.Text.RegularExpressions;
using Kermack.Text;

namespace Kermack.Exchange.Xpp;

internal enum XppKind
{
    Parameter,
    Derived,
    Function,
    Fixed,
    State,
    Auxiliary,
}

/// <summary>A name with what defines it: a value, or the formula from <paramref name="Start"/> on.</summary>
internal sealed record XppDefinition(XppKind Kind, string Name, XppLine Line, int Start)
{
    public double Value { get; init; }

    public string[] Arguments { get; init; } = [];
}

/// <summary>Sorts the statements of a file by their kind. Its formulas are parsed later, when all names are known.</summary>
internal sealed partial class XppFile
{
    private const string Name = "[A-Za-z_][A-Za-z0-9_]*";
    private readonly Transcript transcript;

    public XppFile(SourceText source, Transcript transcript)
    {
        this.transcript = transcript;
        XppLines.Of(source).ForEach(Read);
    }

    public List<string> Comments { get; } = [];

    public List<XppDefinition> Definitions { get; } = [];

    /// <summary>In the order of the text. Those written x(0) = ... have a formula, which is the past.</summary>
    public List<(XppDefinition Given, bool HasPast)> Starts { get; } = [];

    public List<(XppLine Line, int Start)> Flags { get; } = [];

    public Dictionary<string, (string Value, Place Place)> Options { get; } = new(StringComparer.OrdinalIgnoreCase);

    public bool HasSteps { get; private set; }

    /// <summary>As XPPAUT reads a number: as far as it goes, and 0 if there is none.</summary>
    public double Number(string text, Place place)
    {
        string digits = LeadingNumber().Match(text).Value;
        if (digits.Length < text.Length)
            transcript.Warn(
                place,
                $"XPPAUT takes '{text}' as the number {(digits.Length == 0 ? "0" : digits)} here, and so does this import"
            );
        return digits.Length == 0 ? 0 : double.Parse(digits, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(@"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    private static partial Regex LeadingNumber();

    [GeneratedRegex(@"^([A-Za-z]+)\s+(?=[A-Za-z0-9_+{-])")]
    private static partial Regex Keyword();

    [GeneratedRegex($@"\G[\s,]*({Name})(?:\s*=\s*([^\s,]+))?")]
    private static partial Regex Pair();

    [GeneratedRegex(
        $@"\G(?:(?<derived>!)\s*(?<name>{Name})|[dD](?<name>{Name})\s*(?<rate>/)\s*[dD][tT]|(?<name>{Name})\s*(?:(?<rate>')|\((?<inside>[^()]*)\))?)\s*="
    )]
    private static partial Regex Left();

    private void Read(XppLine line)
    {
        if (line.Text.StartsWith("#include", StringComparison.OrdinalIgnoreCase))
            throw line.Whole.Error("'#include' is not supported", "Paste the other file in.");
        if (line.Text[0] is '#' or '"')
        {
            Comments.Add(line.Text[1..].TrimStart('#'));
            return;
        }
        if (
            line.Text.Contains("int{", StringComparison.OrdinalIgnoreCase)
            || line.Text.Contains("int[", StringComparison.OrdinalIgnoreCase)
        )
            throw line.Whole.Error(
                "a Volterra integral is not supported",
                "In a model file, a distributed delay is written with integral(...)."
            );
        line = line with { Text = line.Text.Split('#')[0].TrimEnd() };
        Match keyword = Keyword().Match(line.Text);
        string word = keyword.Groups[1].Value.ToLowerInvariant();

        // XPPAUT knows a keyword by its first letters.
        switch (line.Text[0] == '@' ? "@" : word)
        {
            case "@":
                foreach ((string name, string value, Place place) in Pairs(line, 1))
                    Options[name] = (value, place);
                break;
            case "":
                Define(line, 0, null);
                break;
            case ['p' or 'n', ..]:
                Definitions.AddRange(Values(line, keyword.Length));
                break;
            case ['i', ..]:
                Starts.AddRange(Values(line, keyword.Length).Select(given => (given, false)));
                break;
            case ['a', ..]:
                Define(line, keyword.Length, XppKind.Auxiliary);
                break;
            case ['g', ..]:
                Flags.Add((line, keyword.Length));
                break;
            case ['b', ..] or "set" or "only":
                Comments.Add($"Not needed for a run, and left out: {line.Text}");
                break;
            default:
                throw line.At(0, word.Length).Error($"XPPAUT's statement '{word}' is not supported");
        }
    }

    private static List<(string Name, string Value, Place Place)> Pairs(XppLine line, int start)
    {
        List<Match> pairs = [.. Pair().Matches(line.Text, start).Cast<Match>()];
        int end = pairs is [.., var last] ? last.Index + last.Length : start;
        return line.Text[end..].Trim(' ', '\t', ',').Length == 0
            ? pairs.ConvertAll(pair =>
                (pair.Groups[1].Value, pair.Groups[2].Value, line.At(pair.Groups[1].Index, pair.Groups[1].Length))
            )
            : throw line.At(end).Error("name=value is expected here");
    }

    private List<XppDefinition> Values(XppLine line, int start) =>
        Pairs(line, start)
            .ConvertAll(pair => new XppDefinition(XppKind.Parameter, pair.Name, line, start)
            {
                Value = Number(pair.Value, pair.Place),
            });

    private void Define(XppLine line, int start, XppKind? kind)
    {
        // No formula can read an auxiliary, so its name may be a label such as P.E.
        if (kind == XppKind.Auxiliary && line.Text.IndexOf('=') is var sign && sign > start)
            line = line with { Text = line.Text[..start] + line.Text[start..sign].Replace('.', '_') + line.Text[sign..] };
        if (Left().Match(line.Text, start) is not { Success: true } left)
            throw line.At(start)
                .Error(line.Text.StartsWith('0') ? "an algebraic equation is not supported" : "this is no statement of XPPAUT");
        string? inside = left.Groups["inside"].Success
            ? string.Concat(left.Groups["inside"].Value.Where(c => !char.IsWhiteSpace(c)))
            : null;
        var definition = new XppDefinition(kind ?? XppKind.Fixed, left.Groups["name"].Value, line, left.Index + left.Length);
        if (inside == "0")
        {
            Starts.Add((definition, true));
            return;
        }
        HasSteps |= inside is "t+1" or "T+1";
        Definitions.Add(
            left.Groups["rate"].Success || inside is "t+1" or "T+1" ? definition with { Kind = XppKind.State }
            : left.Groups["derived"].Success ? definition with { Kind = XppKind.Derived }
            : inside is null ? definition
            : Array.TrueForAll(inside.Split(','), Sbml.SbmlFile.IsId)
                ? definition with
                {
                    Kind = XppKind.Function,
                    Arguments = inside.Split(','),
                }
            : throw line.At(left.Groups["inside"].Index).Error("a function's arguments must be names")
        );
    }
}
