using Kermack.Reports.Pages;
using Kermack.Studies.Fitting;
using static Kermack.Reports.Pages.Blocks;

namespace Kermack.Reports.Fitting;

/// <summary>One self-contained page on a fit.</summary>
internal static class FitPage
{
    /// <param name="given">The model before the fit.</param>
    /// <param name="result">The fit.</param>
    /// <param name="bands">Its curves.</param>
    /// <param name="command">The words of the command line that makes the page.</param>
    /// <param name="logarithmic">Whether values are drawn on a logarithmic scale.</param>
    public static string Render(Model given, FitResult result, Bands bands, IEnumerable<string> command, bool logarithmic) =>
        Symbolic.DeepStack.Run(() =>
        {
            Fit fit = result.Fit;
            string caption =
                "Above: the data and the fit."
                + (
                    fit.HasIntervals
                        ? " The dark band is the 95% interval of the fitted curve, and the light one holds about 95% of new values."
                        : ""
                )
                + " Below: the data less the fit, in standard deviations of the noise.";
            return Sheet.Render(
                given,
                [FitText.Subject(fit), .. FitText.Projection(fit, bands)],
                fit.Warnings,
                Section(
                    "Estimates",
                    Table(
                        FitText.Headings(fit).Select(cell => (Html)cell),
                        FitText.Rows(fit).Select(row => Array.ConvertAll(row, cell => (Html)cell))
                    ),
                    Paragraph(FitText.Quality(fit))
                ),
                Section(
                    "Data and fit",
                    FitPlot.Figures(fit, bands, logarithmic).Select(figure => Picture(figure, $"{figure.Plot.Title}. {caption}"))
                ),
                Section(
                    "What was read",
                    Paragraph($"From {Path.GetFileName(fit.Data.Table.Name)}:"),
                    List(fit.Data.Account.Select(line => (Html)line))
                ),
                ModelSections.Equations(result.Model),
                ModelSections.Values(result.Model),
                Sheet.Recipe(given, command)
            );
        });
}
