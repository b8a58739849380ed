using Kermack.Text;

namespace Kermack.Studies.Fitting;

/// <summary>What a search has found, as estimates and in words.</summary>
internal sealed class Fit
{
    private readonly Information information;
    private readonly List<(End Low, End High)> ends;
    private readonly int threads;

    /// <param name="objective">The cost.</param>
    /// <param name="best">Its minimum.</param>
    /// <param name="landings">Where the search ended from each start.</param>
    /// <param name="information">The curvature at the minimum.</param>
    /// <param name="ends">For each parameter and then for R0, or else none.</param>
    /// <param name="r0">Null if there is none.</param>
    /// <param name="aboutR0">Why there is none, or what is to be doubted about it.</param>
    /// <param name="threads">For the band.</param>
    public Fit(
        Objective objective,
        Landing best,
        List<Landing> landings,
        Information information,
        List<(End Low, End High)> ends,
        Quantity? r0,
        string? aboutR0,
        int threads
    )
    {
        (Objective, Optimum, this.information, this.ends, this.threads) = (objective, best.Trial, information, ends, threads);
        (HasConverged, Values, Starts) = (best.Trouble is null, objective.ValuesAt(Optimum.At), landings.Count);
        Agreeing = landings.Count(landing => landing.Trial.Cost < Optimum.Cost + Fitter.Better);
        if (!HasConverged)
            Warnings.Add(
                $"The fit did not converge: {best.Trouble}. The values are the best that were seen, and have no intervals. Try other start values with --set, more --starts, or --bounds."
            );

        List<int[]> ties = information.Ties();
        foreach (int[] tie in ties)
            Warnings.Add(
                $"The data cannot tell {Labels(tie)} apart: changed together, they give the same fit. Fix {(tie.Length == 2 ? "one" : "some")} of them, or add data on another quantity."
            );
        foreach ((int axis, Unknown unknown) in objective.Unknowns.Index())
            Estimates[unknown.Label] = Estimate(axis, unknown, ties.Exists(tie => tie.Contains(axis)));
        R0 = r0 is null ? null : Reproduction(r0);
        Warnings.AddRange([
            .. new[] { aboutR0, HasIntervals && Agreeing < Starts ? OtherMaximum(landings, r0) : null }.OfType<string>(),
            .. Doubts.About(objective, Optimum),
        ]);
    }

    public Objective Objective { get; }

    public Trial Optimum { get; }

    public Observations Data => Objective.Data;

    public Noise Noise => Objective.Likelihood.Noise;

    /// <summary>Of the free parameters.</summary>
    public double[] Values { get; }

    public OrderedDictionary<string, FittedValue> Estimates { get; } = [];

    public FittedValue? R0 { get; private set; }

    public bool HasConverged { get; }

    public bool HasIntervals => ends.Count > 0;

    public int Starts { get; }

    /// <summary>How many of the starts led to a fit as good as this.</summary>
    public int Agreeing { get; }

    public double LogLikelihood => -Optimum.Score.Cost;

    public int ParameterCount => Values.Length + Objective.Likelihood.OwnParameters;

    public double Aic => 2 * (ParameterCount - LogLikelihood);

    public List<string> Warnings { get; } = [];

    /// <summary>How many standard deviations an observation lies above the model's value.</summary>
    public double Residual(int observation) => Doubts.Residual(Objective, Optimum, observation);

    /// <summary>The fitted curves up to a time, which may lie past the data.</summary>
    /// <exception cref="ComputationException">The solution fails.</exception>
    public Bands Curves(double until)
    {
        Bands bands = Symbolic.DeepStack.Run(() =>
            new Bands(
                Objective,
                Optimum,
                HasIntervals ? information : null,
                [.. ends.SelectMany(pair => new[] { pair.Low, pair.High })],
                until,
                threads
            )
        );
        if (bands.IsOpen)
            Warnings.Add("The band of the fitted curve is too narrow in places: no end to it was found there.");
        return bands;
    }

    private string Labels(IEnumerable<int> axes) => Phrases.List(axes.Select(axis => Objective.Unknowns[axis].Label), 12);

    private static double ValueOf(End end, int side, Func<double, double> value) =>
        end.Kind == EndKind.Lost ? double.NaN
        : end.Kind == EndKind.Open ? side * double.PositiveInfinity
        : value(end.Coordinate);

    private FittedValue Estimate(int axis, Unknown unknown, bool isTied)
    {
        bool hasEffect =
                information.Sees(axis)
                || (HasIntervals && (ends[axis].Low.Kind == EndKind.Crossing || ends[axis].High.Kind == EndKind.Crossing)),
            isAtBound = Values[axis] == unknown.Low || Values[axis] == unknown.High;
        if (!hasEffect)
            Warnings.Add($"The data say nothing about {unknown.Label}: near its value it has no effect on what is matched.");
        else if (isAtBound)
            Warnings.Add(
                $"{unknown.Label} rests on its bound, {Phrases.Number(Values[axis])}, and would fit better beyond it.{(unknown.IsHeldAtZero ? $" --bounds {unknown.Label}=-inf..inf lets it be negative." : "")}"
            );
        if (!HasIntervals)
            return new FittedValue(Values[axis], double.NaN, double.NaN, hasEffect && !isTied);

        // Far along a valley without any slope, it is the search that gives out.
        End Trusted(End end, double bound) =>
            isTied && end.Kind == EndKind.Crossing && Math.Abs(end.Coordinate - Optimum.At[axis]) > 6
                ? end with
                {
                    Kind = double.IsFinite(bound) ? EndKind.Bound : EndKind.Open,
                }
                : end;
        (End low, End high) = (Trusted(ends[axis].Low, unknown.Low), Trusted(ends[axis].High, unknown.High));
        bool isDetermined = Judge(unknown.Label, low, high, axis, isExplained: isTied || !hasEffect);
        return new FittedValue(
            Values[axis],
            low.Kind == EndKind.Bound ? unknown.Low : ValueOf(low, -1, unknown.ValueAt),
            high.Kind == EndKind.Bound ? unknown.High : ValueOf(high, 1, unknown.ValueAt),
            isDetermined && !isTied
        );
    }

    private FittedValue Reproduction(Quantity r0)
    {
        double value = r0.Value(Values);
        if (r0.Follows?.Contains(true) == false)
            return new FittedValue(value, value, value, true);
        bool isSeen =
            information.SeesAll || information.Unseen(Objective.SlopeOf(r0, Optimum.At, r0.Scale.ToCoordinate(value))) < 0.01;
        if (!HasIntervals)
            return new FittedValue(value, double.NaN, double.NaN, isSeen);
        (End low, End high) = ends[^1];
        bool isDetermined = Judge("R0", low, high, -1, isExplained: false);
        return new FittedValue(
            value,
            Math.Max(0, ValueOf(low, -1, r0.Scale.ToValue)),
            ValueOf(high, 1, r0.Scale.ToValue),
            isDetermined && isSeen
        );
    }

    // An interval that the data close on neither side, or leave open on one, is no estimate.
    private bool Judge(string label, End low, End high, int axis, bool isExplained)
    {
        foreach ((End end, string side) in new[] { (low, "lower"), (high, "upper") })
        {
            int[] partners =
            [
                .. Enumerable
                    .Range(0, Values.Length)
                    .Where(other => other != axis && Math.Abs(end.Last.At[other] - Optimum.At[other]) > 2),
            ];
            if (end.Kind == EndKind.Lost && !isExplained)
                Warnings.Add(
                    $"The {side} end of the interval of {label} was not found: the model or the search fails before the fit has become poor."
                );
            if (end.Kind == EndKind.Open && !isExplained)
                Warnings.Add(
                    $"The data set no {side} limit to {label}{(partners.Length == 0 || axis < 0 ? "" : $", which they can hardly tell apart from {Labels(partners)}")}."
                );
        }
        bool isUnlimited = low.Kind == EndKind.Bound && high.Kind == EndKind.Bound;
        if (isUnlimited && !isExplained)
            Warnings.Add($"The interval of {label} comes from the bounds alone: the data do not narrow it.");
        return !isUnlimited && low.Kind is EndKind.Crossing or EndKind.Bound && high.Kind is EndKind.Crossing or EndKind.Bound;
    }

    // An interval follows one peak of the likelihood, so it is no estimate if another as high lies outside it.
    private string? OtherMaximum(List<Landing> landings, Quantity? r0)
    {
        double threshold = new Thresholds(Objective, Optimum, information).Least;
        static bool IsOutside(double value, FittedValue estimate) => value < estimate.Low || value > estimate.High;
        static FittedValue Judged(FittedValue estimate, double other) =>
            new(estimate.Value, estimate.Low, estimate.High, estimate.IsIdentifiable && !IsOutside(other, estimate));
        double[]? other = landings
            .Where(landing => landing.Trial.Cost < Optimum.Cost + 0.9 * threshold)
            .OrderBy(landing => landing.Trial.Cost)
            .Select(landing => Objective.ValuesAt(landing.Trial.At))
            .FirstOrDefault(values => values.Zip(Estimates.Values, IsOutside).Contains(true));
        if (other is null)
            return null;
        List<string> values = [.. Estimates.Keys.Zip(other, (name, value) => $"{name} = {Phrases.Number(value, 4)}")];
        for (int axis = 0; axis < other.Length; axis++)
            Estimates.SetAt(axis, Judged(Estimates.GetAt(axis).Value, other[axis]));
        if (r0?.Value(other) is { } otherR0 && double.IsFinite(otherR0))
        {
            values.Add($"R0 = {Phrases.Number(otherR0, 4)}");
            R0 = Judged(R0!, otherR0);
        }
        return $"Other values fit about as well, and lie outside the intervals: {string.Join(", ", values)}. Choose between them with --bounds.";
    }
}
