using System.Globalization;
using System.Text.RegularExpressions;
using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Xpp;

/// <summary>What a formula's names mean.</summary>
internal interface IXppNames
{
    /// <summary>Null if the file does not define it.</summary>
    Expr? Use(string name, Expr[]? arguments, Place place);

    /// <summary>The name that is defined so many places after this one.</summary>
    Expr Shifted(Expr name, int places, Place place);

    Expr Delayed(Expr name, Expr delay, Place place);
}

/// <summary>Parses a formula with XPPAUT's precedence, in which comparisons bind as tightly as powers, and all operators from the left.</summary>
internal sealed partial class XppFormula(XppLine line, int start, int end, IXppNames names, Transcript transcript)
{
    private const int MostTerms = 100_000;
    private static readonly string[] Unsupported =
    [
        "ran",
        "normal",
        "poisson",
        "besselj",
        "bessely",
        "besseli",
        "int",
        "hom_bcs",
        "ishift",
        "set",
    ];
    private readonly List<Match> tokens = [.. Token().Matches(line.Text[..end], start).Cast<Match>()];
    private int position,
        depth,
        terms;
    private Expr? bareComparison;

    /// <summary>Arguments, and other names that come before the file's.</summary>
    public Dictionary<string, Expr> Locals { get; init; } = new(StringComparer.OrdinalIgnoreCase);

    private string Current => position < tokens.Count ? tokens[position].Value.ToLowerInvariant() : "";

    private Place Here => position < tokens.Count ? line.At(tokens[position].Index, tokens[position].Length) : line.At(end - 1);

    public Expr Parse() =>
        Sum() is var value && position == tokens.Count
            ? value
            : throw Here.Error(
                $"'{tokens[position].Value}' is not expected here",
                char.IsLetterOrDigit(Current[0]) || Current == "(" ? "A product needs a '*'." : null
            );

    [GeneratedRegex(@"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|[iI]'|[A-Za-z_][A-Za-z0-9_]*|\*\*|[<>=!]=|\S")]
    private static partial Regex Token();

    private bool Accept(string token) => Current == token && ++position > 0;

    private void Expect(string token)
    {
        if (!Accept(token))
            throw Here.Error($"'{token}' is missing here");
    }

    // Few who write a*x>1 mean a*(x>1).
    private Expr Operand(Expr value)
    {
        if (ReferenceEquals(value, bareComparison))
            transcript.Warn(
                line.Whole,
                "XPPAUT compares before it adds or multiplies, and so does this import: a-b>c means a-(b>c)",
                "Put brackets around each side of the comparison."
            );
        return value;
    }

    private Expr Sum()
    {
        if (++depth > Limits.Nesting)
            throw Here.Error($"this is nested deeper than the limit of {Limits.Nesting}");
        List<Expr> parts = [Product()];
        while (Current is "+" or "-" or "|" && tokens[position++].Value is var sign)
        {
            if (sign == "|")
                parts = [Limited(Expr.Binary(Op.Or, Expr.Add(parts), Product()))];
            else
                parts.Add(Operand(parts[^1]) is not null && sign == "-" ? -Operand(Product()) : Operand(Product()));
        }
        depth--;
        return Expr.Add(parts);
    }

    private Expr Limited(Expr value) =>
        value.Depth <= Limits.ExpandedDepth
            ? value
            : throw Here.Error($"this is nested deeper than the limit of {Phrases.Grouped(Limits.ExpandedDepth)}");

    private Expr Product()
    {
        Expr value = Signed(Power);
        while (Current is "*" or "/" or "&" && tokens[position++].Value is var sign)
            value = Limited(
                sign == "&" ? Expr.Binary(Op.And, value, Signed(Power))
                : sign == "*" ? Operand(value) * Operand(Signed(Power))
                : Operand(value) / Operand(Signed(Power))
            );
        return value;
    }

    private Expr Signed(Func<Expr> operand)
    {
        bool isNegative = false;
        while (Current is "+" or "-")
            isNegative ^= tokens[position++].Value == "-";
        return isNegative ? -Operand(operand()) : operand();
    }

    private Expr Power()
    {
        Expr value = Atom();
        while (Current is "^" or "**" or "<" or ">" or "<=" or ">=" or "==" or "!=" && tokens[position++].Value is var sign)
        {
            Expr next = Signed(Atom);
            value = Limited(
                sign switch
                {
                    "^" or "**" => Expr.Power(Operand(value), next),
                    "<" or "<=" => bareComparison = Expr.Binary(sign == "<" ? Op.Less : Op.LessOrEqual, value, next),
                    ">" or ">=" => bareComparison = Expr.Binary(sign == ">" ? Op.Less : Op.LessOrEqual, next, value),
                    _ => bareComparison =
                        sign == "==" ? Expr.Binary(Op.Equal, value, next) : Expr.Not(Expr.Binary(Op.Equal, value, next)),
                }
            );
        }
        return value;
    }

    private Expr[] Arguments()
    {
        Expect("(");
        List<Expr> arguments = [Sum()];
        while (Accept(","))
            arguments.Add(Sum());
        Expect(")");
        bareComparison = null;
        return [.. arguments];
    }

    private Expr Bracketed(string? word = null)
    {
        if (word is not null)
            Expect(word);
        return Arguments() is [var only] ? only : throw Here.Error("these brackets hold one value");
    }

    private Expr Atom()
    {
        (Place place, string word) = (Here, Current);
        if (word == "(")
            return Bracketed();
        if (word is not [var first, ..] || !(char.IsAsciiLetterOrDigit(first) || first == '_' || (first == '.' && word.Length > 1)))
            throw place.Error("a value is missing here");
        string spelt = tokens[position++].Value;
        if (char.IsAsciiDigit(first) || first == '.')
            return transcript.Number(double.Parse(word, CultureInfo.InvariantCulture));
        if (word == "if")
            return Expr.If(Bracketed(), Bracketed("then"), Bracketed("else"));
        if (word == "sum")
            return Unrolled(place);
        if (Current != "(" && Locals.TryGetValue(word, out Expr? local))
            return local;
        Expr[]? arguments = Current == "(" ? Arguments() : null;
        return names.Use(word, arguments, place)
            ?? BuiltIn(word, arguments ?? [], place)
            ?? throw place.Error(
                Unsupported.Contains(word)
                    ? $"XPPAUT's '{word}' is not supported"
                    : $"'{spelt}' is not defined{(arguments is null ? "" : $" with {Phrases.Count(arguments.Length, "argument")}")}"
            );
    }

    private Expr? BuiltIn(string name, Expr[] a, Place place) =>
        (name, a.Length) switch
        {
            ("t", 0) => Expr.Time,
            ("pi", 0) => transcript.Pi,
            ("ln", 1) => Function.Log.Of(a[0]),
            ("flr", 1) => Function.Floor.Of(a[0]),
            ("heav", 1) => transcript.Call("heaviside", a),
            ("erfc", 1) => Expr.One - Function.Erf.Of(a[0]),
            ("not", 1) => Expr.Binary(Op.Equal, a[0], Expr.Zero),
            ("mod", 2)
                when new Interpreter().Evaluate(Plain(a[1])) < 0 && a[0] - a[1] * Transcript.Truncated(a[0] / a[1]) is var rest =>
                Expr.If(Expr.Binary(Op.Less, rest, Expr.Zero), rest + a[1], rest),
            ("log10" or "sign" or "ceil", 1) or ("mod" or "atan2", 2) => transcript.Call(name, a),
            ("min" or "max", 2) => Expr.Binary(name == "min" ? Op.Min : Op.Max, a[0], a[1]),
            ("delay", 2) => names.Delayed(a[0], a[1], place),
            ("shift", 2) => names.Shifted(a[0], Whole(a[1], place), place),
            ("del_shft", 3) => names.Delayed(names.Shifted(a[0], Whole(a[1], place), place), a[2], place),
            (_, 1) => Function.Named.FirstOrDefault(function => function.Name == name)?.Of(a[0]),
            _ => null,
        };

    // Only numbers and parameters have values here.
    private static Expr Plain(Expr value) => Rewriter.Rewrite(value, (node, rewriter) => node
                is { Op: Op.Definition, Symbol.Name: "mod", Args: [var x, var y] }
                ? rewriter.Apply(x - y * Function.Floor.Of(x / y))
            : node.Op is Op.Definition or Op.At ? Expr.Number(double.NaN)
            : rewriter.Descend(node));

    private int Whole(Expr count, Place place)
    {
        double value = new Interpreter().Evaluate(Plain(count));
        if (!(Math.Abs(value) < 1e9))
            throw place.Error(
                "the ends of a sum and the size of a shift are supported only where they are made of numbers and parameters"
            );
        if (count.Nodes().Find(node => node.Op == Op.Parameter) is { } parameter)
            transcript.Warn(place, $"the value of '{parameter.Symbol.Name}' is written in here, and does not follow --set");
        return (int)value;
    }

    // The body is parsed once for each value, because a shift in it stands for another name each time.
    private Expr Unrolled(Place place)
    {
        if (Arguments() is not [var from, var to] || Locals.ContainsKey("i'"))
            throw place.Error("a sum is written sum(first, last)of(term), and cannot hold another");
        (int first, int last, int body) = (Whole(from, place), Whole(to, place), position);
        if (last < first || (terms += last - first + 1) > MostTerms)
            throw place.Error(
                last < first
                    ? "this sum is empty"
                    : $"the sums of this formula have more terms than the limit of {Phrases.Grouped(MostTerms)}"
            );
        List<Expr> parts = [];
        for (int k = first; k <= last; k++)
        {
            (position, Locals["i'"]) = (body, Expr.Number(k));
            parts.Add(Bracketed("of"));
        }
        Locals.Remove("i'");
        return Expr.Add(parts);
    }
}
