using System.Xml.Linq;
using Kermack.Language;
using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;
using static Kermack.Exchange.Sbml.MathWriter;
using XmlConvert = System.Xml.XmlConvert;

namespace Kermack.Exchange.Sbml;

/// <summary>Writes a model as SBML level 3, version 2. Its states become amounts of species, each with a rate rule.</summary>
internal sealed class SbmlExport
{
    private static readonly XNamespace Core = "http://www.sbml.org/sbml/level3/version2/core",
        Xhtml = "http://www.w3.org/1999/xhtml";
    private readonly CheckedModel model;
    private readonly MathWriter math;
    private readonly Dictionary<Symbol, string[]> ids = [];
    private readonly HashSet<string> taken = [MarkId];
    private readonly List<XElement> species = [],
        parameters = [],
        initials = [],
        rules = [];
    private readonly string compartment;

    /// <exception cref="ModelException">SBML cannot express the model.</exception>
    public SbmlExport(CheckedModel model, NameTable names)
    {
        this.model = model;
        if (
            (
                model.HasAges ? "continuous age"
                : model.Step is not null ? "difference equations"
                : model.StartTime != 0 ? "a start at another time than 0"
                : null
            ) is
            { } kind
        )
            throw new ModelException(new Diagnostic($"SBML cannot express {kind}") { Source = names.Syntax.Source.Name });
        math = new MathWriter((symbol, element) => ids.GetValueOrDefault(symbol)?[element]);
        List<Formula> lets =
        [
            .. from declaration in names.Declarations
            where declaration.Kind == NameKind.Definition
            let definition = names.DefinitionOf(declaration.Symbol!)
            where definition.ArgumentCount == 0
            select new Formula(definition.Symbol, definition.Variables, names.Inline(definition.Body), declaration.Place),
        ];
        foreach (
            Symbol symbol in model
                .Parameters.Concat(model.States)
                .Concat(lets.Select(own => own.Target))
                .OrderBy(own => own.Shape.Length > 0 || !SbmlFile.IsId(own.Name))
        )
            ids[symbol] = symbol.Holds is { } parameter
                ? ids[parameter]
                : [.. Enumerable.Range(0, symbol.Size).Select(element => Fresh(symbol.NameOf(element)))];
        compartment = Fresh("population");

        HashSet<Symbol?> held = [.. model.States.Select(state => state.Holds)];
        Array.ForEach(model.Parameters, parameter => AddParameter(parameter, isConstant: !held.Contains(parameter)));
        lets.RemoveAll(own => !IsExpressible(own));
        foreach (Formula own in lets.Where(own => own.Value.Args.Length > 0 && !own.Value.IsRead))
            math.Named.TryAdd(own.Value, own);
        lets.ForEach(AddDefinition);
        var equations = new ElementFormulas(model.Equations, model.StateCount);
        foreach (int state in Enumerable.Range(0, model.StateCount).Where(state => model.SymbolOf(state).Holds is null))
            AddState(state, equations[state]!);
        if (model.DiseaseFree.All is [var picked, ..])
            Warnings.Add(picked.Place!.Diagnose("SBML has no place for 'disease_free', so it is left out"));
        Text = $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{Document(names.Syntax.Source)}\n".ReplaceLineEndings("\n");
    }

    public string Text { get; }

    public List<Diagnostic> Warnings { get; } = [];

    private static XElement Element(string name, params object?[] content) => new(Core + name, content);

    private static XElement? List(string name, List<XElement> items) => items.Count == 0 ? null : Element("listOf" + name, items);

    private static XAttribute? Is(string name, object? value) =>
        value is null ? null : new(name, value is double number ? XmlConvert.ToString(number) : value);

    private static string Legible(string text) =>
        string.Concat(text.EnumerateRunes().Where(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value)));

    private static XElement Guarded(Place? place, Func<XElement> write)
    {
        try
        {
            return MathWriter.Math(write());
        }
        catch (InexpressibleException error)
        {
            throw place!.Error($"SBML cannot express {error.Message}");
        }
    }

    private string Fresh(string name)
    {
        string id = string.Concat(
            name.TrimEnd(']')
                .Select(c =>
                    char.IsAsciiLetterOrDigit(c) ? $"{c}"
                    : c == '-' ? "m"
                    : char.IsAscii(c) ? "_"
                    : $"u{(int)c:X4}"
                )
        );
        while (!taken.Add(id))
            id += "_";
        return id;
    }

    private XAttribute?[] Identity(Symbol symbol, int element) =>
        [
            Is("id", ids[symbol][element]),
            Is("name", symbol.NameOf(element) == ids[symbol][element] ? null : symbol.NameOf(element)),
        ];

    private XElement ValueOf(Variable[] indices, Symbol symbol, int element, Expr value, Place? place, bool mayBeNamed = true)
    {
        math.Indices.BindElement(indices, symbol, element);
        XElement written = Guarded(place, () => math.Value(value, mayBeNamed));
        math.Indices.Unbind(indices.Length);
        return written;
    }

    // One that the equations use makes them fail in their turn.
    private bool IsExpressible(Formula own)
    {
        try
        {
            new MathWriter((_, _) => "").Value(
                own.Value.Substitute(own.Indices, Array.ConvertAll(own.Indices, index => Expr.Number(index.Range.First)))
            );
            return true;
        }
        catch (InexpressibleException error)
        {
            Warnings.Add(own.Place!.Diagnose($"'{own.Target.Name}' is left out, because SBML cannot express {error.Message}"));
            return false;
        }
    }

    private void AddParameter(Symbol parameter, bool isConstant)
    {
        foreach ((int element, Origin origin) in parameter.Origins.Index())
        {
            parameters.Add(
                Element(
                    "parameter",
                    Identity(parameter, element),
                    Is("value", parameter.Values[element]),
                    Is("constant", isConstant)
                )
            );
            if (origin.Value.Nodes().Exists(node => node.Op == Op.Parameter && ids.ContainsKey(node.Symbol)))
                initials.Add(
                    Element(
                        "initialAssignment",
                        Is("symbol", ids[parameter][element]),
                        ValueOf(origin.Indices, parameter, element, origin.Value, origin.Place)
                    )
                );
        }
    }

    private void AddDefinition(Formula own)
    {
        for (int element = 0; element < own.Target.Size; element++)
        {
            parameters.Add(Element("parameter", Identity(own.Target, element), Is("constant", false)));
            rules.Add(
                Element(
                    "assignmentRule",
                    Is("variable", ids[own.Target][element]),
                    ValueOf(own.Indices, own.Target, element, own.Value, own.Place, mayBeNamed: false)
                )
            );
        }
    }

    // In SBML too, the initial assignment gives the past.
    private void AddState(int state, Formula equation)
    {
        (Symbol symbol, int element) = (equation.Target, state - equation.Target.Offset);
        species.Add(
            Element(
                "species",
                Identity(symbol, element),
                Is("compartment", compartment),
                Is("initialAmount", model.StartValues[state]),
                Is("hasOnlySubstanceUnits", true),
                Is("boundaryCondition", false),
                Is("constant", false)
            )
        );
        Expr start = model.Histories.All.Length == 0 ? model.Starts.ValueFor(state)! : WithPast(state);
        if (start.Op != Op.Number)
            initials.Add(
                Element(
                    "initialAssignment",
                    Is("symbol", ids[symbol][element]),
                    ValueOf([], symbol, 0, start, model.Starts[state]!.Place)
                )
            );
        rules.Add(
            Element(
                "rateRule",
                Is("variable", ids[symbol][element]),
                ValueOf(equation.Indices, symbol, element, equation.Value, equation.Place)
            )
        );
    }

    // Within 'init' another state means its own 'init', also where 'history' gives it another past.
    private Expr WithPast(int state)
    {
        Expr start = model.Starts.ValueFor(state)!;
        Expr OwnStart(Expr node, Rewriter rewriter) =>
            node.Op != Op.State || node.Symbol.Holds is not null ? rewriter.Descend(node)
            : node.Free.Length == 0 ? rewriter.Apply(model.Starts.ValueFor(node.Symbol.Offset + math.Indices.ElementOf(node))!)
            : throw model.Starts[state]!.Place!.Error("SBML cannot express this past", "Give it with 'history'.");
        Expr? past = model.Histories.ValueFor(state) ?? (start.Has(Traits.State) ? Rewriter.Rewrite(start, OwnStart) : null);
        return past is null ? start : Expr.If(Expr.Binary(Op.Less, Expr.Time, Expr.Zero), past, start);
    }

    private XElement EventOf(Event own, int position)
    {
        // Its times are fixed at the start, whatever events then do to their parameters.
        var atStart = new Rewriter(
            (node, rewriter) =>
                node.Op == Op.Parameter && node.Free.Length == 0 && Array.Exists(model.States, state => state.Holds == node.Symbol)
                    ? Expr.Number(math.Indices.Evaluate(node))
                    : rewriter.Descend(node)
        );
        Expr first = atStart.Apply(own.WrittenTime ?? Expr.Zero),
            condition = own.Condition ?? Expr.Binary(Op.LessOrEqual, first, Expr.Time);
        if (own.WrittenInterval is { } interval)
        {
            Expr count = Recurring.Count(first, atStart.Apply(interval));
            condition = Recurring.Trigger(first, atStart.Apply(interval));
            condition = double.IsFinite(own.Until)
                ? Expr.Binary(
                    Op.And,
                    condition,
                    Expr.Binary(
                        Op.Less,
                        count,
                        Expr.Number(System.Math.Floor((own.Until - own.Time) / own.Interval!.Value + 1e-9) + 1)
                    )
                )
                : condition;
        }
        bool firesAtStart = own.Condition is not null
            ? own.FiresAtStart
            : own.Time >= 0 || (own.Interval is { } length && new StepGrid(own.Time, length).Holds(0));

        // Priorities keep the order of the text.
        Expr? priority = own.Priority
            ?? (
                model.Events.Length == 1
                    ? null
                    : Expr.Number(-position * (Array.Exists(model.Events, other => other.Priority is not null) ? 1e-9 : 1))
            );
        List<XElement> assignments = [];
        foreach (Formula assignment in own.Assignments)
            math.Indices.ForEach(assignment.Indices, () =>
                assignments.Add(
                    Element(
                        "eventAssignment",
                        Is("variable", ids[assignment.Target][assignment.ElementAt(math.Indices)]),
                        Guarded(assignment.Place, () => math.Value(assignment.Value))
                    )
                )
            );
        return Element(
            "event",
            Is("useValuesFromTriggerTime", own.TakesValuesEarly),
            Element(
                "trigger",
                Is("initialValue", !firesAtStart),
                Is("persistent", own.IsPersistent),
                Guarded(own.Place, () => math.Truth(condition))
            ),
            priority is null ? null : Element("priority", Guarded(own.Place, () => math.Value(priority))),
            own.Delay is null ? null : Element("delay", Guarded(own.Place, () => math.Value(own.Delay))),
            List("EventAssignments", assignments)
        );
    }

    private XElement Document(SourceText source)
    {
        List<XElement> events = [.. model.Events.Select(EventOf)],
            comments =

            [
                .. source
                    .Text.Split('\n')
                    .Where(line => line.StartsWith('#'))
                    .Select(line => new XElement(Xhtml + "p", Legible(line[1..].Trim()))),
            ];
        XElement mark = Element(
            "functionDefinition",
            Is("id", MarkId),
            Element("annotation", new XElement(SbmlFile.Own + "newInfections")),
            MathWriter.Math(
                new XElement(SbmlFile.MathMl + "lambda", new XElement(SbmlFile.MathMl + "bvar", Name("rate")), Name("rate"))
            )
        );
        string infected = string.Join(
            ' ',
            model.Infected.Select(state => ids[model.SymbolOf(state)][state - model.SymbolOf(state).Offset])
        );
        return Element(
            "sbml",
            Is("level", 3),
            Is("version", 2),
            Element(
                "model",
                Is("name", model.Title is null ? null : Legible(model.Title)),
                comments.Count == 0 ? null : Element("notes", new XElement(Xhtml + "body", comments)),
                Element(
                    "annotation",
                    new XElement(
                        SbmlFile.Own + "analysis",
                        Is("infected", infected.Length == 0 ? null : infected),
                        Is("period", model.Period?.Length),
                        Is("end", model.EndTime)
                    )
                ),
                List(
                    "FunctionDefinitions",
                    rules.Concat(initials).Descendants(SbmlFile.MathMl + "ci").Any(name => name.Value == MarkId) ? [mark] : []
                ),
                List(
                    "Compartments",
                    [Element("compartment", Is("id", compartment), Is("spatialDimensions", 3), Is("size", 1), Is("constant", true))]
                ),
                List("Species", species),
                List("Parameters", parameters),
                List("InitialAssignments", initials),
                List("Rules", rules),
                List("Events", events)
            )
        );
    }
}
