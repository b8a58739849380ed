using System.CommandLine;
using System.Text;
using Kermack.Reports;

namespace Kermack.Cli;

internal sealed class ProveCommand : ModelCommand
{
    private readonly Option<bool> json = new("--json") { Description = "Writes JSON in place of text." };
    private readonly Option<string> certificate = Text("--certificate", "FILE", "Saves what is proved, for 'kermack verify'."),
        latex = Text("--latex", "FILE.tex", "Saves the verdicts and the proof as a LaTeX document.");

    public ProveCommand()
        : base(
            "prove",
            "Finds and checks proofs of global stability and permanence.\nExample: kermack prove sirs-delay.model --latex proof.tex --certificate proof.json"
        )
    {
        Options.Add(json);
        Options.Add(certificate);
        Options.Add(latex);
    }

    protected override void Run(Model[] models, ParseResult parsed, Terminal terminal)
    {
        Model model = models[0];
        RequireFree(models, parsed, certificate, latex);
        using OutputFile? certificateFile = parsed.GetValue(certificate) is { } saved ? new OutputFile(saved) : null,
            latexFile = parsed.GetValue(latex) is { } typeset ? new OutputFile(typeset) : null;
        ProofResult result = model.Prove();
        bool isCertified = certificateFile is not null && result.Certificate is not null;
        if (isCertified)
            certificateFile!.Stream.Write(Encoding.UTF8.GetBytes(result.Certificate!));
        else if (certificateFile is not null)
            terminal.Warn($"nothing is proved, so '{parsed.GetValue(certificate)}' is not written");
        latexFile?.Stream.Write(Encoding.UTF8.GetBytes(ProofLatex.Render(result)));
        latexFile?.Complete();
        if (isCertified)
            certificateFile!.Complete();
        if (parsed.GetValue(json))
            ProofJson.Write(result, terminal.Output);
        else
            terminal.Print(ProofText.Render(result));
    }
}
