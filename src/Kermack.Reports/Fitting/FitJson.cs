using System.Text.Json;
using Kermack.Studies.Fitting;

namespace Kermack.Reports.Fitting;

internal static class FitJson
{
    /// <param name="fit">The subject.</param>
    /// <param name="bands">Gives the projection, if it goes past the data.</param>
    /// <param name="output">Takes the document.</param>
    public static void Write(Fit fit, Bands? bands, Stream output) =>
        Json.Document(output, fit.Objective.Predictor.Model.Title, json =>
        {
            json.WriteBoolean("converged", fit.HasConverged);
            json.WriteStartObject("estimates");
            foreach ((string name, FittedValue estimate) in fit.Estimates)
                Write(json, name, estimate);
            json.WriteEndObject();
            Write(json, "r0", fit.R0);
            json.WriteString("noise", Words.For(fit.Noise));
            if (fit.Noise == Noise.NegativeBinomial)
                json.Write("k", fit.Optimum.Score.Spread[0]);
            json.Write("log_likelihood", fit.LogLikelihood);
            json.Write("aic", fit.Aic);
            json.WriteNumber("starts", fit.Starts);
            json.WriteNumber("starts_agreeing", fit.Agreeing);
            json.WriteStartArray("matches");
            for (int match = 0; match < fit.Data.Matches.Length; match++)
                WriteMatch(json, fit, match, bands?.Columns[match][^1]);
            json.WriteEndArray();
            json.WriteStartObject("data");
            json.WriteNumber("rows_used", fit.Data.RowCount);
            json.WriteNumber("rows_skipped", fit.Data.SkippedCount);
            json.WriteNumber("values", fit.Data.Values.Length);
            json.WriteNumber("missing", fit.Data.MissingCount);
            json.WriteString("origin", fit.Data.HasDates ? fit.Data.Print(0) : null);
            json.Write("account", fit.Data.Account);
            json.WriteEndObject();
            json.Write("warnings", fit.Warnings);
        });

    private static void WriteMatch(Utf8JsonWriter json, Fit fit, int match, Slice? last)
    {
        json.WriteStartObject();
        json.WriteString("column", fit.Data.Matches[match].Header);
        json.WriteString("expression", fit.Data.Matches[match].Expression.Place.Text);
        if (fit.Noise == Noise.Normal)
            json.Write("sigma", fit.Optimum.Score.Spread[match]);
        if (last is { } end && end.Time > fit.Data.Times[^1])
            json.Write(
                "projection",
                new OrderedDictionary<string, double>
                {
                    ["t"] = end.Time,
                    ["value"] = end.Fitted,
                    ["low"] = end.Low,
                    ["high"] = end.High,
                }
            );
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, string name, FittedValue? estimate)
    {
        if (estimate is null)
        {
            json.WriteNull(name);
            return;
        }
        json.WriteStartObject(name);
        json.Write("value", estimate.Value);
        json.Write("low", estimate.Low);
        json.Write("high", estimate.High);
        json.WriteBoolean("identifiable", estimate.IsIdentifiable);
        json.WriteEndObject();
    }
}
