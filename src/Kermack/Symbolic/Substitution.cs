namespace Kermack.Symbolic;

/// <summary>Replaces variables and time, renaming a bound variable where it would capture one.</summary>
internal static class Substitution
{
    public static Expr Substitute(this Expr expr, Variable variable, Expr value) => expr.Substitute([variable], [value]);

    public static Expr Substitute(this Expr expr, Variable[] variables, Expr[] values) => Rewriter.Rewrite(expr, (node, rewriter) =>
        {
            if (!Array.Exists(variables, node.Uses))
                return node;
            if (node.Op == Op.Variable)
                return values[Array.IndexOf(variables, node.Variable)];
            if (
                !node.IsBinder
                || !(Array.IndexOf(variables, node.Variable) >= 0 || Array.Exists(values, value => value.Uses(node.Variable)))
            )
                return rewriter.Descend(node);

            Variable bound = node.Variable;
            while (Array.Exists(values, value => value.Uses(bound)) || (bound != node.Variable && node.Body.Uses(bound)))
                bound = bound.Twin;
            Expr body = node.Body.Substitute([node.Variable, .. variables], [Expr.Of(bound), .. values]);
            return Expr.Bind(node.Op, bound, rewriter.Apply(node.Low), rewriter.Apply(node.High), body, node.Place);
        });

    /// <summary>The value that the expression had at another time.</summary>
    public static Expr AtTime(this Expr expr, Expr time, Text.Place? place = null)
    {
        var moment = new Variable("t");
        Expr shifted = Rewriter.Rewrite(expr, (node, rewriter) => node.Op switch
            {
                Op.Time => Expr.Of(moment),
                Op.State => Expr.Read(Op.Past, node.Symbol, [.. node.Args, Expr.Of(moment)], place ?? node.Place),
                _ => node.IsConstant ? node : rewriter.Descend(node),
            });
        return shifted.Substitute(moment, time);
    }

    /// <summary>The expression along a solution that never changes.</summary>
    public static Expr WithoutDelays(this Expr expr) => Rewriter.Rewrite(expr, (node, rewriter) => node.Op == Op.Past
                ? Expr.Read(Op.State, node.Symbol, node.Subscripts, node.Place)
            : node.Has(Traits.Past) ? rewriter.Descend(node)
            : node);

    public static Expr WithoutMarks(this Expr expr) => Rewriter.Rewrite(expr, (node, rewriter) => node.Op == Op.New
                ? rewriter.Apply(node.Args[0])
            : node.Has(Traits.New) ? rewriter.Descend(node)
            : node);
}
