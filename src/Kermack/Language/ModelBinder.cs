using Kermack.Models;
using Kermack.Models.Ages;
using Kermack.Symbolic;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>What a caller changes in a model's text: parameters, and the infected classes.</summary>
internal sealed record Overrides(Assignment[] Parameters, Syntax[]? Infected)
{
    public static Overrides None { get; } = new([], null);
}

/// <summary>Makes the checked model from its syntax, or throws with every fault that it finds.</summary>
internal sealed class ModelBinder
{
    private readonly NameTable names;
    private readonly List<Symbol> states = [];
    private int stateCount;

    public ModelBinder(ModelSyntax syntax, Overrides overrides, Func<string, Table> tables)
    {
        names = new NameTable(syntax, tables);
        foreach (Assignment assignment in overrides.Parameters)
            Faults.Try(() => Override(assignment));
        Formula[] equations = BindEquations();
        foreach (Declaration declaration in names.Declarations)
            names.Resolve(declaration, declaration.Place);

        ElementFormulas boundaries = BindValues(syntax.Boundaries, "boundary"),
            starts = BindValues(syntax.Starts, "init"),
            histories = BindValues(syntax.Histories, "history"),
            diseaseFree = BindValues(syntax.DiseaseFree, "disease_free");
        int[] infected =
        [
            .. (overrides.Infected ?? [.. syntax.Infected])
                .SelectMany(name => Faults.Try(() => BindInfected(name)) ?? [])
                .Distinct()
                .Order(),
        ];
        double[]? span = syntax.Time is null ? null : Faults.Try(() => BindSpan(syntax.Time));
        Period? period = syntax.Period is null ? null : Faults.Try(() => BindPeriod(syntax.Period));
        var eventBinder = new EventBinder(names, span?[0] ?? 0, name =>
            names.Find(name.Text)?.Holder ?? StateNamed(name, "an event")
        );
        Event[] events = [.. syntax.Events.SelectMany(own => Faults.Try(() => eventBinder.Bind(own)) ?? [])];
        List<(Formula Equation, Formula Start)> held =
        [
            .. states
                .Where(state => state.Holds is not null)
                .Select(state => HeldParameters.FormulasOf(state, names.Step is not null)),
        ];
        if (held.Count > 0)
        {
            WarnOfStaleConstants(equations);
            WarnOfFixedUses();
            (equations, starts) = (
                [.. equations, .. held.Select(own => own.Equation)],
                new ElementFormulas([.. starts.All, .. held.Select(own => own.Start)], stateCount)
            );
        }
        RequireAll(states, starts, syntax.Starts, (name, _) => ($"'{name}' has no start value", $"Add one: init {name} = 0"));
        RequireAll(states.FindAll(state => state.Ages is not null), boundaries, syntax.Boundaries, (name, state) =>
            (
                $"'{name}' has no boundary, which says what flows in at the age {Phrases.Number(state.Ages!.Low)}",
                state.Shape.Length == 0 ? $"Add one: boundary {name}[{Phrases.Number(state.Ages.Low)}] = 0" : null
            )
        );
        Faults.ThrowIfAny();

        foreach (
            Formula equation in names.Step is null
                ? []
                : Simplifier.Simplify(equations.Where(formula => formula.Value.Has(Traits.Sum)))
        )
        {
            foreach (double total in Complement.NearMisses([equation]).Take(1))
                Faults.Warnings.Add(
                    equation.Place!.Diagnose(
                        $"the weights of a sum in this equation add up to {Phrases.Number(total, 14)}, so 1 less that sum is not 0 without infection",
                        "If they are probabilities, divide them by their total."
                    )
                );
        }

        StartValues? values = boundaries.All.Length > 0 ? null : new(starts, histories, stateCount, span?[0] ?? 0);
        Model = new CheckedModel
        {
            Title = string.IsNullOrEmpty(syntax.Title) ? null : syntax.Title,
            Parameters =
            [
                .. names
                    .Declarations.Where(declaration => declaration is { Kind: NameKind.Parameter, Symbol.AgeAxes: [] })
                    .Select(declaration => declaration.Symbol!),
            ],
            States = [.. states],
            Equations = equations,
            Step = names.Step,
            Events = events,
            Period = period,
            Starts = starts,
            Histories = histories,
            DiseaseFree = diseaseFree,
            Boundaries = boundaries.All,
            StartValues = values?.AtStart ?? new double[stateCount],
            ConstantPast = values?.ConstantPast ?? [],
            Infected = infected,
            StartTime = span?[0] ?? 0,
            EndTime = span?[1],
            Warnings = [.. Faults.Warnings],
        };
        // Putting a model with ages on a coarse grid also finds the faults in its start values.
        PeriodCheck.Require(Model.HasAges ? Gridded.Plain(Model, 2).Model : Model);
        Model = events.Length == 0 ? Model : Model with { Period = Pulses.PeriodOf(Model) };
    }

    public CheckedModel Model { get; }

    public NameTable Names => names;

    private Faults Faults => names.Faults;

    /// <summary>Output columns: any expressions in the model's names. An array without subscripts gives all its elements.</summary>
    public Formula[] BindColumns(IEnumerable<Syntax> columns)
    {
        lock (names)
        {
            List<Formula> formulas = [];
            int offset = 0;
            foreach (Syntax column in columns)
            {
                if (Faults.Try(() => BindColumn(column, offset)) is not { } formula)
                    continue;
                formulas.Add(formula);
                offset += formula.Target.Size;
            }
            Faults.ThrowIfAny();
            return [.. formulas];
        }
    }

    private Formula BindColumn(Syntax column, int offset)
    {
        if (
            column is NameSyntax { IsBare: true, Name.Text: var text }
            && names.Find(text) is null
            && Placeholders.Named(text) is { } placeholder
        )
            return new Formula(new Symbol(text, [], offset), [], placeholder, column.Place);
        if (column is not NameSyntax { IsBare: true } name || names.Find(name.Name.Text)?.Symbol is not { Shape.Length: > 0 } array)
            return new Formula(
                new Symbol(column.Place.Text, [], offset),
                [],
                names.Expand(column, new Scope { IsColumn = true }, column.Place),
                column.Place
            );
        if (offset + (double)array.Size > 2 * Limits.SimulatedStates)
            throw column.Place.Error($"there are more columns than the limit of {Phrases.Grouped(2 * Limits.SimulatedStates)}");
        Variable[] indices = [.. array.Shape.Select((range, axis) => new Variable($"index {axis + 1}", range))];
        Syntax[] subscripts =
        [
            .. indices.Select(index => new NameSyntax(name.Name with { Text = index.Name }, [], null, name.Place)),
        ];
        Scope scope = indices.Aggregate(new Scope { IsColumn = true }, (outer, index) => outer.With(index.Name, Expr.Of(index)));
        return new Formula(
            new Symbol(array.Name, array.Shape, offset),
            indices,
            names.Expand(name with { Subscripts = subscripts }, scope, column.Place),
            column.Place
        );
    }

    private Declaration Override(Assignment assignment)
    {
        Declaration? declaration = names.Find(assignment.Name);
        if (declaration is { Kind: NameKind.Parameter })
        {
            declaration.Overrides.Add(assignment);
            return declaration;
        }
        if (names.Syntax.Doubtful.Contains(assignment.Name))
            throw Faults.AlreadyReported();
        throw assignment.Place.Error(
            declaration is null
                ? $"the model has no parameter '{assignment.Name}'"
                : $"'{assignment.Name}' is {declaration.Described}, not a parameter",
            declaration is { Kind: NameKind.State }
                ? $"To set a start value, make it a parameter: init {assignment.Name} = {assignment.Name}0"
                : Choices(assignment.Name, NameKind.Parameter, "parameters")
        );
    }

    private string? Choices(string typed, NameKind kind, string plural) =>
        Spelling.Suggest(typed, names.NamesOf(kind))
        ?? (names.NamesOf(kind).Any() ? $"The {plural} are {Phrases.List(names.NamesOf(kind), 12)}." : null);

    private Formula[] BindEquations()
    {
        List<Target> pieces = [];
        foreach (Declaration state in names.Declarations.FindAll(declaration => declaration.Kind == NameKind.State))
        {
            List<Target>? targets = Faults.Try(() => LayOut(state));
            state.HasFailed = targets is null;
            pieces.AddRange(targets ?? []);
        }
        states.AddRange(names.HoldParameters(stateCount));
        stateCount = states.Sum(state => state.Size);

        // Without a step that holds for all equations, each read of the next step would be one more fault.
        if (
            (names.Step = Faults.Try(() => StepBinder.Bind(names)!)) is null
            && names.Syntax.Equations.Exists(equation => equation.Next is not null)
        )
            return [];
        return
        [
            .. pieces
                .Select(piece => Faults.Try(() => BindFormula(names.Find(piece.Assignment.Name)!.Symbol!, piece)))
                .OfType<Formula>(),
        ];
    }

    private void WarnOfStaleConstants(Formula[] equations)
    {
        static IEnumerable<Symbol> Read(IEnumerable<Expr> values) =>
            Expr.NodesOf(values).Where(node => node.Op == Op.Parameter).Select(node => node.Symbol).Distinct();
        Dictionary<Symbol, Symbol?> sources = [];
        Symbol? SourceOf(Symbol constant) =>
            !sources.TryAdd(constant, null)
                ? sources[constant]
                : sources[constant] = Read(constant.Origins.Distinct().Select(origin => origin.Value))
                    .Select(other => names.Find(other.Name)?.Holder ?? SourceOf(other))
                    .FirstOrDefault(source => source is not null);
        foreach (
            Symbol constant in Read(equations.Select(equation => equation.Value)).Where(constant => SourceOf(constant) is not null)
        )
            Faults.Warnings.Add(
                constant
                    .Origins[0]
                    .Place.Diagnose(
                        $"'{constant.Name}' keeps its value when an event changes '{SourceOf(constant)!.Name}'",
                        "Declare it with 'let' to make it follow."
                    )
            );
    }

    private void WarnOfFixedUses()
    {
        foreach ((Expr value, Syntax written) in names.Structural.DistinctBy(use => use.Written.Place))
        {
            if (value.Nodes().Find(node => node.Op == Op.Parameter && names.Find(node.Symbol.Name)?.Holder is not null) is { } held)
                Faults.Warnings.Add(
                    written.Place.Diagnose(
                        $"this keeps its value when an event changes '{held.Symbol.Name}'",
                        "A time that moves belongs in a condition, as in 'when t >= T'."
                    )
                );
        }
    }

    private List<Target> LayOut(Declaration state)
    {
        List<Target> targets = names.Targets.Layout(state, out IndexRange[] shape);
        double count = stateCount + Symbol.SizeOf(shape);
        if (count > Limits.SimulatedStates)
            throw state.Place.Error(
                $"with '{state.Name}' the model has {Phrases.Grouped(count)} states; the limit is {Phrases.Grouped(Limits.SimulatedStates)}"
            );
        if (targets[0].Ages.Length > 1)
            throw state.Place.Error(
                $"the state '{state.Name}' has two ages, but a state can have only one",
                "Make one of them an index over groups."
            );
        if (targets[0].Ages.Length > 0 && targets[0].Assignment.Next is not null)
            throw state.Place.Error(
                $"'{state.Name}' has a continuous age, so it needs a differential equation",
                "In a map, age classes are written with 'index'."
            );
        states.Add(state.Symbol = targets[0].SymbolOf(shape, stateCount));
        stateCount = (int)count;
        return targets;
    }

    private Formula BindFormula(Symbol state, Target target) =>
        new(
            state,
            target.Indices,
            names.Expand(target.Assignment.Value, target.Scope, target.Assignment.Place),
            target.Assignment.Place
        )
        {
            Age = target.Ages.FirstOrDefault(),
        };

    private Symbol StateNamed(Token name, string statement)
    {
        Declaration? declaration = names.Find(name.Text);
        if (declaration is { Kind: NameKind.State })
            return declaration.Symbol ?? throw Faults.AlreadyReported();
        if (names.Syntax.Doubtful.Contains(name.Text))
            throw Faults.AlreadyReported();
        throw name.Place.Error(
            $"{statement} needs a state, but '{name.Text}' {(declaration is null ? "has no equation" : $"is {declaration.Described}")}",
            Choices(name.Text, NameKind.State, "states")
        );
    }

    private ElementFormulas BindValues(List<Assignment> assignments, string statement)
    {
        List<Formula> formulas = [];
        foreach (IGrouping<string, Assignment> group in assignments.GroupBy(assignment => assignment.Name))
        {
            formulas.AddRange(
                Faults.Try(() =>
                {
                    Symbol state = StateNamed(group.First().Target.Name, $"'{statement}'");
                    List<Target> targets =
                    [
                        .. group
                            .Select(assignment =>
                                statement == "boundary"
                                    ? names.Targets.AtBirth(assignment, state)
                                    : names.Targets.Within(assignment, state)
                            )
                            .Where(target => !target.IsEmpty)
                            .OrderBy(target => target.IsSingleElement ? 1 : 0),
                    ];
                    TargetBinder.Coverage(targets, state, singlesOverride: true);
                    return targets.ConvertAll(target => BindFormula(state, target));
                }) ?? []
            );
        }
        if (statement != "boundary" && formulas.Find(formula => formula.Value.Has(Traits.Past)) is { } delayed)
            Faults.Add(delayed.Place!, $"'{statement}' cannot read a state at another time", "Write the expression in t itself.");
        return new ElementFormulas([.. formulas], stateCount);
    }

    private void RequireAll(
        List<Symbol> wanting,
        ElementFormulas given,
        List<Assignment> written,
        Func<string, Symbol, (string Message, string? Suggestion)> fault
    )
    {
        HashSet<string> mentioned = [.. written.Select(assignment => assignment.Name), .. names.Syntax.Doubtful];
        bool othersFailed = Faults.Any;
        foreach (Symbol state in wanting.Where(state => !othersFailed || !mentioned.Contains(state.Name)))
        {
            int missing = Enumerable.Range(0, state.Size).FirstOrDefault(element => given[state.Offset + element] is null, -1);
            string name = mentioned.Contains(state.Name) && missing >= 0 ? state.NameOf(missing) : state.Name;
            if (missing >= 0 && fault(name, state) is var (message, suggestion))
                Faults.Add(names.Find(state.Name)!.Place, message, suggestion);
        }
    }

    private int[] BindInfected(Syntax syntax)
    {
        if (syntax is not NameSyntax { Arguments: null } name)
            throw syntax.Place.Error("'infected' lists states by name");
        Symbol state = StateNamed(name.Name, "'infected'");
        Target target = names.Targets.Within(new Assignment(name, name, []), state);
        var formula = new Formula(state, target.Indices, Expr.Zero);
        var interpreter = new Interpreter();
        List<int> elements = [];
        interpreter.ForEach(target.Indices, () => elements.Add(state.Offset + formula.ElementAt(interpreter)));
        return [.. elements];
    }

    private Period BindPeriod(Syntax syntax) =>
        names.Number(syntax, "the period") is var length && length > 0
            ? new Period(length, syntax.Place)
            : throw syntax.Place.Error($"the period is {Phrases.Number(length)}, but must be positive");

    private double[] BindSpan(RangeSyntax time)
    {
        double start = names.Number(time.Low, "the start time"),
            end = names.Number(time.High, "the end time");
        return start < end
            ? [start, end]
            : throw time.Place.Error($"the time span must run forward, but it is {Phrases.Number(start)}..{Phrases.Number(end)}");
    }
}
