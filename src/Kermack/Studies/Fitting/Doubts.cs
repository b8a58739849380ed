using Kermack.Models;
using Kermack.Symbolic;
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

    /// <exception cref="ModelException">A dated series is on another clock than the data, or a parameter cannot move freely.</exception>
    public static void RequireFittable(Objective objective)
    {
        if (Misaligned(objective.Predictor, objective.Data) is [var series, ..])
            throw new ModelException(
                Origins(series, objective.Data),
                $"Give --origin {objective.Data.Print(series.Origin!.Value - objective.Data.Origin)}, or give series(...) origin = \"{objective.Data.Print(0)}\"."
            );
        double[] start = objective.ValuesAt(objective.Start);
        string? FaultAt(int axis, double factor)
        {
            try
            {
                objective.Predictor.Family.At([.. start[..axis], start[axis] * factor, .. start[(axis + 1)..]]);
                return null;
            }
            catch (ModelException error)
            {
                return error.Diagnostics[0].Message;
            }
        }
        for (int axis = 0; axis < start.Length && !objective.Predictor.IsCompiledOnce; axis++)
        {
            if (FaultAt(axis, 1.001) is { } fault && FaultAt(axis, 0.999) is not null)
                throw new ModelException(
                    $"'{objective.Unknowns[axis].Label}' cannot be fitted, because it cannot change by a little: {fault}",
                    "Fit once for each of its values, with --set, and compare AIC."
                );
        }
    }

    /// <exception cref="ModelException">Even the best fit has no cases where some were counted, or it passes through a short column.</exception>
    public static void RequirePossible(Objective objective, Trial best)
    {
        Observations data = objective.Data;
        foreach (
            (int match, int count) in data
                .Values.CountBy(value => value.Match)
                .Where(own =>
                    data.Matches.Length > 1 && own.Value <= best.At.Length && objective.Likelihood.IsExact(own.Key, best.Score)
                )
        )
            throw data.Table.Fault(
                $"'{data.Matches[match].Header}' has only {Phrases.Count(count, "value")}, which the fit meets exactly, so its noise cannot be estimated",
                "Leave that column out, or use --noise poisson or negbin."
            );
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
        foreach (string note in OfSolution(objective, best))
            yield return note;
    }

    private static IEnumerable<string> OfSolution(Objective objective, Trial best)
    {
        List<string> warnings = [];
        objective.Means(objective.ValuesAt(best.At), new() { Warn = warnings.Add });
        return warnings.Distinct().Select(warning => $"In the fitted solution, {warning}.");
    }

    private static List<Knots> Misaligned(Predictor predictor, Observations data) =>
        [
            .. SeriesReads
                .In([.. predictor.Model.Equations, .. predictor.Model.Boundaries, .. predictor.Columns])
                .Select(read => read.Function.Series!)
                .Where(knots => data.HasDates && knots.Origin is { } origin && origin != data.Origin)
                .Distinct(),
        ];

    private static string Origins(Knots knots, Observations data) =>
        $"t = 0 is {data.Print(knots.Origin!.Value - data.Origin)} in the series from {knots.File}, but {data.Print(0)} in the data";
}
