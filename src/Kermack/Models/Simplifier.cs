using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>Prepares expressions for numerical work: constants become numbers, marks go, and sums are factored.</summary>
internal sealed class Simplifier
{
    private readonly Interpreter interpreter = new();
    private readonly Rewriter folding,
        factoring = Factoring.Create();

    public Simplifier() => folding = new Rewriter(Fold);

    public static Formula[] Simplify(IEnumerable<Formula> formulas) => formulas.Map(new Simplifier().Simplify);

    public Expr Simplify(Expr expr) => folding.Apply(factoring.Apply(folding.Apply(expr)));

    private Expr Fold(Expr node, Rewriter rewriter)
    {
        if (node.IsConstant && node.Free.Length == 0)
            return Expr.Number(interpreter.Evaluate(node));
        return node.Op is Op.New or Op.Alias ? rewriter.Apply(node.Args[0]) : rewriter.Descend(node);
    }
}
