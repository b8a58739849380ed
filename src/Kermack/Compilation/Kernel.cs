using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Compilation;

/// <summary>Formulas compiled to IL. A kernel is immutable; each user runs it through a <see cref="Frame"/> of its own.</summary>
internal sealed class Kernel
{
    private Kernel(Formula[] formulas)
    {
        ReadsTime = formulas.Have(Traits.Time);
        Plan plan = Planner.Make(formulas);
        var storage = new Storage(plan.ScratchSize);
        Methods = MethodEmitter.Emit(plan, storage);
        (ScratchSize, CursorCount, Integrals) = (storage.ScratchSize, storage.CursorCount, [.. storage.Integrals]);
        (StateCount, InputCount, Work) = (storage.StateCount, storage.InputCount, storage.Work);
        Lookups = [.. storage.Lookups];
        OutputCount = formulas.Length == 0 ? 0 : formulas.Max(formula => formula.Target.Offset + formula.Target.Size);
    }

    public delegate void Method(
        Frame frame,
        double time,
        ref double states,
        ref double inputs,
        ref double outputs,
        ref double scratch
    );

    public Method[] Methods { get; }

    public bool ReadsTime { get; }

    public int ScratchSize { get; }

    public int CursorCount { get; }

    public IntegralSite[] Integrals { get; }

    /// <summary>The functions that are no static methods.</summary>
    public Func<double, double>[] Lookups { get; }

    public int StateCount { get; }

    public int InputCount { get; }

    public int OutputCount { get; }

    /// <summary>About how many operations one run takes.</summary>
    public double Work { get; }

    public static Kernel Compile(IEnumerable<Formula> formulas) => DeepStack.Run(() => new Kernel([.. formulas]));
}

/// <summary>The memory that the methods of one kernel have claimed so far.</summary>
internal sealed class Storage(int scratchSize)
{
    private readonly Dictionary<Symbol, int> offsets = [];
    private int constantCount;

    public int ScratchSize { get; set; } = scratchSize;

    public int CursorCount { get; set; }

    public int StateCount { get; set; }

    public int InputCount { get; set; }

    public double Work { get; set; }

    public List<IntegralSite> Integrals { get; } = [];

    public List<Func<double, double>> Lookups { get; } = [];

    public int OffsetOfConstant(Symbol table)
    {
        if (offsets.TryAdd(table, constantCount))
            constantCount += table.Size;
        return offsets[table];
    }

    public double[] Constants()
    {
        double[] constants = new double[constantCount + 1];
        foreach ((Symbol table, int offset) in offsets)
            Array.Copy(table.Values, 0, constants, offset, table.Size);
        return constants;
    }
}
