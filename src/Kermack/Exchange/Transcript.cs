using System.Text;
using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange;

/// <summary>The text that an import writes. Each line remembers where in the original it comes from.</summary>
internal sealed class Transcript
{
    private const int Width = 110;
    private static readonly string[] Operators = ["t", "and", "or", "not", "for"];
    private readonly StringBuilder text = new();
    private readonly List<Place?> origins = [];
    private readonly List<Diagnostic> warnings = [];
    private readonly HashSet<string> reserved,
        taken = [],
        called = [];
    private readonly Dictionary<string, Symbol> builtIns = [];
    private readonly Dictionary<string, int> repeats = [];

    private Transcript(IEnumerable<string> hidden) => reserved = [.. Operators, .. hidden];

    public static Expr NaN { get; } = Expr.Zero / Expr.Zero;

    public Expr Pi => taken.Contains("pi") ? Number(Math.PI) : Expr.Number(Math.PI);

    public Expr Infinity => taken.Contains("inf") ? Expr.One / Expr.Zero : Expr.Number(double.PositiveInfinity);

    /// <summary>A name hides the built-in function that it shares. If that function turns out to be needed, the name gives way.</summary>
    public static SourceText Of(SourceText original, Action<Transcript> write)
    {
        var transcript = new Transcript([]);
        write(transcript);
        if (transcript.called.Overlaps(transcript.taken))
            write(transcript = new Transcript(transcript.called));
        return new SourceText(original.Name, transcript.text.ToString().TrimEnd() + "\n")
        {
            Origins = transcript.origins,
            Warnings = transcript.warnings,
        };
    }

    public static Expr Read(Symbol name, params Expr[] arguments) => Expr.Read(Op.Definition, name, arguments);

    public static Expr Truncated(Expr x) =>
        Expr.If(Expr.Binary(Op.Less, x, Expr.Zero), -Function.Floor.Of(-x), Function.Floor.Of(x));

    public Expr Number(double value) =>
        double.IsNaN(value) ? NaN
        : value < 0 ? -Number(-value)
        : double.IsInfinity(value) ? Infinity
        : Expr.Literal(value, Phrases.Exact(value));

    /// <summary>A call of a function that the language defines in terms of others.</summary>
    public Expr Call(string name, params Expr[] arguments) =>
        Read(builtIns.TryGetValue(name, out Symbol? known) ? known : builtIns[name] = new Symbol(name, []), arguments);

    /// <summary>The name itself if it is free, and otherwise one like it.</summary>
    public string Claim(string name)
    {
        string free = reserved.Contains(name) ? name + "_" : name;
        while (!taken.Add(free))
            free = $"{name}_{repeats[name] = repeats.GetValueOrDefault(name, 1) + 1}";
        return free;
    }

    /// <summary>Names that stay as they are come first, so that no stand-in takes one of them.</summary>
    public Dictionary<string, string> ClaimAll(IEnumerable<string> names) =>
        names.Distinct().OrderBy(reserved.Contains).ToDictionary(name => name, Claim);

    /// <summary>A function's argument, which may hide a name of the model but no built-in one.</summary>
    public Variable Argument(string name) =>
        new(Operators.Contains(name) || Language.BuiltIns.Names.Contains(name) ? Claim(name + "_") : name);

    public void Warn(Place place, string message, string? suggestion = null)
    {
        if (
            warnings.Count < Limits.ReportedErrors
            && place.Diagnose(message, suggestion) is var warning
            && !warnings.Exists(other => other.Line == warning.Line && other.Message == message)
        )
            warnings.Add(warning);
    }

    public void Title(string title) =>
        Line(Words(title.Replace('#', ' ')) is [_, ..] words ? $"title {string.Join(' ', words).TrimStart('=', ' ')}" : "", null);

    /// <summary>Any text, in lines of comment.</summary>
    public void Comment(string paragraph)
    {
        var line = new StringBuilder("#");
        foreach (string word in Words(paragraph))
        {
            if (line.Length > 1 && line.Length + word.Length >= Width)
            {
                Line(line.ToString(), null);
                line.Length = 1;
            }
            line.Append(' ').Append(word);
        }
        if (line.Length > 1)
            Line(line.ToString(), null);
    }

    public void Gap()
    {
        if (text.Length > 1 && text[^2] != '\n')
            Line("", null);
    }

    /// <summary>Writes "left = value". A long sum goes on over several lines.</summary>
    public void Define(string left, Expr value, Place origin, string? remark = null)
    {
        string whole = $"{left} = {Print(value, origin)}";
        if (whole.Length <= Width || value.Op != Op.Add)
        {
            Line(whole, origin, remark);
            return;
        }
        var line = new StringBuilder($"{left} = {Print(value.Args[0], origin, asTerm: true)}");
        foreach (
            string term in value
                .Args.Skip(1)
                .Select(term =>
                    term.Op == Op.Negate
                        ? Print(term, origin, asTerm: true).Insert(1, " ")
                        : "+ " + Print(term, origin, asTerm: true)
                )
        )
        {
            if (line.Length + term.Length >= Width)
            {
                Line(line.ToString(), origin, remark);
                (line, remark) = (new StringBuilder("   "), null);
            }
            line.Append(' ').Append(term);
        }
        Line(line.ToString(), origin, remark);
    }

    public void Line(string statement, Place? origin, string? remark = null)
    {
        text.Append(statement).Append(Words(remark ?? "") is [_, ..] words ? "   # " + string.Join(' ', words) : "").Append('\n');
        origins.Add(origin);
        if (text.Length > Limits.ModelMegabytes << 20)
            throw new ModelException($"the imported model is larger than the limit of {Limits.ModelMegabytes} MB");
    }

    public string Print(Expr value, Place origin, bool asTerm = false)
    {
        if (value.TreeSize > Limits.ExpandedNodesPerStatement)
            throw origin.Error(
                $"written out, this has more operations than the limit of {Phrases.Grouped(Limits.ExpandedNodesPerStatement)}"
            );
        foreach (Expr node in value.Nodes())
        {
            if (node.Op is Op.Call or Op.Min or Op.Max or Op.If or Op.New or Op.Sum)
                called.Add(node.Op == Op.Call ? node.Function.Name : node.Op.ToString().ToLowerInvariant());
            else if (node.Op == Op.Definition && builtIns.GetValueOrDefault(node.Symbol.Name) == node.Symbol)
                called.Add(node.Symbol.Name);
        }
        return Printer.PrintForReading(value, asTerm);
    }

    private static string[] Words(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
}
