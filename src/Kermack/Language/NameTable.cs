using Kermack.Models;
using Kermack.Models.Ages;
using Kermack.Symbolic;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Knows what each name of a model means, and resolves indices, parameters and <c>let</c> names when they are first used.</summary>
internal sealed class NameTable
{
    private const int LongestChain = 20_000;
    private readonly Dictionary<string, Declaration> declared = [],
        builtIn = [];
    private readonly List<Declaration> resolving = [];
    private readonly Dictionary<Symbol, Definition> definitions = [];
    private readonly Inliner inliner,
        checkingInliner;
    private Inliner? reopening;
    private double parameterValues;

    public NameTable(ModelSyntax syntax, Func<string, Table> tables)
    {
        (Syntax, Tables) = (syntax, tables);
        (inliner, checkingInliner) = (new Inliner(definitions, Pool), new Inliner(definitions, Pool, keepSubscripts: true));
        (Expressions, Targets) = (new ExpressionBinder(this), new TargetBinder(this));
        syntax.Faults.ForEach(Faults.Add);
        Faults.Warnings.AddRange(syntax.Source.Warnings);
        List<Declaration> all =
        [
            .. syntax.Indices.Select(range => new Declaration(NameKind.Index, range.Name) { Range = range }),
            .. syntax.Ages.Select(range => new Declaration(NameKind.Age, range.Name) { Range = range }),
            .. Pieces(syntax.Parameters, NameKind.Parameter),
            .. Pieces(syntax.Definitions, NameKind.Definition),
            .. Pieces(syntax.Equations, NameKind.State),
        ];
        all.Sort((a, b) => a.Place.Start - b.Place.Start);
        all.ForEach(Declare);
    }

    public ModelSyntax Syntax { get; }

    public Func<string, Table> Tables { get; }

    /// <summary>The step of a map, once it is known.</summary>
    public MapStep? Step { get; set; }

    public Faults Faults { get; } = new();

    public IndexPool Pool { get; } = new();

    public ExpressionBinder Expressions { get; }

    public TargetBinder Targets { get; }

    public List<Declaration> Declarations { get; } = [];

    /// <summary>What has been turned into plain numbers, such as the ends of ranges, so that the model no longer shows its parameters.</summary>
    public List<(Expr Value, Syntax Written)> Structural { get; } = [];

    /// <summary>The function that each use of <c>series</c> stands for.</summary>
    public Dictionary<NameSyntax, Function> Series { get; } = new(ReferenceEqualityComparer.Instance);

    public Declaration? Find(string name) => declared.GetValueOrDefault(name);

    public Declaration? FindBuiltIn(string name)
    {
        if (!builtIn.TryGetValue(name, out Declaration? declaration) && BuiltIns.Find(name) is { } definition)
            builtIn[name] = declaration = new Declaration(NameKind.Definition, definition.Target.Name)
            {
                IsBuiltIn = true,
                Pieces = { definition },
            };
        return declaration;
    }

    public IEnumerable<string> NamesOf(NameKind kind) =>
        Declarations.Where(declaration => declaration.Kind == kind).Select(declaration => declaration.Name);

    public Definition DefinitionOf(Symbol symbol) => definitions[symbol];

    /// <summary>Whether the name has a meaning. If not, the reason has been recorded.</summary>
    public bool Resolve(Declaration declaration, Place use)
    {
        if (declaration.Symbol is not null || declaration.Index is not null || declaration.HasFailed)
            return !declaration.HasFailed;
        if (declaration.Kind == NameKind.State)
        {
            Faults.Add(use, $"the state '{declaration.Name}' is used where a constant is needed");
            return false;
        }
        if (declaration.IsResolving || resolving.Count > LongestChain)
        {
            IEnumerable<string> cycle = resolving.SkipWhile(other => other != declaration).Select(other => other.Name).Take(8);
            Faults.Add(
                use,
                declaration.IsResolving
                    ? $"'{declaration.Name}' is defined through itself: {string.Join(" -> ", [.. cycle, declaration.Name])}"
                    : $"names are defined through each other deeper than the limit of {Phrases.Grouped(LongestChain)}"
            );
            return false;
        }
        declaration.IsResolving = true;
        resolving.Add(declaration);
        declaration.HasFailed =
            Faults.Try<object>(() =>
                declaration.Kind switch
                {
                    NameKind.Index => declaration.Index = Pool.Get(
                        declaration.Name,
                        Targets.RangeOf(declaration.Range!, mayBeEmpty: false)
                    ),
                    NameKind.Age => declaration.Index = Targets.AgeOf(declaration.Range!),
                    NameKind.Parameter => ResolveParameter(declaration),
                    _ => ResolveDefinition(declaration),
                }
            )
                is null;
        resolving.RemoveAt(resolving.Count - 1);
        declaration.IsResolving = false;
        return !declaration.HasFailed;
    }

    /// <summary>Binds an expression, replaces its <c>let</c> names and checks its subscripts and delays.</summary>
    public Expr Expand(Syntax syntax, Scope scope, Place statement)
    {
        Expr written = Expressions.Bind(syntax, scope);
        Expr expanded = inliner.Expand(written, statement);
        if (expanded.Has(Traits.Input) || written.Has(Traits.Input))
            throw Faults.AlreadyReported();
        bool sound = true;
        void Report(Diagnostic fault)
        {
            sound = false;
            Faults.Add(fault);
        }

        new ReadChecker(Step, Report).Check(checkingInliner.Expand(written, statement), statement);
        if (Syntax.Ages.Count > 0)
            new AgeChecker(Report).Check(checkingInliner.Expand(written, statement), statement);
        return sound ? expanded : throw Faults.AlreadyReported();
    }

    /// <summary>Replaces the <c>let</c> names in a part of a statement that has passed the limits.</summary>
    public Expr Inline(Expr written) =>
        (reopening ??= new Inliner(definitions, Pool)).Expand(written, new Place(Syntax.Source, 0, 0));

    public Expr ExpandConstant(Syntax syntax, Scope scope, string subject, string? suggestion = null)
    {
        Expr value = Expand(syntax, scope, syntax.Place);
        value = value.IsConstant ? value : HeldParameters.AtStart(_ => true).Apply(value);
        Expr? varying = value.IsConstant ? null : value.Nodes().Find(node => node.Op is Op.State or Op.Past) ?? Expr.Time;
        return varying is null
            ? value
            : throw syntax.Place.Error(
                $"{subject} must be constant, but this depends on {(varying.IsRead ? $"the state '{varying.Symbol.Name}'" : "t")}",
                suggestion
            );
    }

    public double Number(Syntax syntax, string subject, Scope? scope = null)
    {
        var interpreter = new Interpreter();
        Expr expr = ExpandConstant(syntax, scope ?? Scope.Empty, subject);
        Structural.Add((expr, syntax));
        return Undefined.Explain(expr, interpreter) is { } cause
            ? throw syntax.Place.Error($"{subject} must be a finite number, but {cause}")
            : interpreter.Evaluate(expr);
    }

    /// <summary>Gives each parameter that an event changes a state, from this position on. Those of repeated events come first.</summary>
    public List<Symbol> HoldParameters(int offset)
    {
        List<Declaration> changed =
        [
            .. Syntax
                .Events.OrderBy(own => own.Keyword != "every")
                .SelectMany(own => own.Assignments)
                .Select(assignment => Find(assignment.Name))
                .OfType<Declaration>()
                .Distinct()
                .Where(declaration =>
                    declaration.Kind == NameKind.Parameter
                    && Resolve(declaration, declaration.Place)
                    && declaration.Symbol!.AgeAxes.Length == 0
                ),
        ];
        foreach (Declaration parameter in changed)
            parameter.Holder = new Symbol(
                parameter.Name,
                parameter.Symbol!.Shape,
                (offset += parameter.Symbol.Size) - parameter.Symbol.Size
            )
            {
                Holds = parameter.Symbol,
            };

        // A 'let' that a constant has needed so far has read them as constants.
        foreach (
            Declaration definition in Declarations.Where(declaration =>
                changed.Count > 0 && declaration.Kind == NameKind.Definition
            )
        )
            definition.Symbol = null;
        return changed.ConvertAll(parameter => parameter.Holder!);
    }

    /// <summary>Counts values toward the limit before they are stored.</summary>
    public void Reserve(double count, Place place)
    {
        if ((parameterValues += count) > Limits.ParameterValues)
            throw place.Error(
                $"the parameters hold {Phrases.Grouped(parameterValues)} values; the limit is {Phrases.Grouped(Limits.ParameterValues)}",
                "A 'let' is computed when it is needed, and stores nothing."
            );
    }

    private static IEnumerable<Declaration> Pieces(List<Assignment> pieces, NameKind kind) =>
        pieces.Select(piece => new Declaration(kind, piece.Target.Name) { Pieces = { piece } });

    private void Declare(Declaration fresh)
    {
        if (fresh.Name == "t")
        {
            Faults.Add(fresh.Place, "'t' is time, and cannot be given another meaning", "Choose another name.");
        }
        else if (declared.TryAdd(fresh.Name, fresh))
        {
            Declarations.Add(fresh);
        }
        else if (
            declared[fresh.Name] is var first
            && first.Kind == fresh.Kind
            && fresh.Pieces is [{ Target.Subscripts.Length: > 0 } piece]
        )
        {
            first.Pieces.Add(piece);
        }
        else
        {
            Faults.Add(
                fresh.Place,
                $"'{fresh.Name}' is already {first.Described}, from line {first.Place.Line}",
                "Remove one of the two, or choose another name."
            );
        }
    }

    private Symbol ResolveParameter(Declaration parameter)
    {
        if (parameter.Pieces.Find(piece => piece.Target.Arguments is not null) is { } function)
            throw function.Target.Place.Error(
                "a parameter takes no arguments",
                $"Declare a function with 'let {parameter.Name}(...) = ...'."
            );
        List<Target> targets = Targets.Layout(parameter, out IndexRange[] shape);
        if (targets[0].Ages.Length > 0)
            return ResolveFunctionOfAge(parameter, targets[0]);
        Reserve(Symbol.SizeOf(shape), parameter.Place);
        var symbol = new Symbol(parameter.Name, shape)
        {
            Values = Numerics.Vectors.Filled((int)Symbol.SizeOf(shape), double.NaN),
            Origins = new Origin[(int)Symbol.SizeOf(shape)],
        };

        // An element may use those before it, as in v[k] = 2*v[k - 1]. It then sees the overridden ones, too.
        parameter.Symbol = shape.Length > 0 ? symbol : null;
        bool[] overridden = new bool[symbol.Size];
        foreach (Assignment assignment in Enumerable.Reverse(parameter.Overrides))
            Fill(symbol, Targets.Within(assignment, symbol), overridden, mark: true);
        foreach (Target target in targets)
            Fill(symbol, target, overridden, mark: target.IsSingleElement);
        return parameter.Symbol = symbol;
    }

    // It has no elements to store, so it is a 'let' that must be constant.
    private Symbol ResolveFunctionOfAge(Declaration parameter, Target first)
    {
        if (parameter.Overrides is [.., var given])
        {
            NameSyntax left = parameter.Pieces[0].Target;
            if (
                parameter.Pieces.Count > 1
                || !(
                    given.Target.IsBare
                    || given
                        .Target.Subscripts.Select(part => part.Place.Text)
                        .SequenceEqual(left.Subscripts.Select(part => part.Place.Text))
                )
            )
                throw given.Target.Place.Error(
                    $"'{parameter.Name}' is a function of age, which can only be set as a whole",
                    $"Write {left.Place.Text} = ..."
                );
            parameter.Pieces[0] = parameter.Pieces[0] with { Value = given.Value };
        }
        Symbol symbol = ResolveDefinition(parameter);
        return inliner.Expand(definitions[symbol].Body, parameter.Place).IsConstant
            ? symbol
            : throw first.Assignment.Value.Place.Error(
                $"the parameter '{symbol.Name}' must be constant, but this depends on t",
                "Use 'let' for an expression that changes."
            );
    }

    private void Fill(Symbol symbol, Target target, bool[] settled, bool mark)
    {
        Expr value = ExpandConstant(
            target.Assignment.Value,
            target.Scope,
            $"the parameter '{symbol.Name}'",
            "Use 'let' for an expression that changes."
        );
        var formula = new Formula(symbol, target.Indices, value);
        var origin = new Origin(target.Indices, value, target.Assignment.Place);
        var interpreter = new Interpreter();
        interpreter.ForEach(target.Indices, () =>
        {
            int element = formula.ElementAt(interpreter);
            if (settled[element])
                return;
            symbol.Origins[element] = origin;
            double number = symbol.Values[element] = interpreter.Evaluate(value);
            if (double.IsNaN(number) || (double.IsInfinity(number) && !value.Nodes().Exists(IsInfinityAsWritten)))
                throw target.Assignment.Value.Place.Error(
                    $"'{symbol.NameOf(element)}' has no finite value: {Undefined.Explain(value, interpreter)}"
                );
            settled[element] = mark;
        });
    }

    private static bool IsInfinityAsWritten(Expr node) =>
        node.Op == Op.Number
            ? double.IsInfinity(node.Value)
            : node.Op == Op.Parameter && !Numerics.Vectors.AreFinite(node.Symbol.Values);

    // Pieces become one body that chooses by the subscripts.
    private Symbol ResolveDefinition(Declaration declaration)
    {
        List<Target> targets = Targets.Layout(declaration, out IndexRange[] shape);
        Variable[] indices = targets.Count == 1 ? targets[0].Indices : [.. shape.Select(range => new Variable("index", range))];
        Variable[] arguments = [.. ArgumentsOf(declaration.Pieces[0]).Select(name => new Variable(name))];
        Expr? body = null;
        foreach (Target target in Enumerable.Reverse(targets))
        {
            string[] names = ArgumentsOf(target.Assignment);
            if (names.Length != arguments.Length)
                throw target.Assignment.Target.Place.Error(
                    $"'{declaration.Name}' has {Phrases.Count(arguments.Length, "argument")} on line {declaration.Place.Line}"
                );
            Scope scope = target.Scope with { IsBuiltIn = declaration.IsBuiltIn };
            for (int i = 0; i < names.Length; i++)
                scope = scope.With(names[i], Expr.Of(arguments[i]));
            Expr piece = Expressions.Bind(target.Assignment.Value, scope);
            piece =
                targets.Count == 1
                    ? piece
                    : piece.Substitute([.. target.Indices, .. target.Ages], [.. indices.Concat(targets[0].Ages).Select(Expr.Of)]);
            body = body is null ? piece : Expr.If(Covers(target, indices), piece, body);
        }
        Symbol symbol = targets[0].SymbolOf(shape);
        definitions[symbol] = new Definition(symbol, [.. indices, .. targets[0].Ages, .. arguments], body!, declaration.IsBuiltIn);
        return body!.Has(Traits.Input) ? throw Faults.AlreadyReported() : declaration.Symbol = symbol;
    }

    private static Expr Covers(Target target, Variable[] indices) =>
        indices.Select((index, axis) => index.IsWithin(target.Indices[axis].Range)).Aggregate((a, b) => Expr.Binary(Op.And, a, b));

    // "let b(t) = ..." is the same as "let b = ...": b and b(t - tau) both have their meaning.
    private static string[] ArgumentsOf(Assignment piece)
    {
        if (piece.Target.Arguments is null or [NameSyntax { Name.Text: "t", IsBare: true }])
            return [];
        string[] names =
        [
            .. piece.Target.Arguments.Select(argument =>
                argument is NameSyntax { IsBare: true } name
                    ? name.Name.Text
                    : throw argument.Place.Error("a function's argument must be a name")
            ),
        ];
        return names.Distinct().Count() == names.Length
            ? names
            : throw piece.Target.Place.Error("two arguments have the same name");
    }
}
