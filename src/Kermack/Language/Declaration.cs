using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Language;

internal enum NameKind
{
    Index,
    Age,
    Parameter,
    Definition,
    State,
}

/// <summary>A name of the model with the statements that define it. Statements come in any order, so it is resolved on first use.</summary>
internal sealed class Declaration(NameKind kind, Token name)
{
    public NameKind Kind { get; } = kind;

    public string Name => name.Text;

    public Place Place => name.Place;

    public List<Assignment> Pieces { get; } = [];

    /// <summary>Values from outside the text, which replace some or all elements of a parameter.</summary>
    public List<Assignment> Overrides { get; } = [];

    public RangeSyntax? Range { get; init; }

    public bool IsBuiltIn { get; init; }

    public bool IsResolving { get; set; }

    public bool HasFailed { get; set; }

    public Symbol? Symbol { get; set; }

    /// <summary>The state that stands for a parameter which events change.</summary>
    public Symbol? Holder { get; set; }

    public Variable? Index { get; set; }

    public string Described =>
        Kind switch
        {
            NameKind.Index => "an index",
            NameKind.Age => "an age",
            NameKind.Parameter => "a parameter",
            NameKind.Definition => "a 'let' name",
            _ => "a state",
        };
}

/// <summary>The names that a statement or a sum binds, and the indices that a list or a table runs over.</summary>
internal sealed record Scope(Scope? Outer = null, string? Name = null, Expr? Value = null)
{
    public static Scope Empty { get; } = new();

    public Variable[] Axes { get; init; } = [];

    /// <summary>Within a built-in definition the model's names are out of sight.</summary>
    public bool IsBuiltIn { get; init; }

    /// <summary>In an output column, a name without its age stands for its integral over age.</summary>
    public bool IsColumn { get; init; }

    public Scope With(string name, Expr value) => this with { Outer = this, Name = name, Value = value };

    public Expr? Find(string name) => Name == name ? Value : Outer?.Find(name);

    public IEnumerable<string> Names => Name is null ? [] : [Name, .. Outer!.Names];
}

/// <summary>The left side of an assignment: the indices that it runs over, and the names that its right side may use.</summary>
internal sealed record Target(Assignment Assignment, Variable[] Indices, Scope Scope)
{
    public Variable[] Ages { get; init; } = [];

    /// <summary>Where the ages stand among the written subscripts.</summary>
    public int[] AgeAxes { get; init; } = [];

    public Symbol SymbolOf(IndexRange[] shape, int offset = 0) =>
        new(Assignment.Name, shape, offset) { AgeAxes = AgeAxes, Ages = Ages is [var only] ? only.Ages : null };

    public bool IsSingleElement => Scope.Axes.Length == 0;

    public bool IsEmpty => Array.Exists(Indices, index => index.Range.Count == 0);
}
