using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Compilation;

/// <summary>One integral in the equations, with the layout of its kernel for each value of the indices that shape it.</summary>
internal sealed class IntegralSite
{
    public IntegralSite(Expr integral)
    {
        Integral = integral;
        Variable s = integral.Variable;
        List<Expr> parts = integral.Body.Nodes(node => node.Uses(s)).FindAll(node => node.Uses(s));
        IEnumerable<Expr> shaping = [integral.Low, integral.High, .. parts.Where(part => part.IsConstant)];
        Indices = Array.FindAll(integral.Free, index => index.IsIndex && shaping.Any(part => part.Uses(index)));
        IsOverLag = parts.Exists(part =>
            part.Op == Op.Add && part.Summands() is var terms && terms.Contains(Expr.Time) && terms.Contains(-Expr.Of(s))
        );

        var interpreter = new Interpreter();
        foreach (Variable other in integral.Free.Where(free => free.IsIndex))
            interpreter.Bind(other, other.Range.First);
        interpreter.ForEach(Indices, () => Layouts.Add(KernelLayout.Of(integral, interpreter)));
    }

    public Expr Integral { get; }

    public Variable[] Indices { get; }

    public List<KernelLayout> Layouts { get; } = [];

    /// <summary>Whether the integrand looks back from now, through t - s.</summary>
    public bool IsOverLag { get; }
}
