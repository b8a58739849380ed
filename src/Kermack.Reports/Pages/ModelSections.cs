using Kermack.Language;
using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;
using static Kermack.Reports.Pages.Blocks;
using static Kermack.Reports.Pages.Html;

namespace Kermack.Reports.Pages;

/// <summary>What a page says about the model itself: its equations, its flows and its numbers.</summary>
internal static class ModelSections
{
    private const int MostLines = 40,
        MostParameters = 60,
        MostElements = 9;

    public static Html Equations(Model model)
    {
        CheckedModel source = model.Checked;
        Html Lines(string? lead, params LineKind[] kinds)
        {
            List<WrittenLine> lines = [.. model.Lines.Where(line => kinds.Contains(line.Kind))];
            return lines.Count == 0
                ? default
                : Of(
                    $"{Paragraph(lead)}<div class=\"equations\">\n{lines.Take(MostLines).Select(line => Line(line, source))}</div>\n{More(lines.Count - MostLines, "line")}"
                );
        }

        List<string> events = [.. model.EventStatements];
        IEnumerable<string> ranges = model
            .Ranges.GroupBy(variable => variable.Ages?.ToString() ?? variable.Range.ToString())
            .Select(alike =>
                $"{Phrases.List(alike.Select(variable => variable.Name))} run{(alike.Count() == 1 ? "s" : "")} from {alike.Key.Replace("..", " to ")}"
            );
        string facts =
            string.Concat(ranges.Select(range => $"Here {range}. "))
            + (
                source.Period is { } period
                    ? $"The {(source.Events.Length > 0 ? "model has" : "rates have")} the period {Phrases.Number(period.Length)}."
                    : ""
            );
        return Section(
            "The model",
            Lines(null, LineKind.Equation, LineKind.Boundary),
            Lines("where", LineKind.Definition),
            events.Count == 0
                ? default
                : Of(
                    $"<p>with the events</p>\n<pre>{string.Join('\n', events.Take(MostLines))}</pre>\n{More(events.Count - MostLines, "event")}"
                ),
            Paragraph(facts),
            FlowDiagram.Draw(model) is { IsEmpty: false } diagram
                ? Of(
                    $"<figure>{diagram}\n<figcaption>The flows, as the terms of the equations pair up.{(source.Infected.Length > 0 ? " Infected classes are shaded." : "")}{(diagram.ToString().Contains("\"cause\"") ? " A dashed arrow takes nothing from its source." : "")}</figcaption></figure>\n"
                )
                : default
        );
    }

    public static Html Values(Model model)
    {
        Symbol[] parameters = model.Checked.Parameters;
        List<WrittenLine> starts = [.. model.Lines.Where(line => line.Kind is LineKind.Start or LineKind.History)];
        static Html Entry(Html left, Html right, string note = "") =>
            Of(
                $"<div>{MathMl.Math(Join(left, MathMl.Operator("="), Trusted("<mrow/>")))}{right}{(note.Length == 0 ? default : Of($" <span class=\"aside\">{note}</span>"))}</div>\n"
            );
        return Section(
            "Parameters and start",
            parameters.Length == 0
                ? default
                : Of(
                    $"<div class=\"values\">\n{parameters.Take(MostParameters).Select(parameter => Entry(MathMl.Name(parameter.Name), Elements(parameter)))}</div>\n"
                ),
            More(parameters.Length - MostParameters, "parameter"),
            starts.Count == 0
                ? default
                : Paragraph(
                    $"At t = {Phrases.Number(model.Checked.StartTime)}{(model.Checked.Equations.Have(Traits.Past) && !starts.Exists(line => line.Kind == LineKind.History) ? ", and before" : "")}:"
                ),
            starts.Count == 0
                ? default
                : Of(
                    $"<div class=\"values\">\n{starts.Take(MostLines).Select(line => Entry(MathMl.Row(line.Left), MathMl.Breakable(line.Value), line.Kind == LineKind.History ? "before the start" : ""))}</div>\n"
                ),
            More(starts.Count - MostLines, "start value")
        );
    }

    private static Html More(int count, string noun) =>
        Paragraph(count > 0 ? $"The model's text below has {Phrases.Count(count, "more " + noun)}." : null);

    private static Html Elements(Symbol parameter)
    {
        double[] values = parameter.Values;
        string Row(IEnumerable<double> row) => string.Join(", ", row.Select(value => Phrases.Number(value)));
        return parameter.Shape.Length == 0 ? MathMl.Number(values[0])
            : values.Length <= MostElements ? $"[{string.Join("; ", values.Chunk(parameter.Shape[^1].Count).Select(Row))}]"
            : $"{string.Join(" × ", parameter.Shape.Select(range => range.Count))} values from {Phrases.Number(values.Min(), 3)} to {Phrases.Number(values.Max(), 3)}";
    }

    private static Html Line(WrittenLine line, CheckedModel model)
    {
        Html name = MathMl.Row(line.Left);
        static Html Slope(string sign, Html above, Html by) =>
            Of(
                $"<mfrac><mrow><mi mathvariant=\"normal\">{sign}</mi>{above}</mrow><mrow><mi mathvariant=\"normal\">{sign}</mi>{by}</mrow></mfrac>"
            );
        Html left =
            line.Kind != LineKind.Equation || model.Step is not null ? name
            : line.Left.Symbol.AgeAxes.Length == 0 ? Slope("d", name, MathMl.Name("t"))
            : Of(
                $"<mrow><mo>(</mo>{Slope("∂", default, MathMl.Name("t"))}<mo>+</mo>{Slope("∂", default, MathMl.Row(line.Left.Args[^1]))}<mo>)</mo></mrow>{name}"
            );
        return Of(
            $"<div class=\"left\">{MathMl.Math(Of($"{left}<mo>=</mo><mrow/>"))}</div><div class=\"right\">{MathMl.Breakable(line.Value)}{(line.Ranges.Length == 0 ? default : Of($" <span class=\"aside\">for {line.Ranges}</span>"))}</div>\n"
        );
    }
}
