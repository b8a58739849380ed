using Kermack.Compilation;
using Kermack.Numerics;

namespace Kermack.Simulation.Events;

/// <summary>
/// Watches each comparison in the events' conditions that depends on the states, and finds where on a step's dense output the first
/// changes its side. So a condition that holds only between two thresholds is seen, however close they are.
/// </summary>
internal sealed class Crossings
{
    private const int Nodes = 5,
        MostHalvings = 24,
        MostScans = 4000;
    private readonly SwitchProgram program;
    private readonly ModelFlow flow;
    private readonly Step step;
    private readonly Frame levelFrame;
    private readonly double[] inputs,
        state,
        levels;
    private readonly double[][] sampled;
    private readonly bool[] passedZero;
    private int scans;

    public Crossings(SwitchProgram program, ModelFlow flow, Step step)
    {
        (this.program, this.flow, this.step) = (program, flow, step);
        levelFrame = new Frame(program.Levels, flow.History, flow.IntegralTolerance);

        // With the padding, the states are rounded just as those at which the step is then cut.
        (inputs, state, levels, passedZero) = (
            new double[program.FirstMode + program.Count],
            new double[step.Padded],
            new double[program.Count],
            new bool[program.Count]
        );
        sampled = [.. Enumerable.Range(0, Nodes).Select(_ => new double[program.Count])];
    }

    /// <summary>Whether some level was not smooth over the last step, so that a longer one could hide a crossing.</summary>
    public bool WasRough { get; private set; }

    private Span<double> Sides => inputs.AsSpan(program.FirstMode);

    /// <summary>Times closer than this are one instant.</summary>
    public static double Instant(double time, double length) => 1e-13 * Math.Max(Math.Abs(time), length);

    /// <summary>Takes the sides afresh, and returns them as the conditions' inputs.</summary>
    /// <param name="time">The time.</param>
    /// <param name="y">The states.</param>
    /// <param name="onTheWay">Puts the levels that have just passed through 0 at 0, where an equality holds.</param>
    public ReadOnlySpan<double> SidesAt(double time, ReadOnlySpan<double> y, bool onTheWay)
    {
        levelFrame.Run(time, y, [], levels);
        for (int site = 0; site < levels.Length; site++)
            Sides[site] = onTheWay && passedZero[site] ? 0 : program.SideOf(site, levels[site]);
        return inputs;
    }

    /// <summary>The share of the step just after the first crossing, or null. At the step's end it may exceed 1 by an instant.</summary>
    /// <param name="upTo">The share that is kept of the step.</param>
    /// <param name="followsCrossing">An event may have turned a level round, so that it recrosses at once.</param>
    public double? Locate(double upTo, bool followsCrossing)
    {
        (scans, WasRough) = (0, false);
        Array.Clear(passedZero);
        if (program.Count == 0)
            return null;
        double instant = Math.Min(Instant(step.Time, step.Length) / step.Length, 0.01),
            last = upTo < 1 ? upTo : 1 + instant;
        (double Before, double After)? found =
            followsCrossing && HasChanged(1e-4 * upTo) ? (0, 1e-4 * upTo)
            : followsCrossing && HasChanged(1e-2 * upTo) ? (1e-4 * upTo, 1e-2 * upTo)
            : Scan(0, upTo, 0) ?? (upTo == 1 && HasChanged(last) ? (1, last) : null);
        if (found is not var (before, after))
            return null;
        for (
            double finest = Math.Max(Vectors.Epsilon, 2 * Vectors.Epsilon * Math.Abs(step.Time) / step.Length);
            after - before > finest;

        )
            (before, after) = HasChanged((before + after) / 2) ? (before, (before + after) / 2) : ((before + after) / 2, after);

        // Crossings that only rounding keeps apart happen together.
        double later = Math.Min(after + instant, last);
        after = Changes(later) > Changes(after) ? later : after;
        Evaluate(Math.Max(0, before - 1e-3), sampled[0]);
        Evaluate(before, sampled[1]);
        Evaluate(after, levels);
        for (int site = 0; site < levels.Length; site++)
            passedZero[site] =
                !program.IsAtWholeNumbers(site)
                && Sides[site] * levels[site] < 0
                && Math.Abs(levels[site] - sampled[1][site]) < 0.1 * Math.Abs(levels[site] - sampled[0][site]);
        return after;
    }

    private void Evaluate(double theta, double[] into)
    {
        step.Interpolate(theta, state);
        levelFrame.Run(flow.Inside(step.Time + Math.Min(theta, 1) * step.Length), state, [], into);
    }

    private bool Leaves(int site, double level) => !program.SideOf(site, level).Equals(Sides[site]);

    private int CountChanged(double[] values)
    {
        int count = 0;
        for (int site = 0; site < values.Length; site++)
            count += Leaves(site, values[site]) ? 1 : 0;
        return count;
    }

    private int Changes(double theta)
    {
        Evaluate(theta, levels);
        return CountChanged(levels);
    }

    private bool HasChanged(double theta) => Changes(theta) > 0;

    private (double, double)? Scan(double from, double to, int depth)
    {
        double Node(int k) => k == Nodes - 1 ? to : from + (to - from) * k / (Nodes - 1);
        for (int k = 0; k < Nodes; k++)
            Evaluate(Node(k), sampled[k]);
        if (depth < MostHalvings && ++scans < MostScans && MayHideCrossing())
            return Scan(from, Node(2), depth + 1) ?? Scan(Node(2), to, depth + 1);
        for (int k = 1; k < Nodes; k++)
        {
            if (CountChanged(sampled[k]) > 0)
                return (Node(k - 1), Node(k));
        }
        return null;
    }

    // The samples are too few to follow a level near its threshold, or it turns round so close to that as to touch it.
    private bool MayHideCrossing()
    {
        Span<double> y = stackalloc double[Nodes];
        bool turnsNear = false;
        for (int site = 0; site < levels.Length; site++)
        {
            (double least, double most, double nearest) = (
                double.PositiveInfinity,
                double.NegativeInfinity,
                double.PositiveInfinity
            );
            for (int k = 0; k < Nodes; k++)
            {
                y[k] = sampled[k][site];
                (least, most, nearest) = (Math.Min(least, y[k]), Math.Max(most, y[k]), Math.Min(nearest, Distance(site, y[k])));
            }
            double left = y[3] - 3 * (y[2] - y[1]) - y[0],
                right = y[4] - 3 * (y[3] - y[2]) - y[1],
                roughness = Math.Abs(right - left);
            if (roughness > 0.02 * (most - least) && 4 * roughness > nearest)
                return WasRough = true;
            for (int k = 1; k < Nodes - 1; k++)
            {
                double vertex = (y[k - 1] - y[k + 1]) / (2 * (y[k - 1] - 2 * y[k] + y[k + 1])),
                    extreme = y[k] + (y[k + 1] - y[k - 1]) * vertex / 4;
                turnsNear |=
                    Math.Abs(vertex) < 1
                    && !Leaves(site, y[k])
                    && (Leaves(site, extreme) || Distance(site, extreme) < Math.Abs(left) + Math.Abs(right));
            }
        }
        return turnsNear;
    }

    private double Distance(int site, double level) => Math.Abs(program.IsAtWholeNumbers(site) ? level - Math.Round(level) : level);
}
