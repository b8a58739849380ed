using System.Numerics;

namespace Kermack.Symbolic;

/// <summary>A bound on exact algebra, which can grow without limit. It counts work, not time, so results do not depend on the machine.</summary>
internal sealed class AlgebraBudget(long allowance)
{
    public void Spend(long work)
    {
        if ((allowance -= work) < 0)
            throw new AlgebraTooHardException();
    }
}

/// <summary>Exact algebra ran past its budget, or met what it cannot handle. The caller falls back on numbers.</summary>
internal sealed class AlgebraTooHardException : Exception;

/// <summary>Character k of <paramref name="Exponents"/> is the power of variable k, with no zeros at the end, so that ordinal order is lexicographic.</summary>
internal sealed record Term(string Exponents, BigInteger Coefficient)
{
    public int DegreeIn(int variable) => variable < Exponents.Length ? Exponents[variable] : 0;
}

/// <summary>A polynomial with whole coefficients in numbered variables. Its terms fall in lexicographic order.</summary>
internal sealed class Polynomial
{
    private const int HighestDegree = 200;

    private Polynomial(AlgebraBudget budget, Term[] terms) => (Budget, Terms) = (budget, terms);

    public AlgebraBudget Budget { get; }

    public Term[] Terms { get; }

    public bool IsZero => Terms.Length == 0;

    public bool IsConstant => IsZero || Terms[0].Exponents.Length == 0;

    /// <summary>Whether it has no zero where all variables are positive, because its terms share a sign.</summary>
    public bool IsDefinite => !IsZero && Array.TrueForAll(Terms, term => term.Coefficient.Sign == Terms[0].Coefficient.Sign);

    public List<int> Variables
    {
        get
        {
            List<int> variables = [];
            for (int variable = 0; Array.Exists(Terms, term => variable < term.Exponents.Length); variable++)
            {
                if (DegreeIn(variable) > 0)
                    variables.Add(variable);
            }
            return variables;
        }
    }

    public static Polynomial operator +(Polynomial a, Polynomial b) => Collect(a.Budget, [.. a.Terms, .. b.Terms]);

    public static Polynomial operator -(Polynomial a) =>
        new(a.Budget, Array.ConvertAll(a.Terms, term => term with { Coefficient = -term.Coefficient }));

    public static Polynomial operator -(Polynomial a, Polynomial b) => a + -b;

    public static Polynomial operator *(Polynomial a, Polynomial b)
    {
        a.Budget.Spend((long)a.Terms.Length * b.Terms.Length);
        List<Term> products = [];
        foreach (Term x in a.Terms)
        {
            foreach (Term y in b.Terms)
                products.Add(new Term(Combine(x.Exponents, y.Exponents, 1)!, x.Coefficient * y.Coefficient));
        }
        return Collect(a.Budget, products);
    }

    public static Polynomial Constant(AlgebraBudget budget, BigInteger value) =>
        new(budget, value.IsZero ? [] : [new Term("", value)]);

    public static Polynomial Variable(AlgebraBudget budget, int variable, int power = 1) =>
        new(budget, [new Term(PowerOf(variable, power), 1)]);

    public int DegreeIn(int variable)
    {
        int degree = 0;
        foreach (Term term in Terms)
            degree = Math.Max(degree, term.DegreeIn(variable));
        return degree;
    }

    /// <summary>The factor of variable^power. With power 0 this sets the variable to zero.</summary>
    public Polynomial Coefficient(int variable, int power) =>
        new(
            Budget,
            Array.ConvertAll(Array.FindAll(Terms, term => term.DegreeIn(variable) == power), term =>
                term with
                {
                    Exponents = Combine(term.Exponents, PowerOf(variable, power), -1)!,
                }
            )
        );

    public Polynomial Leading(int variable) => Coefficient(variable, DegreeIn(variable));

    public Polynomial Derivative(int variable) =>
        new(
            Budget,
            Array.ConvertAll(Array.FindAll(Terms, term => term.DegreeIn(variable) > 0), term => new Term(
                Combine(term.Exponents, PowerOf(variable, 1), -1)!,
                term.Coefficient * term.DegreeIn(variable)
            ))
        );

    /// <summary>The quotient, or null if the division leaves a remainder.</summary>
    public Polynomial? DividedBy(Polynomial divisor)
    {
        List<Term> quotient = [];
        for (Polynomial rest = this; !rest.IsZero; rest -= new Polynomial(Budget, [quotient[^1]]) * divisor)
        {
            BigInteger coefficient = BigInteger.DivRem(
                rest.Terms[0].Coefficient,
                divisor.Terms[0].Coefficient,
                out BigInteger remainder
            );
            if (!remainder.IsZero || Combine(rest.Terms[0].Exponents, divisor.Terms[0].Exponents, -1) is not { } exponents)
                return null;
            quotient.Add(new Term(exponents, coefficient));
        }
        return new Polynomial(Budget, [.. quotient]);
    }

    /// <summary>The remainder of a multiple of this by the divisor, both seen as polynomials in one variable.</summary>
    public Polynomial PseudoRemainder(Polynomial divisor, int variable)
    {
        (Polynomial rest, Polynomial leading, int degree) = (this, divisor.Leading(variable), divisor.DegreeIn(variable));
        while (!rest.IsZero && rest.DegreeIn(variable) >= degree)
            rest = leading * rest - rest.Leading(variable) * Variable(Budget, variable, rest.DegreeIn(variable) - degree) * divisor;
        return rest;
    }

    public bool IsSameAs(Polynomial other) => Terms.SequenceEqual(other.Terms);

    private static string PowerOf(int variable, int power) => power == 0 ? "" : new string('\0', variable) + (char)power;

    private static string? Combine(string a, string b, int sign)
    {
        char[] sum = new char[Math.Max(a.Length, b.Length)];
        for (int k = 0; k < sum.Length; k++)
        {
            int power = (k < a.Length ? a[k] : 0) + sign * (k < b.Length ? b[k] : 0);
            if (power < 0)
                return null;
            sum[k] = power <= HighestDegree ? (char)power : throw new AlgebraTooHardException();
        }
        return new string(sum).TrimEnd('\0');
    }

    private static Polynomial Collect(AlgebraBudget budget, List<Term> terms)
    {
        terms.Sort((x, y) => string.CompareOrdinal(y.Exponents, x.Exponents));
        List<Term> merged = [];
        long work = 1;
        foreach (Term term in terms)
        {
            work += 1 + term.Coefficient.GetBitLength() / 256;
            if (merged.Count > 0 && merged[^1].Exponents == term.Exponents)
                merged[^1] = term with { Coefficient = merged[^1].Coefficient + term.Coefficient };
            else
                merged.Add(term);
        }
        budget.Spend(work);
        merged.RemoveAll(term => term.Coefficient.IsZero);
        return new Polynomial(budget, [.. merged]);
    }
}
