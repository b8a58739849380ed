using System.Numerics;

namespace Kermack.Symbolic;

/// <summary>Greatest common divisors by primitive remainder sequences (Knuth, Seminumerical Algorithms, section 4.6.1), and the factors that they reveal.</summary>
internal static class PolynomialFactors
{
    /// <summary>Its leading coefficient is positive.</summary>
    public static Polynomial Gcd(Polynomial a, Polynomial b)
    {
        if (a.IsZero || b.IsZero)
            return Positive(a.IsZero ? b : a);
        if (a.IsConstant || b.IsConstant)
            return Polynomial.Constant(a.Budget, BigInteger.GreatestCommonDivisor(WholeContent(a), WholeContent(b)));
        if (a.IsSameAs(b))
            return Positive(a);

        int main = -1,
            lowest = int.MaxValue;
        foreach (int variable in (List<int>)[.. a.Variables, .. b.Variables])
        {
            int degree = Math.Min(a.DegreeIn(variable), b.DegreeIn(variable));
            if (degree < lowest)
                (main, lowest) = (variable, degree);
        }
        if (lowest == 0)
            return a.DegreeIn(main) == 0 ? Content(b, main, a) : Content(a, main, b);

        (Polynomial contentOfA, Polynomial contentOfB) = (Content(a, main), Content(b, main));
        (a, b) = (a.DividedBy(contentOfA)!, b.DividedBy(contentOfB)!);
        while (!b.IsZero)
        {
            Polynomial rest = a.PseudoRemainder(b, main);
            (a, b) = (b, rest.IsZero ? rest : rest.DividedBy(Content(rest, main))!);
        }
        return Positive(a * Gcd(contentOfA, contentOfB));
    }

    /// <summary>
    /// The factors that are not constant, repeated as often as they divide. This finds every repeated factor and every
    /// factor that lacks one of the variables, which are the ones that compartment models have.
    /// </summary>
    public static List<Polynomial> Of(Polynomial p)
    {
        if (p.IsConstant)
            return [];
        p = Positive(p.DividedBy(Polynomial.Constant(p.Budget, WholeContent(p)))!);
        List<int> variables = p.Variables;
        foreach (int variable in variables)
        {
            Polynomial part = p.Coefficient(variable, 0).IsZero ? Polynomial.Variable(p.Budget, variable) : Content(p, variable);
            if (!part.IsConstant && !part.IsSameAs(p))
                return [.. Of(part), .. Of(p.DividedBy(part)!)];
        }
        Polynomial? repeated = variables.TrueForAll(variable => p.DegreeIn(variable) > 1)
            ? Gcd(p, p.Derivative(variables[0]))
            : null;
        return repeated is { IsConstant: false } ? [.. Of(repeated), .. Of(p.DividedBy(repeated)!)] : [p];
    }

    private static Polynomial Content(Polynomial p, int variable, Polynomial? alsoDividing = null)
    {
        Polynomial content = alsoDividing ?? Polynomial.Constant(p.Budget, 0);
        for (int power = p.DegreeIn(variable); power >= 0; power--)
            content = Gcd(content, p.Coefficient(variable, power));
        return content;
    }

    private static BigInteger WholeContent(Polynomial p)
    {
        BigInteger content = 0;
        foreach (Term term in p.Terms)
            content = BigInteger.GreatestCommonDivisor(content, term.Coefficient);
        return content;
    }

    private static Polynomial Positive(Polynomial p) => !p.IsZero && p.Terms[0].Coefficient.Sign < 0 ? -p : p;
}
