using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Models;

/// <summary>Explains a NaN or an infinity by the innermost operation that made it. A read outside a series is thrown as bad input.</summary>
internal static class Undefined
{
    public static string? Explain(Expr expr, Interpreter interpreter)
    {
        double value = interpreter.Evaluate(expr);
        if (double.IsFinite(value))
            return null;
        string? cause = null;
        if (expr.Op == Op.Sum)
        {
            interpreter.ForEach([expr.Variable], () =>
                cause ??= interpreter.RangeOf(expr).Contains(interpreter.ValueOf(expr.Variable))
                    ? Explain(expr.Body, interpreter)
                    : null
            );
        }
        else if (expr.Op == Op.Integral)
        {
            foreach (Expr read in expr.Body.Nodes(node => node.Has(Traits.Series)).Where(SeriesReads.IsOne))
            {
                foreach (Expr end in expr.Args[..2])
                    SeriesReads.Require(read.Function.Of(read.Args[0].Substitute(expr.Variable, end)), interpreter);
            }
            return $"{Shortened(expr)} does not converge, or its integrand is undefined";
        }
        else
        {
            foreach (Expr part in PartsInUse(expr, interpreter))
                cause ??= Explain(part, interpreter);
        }
        if (cause is null && SeriesReads.IsOne(expr))
            SeriesReads.Require(expr, interpreter);
        return cause ?? Describe(expr, value, interpreter);
    }

    private static Expr[] PartsInUse(Expr expr, Interpreter interpreter) =>
        expr.Op switch
        {
            Op.If => [expr.Args[0], expr.Args[interpreter.Evaluate(expr.Args[0]) == 0 ? 2 : 1]],
            Op.Pick => interpreter.Evaluate(expr.Args[0]) is var at and >= 0 && at < expr.Args.Length - 1
                ? [expr.Args[1 + (int)at]]
                : [],
            Op.Alias => expr.Args[1..],
            _ => expr.Args,
        };

    private static string Describe(Expr expr, double value, Interpreter interpreter)
    {
        string Operand(int i) => Phrases.Number(interpreter.Evaluate(expr.Args[i]));
        string text =
            expr is { Op: Op.Parameter, Symbol.Naming: { } naming } && interpreter.ElementOf(expr) is var element and >= 0
                ? naming(element)
                : Shortened(expr);
        return expr.Op switch
        {
            Op.Divide when interpreter.Evaluate(expr.Args[1]) == 0 => $"{text} divides by zero",
            Op.Call => $"{text} is {expr.Function.Name}({Operand(0)})",
            Op.Power => $"{text} is ({Operand(0)})^{Operand(1)}",
            _ when expr.IsRead && interpreter.ElementOf(expr) < 0 => $"{text} lies outside the range of '{expr.Symbol.Name}'",
            Op.Past when interpreter.Evaluate(expr.When) > interpreter.Time =>
                $"{text} reads the future, at t = {Phrases.Number(interpreter.Evaluate(expr.When))}",
            Op.Past => $"{text} has no value at t = {Phrases.Number(interpreter.Evaluate(expr.When))}",
            _ => $"{text} is {(double.IsNaN(value) ? "undefined" : "infinite")}",
        };
    }

    private static string Shortened(Expr expr) => expr.ToString() is { Length: > 100 } text ? text[..97] + "..." : expr.ToString();
}
