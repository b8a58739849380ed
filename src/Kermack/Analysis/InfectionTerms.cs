using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>Splits the infected equations into new infections and all other terms.</summary>
internal sealed class InfectionTerms
{
    private readonly SteadyModel steady;
    private readonly CompiledField field;

    public InfectionTerms(SteadyModel steady)
    {
        this.steady = steady;
        var marks = new InfectionMarks(steady.Model);
        AreMarked = marks.AreWritten;
        List<Formula> infections = [],
            others = [];
        foreach (Formula equation in steady.Model.Equations.Where(marks.IsInfected))
        {
            Expr marked = marks.Apply(equation, term =>
            {
                Taken.Add(Describe(equation, steady.Model.Step, term));
                MayHoldSurvivors |= steady.Model.Step is not null && !AreMarked && marks.HoldsOthers(term);
            });
            Formula rest = equation with { Value = InfectionMarks.Others(marked) };
            infections.Add(equation with { Value = steady.AtRest(InfectionMarks.Infections(marked)) });
            others.Add(equation with { Value = steady.AtRest((steady.Model.Step is null ? rest : Increment.Of(rest)).Value) });
        }
        (Infections, Others) = ([.. infections], [.. others]);
        field = new CompiledField(
            Simplifier.Simplify([.. infections, .. others.Select(formula => formula.Shifted(steady.Size, formula.Value))]),
            steady.Size,
            2 * steady.Size
        );
    }

    public bool AreMarked { get; }

    /// <summary>Whether a map's term that was taken as new infections also has a part without any uninfected state.</summary>
    public bool MayHoldSurvivors { get; private set; }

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

    /// <summary>A reaction's rate often has its compartment as a factor, which its equation divides by again.</summary>
    public static string Describe(Formula equation, MapStep? step, Expr term) =>
        $"{Left(equation, step)}: {(term is { Op: Op.Divide, Args: [{ Op: Op.Multiply, Args: [var size, .. var rest] }, var by] } && size.Equals(by) ? Expr.Multiply(rest) : term)}";

    public static string Left(Formula equation, MapStep? step) =>
        equation.Read(Op.State) + (step is null ? "'" : $"({Expr.Time + step.Written})");
}
