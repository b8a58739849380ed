using System.Runtime.CompilerServices;
using Kermack.Compilation;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Text;

namespace Kermack.Simulation;

/// <summary>The polynomials of the delayed states, in a ring that forgets whatever lies further back than the longest delay.</summary>
internal sealed class History : Past
{
    private const int Terms = Step.Degree + 1,
        StepsBetweenCuts = 48;
    private const long MostValues = 1 << 28;
    private readonly CheckedModel model;
    private readonly Prehistory prehistory;
    private readonly int[] states,
        slots;
    private readonly double reach,
        startTime;
    private readonly List<double> cuts = [];
    private double[] starts,
        inverseLengths,
        coefficients;

    // Segments oldest to newest - 1 are accepted. Segment `newest` serves from the frontier on: the last accepted
    // polynomial, until a step proposes its own.
    private int oldest,
        newest,
        mask = 15,
        ahead,
        sinceCut;
    private double frontier;

    public History(CheckedModel model, int[] states, int[] slots, double reach)
    {
        (this.model, this.states, this.slots, this.reach) = (model, states, slots, reach);
        prehistory = new Prehistory(model);
        frontier = startTime = model.StartTime;
        (starts, inverseLengths, coefficients) = (
            new double[mask + 1],
            new double[mask + 1],
            new double[(mask + 1) * Terms * states.Length]
        );
        starts[0] = startTime;
        for (int slot = 0; slot < states.Length; slot++)
            coefficients[slot] = model.StartValues[states[slot]];
    }

    /// <summary>Told whenever a read falls beyond the last accepted step.</summary>
    public Flow? Reader { get; set; }

    public override double Read(int state, double time, double now, ref int cursor)
    {
        if (time < startTime)
            return prehistory.At(state, time);
        int at = Find(time, now, ref cursor);
        return at < 0
            ? double.NaN
            : Step.Evaluate(
                coefficients,
                at * Terms * states.Length + slots[state],
                states.Length,
                (time - starts[at]) * inverseLengths[at]
            );
    }

    public override void Read(int firstState, Span<double> values, double time, double now, ref int cursor)
    {
        if (time >= startTime && Find(time, now, ref cursor) is var at and >= 0)
        {
            Step.Evaluate(
                coefficients.AsSpan(at * Terms * states.Length + slots[firstState]),
                states.Length,
                (time - starts[at]) * inverseLengths[at],
                values
            );
            return;
        }
        for (int i = 0; i < values.Length; i++)
            values[i] = time < startTime ? prehistory.At(firstState + i, time) : double.NaN;
    }

    public override double CutBefore(double time, bool weighty)
    {
        int found = weighty ? cuts.BinarySearch(time) : 0;
        int before = (found < 0 ? ~found : found) - 1;
        double cut = before >= 0 ? cuts[before] : double.NegativeInfinity;
        return startTime < time ? Math.Max(cut, startTime) : cut;
    }

    /// <summary>Marks a time at which the solution is not smooth. Times must rise.</summary>
    public void Cut(double time)
    {
        if (cuts.Count > 8 && cuts[cuts.Count / 2] < time - reach && time > startTime)
            cuts.RemoveRange(0, cuts.Count / 2);
        if (cuts.Count == 0 || time > cuts[^1])
            cuts.Add(time);
        sinceCut = 0;
    }

    public void Propose(Step step)
    {
        int at = newest & mask;
        (starts[at], inverseLengths[at], ahead) = (step.Time, 1 / step.Length, at);
        Span<double> segment = coefficients.AsSpan(at * Terms * states.Length, Terms * states.Length);
        double[] polynomial = step.Polynomial;
        for (int k = 0, next = 0; k < Terms; k++)
        {
            int row = k * step.Padded;
            foreach (int state in states)
                segment[next++] = polynomial[row + state];
        }
    }

    /// <summary>Makes these the states from the frontier on, until a step proposes its own.</summary>
    public void Jump(double[] values)
    {
        ahead = newest & mask;
        (starts[ahead], inverseLengths[ahead]) = (frontier, 0);
        for (int slot = 0; slot < states.Length; slot++)
            coefficients[ahead * Terms * states.Length + slot] = values[states[slot]];
        coefficients.AsSpan((ahead * Terms + 1) * states.Length, (Terms - 1) * states.Length).Clear();
    }

    /// <summary>Forgets a proposal, whose step failed.</summary>
    public void Withdraw()
    {
        if (newest > oldest)
            ahead = (newest - 1) & mask;
        else
            coefficients.AsSpan(states.Length, (Terms - 1) * states.Length).Clear();
    }

    /// <summary>Accepts the proposed step as far as <paramref name="end"/>.</summary>
    public void Accept(double end)
    {
        while (oldest < newest && starts[(oldest + 1) & mask] < frontier - 1.001 * reach)
            oldest++;
        (frontier, newest) = (end, newest + 1);
        if (newest - oldest > mask)
            Grow();
        if (oldest > 1 << 29)
            (oldest, newest) = (oldest - (1 << 29), newest - (1 << 29));
        ahead = (newest - 1) & mask;
        if (++sinceCut == StepsBetweenCuts)
            Cut(end);
    }

    // The place in the ring of the segment that holds the time, or -1 for the future.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(double time, double now, ref int cursor)
    {
        if (!(time < frontier))
            return FindAhead(time, now);
        int k = cursor;
        if (k < oldest || k >= newest || time < starts[k & mask] || (k + 1 < newest && time >= starts[(k + 1) & mask]))
            cursor = k = Search(time, k);
        return k & mask;
    }

    // A delay that vanishes may overshoot by the error of a stage.
    private int FindAhead(double time, double now)
    {
        if (!(time <= now + 1e-4 * Math.Abs(now - frontier) + 1e-13 * Math.Abs(now)))
            return -1;
        if (time > frontier + 1e-14 * Math.Abs(frontier))
            Reader!.ReadAhead = true;
        return ahead;
    }

    private int Search(double time, int near)
    {
        int low = oldest,
            high = newest - 1;

        // Reads move to and fro within a step, so the segment is nearly always beside the last one.
        if (near > low && near < high && time >= starts[(near - 1) & mask])
        {
            if (time < starts[near & mask])
                return near - 1;
            if (near + 1 == high || time < starts[(near + 2) & mask])
                return near + 1;
        }
        while (low < high)
        {
            int middle = low + (high - low + 1) / 2;
            (low, high) = starts[middle & mask] <= time ? (middle, high) : (low, middle - 1);
        }
        return low;
    }

    private void Grow()
    {
        int capacity = 2 * (mask + 1),
            width = Terms * states.Length;
        if ((long)capacity * width > MostValues)
            throw new ComputationException(
                $"at t = {Phrases.Number(frontier)} the past of '{model.NameOf(states[0])}' and the other delayed states needs more than the limit of 2 GB"
            );
        (double[] newStarts, double[] newInverses, double[] newCoefficients) = (
            new double[capacity],
            new double[capacity],
            new double[capacity * width]
        );
        for (int k = oldest; k < newest; k++)
        {
            (int from, int to) = (k & mask, k & (capacity - 1));
            (newStarts[to], newInverses[to]) = (starts[from], inverseLengths[from]);
            Array.Copy(coefficients, from * width, newCoefficients, to * width, width);
        }
        (starts, inverseLengths, coefficients, mask) = (newStarts, newInverses, newCoefficients, capacity - 1);
    }
}
