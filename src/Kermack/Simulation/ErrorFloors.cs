using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Simulation;

/// <summary>
/// Keeps the two exceptions to relative error control. A state that leaves zero like a high power of time has no
/// relative accuracy at first, however short the step. And a slope that is a small difference of large terms has none
/// beyond its rounding.
/// </summary>
internal sealed class ErrorFloors
{
    public const double Underflow = 1e-300;
    private const double EmergingShare = 1e-20,
        HighestFollowedPower = 4.5;
    private const int RejectionsBeforeProbing = 12,
        StepsBetweenProbes = 250;
    private readonly ErrorScale scale;
    private readonly ModelFlow flow;
    private (double[], double[])? shaking;
    private readonly double floor,
        startSize;
    private readonly List<int> emerging = [];
    private readonly IndexRange[] densities;

    // For each emerging state, the last restart at which it was still zero.
    private readonly double[] zeroAt;
    private double emerged;
    private int rejections,
        sinceProbe = -StepsBetweenProbes;
    private bool noiseMatters,
        noiseIsSet,
        lifted;

    public ErrorFloors(ErrorScale scale, ModelFlow flow, CheckedModel model, double absoluteTolerance)
    {
        double[] start = model.StartValues;
        (this.scale, this.flow, zeroAt, densities) = (scale, flow, new double[start.Length], model.Densities);
        double smallest = double.PositiveInfinity;
        foreach (double value in start)
            smallest = value == 0 ? smallest : Math.Min(smallest, Math.Abs(value));
        startSize = double.IsFinite(smallest) ? Vectors.MaxAbs(start) : 1;
        emerged = EmergingShare * Math.Min(smallest, startSize);
        floor = absoluteTolerance + Math.Max(scale.Relative * Underflow, 1e-307);
        scale.Floor.AsSpan().Fill(floor);
        for (int state = 0; state < start.Length; state++)
        {
            if (start[state] == 0)
                Zeroed(state);
        }
    }

    private double EmergingFloor => Math.BitIncrement(floor + scale.Relative * emerged);

    /// <summary>Whether the state has been under purely relative control.</summary>
    public bool IsEstablished(int state) => scale.Floor[state] == floor;

    /// <summary>Notes that a state has been set to zero.</summary>
    public void Zeroed(int state)
    {
        if (!IsEstablished(state))
            return;
        emerging.Add(state);
        scale.Floor[state] = EmergingFloor;
    }

    /// <summary>Whether a state is about to leave zero. A trickle of 1e-100 into it sets the scale for all that it feeds.</summary>
    public bool NoteRestart(Step step, double span)
    {
        bool leaving = false;
        foreach (int state in emerging)
        {
            if (step.Start[state] != 0)
                continue;
            zeroAt[state] = step.Time;
            if (step.StartSlope[state] != 0)
                (leaving, emerged) = (true, Math.Min(emerged, EmergingShare * Math.Abs(step.StartSlope[state]) * span));
        }
        SetEmergingFloors();
        return leaving;
    }

    public void BeforeTry(Step step, bool wasRejected, bool isStiff)
    {
        // Steps this short are closing in on a corner at which a state leaves zero.
        if (lifted != (lifted = step.Length <= 1e-11 * Math.Abs(step.Time)))
            SetEmergingFloors();

        // A density is one function, so each of its values is measured against the largest.
        foreach ((int first, int last) in densities)
        {
            double Largest(double[] values) => Vectors.MaxAbs(values.AsSpan(first..(last + 1)));
            double size = Math.Max(Largest(step.Start), Math.Min(step.Length, 1) * 1e-3 * Largest(step.StartSlope));
            scale
                .Floor.AsSpan(first..(last + 1))
                .Fill(size > 0 ? floor + scale.Relative * size : floor + scale.Relative * 1e-12 * startSize);
        }

        // Measuring needs one more compiled kernel, which a run that goes well never pays for.
        if (noiseMatters || (wasRejected && ++rejections > RejectionsBeforeProbing) || sinceProbe > StepsBetweenProbes)
        {
            Probe(step);
            if (noiseMatters && !isStiff)
                PassNoiseOn(step);
        }
        else if (noiseIsSet)
        {
            Array.Clear(scale.Noise);
            noiseIsSet = false;
        }
    }

    public void AfterAccept(Step step)
    {
        sinceProbe++;
        int kept = 0;
        for (int k = 0; k < emerging.Count; k++)
        {
            int state = emerging[k];
            double size = Math.Abs(step.End[state]);
            double power = Math.Abs(step.EndSlope[state]) * (step.Time + step.Length - zeroAt[state]) / size;
            if (
                size > emerged
                || (
                    size > Underflow
                    && (
                        power <= HighestFollowedPower
                        || (step.Start[state] != 0 && Math.Abs(step.Error[state]) < 0.01 * scale.Relative * size)
                    )
                )
            )
                scale.Floor[state] = floor;
            else
                emerging[kept++] = state;
        }
        if (kept < emerging.Count)
            emerging.RemoveRange(kept, emerging.Count - kept);
    }

    private void SetEmergingFloors()
    {
        foreach (int state in emerging)
            scale.Floor[state] = lifted ? double.MaxValue : EmergingFloor;
    }

    // A state that rounding shakes within a step shakes the slopes that read it, and so on through the stages.
    private void PassNoiseOn(Step step)
    {
        (double[] shaken, double[] slope) = shaking ??= (new double[step.Padded], new double[step.Padded]);
        double[] noise = scale.Noise;
        for (int stage = 0, reached = 1; stage < 5 && reached > 0; stage++)
        {
            for (int state = 0; state < step.Size; state++)
                shaken[state] =
                    step.Start[state] + (Matters(state, step) ? Math.Min(step.Length * noise[state], scale.NoiseCap) : 0);
            flow.Evaluate(step.Time, shaken, slope);
            reached = 0;
            for (int state = 0; state < step.Size; state++)
            {
                if (Matters(state, step) || !double.IsFinite(slope[state]))
                    continue;
                noise[state] = Math.Max(noise[state], Math.Abs(slope[state] - step.StartSlope[state]));
                reached += Matters(state, step) ? 1 : 0;
            }
        }
    }

    private bool Matters(int state, Step step) =>
        step.Length * scale.Noise[state] > 0.1 * (scale.Relative * Math.Abs(step.Start[state]) + scale.Floor[state]);

    private void Probe(Step step)
    {
        double[] noise = scale.Noise;
        flow.MeasureRounding(step.Time, step.Start, noise);
        (noiseMatters, noiseIsSet, sinceProbe) = (false, true, 0);

        // Near a pole rounding grows without bound, and must not excuse stepping across it.
        scale.NoiseCap = scale.Relative * Math.Max(startSize, Vectors.MaxAbs(step.Start));
        for (int state = 0; state < step.Size; state++)
        {
            noise[state] = double.IsFinite(noise[state]) ? 2 * Vectors.Epsilon * noise[state] : 0;
            noiseMatters |= Matters(state, step);
        }
    }
}
