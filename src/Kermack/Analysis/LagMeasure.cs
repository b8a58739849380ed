using System.Numerics;

namespace Kermack.Analysis;

/// <summary>A point of a quadrature rule, from a panel of this width.</summary>
internal readonly record struct Atom(double Lag, double Weight, double Width = 0);

/// <summary>How a linearised equation weighs a state's past: one lag, or a kernel as a quadrature rule that is refined on demand.</summary>
internal sealed class LagMeasure
{
    // Sixteen Gauss points integrate exp(-z s) to about 1e-10 while |z| times the panel's width is below this.
    private const double LongestPhase = 20;
    private readonly Func<double, Sampling>? sample;
    private double[] massBeyond = [],
        widestBefore = [];

    public LagMeasure(double lag) => Use(new Sampling([new Atom(lag, 1)], false));

    /// <summary><paramref name="sample"/> gives atoms that resolve oscillations up to a frequency.</summary>
    public LagMeasure(Func<double, Sampling> sample)
    {
        this.sample = sample;
        Use(sample(0));
    }

    /// <summary>By rising lag.</summary>
    public Atom[] Atoms { get; private set; } = [];

    /// <summary>Whether the kernel goes on for ever, so that its transform exists only right of some line.</summary>
    public bool IsEndless { get; private set; }

    public bool IsPoint => sample is null;

    public double Weight => massBeyond[0];

    /// <summary>Refines the atoms until <see cref="Converges"/> holds, or leaves them as they are and returns false.</summary>
    public bool TryResolve(double real, double radius, double error)
    {
        if (Converges(real, radius, error) || sample is null)
            return Converges(real, radius, error);
        var before = new Sampling([.. Atoms], IsEndless);
        Use(sample(radius));
        if (Converges(real, radius, error))
            return true;
        Use(before);
        return false;
    }

    /// <summary>The total weight when each lag s counts exp(-real * s) times: a bound on the transform right of that line.</summary>
    public double Mass(double real) => Reach(real, 1e-15).Mass;

    /// <summary>The lag past which, on that line, no more than this share of the weight lies.</summary>
    public double Horizon(double real, double share) =>
        Atoms.Length == 0 ? 0 : Atoms[Math.Max(0, Reach(real, share).Count - 1)].Lag;

    /// <summary>Whether the transform on that line, out to this distance from 0, is known to about this relative error.</summary>
    public bool Converges(double real, double radius, double error)
    {
        (int count, double mass) = Reach(real, error);
        return double.IsFinite(mass)
            && widestBefore[count] * radius <= LongestPhase
            && (!IsEndless || real >= 0 || massBeyond[count] > 1e-200 * massBeyond[0]);
    }

    public ReadOnlySpan<Atom> AtomsThatCount(double real) => Atoms.AsSpan(0, Reach(real, 1e-15).Count);

    /// <summary>The Laplace transform and its derivative.</summary>
    public (Complex Value, Complex Slope) Transform(Complex z)
    {
        Complex value = 0,
            slope = 0;
        foreach (Atom atom in AtomsThatCount(z.Real))
        {
            Complex term = atom.Weight * Complex.Exp(-z * atom.Lag);
            (value, slope) = (value + term, slope - atom.Lag * term);
        }
        return (value, slope);
    }

    // How many atoms it takes until the rest are negligible. Without an end, the first such point counts: a lognormal
    // kernel has no transform left of the axis, but has all but vanished long before that shows.
    private (int Count, double Mass) Reach(double real, double share)
    {
        double mass = 0;
        for (int k = 0; k < Atoms.Length; k++)
        {
            double growth = Math.Exp(-real * Atoms[k].Lag),
                furthest = IsEndless || real >= 0 ? growth : Math.Exp(-real * Atoms[^1].Lag);
            if (massBeyond[k] * furthest <= share * mass && massBeyond[k] <= share * massBeyond[0])
                return (k, mass);
            mass += Math.Abs(Atoms[k].Weight) * growth;
        }
        return (Atoms.Length, mass);
    }

    private void Use(Sampling sampling)
    {
        (Atoms, IsEndless) = ([.. sampling.Atoms], sampling.IsEndless);
        Array.Sort(Atoms, (a, b) => a.Lag.CompareTo(b.Lag));
        (massBeyond, widestBefore) = (new double[Atoms.Length + 1], new double[Atoms.Length + 1]);
        for (int k = 0; k < Atoms.Length; k++)
            widestBefore[k + 1] = Math.Max(widestBefore[k], Atoms[k].Width);
        for (int k = Atoms.Length - 1; k >= 0; k--)
            massBeyond[k] = massBeyond[k + 1] + Math.Abs(Atoms[k].Weight);
    }
}

internal sealed record Sampling(List<Atom> Atoms, bool IsEndless);
