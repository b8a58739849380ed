using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>Splits the infected equations into new infections and all other terms.</summary>
internal sealed class InfectionTerms
{
    private readonly SteadyModel steady;
    private readonly Interpreter interpreter = new();
    private readonly CompiledField field;

    public InfectionTerms(SteadyModel steady)
    {
        this.steady = steady;
        Formula[] equations = Array.FindAll(steady.Model.Equations, formula => HasElement(formula.Read(Op.State), infected: true));
        AreMarked = steady.Model.Equations.Have(Traits.New);
        List<Formula> infections = [],
            others = [];
        foreach (Formula equation in equations)
        {
            void Take(Expr term) => Taken.Add($"{Left(equation)}': {term}");
            Expr marked = AreMarked ? equation.Value : Mark(equation.Value, positive: true, Take);
            if (AreMarked)
                marked.Nodes(node => node.Op != Op.New).FindAll(node => node.Op == Op.New).ForEach(mark => Take(mark.Args[0]));
            infections.Add(
                equation with
                {
                    Value = steady.AtRest(
                        Calculus.Tangent(node => node.Op == Op.New ? node.Args[0].WithoutMarks() : null).Apply(marked)
                    ),
                }
            );
            others.Add(
                equation with
                {
                    Value = steady.AtRest(
                        Rewriter.Rewrite(marked, (node, rewriter) => node.Op == Op.New ? Expr.Zero : rewriter.Descend(node))
                    ),
                }
            );
        }
        (Infections, Others) = ([.. infections], [.. others]);
        field = new CompiledField(
            Simplifier.Simplify([.. infections, .. others.Select(formula => formula.Shifted(steady.Size, formula.Value))]),
            steady.Size,
            2 * steady.Size
        );
    }

    public bool AreMarked { get; }

    public List<string> Taken { get; } = [];

    /// <summary>The two parts along a constant solution, with the parameters still named.</summary>
    public Formula[] Infections { get; }

    public Formula[] Others { get; }

    /// <summary>The Jacobians of the new infections and of minus the other terms: a row for each infected state, a column for each of those given.</summary>
    public (Matrix F, Matrix V) Linearise(double[] x, int[] columns)
    {
        Matrix slopes = field.Slopes(x, columns);
        int[] infected = steady.Model.Infected,
            all = [.. Enumerable.Range(0, columns.Length)];
        Matrix v = slopes.Part(all, Array.ConvertAll(infected, state => state + steady.Size)).Transposed();
        for (int k = 0; k < v.Values.Length; k++)
            v.Values[k] = 0 - v.Values[k];
        return (slopes.Part(all, infected).Transposed(), v);
    }

    private static string Left(Formula equation) => equation.Read(Op.State).ToString();

    // Marks the summands that enter with a plus sign and hold an uninfected state.
    private Expr Mark(Expr expr, bool positive, Action<Expr> take)
    {
        if (!expr.Has(Traits.Solution))
            return expr;
        switch (expr.Op)
        {
            case Op.Add when expr.TreeSize < 10_000_000:
                return Expr.Add(expr.Args.Select(term => Mark(term, positive, take)));
            case Op.Negate:
                return -Mark(expr.Args[0], !positive, take);
            case Op.Sum:
                return expr.Over(Mark(expr.Body, positive, term => take(expr.Over(term))));
            case Op.If or Op.Pick when !expr.Args[0].Has(Traits.Solution):
                return expr.With([expr.Args[0], .. expr.Args[1..].Select(branch => Mark(branch, positive, take))]);
        }
        if (
            positive == HasMinusSign(expr)
            || !expr.Nodes().Exists(node => node.Op is Op.State or Op.Past && HasElement(node, infected: false))
        )
            return expr;
        take(positive ? expr : -expr);
        return Expr.New(expr);
    }

    private static bool HasMinusSign(Expr term) =>
        term.Op switch
        {
            Op.Number => term.Value < 0,
            Op.Negate => !HasMinusSign(term.Args[0]),
            Op.Multiply or Op.Divide => term.TreeSize < 1_000_000 && term.Args.Count(HasMinusSign) % 2 == 1,
            _ => false,
        };

    private bool HasElement(Expr read, bool infected)
    {
        bool found = false;
        interpreter.ForEach(Expr.Read(Op.State, read.Symbol, read.Subscripts).Free, () =>
            found |=
                interpreter.ElementOf(read) is var element and >= 0 && steady.IsInfected[read.Symbol.Offset + element] == infected
        );
        return found;
    }
}
