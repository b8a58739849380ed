using Kermack.Models;
using Kermack.Simulation;

namespace Kermack.Analysis.Seasons;

/// <summary>
/// What a solution is at the start of a period, as one vector: the states, and then the delayed ones at a set of lags. In a flow
/// these are Chebyshev points on panels, which end where a switch leaves a corner in the past. With pulses the panels share no points.
/// </summary>
internal sealed class Section
{
    private const int Degree = 8,
        MostPanels = 4000;
    private readonly int size;
    private readonly int[] delayed,
        slots;
    private readonly double[] edges = [0];
    private readonly double? step;
    private readonly bool hasJumps;

    /// <param name="model">The equations.</param>
    /// <param name="program">Tells what they read of the past.</param>
    /// <param name="season">Has the switches.</param>
    /// <param name="fineness">How many times shorter than at first the panels are.</param>
    public Section(CheckedModel model, ModelProgram program, Season season, int fineness)
    {
        (size, step, delayed) = (model.StateCount, model.Step?.Length, program.DelayedStates);
        slots = new int[size];
        for (int slot = 0; slot < delayed.Length; slot++)
            slots[delayed[slot]] = slot;
        if (delayed.Length == 0)
            return;
        if (step is { } length)
        {
            Lags = [.. Enumerable.Range(0, (int)Math.Round(program.Memory / length)).Select(back => back * length)];
            return;
        }

        Delays delays = ((FlowProgram)program).Delays;
        double memory = Math.Max(
            delays.Bulk,
            delays.MovingTimes is null ? 0 : delays.Reach(season.Start, season.Start + season.Length)
        );
        double panels = Math.Ceiling(memory / season.Length * 6) * fineness;
        if (!(panels <= MostPanels))
            throw new ComputationException("the delays are too long against the period, or have no evident bound");
        double[] echoes = [0, .. delays.Lags.Take(3), .. delays.Lags.Take(1).SelectMany(lag => new[] { 2 * lag, 3 * lag })];
        IEnumerable<double> corners = season
            .Switches.Append(season.Start)
            .Where(_ => season.Switches.Count > 0)
            .SelectMany(time =>
                echoes.Select(echo => ((season.Start - time - echo) % season.Length + season.Length) % season.Length)
            )
            .SelectMany(lag => Enumerable.Range(0, (int)(memory / season.Length) + 1).Select(turn => lag + turn * season.Length));
        List<double> all = [0];
        foreach (
            double lag in corners
                .Where(lag => lag < memory)
                .Take(MostPanels)
                .Concat(Enumerable.Range(1, (int)panels).Select(k => memory * k / panels))
                .Order()
        )
            all.AddRange(lag - all[^1] > 1e-7 * memory ? [lag] : []);
        edges = [.. all];
        hasJumps = model.Events.Length > 0;
        double inset = hasJumps ? season.Nudge : 0;
        Lags =
        [
            0,
            .. from panel in edges.Zip(edges.Skip(1))
            from k in Enumerable.Range(0, Degree + 1).Skip(hasJumps ? 0 : 1)
            select panel.First + inset + (panel.Second - panel.First - 2 * inset) * (1 - Math.Cos(Math.PI * k / Degree)) / 2,
        ];
    }

    /// <summary>Rising from 0.</summary>
    public double[] Lags { get; } = [0];

    public int Size => size + (Lags.Length - 1) * delayed.Length;

    /// <summary>Whether the past is only approximated.</summary>
    public bool Interpolates => edges.Length > 1;

    /// <summary>The times, rising, at which the past changes from one polynomial to the next.</summary>
    public double[] Seams(double start) => [.. edges.Skip(1).Reverse().Select(lag => start - lag)];

    public int StateOf(int entry) => entry < size ? entry : delayed[(entry - size) % delayed.Length];

    /// <summary>The vector of a solution that has always had these states.</summary>
    public double[] Constant(double[] states) => [.. Enumerable.Range(0, Size).Select(entry => states[StateOf(entry)])];

    /// <summary>Takes the states at one of the lags into a vector.</summary>
    public void Put(double[] vector, int node, Func<int, double> valueOf)
    {
        for (
            int entry = node == 0 ? 0 : size + (node - 1) * delayed.Length, end = node == 0 ? size : entry + delayed.Length;
            entry < end;
            entry++
        )
            vector[entry] = valueOf(StateOf(entry));
    }

    /// <summary>A delayed state, so long before the start.</summary>
    public double Read(double[] vector, int state, double lag)
    {
        double At(int node) => vector[node == 0 ? state : size + (node - 1) * delayed.Length + slots[state]];
        if (!Interpolates)
            return At(Math.Clamp((int)Math.Round(lag / (step ?? 1)), 0, Lags.Length - 1));
        lag = Math.Clamp(lag, 0, edges[^1]);
        int found = Array.BinarySearch(edges, lag),
            panel = Math.Clamp(found < 0 ? ~found - 1 : found, 0, edges.Length - 2),
            first = hasJumps ? 1 + (Degree + 1) * panel : Degree * panel;
        double above = 0,
            below = 0;
        for (int k = 0; k <= Degree; k++)
        {
            double weight = (k % 2 == 0 ? 1 : -1) * (k is 0 or Degree ? 0.5 : 1) / (lag - Lags[first + k]);
            if (!(Math.Abs(weight) < 1e200))
                return At(first + k);
            (above, below) = (above + weight * At(first + k), below + weight);
        }
        return above / below;
    }
}
