using System.Xml.Linq;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Sbml;

/// <summary>A model's function definitions. Those that are called stay functions, unless they reach beyond the present.</summary>
internal sealed class SbmlFunctions
{
    private readonly SbmlFile file;
    private readonly Transcript transcript;
    private readonly Func<string, string> nameOf;
    private readonly Dictionary<string, XElement> elements = [];
    private readonly Dictionary<string, Definition?> read = [];
    private readonly OrderedDictionary<Symbol, Definition> kept = [];

    public SbmlFunctions(SbmlFile file, Transcript transcript, Func<string, string> nameOf)
    {
        (this.file, this.transcript, this.nameOf) = (file, transcript, nameOf);
        Reader = new MathReader(file, transcript, Call);
        foreach (XElement function in file.Items(file.Model, "listOfFunctionDefinitions", "functionDefinition"))
            elements[file.Required(function, "id")] = function;
    }

    public MathReader Reader { get; }

    /// <summary>The body of a called function on these arguments; null for any other node.</summary>
    public Expr? Expanded(Expr call) =>
        call.Op == Op.Definition && kept.TryGetValue(call.Symbol, out Definition? function)
            ? function.Body.Substitute(function.Arguments, call.Args)
            : null;

    /// <summary>Many tools wrap each kinetic law in a function of its own, which only hides it.</summary>
    public Expr WithLawWrittenOut(Expr law)
    {
        Expr Opened(Expr factor) =>
            Array.TrueForAll(factor.Args, argument => argument.Args.Length == 0) ? Expanded(factor) ?? factor : factor;
        return law.Op == Op.Multiply ? Expr.Multiply(law.Args.Select(Opened)) : Opened(law);
    }

    /// <summary>Writes those that these formulas call. Each was read after those that it calls in turn.</summary>
    public void Write(IEnumerable<Expr> formulas)
    {
        static IEnumerable<Symbol> Names(IEnumerable<Expr> values) =>
            Expr.NodesOf(values).Where(node => node.Op == Op.Definition).Select(node => node.Symbol);
        HashSet<Symbol> called = [.. Names(formulas)];
        foreach (Definition function in kept.Values.Reverse().Where(function => called.Contains(function.Symbol)))
            called.UnionWith(Names([function.Body]));
        foreach (Definition function in kept.Values.Where(function => called.Contains(function.Symbol)))
            transcript.Define(
                $"let {function.Symbol.Name}({string.Join(", ", function.Arguments.Select(argument => argument.Name))})",
                function.Body,
                function.Place
            );
    }

    private Expr Call(string id, Expr[] arguments, Place use)
    {
        if (!elements.TryGetValue(id, out XElement? element))
            throw use.Error($"there is no function '{id}'", Spelling.Suggest(id, elements.Keys));
        if (read.TryAdd(id, null))
            read[id] = Define(id, element);
        Definition function = read[id] ?? throw use.Error($"the function '{id}' is defined through itself");
        return arguments.Length != function.Arguments.Length
                ? throw use.Error(
                    $"'{id}' needs {Phrases.Count(function.Arguments.Length, "argument")}, but has {arguments.Length} here"
                )
            : kept.ContainsKey(function.Symbol) ? Transcript.Read(function.Symbol, arguments)
            : function.Body.Substitute(function.Arguments, arguments);
    }

    private Definition Define(string id, XElement element)
    {
        Place place = file.PlaceOf(element);
        if (
            Reader.Content(element) is not { Name.LocalName: "lambda" } lambda
            || lambda.Elements().Where(part => part.Name.LocalName != "bvar").ToList() is not [var formula]
        )
            throw place.Error($"the function '{id}' has no formula");
        List<string> names = [.. lambda.Elements().Where(part => part != formula).Select(part => part.Value.Trim())];
        if (names.Find(name => !SbmlFile.IsId(name)) is { } odd)
            throw place.Error($"the argument '{odd}' is no valid id");
        Variable[] arguments = [.. names.Select(transcript.Argument)];
        Expr body = Reader.Read(formula, (name, use) =>
            names.IndexOf(name) is >= 0 and var at
                ? Expr.Of(arguments[at])
                : throw use.Error($"'{name}' is no argument of the function '{id}'")
        );

        // Some tools write a stand-in, and say in an annotation what is really meant.
        List<XElement> annotations = [.. file.Child(element, "annotation")?.Elements() ?? []];
        if (annotations.Exists(own => own.Name.NamespaceName == "http://sbml.org/annotations/distribution"))
            throw place.Error($"the function '{id}' draws from a random distribution, which is not supported");
        if (
            arguments is [var of]
            && annotations.Exists(own =>
                SbmlFile.Text(own, "definition")?.EndsWith("/Derivative", StringComparison.Ordinal) == true
            )
        )
            body = Expr.Read(Op.Definition, MathReader.RateOf, [Expr.Of(of)], place);
        if (arguments is [var marked] && annotations.Exists(own => own.Name == SbmlFile.Own + "newInfections"))
            body = Expr.New(Expr.Of(marked));

        var function = new Definition(new Symbol(nameOf(id), []), arguments, body, place);
        if (
            arguments.Length > 0
            && !body.Nodes()
                .Exists(node =>
                    node.Op is Op.At or Op.Time or Op.New || (node.Op == Op.Definition && node.Symbol == MathReader.RateOf)
                )
        )
            kept[function.Symbol] = function;
        return function;
    }

    private sealed record Definition(Symbol Symbol, Variable[] Arguments, Expr Body, Place Place);
}
