using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>Recognises a kernel's integral as a product of powers of its parameters, such as 1 for a density or h^2/2 for a triangle.</summary>
internal static class KernelMass
{
    /// <summary>The powers are read off by scaling each parameter, and confirmed with all of them changed. Null if they are not whole.</summary>
    public static Expr? AsMonomial(Expr integral)
    {
        List<Expr> parameters = integral.Nodes().FindAll(node => node.Op == Op.Parameter);
        if (!integral.IsConstant || parameters.Exists(parameter => parameter.Free.Length > 0))
            return null;
        var interpreter = new Interpreter();
        double Scaled(Expr expr, Func<int, double> factor) =>
            interpreter.Evaluate(
                Rewriter.Rewrite(expr, (node, rewriter) =>
                    node.Op == Op.Parameter
                        ? Expr.Number(interpreter.Evaluate(node) * factor(parameters.IndexOf(node)))
                        : rewriter.Descend(node)
                )
            );

        double value = interpreter.Evaluate(integral);
        Expr powers = Expr.Multiply(
            parameters.Select(
                (parameter, k) =>
                    Expr.Power(
                        parameter,
                        Expr.Number(Math.Round(Math.Log(Scaled(integral, other => other == k ? 1.25 : 1) / value, 1.25)))
                    )
            )
        );
        double coefficient = value / interpreter.Evaluate(powers),
            simple = Math.Round(coefficient * 720) / 720;
        static double Arbitrary(int k) => 1.1 + 0.07 * Math.Sin(k + 1);
        return
            Math.Abs(coefficient / simple - 1) < 1e-10
            && Math.Abs(Scaled(integral, Arbitrary) / (simple * Scaled(powers, Arbitrary)) - 1) < 1e-10
            ? Expr.Number(simple) * powers
            : null;
    }
}
