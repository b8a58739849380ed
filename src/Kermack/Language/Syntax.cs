using Kermack.Text;

namespace Kermack.Language;

/// <summary>An expression as written, before its names mean anything.</summary>
internal abstract record Syntax(Place Place);

internal sealed record NumberSyntax(Token Token) : Syntax(Token.Place);

internal sealed record StringSyntax(Token Token) : Syntax(Token.Place);

/// <summary>A name, with its subscripts and its bracketed arguments where it has them.</summary>
internal sealed record NameSyntax(Token Name, Syntax[] Subscripts, Syntax[]? Arguments, Place Place) : Syntax(Place)
{
    public bool IsBare => Subscripts.Length == 0 && Arguments is null;
}

internal sealed record PrefixSyntax(Token Operator, Syntax Operand) : Syntax(Operator.Place.Through(Operand.Place));

/// <summary>Operands joined by operators of one precedence. A long sum is flat, so that it is not deep.</summary>
internal sealed record ChainSyntax(Syntax[] Operands, Token[] Operators) : Syntax(Operands[0].Place.Through(Operands[^1].Place));

internal sealed record ListSyntax(Syntax[] Items, Place Place) : Syntax(Place);

/// <summary><c>k in low..high</c>.</summary>
internal sealed record RangeSyntax(Token Name, Syntax Low, Syntax High) : Syntax(Name.Place.Through(High.Place));

/// <summary><c>name = value</c> among a function's arguments.</summary>
internal sealed record OptionSyntax(Token Name, Syntax Value) : Syntax(Name.Place.Through(Value.Place));

/// <summary>A value for a name, or for the elements of it that the subscripts and the <c>for</c> ranges select.</summary>
internal sealed record Assignment(NameSyntax Target, Syntax Value, RangeSyntax[] Ranges)
{
    /// <summary>The time on the left of a difference equation, such as t + h.</summary>
    public Syntax? Next { get; init; }

    /// <summary>All of it, from its first word to its last range.</summary>
    public Place Whole { get; init; } = Target.Place;

    public string Name => Target.Name.Text;

    public Place Place => Target.Name.Place;
}

/// <summary>An event as written.</summary>
/// <param name="Keyword"><c>at</c>, <c>every</c> or <c>when</c>.</param>
/// <param name="Heading">The keyword with its triggers.</param>
/// <param name="Triggers">The times, the interval or the condition.</param>
/// <param name="Options">What follows those.</param>
/// <param name="Assignments">What follows the colon.</param>
internal sealed record EventSyntax(
    string Keyword,
    Place Heading,
    Syntax[] Triggers,
    OptionSyntax[] Options,
    Assignment[] Assignments
)
{
    public OptionSyntax? Option(string name) => Array.Find(Options, option => option.Name.Text == name);
}

/// <summary>Where a statement stands, with the names that it gives values. An equation has no keyword.</summary>
internal sealed record Statement(string? Keyword, Place Place, Assignment[] Assignments);

/// <summary>A model's statements, by kind, with the faults that parsing found.</summary>
internal sealed class ModelSyntax(SourceText source)
{
    public SourceText Source { get; } = source;

    public string? Title { get; set; }

    public RangeSyntax? Time { get; set; }

    public Syntax? Period { get; set; }

    /// <summary>In the order of the text, without the title.</summary>
    public List<Statement> Statements { get; } = [];

    public List<RangeSyntax> Indices { get; } = [];

    public List<RangeSyntax> Ages { get; } = [];
    public List<Assignment> Boundaries { get; } = [];
    public List<Assignment> Parameters { get; } = [];

    public List<Assignment> Definitions { get; } = [];

    public List<Assignment> Equations { get; } = [];

    public List<Assignment> Starts { get; } = [];

    public List<Assignment> Histories { get; } = [];

    public List<Assignment> DiseaseFree { get; } = [];

    public List<EventSyntax> Events { get; } = [];

    public List<NameSyntax> Infected { get; } = [];

    public List<Diagnostic> Faults { get; } = [];

    /// <summary>Names that a broken statement may have declared. They are not reported as unknown.</summary>
    public HashSet<string> Doubtful { get; } = [];
}
