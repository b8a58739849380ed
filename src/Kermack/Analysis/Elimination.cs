using System.Globalization;
using System.Numerics;
using Fractions;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>
/// Finds every isolated non-negative solution of a small rational system in exact arithmetic. Each state is either zero
/// or positive; within each such case, unknowns are eliminated one at a time by pseudo-division, with a further case
/// wherever a leading coefficient may vanish (Wu's method). It may also return points of a continuum.
/// </summary>
internal sealed class Elimination
{
    private const int MostUnknowns = 14,
        HighestDegree = 14;
    private const long Allowance = 1_500_000;
    private readonly AlgebraBudget budget = new(Allowance);
    private readonly List<Fraction[]> solutions = [];
    private readonly int count;

    private Elimination(SteadyProblem problem)
    {
        count = problem.States.Length;
        var interpreter = new Interpreter();
        RationalForm form = null!;
        form = new RationalForm(budget, part =>
        {
            if (part.IsConstant)
                return Expr.Number(interpreter.Evaluate(part));
            return part.Op != Op.State ? throw new AlgebraTooHardException()
                : form.Atoms.Contains(part) ? part
                : Expr.Zero;
        });
        form.Atoms.AddRange(problem.States.Select(state => ScalarForms.Read(problem.Steady.Model, state)));

        var rates = new ElementFormulas(problem.Steady.Steady, problem.Steady.Size);
        var stocks = new ElementFormulas(problem.Balance.Stocks, problem.Steady.Size);
        List<Rational> equations =
        [
            .. problem.IndependentEquations(problem.States).Select(state => form.From(ScalarForms.Of(rates, state, budget))),
        ];
        foreach (Total total in problem.Totals)
        {
            equations.Add(
                Enumerable
                    .Range(0, total.Weights.Length)
                    .Where(state => total.Weights[state] != 0)
                    .Aggregate(Rational.Of(budget, -total.Value), (sum, state) =>
                        sum
                        + Rational.Of(budget, total.Weights[state], slack: 1e-13) * form.From(ScalarForms.Of(stocks, state, budget))
                    )
            );
        }
        ChooseSigns(
            equations.ConvertAll(equation => equation.Numerator),
            equations.ConvertAll(equation => equation.Denominator),
            [],
            0
        );
    }

    /// <summary>Null if the system is too large or not rational.</summary>
    public static List<SteadyState>? TrySolve(SteadyProblem problem)
    {
        if (problem.States.Length > MostUnknowns)
            return null;
        try
        {
            List<Fraction[]> distinct = [];
            foreach (Fraction[] solution in new Elimination(problem).solutions)
            {
                if (
                    !distinct.Exists(other =>
                        Enumerable.Range(0, other.Length).All(k => PositiveRoots.IsNegligible(other[k] - solution[k], other[k]))
                    )
                )
                    distinct.Add(solution);
            }
            // Cancelling a factor can leave a solution at which the equations as written are 0/0.
            List<SteadyState> found = distinct.ConvertAll(solution => new SteadyState(InDoubles(solution, problem)));
            found.RemoveAll(state =>
                problem.Balance.Field.At(state.Values) is var rates && Array.Exists(problem.States, k => !double.IsFinite(rates[k]))
            );
            return found.TrueForAll(state => problem.IsSolvedBy(state.Values)) ? found : null;
        }
        catch (AlgebraTooHardException)
        {
            return null;
        }
    }

    private static double[] InDoubles(Fraction[] solution, SteadyProblem problem)
    {
        double[] x = new double[problem.Steady.Size];
        for (int k = 0; k < solution.Length; k++)
        {
            // Numerator and denominator may each be too large for a double.
            (BigInteger above, BigInteger below) = (solution[k].Numerator, solution[k].Denominator);
            int shift = (int)(below.GetBitLength() - above.GetBitLength()) + 100;
            double value = x[problem.States[k]] = Math.ScaleB(
                double.Parse(((above << shift) / below).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
                -shift
            );
            if (!above.IsZero && !double.IsNormal(value))
                throw new AlgebraTooHardException();
        }
        return x;
    }

    // Zero if it vanishes to the accuracy of the roots.
    private static Fraction ValueOf(Polynomial p, Fraction[] point)
    {
        Fraction sum = Fraction.Zero,
            size = Fraction.Zero;
        foreach (Term term in p.Terms)
        {
            Fraction value = term.Coefficient;
            for (int k = 0; k < term.Exponents.Length; k++)
                value = term.Exponents[k] == 0 ? value : value * Fraction.Pow(point[k], term.Exponents[k]);
            (sum, size) = (sum + value, size + Fraction.Abs(value));
            p.Budget.Spend(1 + value.Denominator.GetBitLength() / 20);
        }
        return PositiveRoots.IsNegligible(sum, size) ? Fraction.Zero : sum;
    }

    private void ChooseSigns(List<Polynomial> equations, List<Polynomial> denominators, List<int> positive, int next)
    {
        // Terms of one sign cannot cancel, and one of them has only positive states.
        if (
            denominators.Exists(p => p.IsZero)
            || equations.Exists(p => p.IsDefinite && Array.Exists(p.Terms, term => term.Exponents.Length <= next))
        )
            return;
        if (next == count)
        {
            solutions.AddRange(Solve(equations, denominators, positive).OfType<Fraction[]>());
            return;
        }
        budget.Spend(20);
        ChooseSigns(
            equations.ConvertAll(p => p.Coefficient(next, 0)),
            denominators.ConvertAll(p => p.Coefficient(next, 0)),
            positive,
            next + 1
        );
        ChooseSigns(equations, denominators, [.. positive, next], next + 1);
    }

    // The solutions with all unknowns positive and no excluded polynomial zero. Null stands for a family of them.
    private List<Fraction[]?> Solve(List<Polynomial> equations, List<Polynomial> excluded, List<int> unknowns)
    {
        List<Polynomial> reduced = [];
        List<Polynomial> known = [.. excluded.SelectMany(PolynomialFactors.Of)];
        for (int k = 0; k < equations.Count; k++)
        {
            if (equations[k].IsZero)
                continue;
            List<Polynomial> factors = [];
            foreach (Polynomial factor in equations[k].IsDefinite ? [] : PolynomialFactors.Of(equations[k]))
            {
                if (!factor.IsDefinite && !known.Exists(factor.IsSameAs) && !factors.Exists(factor.IsSameAs))
                    factors.Add(factor);
            }
            if (factors.Count != 1)
                return
                [
                    .. factors.SelectMany(
                        (factor, i) => Solve([.. reduced, factor, .. equations[(k + 1)..]], [.. known, .. factors[..i]], unknowns)
                    ),
                ];
            reduced.Add(factors[0]);
        }
        known.RemoveAll(factor => factor.IsDefinite);
        if (reduced.Count > 0)
            return Eliminate(reduced, known, unknowns);
        var origin = new Fraction[count];
        for (int k = 0; k < count; k++)
            origin[k] = Fraction.Zero;
        return [unknowns.Count > 0 ? null : origin];
    }

    private List<Fraction[]?> Eliminate(List<Polynomial> equations, List<Polynomial> excluded, List<int> unknowns)
    {
        (Polynomial pivot, int x) = ChoosePivot(equations);
        (Polynomial leading, int degree) = (pivot.Leading(x), pivot.DegreeIn(x));
        List<Polynomial> others = equations.FindAll(other => other != pivot);
        List<Fraction[]?> found = leading.IsDefinite
            ? []
            : Solve([leading, pivot - leading * Polynomial.Variable(budget, x, degree), .. others], excluded, unknowns);

        others = others.ConvertAll(other => other.PseudoRemainder(pivot, x));
        if (others.Exists(other => other.DegreeIn(x) > 0))
            return [.. found, .. Solve([pivot, .. others], [.. excluded, leading], unknowns)];
        if (degree > HighestDegree)
            throw new AlgebraTooHardException();

        List<Polynomial> stillExcluded =
        [
            leading,
            .. excluded.Select(p => p.PseudoRemainder(pivot, x)).Where(p => p.DegreeIn(x) == 0),
            .. degree == 1 ? [pivot.Coefficient(x, 0)] : Array.Empty<Polynomial>(),
        ];
        foreach (
            Fraction[]? point in stillExcluded.Exists(p => p.IsZero)
                ? []
                : Solve(others, stillExcluded, unknowns.FindAll(unknown => unknown != x))
        )
        {
            // Over a family, a linear equation gives a family; one of higher degree might have isolated real points.
            if (point is null)
                found.Add(degree == 1 ? null : throw new AlgebraTooHardException());
            else if (!ValueOf(leading, point).IsZero)
                found.AddRange(Extend(point, pivot, x).Where(extended => excluded.TrueForAll(p => !ValueOf(p, extended).IsZero)));
        }
        return found;
    }

    private IEnumerable<Fraction[]> Extend(Fraction[] point, Polynomial pivot, int x)
    {
        int degree = pivot.DegreeIn(x);
        budget.Spend(degree == 1 ? 0 : 200L * degree * degree);
        List<Fraction> coefficients = [];
        for (int power = 0; power <= degree; power++)
            coefficients.Add(ValueOf(pivot.Coefficient(x, power), point));
        foreach (Fraction root in PositiveRoots.Of(coefficients))
        {
            var extended = (Fraction[])point.Clone();
            extended[x] = root;
            yield return extended;
        }
    }

    // Low degree first, then the substitution that makes the other equations grow least.
    private static (Polynomial Pivot, int Unknown) ChoosePivot(List<Polynomial> equations)
    {
        (Polynomial pivot, int unknown, double least) = (equations[0], 0, double.PositiveInfinity);
        foreach (Polynomial equation in equations)
        {
            foreach (int x in equation.Variables)
            {
                Polynomial leading = equation.Leading(x);
                double uses = equations.Sum(other => other == equation ? 0 : other.DegreeIn(x));
                double cost =
                    1e9 * equation.DegreeIn(x)
                    + (0.1 + uses)
                        * equation.Terms.Length
                        * leading.Terms.Length
                        * (
                            leading.IsConstant ? 1
                            : leading.IsDefinite ? 4
                            : 16
                        );
                if (cost < least)
                    (pivot, unknown, least) = (equation, x, cost);
            }
        }
        return (pivot, unknown);
    }
}
