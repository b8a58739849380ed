using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text;
using Kermack.Reports.Studies;
using Kermack.Studies;
using Kermack.Studies.Sweeps;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Cli.Studies;

internal sealed class SweepCommand : StudyCommand
{
    private const int FewestWorthTelling = 2000;
    private readonly Option<string> measure = Text(
            "--measure",
            "r0,max(I)",
            "Any of r0, final(X), max(X), peak_time(X), min(X), trough_time(X), mean(X), equilibrium(X), root, frequency and verdict. Default: r0."
        ),
        samples = Text("--samples", "N", "Takes this many points from the ranges, in place of a grid."),
        sampling = Text("--sampling", "sobol|random", "How they are spread. Default: sobol."),
        sets = Text("--sets", "FILE.csv", "Takes the points from a table with a column for each parameter."),
        output = Text(
            "--out",
            "FILE.csv",
            "Writes the rows to a file. If the run is killed, the same command goes on where it stopped."
        ),
        shard = Text("--shard", "K/N", "Does only the K-th of N parts; 'kermack merge' joins them."),
        slurm = Text(
            "--slurm",
            "FILE.sh",
            "Writes a Slurm job array for the sweep in place of running it. Needs --shards and --out."
        ),
        shards = Text("--shards", "N", "The number of tasks in that array."),
        lanes = Text(
            "--lanes",
            "N",
            "Parameter sets in each vector: 2, 4 or 8, or 1 for the general solver. Default: the processor's most."
        );
    private readonly PlotOptions plot = new("Also draws the measures over one or two parameters.");
    private readonly TableFlags flags;

    public SweepCommand()
        : base(
            "sweep",
            "Takes measures over a grid or a sample of parameter values, and writes them as CSV.\nExample: kermack sweep sirs-delay.model --vary beta=0.001..0.05:50 --vary tau=1..9:9 --measure \"r0,max(I)\" --plot map.svg",
            "name=LOW..HIGH:COUNT",
            "Evenly spaced values, with :log after them in the logarithm; or a list, name=A,B,C. Repeatable; the first varies slowest.",
            solves: true
        )
    {
        foreach (Option option in new[] { measure, samples, sampling, sets, output, shard, slurm, shards, lanes })
            Options.Add(option);
        plot.AddTo(this);
        flags = new TableFlags(this, "sheet", "decimal", "dash");
    }

    protected override IEnumerable<string> OtherInputs(ParseResult parsed) => parsed.GetValue(sets) is { } path ? [path] : [];

    protected override void Run(Model[] models, ParseResult parsed, Terminal terminal)
    {
        (Model model, int threads, string? plotPath) = (models[0], Threads(parsed), plot.PathOf(parsed));
        double? width = Whole(parsed, lanes, 1, 8);
        if (width is not (null or 1 or 2 or 4 or 8))
            throw new ModelException("--lanes needs 1, 2, 4 or 8");
        (int Number, int Of) part = Shard.Parse(parsed.GetValue(shard) ?? "1/1");
        RequireFree(models, parsed, output, plot.File, slurm);
        var sweep = new Sweep(
            model.Family,
            DesignOf(model, parsed, terminal),
            Measure.Parse(parsed.GetValue(measure) ?? "r0"),
            Solving(parsed),
            (int?)width
        );
        WarnOfOmissions(models, parsed.GetValue(measure), terminal);
        if (plotPath is not null && (parsed.GetValue(shard) ?? parsed.GetValue(slurm)) is not null)
            throw new ModelException("--plot needs the whole sweep", "Give it to 'kermack merge'.");
        if (plotPath is not null)
            SweepPlot.Require(sweep.Design.Ranges.Length, sweep.Design.Count);
        if (sweep.NaturalEnd is { } end)
            terminal.Tell($"The model gives no time span, so it runs to t = {Phrases.Number(end)}. Choose another end with --to.");
        if (sweep.Design.Count >= FewestWorthTelling && sweep.Obstacle is { } obstacle)
            terminal.Tell($"The points are solved one at a time, which is far slower than in vector lanes, because {obstacle}.");
        if ((parsed.GetValue(slurm) ?? parsed.GetValue(shards)) is not null)
        {
            WriteScript(parsed, terminal);
            return;
        }

        using OutputFile? picture = OutputFile.At(plotPath);
        using MemoryStream? rows = plotPath is null ? null : new();
        (long, long) points = (sweep.Design.Count * (part.Number - 1) / part.Of, sweep.Design.Count * part.Number / part.Of);
        if (parsed.GetValue(output) is { } path)
            WriteFile(
                sweep,
                path,
                Fingerprint(model, sweep, parsed),
                parsed.GetValue(shard) is null ? null : part,
                (stream, resumes) => SweepOutput.Write(sweep, points, threads, stream, resumes ? null : rows, resumes, terminal),
                rows,
                terminal
            );
        else
            SweepOutput.Write(sweep, points, threads, terminal.Output, rows, resumes: false, terminal);
        picture?.Complete(Plot(model, sweep, rows!, parsed));
    }

    private static void WriteFile(
        Sweep sweep,
        string path,
        string fingerprint,
        (int Number, int Of)? part,
        Action<Stream, bool> write,
        Stream? copy,
        Terminal terminal
    )
    {
        if (part is not null && IsFinished(path, fingerprint, part.Value))
        {
            terminal.Tell($"'{path}' is finished already.");
            return;
        }

        // The name of the unfinished file tells whose rows it has, so another sweep neither takes nor destroys them.
        using var file = new OutputFile(path, Shard.Digest([fingerprint, $"{part}"])[..10]);
        write(file.Stream, file.IsPlain);
        if (file.IsPlain && (copy is not null || part is not null))
        {
            file.Stream.Position = 0;
            if (part is var (number, of))
                new Shard(
                    1,
                    fingerprint,
                    number,
                    of,
                    sweep.Design.Count,
                    sweep.Design.Ranges.Length,
                    SweepCsv.Columns(sweep),
                    Shard.Digest(file.Stream)
                ).WriteBeside(path);
            else
                file.Stream.CopyTo(copy!);
        }
        file.Complete();
    }

    private static bool IsFinished(string path, string fingerprint, (int Number, int Of) part)
    {
        try
        {
            return Shard.Read(path) is var known && (known.Sweep, (known.Number, known.Of)) == (fingerprint, part);
        }
        catch (ModelException)
        {
            return false;
        }
    }

    private Design DesignOf(Model model, ParseResult parsed, Terminal terminal)
    {
        Varied[] ranges = Ranges(parsed);
        double? count = Whole(parsed, samples, 1, Design.MostPoints);
        string? kind = parsed.GetValue(sampling);
        if (kind is not null && (count is null || kind is not ("sobol" or "random")))
            throw new ModelException(
                count is null ? "--sampling needs --samples" : $"--sampling is sobol or random, but not '{kind}'"
            );
        if (parsed.GetValue(sets) is { } path)
        {
            return ranges.Length == 0 && count is null
                ? ParameterSets.Read(Table.Read(path), flags.Options(parsed), model.Family, terminal.Tell)
                : throw new ModelException("--sets gives all the points, so it cannot have --vary or --samples beside it");
        }
        return ranges.Length == 0
                ? throw new ModelException("sweep needs --vary or --sets", "Write it like --vary beta=0.01..0.05:20.")
            : count is null ? new Grid(ranges)
            : new Sampled(ranges, count.Value, kind == "random", Seed(parsed));
    }

    // Neither the threads nor the width of the lanes changes a digit.
    private string Fingerprint(Model model, Sweep sweep, ParseResult parsed) =>
        Shard.Digest(
            new[]
            {
                typeof(Model).Assembly.GetName().Version!.ToString(),
                Solving(parsed) is var own
                    ? $"{own.To} {own.Tolerance} {own.AbsoluteTolerance} {Whole(parsed, lanes, 1, 8) == 1}"
                    : "",
            }
                .Concat(model.Identity)
                .Concat(SweepCsv.Columns(sweep))
                .Concat(sweep.Design.Identity)
        );

    private void WriteScript(ParseResult parsed, Terminal terminal)
    {
        if (
            (parsed.GetValue(slurm), Whole(parsed, shards, 1, Shard.Most), parsed.GetValue(output), parsed.GetValue(shard))
            is not
            ({ } script, { } count, { } merged, null)
        )
            throw new ModelException(
                "a job array needs --slurm, --shards and --out together, and no --shard",
                "Write it like --slurm job.sh --shards 20 --out sweep.csv."
            );
        new OutputFile(merged).Dispose();
        IEnumerable<string> arguments = parsed
            .CommandResult.Children.OfType<OptionResult>()
            .Where(given => given.Option.Name is not ("--slurm" or "--shards" or "--out" or "--threads"))
            .SelectMany(given => given.Tokens.SelectMany(token => new[] { given.Option.Name, token.Value }));
        using var file = new OutputFile(script);
        file.Complete(
            Encoding.UTF8.GetBytes(
                SlurmScript.Of(
                    [Name, .. PathsOf(parsed), .. arguments],
                    merged,
                    (int)count,
                    parsed.GetValue<string>("--threads") is null ? 1 : Threads(parsed)
                )
            )
        );
        terminal.Tell(SlurmScript.Advice(script, merged, (int)count));
    }

    private byte[] Plot(Model model, Sweep sweep, MemoryStream csv, ParseResult parsed)
    {
        string[] columns = SweepCsv.Columns(sweep);
        csv.Position = 0;
        Varied[] ranges = sweep.Design.Ranges;
        List<double[]>? threshold = null;
        if (
            ranges.Length == 2
            && model.Checked.Infected.Length > 0
            && !(sweep.Design is Grid && columns[2..].Any(SweepPlot.IsR0))
            && Array.TrueForAll(ranges, range => range.Low < range.High)
        )
        {
            // The line R0 = 1 gets a grid of its own, which is no larger than the sweep.
            long side = (long)Math.Clamp(Math.Sqrt(sweep.Design.Count), 2, 30);
            var grid = new Grid(
                Array.ConvertAll(ranges, range => range.Count <= 30 ? range : range with { Count = side, Listed = null })
            );
            threshold =
            [
                .. new Sweep(model.Family, grid, Measure.Parse("r0"), new())
                    .Rows(Threads(parsed), CancellationToken.None)
                    .Select((row, k) => (double[])[.. grid.At(k), row.Values[0]]),
            ];
        }
        return new SweepPlot(
            columns,
            ranges.Length,
            SweepCsv.Read(csv, columns.Length),
            plot.IsLogarithmic(parsed),
            threshold
        ).Render();
    }
}
