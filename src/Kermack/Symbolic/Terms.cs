namespace Kermack.Symbolic;

/// <summary>Sums seen as lists of terms, and products as lists of factors.</summary>
internal static class Terms
{
    // Sharing can make the flat list exponentially long; past this size the rest stays grouped.
    private const int MostParts = 100_000;

    /// <summary>The summands, with brackets removed and each subtracted one negated.</summary>
    public static List<Expr> Summands(this Expr expr)
    {
        List<Expr> terms = [];
        Collect(expr, false);
        return terms;

        void Collect(Expr node, bool negated)
        {
            if (node.Op == Op.Negate)
                Collect(node.Args[0], !negated);
            else if (node.Op == Op.Add && terms.Count < MostParts)
                Array.ForEach(node.Args, term => Collect(term, negated));
            else
                terms.Add(negated ? -node : node);
        }
    }

    /// <summary>The same sum without the pairs of terms that cancel, so that t - (t - tau) becomes tau.</summary>
    public static Expr Cancelled(this Expr expr)
    {
        List<Expr> kept = [];
        foreach (Expr term in expr.Summands())
        {
            if (!kept.Remove(-term))
                kept.Add(term);
        }
        return Expr.Add(kept);
    }

    /// <summary>How long ago a delayed state is read.</summary>
    public static Expr Lag(this Expr past) => (Expr.Time - past.When).Cancelled();

    /// <summary>The product of the factors that <paramref name="belongs"/> accepts, and that of the others, with the sign.</summary>
    public static (Expr Chosen, Expr Others) SplitFactors(this Expr expr, Func<Expr, bool> belongs)
    {
        List<Expr> chosenAbove = [],
            chosenBelow = [],
            above = [],
            below = [];
        bool negated = false;
        int count = 0;
        Collect(expr, false);
        Expr others = Expr.Multiply(above) / Expr.Multiply(below);
        return (Expr.Multiply(chosenAbove) / Expr.Multiply(chosenBelow), negated ? -others : others);

        void Collect(Expr node, bool inverted)
        {
            switch (++count < MostParts ? node.Op : Op.Number)
            {
                case Op.Negate:
                    negated = !negated;
                    Collect(node.Args[0], inverted);
                    break;
                case Op.Multiply:
                    Array.ForEach(node.Args, factor => Collect(factor, inverted));
                    break;
                case Op.Divide:
                    Collect(node.Args[0], inverted);
                    Collect(node.Args[1], !inverted);
                    break;
                default:
                    (belongs(node) ? (inverted ? chosenBelow : chosenAbove) : (inverted ? below : above)).Add(node);
                    break;
            }
        }
    }
}
