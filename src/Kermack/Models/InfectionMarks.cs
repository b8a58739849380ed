using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>Tells the new infections from all other terms: by the model's marks, or else by the rule for terms.</summary>
internal sealed class InfectionMarks
{
    private readonly Interpreter interpreter = new();
    private readonly bool[] isInfected;
    private readonly bool isMap;

    public InfectionMarks(CheckedModel model)
    {
        isInfected = new bool[model.StateCount];
        foreach (int state in model.Infected)
            isInfected[state] = true;
        (AreWritten, isMap) = (model.Equations.Have(Traits.New) || model.Boundaries.Have(Traits.New), model.Step is not null);
    }

    /// <summary>Whether the model has marks of its own.</summary>
    public bool AreWritten { get; }

    public static Expr Infections(Expr marked) =>
        Calculus.Tangent(node => node.Op == Op.New ? node.Args[0].WithoutMarks() : null).Apply(marked);

    public static Expr Others(Expr marked) =>
        Rewriter.Rewrite(marked, (node, rewriter) => node.Op == Op.New ? Expr.Zero : rewriter.Descend(node));

    public static bool HasMinusSign(Expr term) =>
        term.Op switch
        {
            Op.Number => term.Value < 0,
            Op.Negate => !HasMinusSign(term.Args[0]),
            Op.Multiply or Op.Divide => term.TreeSize < 1_000_000 && term.Args.Count(HasMinusSign) % 2 == 1,
            _ => false,
        };

    public bool IsInfected(Formula equation) => HasElement(equation.Read(Op.State), infected: true);

    /// <summary>The right side with its new infections marked, each of which is also told to <paramref name="take"/>.</summary>
    public Expr Apply(Formula equation, Action<Expr>? take = null)
    {
        if (!IsInfected(equation))
            return equation.Value.WithoutMarks();
        if (!AreWritten)
            return Mark(isMap ? WithEscapesJoined(equation.Value) : equation.Value, positive: true, take ?? (_ => { }));
        foreach (Expr mark in equation.Value.Nodes(node => node.Op != Op.New).FindAll(node => node.Op == Op.New))
            take?.Invoke(mark.Args[0]);
        return equation.Value;
    }

    /// <summary>Whether the expression reads a state that is infected, or one that is not.</summary>
    public bool Reads(Expr expr, bool infected) =>
        expr.Nodes().Exists(node => node.Op is Op.State or Op.Past && HasElement(node, infected));

    /// <summary>Whether some element that the read can stand for is infected, or some is not.</summary>
    public bool HasElement(Expr read, bool infected)
    {
        if (read.Symbol.Holds is not null)
            return false;
        bool found = false;
        interpreter.ForEach(Expr.Read(Op.State, read.Symbol, read.Subscripts).Free, () =>
            found |= interpreter.ElementOf(read) is var element and >= 0 && isInfected[read.Symbol.Offset + element] == infected
        );
        return found;
    }

    /// <summary>Whether a term multiplies out to a part that is free of the uninfected, as when the survivors share its bracket.</summary>
    public bool HoldsOthers(Expr term) =>
        !Reads(term, infected: false)
        || term.Op switch
        {
            Op.Multiply => Array.TrueForAll(term.Args, HoldsOthers),
            Op.Divide => HoldsOthers(term.Args[0]) && !Reads(term.Args[1], infected: false),
            Op.Add => term.Args.Where(part => !HasMinusSign(part)).ToList() is var gains
                && gains.Exists(HoldsOthers)
                && !gains.TrueForAll(HoldsOthers),
            _ => false,
        };

    // S - S*exp(-z) is one term: all the susceptibles, less those who escape.
    private Expr WithEscapesJoined(Expr value)
    {
        List<Expr> terms = value.Summands(),
            joined = terms.FindAll(term =>
                Reads(term, infected: false)
                && term.SplitFactors(factor => factor.Op is Op.State or Op.Past && HasElement(factor, infected: true)).Chosen.Is(1)
            );
        return joined.Exists(term => !HasMinusSign(term) && !Reads(term, infected: true)) && joined.Exists(HasMinusSign)
            ? Expr.Add([.. terms.Where(term => !joined.Contains(term)), Expr.New(Expr.Add(joined))])
            : value;
    }

    // Marks the summands that enter with a plus sign and hold an uninfected state.
    private Expr Mark(Expr expr, bool positive, Action<Expr> take)
    {
        if (!expr.Has(Traits.Solution))
            return expr;
        switch (expr.Op)
        {
            case Op.Add when expr.TreeSize < 10_000_000:
                return Expr.Add(expr.Args.Select(term => Mark(term, positive, take)));
            case Op.New:
                take(expr.Args[0]);
                return expr;
            case Op.Negate:
                return -Mark(expr.Args[0], !positive, take);
            case Op.Sum:
                return expr.Over(Mark(expr.Body, positive, term => take(expr.Over(term))));
            case Op.If or Op.Pick when !expr.Args[0].Has(Traits.Solution):
                return expr.With([expr.Args[0], .. expr.Args[1..].Select(branch => Mark(branch, positive, take))]);
        }
        if (positive == HasMinusSign(expr) || !Reads(expr, infected: false))
            return expr;
        take(positive ? expr : -expr);
        return Expr.New(expr);
    }
}
