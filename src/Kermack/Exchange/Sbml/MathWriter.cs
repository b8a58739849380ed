using System.Xml.Linq;
using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Sbml;

/// <summary>Something that SBML's core cannot say.</summary>
internal sealed class InexpressibleException(string what) : Exception(what);

/// <summary>Writes expressions as MathML, element by element, with their sums written out.</summary>
/// <param name="idOf">The id of an element of a state, a parameter or a <c>let</c>; null for a table.</param>
internal sealed class MathWriter(Func<Symbol, int, string?> idOf)
{
    public const string MarkId = "new_infections";
    private static readonly XNamespace M = SbmlFile.MathMl;
    private int written;

    /// <summary>Gives the indices their values.</summary>
    public Interpreter Indices { get; } = new();

    /// <summary>The <c>let</c> names, by what they stand for.</summary>
    public Dictionary<Expr, Formula> Named { get; } = [];

    public static XElement Math(XElement content) => new(M + "math", content);

    public static XElement Name(string id) => new(M + "ci", id);

    public static XElement Apply(string operation, params IEnumerable<XElement> arguments) =>
        new(M + "apply", new XElement(M + operation), arguments);

    public static XElement Number(double value) =>
        double.IsNaN(value) ? new(M + "notanumber")
        : value < 0 ? Apply("minus", Number(-value))
        : double.IsInfinity(value) ? new(M + "infinity")
        : value == System.Math.PI ? new(M + "pi")
        : Phrases.Exact(value).Split('e', 'E') is [var digits, var power]
            ? new(M + "cn", new XAttribute("type", "e-notation"), digits, new XElement(M + "sep"), power)
        : new(M + "cn", Phrases.Exact(value));

    public XElement Value(Expr expr, bool mayBeNamed = true)
    {
        if (++written > Limits.ExpandedNodes)
            throw new ModelException(
                $"written out, the model has more operations than the limit of {Phrases.Grouped(Limits.ExpandedNodes)}"
            );
        if (mayBeNamed && Named.TryGetValue(expr, out Formula? name) && Array.TrueForAll(name.Indices, Indices.IsBound))
            return Name(idOf(name.Target, name.ElementAt(Indices))!);
        Expr[] a = expr.Args;
        XElement Of(string operation, params IEnumerable<Expr> parts) => Apply(operation, [.. parts.Select(part => Value(part))]);
        return expr.Op switch
        {
            Op.Number or Op.Variable => Number(Indices.Evaluate(expr)),
            Op.Time => Special("time"),
            Op.Parameter or Op.State => Read(expr),
            Op.Past => new(M + "apply", Special("delay"), Read(expr), Value(expr.Lag())),
            Op.Add => Of("plus", a),
            Op.Negate => Of("minus", a),
            Op.Multiply => Of("times", a),
            Op.Divide or Op.Power or Op.Min or Op.Max => Of(expr.Op.ToString().ToLowerInvariant(), a),
            Op.Alias when expr.Symbol.Name is "factorial" or "ceil" => Of(
                expr.Symbol.Name == "ceil" ? "ceiling" : "factorial",
                a[1]
            ),
            Op.Alias => Value(a[0]),
            Op.New => new(M + "apply", Name(MarkId), Value(a[0])),
            Op.Call when expr.Function == Function.ExpRel => Value(
                Expr.If(Expr.Binary(Op.Equal, a[0], Expr.Zero), Expr.One, (Function.Exp.Of(a[0]) - Expr.One) / a[0])
            ),
            Op.Call => Of(FunctionName(expr.Function), a),
            Op.If when a[0] is { IsConstant: true, Free.Length: > 0 } => Value(a[Indices.Evaluate(a[0]) != 0 ? 1 : 2]),
            Op.If => Piecewise([(Value(a[1]), Truth(a[0]))], Value(a[2])),
            Op.Pick => Choice(a[0], new IndexRange(0, a.Length - 2), k => Value(a[k + 1])),
            Op.Sum => Sum(expr),
            Op.Integral => throw new InexpressibleException("an integral"),
            _ => Piecewise([(Number(1), Truth(expr))], Number(0)),
        };
    }

    public XElement Truth(Expr expr) =>
        expr.Op switch
        {
            Op.Less or Op.LessOrEqual or Op.Equal => Apply(
                expr.Op == Op.Less ? "lt"
                    : expr.Op == Op.Equal ? "eq"
                    : "leq",
                Value(expr.Args[0]),
                Value(expr.Args[1])
            ),
            Op.And or Op.Or or Op.Not => Apply(expr.Op.ToString().ToLowerInvariant(), [.. expr.Args.Select(Truth)]),
            _ => Apply("neq", Value(expr), Number(0)),
        };

    private static XElement Special(string name) =>
        new(M + "csymbol", new XAttribute("encoding", "text"), new XAttribute("definitionURL", SbmlFile.Symbols + name), name);

    private static XElement Piecewise(IEnumerable<(XElement Value, XElement Condition)> pieces, XElement otherwise) =>
        new(
            M + "piecewise",
            pieces.Select(piece => new XElement(M + "piece", piece.Value, piece.Condition)),
            new XElement(M + "otherwise", otherwise)
        );

    private static string FunctionName(Function function) =>
        function.Name switch
        {
            "log" => "ln",
            "sqrt" => "root",
            "asin" or "acos" or "atan" => "arc" + function.Name[1..],
            "erf" or "lgamma" => throw new InexpressibleException($"the function {function.Name}"),
            var name => function.Series is null ? name : throw new InexpressibleException("a series"),
        };

    private XElement Choice(Expr position, IndexRange range, Func<int, XElement> item) =>
        !position.IsConstant
            ? Piecewise(
                [.. Enumerable.Range(range.First, range.Count).Select(k => (item(k), Apply("eq", Value(position), Number(k))))],
                Number(double.NaN)
            )
        : Indices.Evaluate(position) is var at && range.Contains(at) ? item((int)at)
        : Number(double.NaN);

    private XElement Read(Expr read)
    {
        XElement From(int axis, int element) =>
            axis < read.Symbol.Shape.Length && read.Symbol.Shape[axis] is var range
                ? Choice(read.Args[axis], range, k => From(axis + 1, element * range.Count + k - range.First))
            : idOf(read.Symbol, element) is { } id ? Name(id)
            : Number(read.Symbol.Values[element]);
        return From(0, 0);
    }

    private XElement Sum(Expr sum)
    {
        IndexRange range =
            sum.Low.IsConstant && sum.High.IsConstant
                ? Indices.RangeOf(sum)
                : throw new InexpressibleException("a sum whose ends change");
        List<XElement> terms = [];
        for (long k = range.First; k <= range.Last; k++)
        {
            Indices.Bind(sum.Variable, k);
            terms.Add(Value(sum.Body));
            Indices.Unbind();
        }
        return terms.Count == 0 ? Number(0) : Apply("plus", terms);
    }
}
