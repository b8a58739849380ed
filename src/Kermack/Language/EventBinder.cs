using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Binds the statements <c>at</c>, <c>every</c> and <c>when</c>. One with an index before its colon is an event for each value.</summary>
internal sealed class EventBinder(NameTable names, double start, Func<Token, Symbol> stateNamed)
{
    private static readonly string[] OptionsOfAll = ["delay", "priority", "values"];
    private int count;

    public List<Event> Bind(EventSyntax syntax)
    {
        if (names.Syntax.Ages.Count > 0)
            throw syntax.Heading.Error("a model with continuous age cannot have events", "A rate can switch with if(...).");
        string[] known =
        [
            .. syntax.Keyword == "every" ? ["from", "until"]
            : syntax.Keyword == "when" ? ["at_start", "persistent"]
            : Array.Empty<string>(),
            .. OptionsOfAll,
        ];
        foreach (
            OptionSyntax option in syntax.Options.Where(option =>
                !known.Contains(option.Name.Text) || option != syntax.Option(option.Name.Text)
            )
        )
            throw option.Name.Place.Error(
                known.Contains(option.Name.Text)
                    ? "this option is given twice"
                    : $"'{syntax.Keyword}' has no option '{option.Name.Text}'",
                $"Its options are {Phrases.List(known)}."
            );
        if (syntax is { Keyword: not "at", Triggers: [_, var second, ..] })
            throw second.Place.Error(
                $"'{syntax.Keyword}' takes one {(syntax.Keyword == "when" ? "condition" : "interval")}",
                syntax.Keyword == "when" ? "Join conditions with 'and' or 'or'." : null
            );

        Variable[] indices =
        [
            .. syntax.Triggers.Concat(syntax.Options.Select(option => option.Value)).SelectMany(FreeIndices).Distinct(),
        ];
        if (
            (count += (int)Math.Min(Symbol.SizeOf(Variable.ShapeOf(indices)) * syntax.Triggers.Length, Limits.Events + 1))
            > Limits.Events
        )
            throw syntax.Heading.Error($"the model has more events than the limit of {Phrases.Grouped(Limits.Events)}");
        List<Event> events = [];
        var interpreter = new Interpreter();
        interpreter.ForEach(indices, () =>
        {
            Scope scope = indices.Aggregate(Scope.Empty, (outer, index) =>
                outer.With(index.Name, Expr.Number(interpreter.ValueOf(index)))
            );
            Event untimed = WithOptions(new Event(syntax.Heading, Assignments(syntax, scope)), syntax, scope);
            events.AddRange(syntax.Triggers.Select(trigger => Triggered(untimed, trigger, syntax, scope)));
        });
        if (events.SelectMany(own => own.Formulas).Have(Traits.New))
            throw syntax.Heading.Error("an event cannot hold new(...)", "Mark new infections in the equations.");
        return events;
    }

    // A number counts as true unless it is 0, and only a comparison is watched.
    private static Expr Compared(Expr condition) =>
        condition.Op switch
        {
            Op.Less or Op.LessOrEqual or Op.Equal => condition,
            Op.And or Op.Or or Op.Not when condition.TreeSize < Limits.ExpandedNodesPerStatement => condition.With(
                Array.ConvertAll(condition.Args, Compared)
            ),
            _ => Expr.Not(Expr.Binary(Op.Equal, condition, Expr.Zero)),
        };

    private static bool Choice(OptionSyntax? option, string yes, string no, bool otherwise) =>
        option is null
            ? otherwise
            : option.Value.Place.Text == yes
                || (
                    option.Value.Place.Text == no ? false : throw option.Value.Place.Error($"'{option.Name.Text}' is {yes} or {no}")
                );

    private IEnumerable<Variable> FreeIndices(Syntax syntax) =>
        syntax switch
        {
            NameSyntax { IsBare: true } name when names.Find(name.Name.Text) is { Kind: NameKind.Index } index =>
            [
                names.Resolve(index, name.Place) ? index.Index! : throw Faults.AlreadyReported(),
            ],
            NameSyntax { Name.Text: "sum", Arguments: [var over, var body] } => FreeIndices(body)
                .Where(index => index.Name != (over is RangeSyntax range ? range.Name.Text : over.Place.Text)),
            NameSyntax name => name.Subscripts.Concat(name.Arguments ?? []).SelectMany(FreeIndices),
            PrefixSyntax prefix => FreeIndices(prefix.Operand),
            ChainSyntax chain => chain.Operands.SelectMany(FreeIndices),
            _ => [],
        };

    private Formula[] Assignments(EventSyntax syntax, Scope fixedIndices)
    {
        List<Formula> formulas = [];
        foreach (IGrouping<string, Assignment> group in syntax.Assignments.GroupBy(assignment => assignment.Name))
        {
            Symbol state = stateNamed(group.First().Target.Name);
            List<Target> targets =
            [
                .. group.Select(own => names.Targets.Within(Narrowed(own, fixedIndices), state)).Where(target => !target.IsEmpty),
            ];
            if (targets.Count > 1)
                TargetBinder.Coverage(targets, state, singlesOverride: false);
            foreach (Target target in targets)
            {
                Scope scope = fixedIndices.Names.Aggregate(target.Scope, (outer, name) =>
                    outer.With(name, fixedIndices.Find(name)!)
                );
                formulas.Add(
                    new Formula(
                        state,
                        target.Indices,
                        names.Expand(target.Assignment.Value, scope, target.Assignment.Place),
                        target.Assignment.Place
                    )
                );
            }
        }
        return [.. formulas];
    }

    // On the left, an index that the event has fixed runs over that one value.
    private Assignment Narrowed(Assignment assignment, Scope fixedIndices)
    {
        RangeSyntax Only(string index)
        {
            var value = new NumberSyntax(
                new Token(TokenKind.Number, Phrases.Exact(fixedIndices.Find(index)!.Value), assignment.Place)
            );
            return new RangeSyntax(new Token(TokenKind.Name, index, assignment.Place), value, value);
        }
        return assignment with
        {
            Ranges =
            [
                .. assignment
                    .Target.Subscripts.SelectMany(FreeIndices)
                    .Select(index => index.Name)
                    .Intersect(fixedIndices.Names)
                    .Select(Only),
                .. assignment.Ranges,
            ],
        };
    }

    private Event WithOptions(Event plain, EventSyntax syntax, Scope scope)
    {
        Expr? Value(string option) =>
            syntax.Option(option) is { Value: var value } ? names.Expand(value, scope, value.Place) : null;
        Expr? delay = Value("delay");
        if (delay is { IsConstant: true } && !(new Interpreter().Evaluate(delay) >= 0))
            throw syntax.Option("delay")!.Value.Place.Error("the delay of an event cannot be negative");
        return plain with
        {
            Delay = delay is { IsZero: true } ? null : delay,
            Priority = Value("priority"),
            TakesValuesEarly = Choice(syntax.Option("values"), "early", "late", false),
            FiresAtStart = Choice(syntax.Option("at_start"), "true", "false", false),
            IsPersistent = Choice(syntax.Option("persistent"), "true", "false", true),
        };
    }

    private Event Triggered(Event untimed, Syntax trigger, EventSyntax syntax, Scope scope)
    {
        if (syntax.Keyword == "when")
            return untimed with { Condition = Compared(names.Expand(trigger, scope, trigger.Place)) };
        Expr Written(Syntax part) => names.ExpandConstant(part, scope, "the time");
        if (syntax.Keyword == "at")
            return untimed with
            {
                Time = Moment(trigger, scope, "the time of the event", mustBeAhead: true),
                WrittenTime = Written(trigger),
            };
        double interval = names.Number(trigger, "the interval", scope);
        if (!(interval > 0))
            throw trigger.Place.Error($"the interval is {Phrases.Number(interval)}, but must be positive");
        if (names.Step is { } step && !(step.Count(interval) >= 1))
            throw trigger.Place.Error(
                $"the interval {Phrases.Number(interval)} is no multiple of the map's step, {Phrases.Number(step.Length)}"
            );
        return untimed with
        {
            Interval = interval,
            WrittenInterval = Written(trigger),
            WrittenTime = syntax.Option("from") is { } first ? Written(first.Value) : Expr.Number(start) + Written(trigger),
            Time = syntax.Option("from") is { } from
                ? Moment(from.Value, scope, "the first time", mustBeAhead: false)
                : new StepGrid(start, interval)[1],
            Until =
                syntax.Option("until") is { } until && !IsNever(until.Value, scope)
                    ? names.Number(until.Value, "the last time", scope)
                    : double.PositiveInfinity,
        };
    }

    private bool IsNever(Syntax time, Scope scope) =>
        double.IsPositiveInfinity(new Interpreter().Evaluate(names.ExpandConstant(time, scope, "the time of an event")));

    private double Moment(Syntax syntax, Scope scope, string subject, bool mustBeAhead)
    {
        if (mustBeAhead && IsNever(syntax, scope))
            return double.PositiveInfinity;
        double time = names.Number(syntax, subject, scope);
        if (names.Step is { } step && !new StepGrid(start, step.Length).Holds(time))
            throw syntax.Place.Error(
                $"{subject}, {Phrases.Number(time, 12)}, lies between two steps of the map, whose step is {Phrases.Number(step.Length, 12)}"
            );
        if (mustBeAhead && time < start)
            names.Faults.Warnings.Add(
                syntax.Place.Diagnose($"this event never happens, because the model starts at {Phrases.Number(start)}")
            );
        return time;
    }
}
