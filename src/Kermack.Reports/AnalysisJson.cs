using System.Numerics;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Kermack.Reports;

/// <summary>Writes an analysis as JSON.</summary>
internal static class AnalysisJson
{
    private const int Format = 1;

    public static void Write(AnalysisResult result, Stream output)
    {
        // The default encoder would turn every plus sign and Greek name into an escape.
        using var json = new Utf8JsonWriter(
            output,
            new JsonWriterOptions
            {
                Indented = true,
                NewLine = "\n",
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            }
        );
        json.WriteStartObject();
        json.WriteNumber("format", Format);
        json.WriteString("title", result.Title is null ? null : Glyphs.Printable(result.Title));
        json.WriteString("kind", Words.For(result.Kind));
        json.WritePropertyName("r0");
        if (result.R0 is null)
            json.WriteNullValue();
        else
            Write(json, result.R0);
        json.WriteStartArray("equilibria");
        foreach (Equilibrium equilibrium in result.Equilibria)
            Write(json, equilibrium);
        json.WriteEndArray();
        json.WriteBoolean("equilibria_complete", result.EquilibriaAreComplete);
        Write(json, "conserved_totals", result.ConservedTotals);
        Write(json, "counters", result.Counters);
        Write(json, "notes", result.Notes);
        json.WriteEndObject();
        json.Flush();
        output.WriteByte((byte)'\n');
    }

    private static void Write(Utf8JsonWriter json, ReproductionNumber r0)
    {
        json.WriteStartObject();
        Write(json, "value", r0.Value);
        json.WriteString("formula", r0.Formula);
        Write(json, "new_infections", r0.NewInfections);
        Write(json, "disease_free_state", r0.DiseaseFreeState);
        Write(json, "shares", r0.Shares);
        Write(json, "infected", r0.Infected);
        Write(json, "F", r0.F);
        Write(json, "V", r0.V);
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, Equilibrium equilibrium)
    {
        json.WriteStartObject();
        json.WriteString("type", Words.For(equilibrium.Type));
        Write(json, "state", equilibrium.State);
        json.WriteString("stability", Words.For(equilibrium.Stability));
        json.WriteStartArray("roots");
        foreach (Complex root in equilibrium.Roots)
        {
            json.WriteStartObject();
            Write(json, "re", root.Real);
            Write(json, "im", root.Imaginary);
            json.WriteEndObject();
        }
        json.WriteEndArray();
        json.WriteBoolean("all_roots", double.IsNegativeInfinity(equilibrium.RootsCompleteAbove));
        Write(json, "roots_complete_above", equilibrium.RootsCompleteAbove);
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumber(name, value + 0.0);
        else
            json.WriteNull(name);
    }

    private static void Write(Utf8JsonWriter json, string name, IReadOnlyDictionary<string, double> values)
    {
        json.WriteStartObject(name);
        foreach ((string key, double value) in values)
            Write(json, key, value);
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, string name, IReadOnlyList<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    // One row to a line keeps a large matrix readable and small.
    private static void Write(Utf8JsonWriter json, string name, IReadOnlyList<IReadOnlyList<double>> rows)
    {
        json.WriteStartArray(name);
        foreach (IReadOnlyList<double> row in rows)
        {
            string[] entries = new string[row.Count];
            for (int k = 0; k < entries.Length; k++)
                entries[k] = row[k] == 0 ? "0" : Text.Phrases.Exact(row[k]);
            json.WriteRawValue($"\n      [{string.Join(", ", entries)}]", skipInputValidation: true);
            json.Flush();
        }
        json.WriteEndArray();
    }
}
