using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Sbml;

internal enum QuantityKind
{
    Compartment,
    Species,
    Parameter,
    Reaction,
}

/// <summary>Something with a value. With a rule it becomes a <c>let</c>, with a rate a state, and otherwise a parameter.</summary>
internal sealed class Quantity(string name, QuantityKind kind, Place place)
{
    public Symbol Symbol { get; } = new(name, []);

    public string Name => Symbol.Name;

    public Expr Read => Transcript.Read(Symbol);

    public QuantityKind Kind { get; } = kind;

    public Place Place { get; set; } = place;

    public string? Remark { get; set; }

    /// <summary>Whether the file says that nothing changes it.</summary>
    public bool IsConstant { get; init; }

    public Expr? Initial { get; set; }

    public Expr? Rule { get; set; }

    public Expr? Rate { get; set; }

    public bool IsSetByEvent { get; set; }

    /// <summary>For a concentration, its compartment.</summary>
    public Quantity? Home { get; set; }

    /// <summary>What each reaction adds to a species' amount.</summary>
    public List<Expr> Flows { get; } = [];

    /// <summary>For a concentration in a compartment that changes, the amount that is solved for in its place.</summary>
    public Quantity? Amount { get; set; }
}

/// <summary>An event, whose assignments are to the quantities as SBML means them.</summary>
internal sealed record SbmlEvent(Place Place, string? Remark, Expr Trigger, List<(Quantity Target, Expr Value)> Assignments)
{
    public Expr? Delay { get; init; }

    public Expr? Priority { get; init; }

    public bool FiresAtStart { get; init; }

    public bool IsPersistent { get; init; }

    public bool TakesValuesEarly { get; init; }
}
