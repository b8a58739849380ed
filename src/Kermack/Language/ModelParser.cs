using Kermack.Models;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Parses statements. After a fault it goes on at the next statement, so that several are reported at once.</summary>
internal sealed class ModelParser : ExpressionParser
{
    private readonly ModelSyntax model;

    private ModelParser(SourceText source)
        : base(source) => model = new ModelSyntax(source);

    public static string[] Keywords { get; } =
    [
        "title",
        "param",
        "index",
        "let",
        "init",
        "history",
        "time",
        "infected",
        "disease_free",
        "period",
        "age",
        "boundary",
        "at",
        "every",
        "when",
    ];

    public static ModelSyntax Parse(SourceText source)
    {
        var parser = new ModelParser(source);
        for (
            parser.SkipLineEnds();
            parser.Current.Kind != TokenKind.End && parser.model.Faults.Count <= Limits.ReportedErrors;
            parser.SkipLineEnds()
        )
            parser.StatementOrFault();
        if (parser.Tokens.TrueForAll(token => token.EndsLine))
            parser.model.Faults.Add(
                new Diagnostic("the model is empty", "Write an equation, such as x' = -x, and its start value, init x = 1.")
                {
                    Source = source.Name,
                }
            );
        return parser.model;
    }

    /// <summary>Parses <c>name = value</c>, or several, as an option gives them.</summary>
    public static List<Assignment> ParseAssignments(SourceText source)
    {
        var parser = new ModelParser(source);
        List<Assignment> assignments = parser.Separated(parser.NamedValue);
        return parser.Current.Kind == TokenKind.End ? assignments : throw parser.Unexpected("the end");
    }

    private void StatementOrFault()
    {
        int start = Position;
        try
        {
            ParseStatement();
            if (!Current.EndsLine)
                throw Unexpected("the end of the statement");
        }
        catch (ModelException fault)
        {
            model.Faults.AddRange(fault.Diagnostics);
            OpenBrackets = 0;
            Position = NextStatement(start);
            model.Doubtful.UnionWith(
                Tokens[start..Position].Where(token => token.Kind == TokenKind.Name).Select(token => token.Text)
            );
            if (Tokens[start] is { Kind: TokenKind.Name, Text: ['d', _, ..] } derivative)
                model.Doubtful.Add(derivative.Text[1..]);
        }
    }

    // The first line that starts like a statement, or that nothing before it leaves open.
    private int NextStatement(int start)
    {
        int open = 0,
            at = start;
        bool continues = false;
        do
        {
            Token token = Tokens[at++];
            open +=
                token.Is("(") || token.Is("[") ? 1
                : token.Is(")") || token.Is("]") ? -1
                : 0;
            continues = token.EndsLine ? continues : token.Kind == TokenKind.Sign && token.Text is not (")" or "]" or "'");
        } while (
            at < Tokens.Count - 1
            && !(Tokens[at - 1].EndsLine && (StartsStatement(at) || (open <= 0 && !continues && Tokens[at].Kind == TokenKind.Name)))
        );
        return at;
    }

    private void ParseStatement()
    {
        Token first = Current,
            next = Ahead(1);
        if (first.Kind == TokenKind.Title)
        {
            model.Title = model.Title is null ? Take().Text : throw first.Place.Error("the model already has a title");
            return;
        }
        if (first.Kind != TokenKind.Name)
            throw Unexpected(
                "a statement",
                first.Is("*") || first.Is("/") ? "To go on to another line, end the line before with the operator." : null
            );
        bool usedAsName =
            next.Is("'")
            || next.Is("=")
            || next.Is("[")
            || (next.Is("(") && (first.Touches(next) || first.Text is not ("time" or "period")) && !HasColon());
        if (usedAsName || !Keywords.Contains(first.Text))
        {
            model.Equations.Add(Equation() with { Whole = first.Place.Through(LastPlace) });
            model.Statements.Add(new Statement(null, model.Equations[^1].Whole, [model.Equations[^1]]));
            return;
        }

        Take();
        List<Assignment> declared = [];
        void Declare(List<Assignment> list) => list.AddRange(declared = Separated(NamedValue));

        switch (first.Text)
        {
            case "param":
                Declare(model.Parameters);
                break;
            case "let":
                Declare(model.Definitions);
                break;
            case "init":
                Declare(model.Starts);
                break;
            case "history":
                Declare(model.Histories);
                break;
            case "disease_free":
                Declare(model.DiseaseFree);
                break;
            case "infected":
                model.Infected.AddRange(Separated(Name));
                break;
            case "index":
                Separated(() => Ranged(model.Indices));
                break;
            case "time":
                model.Time = model.Time is null
                    ? Range(first)
                    : throw first.Place.Error($"the time span is already given on line {model.Time.Place.Line}");
                break;
            case "period":
                model.Period = model.Period is null
                    ? Expression()
                    : throw first.Place.Error($"the period is already given on line {model.Period.Place.Line}");
                break;
            case "age":
                Separated(() => Ranged(model.Ages));
                break;
            case "boundary":
                Declare(model.Boundaries);
                break;
            default:
                model.Events.Add(Event(first));
                break;
        }
        model.Statements.Add(new Statement(first.Text, first.Place.Through(LastPlace), [.. declared]));
    }

    // Tells "when (a or b): ..." from a state named 'when'.
    private bool HasColon()
    {
        int at = Position;
        for (int open = 0; Tokens[at].Kind != TokenKind.End && !Tokens[at].Is(":") && (open > 0 || !Tokens[at].EndsLine); at++)
            open +=
                Tokens[at].Is("(") ? 1
                : Tokens[at].Is(")") ? -1
                : 0;
        return Current.Text is "at" or "every" or "when" && Tokens[at].Is(":");
    }

    private EventSyntax Event(Token keyword)
    {
        Syntax Part()
        {
            if (Current.Kind != TokenKind.Name || !Ahead(1).Is("=") || Tokens[Position - 1] == keyword)
                return Expression();
            Token name = Take();
            Take();
            return new OptionSyntax(name, Expression());
        }
        List<Syntax> parts = Separated(Part);
        Place heading = keyword.Place.Through(parts.FindLast(part => part is not OptionSyntax)!.Place);
        Expect(
            ":",
            Current.Is("=") && keyword.Text == "when" ? "Compare with '=='." : $"Write it like '{heading.Text}: x = x + 1'."
        );
        SkipLineEnds();
        return new EventSyntax(
            keyword.Text,
            heading,
            [.. parts.Where(part => part is not OptionSyntax)],
            [.. parts.OfType<OptionSyntax>()],
            [.. Separated(NamedValue)]
        );
    }

    private RangeSyntax Ranged(List<RangeSyntax> declared)
    {
        List<Token> names = Separated(ExpectName);
        ExpectIn();
        RangeSyntax range = Range(names[0]);
        declared.AddRange(names.Select(name => range with { Name = name }));
        return range;
    }

    private void ExpectIn()
    {
        if (!Current.IsWord("in"))
            throw Unexpected("'in'", "Write it like 'k in 1..n'.");
        Take();
    }

    private Assignment NamedValue() => ValueOf(Name());

    private Assignment ValueOf(NameSyntax target)
    {
        Expect("=", $"Give it a value, as in {target.Place.Text} = 1.");
        ContinueLine();
        Syntax value = Expression();
        List<RangeSyntax> ranges = [];
        while (Current.IsWord("for") || (ranges.Count > 0 && Current.Is(",") && Ahead(2).IsWord("in")))
        {
            Take();
            Token name = ExpectName();
            ExpectIn();
            ranges.Add(Range(name));
        }
        return new Assignment(target, value, [.. ranges]) { Whole = target.Place.Through(LastPlace) };
    }

    private Assignment Equation()
    {
        Token first = Current;
        if (Ahead(1).Kind is TokenKind.Name or TokenKind.Number && first.Text != "d")
            throw first.Place.Error(
                $"'{first.Text}' is no statement",
                Spelling.Suggest(first.Text, Keywords)
                    ?? "Statements start with param, let, index, init, history, infected, disease_free, time, period, age, boundary, at, every, when or title."
            );
        if (first.Text == "d" && Ahead(1).Kind == TokenKind.Name)
            Take();
        NameSyntax target = Name();
        if (Accept("'"))
        {
            if (Current.Is("'"))
                throw Current.Place.Error(
                    "only first derivatives can be written",
                    $"Name the first derivative: {target.Name.Text}' = v and v' = ..."
                );
            Syntax[] subscripts = Current.Is("[") ? Bracketed("]", Expression) : [];
            target = target with
            {
                Subscripts = [.. target.Subscripts, .. subscripts],
                Arguments = Current.Is("(") ? Bracketed(")", Expression) : target.Arguments,
            };
        }
        else if (first.Text.StartsWith('d') && Current.Is("/") && Ahead(1).IsWord("dt"))
        {
            Position += 2;
            target = WithoutLeadingD(target, first);
        }
        else if (
            target.Arguments is [ChainSyntax next]
            && Array.Exists(next.Operands, operand => operand is NameSyntax { Name.Text: "t" })
        )
        {
            return ValueOf(target with { Arguments = null }) with { Next = next };
        }
        else
        {
            string name = target.Name.Text;
            throw Current.Kind == TokenKind.Invalid
                ? Unexpected("'")
                : target.Place.Error(
                    "this is neither a differential equation nor another statement",
                    target.Subscripts is [.., NumberSyntax] && model.Ages.Count > 0
                            ? $"An inflow is written: boundary {target.Place.Text} = ..."
                        : target.Arguments is [NumberSyntax] ? $"A start value is written: init {name} = ..."
                        : target.Arguments is not null || target.Subscripts is [ChainSyntax]
                            ? $"A difference equation gives the next value: {name}(t + 1) = ..."
                        : $"Write {name}' = ... for an equation, param {name} = ... for a constant, or let {name} = ... for an expression."
                );
        }
        if (target.Arguments is not (null or [NameSyntax { Name.Text: "t", IsBare: true }]))
            throw target.Place.Error(
                "the left side of a differential equation must be at time t",
                model.Ages.Count > 0
                    ? $"An age goes in square brackets: {target.Name.Text}[{model.Ages[0].Name.Text}]' = ..."
                    : null
            );
        return ValueOf(target with { Arguments = null });
    }

    // dS, d S and d(S).
    private static NameSyntax WithoutLeadingD(NameSyntax target, Token first)
    {
        if (target.Name != first)
            return target;
        if (first.Text.Length > 1)
            return target with
            {
                Name = new Token(
                    TokenKind.Name,
                    first.Text[1..],
                    first.Place with
                    {
                        Start = first.Place.Start + 1,
                        Length = first.Place.Length - 1,
                    }
                ),
            };
        return target.Arguments is [NameSyntax inner]
            ? inner
            : throw first.Place.Error("the state's name is missing", "Write dS/dt = ... or S' = ...");
    }
}
