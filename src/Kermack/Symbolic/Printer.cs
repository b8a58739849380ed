using System.Text;
using Kermack.Text;

namespace Kermack.Symbolic;

/// <summary>Writes an expression in the model language, with no more brackets than it needs.</summary>
internal sealed class Printer(char times, Predicate<Variable>? isDeclared = null)
{
    private const int Longest = 4000;
    private readonly StringBuilder text = new();

    private bool putsSubjectFirst;

    private enum Level
    {
        Or,
        And,
        Not,
        Comparison,
        Sum,
        Product,
        Sign,
        Power,
        Atom,
    }

    public static string Print(Expr expr, char times = '*')
    {
        var printer = new Printer(times);
        printer.Write(expr, Level.Or);
        return printer.text.Length > Longest ? printer.text.ToString(0, Longest) + "..." : printer.text.ToString();
    }

    /// <summary>However long it is, with declared indices in the short form of a sum.</summary>
    public static string PrintWhole(Expr expr, Predicate<Variable> isDeclared)
    {
        var printer = new Printer('*', isDeclared);
        printer.Write(expr, Level.Or);
        return printer.text.ToString();
    }

    /// <summary>However long it is, and with x > 1 in place of 1 &lt; x.</summary>
    public static string PrintForReading(Expr expr, bool asTerm)
    {
        var printer = new Printer('*', _ => false) { putsSubjectFirst = true };
        printer.Write(expr, asTerm ? Level.Sum : Level.Or);
        return printer.text.ToString();
    }

    private static Level LevelOf(Expr expr) =>
        expr.Op switch
        {
            Op.Or => Level.Or,
            Op.And => Level.And,
            Op.Not => Level.Not,
            Op.Less or Op.LessOrEqual or Op.Equal => Level.Comparison,
            Op.Add => Level.Sum,
            Op.Multiply or Op.Divide or Op.Negate => Level.Product,
            Op.Number when expr.Value < 0 => Level.Product,
            Op.Power => Level.Power,
            _ => Level.Atom,
        };

    private void Write(Expr expr, Level needed)
    {
        if (text.Length > Longest && isDeclared is null)
            return;
        bool bracketed = LevelOf(expr) < needed;
        text.Append(bracketed ? "(" : "");
        WriteBare(expr);
        text.Append(bracketed ? ")" : "");
    }

    private void WriteBare(Expr expr)
    {
        Expr[] a = expr.Args;
        switch (expr.Op)
        {
            case Op.Number:
                text.Append(
                    expr.Digits
                        ?? (
                            Math.Abs(expr.Value) == Math.PI
                                ? (expr.Value < 0 ? "-pi" : "pi")
                                : Phrases.Exact(expr.Value).Replace("Infinity", "inf")
                        )
                );
                break;
            case Op.Time:
                text.Append('t');
                break;
            case Op.Variable:
                text.Append(expr.Variable.Name);
                break;
            case Op.Add:
                WriteSum(a);
                break;
            case Op.Negate:
                text.Append('-');
                Write(a[0], Level.Product);
                break;
            case Op.Multiply:
                WriteProduct(a);
                break;
            case Op.Divide:
                Infix(a, "/", Level.Product, Level.Sign);
                break;
            case Op.Power:
                Infix(a, "^", Level.Atom, Level.Power);
                break;
            case Op.Less
            or Op.LessOrEqual when putsSubjectFirst && (a[0].IsConstant && !a[0].Has(Traits.Definition) || a[1].Op == Op.Time):
                Infix([a[1], a[0]], expr.Op == Op.Less ? " > " : " >= ", Level.Sum, Level.Sum);
                break;
            case Op.Less:
                Infix(a, " < ", Level.Sum, Level.Sum);
                break;
            case Op.LessOrEqual:
                Infix(a, " <= ", Level.Sum, Level.Sum);
                break;
            case Op.Equal:
                Infix(a, " == ", Level.Sum, Level.Sum);
                break;
            case Op.And:
                Infix(a, " and ", Level.And, Level.And);
                break;
            case Op.Or:
                Infix(a, " or ", Level.Or, Level.Or);
                break;
            case Op.Not:
                text.Append("not ");
                Write(a[0], Level.Not);
                break;
            case Op.Call when expr.Function.Series is not null && a[0].Op == Op.Time:
                text.Append(expr.Function.Name);
                break;
            case Op.Call:
                List(expr.Function.Name + "(", a, ")");
                break;
            case Op.Min or Op.Max or Op.If or Op.New:
                List(expr.Op.ToString().ToLowerInvariant() + "(", a, ")");
                break;
            case Op.Alias:
                List(expr.Symbol.Name + "(", a[1..], ")");
                break;
            case Op.Pick:
                List("[", a[1..], "]");
                break;
            case Op.At:
                Write(a[0], Level.Atom);
                List("(", a[1..], ")");
                break;
            case Op.Sum or Op.Integral:
                WriteBinder(expr);
                break;
            default:
                WriteRead(expr);
                break;
        }
    }

    private void WriteSum(Expr[] terms)
    {
        Write(terms[0], Level.Sum);
        foreach (Expr term in terms[1..])
        {
            bool subtracted = term.Op == Op.Negate || term is { Op: Op.Number, Value: < 0 };
            text.Append(subtracted ? " - " : " + ");
            Write(subtracted ? -term : term, subtracted ? Level.Product : Level.Sum);
        }
    }

    private void WriteProduct(Expr[] factors)
    {
        Write(factors[0], Level.Product);
        foreach (Expr factor in factors[1..])
        {
            text.Append(times);
            Write(factor, factor.Op is Op.Multiply or Op.Divide && factor.Args[0].Op != Op.Negate ? Level.Product : Level.Sign);
        }
    }

    private void WriteBinder(Expr expr)
    {
        Variable variable = expr.Variable;
        text.Append(expr.Op == Op.Sum ? "sum(" : "integral(").Append(variable.Name);
        bool isWhole = variable.Ages is { } ages
            ? expr.Low.Is(ages.Low) && expr.High.Is(ages.High)
            : isDeclared?.Invoke(variable) == true && expr.Low.Is(variable.Range.First) && expr.High.Is(variable.Range.Last);
        if (!isWhole)
        {
            text.Append(" in ");
            Infix(expr.Args, "..", Level.Sum, Level.Sum);
        }
        List(", ", [expr.Body], ")");
    }

    private void WriteRead(Expr expr)
    {
        List<Expr> subscripts = [.. expr.Subscripts];
        foreach (int axis in expr.Symbol.AgeAxes.Take(expr.Args.Length - subscripts.Count))
            subscripts.Insert(axis, expr.Args[subscripts.Count]);
        int rank = subscripts.Count;
        text.Append(expr.Symbol.Name);
        if (rank > 0)
            List("[", [.. subscripts], "]");
        if (expr.Args.Length > rank)
            List("(", expr.Args[rank..], ")");
    }

    private void Infix(Expr[] operands, string sign, Level left, Level right)
    {
        Write(operands[0], left);
        text.Append(sign);
        Write(operands[1], right);
    }

    private void List(string open, Expr[] items, string close)
    {
        for (int i = 0; i < items.Length; i++)
        {
            text.Append(i == 0 ? open : ", ");
            Write(items[i], Level.Or);
        }
        text.Append(close);
    }
}
