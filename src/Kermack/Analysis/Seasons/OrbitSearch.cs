using System.Numerics;
using Kermack.Models;
using Kermack.Simulation;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Analysis.Seasons;

/// <summary>Finds a periodic model's solutions from the equilibria of its averaged rates and from a simulation, and describes them.</summary>
internal sealed class OrbitSearch(
    PeriodMap map,
    CheckedModel averaged,
    List<Law> laws,
    Findings findings,
    CancellationToken cancellation,
    Preconditioner? preconditioner = null
)
{
    private const int Intervals = 2048,
        MostPeriods = 3000,
        MostBlends = 14;
    private const double MostWork = 2e9;
    private (double[] End, Recurrences Recurrences)? ownRun;

    public Shooting Shooting { get; } = new(map, laws, preconditioner);

    /// <summary>The periodic solution that an equilibrium of the averaged rates becomes as the seasons are turned up; null if it is lost.</summary>
    public double[]? Follow(double[] equilibrium) =>
        Blending(equilibrium, out double spent) ?? (spent < MostWork / 4 ? FromOtherPhases(equilibrium) : null);

    /// <summary>The periodic solution near the end of a simulation, in which states that were dying are 0; null if there is none.</summary>
    /// <param name="start">Null for the model's own start.</param>
    public double[]? Settle(double[]? start = null)
    {
        if ((start is null ? ownRun ??= Simulate(null) : Simulate(start)) is not var (end, recurrences))
            return null;
        double[] alive = [.. end.Select((value, entry) => recurrences.IsDying(map.Section.StateOf(entry)) ? 0 : value)];
        double[]? closed = (alive.SequenceEqual(end) || map.Model.Densities.Length > 0 ? null : Shooting.Close(alive))
            ?? Shooting.Close(end);

        // A state that gains the same in each period seems to repeat once it is vast.
        return closed?.Max(Math.Abs) > 1e4 * end.Max(Math.Abs) ? null : closed;
    }

    /// <summary>Notes if a simulation from the start values settles on a multiple of the period.</summary>
    public void NoteLongerCycle()
    {
        if ((ownRun ??= Simulate(null))?.Recurrences.Finding() is { } finding)
            findings.Request($"A simulation from the start values {finding}. That cycle is not among the solutions listed.");
    }

    /// <param name="x">A periodic solution.</param>
    /// <param name="names">Of what is measured.</param>
    /// <param name="measure">Gives those quantities, and perhaps more, from the states and their new infections.</param>
    public Round Trace(double[] x, string[] names, Func<double[], double[], double[]> measure)
    {
        double[] times = map.Season.Times(map.Model.Densities.Length > 0 ? Intervals / 4 : Intervals);
        var rows = new double[times.Length][];
        double[] infections = new double[map.Model.StateCount];
        map.Advance(x, new Observer(times, (k, state, solver) =>
            {
                solver.Columns(times[k], state, infections);
                rows[k] = measure(state, infections);
            }));
        if (map.Section.Interpolates && Shooting.Distance(x, map.Advance(x, periods: 2)) is var defect and > 1e-6)
            findings.Request($"The past of a periodic solution is resolved only to about {Phrases.Number(defect, 1)}.");
        return new Round(names, times, map.Season.Weights(times), rows, IsSmooth: map.Model.Step is null, map.Season.Switches);
    }

    public (Stability Stability, List<Complex> Multipliers) StabilityOf(
        double[] x,
        double[] known,
        Findings doubts,
        bool isInvaded = false
    )
    {
        try
        {
            (List<Complex> values, double doubt) = Shooting.Multipliers(x, known);
            double largest = values.FirstOrDefault().Magnitude;
            if (Math.Abs(largest - 1) <= doubt && doubt > 1e-5)
                doubts.Request(
                    "The multipliers of a periodic solution did not converge far enough to tell its stability. It is called critical."
                );
            return (
                largest - 1 > doubt * largest ? Stability.Unstable
                : largest < 1 - doubt ? Stability.Stable
                : Stability.Critical,
                values
            );
        }
        catch (ComputationException) when (isInvaded)
        {
            // The growth in one period is past the range of numbers.
            return (Stability.Unstable, []);
        }
        catch (ComputationException error)
        {
            doubts.Request($"A periodic solution has no multipliers, because {error.Message}. It is called critical.");
            return (Stability.Critical, []);
        }
    }

    private double[]? Blending(double[] equilibrium, out double spent)
    {
        spent = 0;
        double[] x = map.Section.Constant(equilibrium);
        if (Shooting.Close(x) is { } direct)
            return direct;

        // A blend has the delays of both models, so its past must be laid out alike.
        (double reached, double stride) = (0, 0.25);
        for (int attempt = 0; attempt < MostBlends && spent < MostWork && stride > 0.01; attempt++)
        {
            double strength = Math.Min(1, reached + stride);
            PeriodMap blend = strength == 1 ? map : new PeriodMap(Blend(strength), map.Counters, cancellation);
            double[]? closed = (
                blend == map ? Shooting : new Shooting(blend, laws.FindAll(law => law.InTransit is null), preconditioner)
            ).Close(blend.Section.Size == x.Length ? x : blend.Section.Constant(x));
            if (closed is not null && strength == 1)
                return closed;
            (x, reached, stride) = closed is null ? (x, reached, stride / 3) : (closed, strength, 1.5 * stride);
            spent += blend == map ? 0 : blend.Work;
        }
        return null;
    }

    // It goes on in ever longer stretches, until it repeats or its work is spent. Null if it fails.
    private (double[] End, Recurrences Recurrences)? Simulate(double[]? start)
    {
        var recurrences = new Recurrences(map.Season.Length, map.Model.StateCount);
        Observer Watching(int periods) =>
            new(
                [
                    .. Enumerable
                        .Range(1, periods)
                        .TakeLast(Recurrences.Watched)
                        .Select(turn => map.Season.Start + turn * map.Season.Length),
                ],
                (_, state, _) => recurrences.Add(state)
            );
        try
        {
            double before = map.Work;
            double[] end = start is null
                ? map.FromStart(2, Watching(2))
                : map.Advance(map.Section.Constant(start), Watching(2), 2, map.Rough);
            for (int done = 2, more; done <= 2 * Recurrences.Watched || recurrences.Multiple() is 0 or > 3; done += more)
            {
                double affordable = done * (MostWork / (map.Work - before + 1) - 1);
                if ((more = (int)Math.Min(Math.Min(done + 4, MostPeriods - done), affordable)) <= 0)
                    break;
                end = map.Advance(end, Watching(more), more, map.Rough);
            }
            return (end, recurrences);
        }
        catch (ComputationException)
        {
            return null;
        }
    }

    // In a deep trough the period map is too sensitive for Newton's method.
    private double[]? FromOtherPhases(double[] equilibrium)
    {
        if (map.Model.Step is not null || map.Model.Densities.Length > 0 || map.Section.Interpolates)
            return null;
        foreach (double share in (double[])[0.5, 0.25, 0.75])
        {
            var shifted = new PeriodMap(
                map.Model with
                {
                    StartTime = map.Season.Start + share * map.Season.Length,
                },
                map.Counters,
                cancellation
            );
            double[] atStart = equilibrium;
            if (new OrbitSearch(shifted, averaged, laws, findings, cancellation).Blending(equilibrium, out _) is not { } x)
                continue;
            shifted.Advance(x, new Observer([map.Season.Start + map.Season.Length], (_, state, _) => atStart = [.. state]));
            Array.ForEach(map.Counters, counter => atStart[counter] = 0);
            if (Shooting.Close(atStart) is { } found)
                return found;
        }
        return null;
    }

    private CheckedModel Blend(double strength) =>
        map.Model with
        {
            Events = Array.ConvertAll(map.Model.Events, pulse =>
                pulse with
                {
                    Assignments = Array.ConvertAll(pulse.Assignments, own =>
                        own with
                        {
                            Value = Expr.Number(strength) * own.Value + Expr.Number(1 - strength) * own.Read(Op.State),
                        }
                    ),
                }
            ),
            Equations =
            [
                .. map.Model.Equations.Select(
                    (equation, k) =>
                        equation with
                        {
                            Value =
                                Expr.Number(strength) * equation.Value + Expr.Number(1 - strength) * averaged.Equations[k].Value,
                        }
                ),
            ],
        };
}
