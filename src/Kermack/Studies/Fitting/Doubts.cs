using Kermack.Models;
using Kermack.Text;
using MathNet.Numerics.Distributions;

namespace Kermack.Studies.Fitting;

/// <summary>Looks for signs that the model, its clock or the noise does not suit the data.</summary>
internal static class Doubts
{
    private const string EarlierOrigin =
        "If the model counts cases since its start, give an earlier --origin, or leave the row out with --from.";

    public static double Residual(Objective objective, Trial trial, int at) =>
        objective.Data.Values[at] is var value && value.Value != trial.Means[at]
            ? (value.Value - trial.Means[at]) / objective.Likelihood.Deviation(value.Match, trial.Means[at], trial.Score)
            : 0;

    public static ModelException NotFinite(Observations data, double[] means)
    {
        Observation value = data.Values[Math.Max(0, Array.FindIndex(means, mean => !(Math.Abs(mean) < 1e150)))];
        return data.Matches[value.Match]
            .Expression.Place.Error(
                $"this has no finite value at t = {Phrases.Number(data.Times[value.Moment])}, for row {value.Row} of {data.Table.Name}",
                "Change the expression or the start values, or leave the row out with --from."
            );
    }

    /// <exception cref="ModelException">Even the best fit has no cases where some were counted.</exception>
    public static void RequirePossible(Objective objective, Trial best)
    {
        Observations data = objective.Data;
        foreach (
            (Observation value, double mean) in data
                .Values.Zip(best.Means)
                .Where(own =>
                    objective.Likelihood.Noise != Noise.Normal && own.First.Value > 0 && own.Second <= Likelihood.LeastMean
                )
        )
            throw data.Fault(
                value,
                $"{Phrases.Exact(value.Value)} were counted at t = {Phrases.Number(data.Times[value.Moment])}, but '{data.Matches[value.Match].Expression.Place.Text}' is {Phrases.Number(mean)} there even in the best fit, which allows none",
                value.Moment == 0 ? EarlierOrigin : "Try other start values with --set, or --noise normal."
            );
    }

    public static IEnumerable<string> About(Objective objective, Trial best)
    {
        (Observations data, Noise noise) = (objective.Data, objective.Likelihood.Noise);
        double[] residuals = [.. data.Values.Select((_, at) => Residual(objective, best, at))];
        int freedom = residuals.Length - best.At.Length;
        if (
            noise == Noise.Poisson
            && freedom > 0
            && residuals.Sum(residual => residual * residual) is var squares
            && squares > 1.5 * freedom
            && ChiSquared.CDF(freedom, Math.Min(squares, 1e3 * freedom)) > 0.99
        )
            yield return $"The variance about the fit is {Phrases.Number(squares / freedom, 3)} times that of Poisson counts, so the intervals are too narrow. Use --noise negbin.";
        if (noise != Noise.Normal && Array.Find(data.Values, value => !double.IsInteger(value.Value)) is { Row: > 0 } broken)
            yield return $"Row {broken.Row} holds {Phrases.Exact(broken.Value)}, which is no whole number. The intervals hold only for counts.";
        if (noise != Noise.Normal && best.Means.Min() < -1e-6 * best.Means.Max())
            yield return "The model's value is negative at some rows, and is taken as 0 there.";
        foreach ((int k, Match match) in data.Matches.Index())
        {
            int[] own = [.. Enumerable.Range(0, residuals.Length).Where(at => data.Values[at].Match == k)];
            if (
                best.Means[own[0]] == 0
                && data.Values[own[0]].Value != 0
                && data.Times[data.Values[own[0]].Moment] == objective.Predictor.Model.StartTime
                && noise == Noise.Normal
            )
                yield return $"At the first row, '{match.Expression.Place.Text}' is 0 whatever the parameters are. {EarlierOrigin}";
            double correlation =
                own.Skip(1).Zip(own, (at, before) => residuals[at] * residuals[before]).Sum()
                / own.Sum(at => residuals[at] * residuals[at]);
            bool isExact = own.All(at => Math.Abs(data.Values[at].Value - best.Means[at]) <= 1e-4 * Math.Abs(best.Means[at]));
            if (correlation > Math.Max(0.3, 2.5 / Math.Sqrt(own.Length)) && !isExact)
                yield return $"The residuals of '{match.Header}' run in streaks: each has the correlation {Phrases.Number(correlation, 2)} with the next. The model misses a pattern, or the values are cumulative, so the intervals are too narrow.";
        }
        foreach (string note in OfSolution(objective, best).Concat(OfSeries(objective.Predictor.Model, data)))
            yield return note;
    }

    private static IEnumerable<string> OfSolution(Objective objective, Trial best)
    {
        List<string> warnings = [];
        objective.Means(objective.ValuesAt(best.At), new() { Warn = warnings.Add });
        return warnings.Distinct().Select(warning => $"In the fitted solution, {warning}.");
    }

    private static IEnumerable<string> OfSeries(CheckedModel model, Observations data) =>
        SeriesReads
            .In(model.Equations.Concat(model.Boundaries))
            .Select(read => read.Function.Series!)
            .Where(knots => data.HasDates && knots.Origin is { } origin && origin != data.Origin)
            .Select(knots =>
                $"In the series from {knots.File}, t = 0 is {data.Print(knots.Origin!.Value - data.Origin)}, but in the data it is {data.Print(0)}. Give both the same origin."
            )
            .Distinct();
}
