using System.CommandLine;

namespace Kermack.Cli;

/// <summary>A command that works on one model file.</summary>
internal abstract class ModelCommand : Command
{
    private readonly Argument<string> path = new("MODEL") { Description = "The model file." };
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

    public void Run(ParseResult parsed, Terminal terminal)
    {
        Model model = Model.Load(PathOf(parsed), parsed.GetValue(settings) ?? [], parsed.GetValue(infected));
        foreach (Diagnostic warning in model.Warnings.Take(Models.Limits.ReportedErrors))
            terminal.Warn(warning.ToString());
        Run(model, parsed, terminal);
    }

    protected string PathOf(ParseResult parsed) => parsed.GetValue(path)!;

    protected abstract void Run(Model model, ParseResult parsed, Terminal terminal);
}
