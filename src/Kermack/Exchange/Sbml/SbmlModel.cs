using System.Xml.Linq;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Sbml;

/// <summary>Reads a model's quantities, rules, reactions and events as the file has them.</summary>
internal sealed class SbmlModel
{
    private static readonly string[] Lists =
    [
        "listOfFunctionDefinitions",
        "listOfUnitDefinitions",
        "listOfCompartmentTypes",
        "listOfSpeciesTypes",
        "listOfCompartments",
        "listOfSpecies",
        "listOfParameters",
        "listOfInitialAssignments",
        "listOfRules",
        "listOfConstraints",
        "listOfReactions",
        "listOfEvents",
    ];
    private readonly SbmlFile file;
    private readonly Transcript transcript;
    private readonly Dictionary<string, string> names;
    private readonly Dictionary<string, (Quantity Quantity, XElement Element)> byId = [];
    private readonly Dictionary<Symbol, Quantity> bySymbol = [];

    public SbmlModel(SbmlFile file, Transcript transcript)
    {
        (this.file, this.transcript) = (file, transcript);
        file.RequireOnly(file.Model, Lists);
        List<XElement> reactions = [.. Items("listOfReactions", "reaction")],
            species = [.. Items("listOfSpecies", "species")];
        List<(XElement Element, QuantityKind Kind, string Value)> declared =
        [
            .. Items("listOfCompartments", "compartment").Select(own => (own, QuantityKind.Compartment, "size")),
            .. species.Select(own => (own, QuantityKind.Species, "")),
            .. Items("listOfParameters", "parameter").Select(own => (own, QuantityKind.Parameter, "value")),
            .. reactions
                .SelectMany(Participants)
                .Where(own => own.Element.Attribute("id") is not null)
                .Select(own => (own.Element, QuantityKind.Parameter, "stoichiometry")),
            .. reactions.Select(own => (own, QuantityKind.Reaction, "")),
        ];
        names = transcript.ClaimAll(
            declared
                .Select(own => own.Element)
                .Concat(Items("listOfFunctionDefinitions", "functionDefinition"))
                .Select(own => file.Required(own, "id"))
        );
        Functions = new SbmlFunctions(file, transcript, id => names[id]);
        declared.ForEach(own => Declare(own.Element, own.Kind, own.Value));
        species.ForEach(ReadSpecies);
        foreach (XElement assignment in Items("listOfInitialAssignments", "initialAssignment"))
            Target(assignment, "symbol").Initial = Math(assignment) ?? Target(assignment, "symbol").Initial;
        foreach (XElement rule in Items("listOfRules", "assignmentRule", "rateRule", "algebraicRule"))
            ReadRule(rule);
        foreach (XElement constraint in Items("listOfConstraints", "constraint").Where(own => Math(own) is not null))
            throw file.PlaceOf(constraint)
                .Error("a constraint is not supported", "It does not change the solution, so it can be taken out of the file.");
        reactions.ForEach(ReadReaction);
        Events = [.. Items("listOfEvents", "event").Select(ReadEvent).OfType<SbmlEvent>()];
    }

    public SbmlFunctions Functions { get; }

    public List<Quantity> Quantities { get; } = [];

    /// <summary>Each is 0.</summary>
    public List<(Expr Value, Place Place)> AlgebraicRules { get; } = [];

    public List<SbmlEvent> Events { get; }

    public IEnumerable<Expr> Formulas =>
        Quantities
            .SelectMany(own => new[] { own.Initial, own.Rule, own.Rate })
            .Concat(
                Events.SelectMany(own =>
                    own.Assignments.Select(Expr? (assignment) => assignment.Value).Concat([own.Trigger, own.Delay, own.Priority])
                )
            )
            .OfType<Expr>();

    public Quantity? Find(string id) => byId.GetValueOrDefault(id).Quantity;

    /// <summary>Null unless the node reads a quantity.</summary>
    public Quantity? ReadBy(Expr node) => node.Op == Op.Definition ? bySymbol.GetValueOrDefault(node.Symbol) : null;

    public Quantity Add(Quantity quantity)
    {
        Quantities.Add(quantity);
        return bySymbol[quantity.Symbol] = quantity;
    }

    private static string? Label(XElement element) =>
        SbmlFile.Text(element, "name") is { } name && name != SbmlFile.Text(element, "id") ? name : null;

    private IEnumerable<XElement> Items(string list, params string[] known) => file.Items(file.Model, list, known);

    private IEnumerable<(XElement Element, int Sign)> Participants(XElement reaction) =>
        file.Items(reaction, "listOfReactants", "speciesReference")
            .Select(own => (own, -1))
            .Concat(file.Items(reaction, "listOfProducts", "speciesReference").Select(own => (own, 1)));

    private Quantity Named(string id, Place use) =>
        Find(id) ?? throw use.Error($"the model has nothing with the id '{id}' that has a value", Spelling.Suggest(id, byId.Keys));

    private Quantity Target(XElement element, string attribute, QuantityKind? kind = null) =>
        Named(file.Required(element, attribute), file.PlaceOf(element.Attribute(attribute)!)) is var found
        && (kind is null || found.Kind == kind)
            ? found
            : throw file.PlaceOf(element).Error($"'{found.Name}' is no {kind.ToString()!.ToLowerInvariant()}");

    private Expr? Math(XElement? owner, Dictionary<string, Quantity>? locals = null) =>
        Functions.Reader.Content(owner) is { } content
            ? Functions.Reader.Read(content, (id, use) => (locals?.GetValueOrDefault(id) ?? Named(id, use)).Read)
            : null;

    private Expr? Number(XElement element, string attribute) =>
        file.Number(element, attribute) is { } value ? transcript.Number(value) : null;

    private void Declare(XElement element, QuantityKind kind, string value)
    {
        string id = file.Required(element, "id");
        var quantity = new Quantity(names[id], kind, file.PlaceOf(element))
        {
            Remark = names[id] == id ? Label(element) : $"'{id}' in the file. {Label(element)}",
            IsConstant = kind == QuantityKind.Reaction || file.Flag(element, "constant", kind != QuantityKind.Species),
            Initial = value.Length == 0 ? null : Number(element, value) ?? (value == "value" ? null : Expr.One),
        };
        if (!byId.TryAdd(id, (Add(quantity), element)))
            throw quantity.Place.Error($"the id '{id}' is already used on line {byId[id].Quantity.Place.Line}");
    }

    private void ReadSpecies(XElement element)
    {
        (Quantity species, Quantity home) = (Target(element, "id"), Target(element, "compartment", QuantityKind.Compartment));
        bool isAmount =
            file.Flag(element, "hasOnlySubstanceUnits", false)
            || file.Number(byId[file.Required(element, "compartment")].Element, "spatialDimensions") == 0;
        species.Home = isAmount ? null : home;
        species.Initial =
            Number(element, "initialAmount") is { } amount ? (isAmount ? amount : amount / home.Read)
            : Number(element, "initialConcentration") is { } concentration ? (isAmount ? concentration * home.Read : concentration)
            : null;
    }

    private void ReadRule(XElement rule)
    {
        if (Math(rule) is not { } value)
            return;
        if (rule.Name.LocalName == "algebraicRule")
        {
            AlgebraicRules.Add((value, file.PlaceOf(rule)));
            return;
        }
        Quantity target = Target(rule, "variable");
        if ((target.Rule ?? target.Rate) is not null)
            throw file.PlaceOf(rule).Error($"'{target.Name}' already has a rule, on line {target.Place.Line}");
        (target.Rule, target.Rate, target.Place) =
            rule.Name.LocalName == "rateRule" ? (null, value, file.PlaceOf(rule)) : (value, (Expr?)null, file.PlaceOf(rule));
    }

    private void ReadReaction(XElement element)
    {
        Quantity reaction = Target(element, "id");
        if (file.Flag(element, "fast", false))
            throw reaction.Place.Error(
                $"'{reaction.Name}' is a fast reaction, which is not supported",
                "Give it a large rate constant instead."
            );
        file.RequireOnly(element, "listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw");
        XElement? law = file.Child(element, "kineticLaw");
        Dictionary<string, Quantity> locals = [];
        foreach (
            XElement local in law is null
                ? []
                : file.Items(law, "listOfParameters", "parameter", "localParameter")
                    .Concat(file.Items(law, "listOfLocalParameters", "localParameter"))
        )
        {
            string id = file.Required(local, "id");
            locals[id] = Add(
                new Quantity(transcript.Claim($"{reaction.Name}_{id}"), QuantityKind.Parameter, file.PlaceOf(local))
                {
                    Initial = Number(local, "value"),
                    IsConstant = true,
                    Remark = Label(local),
                }
            );
        }
        reaction.Rule = Functions.WithLawWrittenOut(
            Math(law, locals)
                ?? throw reaction.Place.Error($"the reaction '{reaction.Name}' has no kinetic law, so its rate is unknown")
        );

        // A species on both sides gains or loses only the difference.
        OrderedDictionary<string, List<Expr>> changes = [];
        foreach ((XElement reference, int sign) in Participants(element))
        {
            Target(reference, "species", QuantityKind.Species);
            Expr count = Math(file.Child(reference, "stoichiometryMath"))
                ?? (
                    reference.Attribute("id") is null
                        ? Number(reference, "stoichiometry") ?? Expr.One
                        : Target(reference, "id").Read
                );
            changes.TryAdd(file.Required(reference, "species"), []);
            changes[file.Required(reference, "species")].Add(sign > 0 ? count : -count);
        }
        foreach ((string id, List<Expr> counts) in changes)
            AddFlow(id, Expr.Add(counts), reaction);
        string Side(int sign) =>
            string.Join(
                " + ",
                Participants(element).Where(own => own.Sign == sign).Select(own => Target(own.Element, "species").Name)
            );
        reaction.Remark = $"{Side(-1)} -> {Side(1)}{(reaction.Remark is null ? "" : $" ({reaction.Remark})")}";
    }

    private void AddFlow(string id, Expr count, Quantity reaction)
    {
        (Quantity species, XElement element) = byId[id];
        if (file.Flag(element, "boundaryCondition", false) || count.IsZero)
            return;
        if (species.IsConstant || (species.Rule ?? species.Rate) is not null)
            throw reaction.Place.Error(
                $"the reaction changes '{species.Name}', which {(species.IsConstant ? "is constant" : "has a rule")}",
                "Such a species must be a boundary condition."
            );
        Expr factor = new[] { element, file.Model }.FirstOrDefault(own => own.Attribute("conversionFactor") is not null)
            is { } owner
            ? Target(owner, "conversionFactor").Read
            : Expr.One;
        species.Flows.Add(
            count is { Op: Op.Negate } or { Op: Op.Number, Value: < 0 }
                ? -Expr.Multiply(factor, -count, reaction.Read)
                : Expr.Multiply(factor, count, reaction.Read)
        );
    }

    // Null if it can have no effect.
    private SbmlEvent? ReadEvent(XElement element)
    {
        file.RequireOnly(element, "trigger", "delay", "priority", "listOfEventAssignments");
        List<(Quantity Target, Expr Value)> assignments =
        [
            .. from assignment in file.Items(element, "listOfEventAssignments", "eventAssignment")
            let value = Math(assignment)
            where value is not null
            select (Target(assignment, "variable"), value),
        ];
        if (file.Child(element, "trigger") is not { } trigger || Math(trigger) is not { } condition || assignments.Count == 0)
            return null;
        foreach ((Quantity target, _) in assignments)
            target.IsSetByEvent = target.Rule is null
                ? true
                : throw file.PlaceOf(element).Error($"the event assigns to '{target.Name}', which has an assignment rule");
        return new SbmlEvent(
            file.PlaceOf(element),
            SbmlFile.Text(element, "name") ?? SbmlFile.Text(element, "id"),
            condition,
            assignments
        )
        {
            Delay = Math(file.Child(element, "delay")) is { } delay && delay is not { Op: Op.Number, Value: 0 } ? delay : null,
            Priority = Math(file.Child(element, "priority")),
            FiresAtStart = !file.Flag(trigger, "initialValue", true),
            IsPersistent = file.Flag(trigger, "persistent", true),
            TakesValuesEarly = file.Flag(element, "useValuesFromTriggerTime", true),
        };
    }
}
