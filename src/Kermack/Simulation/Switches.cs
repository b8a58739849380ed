using Kermack.Compilation;
using Kermack.Numerics;

namespace Kermack.Simulation;

/// <summary>
/// Keeps the modes of the switches that depend on the states, and locates their changes. Where both sides of a switch
/// push toward it, the solution slides along it with the mix of the two that holds it there (Filippov).
/// </summary>
internal sealed class Switches
{
    private const int Samples = 4;
    private readonly SwitchProgram program;
    private readonly Frame rates, levelFrame, levelRateFrame;
    private readonly double[] inputs, levels, levelRates, bias, state, slope, saved;
    private readonly double[][] sampled;
    private readonly List<Slide> slides = [];

    public Switches(SwitchProgram program, Frame rates, double[] inputs, Past? past, double integralTolerance)
    {
        (this.program, this.rates, this.inputs) = (program, rates, inputs);
        (levelFrame, levelRateFrame) = (new Frame(program.Levels, past, integralTolerance), new Frame(program.LevelRates, past, integralTolerance));
        (levels, levelRates, bias, saved) = (new double[program.Count], new double[program.Count], new double[program.Count], new double[program.Count]);
        (state, slope) = (new double[Size], new double[Size]);
        sampled = [.. Enumerable.Range(0, Samples + 1).Select(_ => new double[program.Count])];
    }

    /// <summary>The switch that changed last.</summary>
    public int Latest { get; private set; }

    private int Size => program.FirstMode - 1;

    private Span<double> Modes => inputs.AsSpan(program.FirstMode);

    /// <summary>Sets the modes afresh, at the start or after a jump.</summary>
    public void Reset(double time, double[] y)
    {
        slides.Clear();
        Array.Clear(bias);
        levelFrame.Run(time, y, [], levels);
        for (int site = 0; site < levels.Length; site++)
            Modes[site] = SideOf(site, levels[site]);
    }

    public void Evaluate(double time, double[] y, double[] result)
    {
        rates.Run(time, y, inputs, result);
        if (slides.Count > 0)
            Mix(time, y, result);
        if (Vectors.AreFinite(result))
            return;

        // A branch may be undefined past its switch, as in if(x > 0, sqrt(x), 0).
        Modes.CopyTo(saved);
        levelFrame.Run(time, y, [], levels);
        for (int site = 0; site < levels.Length; site++)
            Modes[site] = SideOf(site, levels[site]);
        rates.Run(time, y, inputs, result);
        saved.CopyTo(Modes);
    }

    /// <summary>The shares of the step just before and just after the first change of mode, or null.</summary>
    public (double Before, double After)? Locate(Step step, ModelFlow flow)
    {
        double before = 0, after = double.NaN;
        for (int k = 0; k <= Samples && double.IsNaN(after); k++)
        {
            if (HasChanged(step, (double)k / Samples, flow) && k > 0)
                (before, after) = ((k - 1.0) / Samples, (double)k / Samples);
            Array.Copy(levels, sampled[k], levels.Length);
            for (int site = 0; k >= 2 && site < levels.Length; site++)
            {
                // A level may dip across its switch between samples; the parabola through three of them shows where.
                double a = sampled[k - 2][site], b = sampled[k - 1][site], c = sampled[k][site], vertex = (a - c) / (2 * (a - 2 * b + c));
                double theta = (k - 1 + vertex) / Samples;
                if (Math.Abs(vertex) < 1 && !(theta > after) && Leaves(site, b + 1.5 * (c - a) * vertex / 4) && HasChanged(step, theta, flow))
                    (before, after) = (Math.Floor(theta * Samples) / Samples, theta);
            }
        }
        if (double.IsNaN(after))
            return null;
        double finest = Math.Max(Vectors.Epsilon, 2 * Vectors.Epsilon * Math.Abs(step.Time) / step.Length);
        while (after - before > finest)
            (before, after) = HasChanged(step, (before + after) / 2, flow) ? (before, (before + after) / 2) : ((before + after) / 2, after);
        return (before, after);
    }

    /// <summary>Changes the modes at a point that <see cref="Locate"/> found.</summary>
    public void Change(double time, double[] y)
    {
        levelFrame.Run(time, y, [], levels);
        double[] now = sampled[0], old = sampled[1];
        Array.Copy(levels, now, now.Length);
        Modes.CopyTo(old);
        for (int site = 0; site < now.Length; site++)
        {
            if (Leaves(site, now[site]))
                (Modes[site], bias[site], Latest) = (SideOf(site, now[site]), 0, site);
        }
        EndSlides(time, y, now, old);
        for (int site = 0; site < now.Length; site++)
        {
            if (Math.Abs(Modes[site] - old[site]) > 0)
                StartSlide(time, y, site, Math.Sign(Modes[site] - old[site]), now[site]);
        }
    }

    private double SideOf(int site, double level) => program.IsAtWholeNumbers(site) ? Math.Floor(level) : level > 0 ? 1 : level < 0 ? -1 : level;

    // A level that rests exactly on its switch keeps the side from which it came.
    private bool Leaves(int site, double level)
    {
        double side = SideOf(site, level - bias[site]);
        if (double.IsNaN(side) || side == Modes[site] || (side == 0 && !program.IsAtWholeNumbers(site) && !double.IsNaN(Modes[site])))
            return false;
        foreach (Slide slide in slides)
        {
            if (slide.Site == site)
                return false;
        }
        return true;
    }

    private bool HasChanged(Step step, double theta, ModelFlow flow)
    {
        double time = flow.Inside(step.Time + theta * step.Length);
        step.Interpolate(theta, state);
        bool changed = false;
        if (slides.Count > 0)
            Evaluate(time, state, slope);
        foreach (Slide slide in slides)
            changed |= !slide.Holds;
        levelFrame.Run(time, state, [], levels);
        for (int site = 0; site < levels.Length && !changed; site++)
            changed = Leaves(site, levels[site]);
        return changed;
    }

    private void EndSlides(double time, double[] y, double[] now, double[] old)
    {
        if (slides.Count > 0)
            Evaluate(time, y, slope);
        for (int k = slides.Count - 1; k >= 0; k--)
        {
            if (slides[k] is { Holds: false } slide)
            {
                old[slide.Site] = Release(slide.Site, slide.Share > 0.5 ? slide.Above : slide.Below, now[slide.Site]);
                slides.RemoveAt(k);
            }
        }
    }

    // The level may have drifted to the wrong side by a rounding error, which must not count as a new crossing.
    private double Release(int site, double mode, double level)
    {
        bias[site] = SideOf(site, level) == mode ? 0 : !program.IsAtWholeNumbers(site) ? level : level - (level < mode ? mode : mode + 1 - 1e-12 * (1 + Math.Abs(mode)));
        Latest = site;
        return Modes[site] = mode;
    }

    private void StartSlide(double time, double[] y, int site, int direction, double level)
    {
        double entered = Modes[site], left = program.IsAtWholeNumbers(site) ? entered - direction : -entered;
        if (!(LevelRate(time, y, site) * direction < 0))
            return;
        Modes[site] = left;
        if (LevelRate(time, y, site) * direction > 0)
        {
            slides.Add(new Slide(site, Math.Min(left, entered), Math.Max(left, entered), new double[Size], new double[levels.Length]));
            Modes[site] = slides[^1].Below;
        }
        else
        {
            Release(site, left, level);
        }
    }

    private double LevelRate(double time, double[] y, int site)
    {
        Evaluate(time, y, slope);
        levelRateFrame.Run(time, y, slope, levelRates);
        return levelRates[site];
    }

    // Starts from the slope below every switch, and adds of each jump the share that holds the levels still.
    private void Mix(double time, double[] y, double[] result)
    {
        levelRateFrame.Run(time, y, result, levelRates);
        foreach (Slide slide in slides)
        {
            Modes[slide.Site] = slide.Above;
            rates.Run(time, y, inputs, slide.Jump);
            Modes[slide.Site] = slide.Below;
            levelRateFrame.Run(time, y, slide.Jump, slide.Effect);
            Vectors.AddScaled(slide.Jump, -1, result);
            Vectors.AddScaled(slide.Effect, -1, levelRates);
            slide.Share = 0;
        }
        double largest = 1;
        for (int sweep = 0; sweep < 200 && largest > 1e-15; sweep++)
        {
            largest = 0;
            foreach (Slide slide in slides)
            {
                double change = slide.Effect[slide.Site] == 0 ? 0 : -levelRates[slide.Site] / slide.Effect[slide.Site];
                Vectors.AddScaled(levelRates, change, slide.Effect);
                (slide.Share, largest) = (slide.Share + change, Math.Max(largest, Math.Abs(change)));
            }
        }
        foreach (Slide slide in slides)
            Vectors.AddScaled(result.AsSpan(0, Size), slide.Share, slide.Jump);
    }

    private sealed record Slide(int Site, double Below, double Above, double[] Jump, double[] Effect)
    {
        /// <summary>How much of the slope above the switch is in the mix.</summary>
        public double Share { get; set; }

        public bool Holds => Share is >= 0 and <= 1 && Effect[Site] < 0;
    }
}
