using Kermack.Compilation;
using Kermack.Numerics;

namespace Kermack.Simulation;

/// <summary>A switch that turns with another because it is the same surface written differently, the same way round or reversed.</summary>
internal sealed record Twin(int Site, int Sign);

/// <summary>One surface at which the equations switch, with the modes on its two sides.</summary>
internal sealed record Surface(int Site, double Below, double Above, Twin[] Twins)
{
    public bool Includes(int site)
    {
        foreach (Twin twin in Twins)
        {
            if (twin.Site == site)
                return true;
        }
        return Site == site;
    }

    public void Set(Span<double> modes, double mode)
    {
        modes[Site] = mode;
        foreach (Twin twin in Twins)
            modes[twin.Site] = twin.Sign * mode;
    }
}

/// <summary>The surfaces that the solution slides along, and the mix of their sides that holds it on all of them (Filippov).</summary>
internal sealed class Slides(SwitchProgram program, Frame rates, Frame levelRateFrame, double[] inputs)
{
    private const double Slack = 1e-9;
    private readonly List<Slide> slides = [];
    private readonly double[] levelRates = new double[program.Count];
    private Matrix system = new(0, 1);

    public int Count => slides.Count;

    /// <summary>Whether the last mix was possible, with each share between 0 and 1.</summary>
    public bool Hold => slides.TrueForAll(slide => slide.Excess <= Slack);

    private Span<double> Modes => inputs.AsSpan(program.FirstMode);

    public bool Includes(int site)
    {
        foreach (Slide slide in slides)
        {
            if (slide.Surface.Includes(site))
                return true;
        }
        return false;
    }

    public void Add(Surface surface)
    {
        surface.Set(Modes, surface.Below);
        slides.Add(new Slide(surface, new double[program.FirstMode - 1], new double[program.Count]));
    }

    public void Clear() => slides.Clear();

    /// <summary>Ends the slide that holds least, and returns it with the side to which the solution leaves.</summary>
    public (Surface Surface, double Mode) RemoveWeakest()
    {
        Slide weakest = slides.MaxBy(slide => slide.Excess)!;
        slides.Remove(weakest);
        return (weakest.Surface, weakest.Share > 0.5 ? weakest.Surface.Above : weakest.Surface.Below);
    }

    /// <summary>Adds to the slope below every surface the share of each jump that holds the levels still.</summary>
    public void Mix(double time, double[] state, double[] slope)
    {
        levelRateFrame.Run(time, state, slope, levelRates);
        foreach (Slide slide in slides)
        {
            slide.Surface.Set(Modes, slide.Surface.Above);
            rates.Run(time, state, inputs, slide.Jump);
            slide.Surface.Set(Modes, slide.Surface.Below);
            levelRateFrame.Run(time, state, slide.Jump, slide.Effect);
            Vectors.AddScaled(slide.Jump, -1, slope);
            Vectors.AddScaled(slide.Effect, -1, levelRates);
        }
        SolveShares();

        // A little beyond the end of a slide the mix goes on smoothly, so that the end can be located.
        foreach (Slide slide in slides)
            Vectors.AddScaled(slope.AsSpan(0, slide.Jump.Length), Math.Clamp(slide.Share, -3, 4), slide.Jump);
    }

    // Gauss-Jordan elimination in place, because this runs in every evaluation and must not allocate.
    private void SolveShares()
    {
        int n = slides.Count;
        if (system.Rows != n)
            system = new Matrix(n, n + 1);
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j <= n; j++)
                system[i, j] = j < n ? slides[j].Effect[slides[i].Surface.Site] : -levelRates[slides[i].Surface.Site];
        }
        for (int k = 0; k < n; k++)
        {
            int best = k;
            for (int i = k + 1; i < n; i++)
                best = Math.Abs(system[i, k]) > Math.Abs(system[best, k]) ? i : best;
            for (int j = 0; j <= n; j++)
                (system[k, j], system[best, j]) = (system[best, j], system[k, j]);
            for (int i = 0; i < n; i++)
            {
                if (i != k && system[i, k] != 0 && system[k, k] != 0)
                    Vectors.AddScaled(system.Row(i), -system[i, k] / system[k, k], system.Row(k));
            }
        }
        for (int k = 0; k < n; k++)
            slides[k].Share = system[k, n] == 0 ? 0 : system[k, n] / system[k, k];
    }

    private sealed record Slide(Surface Surface, double[] Jump, double[] Effect)
    {
        /// <summary>How much of the slope above the surface is in the mix.</summary>
        public double Share { get; set; }

        public double Excess => double.IsNaN(Share) ? double.PositiveInfinity : Math.Max(-Share, Share - 1);
    }
}
