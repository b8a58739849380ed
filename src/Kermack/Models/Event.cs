using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Models;

/// <summary>Assignments to states that happen together: at a time, at even intervals, or as a condition becomes true.</summary>
internal sealed record Event(Place Place, Formula[] Assignments)
{
    /// <summary>The only time, or the first; NaN with a condition.</summary>
    public double Time { get; init; } = double.NaN;

    public double? Interval { get; init; }

    /// <summary>This and the next still name their parameters.</summary>
    public Expr? WrittenTime { get; init; }

    public Expr? WrittenInterval { get; init; }

    public double Until { get; init; } = double.PositiveInfinity;

    public Expr? Condition { get; init; }

    /// <summary>Whether a condition that holds at the start counts as having become true.</summary>
    public bool FiresAtStart { get; init; }

    /// <summary>If not, it is called off when its condition ceases to hold before its turn.</summary>
    public bool IsPersistent { get; init; } = true;

    public Expr? Delay { get; init; }

    public Expr? Priority { get; init; }

    /// <summary>Whether the values are computed as it is triggered, and not when its turn comes.</summary>
    public bool TakesValuesEarly { get; init; }

    /// <summary>Whether it does the same at even intervals for ever.</summary>
    public bool IsPulse =>
        Interval is not null
        && Delay is null
        && double.IsInfinity(Until)
        && !Formulas.Map(value => value.WithoutDelays()).Have(Traits.Time);

    /// <summary>Everything that it evaluates.</summary>
    public IEnumerable<Formula> Formulas =>
        Assignments.Concat(
            new[] { Condition, Delay, Priority }
                .OfType<Expr>()
                .Select(part => new Formula(new Symbol("event", []), [], part, Place))
        );

    public string Described => $"the event '{Place.Text}'";

    public Event Map(Func<Expr, Expr> change)
    {
        Expr? Changed(Expr? part) => part is null ? null : change(part);
        return this with
        {
            Assignments = Assignments.Map(change),
            Condition = Changed(Condition),
            Delay = Changed(Delay),
            Priority = Changed(Priority),
        };
    }
}
