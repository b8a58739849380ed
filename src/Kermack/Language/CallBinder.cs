using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Binds one use of a primitive built-in name.</summary>
internal sealed class CallBinder(NameTable names, NameSyntax use, Scope scope)
{
    private static readonly Symbol BandName = new("band", []);

    private string Name => use.Name.Text;

    private Syntax[] Arguments => use.Arguments ?? [];

    /// <summary>The expression, or null if the name is not built in.</summary>
    public Expr? Bind()
    {
        Func<Expr>? bind = Name switch
        {
            "pi" or "π" when use.IsBare => () => Expr.Number(Math.PI),
            "inf" when use.IsBare => () => Expr.Number(double.PositiveInfinity),
            "if" => If,
            "new" => () => Expr.New(Values(1, "new(term)")[0]),
            "min" or "max" => () =>
                Values(Math.Max(2, Arguments.Length), $"{Name}(a, b)")
                    .Aggregate((a, b) => Expr.Binary(Name == "min" ? Op.Min : Op.Max, a, b)),
            "sum" or "integral" => () => Binder(0, scope),
            "band" => Band,
            "file" => new TableBinder(names, use, scope).File,
            "series" => new TableBinder(names, use, scope).Series,
            _ => Function.Named.FirstOrDefault(function => function.Name == Name) is { } function
                ? () => function.Of(Values(1, $"{Name}(x)")[0])
                : null,
        };
        if (bind is null)
            return null;
        return use.Subscripts.Length > 0
            ? names.Faults.Add(use.Place, $"'{Name}' takes no subscripts", "Its arguments go in round brackets.")
            : names.Faults.Try(bind) ?? Faults.Invalid;
    }

    private ModelException Misused(string form) => use.Place.Error($"'{Name}' is used wrongly", $"Write {form}.");

    private Expr[] Values(int count, string form) =>
        Arguments.Length == count
            ? Array.ConvertAll(Arguments, argument => names.Expressions.Bind(argument, scope))
            : throw use.Place.Error(
                $"'{Name}' needs {Phrases.Count(count, "argument")}, but has {Arguments.Length} here",
                $"Write {form}."
            );

    private Expr If()
    {
        Expr[] parts = Values(3, "if(condition, then, otherwise)");
        return Expr.If(parts[0], parts[1], parts[2]);
    }

    private Expr Binder(int position, Scope inner)
    {
        bool isSum = Name == "sum";
        string form = isSum
            ? "sum(j, x[j]) over a declared index, or sum(k in 0..m, ...)"
            : "integral(s in 0..h, p(s)*I(t - s)), or integral(b, i[b]) over a declared age";
        if (Arguments.Length < 2)
            throw Misused(form);
        if (position == Arguments.Length - 1)
            return names.Expressions.Bind(Arguments[position], inner);

        (Variable variable, Expr low, Expr high) = Arguments[position] switch
        {
            RangeSyntax { Name.Text: "t" } range => throw range.Name.Place.Error(
                "'t' is time, and cannot be given another meaning",
                "Choose another name."
            ),
            RangeSyntax range => (
                isSum ? new Variable(range.Name.Text, new IndexRange(0, 0)) : names.Pool.Get(range.Name.Text, null),
                names.Expressions.Bind(range.Low, inner),
                names.Expressions.Bind(range.High, inner)
            ),
            NameSyntax { IsBare: true } index when isSum => DeclaredIndex(index),
            NameSyntax name when names.Targets.AgeNamed(name) is { Ages: { } ages } age => (
                age,
                Expr.Number(ages.Low),
                Expr.Number(ages.High)
            ),
            NameSyntax name when names.Syntax.Doubtful.Contains(name.Name.Text) => throw Faults.AlreadyReported(),
            _ => throw Misused(form),
        };
        Expr body = Binder(position + 1, inner.With(variable.Name, Expr.Of(variable)));
        if (isSum || low is not { Op: Op.Number, Value: double.NegativeInfinity })
            return Expr.Bind(isSum ? Op.Sum : Op.Integral, variable, low, high, body, use.Name.Place);

        // Quadrature reaches only to plus infinity, so the negative side is mirrored.
        Expr mirrored = body.Substitute(variable, -Expr.Of(variable));
        return high is { Op: Op.Number, Value: double.PositiveInfinity }
            ? Expr.Bind(Op.Integral, variable, Expr.Zero, high, body + mirrored, use.Name.Place)
            : Expr.Bind(Op.Integral, variable, -high, -low, mirrored, use.Name.Place);
    }

    private (Variable, Expr, Expr) DeclaredIndex(NameSyntax name)
    {
        string text = name.Name.Text;
        if (names.Find(text) is not { Kind: NameKind.Index } index)
            throw names.Syntax.Doubtful.Contains(text) ? Faults.AlreadyReported()
            : names.Find(text) is { Kind: NameKind.Age }
                ? name.Place.Error($"'{text}' is an age, which cannot be summed over", $"Write integral({text}, ...).")
            : name.Place.Error(
                $"'{text}' is not a declared index",
                $"Declare it with 'index {text} in 1..n', or write sum({text} in 1..n, ...)."
            );
        if (!names.Resolve(index, name.Place))
            throw Faults.AlreadyReported();
        return (index.Index!, Expr.Number(index.Index!.Range.First), Expr.Number(index.Index.Range.Last));
    }

    // The edges rise, so the band's index follows from how many of them have been reached.
    private Expr Band()
    {
        const string Form = "band(x, edges), where edges is a parameter with one index, or a list";
        if (Arguments.Length != 2)
            throw Misused(Form);
        Expr x = names.Expressions.Bind(Arguments[0], scope);
        Symbol edges = Arguments[1] switch
        {
            ListSyntax list => new Symbol(list.Place.Text, [new IndexRange(1, list.Items.Length)])
            {
                Values = [.. list.Items.Select(item => names.Number(item, "an edge"))],
            },
            NameSyntax { IsBare: true } name when names.Find(name.Name.Text) is { Kind: NameKind.Parameter } parameter =>
                names.Resolve(parameter, name.Place) ? parameter.Symbol! : throw Faults.AlreadyReported(),
            _ => throw Misused(Form),
        };
        if (edges.Shape is not [var range])
            throw Misused(Form);
        if (edges.Values.Zip(edges.Values.Skip(1)).Any(pair => !(pair.First < pair.Second)))
            throw Arguments[1].Place.Error("the edges must rise");
        var k = new Variable("edge", range);
        Expr reached = Expr.Binary(Op.LessOrEqual, Expr.Read(Op.Parameter, edges, [k]), x);
        Expr band = Expr.Number(range.First - 1) + Expr.Bind(Op.Sum, k, Expr.Number(range.First), Expr.Number(range.Last), reached),
            written = Expr.Read(
                Op.Parameter,
                new Symbol(Arguments[1].Place.Text, []) { Values = [edges.Size] },
                Array.Empty<Expr>()
            );
        return Expr.Alias(BandName, [band, x, written]);
    }
}
