using System.Xml.Linq;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Sbml;

/// <summary>Turns MathML into expressions, in which each name is a read of a definition.</summary>
/// <param name="file">The document.</param>
/// <param name="transcript">Gives numbers and built-in functions.</param>
/// <param name="call">Gives the call of a function that the model defines.</param>
internal sealed class MathReader(SbmlFile file, Transcript transcript, Func<string, Expr[], Place, Expr> call)
{
    // The value that SBML level 3 prescribes.
    private const double Avogadro = 6.02214179e23;

    public static Symbol RateOf { get; } = new("rateOf", []);

    /// <summary>The one element within an owner's math; null if there is none.</summary>
    public XElement? Content(XElement? owner) =>
        owner?.Elements().Where(own => own.Name.LocalName == "math").SelectMany(math => math.Elements()).Take(2).ToList() switch
        {
            [var only] => Unwrapped(only),
            [_, var second] => throw file.PlaceOf(second).Error("<math> must hold one expression"),
            _ => null,
        };

    public Expr Read(XElement element, Func<string, Place, Expr> name)
    {
        element = Unwrapped(element);
        Place place = file.PlaceOf(element);
        return element.Name.LocalName switch
        {
            "ci" => name(element.Value.Trim(), place),
            "cn" => Number(element, place),
            "csymbol" when SymbolOf(element) == "time" => Expr.Time,
            "csymbol" when SymbolOf(element) == "avogadro" => transcript.Number(Avogadro),
            "true" => Expr.One,
            "false" => Expr.Zero,
            "pi" => transcript.Pi,
            "exponentiale" => Function.Exp.Of(Expr.One),
            "infinity" => transcript.Infinity,
            "notanumber" => Transcript.NaN,
            "piecewise" => Piecewise(element, name),
            "apply" when element.HasElements => Apply(element, name),
            _ => throw Unsupported(element),
        };
    }

    private static XElement Unwrapped(XElement element) =>
        element is { Name.LocalName: "semantics", HasElements: true } ? Unwrapped(element.Elements().First()) : element;

    private static string? SymbolOf(XElement symbol) => SbmlFile.Text(symbol, "definitionURL")?.Replace(SbmlFile.Symbols, "");

    private static Expr Joined(Op op, IEnumerable<Expr> parts, Expr none) =>
        parts.Any() ? parts.Aggregate((a, b) => Expr.Binary(op, a, b)) : none;

    private static Expr IsTrue(Expr value) =>
        value.Op is Op.Less or Op.LessOrEqual or Op.Equal or Op.And or Op.Or or Op.Not
            ? value
            : Expr.Not(Expr.Binary(Op.Equal, value, Expr.Zero));

    private static Expr Not(Expr value) => Expr.Not(IsTrue(value));

    private ModelException Unsupported(XElement element) =>
        file.PlaceOf(element)
            .Error(
                element.Name.LocalName == "csymbol"
                    ? $"the symbol '{SymbolOf(element)}' is not supported here"
                    : $"the MathML element <{element.Name.LocalName}> is not supported here"
            );

    private Expr Number(XElement element, Place place)
    {
        string[] parts = [.. element.Nodes().OfType<XText>().Select(part => part.Value.Trim()).Where(part => part.Length > 0)];
        Expr Parsed(string text) => transcript.Number(SbmlFile.Parse(text) ?? throw place.Error($"'{text}' is not a number"));
        return (SbmlFile.Text(element, "type"), parts) switch
        {
            _ when SbmlFile.Text(element, "base") is not (null or "10") => throw place.Error(
                "a number in another base than 10 is not supported"
            ),
            ("e-notation", [var mantissa, var exponent]) => Parsed($"{mantissa}e{exponent}"),
            ("rational", [var above, var below]) => Parsed(above) / Parsed(below),
            (null or "real" or "integer" or "double", [var only]) => Parsed(only),
            _ => throw place.Error("this is not a number of a type that SBML has"),
        };
    }

    private Expr Piecewise(XElement element, Func<string, Place, Expr> name)
    {
        Expr value = Transcript.NaN;
        foreach (XElement piece in element.Elements().Reverse().OrderBy(piece => piece.Name.LocalName != "otherwise"))
        {
            value = (piece.Name.LocalName, piece.Elements().Select(part => Read(part, name)).ToList()) switch
            {
                ("otherwise", [var only]) => only,
                ("piece", [var then, var condition]) => Expr.If(condition, then, value),
                _ => throw file.PlaceOf(piece).Error("a <piece> holds a value and a condition, and <otherwise> a value"),
            };
        }
        return value;
    }

    private Expr Apply(XElement element, Func<string, Place, Expr> name)
    {
        XElement head = element.Elements().First();
        ILookup<bool, XElement> rest = element.Elements().Skip(1).ToLookup(part => part.Name.LocalName is "degree" or "logbase");
        Expr[] a = [.. rest[false].Select(part => Read(part, name))];
        Expr? qualifier = rest[true].Elements().Select(part => Read(part, name)).FirstOrDefault();
        Expr Chain(Func<Expr, Expr, Expr> compare) => Joined(Op.And, a.Zip(a.Skip(1), compare), Expr.One);
        Expr Quotient() => Transcript.Truncated(a[0] / a[1]);
        string operation = head.Name.LocalName == "csymbol" ? $"symbol {SymbolOf(head)}" : head.Name.LocalName;
        return (operation, a.Length) switch
        {
            ("ci", _) => call(head.Value.Trim(), a, file.PlaceOf(head)),
            ("symbol delay", 2) => Expr.At(a[0], Expr.Time - a[1], null),
            ("symbol rateOf", 1) => Expr.Read(Op.Definition, RateOf, a, file.PlaceOf(head)),
            ("plus", _) => Expr.Add(a.SelectMany(term => term.Op == Op.Add ? term.Args : [term])),
            ("times", _) => Expr.Multiply(a),
            ("minus", 1) => -a[0],
            ("minus", 2) => Expr.Add([.. a[0].Op == Op.Add ? a[0].Args : [a[0]], -a[1]]),
            ("divide", 2) => a[0] / a[1],
            ("power", 2) => Expr.Power(a[0], a[1]),
            ("root", 1) => qualifier is null || qualifier.Is(2) ? Function.Sqrt.Of(a[0]) : Expr.Power(a[0], Expr.One / qualifier),
            ("log", 1) => qualifier is null || qualifier.Is(10)
                ? transcript.Call("log10", a)
                : Function.Log.Of(a[0]) / Function.Log.Of(qualifier),
            ("quotient", 2) => Quotient(),
            ("rem", 2) => a[0] - a[1] * Quotient(),
            ("min" or "max", > 0) => Joined(operation == "min" ? Op.Min : Op.Max, a, a[0]),
            ("eq", _) => Chain((x, y) => Expr.Binary(Op.Equal, x, y)),
            ("neq", 2) => Expr.Not(Expr.Binary(Op.Equal, a[0], a[1])),
            ("lt" or "leq", _) => Chain((x, y) => Expr.Binary(operation == "lt" ? Op.Less : Op.LessOrEqual, x, y)),
            ("gt" or "geq", _) => Chain((x, y) => Expr.Binary(operation == "gt" ? Op.Less : Op.LessOrEqual, y, x)),
            ("and", _) => IsTrue(Joined(Op.And, a, Expr.One)),
            ("or", _) => IsTrue(Joined(Op.Or, a, Expr.Zero)),
            ("xor", _) => a.Length == 0 ? Expr.Zero : a.Select(IsTrue).Aggregate((x, y) => Expr.Not(Expr.Binary(Op.Equal, x, y))),
            ("not", 1) => Not(a[0]),
            ("implies", 2) => Expr.Binary(Op.Or, Not(a[0]), a[1]),
            (_, 1) when OfOne(operation, a[0]) is { } value => value,
            ("minus" or "divide" or "power" or "root" or "log" or "neq" or "not" or "symbol delay", _) => throw file.PlaceOf(head)
                .Error($"<{head.Name.LocalName}> cannot take {Phrases.Count(a.Length, "argument")}"),
            _ => throw Unsupported(head),
        };
    }

    private Expr? OfOne(string operation, Expr x) =>
        operation switch
        {
            "ln" => Function.Log.Of(x),
            "ceiling" => transcript.Call("ceil", x),
            "factorial" => transcript.Call(operation, x),
            "sec" or "sech" => Expr.One / OfOne("cos" + operation[3..], x)!,
            "csc" or "csch" => Expr.One / OfOne("sin" + operation[3..], x)!,
            "cot" or "coth" => Expr.One / OfOne("tan" + operation[3..], x)!,
            "arcsec" or "arcsech" => OfOne("arccos" + operation[6..], Expr.One / x),
            "arccsc" or "arccsch" => OfOne("arcsin" + operation[6..], Expr.One / x),
            "arccot" or "arccoth" => OfOne("arctan" + operation[6..], Expr.One / x),
            "arcsinh" or "arccosh" or "arctanh" => transcript.Call("a" + operation[3..], x),
            "arcsin" or "arccos" or "arctan" => OfOne("a" + operation[3..], x),
            _ => Function.Named.FirstOrDefault(function => function.Name == operation)?.Of(x),
        };
}
