using System.Xml.Linq;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Sbml;

/// <summary>Writes an SBML model in our language.</summary>
internal sealed class SbmlImport
{
    private readonly SbmlFile file;
    private readonly Transcript transcript;
    private readonly SbmlModel model;
    private readonly SbmlDynamics dynamics;

    private SbmlImport(SbmlFile file, Transcript transcript)
    {
        (this.file, this.transcript, model) = (file, transcript, new SbmlModel(file, transcript));
        dynamics = new SbmlDynamics(model, transcript);
    }

    public static SourceText Of(SourceText source)
    {
        var file = new SbmlFile(source);
        return Transcript.Of(source, transcript => new SbmlImport(file, transcript).Write());
    }

    private void Write()
    {
        transcript.Title(
            SbmlFile.Text(file.Model, "name")
                ?? SbmlFile.Text(file.Model, "id")
                ?? Path.GetFileNameWithoutExtension(file.PlaceOf(file.Root).Source.Name)
        );
        transcript.Gap();
        transcript.Comment(
            $"Imported from {Path.GetFileName(file.PlaceOf(file.Root).Source.Name)}, SBML level {SbmlFile.Text(file.Root, "level")}."
        );
        foreach (string paragraph in SbmlCredit.Paragraphs(file))
            transcript.Comment(paragraph);

        List<Quantity> all = [.. model.Quantities],
            states = all.FindAll(own => own.Rate is not null);
        bool IsParameter(Quantity own) =>
            own.Rate is null && own.Kind != QuantityKind.Reaction && (own.Rule is null || !dynamics.Varies(own));
        Section(all.Where(IsParameter), own =>
            ($"{(IsFinite(own) ? "param" : "let")} {own.Name}", dynamics.Lowered(dynamics.AtStart(own.Rule ?? own.Initial!)))
        );
        RequireFiniteStates();
        transcript.Gap();
        model.Functions.Write(model.Formulas);
        foreach (bool areReactions in (bool[])[false, true])
            Section(
                all.Where(own => own.Rule is not null && !IsParameter(own) && own.Kind == QuantityKind.Reaction == areReactions),
                own => ($"let {own.Name}", dynamics.Lowered(own.Rule!))
            );
        Section(states, own => ($"{own.Name}'", dynamics.Lowered(own.Rate!)));
        Section(
            states,
            own => ($"init {own.Name}", dynamics.HasDelays ? dynamics.UpToStart(own.Initial!) : dynamics.Lowered(own.Initial!)),
            withRemarks: false
        );
        transcript.Gap();
        model.Events.ForEach(WriteEvent);

        // Those that the delays have needed, which may need more in turn.
        for (int k = all.Count; k < model.Quantities.Count; k++)
            transcript.Define($"let {model.Quantities[k].Name}", model.Quantities[k].Rule!, model.Quantities[k].Place);
        transcript.Gap();
        WriteOwnStatements();
    }

    private void Section(
        IEnumerable<Quantity> quantities,
        Func<Quantity, (string Left, Expr Value)> statement,
        bool withRemarks = true
    )
    {
        transcript.Gap();
        foreach (Quantity own in quantities)
        {
            (string left, Expr value) = statement(own);
            transcript.Define(left, value, own.Place, withRemarks ? own.Remark : null);
        }
    }

    // A parameter must have a finite value, but a 'let' may be anything.
    private bool IsFinite(Quantity own) => double.IsFinite(dynamics.StartOf(own)) || (own.Rule ?? own.Initial) is { Op: Op.Number };

    private void RequireFiniteStates()
    {
        bool IsNotFinite(Expr? value) =>
            value is not null && dynamics.ConstantValue(value) is { } constant && !double.IsFinite(constant);
        IEnumerable<Quantity> faulty = model
            .Events.SelectMany(own => own.Assignments)
            .Where(own => IsNotFinite(own.Value))
            .Select(own => own.Target)
            .Concat(
                model
                    .Quantities.ToList()
                    .Where(own => (own.Rate is not null || own.IsSetByEvent) && (IsNotFinite(own.Rate) || IsNotFinite(own.Initial)))
            );
        foreach (Quantity own in faulty)
            throw own.Place.Error($"'{own.Name}' changes with time and is not always finite, which is not supported");
    }

    private void WriteEvent(SbmlEvent own)
    {
        string Print(Expr value) => transcript.Print(dynamics.Lowered(value), own.Place);
        List<(Quantity Target, Expr Value)> assignments = [.. dynamics.Assignments(own)];

        // The options that could make no difference are left out.
        bool mayWait = own.Delay is not null || model.Events.Count > 1;
        string? schedule =
            own.Trigger is { Op: Op.LessOrEqual, Args: [{ Op: Op.Number, Value: > 0 } time, { Op: Op.Time }] } ? $"at {Print(time)}"
            : own is { FiresAtStart: true, IsPersistent: true }
            && Recurring.Of(own.Trigger) is var (first, interval)
            && dynamics.ConstantValue(first) >= 0
            && dynamics.ConstantValue(interval) > 0
                ? $"every {Print(interval)}, from = {Print(first)}"
            : null;
        string?[] heading =
        [
            schedule ?? $"when {Print(own.Trigger)}",
            own.Delay is null ? null : $"delay = {Print(own.Delay)}",
            own.Priority is null ? null : $"priority = {Print(own.Priority)}",
            own.TakesValuesEarly && mayWait && assignments.Exists(assignment => dynamics.Varies(assignment.Value))
                ? "values = early"
                : null,
            own.FiresAtStart && schedule is null ? "at_start = true" : null,
            !own.IsPersistent
            && mayWait
            && schedule is null
            && (
                own.Delay is not null
                || own.Trigger.Nodes().Select(model.ReadBy).Any(read => read is not null && dynamics.Varies(read))
            )
                ? "persistent = false"
                : null,
        ];
        transcript.Line(
            $"{string.Join(", ", heading.OfType<string>())}: {string.Join(", ", assignments.Select(assignment => $"{assignment.Target.Name} = {Print(assignment.Value)}"))}",
            own.Place,
            own.Remark
        );
    }

    // What our own export keeps in an annotation, because SBML has no place for it.
    private void WriteOwnStatements()
    {
        if (file.Child(file.Model, "annotation")?.Element(SbmlFile.Own + "analysis") is not XElement kept)
            return;
        Place place = file.PlaceOf(kept);
        if (
            SbmlFile.Text(kept, "infected")?.Split(' ').Select(model.Find).ToList() is [_, ..] infected
            && infected.TrueForAll(own => own?.Rate is not null)
        )
            transcript.Line($"infected {string.Join(", ", infected.Select(own => own!.Name))}", place);
        if (file.Number(kept, "period") is { } period)
            transcript.Line($"period {Phrases.Exact(period)}", place);
        if (file.Number(kept, "end") is { } end)
            transcript.Line($"time 0..{Phrases.Exact(end)}", place);
    }
}
