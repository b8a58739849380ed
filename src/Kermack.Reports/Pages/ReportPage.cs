using static Kermack.Reports.Pages.Blocks;
using static Kermack.Reports.Pages.Html;

namespace Kermack.Reports.Pages;

/// <summary>The page on a model's analysis.</summary>
internal static class ReportPage
{
    private const int MostDensities = 2;

    /// <param name="model">The subject.</param>
    /// <param name="result">Its analysis.</param>
    /// <param name="proof">Null leaves that section out.</param>
    /// <param name="command">The words of the command line that makes the page.</param>
    /// <param name="logarithmic">Whether solutions are drawn on a logarithmic scale.</param>
    /// <param name="until">Their end, if not the model's own.</param>
    public static string Render(
        Model model,
        AnalysisResult result,
        ProofResult? proof,
        IEnumerable<string> command,
        bool logarithmic,
        double? until = null
    ) =>
        Symbolic.DeepStack.Run(() =>
        {
            var sections = new ResultSections(model, result);
            (Html solutions, double? end) = Course(model, result, logarithmic || result.PopulationGrowth > 0, until);
            return Sheet.Render(
                model,
                Findings(result, proof),
                result.Requests,
                ModelSections.Equations(model),
                ModelSections.Values(model),
                sections.Reproduction(),
                sections.Solutions(),
                solutions,
                sections.Proof(proof, end),
                Section("Notes", List(result.Notes.Except(result.Requests).Select(note => (Html)note))),
                Sheet.Recipe(model, command)
            );
        });

    private static IEnumerable<string> Findings(AnalysisResult result, ProofResult? proof) =>
        [
            .. Summary.Of(result),
            .. proof?.GlobalStability.Verdict switch
            {
                null => [],
                Verdict.Proved =>
                [
                    $"It is proved that every positive solution tends to the {Words.For(proof.GlobalStability.Equilibrium!.Value)} equilibrium.",
                ],
                Verdict.Supported =>
                [
                    $"A theorem says that positive solutions tend to {(proof.GlobalStability.Equilibrium is { } type ? $"the {Words.For(type)}" : "one")} {(result.IsSeasonal ? "solution" : "equilibrium")}, but its conditions were checked only in floating point.",
                ],
                Verdict.Disproved => ["No single equilibrium attracts every positive solution."],
                _ => (string[])["No proof of global stability was found."],
            },
            .. proof?.Permanence.Verdict == Verdict.Proved ? ["It is proved that no class dies out."] : Array.Empty<string>(),
        ];

    // A solution that fails is a finding too, and must not cost the rest of the page.
    private static (Html Section, double? End) Course(Model model, AnalysisResult result, bool logarithmic, double? until)
    {
        const string Title = "The solution from the start values";
        if (model.Checked.StateCount == 0)
            return default;
        try
        {
            var curves = Curves.ForPage(model, until);
            var options = new SimulationOptions { To = curves.End };
            List<Figure> byAge = model.Checked.HasAges
                ? [.. new AgePlots(model, options, logarithmic, MostDensities).Figures()]
                : [];
            return (
                Section(
                    Title,
                    Picture(
                        TimePlot.Draw(curves.All, curves.Omitted, null, logarithmic),
                        model.Checked.HasAges
                            ? "The states over time. A density is given as its integral over age."
                            : "The states over time."
                    ),
                    List(curves.Cautions(logarithmic).Select(warning => Of($"<strong>Caution:</strong> {warning}."))),
                    Picture(
                        PhasePlane.Of(model, curves, result.Counters)?.Draw([curves], result, logarithmic),
                        $"The phase plane. The square marks the start{(result.Equilibria.Count > 0 && !result.IsInShares ? ", filled circles stable equilibria, and open ones the others" : "")}."
                    ),
                    Join(byAge.Select(figure => Picture(figure, $"The density {figure.Plot.Title}.")))
                ),
                options.To
            );
        }
        catch (Exception error) when (error is ComputationException or ModelException)
        {
            return (Section(Title, Paragraph($"It cannot be drawn, because {error.Message}.")), null);
        }
    }
}
