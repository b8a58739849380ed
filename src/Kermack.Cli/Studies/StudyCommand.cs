using System.CommandLine;
using Kermack.Studies;

namespace Kermack.Cli.Studies;

/// <summary>A command that works on a model at many values of its parameters.</summary>
internal abstract class StudyCommand : ModelCommand
{
    private readonly Option<string[]> vary;
    private readonly Option<string> threads = Text(
            "--threads",
            "N",
            "How many threads work. Default: one for each core. Results do not depend on it."
        ),
        to = Text("--to", "T", "The end time of each solution. Default: the model's."),
        rtol = Text("--rtol", "R", "The relative tolerance of each step. Default: 1e-8, or 1e-6 with ages."),
        atol = Text("--atol", "A", "An absolute tolerance beside it. Default: 0."),
        seed = Text("--seed", "N", "Chooses another sample. Default: 0.");

    protected StudyCommand(string name, string description, string range, string aboutRange, bool solves)
        : base(name, description)
    {
        Options.Add(vary = new("--vary") { HelpName = range, Description = aboutRange });
        foreach (Option option in solves ? [to, rtol, atol, seed, threads] : new[] { threads })
            Options.Add(option);
    }

    protected Varied[] Ranges(ParseResult parsed) => Array.ConvertAll(parsed.GetValue(vary) ?? [], Varied.Parse);

    protected int Threads(ParseResult parsed) => (int)(Whole(parsed, threads, 1, 1024) ?? Environment.ProcessorCount);

    protected int Seed(ParseResult parsed) => (int)(Whole(parsed, seed, 0, int.MaxValue) ?? 0);

    protected SimulationOptions Solving(ParseResult parsed)
    {
        double? Number(Option<string> option) => parsed.GetValue(option) is { } text ? Parse(option, text) : null;
        return new SimulationOptions
        {
            To = Number(to),
            Tolerance = Number(rtol),
            AbsoluteTolerance = Number(atol) ?? 0,
        };
    }

    /// <summary>Only the measures of a solution see every event.</summary>
    protected static void WarnOfOmissions(Model[] models, string? measures, Terminal terminal)
    {
        if (Measure.Parse(measures ?? "r0").Any(measure => measure.Kind != MeasureKind.Solution))
            WarnOfOmissions(models, terminal);
    }
}
