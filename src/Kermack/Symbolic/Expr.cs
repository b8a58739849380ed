using Kermack.Text;

namespace Kermack.Symbolic;

/// <summary>An immutable expression. Equality is structural, so a dictionary finds shared subexpressions.</summary>
internal sealed partial class Expr : IEquatable<Expr>
{
    private static long created;
    private readonly object? head;
    private readonly int hash;
    private readonly long age = Interlocked.Increment(ref created);

    // An older expression known to equal this one. It keeps comparisons linear where subtrees are shared.
    private Expr? known;

    private Expr(Op op, Expr[] args, object? head = null, double value = 0, Place? place = null)
    {
        (Op, Args, this.head, Value, Place) = (op, args, head, value, place);
        Traits = head is Function { Series: not null } ? Traits.Series : OwnTraits(op);
        Free = op == Op.Variable ? [Variable] : [];
        hash = (int)op * 486187739 + value.GetHashCode() + 31 * (head?.GetHashCode() ?? 0);
        long treeSize = 1;
        for (int i = 0; i < args.Length; i++)
        {
            Expr arg = args[i];
            Traits |= arg.Traits;
            Depth = Math.Max(Depth, arg.Depth + 1);
            treeSize += arg.TreeSize;
            Free = Union(Free, IsBinder && i == 2 ? Array.FindAll(arg.Free, free => free != head) : arg.Free);
            hash = (int)uint.RotateLeft((uint)(hash ^ arg.hash) * 2654435761u, 15) + i;
        }
        TreeSize = (int)Math.Min(treeSize, int.MaxValue);
    }

    public Op Op { get; }

    public Expr[] Args { get; }

    public double Value { get; }

    /// <summary>Where a name or a literal was written. It takes no part in equality.</summary>
    public Place? Place { get; }

    public Traits Traits { get; }

    /// <summary>The variables that are not bound inside, oldest first.</summary>
    public Variable[] Free { get; }

    public int Depth { get; }

    /// <summary>The number of nodes if nothing were shared.</summary>
    public int TreeSize { get; }

    public Symbol Symbol => (Symbol)head!;

    public Variable Variable => (Variable)head!;

    public Function Function => (Function)head!;

    /// <summary>A number's digits as written, which define it exactly; null for a computed or a small whole number.</summary>
    public string? Digits => head as string;

    public bool IsBinder => Op is Op.Sum or Op.Integral;

    public bool IsRead => Op is Op.Parameter or Op.State or Op.Past or Op.Input or Op.Scratch or Op.Definition;

    public bool Jumps => Op is Op.Less or Op.LessOrEqual or Op.Equal || (Op == Op.Call && Function == Function.Floor);

    public bool IsConstant => !Has(Traits.Varying);

    public bool IsZero => Is(0);

    public Expr Low => Args[0];

    public Expr High => Args[1];

    public Expr Body => Args[2];

    public Expr[] Subscripts => Args.Length == Symbol.Shape.Length ? Args : Args[..Symbol.Shape.Length];

    /// <summary>The time at which <see cref="Op.Past"/> reads its state.</summary>
    public Expr When => Args[^1];

    public bool IsDensity => Op is Op.State or Op.Past && Symbol.AgeAxes.Length > 0;

    /// <summary>The age at which a density is read.</summary>
    public Expr Age => Args[Symbol.Shape.Length];

    public bool Is(double number) => Op == Op.Number && Value == number && head is null;

    public bool Has(Traits traits) => (Traits & traits) != 0;

    public bool Uses(Variable variable) => Array.IndexOf(Free, variable) >= 0;

    /// <summary>Every distinct subexpression, parents first, not looking inside those that <paramref name="enter"/> refuses.</summary>
    public List<Expr> Nodes(Func<Expr, bool>? enter = null) => NodesOf([this], enter);

    public static List<Expr> NodesOf(IEnumerable<Expr> roots, Func<Expr, bool>? enter = null)
    {
        List<Expr> nodes = [];
        HashSet<Expr> seen = [];
        Stack<Expr> pending = new(roots.Reverse());
        while (pending.TryPop(out Expr? node))
        {
            if (!seen.Add(node))
                continue;
            nodes.Add(node);
            if (enter?.Invoke(node) == false)
                continue;
            for (int i = node.Args.Length - 1; i >= 0; i--)
                pending.Push(node.Args[i]);
        }
        return nodes;
    }

    public bool Equals(Expr? other)
    {
        if (other is null || hash != other.hash)
            return false;
        Expr a = Oldest(),
            b = other.Oldest();
        if (ReferenceEquals(a, b))
            return true;
        if (Op != other.Op || !Value.Equals(other.Value) || !Equals(head, other.head) || Args.Length != other.Args.Length)
            return false;
        for (int i = 0; i < Args.Length; i++)
        {
            if (!Args[i].Equals(other.Args[i]))
                return false;
        }
        if (Args.Length > 0)
            (a.age < b.age ? b : a).known = a.age < b.age ? a : b;
        return true;
    }

    public override bool Equals(object? obj) => Equals(obj as Expr);

    public override int GetHashCode() => hash;

    public override string ToString() => Printer.Print(this);

    private Expr Oldest()
    {
        Expr oldest = this;
        while (oldest.known is { } older)
            oldest = older;
        return oldest;
    }

    private static Traits OwnTraits(Op op) =>
        op switch
        {
            Op.Time => Traits.Time,
            Op.State => Traits.State,
            Op.Past => Traits.Past,
            Op.Input or Op.Scratch => Traits.Input,
            Op.Definition or Op.At => Traits.Definition,
            Op.Sum => Traits.Sum,
            Op.Integral => Traits.Integral,
            Op.New => Traits.New,
            _ => Traits.None,
        };

    private static Variable[] Union(Variable[] a, Variable[] b)
    {
        if (b.Length == 0 || a == b)
            return a;
        if (a.Length == 0)
            return b;
        Variable[] all = [.. a, .. Array.FindAll(b, variable => Array.IndexOf(a, variable) < 0)];
        Array.Sort(all, (x, y) => x.Order.CompareTo(y.Order));
        return all;
    }
}
