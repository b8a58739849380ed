using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Studies.Fitting;

/// <summary>The fitted value of a column at one time, with 95% intervals for it and for a new observation. They are NaN if there are none.</summary>
internal readonly record struct Slice(double Time, double Fitted, double Low, double High, double LowestSeen, double HighestSeen);

/// <summary>
/// The fitted curves with their uncertainty. At some times the profile of the curve's value is followed to both ends; the band is the
/// envelope of the curves there, and of those at the ends of the parameters' intervals.
/// </summary>
internal sealed class Bands
{
    private const int Intervals = 240,
        MostRowsShown = 2000;

    /// <param name="objective">The cost.</param>
    /// <param name="optimum">Its minimum.</param>
    /// <param name="information">Null gives no band.</param>
    /// <param name="ends">Of the intervals so far.</param>
    /// <param name="until">The last time.</param>
    /// <param name="threads">How many profiles are followed at once.</param>
    public Bands(Objective objective, Trial optimum, Information? information, List<End> ends, double until, int threads)
    {
        (Observations data, Predictor predictor) = (objective.Data, objective.Predictor);
        double[] times = TimesUpTo(until, data, predictor.Model);
        Matrix fitted = predictor.Solve(objective.ValuesAt(optimum.At), times, objective.Cancellation);
        Matrix? Curves(double[] values, double[] at)
        {
            try
            {
                return predictor.Solve(
                    values,
                    at,
                    objective.Cancellation,
                    new() { MostWork = objective.MostWork * (1 + (until - times[0]) / (data.Times[^1] - times[0] + 1e-300)) }
                );
            }
            catch (Exception error) when (Gauge.IsFailure(error))
            {
                return null;
            }
        }
        Thresholds? thresholds = information is null ? null : new(objective, optimum, information);
        End Follow((int Row, int Match, int Side) task, CancellationToken _) =>
            new Profiler(
                objective,
                optimum,
                information!,
                -1,
                new Quantity(
                    values => Curves(values, [times[task.Row]])?[0, task.Match] ?? double.NaN,
                    Scale.Around(fitted[task.Row, task.Match])
                )
            ).Follow(task.Side, thresholds!, 0.02);

        int parts =
            predictor.IsCompiledOnce ? 12
            : predictor.Model.HasAges ? 1
            : 4;
        List<(int, int, int)> tasks =
        [
            .. from part in Enumerable.Range(1, information is null ? 0 : parts)
            from match in Enumerable.Range(0, data.Matches.Length)
            from side in (int[])[-1, 1]
            select ((times.Length - 1) * part / parts, match, side),
        ];
        List<End> all = [.. ends, .. Workshare.Map(tasks, threads, Follow, objective.Cancellation)];
        List<Matrix> others = [.. all.Select(end => Curves(objective.ValuesAt(end.Last.At), times)).OfType<Matrix>()];
        IsOpen = all.Skip(ends.Count).Any(end => end.Kind is EndKind.Open or EndKind.Lost) || others.Count < all.Count;
        Slice At(int row, int match)
        {
            double mean = fitted[row, match];
            if (others.Count == 0)
                return new Slice(times[row], mean, double.NaN, double.NaN, double.NaN, double.NaN);
            (double low, double high) = (
                Math.Min(mean, others.Min(curve => curve[row, match])),
                Math.Max(mean, others.Max(curve => curve[row, match]))
            );

            // The two errors are independent, so their squares add.
            double Beyond(double end, double share) =>
                double.Hypot(end - mean, objective.Likelihood.Quantile(match, mean, optimum.Score, share) - mean);
            return new Slice(
                times[row],
                mean,
                low,
                high,
                Math.Max(mean - Beyond(low, 0.025), objective.Likelihood.Noise == Noise.Normal ? double.NegativeInfinity : 0),
                mean + Beyond(high, 0.975)
            );
        }
        Columns = [.. data.Matches.Select((_, match) => times.Select((_, row) => At(row, match)).ToArray())];
    }

    /// <summary>For each match, over the same rising times.</summary>
    public Slice[][] Columns { get; }

    /// <summary>Whether the band is somewhere narrower than it should be, because it has no end there or the model fails first.</summary>
    public bool IsOpen { get; }

    // The data's own times, with round steps between them and beyond.
    private static double[] TimesUpTo(double until, Observations data, CheckedModel model)
    {
        double first = data.Times[0],
            wanted = Math.Max((until - first) / Intervals, 1e-300),
            spacing = model.Step is { Length: var step }
                ? step * Math.Ceiling(wanted / step)
                : Simulation.OutputTimes.Round(wanted);
        var grid = new StepGrid(first, spacing);
        double[] given = data.Times.Length <= MostRowsShown ? data.Times : [first, data.Times[^1]];
        return
        [
            .. Enumerable
                .Range(0, (int)((until - first) / spacing) + 1)
                .Select(k => grid[k])
                .Append(until)
                .Where(time => time <= until && !Array.Exists(given, own => Math.Abs(own - time) < 1e-6 * spacing))
                .Concat(given)
                .Distinct()
                .Order(),
        ];
    }
}
