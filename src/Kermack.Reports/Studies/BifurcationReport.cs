using System.Text;
using Kermack.Studies.Bifurcations;
using Kermack.Text;

namespace Kermack.Reports.Studies;

/// <summary>A bifurcation diagram as text, as JSON and as CSV.</summary>
internal static class BifurcationReport
{
    public static string Word(BifurcationType type) =>
        type == BifurcationType.NeimarkSacker ? "neimark-sacker" : type.ToString().ToLowerInvariant();

    public static string Title(Bifurcation point) =>
        point.IsPitchfork
            ? "pitchfork"
            : point.Type switch
            {
                BifurcationType.Hopf => "Hopf",
                BifurcationType.NeimarkSacker => "Neimark-Sacker",
                _ => Word(point.Type),
            };

    public static string Text(Diagram diagram)
    {
        string name = diagram.Range.Name;
        var text = new StringBuilder(diagram.Title is null ? "" : Glyphs.Printable(diagram.Title) + "\n\n");
        text.Paragraph(
            "",
            $"{(diagram.Points.Count == 0 ? "No bifurcation was found" : Phrases.Count(diagram.Points.Count, "bifurcation"))} for {name} from {Phrases.Number(diagram.Range.Low)} to {Phrases.Number(diagram.Range.High)}."
        );
        if (diagram.Points.Count == 0)
            text.Paragraph("", "What appears and vanishes again within a few percent of the range can be missed.");
        foreach (Bifurcation point in diagram.Points)
        {
            string?[] parts =
            [
                Title(point),
                Direction(point) ?? Criticality(point),
                point.Frequency is { } frequency
                    ? $"with the angular frequency {Phrases.Number(frequency)} (period {Phrases.Number(2 * Math.PI / frequency)})"
                    : null,
            ];
            text.Paragraph("  ", $"{name} = {Phrases.Number(point.Value, 8)}: {string.Join(", ", parts.OfType<string>())}");
            text.Paragraph(
                "    ",
                $"{Words.For(point.On)}: {Phrases.List(point.State.Select(state => $"{state.Key}\u00A0=\u00A0{Phrases.Number(state.Value)}"), 8)}"
            );
        }
        text.Append(
            diagram.IsComplete
                ? $"\nBranches (no isolated equilibrium is missing at any of the {diagram.ValuesTried} values tried)\n"
                : $"\nBranches (found by search at {diagram.ValuesTried} values, so there may be others)\n"
        );
        foreach ((int k, List<Node> branch) in diagram.Branches.Index().Take(20))
            text.Paragraph(
                $"  {k + 1}. ",
                $"{Words.For(TypeOf(branch))}: {string.Join(", ", Stretches(branch).Select(own => $"{Words.For(own.Stability)} from {Phrases.Number(own.Nodes[0].Parameter)} to {Phrases.Number(own.Nodes[^1].Parameter)}"))}"
            );
        text.Notes([
            .. diagram.Notes,
            .. diagram.Branches.Count > 20
                ? [$"--json and --out have all {diagram.Branches.Count} branches."]
                : Array.Empty<string>(),
        ]);
        return text.ToString();
    }

    /// <summary>The parts of one stability. Neighbours share an end, which is the bifurcation if there is one.</summary>
    public static List<(Stability Stability, List<Node> Nodes)> Stretches(List<Node> branch)
    {
        List<(Stability Stability, List<Node> Nodes)> stretches = [];
        foreach ((Node from, Node to) in branch.Count == 1 ? [(branch[0], branch[0])] : branch.Zip(branch.Skip(1)))
        {
            Stability own = from.Rest.Stability == Stability.Critical ? to.Rest.Stability : from.Rest.Stability;
            if (stretches.Count == 0 || (stretches[^1].Stability != own && to.Parameter > from.Parameter))
                stretches.Add((own, [from]));
            stretches[^1].Nodes.Add(to);
        }
        return stretches;
    }

    public static void WriteJson(Diagram diagram, Stream output) => Json.Document(output, diagram.Title, json =>
        {
            json.WriteString("parameter", diagram.Range.Name);
            json.WriteAll("points", diagram.Points, point =>
            {
                json.WriteString("type", Word(point.Type));
                json.Write("value", point.Value);
                json.Write("frequency", point.Frequency ?? double.NaN);
                json.WriteString("criticality", Criticality(point));
                json.WriteString("direction", Direction(point));
                json.WriteBoolean("pitchfork", point.IsPitchfork);
                json.WriteString("equilibrium", Words.For(point.On));
                json.Write("state", point.State);
            });
            json.WriteAll("branches", diagram.Branches, branch =>
            {
                json.WriteString("type", Words.For(TypeOf(branch)));
                json.WriteAll("stretches", Stretches(branch), own =>
                {
                    json.WriteString("stability", Words.For(own.Stability));
                    json.Write("from", own.Nodes[0].Parameter);
                    json.Write("to", own.Nodes[^1].Parameter);
                });
            });
            json.WriteBoolean("equilibria_complete", diagram.IsComplete);
            json.Write("notes", diagram.Notes);
        });

    public static byte[] Csv(Diagram diagram)
    {
        string[] states = [.. diagram.Branches.SelectMany(branch => branch[0].Rest.State.Keys).Distinct()];
        IEnumerable<string[]> rows = diagram.Branches.SelectMany(
            (branch, k) =>
                branch.Select(node =>
                    (string[])
                        [
                            Phrases.Exact(node.Parameter),
                            $"{k + 1}",
                            Words.For(TypeOf(branch)),
                            Words.For(node.Rest.Stability),
                            .. states.Select(state => Phrases.Exact(node.Rest.State.GetValueOrDefault(state, double.NaN))),
                        ]
                )
        );
        string[] header = [diagram.Range.Name, "branch", "type", "stability", .. states];
        return Encoding.UTF8.GetBytes(
            string.Concat(rows.Prepend(Array.ConvertAll(header, CsvWriter.AsCell)).Select(cells => string.Join(',', cells) + "\n"))
        );
    }

    private static EquilibriumType TypeOf(List<Node> branch) => branch[branch.Count / 2].Rest.Type;

    private static string? Criticality(Bifurcation point) =>
        point.IsSupercritical is { } known ? (known ? "supercritical" : "subcritical") : null;

    private static string? Direction(Bifurcation point) => point.IsBackward is { } known ? (known ? "backward" : "forward") : null;
}
