using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>A model with its names resolved, its parameters evaluated and its subscripts checked. Every command starts from this.</summary>
internal sealed record CheckedModel
{
    public required string? Title { get; init; }

    /// <summary>In the order of the text.</summary>
    public required Symbol[] Parameters { get; init; }

    /// <summary>In the order of the state vector.</summary>
    public required Symbol[] States { get; init; }

    /// <summary>The right-hand sides, with <c>let</c> names replaced and terms as written.</summary>
    public required Formula[] Equations { get; init; }

    /// <summary>Null for differential equations. In a map the equations give the states one step later.</summary>
    public required MapStep? Step { get; init; }

    /// <summary>In the order of the text.</summary>
    public Event[] Events { get; init; } = [];

    /// <summary>Those of the text that this model, made for the analysis, does not have.</summary>
    public Event[] EventsLeftOut { get; init; } = [];

    public IEnumerable<Formula> EventFormulas => Events.SelectMany(own => own.Formulas);

    /// <summary>Null unless the model declares one, or has pulses.</summary>
    public Period? Period { get; init; }

    /// <summary>The runs of states that are each one function of age, on a grid. Their errors count against the function's largest value.</summary>
    public IndexRange[] Densities { get; init; } = [];

    /// <summary>What flows into each density at its lowest age. A model that has any is solved on a grid, and has no start values itself.</summary>
    public Formula[] Boundaries { get; init; } = [];

    public bool HasAges => Boundaries.Length > 0;

    public required ElementFormulas Starts { get; init; }

    public required ElementFormulas Histories { get; init; }

    public required ElementFormulas DiseaseFree { get; init; }

    public required double[] StartValues { get; init; }

    /// <summary>Each state's value at all times before the start, or NaN where it varies.</summary>
    public required double[] ConstantPast { get; init; }

    /// <summary>The past, where the model goes on from another run.</summary>
    public StateReader? GivenPast { get; init; }

    /// <summary>Where that past is joined from pieces, rising.</summary>
    public double[] SeamsOfPast { get; init; } = [];

    /// <summary>Positions in the state vector, rising.</summary>
    public required int[] Infected { get; init; }

    public required double StartTime { get; init; }

    public required double? EndTime { get; init; }

    public required IReadOnlyList<Diagnostic> Warnings { get; init; }

    public int StateCount => StartValues.Length;

    public Symbol SymbolOf(int state)
    {
        int low = 0,
            high = States.Length - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = States[middle].Offset <= state ? (middle, high) : (low, middle - 1);
        }
        return States[low];
    }

    public string NameOf(int state)
    {
        Symbol symbol = SymbolOf(state);
        return symbol.NameOf(state - symbol.Offset);
    }
}
