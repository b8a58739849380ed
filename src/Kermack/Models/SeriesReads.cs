using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Models;

/// <summary>Finds, before a run, where formulas would read a series outside its table.</summary>
internal static class SeriesReads
{
    private const int Samples = 32;

    public static bool IsOne(Expr node) => node.Op == Op.Call && node.Function.Series is not null;

    public static List<Expr> In(IEnumerable<Formula> formulas) => formulas.NodesWith(Traits.Series).FindAll(IsOne);

    /// <summary>The time at which the first of the series that are read with a constant delay ends; null if there is none.</summary>
    public static double? End(CheckedModel model) =>
        In(model.Equations.Concat(model.Boundaries))
            .Select(read => read.Function.Series!.Last + new Interpreter().Evaluate((Expr.Time - read.Args[0]).Cancelled()))
            .Where(end => end > model.StartTime)
            .Min(end => (double?)end);

    /// <summary>What depends on the states is left to the run itself.</summary>
    /// <exception cref="ModelException">A read between these times lies outside its table.</exception>
    public static void Require(IEnumerable<Formula> formulas, double start, double end)
    {
        foreach (Formula formula in formulas.Where(formula => formula.Value.Has(Traits.Series)))
        {
            for (int k = 0; k <= Samples; k++)
            {
                var interpreter = new Interpreter { Time = k == 0 ? end : double.Lerp(start, end, (k - 1.0) / Samples) };
                HashSet<Expr> seen = [];
                Visit(formula.Value, interpreter, seen);
            }
        }
    }

    /// <exception cref="ModelException">The read lies outside its table.</exception>
    public static void Require(Expr read, Interpreter interpreter)
    {
        Knots knots = read.Function.Series!;
        if (interpreter.Evaluate(read.Args[0]) is var time && !double.IsNaN(time) && !knots.Covers(time))
            throw read.Function.Place!.Error(
                $"{knots.File}: the series is read at t = {Phrases.Number(time, 10)}, but its table runs from {Phrases.Number(knots.First, 10)} to {Phrases.Number(knots.Last, 10)}",
                time < knots.First
                    ? $"Start later, or extend the table. A series b can be held at its first value by b(max(t, {Phrases.Number(knots.First, 10)}))."
                    : "Shorten the time span or extend the table. A series b can be held at its last value by b(min(t, T)), or repeated by b(mod(t, T))."
            );
    }

    private static void Visit(Expr node, Interpreter interpreter, HashSet<Expr> seen)
    {
        if (!node.Has(Traits.Series) || (node.Free.Length == 0 && !seen.Add(node)))
            return;
        if (IsOne(node))
            Require(node, interpreter);
        for (int k = 0; k < node.Args.Length; k++)
        {
            if (interpreter.Evaluate(ReadChecker.GuardOf(node, k)) is not (0 or double.NaN))
                Visit(node.Args[k], interpreter, seen);
        }
    }
}
