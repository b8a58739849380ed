using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Exchange.Sbml;

/// <summary>Evaluates what does not change. SBML lets it be infinite or undefined, which a parameter of ours may not be.</summary>
internal sealed class SbmlConstants
{
    private readonly Dictionary<Quantity, double> values = [];
    private readonly Interpreter interpreter = new();
    private readonly Rewriter numbers;

    /// <param name="model">Has the quantities.</param>
    /// <param name="atStart">Gives a quantity's formula at the start, in terms of constants.</param>
    public SbmlConstants(SbmlModel model, Func<Quantity, Expr> atStart)
    {
        // What is defined through itself is left for the binder to report.
        double ValueOf(Quantity own) => values.TryAdd(own, 1) ? values[own] = Value(atStart(own)) : values[own];
        numbers = new Rewriter(
            (node, rewriter) =>
                node.Op != Op.Definition ? rewriter.Descend(node)
                : model.ReadBy(node) is { } own ? Expr.Number(ValueOf(own))
                : model.Functions.Expanded(node) is { } body ? rewriter.Apply(body)
                : Expr.Number(BuiltIn(node.Symbol.Name, Value(node.Args[0])))
        );
    }

    public double Value(Expr constant) => interpreter.Evaluate(numbers.Apply(constant));

    private static double BuiltIn(string name, double x) =>
        name switch
        {
            "ceil" => Math.Ceiling(x),
            "log10" => Math.Log10(x),
            "asinh" => Math.Asinh(x),
            "acosh" => Math.Acosh(x),
            "atanh" => Math.Atanh(x),
            "factorial" => Math.Exp(Function.LogGamma.Apply(x + 1)),
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };
}
