using System.Text.Encodings.Web;
using System.Text.Json;

namespace Kermack.Reports;

/// <summary>What all JSON documents share.</summary>
internal static class Json
{
    private const int Format = 1;

    public static void Document(Stream output, string? title, Action<Utf8JsonWriter> members)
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
        Head(json, title);
        members(json);
        json.WriteEndObject();
        json.Flush();
        output.WriteByte((byte)'\n');
    }

    public static void Head(Utf8JsonWriter json, string? title)
    {
        json.WriteStartObject();
        json.WriteNumber("format", Format);
        json.WriteString("title", title is null ? null : Glyphs.Printable(title));
    }

    public static void Write(this Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumber(name, value + 0.0);
        else
            json.WriteNull(name);
    }

    public static void Write(this Utf8JsonWriter json, string name, IReadOnlyDictionary<string, double> values)
    {
        json.WriteStartObject(name);
        foreach ((string key, double value) in values)
            Write(json, key, value);
        json.WriteEndObject();
    }

    public static void Write(this Utf8JsonWriter json, string name, IReadOnlyList<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    public static void WriteAll<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> members)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            members(item);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }
}
