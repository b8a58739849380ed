using System.CommandLine;
using Kermack.Reports.Studies;
using Kermack.Studies;
using Kermack.Studies.Bifurcations;

namespace Kermack.Cli.Studies;

internal sealed class BifurcateCommand : StudyCommand
{
    private readonly Option<bool> json = new("--json") { Description = "Writes JSON in place of text." };
    private readonly Option<string> output = Text("--out", "FILE.csv", "Also writes the branches, with their stability.");
    private readonly PlotOptions plot = new("Also draws the diagram.");

    public BifurcateCommand()
        : base(
            "bifurcate",
            "Follows all equilibria over a range of one parameter, and finds their bifurcations.\nExample: kermack bifurcate sirs-delay.model --vary beta=0.001..0.05 --plot branches.svg",
            "name=LOW..HIGH",
            "The parameter and its range. Add :log for a logarithmic one.",
            solves: false
        )
    {
        Options.Add(json);
        Options.Add(output);
        plot.AddTo(this);
    }

    protected override void Run(Model[] models, ParseResult parsed, Terminal terminal)
    {
        Varied range = Ranges(parsed) is [var only]
            ? only
            : throw new ModelException("bifurcate needs one --vary", "Write it like --vary beta=0.001..0.05.");
        WarnOfOmissions(models, terminal);
        RequireFree(models, parsed, output, plot.File);
        using OutputFile? table = OutputFile.At(parsed.GetValue(output)),
            picture = OutputFile.At(plot.PathOf(parsed));
        Diagram diagram;
        using (var bar = new ProgressBar(terminal, "values"))
            diagram = Diagram.Of(models[0].Family, range, Threads(parsed), bar.Report, CancellationToken.None);
        table?.Complete(BifurcationReport.Csv(diagram));
        if (parsed.GetValue(json))
            BifurcationReport.WriteJson(diagram, terminal.Output);
        else
            terminal.Print(BifurcationReport.Text(diagram));
        picture?.Complete(BifurcationPlot.Render(diagram, models[0].Checked, plot.IsLogarithmic(parsed)));
    }
}
