namespace Kermack.Symbolic;

/// <summary>Applies a rule once to each distinct subexpression. The rule decides whether to descend.</summary>
internal sealed class Rewriter(Func<Expr, Rewriter, Expr> rule)
{
    private readonly Dictionary<Expr, Expr> done = [];

    public static Expr Rewrite(Expr expr, Func<Expr, Rewriter, Expr> rule) => new Rewriter(rule).Apply(expr);

    public Expr Apply(Expr expr)
    {
        if (!done.TryGetValue(expr, out Expr? result))
            done[expr] = result = rule(expr, this);
        return result;
    }

    public Expr Descend(Expr expr)
    {
        var args = new Expr[expr.Args.Length];
        bool changed = false;
        for (int i = 0; i < args.Length; i++)
        {
            args[i] = Apply(expr.Args[i]);
            changed |= !ReferenceEquals(args[i], expr.Args[i]);
        }
        return changed ? expr.With(args) : expr;
    }
}
