using System.CommandLine;
using System.Text;

namespace Kermack.Cli;

internal sealed class ImportCommand : ModelCommand
{
    private readonly Option<string> output = Text("--out", "FILE.model", "Writes the model to a file in place of standard output.");

    public ImportCommand()
        : base(
            "import",
            "Writes an SBML or XPPAUT file in the model language. Every command also takes such a file directly.\nExample: kermack import sirs-delay.xml --infected I --out mine.model"
        ) => Options.Add(output);

    protected override void Run(Model[] models, ParseResult parsed, Terminal terminal)
    {
        if (models[0].Text.Origins is null)
            throw new ModelException(
                $"{models[0].Text.Name} is in the model language already",
                "'import' takes SBML, and XPPAUT files that end in .ode."
            );
        RequireFree(models, parsed, output);
        using OutputFile? file = OutputFile.At(parsed.GetValue(output));
        (file?.Stream ?? terminal.Output).Write(
            Encoding.UTF8.GetBytes(ChangesTheModel(parsed) ? models[0].TextAsChanged() : models[0].Text.Text)
        );
        file?.Complete();
    }
}
