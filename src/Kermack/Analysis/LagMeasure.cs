using System.Numerics;

namespace Kermack.Analysis;

internal readonly record struct Atom(double Lag, double Weight);

/// <summary>How a linearised equation weighs a state's past: one lag, or a kernel as a quadrature rule that is refined on demand.</summary>
internal sealed class LagMeasure
{
    private readonly Func<double, Sampling>? sample;
    private double frequency, resolvedLag = double.PositiveInfinity;
    private double[] massBeyond = [];

    public LagMeasure(double lag) => Use(new Sampling([new Atom(lag, 1)], double.PositiveInfinity, false));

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

    public void Resolve(double wanted)
    {
        if (sample is not null && wanted > frequency)
            Use(sample(frequency = 1.5 * wanted));
    }

    /// <summary>The total weight when each lag s counts exp(-real * s) times: a bound on the transform right of that line.</summary>
    public double Mass(double real) => Reach(real, 1e-15).Mass;

    /// <summary>The lag past which, on that line, no more than this share of the weight lies.</summary>
    public double Horizon(double real, double share) => Atoms.Length == 0 ? 0 : Atoms[Math.Max(0, Reach(real, share).Count - 1)].Lag;

    /// <summary>Whether the transform on that line is known to about this relative error.</summary>
    public bool Converges(double real, double error)
    {
        (int count, double mass) = Reach(real, error);
        return double.IsFinite(mass) && (count == 0 || Atoms[count - 1].Lag <= resolvedLag) && (!IsEndless || real >= 0 || massBeyond[count] > 1e-200 * massBeyond[0]);
    }

    /// <summary>The Laplace transform and its derivative.</summary>
    public (Complex Value, Complex Slope) Transform(Complex z)
    {
        Complex value = 0, slope = 0;
        foreach (Atom atom in Atoms.AsSpan(0, Reach(z.Real, 1e-15).Count))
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
            double growth = Math.Exp(-real * Atoms[k].Lag), furthest = IsEndless || real >= 0 ? growth : Math.Exp(-real * Atoms[^1].Lag);
            if (massBeyond[k] * furthest <= share * mass && massBeyond[k] <= share * massBeyond[0])
                return (k, mass);
            mass += Math.Abs(Atoms[k].Weight) * growth;
        }
        return (Atoms.Length, mass);
    }

    private void Use(Sampling sampling)
    {
        (Atoms, resolvedLag, IsEndless) = ([.. sampling.Atoms], sampling.ResolvedLag, sampling.IsEndless);
        Array.Sort(Atoms, (a, b) => a.Lag.CompareTo(b.Lag));
        massBeyond = new double[Atoms.Length + 1];
        for (int k = Atoms.Length - 1; k >= 0; k--)
            massBeyond[k] = massBeyond[k + 1] + Math.Abs(Atoms[k].Weight);
    }
}

/// <summary>Atoms for a kernel. Beyond <paramref name="ResolvedLag"/> they carry its weight but do not resolve the frequency.</summary>
internal sealed record Sampling(List<Atom> Atoms, double ResolvedLag, bool IsEndless);
