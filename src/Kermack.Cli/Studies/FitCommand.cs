using System.CommandLine;
using System.Text;
using Kermack.Reports;
using Kermack.Reports.Fitting;
using Kermack.Studies.Fitting;
using Kermack.Text;

namespace Kermack.Cli.Studies;

internal sealed class FitCommand : ModelCommand
{
    private readonly Option<string[]> match = Repeatable(
            "--match",
            "COLUMN=EXPRESSION",
            "A header, or a number from 1, and what it should equal, such as \"cases=C - C(t - 7)\"."
        ),
        free = Repeatable("--free", "a,b", "The parameters to fit. A state stands for its start value."),
        bounds = Repeatable("--bounds", "name=LOW..HIGH", "Keeps a free parameter in a range, whose ends may be -inf and inf."),
        where = Repeatable("--where", "COLUMN=LABEL", "Uses only the rows with this label, such as one region.");
    private readonly Option<string> data = Text("--data", "FILE", "A CSV file or a workbook."),
        noise = Text("--noise", "normal|poisson|negbin", "How the data scatter about the model. Default: normal."),
        from = Text("--from", "DATE", "The first date or time to use."),
        to = Text("--to", "DATE", "The last date or time to use."),
        origin = Text("--origin", "DATE", "The date of t = 0. Default: that of the first row used."),
        starts = Text("--starts", "N", "From how many points the search starts. Default: 8, or 1 with ages."),
        project = Text("--project", "DATE", "Carries the fit on to this date or time."),
        report = Text("--report", "FILE.html", "Also writes one self-contained page with the estimates and the plots."),
        curves = Text("--curves", "FILE.csv", "Also writes the data, the fit, its bands and the residuals."),
        output = Text("--out", "FILE.model", "Also writes the model with the estimates in place."),
        threads = Text("--threads", "N", "How many threads work. Default: one for each core. Results do not depend on it.");
    private readonly Option<bool> json = new("--json") { Description = "Writes JSON in place of text." },
        noIntervals = new("--no-intervals") { Description = "Leaves out the intervals and the bands, which are most of the work." };
    private readonly PlotOptions plot = new("Also draws the data, the fit, its bands and the residuals.");
    private readonly TableFlags flags;

    public FitCommand()
        : base(
            "fit",
            "Fits parameters to a table by maximum likelihood, with intervals for them and for R0.\nExample: kermack fit sir-outbreak.model --data data/synthetic-outbreak.csv --match \"cases=C - C(t - 7)\" --free beta,I0 --noise negbin --origin 2031-01-05"
        )
    {
        foreach (
            Option option in new Option[]
            {
                data,
                match,
                free,
                noise,
                from,
                to,
                origin,
                where,
                bounds,
                starts,
                noIntervals,
                project,
                json,
                report,
                curves,
                output,
                threads,
            }
        )
            Options.Add(option);
        plot.AddTo(this);
        flags = new TableFlags(this);
    }

    protected override IEnumerable<string> OtherInputs(ParseResult parsed) => [parsed.GetValue(data)!];

    protected override void Run(Model[] models, ParseResult parsed, Terminal terminal)
    {
        string table = parsed.GetValue(data) is [_, ..] path
            ? path
            : throw new ModelException("'fit' needs --data", "Name a CSV file or a workbook.");
        FitOptions options = OptionsOf(parsed);
        RequireFree(models, parsed, plot.File, report, curves, output);
        using OutputFile? picture = OutputFile.At(plot.PathOf(parsed)),
            page = OutputFile.At(parsed.GetValue(report)),
            rows = OutputFile.At(parsed.GetValue(curves)),
            saved = OutputFile.At(parsed.GetValue(output));
        var observations = new Observations(Tables.Table.Read(table), options);
        double until = observations.Times[^1];
        if (parsed.GetValue(project) is { } end && !((until = observations.TimeOf(end, project.Name)) > observations.Times[^1]))
            throw new ModelException(
                $"--project is {end}, but must lie after the last row used, {observations.Print(observations.Times[^1])}"
            );

        FitResult result;
        using (var bar = new ProgressBar(terminal, "searches"))
            result = models[0]
                .Fit(
                    observations,
                    options,
                    until,
                    (int)(Whole(parsed, threads, 1, 1024) ?? Environment.ProcessorCount),
                    bar.Report,
                    CancellationToken.None
                );
        Fit fit = result.Fit;
        Bands? bands = (picture ?? page ?? rows) is not null || until > observations.Times[^1] ? fit.Curves(until) : null;
        picture?.Complete(FitPlot.Render(fit, bands!, plot.IsLogarithmic(parsed)));
        page?.Complete(
            Encoding.UTF8.GetBytes(
                FitPage.Render(
                    models[0],
                    result,
                    bands!,
                    ["kermack", .. parsed.Tokens.Select(token => token.Value)],
                    plot.IsLogarithmic(parsed)
                )
            )
        );
        rows?.Complete(FitCsv.Of(fit, bands!));
        saved?.Complete(
            Encoding.UTF8.GetBytes(
                FitText.Comment(fit)
                    + result.Model.TextAsChanged(Path.GetDirectoryName(Path.GetFullPath(parsed.GetValue(output)!))!)
            )
        );
        if (parsed.GetValue(json))
        {
            fit.Warnings.ForEach(terminal.Warn);
            FitJson.Write(fit, bands, terminal.Output);
        }
        else
        {
            terminal.Print(FitText.Render(fit, bands));
        }
        if (!fit.HasConverged)
            throw new ComputationException("the fit did not converge");
    }

    private static Option<string[]> Repeatable(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description + " Repeatable." };

    private FitOptions OptionsOf(ParseResult parsed)
    {
        string kind = parsed.GetValue(noise) ?? "normal";
        List<string> kinds = [.. Enum.GetValues<Noise>().Select(Words.For)];
        return new FitOptions
        {
            Match = parsed.GetValue(match) ?? [],
            Free = parsed.GetValue(free) ?? [],
            Noise = kinds.Contains(kind)
                ? (Noise)kinds.IndexOf(kind)
                : throw new ModelException(
                    $"there is no noise '{kind}'",
                    Spelling.Suggest(kind, kinds) ?? $"The choices are {Phrases.List(kinds)}."
                ),
            Bounds = parsed.GetValue(bounds) ?? [],
            From = parsed.GetValue(from),
            To = parsed.GetValue(to),
            Origin = parsed.GetValue(origin),
            Where = parsed.GetValue(where) ?? [],
            Table = flags.Given(parsed),
            Starts = (int?)Whole(parsed, starts, 1, Fitter.MostStarts),
            Intervals = !parsed.GetValue(noIntervals),
        };
    }
}
