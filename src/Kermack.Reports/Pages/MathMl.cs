using Kermack.Symbolic;
using Kermack.Text;
using static Kermack.Reports.Pages.Html;

namespace Kermack.Reports.Pages;

/// <summary>Typesets expressions as MathML Core, which browsers draw with no script.</summary>
internal static class MathMl
{
    private const int LargestFormula = 1500,
        LongestList = 12;

    public static Html Inline(Expr expr) => Math(Row(expr));

    public static Html Math(Html content) => Of($"<math displaystyle=\"true\">{content}</math>");

    /// <summary>A sum with each term as a formula of its own, so that a narrow page can break it between them.</summary>
    public static Html Breakable(Expr expr) =>
        expr.Op != Op.Add || expr.TreeSize > LargestFormula
            ? Inline(expr)
            : Join(expr.Args.Select((term, k) => Of($"{Math(k == 0 ? Operand(term) : Of($"<mrow/>{Signed(term)}"))}<wbr/>")));

    public static Html Operator(string sign) =>
        Of($"<mo>{sign switch { "<=" => "≤", ">=" => "≥", "->" => "→", "-" => "−", _ => sign }}</mo>");

    public static Html Row(Expr expr) =>
        expr.TreeSize > LargestFormula ? Of($"<mtext>(too long to show)</mtext>") : Of($"<mrow>{Bare(expr)}</mrow>");

    public static Html Name(string name, params IEnumerable<Html> indices)
    {
        (string stem, string[] parts, string mark) = MathName.Of(name);
        List<Html> below = [.. parts.Select(Word), .. indices];
        Html word = Word(stem.Length == 0 ? name : stem),
            above = Of($"<mo>{(mark == "*" ? "∗" : "′")}</mo>");
        return (below.Count > 0, mark.Length > 0) switch
        {
            (true, true) => Of($"<msubsup>{word}{Listed(below)}{above}</msubsup>"),
            (true, false) => Of($"<msub>{word}{Listed(below)}</msub>"),
            (false, true) => Of($"<msup>{word}{above}</msup>"),
            _ => word,
        };
    }

    private static Html Word(string word) =>
        word.All(char.IsAsciiDigit) ? Of($"<mn>{word}</mn>")
        : MathName.Letter(word) is var letter && letter.Length == 1 ? Of($"<mi>{letter}</mi>")
        : Of($"<mi class=\"word\">{word}</mi>");

    private static Html Listed(IEnumerable<Html> items) =>
        Of($"<mrow>{items.Select((item, k) => k == 0 ? item : Of($"<mo>,</mo>{item}"))}</mrow>");

    // Brackets grow only around what is tall, because stretched ones are wide.
    private static Html Fenced(Html content, bool isTall, string open = "(", string close = ")") =>
        Of(
            $"<mrow><mo stretchy=\"{(isTall ? "true" : "false")}\">{open}</mo>{content}<mo stretchy=\"{(isTall ? "true" : "false")}\">{close}</mo></mrow>"
        );

    private static bool IsTall(Expr expr) =>
        expr.Nodes(node => node.Op != Op.Alias)
            .Exists(node =>
                node.Op is Op.Divide or Op.If or Op.Sum or Op.Integral || (node.Op == Op.Alias && node.Args[1..].Any(IsTall))
            );

    private static Html Arguments(params Expr[] arguments) => Fenced(Listed(arguments.Select(Row)), arguments.Any(IsTall));

    private static bool IsNegative(Expr expr) =>
        expr.Op == Op.Negate || expr is { Op: Op.Number, Value: < 0 } || (expr.Op == Op.Multiply && IsNegative(expr.Args[0]));

    private static bool IsLoose(Expr expr) =>
        expr.Op == Op.Add || IsTruth(expr) || IsNegative(expr) || (expr.Op == Op.New && IsLoose(expr.Args[0]));

    private static bool IsTruth(Expr expr) =>
        expr.WithoutMarks().Op is Op.Less or Op.LessOrEqual or Op.Equal or Op.And or Op.Or or Op.Not;

    private static Html Operand(Expr expr) => IsTruth(expr) ? Arguments(expr) : Row(expr);

    private static Html Tight(Expr expr) => IsLoose(expr) ? Arguments(expr) : Row(expr);

    private static Html Signed(Expr term) =>
        term.Op == Op.Negate ? Join(Operator("-"), Tight(term.Args[0]))
        : term is { Op: Op.Number, Value: < 0 } ? Join(Operator("-"), Row(-term))
        : Join(Operator("+"), Tight(term));

    private static Html Bare(Expr expr)
    {
        Expr[] a = expr.Args;
        Html Infix(string sign) => Join(Operand(a[0]), Operator(sign), Operand(a[1]));
        Html Logic(string word) =>
            Of(
                $"{(a[0].Op == Op.Or ? Arguments(a[0]) : Row(a[0]))}<mtext>\u00A0{word}\u00A0</mtext>{(a[1].Op == Op.Or ? Arguments(a[1]) : Row(a[1]))}"
            );
        return expr.Op switch
        {
            Op.Number => Number(expr.ToString()),
            Op.Time => Word("t"),
            Op.Variable => Name(expr.Variable.Name),
            Op.Add => Join([Operand(a[0]), .. a[1..].Select(Signed)]),
            Op.Negate => Join(Operator("-"), Tight(a[0])),
            Op.Multiply => Join(
                a.Select(
                    (factor, k) =>
                        Join(
                            k == 0 ? default
                                : StartsWithDigit(factor) ? Operator("·")
                                : Of($"<mspace width=\"0.17em\"/>"),
                            factor.IsBinder && k < a.Length - 1 ? Arguments(factor)
                                : k == 0 && IsNegative(factor) ? Row(factor)
                                : Tight(factor)
                        )
                )
            ),
            Op.Divide => Of($"<mfrac>{Row(a[0])}{Row(a[1])}</mfrac>"),
            Op.Power => Of(
                $"<msup>{(a[0].Op == Op.Variable || a[0].IsRead || (a[0] is { Op: Op.Number, Value: >= 0 } && !a[0].ToString().AsSpan().ContainsAny('e', 'E')) ? Row(a[0]) : Arguments(a[0]))}{Row(a[1])}</msup>"
            ),
            Op.Call => Call(expr.Function, a[0]),
            Op.Min or Op.Max => Of($"<mi>{(expr.Op == Op.Min ? "min" : "max")}</mi>{Arguments(a)}"),
            Op.Less => Infix("<"),
            Op.LessOrEqual => Infix("<="),
            Op.Equal => Infix("="),
            Op.And => Logic("and"),
            Op.Or => Logic("or"),
            Op.Not => Of($"<mtext>not\u00A0</mtext>{Tight(a[0])}"),
            Op.If => Of(
                $"<mo>{"{"}</mo><mtable class=\"cases\"><mtr><mtd>{Row(a[1])}</mtd><mtd><mtext>if\u00A0</mtext>{Row(a[0])}</mtd></mtr><mtr><mtd>{Row(a[2])}</mtd><mtd><mtext>otherwise</mtext></mtd></mtr></mtable>"
            ),
            Op.Pick => Fenced(
                Listed([
                    .. a[1..].Take(LongestList).Select(Row),
                    .. a.Length > LongestList + 1 ? [Operator("…")] : Array.Empty<Html>(),
                ]),
                a.Any(IsTall),
                "[",
                "]"
            ),
            Op.Sum => Of(
                $"<munderover><mo>∑</mo><mrow>{Name(expr.Variable.Name)}<mo>=</mo>{Row(a[0])}</mrow>{Row(a[1])}</munderover>{Tight(a[2])}"
            ),
            Op.Integral => Of(
                $"<msubsup><mo>∫</mo>{Row(a[0])}{Row(a[1])}</msubsup>{Tight(a[2])}<mspace width=\"0.17em\"/><mi mathvariant=\"normal\">d</mi>{Name(expr.Variable.Name)}"
            ),
            Op.New => Row(a[0]),
            Op.Alias => Join(Applied(expr.Symbol.Name), Arguments(a[1..])),
            Op.At => a[0].IsRead ? Read(a[0], a[1]) : Join(Arguments(a[0]), Arguments(a[1])),
            _ => Read(expr),
        };
    }

    private static bool StartsWithDigit(Expr expr) =>
        expr.Op == Op.Number
            ? System.Math.Abs(expr.Value) != System.Math.PI
            : expr.Op is Op.Power or Op.Multiply or Op.Divide or Op.New && StartsWithDigit(expr.Args[0]);

    private static Html Applied(string name) => Language.BuiltIns.Names.Contains(name) ? Of($"<mi>{name}</mi>") : Name(name);

    private static Html Call(Function function, Expr argument) =>
        function.Series is not null ? Of($"<mtext>{function.Name}</mtext>")
        : function == Function.Sqrt ? Of($"<msqrt>{Row(argument)}</msqrt>")
        : function == Function.Abs ? Fenced(Row(argument), IsTall(argument), "|", "|")
        : function == Function.Floor ? Fenced(Row(argument), IsTall(argument), "⌊", "⌋")
        : function == Function.Exp && !IsTall(argument) && argument.TreeSize < 12
            ? Of($"<msup><mi mathvariant=\"normal\">e</mi>{Row(argument)}</msup>")
        : Of($"<mi>{function.Name}</mi>{Arguments(argument)}");

    // Indices go below. Ages, arguments and a delayed time go in brackets, the time first.
    private static Html Read(Expr read, Expr? time = null)
    {
        Symbol symbol = read.Symbol;
        if (symbol.Name.StartsWith("file(", StringComparison.Ordinal) || symbol.Name.StartsWith('['))
            return Of($"<mtext>{symbol.Name}</mtext>");
        Expr[] arguments = [.. time is null ? [] : new[] { time }, .. read.Args[symbol.Shape.Length..]];
        Html name =
            symbol.Shape.Length == 0 && arguments.Length > 0
                ? Applied(symbol.Name)
                : Name(symbol.Name, read.Subscripts.Select(Row));
        return arguments.Length == 0 ? name : Join(name, Arguments(arguments));
    }

    private static Html Number(string text) =>
        text.StartsWith('-') ? Join(Operator("-"), Number(text[1..]))
        : text is "inf" or "pi" ? Of($"<mi>{(text == "pi" ? "π" : "∞")}</mi>")
        : text.Split('e', 'E') is [var digits, var exponent]
            ? Of(
                $"{(digits == "1" ? default : Of($"<mn>{digits}</mn><mo>×</mo>"))}<msup><mn>10</mn><mn>{exponent.TrimStart('+').Replace('-', '−')}</mn></msup>"
            )
        : Of($"<mn>{text}</mn>");

    public static Html Number(double value) => Math(Number(Phrases.Number(value).Replace("Infinity", "inf")));
}
