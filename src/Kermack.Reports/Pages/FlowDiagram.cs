using System.Text.RegularExpressions;
using Kermack.Symbolic;
using static Kermack.Reports.Pages.Html;

namespace Kermack.Reports.Pages;

/// <summary>
/// Draws the classes one below the other, which suits a narrow page. Flows to the next class run straight down, other flows
/// between classes go round on the left, and flows from and to the outside are on the right.
/// </summary>
internal sealed partial class FlowDiagram
{
    private const int MostClasses = 14,
        LongestLabel = 30,
        BoxHeight = 44,
        RowHeight = 104,
        Stub = 36;
    private const double CharacterWidth = 7.6;
    private readonly string[] names;
    private readonly List<Html> shapes = [];
    private readonly double boxWidth;
    private readonly HashSet<int> joined = [];
    private double left,
        right;
    private int lanes;

    private FlowDiagram(string[] names) =>
        (this.names, boxWidth) = (names, Math.Max(64, 24 + 11 * names.Max(name => Glyphs.Width(Shortened(name)))));

    /// <summary>Empty if there are too many classes to draw, or no flows.</summary>
    public static Html Draw(Model model)
    {
        Symbol[] states = Array.FindAll(model.Checked.States, state => state.Holds is null);
        if (states.Length is 0 or > MostClasses || new Transfers(model).Find() is not { Count: > 0 } transfers)
            return default;
        var diagram = new FlowDiagram(Array.ConvertAll(states, state => state.Name));
        foreach ((int row, Symbol state) in states.Index())
            diagram.Box(row, state, model.Checked.Infected.Any(infected => model.Checked.SymbolOf(infected) == state));
        foreach (
            IGrouping<(int From, int To, bool), Transfer> arrow in transfers
                .GroupBy(transfer =>
                    (From: diagram.RowOf(transfer.From), To: diagram.RowOf(transfer.To), transfer.Drains || transfer.From is null)
                )
                .OrderBy(arrow => Math.Abs(arrow.Key.From - arrow.Key.To))
        )
            diagram.Arrow(arrow.Key.From, arrow.Key.To, Label(arrow.Select(transfer => transfer.Term)), arrow.Key.Item3);
        (double x, double width, int height) = (
            -diagram.left - 8,
            diagram.left + Math.Max(diagram.right, diagram.boxWidth) + 20,
            (states.Length - 1) * RowHeight + BoxHeight + 20
        );
        string description = string.Join(
            "; ",
            transfers.Select(transfer => $"{transfer.From ?? "outside"} to {transfer.To ?? "outside"}").Distinct()
        );
        return Of(
            $"<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"flows\" role=\"img\" aria-label=\"Flows: {description}\" viewBox=\"{x:0.#} -10 {width:0.#} {height}\" width=\"{width:0.#}\" height=\"{height}\">{diagram.shapes}</svg>"
        );
    }

    private static string Shortened(string text) => text.Length > LongestLabel ? text[..(LongestLabel - 1)] + "…" : text;

    private static string Label(IEnumerable<Expr> terms) =>
        Shortened(
            Words()
                .Replace(string.Join(" + ", terms.Select(term => Printer.Print(term.WithoutMarks(), ' ')).Distinct()), word =>
                    MathName.Letter(word.Value)
                )
                .Replace("integral(", "∫(")
                .Replace("sum(", "Σ(")
                .Replace(" - ", " − ")
        );

    [GeneratedRegex(@"[A-Za-z]+(?![A-Za-z]|_pdf)")]
    private static partial Regex Words();

    private static double WidthOf(string label) => CharacterWidth * Glyphs.Width(label);

    private int RowOf(string? name) => Array.IndexOf(names, name);

    private void Box(int row, Symbol state, bool isInfected)
    {
        string note = string.Join(
            ", ",
            new[] { state.Shape.Length > 0 ? $"× {state.Size}" : null, state.Ages is null ? null : "by age" }.OfType<string>()
        );
        shapes.Add(
            Of(
                $"<rect class=\"{(isInfected ? "infected" : "class")}\" x=\"0\" y=\"{row * RowHeight}\" width=\"{boxWidth}\" height=\"{BoxHeight}\" rx=\"7\"/>"
            )
        );
        shapes.Add(
            Of(
                $"<text class=\"name\" x=\"{boxWidth / 2}\" y=\"{row * RowHeight + (note.Length > 0 ? 22 : 28)}\">{Shortened(MathName.Letter(state.Name))}</text>"
            )
        );
        shapes.Add(
            note.Length == 0 ? default : Of($"<text class=\"note\" x=\"{boxWidth / 2}\" y=\"{row * RowHeight + 37}\">{note}</text>")
        );
    }

    private void Arrow(int from, int to, string label, bool drains)
    {
        if (from < 0 || to < 0)
        {
            double y = Math.Max(from, to) * RowHeight + (from < 0 ? 11 : BoxHeight - 11);
            Line(from < 0 ? [(boxWidth + Stub, y), (boxWidth, y)] : [(boxWidth, y), (boxWidth + Stub, y)], drains);
            Text(boxWidth + Stub + 6, y, label);
        }
        else if (to == from + 1 && joined.Add(from))
        {
            Line([(boxWidth / 2, from * RowHeight + BoxHeight), (boxWidth / 2, to * RowHeight)], drains);
            Text(boxWidth / 2 + 8, (from + 0.5) * RowHeight + BoxHeight / 2.0, label);
        }
        else
        {
            // Each arrow has a lane of its own, and leaves its box at a height of its own.
            (double x, double offset) = (-left - 22, 8 + 9 * (lanes++ % 4));
            Line(
                [
                    (0, from * RowHeight + offset),
                    (x, from * RowHeight + offset),
                    (x, to * RowHeight + offset),
                    (0, to * RowHeight + offset),
                ],
                drains
            );
            shapes.Add(
                Of(
                    $"<text class=\"rate\" text-anchor=\"end\" x=\"{x - 6:0.#}\" y=\"{(Math.Min(from, to) + 0.5) * RowHeight + BoxHeight / 2.0 + 5:0.#}\">{label}</text>"
                )
            );
            left = -x + 6 + WidthOf(label);
        }
    }

    private void Text(double x, double y, string label)
    {
        shapes.Add(Of($"<text class=\"rate\" x=\"{x:0.#}\" y=\"{y + 5:0.#}\">{label}</text>"));
        right = Math.Max(right, x + WidthOf(label));
    }

    private void Line((double X, double Y)[] points, bool drains)
    {
        ((double x, double y), double dx, double dy) = (
            points[^1],
            Math.Sign(points[^1].X - points[^2].X),
            Math.Sign(points[^1].Y - points[^2].Y)
        );
        Html Listed(IEnumerable<(double X, double Y)> all) => Join(all.Select(point => Of($"{point.X:0.#},{point.Y:0.#} ")));
        shapes.Add(
            Of(
                $"<polyline class=\"{(drains ? "flow" : "cause")}\" points=\"{Listed([.. points[..^1], (x - 8 * dx, y - 8 * dy)])}\"/>"
            )
        );
        shapes.Add(
            Of(
                $"<polygon points=\"{Listed([(x, y), (x - 10 * dx - 4 * dy, y - 10 * dy - 4 * dx), (x - 10 * dx + 4 * dy, y - 10 * dy + 4 * dx)])}\"/>"
            )
        );
    }
}
