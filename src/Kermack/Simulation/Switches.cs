using Kermack.Compilation;
using Kermack.Numerics;

namespace Kermack.Simulation;

/// <summary>Keeps the modes of the switches that depend on the states, locates their changes, and starts and ends slides along them.</summary>
internal sealed class Switches
{
    private const int Samples = 4,
        CrossingsBeforeMeeting = 12;
    private readonly SwitchProgram program;
    private readonly Frame rates,
        levelFrame,
        levelRateFrame;
    private readonly double[] inputs,
        levels,
        levelRates,
        bias,
        state,
        slope,
        saved;
    private readonly double[][] sampled;
    private readonly Slides slides;

    // The surfaces crossed since time last made headway.
    private readonly List<Surface> crossed = [];

    public Switches(SwitchProgram program, Frame rates, double[] inputs, Past? past, double integralTolerance)
    {
        (this.program, this.rates, this.inputs) = (program, rates, inputs);
        (levelFrame, levelRateFrame) = (
            new Frame(program.Levels, past, integralTolerance),
            new Frame(program.LevelRates, past, integralTolerance)
        );
        (levels, levelRates, bias, saved) = (
            new double[program.Count],
            new double[program.Count],
            new double[program.Count],
            new double[program.Count]
        );
        slides = new Slides(program, rates, levelRateFrame, inputs);
        (state, slope) = (new double[Size], new double[Size]);
        sampled = [.. Enumerable.Range(0, Samples + 1).Select(_ => new double[program.Count])];
    }

    /// <summary>The switch that changed last.</summary>
    public int Latest { get; private set; }

    public bool IsSliding => slides.Count > 0;

    private int Size => program.FirstMode - 1;

    private Span<double> Modes => inputs.AsSpan(program.FirstMode);

    /// <summary>Sets the modes afresh, at the start or after a jump.</summary>
    public void Reset(double time, double[] y)
    {
        slides.Clear();
        Array.Clear(bias);
        levelFrame.Run(time, y, [], levels);
        for (int site = 0; site < levels.Length; site++)
            Modes[site] = program.SideOf(site, levels[site]);
    }

    public void Evaluate(double time, double[] y, double[] result)
    {
        rates.Run(time, y, inputs, result);
        if (slides.Count > 0)
            slides.Mix(time, y, result);
        if (Vectors.AreFinite(result))
            return;

        // A branch may be undefined past its switch, as in if(x > 0, sqrt(x), 0).
        Modes.CopyTo(saved);
        levelFrame.Run(time, y, [], levels);
        for (int site = 0; site < levels.Length; site++)
            Modes[site] = program.SideOf(site, levels[site]);
        rates.Run(time, y, inputs, result);
        saved.CopyTo(Modes);
    }

    /// <summary>The shares of the step just before and just after the first change of mode, or null.</summary>
    public (double Before, double After)? Locate(Step step, ModelFlow flow)
    {
        double before = 0,
            after = double.NaN;
        for (int k = 0; k <= Samples && double.IsNaN(after); k++)
        {
            if (HasChanged(step, (double)k / Samples, flow) && k > 0)
                (before, after) = ((k - 1.0) / Samples, (double)k / Samples);
            Array.Copy(levels, sampled[k], levels.Length);
            for (int site = 0; k >= 2 && site < levels.Length; site++)
            {
                // A level may dip across its switch between samples; the parabola through three of them shows where.
                double a = sampled[k - 2][site],
                    b = sampled[k - 1][site],
                    c = sampled[k][site],
                    vertex = (a - c) / (2 * (a - 2 * b + c));
                double theta = (k - 1 + vertex) / Samples;
                if (
                    Math.Abs(vertex) < 1
                    && !(theta > after)
                    && Leaves(site, b + 1.5 * (c - a) * vertex / 4)
                    && HasChanged(step, theta, flow)
                )
                    (before, after) = (Math.Floor(theta * Samples) / Samples, theta);
            }
        }
        if (double.IsNaN(after))
            return null;
        double finest = Math.Max(Vectors.Epsilon, 2 * Vectors.Epsilon * Math.Abs(step.Time) / step.Length);
        while (after - before > finest)
            (before, after) = HasChanged(step, (before + after) / 2, flow)
                ? (before, (before + after) / 2)
                : ((before + after) / 2, after);
        return (before, after);
    }

    /// <summary>Changes the modes at a point that <see cref="Locate"/> found, after so many changes in which hardly any time passed.</summary>
    public void Change(double time, double[] y, int idleChanges)
    {
        levelFrame.Run(time, y, [], levels);
        double[] now = sampled[0],
            old = sampled[1];
        Array.Copy(levels, now, now.Length);
        Modes.CopyTo(old);
        if (idleChanges == 0)
            crossed.Clear();
        for (int site = 0; site < now.Length; site++)
        {
            if (!Leaves(site, now[site]))
                continue;
            (Modes[site], bias[site], Latest) = (program.SideOf(site, now[site]), 0, site);
            if (!double.IsNaN(old[site]))
                Cross(time, y, site, Math.Sign(Modes[site] - old[site]), now);
        }

        // A solution that spirals into the meeting of several surfaces reaches it after endlessly many crossings.
        if (idleChanges > 0 && idleChanges % CrossingsBeforeMeeting == 0)
        {
            foreach (Surface surface in crossed.Where(surface => !slides.Includes(surface.Site)))
                slides.Add(surface);
        }
        while (!SlidesHold(time, y))
        {
            (Surface surface, double mode) = slides.RemoveWeakest();
            Release(surface, mode, now);
        }
    }

    // A level that rests exactly on its switch keeps the side from which it came.
    private bool Leaves(int site, double level)
    {
        double side = program.SideOf(site, level - bias[site]);
        if (
            double.IsNaN(side)
            || side == Modes[site]
            || (side == 0 && !program.IsAtWholeNumbers(site) && !program.HoldsSwitches(site) && !double.IsNaN(Modes[site]))
        )
            return false;
        return !slides.Includes(site);
    }

    private bool SlidesHold(double time, double[] y)
    {
        if (IsSliding)
            Evaluate(time, y, slope);
        return slides.Hold;
    }

    private bool HasChanged(Step step, double theta, ModelFlow flow)
    {
        double time = flow.Inside(step.Time + theta * step.Length);
        step.Interpolate(theta, state);
        bool changed = !SlidesHold(time, state);
        levelFrame.Run(time, state, [], levels);
        for (int site = 0; site < levels.Length && !changed; site++)
            changed = Leaves(site, levels[site]);
        return changed;
    }

    private void Release(Surface surface, double mode, double[] now)
    {
        surface.Set(Modes, mode);
        Latest = surface.Site;
        ForgiveDrift(surface.Site, now[surface.Site]);
        foreach (Twin twin in surface.Twins)
            ForgiveDrift(twin.Site, now[twin.Site]);
    }

    // The level may have drifted to the wrong side by a rounding error, which must not count as a new crossing.
    private void ForgiveDrift(int site, double level)
    {
        double mode = Modes[site],
            boundary = !program.IsAtWholeNumbers(site) ? 0
            : level < mode ? mode
            : mode + 1 - 1e-12 * (1 + Math.Abs(mode));
        bias[site] = program.SideOf(site, level) == mode ? 0 : level - boundary;
    }

    // Goes on if the new side leads away, slides if both sides lead back, and otherwise returns to the old side.
    private void Cross(double time, double[] y, int site, int direction, double[] now)
    {
        double entered = Modes[site],
            left = program.IsAtWholeNumbers(site) ? entered - direction : -entered;

        // With a single switch, a plain crossing needs no surface and allocates nothing.
        if (now.Length == 1 && !(LevelRate(time, y, site) * direction < 0))
            return;
        var surface = new Surface(site, Math.Min(left, entered), Math.Max(left, entered), TwinsOf(time, y, site, now));
        crossed.Add(surface);
        Release(surface, entered, now);
        if (!(LevelRate(time, y, site) * direction < 0))
            return;
        surface.Set(Modes, left);
        if (LevelRate(time, y, site) * direction > 0)
            slides.Add(surface);
        else
            Release(surface, left, now);
    }

    // Twins are at their switch too, and their levels change in proportion to this one's in two arbitrary directions.
    private Twin[] TwinsOf(double time, double[] y, int site, double[] now)
    {
        (double[] first, double[] second) = (sampled[2], sampled[3]);
        for (int k = 0; k < 2; k++)
        {
            for (int i = 0; i < Size; i++)
                slope[i] = (Math.Abs(y[i]) + 1e-3) * (2 + Math.Sin(i + k * (i * i + 1.0)));
            levelRateFrame.Run(time, y, slope, k == 0 ? first : second);
        }
        List<Twin> twins = [];
        for (int other = 0; other < now.Length && !program.IsAtWholeNumbers(site); other++)
        {
            double ratio = first[other] / first[site];
            if (
                other != site
                && !program.IsAtWholeNumbers(other)
                && Math.Abs(now[other]) < 1e-10 * Math.Abs(first[other])
                && Math.Abs(second[other] / second[site] / ratio - 1) < 1e-8
            )
                twins.Add(new Twin(other, Math.Sign(ratio)));
        }
        return [.. twins];
    }

    private double LevelRate(double time, double[] y, int site)
    {
        Evaluate(time, y, slope);
        levelRateFrame.Run(time, y, slope, levelRates);
        return levelRates[site];
    }
}
