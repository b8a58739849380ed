using System.CommandLine;
using System.Text;
using Kermack.Exchange.Sbml;

namespace Kermack.Cli;

internal sealed class ExportCommand : ModelCommand
{
    private readonly Option<string> output = Text("--out", "FILE.xml", "Writes the SBML to a file in place of standard output.");

    public ExportCommand()
        : base(
            "export",
            "Writes a model as SBML level 3, if that can express it.\nExample: kermack export sirs-delay.model --out sirs-delay.xml"
        ) => Options.Add(output);

    protected override void Run(Model[] models, ParseResult parsed, Terminal terminal)
    {
        RequireFree(models, parsed, output);
        using OutputFile? file = OutputFile.At(parsed.GetValue(output));
        SbmlExport sbml = models[0].Export();
        sbml.Warnings.ForEach(warning => terminal.Warn(warning.ToString()));
        (file?.Stream ?? terminal.Output).Write(Encoding.UTF8.GetBytes(sbml.Text));
        file?.Complete();
    }
}
