using Kermack.Text;

namespace Kermack.Symbolic;

// The constructors drop zeros and ones and combine small whole numbers, which is exact. They keep the order and the
// grouping of everything else, because terms have a meaning to the analysis and decimals to a proof.
internal sealed partial class Expr
{
    public static Expr Zero { get; } = Number(0);

    public static Expr One { get; } = Number(1);

    public static Expr Time { get; } = new(Op.Time, []);

    private bool IsSmallWhole => Op == Op.Number && head is null && Math.Abs(Value) < 1 << 26 && Value == Math.Floor(Value);

    public static Expr operator +(Expr a, Expr b) => Add(a, b);

    public static Expr operator -(Expr a, Expr b) => Add(a, -b);

    public static Expr operator *(Expr a, Expr b) => Multiply(a, b);

    public static Expr operator /(Expr a, Expr b) => b.Is(1) || (a.IsZero && !b.IsZero) ? a : new(Op.Divide, [a, b]);

    public static Expr operator -(Expr a) =>
        a.Op == Op.Negate ? a.Args[0]
        : a is { Op: Op.Number, Digits: null } ? Number(-a.Value)
        : new(Op.Negate, [a]);

    public static Expr Number(double value) => new(Op.Number, [], value: value + 0.0);

    public static Expr Literal(double value, string digits) =>
        digits.Length < 16 && !digits.AsSpan().ContainsAnyExceptInRange('0', '9')
            ? Number(value)
            : new(Op.Number, [], digits, value);

    public static Expr Of(Variable variable) => new(Op.Variable, [], variable);

    public static Expr Read(Op op, Symbol symbol, Expr[] args, Place? place = null) =>
        op == Op.Past && args[^1].Op == Op.Time
            ? new(Op.State, args[..^1], symbol, place: place)
            : new(op, args, symbol, place: place);

    public static Expr Read(Op op, Symbol symbol, Variable[] indices) => Read(op, symbol, Array.ConvertAll(indices, Of));

    public static Expr At(Expr value, Expr time, Place? place) =>
        time.Op == Op.Time ? value : new(Op.At, [value, time], place: place);

    public static Expr Add(params IEnumerable<Expr> terms)
    {
        List<Expr> kept = [.. terms.Where(term => !term.IsZero)];
        if (kept is [{ IsSmallWhole: true }, { IsSmallWhole: true }])
            return Number(kept[0].Value + kept[1].Value);
        return kept.Count == 0 ? Zero
            : kept.Count == 1 ? kept[0]
            : new(Op.Add, [.. kept]);
    }

    public static Expr Multiply(params IEnumerable<Expr> factors)
    {
        List<Expr> kept = [.. factors.Where(factor => !factor.Is(1))];
        if (kept.Exists(factor => factor.IsZero))
            return Zero;
        if (kept is [{ IsSmallWhole: true }, { IsSmallWhole: true }])
            return Number(kept[0].Value * kept[1].Value);
        return kept.Count == 0 ? One
            : kept.Count == 1 ? kept[0]
            : new(Op.Multiply, [.. kept]);
    }

    public static Expr Power(Expr a, Expr b) =>
        b.Is(1) ? a
        : b.IsZero ? One
        : new(Op.Power, [a, b]);

    public static Expr Call(Function function, Expr argument) => new(Op.Call, [argument], function);

    /// <summary>A comparison, a logical connective, a minimum or a maximum.</summary>
    public static Expr Binary(Op op, Expr a, Expr b) =>
        a.IsSmallWhole && b.IsSmallWhole ? Number(Arithmetic.Apply(op, a.Value, b.Value)) : new(op, [a, b]);

    public static Expr Not(Expr a) => a.IsSmallWhole ? Number(Arithmetic.Not(a.Value)) : new(Op.Not, [a]);

    public static Expr If(Expr condition, Expr then, Expr otherwise) =>
        condition.IsSmallWhole ? (condition.IsZero ? otherwise : then)
        : then.IsZero && otherwise.IsZero ? Zero
        : new(Op.If, [condition, then, otherwise]);

    public static Expr Pick(Expr position, Expr[] items) =>
        position.IsSmallWhole && position.Value >= 0 && position.Value < items.Length ? items[(int)position.Value]
        : Array.TrueForAll(items, item => item.IsZero) ? Zero
        : new(Op.Pick, [position, .. items]);

    public static Expr Bind(Op op, Variable variable, Expr low, Expr high, Expr body, Place? place = null) =>
        body.IsZero ? Zero : new(op, [low, high, body], variable, place: place);

    public static Expr New(Expr a) => a.IsZero ? a : new(Op.New, [a]);

    public static Expr Alias(Symbol function, Expr[] valueAndArguments) => new(Op.Alias, valueAndArguments, function);

    /// <summary>The same sum or integral of another body.</summary>
    public Expr Over(Expr body) => Bind(Op, Variable, Low, High, body, Place);

    /// <summary>The same operation on other arguments.</summary>
    public Expr With(Expr[] args) =>
        Op switch
        {
            Op.Number or Op.Time or Op.Variable => this,
            Op.Add => Add(args),
            Op.Negate => -args[0],
            Op.Multiply => Multiply(args),
            Op.Divide => args[0] / args[1],
            Op.Power => Power(args[0], args[1]),
            Op.Call => Call(Function, args[0]),
            Op.Not => Not(args[0]),
            Op.If => If(args[0], args[1], args[2]),
            Op.Pick => Pick(args[0], args[1..]),
            Op.Sum or Op.Integral => Bind(Op, Variable, args[0], args[1], args[2], Place),
            Op.New => New(args[0]),
            Op.Alias => Alias(Symbol, args),
            Op.At => At(args[0], args[1], Place),
            _ => IsRead ? Read(Op, Symbol, args, Place) : Binary(Op, args[0], args[1]),
        };
}
