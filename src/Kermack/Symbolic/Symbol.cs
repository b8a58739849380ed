using Kermack.Text;

namespace Kermack.Symbolic;

/// <summary>The whole numbers from <paramref name="First"/> to <paramref name="Last"/>; empty when reversed.</summary>
internal readonly record struct IndexRange(int First, int Last)
{
    public int Count => (int)Math.Clamp((long)Last - First + 1, 0, int.MaxValue);

    public bool Contains(double value) => value >= First && value <= Last && value == Math.Floor(value);

    public bool Contains(IndexRange other) => other.Count == 0 || (other.First >= First && other.Last <= Last);

    public override string ToString() => $"{Phrases.Whole(First)}..{Phrases.Whole(Last)}";
}

/// <summary>The span of a continuous age.</summary>
internal sealed record AgeRange(double Low, double High)
{
    public double Length => High - Low;

    /// <summary>With room for rounding.</summary>
    public bool Contains(double age) => age >= Low - 1e-12 * Length && age <= High + 1e-12 * Length;

    public override string ToString() => $"{Phrases.Number(Low)}..{Phrases.Number(High)}";
}

/// <summary>An element's value, with the indices standing for its subscripts.</summary>
internal sealed record Origin(Variable[] Indices, Expr Value, Place Place);

/// <summary>A named scalar or array: a state, a parameter, a <c>let</c>, or storage of compiled code. The last subscript runs fastest.</summary>
internal sealed class Symbol(string name, IndexRange[] shape, int offset = 0)
{
    public string Name { get; } = name;

    public IndexRange[] Shape { get; } = shape;

    /// <summary>Where the first element lies in the vector that holds all symbols of its kind.</summary>
    public int Offset { get; } = offset;

    public int Size { get; } = (int)Math.Min(int.MaxValue, SizeOf(shape));

    /// <summary>A parameter's elements; empty for other kinds.</summary>
    public double[] Values { get; init; } = [];

    /// <summary>What each element of a parameter was computed from. Empty for a table, whose values are all there is.</summary>
    public Origin[] Origins { get; init; } = [];

    /// <summary>Which of the written subscripts are ages. They are no part of the shape, and a read has them after the others.</summary>
    public int[] AgeAxes { get; init; } = [];

    /// <summary>The ages of a state that is a density, or of a name with one age.</summary>
    public AgeRange? Ages { get; init; }

    /// <summary>For a state that only events change, the parameter that it stands for.</summary>
    public Symbol? Holds { get; init; }

    /// <summary>Names the elements, where their subscripts would mean nothing to the user.</summary>
    public Func<int, string>? Naming { get; init; }

    public static double SizeOf(IEnumerable<IndexRange> shape)
    {
        double size = 1;
        foreach (IndexRange range in shape)
            size *= range.Count;
        return size;
    }

    public int[] SubscriptsOf(int element)
    {
        int[] subscripts = new int[Shape.Length];
        for (int axis = Shape.Length - 1; axis >= 0; axis--)
        {
            subscripts[axis] = Shape[axis].First + element % Shape[axis].Count;
            element /= Shape[axis].Count;
        }
        return subscripts;
    }

    /// <summary>The name of one element, such as <c>M[2,3]</c>.</summary>
    public string NameOf(int element) =>
        Naming is not null ? Naming(element)
        : Shape.Length == 0 ? Name
        : $"{Name}[{string.Join(',', Array.ConvertAll(SubscriptsOf(element), k => Phrases.Whole(k)))}]";

    public override string ToString() => Name;
}

/// <summary>A bound name: an index, a variable of integration or a function's argument.</summary>
internal sealed class Variable(string name, IndexRange? range = null)
{
    private static long created;
    private Variable? twin,
        asAge;

    public string Name { get; } = name;

    public bool IsIndex { get; } = range is not null;

    /// <summary>All values that an index can take.</summary>
    public IndexRange Range { get; } = range ?? default;

    /// <summary>The span of an age, or of an index that runs over a grid of ages.</summary>
    public AgeRange? Ages { get; init; }

    public bool IsAge => Ages is not null && !IsIndex;

    public long Order { get; } = Interlocked.Increment(ref created);

    /// <summary>The stand-in that avoids capture. It is always the same one, so that equal expressions stay equal.</summary>
    public Variable Twin =>
        LazyInitializer.EnsureInitialized(ref twin, () => new Variable(Name + "_", IsIndex ? Range : null) { Ages = Ages });

    /// <summary>An age of the same name. It is the same one for as long as the span is.</summary>
    public Variable AsAge(AgeRange ages) =>
        asAge is { } known && known.Ages == ages ? known : asAge = new Variable(Name) { Ages = ages };

    public Expr IsWithin(IndexRange range) =>
        Expr.Binary(
            Op.And,
            Expr.Binary(Op.LessOrEqual, Expr.Number(range.First), Expr.Of(this)),
            Expr.Binary(Op.LessOrEqual, Expr.Of(this), Expr.Number(range.Last))
        );

    public static IndexRange[] ShapeOf(Variable[] indices) => Array.ConvertAll(indices, index => index.Range);

    public override string ToString() => Name;
}
