using System.CommandLine;
using Kermack.Reports;

namespace Kermack.Cli;

internal sealed class CompareCommand : ModelCommand
{
    private readonly Argument<string> other = new("OTHER") { Description = "The model to compare it with." };
    private readonly Option<bool> json = new("--json") { Description = "Writes JSON in place of text." };
    private readonly PlotOptions plot = new("Also draws the two solutions together.");

    public CompareCommand()
        : base(
            "compare",
            "Tells whether two models agree in R0, equilibria and stability, and how far their solutions part.\nExample: kermack compare sirs-daily.model sirs-limit.model --plot both.svg"
        )
    {
        Arguments.Add(other);
        Options.Add(json);
        plot.AddTo(this);
    }

    protected override string[] PathsOf(ParseResult parsed) => [.. base.PathsOf(parsed), parsed.GetValue(other)!];

    protected override void Run(Model[] models, ParseResult parsed, Terminal terminal)
    {
        string? plotPath = plot.PathOf(parsed);
        RequireFree(models, parsed, plot.File);
        using OutputFile? plotFile = plotPath is null ? null : new OutputFile(plotPath);

        WarnOfOmissions(models, terminal);
        string[] paths = PathsOf(parsed);
        ComparisonResult result = models[0].Compare(models[1]);
        if (parsed.GetValue(json))
            ComparisonJson.Write(result, terminal.Output);
        else
            terminal.Print(ComparisonText.Render(result, paths));
        if (plotFile is null)
            return;

        string[] names = Array.ConvertAll(paths, path => Path.GetFileNameWithoutExtension(path));
        using var drawing = new MemoryStream();
        ComparisonPlot.WriteSvg(
            models,
            names[0] == names[1] ? ["first", "second"] : names,
            result,
            plot.IsLogarithmic(parsed),
            drawing
        );
        plotFile.Stream.Write(drawing.ToArray());
        plotFile.Complete();
    }
}
