using System.Text;
using Kermack.Studies.Fitting;
using Kermack.Text;

namespace Kermack.Reports.Fitting;

/// <summary>A fit in words, for a terminal and for a page.</summary>
internal static class FitText
{
    public static string[] Headings(Fit fit) => ["", "estimate", fit.HasIntervals ? "95% interval" : "", ""];

    public static string Render(Fit fit, Bands? bands)
    {
        var text = new StringBuilder(fit.Objective.Predictor.Model.Title is { } title ? title + "\n\n" : "");
        text.Paragraph("", Subject(fit));
        text.Append('\n').Table([Headings(fit), .. Rows(fit)]);
        text.Append('\n').Paragraph("", Quality(fit));
        foreach (string line in bands is null ? [] : Projection(fit, bands))
            text.Paragraph("", line);
        text.Append(fit.Warnings.Count > 0 ? "\nCautions\n" : "");
        fit.Warnings.ForEach(warning => text.Paragraph("  - ", warning));
        text.Append($"\nRead from {fit.Data.Table.Name}\n");
        fit.Data.Account.ForEach(line => text.Paragraph("  - ", line));
        return Glyphs.Printable(text.ToString());
    }

    /// <summary>What heads a saved model.</summary>
    public static string Comment(Fit fit) =>
        string.Concat(
            new[]
            {
                Subject(fit),
                $"{Phrases.List(fit.Estimates.Keys, Unknowns.Most)} come{(fit.Estimates.Count == 1 ? "s" : "")} from {Path.GetFileName(fit.Data.Table.Name)}{(fit.Data.HasDates ? $"; t counts days from {fit.Data.Print(0)}" : "")}.",
            }.Select(line => $"# {Glyphs.Printable(line.ReplaceLineEndings(" "))}\n")
        );

    public static string Subject(Fit fit) =>
        $"{(fit.HasConverged ? "Fitted" : "NOT CONVERGED in fitting")} {Phrases.List(fit.Data.Matches.Select(match => $"{match.Expression.Place.Text} to '{match.Header}'"))}: {Phrases.Count(fit.Data.Values.Length, "value")} with {Words.Long(fit.Noise)} noise.";

    public static IEnumerable<string[]> Rows(Fit fit) =>
        fit
            .Estimates.Concat(fit.R0 is null ? [] : [new("R0", fit.R0)])
            .Select(own =>
                (string[])
                    [
                        own.Key,
                        Phrases.Number(own.Value.Value),
                        !fit.HasIntervals ? "" : Interval(own.Value),
                        own.Value.IsIdentifiable ? "" : "not identifiable",
                    ]
            );

    public static string Quality(Fit fit)
    {
        double[] spread = fit.Optimum.Score.Spread;
        string noise = fit.Noise switch
        {
            Noise.Normal =>
                $"The noise has the standard deviation {Phrases.List(spread.Select((deviation, k) => Phrases.Number(deviation, 4) + (spread.Length > 1 ? $" in '{fit.Data.Matches[k].Header}'" : "")))}. ",
            Noise.NegativeBinomial => double.IsFinite(spread[0])
                ? $"The variance is m + m²/k, with k = {Phrases.Number(spread[0], 4)}. "
                : "The counts scatter no more than Poisson counts, so k is infinite. ",
            _ => "",
        };
        return $"{noise}The log-likelihood is {Phrases.Number(fit.LogLikelihood, 7)}, and AIC is {Phrases.Number(fit.Aic, 7)} with {Phrases.Count(fit.ParameterCount, "parameter")}."
            + (fit.Starts > 1 ? $" {fit.Agreeing} of {fit.Starts} starts led to this fit." : "");
    }

    /// <summary>The last fitted values, with their intervals.</summary>
    public static IEnumerable<string> Projection(Fit fit, Bands bands) =>
        fit
            .Data.Matches.Zip(bands.Columns, (match, column) => (match.Header, Last: column[^1]))
            .Where(own => own.Last.Time > fit.Data.Times[^1])
            .Select(own =>
                $"Projected for {(fit.Data.HasDates ? "" : "the time ")}{fit.Data.Print(own.Last.Time)}, '{own.Header}' is {Phrases.Number(own.Last.Fitted, 4)}{(fit.HasIntervals ? $" (95%: {Phrases.Number(own.Last.Low, 4)} to {Phrases.Number(own.Last.High, 4)})" : "")}, if the model goes on holding."
            );

    // With enough digits to tell the ends apart.
    private static string Interval(FittedValue estimate)
    {
        int digits =
            double.IsFinite(estimate.High - estimate.Low) && estimate.High > estimate.Low
                ? (int)Math.Clamp(3 - Math.Log10((estimate.High - estimate.Low) / Math.Abs(estimate.Value)), 4, 12)
                : 4;
        string End(double value) =>
            double.IsNaN(value) ? "?"
            : double.IsInfinity(value) ? "no limit"
            : Phrases.Number(value, digits);
        return $"{End(estimate.Low)} to {End(estimate.High)}";
    }
}
