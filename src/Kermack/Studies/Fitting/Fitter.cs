using Kermack.Analysis;
using Kermack.Numerics;
using Kermack.Text;

namespace Kermack.Studies.Fitting;

/// <summary>Finds the maximum of the likelihood from several starts, and the intervals around it.</summary>
internal sealed class Fitter
{
    /// <summary>A cost that is lower by this much belongs to another, better fit.</summary>
    public const double Better = 0.01;
    public const int MostStarts = 1000;
    private const int ScreenedForEach = 6,
        MostRestarts = 5;
    private const double Enough = 1e-9;
    private readonly FitOptions options;
    private readonly int threads;
    private readonly HashSet<int> triedBelowZero = [];
    private Objective objective;

    /// <exception cref="ModelException">The options, the data and the model do not suit each other.</exception>
    public Fitter(
        Predictor predictor,
        Unknown[] unknowns,
        Observations data,
        FitOptions options,
        int threads,
        CancellationToken cancellation
    )
    {
        (this.options, this.threads) = (options, threads);
        if (options.Starts is < 1 or > MostStarts)
            throw new ModelException($"--starts needs a whole number from 1 to the limit of {MostStarts}");
        data.RequireOnClockOf(predictor.Model);
        objective = new Objective(
            predictor,
            data,
            new Likelihood(data, options.Noise, predictor.Tolerance),
            [.. unknowns],
            cancellation
        );
        if (options.Noise != Noise.Poisson && data.Values.Length < unknowns.Length + objective.Likelihood.OwnParameters)
            throw data.Table.Fault(
                $"there are only {Phrases.Count(data.Values.Length, "value")} for {Phrases.Count(unknowns.Length, "free parameter")} and the noise",
                "Use more rows, or free fewer parameters."
            );
    }

    /// <summary>Told how many of the searches of a stage are done.</summary>
    public Action<long, long>? Progress { get; init; }

    private Unknown[] Unknowns => objective.Unknowns;

    private Predictor Predictor => objective.Predictor;

    /// <exception cref="ModelException">The model cannot have given the data.</exception>
    /// <exception cref="ComputationException">It cannot be solved at any start.</exception>
    public Fit Run()
    {
        Doubts.RequireFittable(objective);
        List<Landing> landings = Search();
        Landing best = Released(
            landings.Aggregate(
                (kept, other) => other.Trial.Cost < kept.Trial.Cost - (kept.Trouble is null ? 1e-4 : 0) ? other : kept
            )
        );
        if (!landings.Contains(best))
            landings = Map(landings, landing => new Descent(objective, Enough).FromAfar(landing.Trial));
        Doubts.RequirePossible(objective, best.Trial);
        for (int axis = 0; options.Intervals && axis < Unknowns.Length; axis++)
            TryRelease(axis);
        for (int restarts = 0; ; restarts++)
        {
            var information = new Information(
                (best.Local ?? objective.Around(best.Trial)).Curvature,
                _ => true,
                Predictor.Tolerance
            );
            (Quantity? r0, string? whyNoR0) = R0Around(best.Trial);
            List<(End Low, End High)> ends = options.Intervals && best.Trouble is null ? Profiles(best.Trial, information, r0) : [];
            Trial seen = ends.SelectMany(own => new[] { own.Low.Best, own.High.Best })
                .Append(best.Trial)
                .MinBy(trial => trial.Score.Cost)!;
            if (seen.Score.Cost > best.Trial.Cost - Better)
                return new Fit(objective, best, landings, information, ends, r0, whyNoR0, threads);
            best = new Descent(objective, Enough).From(objective.Scored(seen.At, seen.Means)!);
            best = restarts < MostRestarts ? best : best with { Trouble = "each search for the intervals found a better fit" };
        }
    }

    private List<TResult> Map<TItem, TResult>(List<TItem> items, Func<TItem, TResult> work)
    {
        int done = 0;
        TResult Counted(TItem item, CancellationToken _)
        {
            TResult result = work(item);
            lock (items)
                Progress?.Invoke(++done, items.Count);
            return result;
        }
        return items.Count < 2
            ? items.ConvertAll(item => work(item))
            : Workshare.Map(items, threads, Counted, objective.Cancellation);
    }

    private List<Landing> Search()
    {
        (Trial? given, Exception? failure, var run) = (null, null, new Predictor.Run());
        try
        {
            double[] means = objective.Means(objective.ValuesAt(objective.Start), run);
            given = Vectors.AreFinite(means) ? objective.Scored(objective.Start, means) : null;
            failure = given is null ? Doubts.NotFinite(objective.Data, means) : null;
        }
        catch (ComputationException error)
        {
            failure = new ComputationException(
                $"the model cannot be solved at any start of the search; at its own values, {error.Message}"
            );
        }
        objective = objective with { MostWork = 100 * run.Work + 2e7 };

        int others = (options.Starts ?? (Predictor.Model.HasAges ? 1 : 8)) - 1;
        List<Trial> starts =
        [
            .. given is null ? [] : new[] { given },
            .. Map(Scattered(others * ScreenedForEach), objective.Try).OfType<Trial>().OrderBy(trial => trial.Cost).Take(others),
        ];
        return starts.Count > 0 ? Map(starts, start => new Descent(objective, Enough).FromAfar(start)) : throw failure!;
    }

    // Over the bounds where there are two, and otherwise within a factor of ten of the model's value.
    private List<double[]> Scattered(int count)
    {
        SobolSequence? sequence = count == 0 ? null : new(Unknowns.Length, 0);
        double Coordinate(Unknown unknown, double share) =>
            double.IsFinite(unknown.High - unknown.Low) && !(unknown.Low > 0)
                ? unknown.Scale.ToCoordinate(double.Lerp(unknown.Low, unknown.High, share))
            : double.IsFinite(unknown.High - unknown.Low) ? double.Lerp(unknown.Least, unknown.Most, share)
            : unknown.Scale.ToCoordinate((unknown.Start == 0 ? 0.1 : unknown.Start) * Math.Pow(10, 2 * share - 1));
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(point =>
                    objective.Clamped(Unknowns.Select((unknown, axis) => Coordinate(unknown, sequence!.At((uint)point, axis))))
                ),
        ];
    }

    private Landing Released(Landing landing)
    {
        while (Enumerable.Range(0, Unknowns.Length).Any(axis => landing.Trial.At[axis] < 1 && TryRelease(axis)))
            landing = new Descent(objective, Enough).From(landing.Trial);
        return landing;
    }

    // A growth rate may be negative, but not a rate of recovery. The model tells them apart by what a negative value does to it.
    private bool TryRelease(int axis)
    {
        if (!Unknowns[axis].IsHeldAtZero || !triedBelowZero.Add(axis))
            return false;
        double[] start = objective.ValuesAt(objective.Start);
        HashSet<int>? NegativeStates(double value)
        {
            HashSet<int> negative = [];
            void Watch(ReadOnlySpan<double> state)
            {
                for (int k = 0; k < state.Length; k++)
                {
                    if (state[k] < 0)
                        negative.Add(k);
                }
            }
            try
            {
                objective.Means(
                    [.. start[..axis], value, .. start[(axis + 1)..]],
                    new() { Watch = Watch, MostWork = objective.MostWork }
                );
                return negative;
            }
            catch (Exception error) when (Gauge.IsFailure(error))
            {
                return null;
            }
        }
        double below = -500 * Unknowns[axis].Scale.Unit;
        if (NegativeStates(below)?.IsSubsetOf(NegativeStates(start[axis]) ?? []) != true)
            return false;
        if (
            Predictor.Model.Infected.Length > 0
            && R0At([.. start[..axis], below, .. start[(axis + 1)..]]).Found is var r0
            && (r0 is null ? R0At(start).Found is not null : r0.F.Any(row => row.Any(entry => entry < 0)))
        )
            return false;
        Unknowns[axis] = Unknowns[axis] with { Low = double.NegativeInfinity, IsHeldAtZero = false };
        return true;
    }

    private (ReproductionNumber? Found, string? WhyNot) R0At(double[] values)
    {
        try
        {
            AnalysisResult result = Analyzer.Analyze(
                Predictor.Family.At(values).Model,
                AnalysisScope.Brief with
                {
                    OnlyR0 = true,
                },
                objective.Cancellation
            );
            return (result.R0, result.Requests is [var first, ..] ? first : null);
        }
        catch (Exception error) when (Gauge.IsFailure(error))
        {
            return (null, Gauge.Cause(error));
        }
    }

    private (Quantity?, string?) R0Around(Trial optimum)
    {
        if (Predictor.Model.Infected.Length == 0)
            return (null, null);
        double[] values = objective.ValuesAt(optimum.At);
        (ReproductionNumber? found, string? request) = R0At(values);
        if (found is null)
            return (
                null,
                request?.StartsWith("There is no R0", StringComparison.Ordinal) == true
                    ? request
                    : $"There is no R0 at the estimates{(request is null ? "." : ": " + request)}"
            );
        bool Follows(int axis) =>
            R0At([
                .. values[..axis],
                objective.Unknowns[axis].Scale.ToValue(optimum.At[axis] + 0.1),
                .. values[(axis + 1)..],
            ]).Found?.Value
                is not { } moved
            || Math.Abs(moved - found.Value) > 1e-12 * found.Value
            || values.Contains(0);
        return (
            new Quantity(
                point => point.AsSpan().SequenceEqual(values) ? found.Value : R0At(point).Found?.Value ?? double.NaN,
                Scale.Around(found.Value)
            )
            {
                Follows = options.Intervals ? [.. values.Select((_, axis) => Follows(axis))] : null,
            },
            request
                ?? Models
                    .Pulses.Omission(Analyzer.Analysed(Predictor.Model).EventsLeftOut)
                    ?.Replace("The analysis is", "R0 is that")
        );
    }

    // One pair for each parameter, and then one for R0.
    private List<(End, End)> Profiles(Trial optimum, Information information, Quantity? r0)
    {
        var thresholds = new Thresholds(objective, optimum, information);
        End Follow(int task) =>
            (
                task / 2 < Unknowns.Length
                    ? new Profiler(objective, optimum, information, task / 2)
                    : new Profiler(objective, optimum, information, -1, r0)
            ).Follow(task % 2 * 2 - 1, thresholds, Predictor.Model.HasAges ? 1e-2 : 1e-3);
        return
        [
            .. Map([.. Enumerable.Range(0, 2 * (Unknowns.Length + (r0 is null ? 0 : 1)))], Follow)
                .Chunk(2)
                .Select(pair => (pair[0], pair[1])),
        ];
    }
}
