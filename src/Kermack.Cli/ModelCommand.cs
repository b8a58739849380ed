using System.CommandLine;
using Kermack.Text;

namespace Kermack.Cli;

/// <summary>A command that works on a model file, or on several.</summary>
internal abstract class ModelCommand : ToolCommand
{
    private readonly Argument<string> path = new("MODEL") { Description = "The model file; or SBML, or an XPPAUT .ode file." };
    private readonly Option<string[]> settings = new("--set")
    {
        HelpName = "name=value",
        Description = "Changes a parameter; whatever depends on it follows. Repeatable.",
    };
    private readonly Option<string> infected = new("--infected")
    {
        HelpName = "E,I",
        Description = "The infected classes, in place of the model's.",
    };

    protected ModelCommand(string name, string description)
        : base(name, description)
    {
        Arguments.Add(path);
        Options.Add(settings);
        Options.Add(infected);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        Model[] models = Load(parsed);
        foreach (Diagnostic warning in models.SelectMany(model => model.Warnings).Take(Models.Limits.ReportedErrors))
            terminal.Warn(warning.ToString());
        Run(models, parsed, terminal);
    }

    protected static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    protected static double Parse(Option option, string text) => ShortDecimals.Read(option.Name, text);

    /// <summary>Null if the option is not given.</summary>
    protected static double? Whole(ParseResult parsed, Option<string> option, double least, double most) =>
        parsed.GetValue(option) is not { } text ? null
        : Parse(option, text) is var number && double.IsInteger(number) && number >= least && number <= most ? number
        : throw new ModelException(
            $"{option.Name} needs a whole number from {Phrases.Grouped(least)} to the limit of {Phrases.Grouped(most)}, but has {text}"
        );

    /// <summary>For results that rest on the analysis, but do not show its notes.</summary>
    protected static void WarnOfOmissions(Model[] models, Terminal terminal)
    {
        foreach (string omission in models.Select(model => model.Omission).OfType<string>())
            terminal.Warn(omission);
    }

    protected void RequireFree(Model[] models, ParseResult parsed, params Option<string>[] outputs) =>
        OutputFile.RequireFree(
            [.. models.SelectMany(model => model.TablePaths), .. PathsOf(parsed), .. OtherInputs(parsed)],
            parsed,
            outputs
        );

    protected virtual IEnumerable<string> OtherInputs(ParseResult parsed) => [];

    protected Model[] Load(ParseResult parsed) =>
        Model.Load(PathsOf(parsed), parsed.GetValue(settings) ?? [], parsed.GetValue(infected));

    protected bool ChangesTheModel(ParseResult parsed) =>
        parsed.GetValue(settings) is [_, ..] || parsed.GetValue(infected) is not null;

    protected virtual string[] PathsOf(ParseResult parsed) => [parsed.GetValue(path)!];

    /// <summary>There is a model for each of the paths.</summary>
    protected abstract void Run(Model[] models, ParseResult parsed, Terminal terminal);
}
