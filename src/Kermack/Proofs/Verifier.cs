using Kermack.Checking;
using Kermack.Checking.Format;
using Kermack.Checking.Numbers;
using Kermack.Models;
using Kermack.Text;

namespace Kermack.Proofs;

/// <summary>Reads a certificate and has it checked, with no analysis and no search.</summary>
internal static class Verifier
{
    public static ProofResult Verify(CheckedModel model, SourceText text, CancellationToken cancellation)
    {
        var reader = new CertificateReader(text);
        try
        {
            Refusal.Unless(!model.HasAges, () => "certificates are for models without continuous age");
            Refusal.Unless(model.Events.Length == 0, () => "certificates are for models without events");
            Refusal.Unless(model.StateCount <= Limits.AnalysedStates, () =>
                $"the model is past the limit of {Phrases.Grouped(Limits.AnalysedStates)} states"
            );
            return Verdicts.Of(
                model,
                Proof.Check(reader.Read(model, new Effort(Budget.Full.Work, cancellation))),
                null,
                [],
                ["The certificate makes no claim about it."]
            );
        }
        catch (Refusal refusal)
        {
            throw new ComputationException($"{text.Name} is rejected: {refusal.Message}");
        }
    }
}
