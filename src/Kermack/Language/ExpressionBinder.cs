using System.Globalization;
using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Turns syntax into expressions. A fault is recorded, and binding goes on.</summary>
internal sealed class ExpressionBinder(NameTable names)
{
    private Faults Faults => names.Faults;

    public Expr Bind(Syntax syntax, Scope scope) =>
        syntax switch
        {
            NumberSyntax number => BindNumber(number),
            NameSyntax name => BindName(name, scope),
            PrefixSyntax prefix => Bind(prefix.Operand, scope) is var operand && prefix.Operator.Is("+") ? operand
            : prefix.Operator.Is("-") ? -operand
            : Expr.Not(operand),
            ChainSyntax chain => BindChain(chain, scope),
            ListSyntax list => BindList(list, scope),
            OptionSyntax option => Faults.Add(option.Name.Place, $"'{option.Name.Text} = ...' is no value", "Compare with '=='."),
            RangeSyntax => Faults.Add(syntax.Place, "a range belongs in sum(...) or integral(...)"),
            _ => Faults.Add(syntax.Place, "text is no value", "Read a table with file(\"name.csv\")."),
        };

    private static Expr Compare(string sign, Expr a, Expr b) =>
        sign switch
        {
            "<" => Expr.Binary(Op.Less, a, b),
            ">" => Expr.Binary(Op.Less, b, a),
            "<=" => Expr.Binary(Op.LessOrEqual, a, b),
            ">=" => Expr.Binary(Op.LessOrEqual, b, a),
            "==" => Expr.Binary(Op.Equal, a, b),
            _ => Expr.Not(Expr.Binary(Op.Equal, a, b)),
        };

    private Expr BindNumber(NumberSyntax number) =>
        double.Parse(number.Token.Text, CultureInfo.InvariantCulture) is var value && double.IsFinite(value)
            ? Expr.Literal(value, number.Token.Text)
            : Faults.Add(number.Place, "this number is past the limit of 1.8e308");

    private Expr BindChain(ChainSyntax chain, Scope scope)
    {
        Expr[] operands = Array.ConvertAll(chain.Operands, operand => Bind(operand, scope));
        Token[] signs = chain.Operators;
        if (signs[0].Text is "+" or "-")
            return Expr.Add(operands.Select((operand, i) => i > 0 && signs[i - 1].Is("-") ? -operand : operand));

        Expr result = operands[0];
        for (int i = 0; i < signs.Length && result.Depth <= Limits.ExpandedDepth; i++)
        {
            Expr next = operands[i + 1];
            int last = i;
            while (signs[i].Is("*") && last + 1 < signs.Length && signs[last + 1].Is("*"))
                last++;
            result = signs[i].Text switch
            {
                "*" => Expr.Multiply([result, .. operands[(i + 1)..(last + 2)]]),
                "/" => result / next,
                "^" => Expr.Power(result, next),
                "and" => Expr.Binary(Op.And, result, next),
                "or" => Expr.Binary(Op.Or, result, next),
                var sign => Compare(sign, operands[i], next) is var test && i == 0 ? test : Expr.Binary(Op.And, result, test),
            };
            i = last;
        }
        return result.Depth <= Limits.ExpandedDepth
            ? result
            : Faults.Add(signs[0].Place, $"this is nested deeper than the limit of {Phrases.Grouped(Limits.ExpandedDepth)}");
    }

    private Expr BindList(ListSyntax list, Scope scope)
    {
        if (scope.Axes.Length == 0)
            return Faults.Add(
                list.Place,
                "a list needs an index to run over",
                "Write the left side like v[i]. To group terms, use round brackets."
            );
        Variable axis = scope.Axes[0];
        if (list.Items.Length != axis.Range.Count)
            return Faults.Add(
                list.Place,
                $"this list has {Phrases.Count(list.Items.Length, "value")}, but {axis.Range.Count} are needed for {axis.Range}"
            );
        Scope inner = scope with { Axes = scope.Axes[1..] };
        return Expr.Pick(Expr.Of(axis) - Expr.Number(axis.Range.First), Array.ConvertAll(list.Items, item => Bind(item, inner)));
    }

    private Expr BindName(NameSyntax use, Scope scope)
    {
        string name = use.Name.Text;
        if ((scope.Find(name) ?? (name == "t" ? Expr.Time : null)) is { } local)
            return use.IsBare
                ? local
                : Faults.Add(use.Place, $"'{name}' takes no subscripts or arguments", "A product needs a '*'.");
        if (!scope.IsBuiltIn && names.Find(name) is { } declaration)
            return BindDeclared(declaration, use, scope);
        if (names.FindBuiltIn(name) is { } builtIn)
            return BindDeclared(builtIn, use, scope);
        if (new CallBinder(names, use, scope).Bind() is { } call)
            return call;

        foreach (
            Syntax part in use
                .Subscripts.Concat(use.Arguments ?? [])
                .Where(part => part is not (RangeSyntax or OptionSyntax or StringSyntax))
                .Take(use.Arguments is [RangeSyntax, ..] ? 0 : 9)
        )
            Bind(part, scope);
        if (names.Syntax.Doubtful.Contains(name))
            return Faults.Invalid;
        string? similar = Placeholders.Named(name) is not null
            ? "It can be an output column by itself, but no part of an expression."
            : Spelling.Suggest(
                name,
                [
                    .. scope.Names,
                    .. Placeholders.All.Select(column => column.Variable.Name),
                    .. names.Declarations.Select(other => other.Name),
                    .. names.Syntax.Doubtful,
                    .. use.Arguments is null ? ["pi", "inf"] : BuiltIns.Names,
                ]
            );
        return Faults.Add(
            use.Name.Place,
            $"'{name}' is not defined",
            similar
                ?? (
                    name == "e" ? "Write exp(x) for e^x."
                    : use.Arguments is null ? $"Declare it: param {name} = ..."
                    : $"Declare it: let {name}(x) = ..."
                )
        );
    }

    private Expr BindDeclared(Declaration declaration, NameSyntax use, Scope scope)
    {
        string name = declaration.Name;
        if (declaration.Kind == NameKind.Index)
            return Faults.Add(
                use.Place,
                $"the index '{name}' has no value here",
                $"Put it on the left, as in x[{name}], or sum over it: sum({name}, ...)."
            );
        if (declaration.Kind == NameKind.Age)
            return Faults.Add(
                use.Place,
                $"the age '{name}' has no value here",
                $"Put it on the left, as in x[{name}], or integrate over it: integral({name}, ...)."
            );
        Expr[] subscripts = Array.ConvertAll(use.Subscripts, subscript => Bind(subscript, scope));
        Expr[] arguments = Array.ConvertAll(use.Arguments ?? [], argument => Bind(argument, scope));
        if (!names.Resolve(declaration, use.Name.Place))
            return Faults.Invalid;
        Symbol symbol = declaration.Symbol!;
        int rank = symbol.Shape.Length + symbol.AgeAxes.Length;
        if (scope.IsColumn && symbol.Ages is { } ages && subscripts.Length == symbol.Shape.Length)
        {
            var age = new Variable("age") { Ages = ages };
            Expr density = BindUse(declaration, use, [.. subscripts, Expr.Of(age)], arguments);
            return Expr.Bind(Op.Integral, age, Expr.Number(ages.Low), Expr.Number(ages.High), density, use.Place);
        }
        if (subscripts.Length != rank)
        {
            return Faults.Add(
                use.Place,
                $"'{name}' needs {Phrases.Count(rank, "subscript")}, but has {subscripts.Length} here",
                subscripts.Length > 0 ? null
                    : symbol.Shape.Length == 0 ? $"Write {name}[a] for one age, or integral(a, {name}[a]) for the total."
                    : $"Write {name}[i] for one element, or sum(i, {name}[i]) for the total."
            );
        }
        return BindUse(
            declaration,
            use,
            rank == symbol.Shape.Length
                ? subscripts
                :
                [
                    .. subscripts.Where((_, axis) => !symbol.AgeAxes.Contains(axis)),
                    .. symbol.AgeAxes.Select(axis => subscripts[axis]),
                ],
            arguments
        );
    }

    private Expr BindUse(Declaration declaration, NameSyntax use, Expr[] subscripts, Expr[] arguments)
    {
        (string name, Symbol symbol) = (declaration.Name, declaration.Holder ?? declaration.Symbol!);
        int arity = declaration.Kind == NameKind.Definition ? names.DefinitionOf(symbol).ArgumentCount : 0;
        if (arity > 0)
        {
            return arguments.Length == arity
                ? Expr.Read(Op.Definition, symbol, [.. subscripts, .. arguments], use.Place)
                : Faults.Add(use.Place, $"'{name}' needs {Phrases.Count(arity, "argument")}, but has {arguments.Length} here");
        }
        Op op = declaration.Kind switch
        {
            NameKind.State => Op.State,
            NameKind.Parameter when declaration.Holder is not null => Op.State,
            NameKind.Parameter when symbol.AgeAxes.Length == 0 => Op.Parameter,
            _ => Op.Definition,
        };
        Expr value = Expr.Read(op, symbol, subscripts, use.Place);
        if (use.Arguments is null)
            return value;
        if (declaration is { Kind: NameKind.Parameter, Holder: null } || arguments.Length != 1)
            return Faults.Add(
                use.Place,
                $"'{name}' is {declaration.Described}, not a function",
                $"For a product write {name}*(...)."
            );
        if (!arguments[0].Has(Traits.Time | Traits.Definition) && Array.TrueForAll(arguments[0].Free, free => free.IsIndex))
            Faults.Warnings.Add(
                use.Place.Diagnose(
                    $"this is the value of '{name}' at the time in brackets, which does not mention t",
                    $"If a product is meant, write {name}*(...)."
                )
            );
        return Expr.At(value, arguments[0], use.Place);
    }
}
