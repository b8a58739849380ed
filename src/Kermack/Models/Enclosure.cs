using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>Bounds an expression while one leaf, time or a variable, ranges over an interval. Other variables are the interpreter's.</summary>
internal sealed class Enclosure(Interpreter interpreter, Expr? running = null)
{
    private const int SmallestRemembered = 32,
        LongestSumByTerms = 2000;
    private readonly Dictionary<Expr, Interval> memory = [];
    private Interval span;

    /// <summary>What is assumed of every state.</summary>
    public Interval States { get; init; } = Interval.All;

    /// <summary>Bounds for the variables of integration that are neither running nor bound.</summary>
    public Dictionary<Variable, Interval> Ranges { get; } = [];

    public Interval Of(Expr expr, Interval runningOver)
    {
        span = runningOver;
        memory.Clear();
        return Of(expr);
    }

    public Interval Of(Expr expr)
    {
        if (expr.Equals(running))
            return span;
        if (IsKnown(expr))
            return interpreter.Evaluate(expr);
        if (expr.TreeSize < SmallestRemembered && expr.Op != Op.Parameter)
            return Compute(expr);
        if (!memory.TryGetValue(expr, out Interval bounds))
            memory[expr] = bounds = Compute(expr);
        return bounds;
    }

    private static Interval Truth(bool surely, bool surelyNot) => new(surely ? 1 : 0, surelyNot ? 0 : 1);

    private static Interval OfCall(Function f, Interval x)
    {
        if (f.Rows is not null)
            return f.Series?.Between(x.Low, x.High) is var (low, high) ? new(low, high)
                : x.IsPoint ? f.Apply(x.Low)
                : Interval.All;
        if (f == Function.Abs)
            return x.Abs();
        if (f == Function.Cosh)
            return x.Abs().Map(f.Apply);
        if (f == Function.Sin || f == Function.Cos)
        {
            double crest = f == Function.Sin ? Math.PI / 2 : 0;
            Interval ends = x.Map(f.Apply);
            return new(x.Meets(crest + Math.PI, Math.Tau) ? -1 : ends.Low, x.Meets(crest, Math.Tau) ? 1 : ends.High);
        }
        if (f == Function.Tan)
            return x.Meets(Math.PI / 2, Math.PI) ? Interval.All : x.Map(f.Apply);
        if (f == Function.Log || f == Function.Sqrt)
            return x.Clamp(0, double.PositiveInfinity).Map(f.Apply);
        return f == Function.LogGamma && x.Low < 2 ? Interval.All : x.Map(f.Apply);
    }

    private bool IsKnown(Expr expr)
    {
        if (!expr.IsConstant)
            return false;
        foreach (Variable variable in expr.Free)
        {
            if (!interpreter.IsBound(variable) || (running?.Op == Op.Variable && running.Variable == variable))
                return false;
        }
        return true;
    }

    private Interval Compute(Expr expr)
    {
        Expr[] a = expr.Args;
        switch (expr.Op)
        {
            case Op.Variable:
                Variable variable = expr.Variable;
                return variable.IsIndex
                    ? Interval.Between(variable.Range.First, variable.Range.Last)
                    : Ranges.GetValueOrDefault(variable, Interval.All);
            case Op.State or Op.Past:
                return States;
            case Op.Parameter:
                return Ranges.Count > 0 && ElementOf(expr) is var element and >= 0
                    ? expr.Symbol.Values[element]
                    : OfValues(expr.Symbol.Values);
            case Op.Negate:
                return -Of(a[0]);
            case Op.New or Op.Alias:
                return Of(a[0]);
            case Op.Call:
                return OfCall(expr.Function, Of(a[0]));
            case Op.Not:
                return OfPair(Op.Equal, Of(a[0]), 0);
            case Op.If:
                return Of(a[0]) is var test && test == 0 ? Of(a[2])
                    : test.Contains(0) ? Of(a[1]).Hull(Of(a[2]))
                    : Of(a[1]);
            case Op.Sum:
                return OfSum(expr);
            case Op.Integral:
                return OfIntegral(expr);
            case Op.Pick:
                Interval hull = Of(a[1]);
                for (int i = 2; i < a.Length; i++)
                    hull = hull.Hull(Of(a[i]));
                return Of(a[0]) is { IsPoint: true } at && new IndexRange(0, a.Length - 2).Contains(at.Low)
                    ? Of(a[1 + (int)at.Low])
                    : hull;
            case Op.Add or Op.Multiply:
                Interval result = Of(a[0]);
                for (int i = 1; i < a.Length; i++)
                    result = expr.Op == Op.Add ? result + Of(a[i]) : result * Of(a[i]);
                return result;
            default:
                return a.Length == 2 && !expr.IsRead ? OfPair(expr.Op, Of(a[0]), Of(a[1])) : Interval.All;
        }
    }

    // Within a band the subscripts are known, though the variable is not.
    private int ElementOf(Expr read)
    {
        int element = 0;
        foreach ((IndexRange axis, Expr subscript) in read.Symbol.Shape.Zip(read.Args))
        {
            if (Of(subscript) is not { IsPoint: true, Low: var at } || !axis.Contains(at))
                return -1;
            element = element * axis.Count + (int)at - axis.First;
        }
        return element;
    }

    private static Interval OfValues(double[] values)
    {
        Interval hull = values.Length == 0 ? 0 : values[0];
        foreach (double value in values)
            hull = hull.Hull(value);
        return hull;
    }

    private static Interval OfPair(Op op, Interval a, Interval b) =>
        op switch
        {
            Op.Divide => a / b,
            Op.Power => a.Power(b),
            Op.PowerLessOne => (a + 1).Power(b) + -1,
            Op.Min => new(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High)),
            Op.Max => new(Math.Max(a.Low, b.Low), Math.Max(a.High, b.High)),
            Op.Less => Truth(a.High < b.Low, a.Low >= b.High),
            Op.LessOrEqual => Truth(a.High <= b.Low, a.Low > b.High),
            Op.Equal => Truth(a.IsPoint && a == b, a.High < b.Low || a.Low > b.High),
            Op.And => Truth(!a.Contains(0) && !b.Contains(0), a == 0 || b == 0),
            Op.Or => Truth(!a.Contains(0) || !b.Contains(0), a == 0 && b == 0),
            _ => Interval.All,
        };

    private Interval OfSum(Expr sum)
    {
        if (
            !IsKnown(sum.Low)
            || !IsKnown(sum.High)
            || sum.Variable.Range.Count > LongestSumByTerms
            || sum.Has(Traits.Solution)
            || sum.Body.Has(Traits.Sum)
        )
            return Of(sum.Body) * new Interval(0, sum.Variable.Range.Count);
        Interval total = 0;
        IndexRange range = interpreter.RangeOf(sum);
        for (int k = range.First; k <= range.Last; k++)
        {
            interpreter.Bind(sum.Variable, k);
            total += Of(sum.Body, span);
            interpreter.Unbind();
        }
        memory.Clear();
        return total;
    }

    private Interval OfIntegral(Expr integral)
    {
        Interval low = Of(integral.Low),
            high = Of(integral.High);
        Ranges[integral.Variable] = low.Hull(high);
        return Of(integral.Body, span) * (high - low);
    }
}
