using Kermack.Models;
using Kermack.Numerics;
using Kermack.Simulation.Ages;
using Kermack.Simulation.Maps;
using Kermack.Symbolic;

namespace Kermack.Simulation;

/// <summary>Chooses an end time for a model that gives none, from rough trial runs over longer and longer spans.</summary>
internal static class NaturalSpan
{
    private const int Samples = 64,
        MostSteps = 20_000;

    /// <summary>The first round span by which the states have settled, swung several times or grown a millionfold.</summary>
    public static double End(ModelProgram program)
    {
        if (SeriesReads.End(program.Model) is { } lastRow)
            return lastRow;
        if (program is AgeProgram aged)
            return Math.Max(
                End(aged.Rough()),
                program.Model.StartTime + program.Model.States.Max(state => state.Ages?.Length ?? 0)
            );

        double start = program.Model.StartTime,
            span = program.Model.Step is { } step ? OutputTimes.Round(50 * step.Length) : 1,
            good = 0;
        foreach (
            double lag in program is FlowProgram { Delays: var delays }
                ? [.. delays.Lags, .. delays.KernelEdges.Where(edge => edge < 100)]
                : (double[])[program.Memory]
        )
            span = Math.Max(span, OutputTimes.Round(10 * lag));
        foreach (Event own in program.Model.Events.Where(own => double.IsFinite(own.Time)))
            span = Math.Max(span, OutputTimes.Round(Math.Max(span, 2 * (own.Time - start) + 6 * (own.Interval ?? 0))));
        for (double first = span; span <= 1e5 * first; span = OutputTimes.Round(2.5 * span))
        {
            if (IsEnough(program, span) is not { } enough)
                return start + (good > 0 ? good : span);
            if (enough)
                return start + span;
            good = span;
        }
        return start + Math.Min(good, Math.Max(100, span / 2000));
    }

    private static double Bend(double[] values) => Math.Abs(values[0] + values[^1] - 2 * values[values.Length / 2]);

    // Gives the states at rising times, or false once that takes too long.
    private static Func<double, double[], bool> Trial(ModelProgram program, double span)
    {
        if (program is MapProgram map)
        {
            var solver = new MapSolver(map, null, Interruption.Token);
            return (time, state) =>
            {
                if (span / map.Grid.Length > map.StepsFor(1e9, 1e7))
                    return false;
                solver.Sample(time, state);
                return true;
            };
        }
        var integrator = new Integrator((FlowProgram)program, program.Model.StartTime + span, new Tolerances(1e-5, 0))
        {
            Cancellation = Interruption.Token,
        };
        return (time, state) =>
        {
            while (integrator.Time < time && integrator.Steps < MostSteps)
                integrator.Advance();
            if (integrator.Time >= time)
                integrator.Sample(time, state);
            return integrator.Time >= time;
        };
    }

    // Null if the run fails or takes too long.
    private static bool? IsEnough(ModelProgram program, double span)
    {
        int size = program.Model.StateCount,
            watched = Math.Min(size, 2000);
        Func<double, double[], bool> trySample = Trial(program, span);
        Matrix values = new(watched, Samples + 1);
        double[] state = new double[size];
        try
        {
            for (int k = 0; k <= Samples; k++)
            {
                if (!trySample(program.Model.StartTime + span * k / Samples, state))
                    return null;
                for (int i = 0; i < watched; i++)
                    values[i, k] = state[(int)((long)i * size / watched)];
            }
        }
        catch (Exception error) when (error is ComputationException or ModelException)
        {
            return null;
        }
        bool settled = true,
            moves = false;
        for (int i = 0; i < watched; i++)
        {
            double[] row = values.Row(i).ToArray(),
                late = row[(3 * Samples / 4)..];
            double range = row.Max() - row.Min();
            int turns = Enumerable
                .Range(1, Samples - 1)
                .Count(k => (row[k] - row[k - 1]) * (row[k + 1] - row[k]) < -1e-6 * range * range);
            if (turns >= 8 || (Math.Abs(row[^1]) > 1e6 * Vectors.MaxAbs(program.Model.StartValues) && row[0] != 0))
                return true;
            bool steady = late.Max() - late.Min() <= 0.02 * range;

            // A counter that has come to rise at a constant rate has settled too.
            bool straight = row[0] == 0 && Bend(late) <= 1e-3 * range && Bend(row) > 0.02 * range;
            (settled, moves) = (settled && (steady || straight), moves || (steady && range > 0));
        }
        return settled && moves;
    }
}
