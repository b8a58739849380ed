using Kermack.Symbolic;

namespace Kermack.Exchange.Sbml;

/// <summary>SBML has no <c>every</c>, so a trigger that holds in the first half of each interval stands for it.</summary>
internal static class Recurring
{
    public static Expr Count(Expr first, Expr interval) => Function.Floor.Of((Expr.Time - first) / interval);

    public static Expr Trigger(Expr first, Expr interval) =>
        Expr.Binary(
            Op.And,
            Expr.Binary(Op.LessOrEqual, first, Expr.Time),
            Expr.Binary(Op.Less, Expr.Time - first - interval * Count(first, interval), interval / Expr.Number(2))
        );

    /// <summary>Null unless it is just such a trigger.</summary>
    public static (Expr First, Expr Interval)? Of(Expr trigger) =>
        trigger is { Op: Op.And, Args: [{ Args: [var first, _] }, { Args: [_, { Op: Op.Divide, Args: [var interval, _] }] }] }
        && Trigger(first, interval).ToString() == trigger.ToString()
            ? (first, interval)
            : null;
}
