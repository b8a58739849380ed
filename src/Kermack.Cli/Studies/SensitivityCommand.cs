using System.CommandLine;
using Kermack.Reports.Studies;
using Kermack.Studies;
using Kermack.Studies.Sensitivity;

namespace Kermack.Cli.Studies;

internal sealed class SensitivityCommand : StudyCommand
{
    private readonly Option<string> measure = Text("--measure", "M", "One measure of 'sweep', such as max(I). Default: r0."),
        samples = Text(
            "--samples",
            "N",
            "The base size of the sample; each point costs two evaluations and one for each range. Default: 1024."
        );
    private readonly Option<bool> json = new("--json") { Description = "Writes JSON in place of text." };
    private readonly PlotOptions plot = new("Also draws the results as bars.");

    public SensitivityCommand()
        : base(
            "sensitivity",
            "Tells which parameters a measure depends on: by elasticities, and over ranges by rank correlations and Sobol indices.\nExample: kermack sensitivity sirs-delay.model --measure \"max(I)\" --vary beta=0.02..0.08 --vary tau=1..9",
            "name=LOW..HIGH",
            "A parameter that is uniform on this range, or with :log in its logarithm. Repeatable.",
            solves: true
        )
    {
        foreach (Option option in new Option[] { measure, samples, json, plot.File })
            Options.Add(option);
    }

    protected override void Run(Model[] models, ParseResult parsed, Terminal terminal)
    {
        Varied[] ranges = Ranges(parsed);
        double? count = Whole(parsed, samples, 1, 1e9);
        if (count is not null && ranges.Length == 0)
            throw new ModelException("--samples needs a range to sample", "Give one with --vary.");
        WarnOfOmissions(models, parsed.GetValue(measure), terminal);
        var study = new SensitivityStudy(
            models[0].Family,
            parsed.GetValue(measure) ?? "r0",
            ranges,
            count ?? 1024,
            Seed(parsed),
            Solving(parsed)
        );
        RequireFree(models, parsed, plot.File);
        using OutputFile? picture = OutputFile.At(plot.PathOf(parsed));
        SensitivityResult result;
        using (var bar = new ProgressBar(terminal, "points"))
            result = study.Run(Threads(parsed), bar.Report, CancellationToken.None);
        if (parsed.GetValue(json))
            SensitivityReport.WriteJson(result, terminal.Output);
        else
            terminal.Print(SensitivityReport.Text(result));
        picture?.Complete(SensitivityReport.Plot(result));
    }
}
