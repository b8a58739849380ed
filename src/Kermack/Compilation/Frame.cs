using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Compilation;

/// <summary>The working memory for running a kernel, and the operations that its code calls. Running allocates nothing.</summary>
internal sealed class Frame(Kernel kernel, Past? past = null, double integralTolerance = 1e-12)
{
    private readonly double[] scratch = new double[kernel.ScratchSize + 1];
    private readonly int[] cursors = new int[kernel.CursorCount];
    private readonly Quadrature[] quadratures = Array.ConvertAll(kernel.Integrals, _ => new Quadrature());
    private readonly double[] largestMasses = new double[kernel.Integrals.Length];
    private readonly Kernel.Method[] methods = kernel.Methods;
    private readonly bool readsTime = kernel.ReadsTime;
    private readonly int stateCount = kernel.StateCount,
        inputCount = kernel.InputCount,
        outputCount = kernel.OutputCount;

    /// <summary>The largest relative error of an integral that missed its tolerance, or 0.</summary>
    public double IntegralShortfall { get; set; }

    public void Run(double time, ReadOnlySpan<double> states, ReadOnlySpan<double> inputs, Span<double> outputs)
    {
        // The compiled code checks no bounds.
        if (states.Length < stateCount || inputs.Length < inputCount || outputs.Length < outputCount)
            throw new ArgumentException("A vector is shorter than the kernel needs.");
        foreach (Kernel.Method method in methods)
            method(
                this,
                time,
                ref MemoryMarshal.GetReference(states),
                ref MemoryMarshal.GetReference(inputs),
                ref MemoryMarshal.GetReference(outputs),
                ref MemoryMarshal.GetArrayDataReference(scratch)
            );
    }

    /// <summary>Fills rows of a tape, from the one at <paramref name="first"/> backward. Each is the states and the outputs of one run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Iterate(double[] tape, int first, int stride, int count, StepGrid times, long step)
    {
        if (first + Math.Max(stateCount, outputCount) > tape.Length || first < (long)(count - 1) * stride || inputCount > 0)
            throw new ArgumentException("The tape is shorter than the kernel needs.");
        ref double row = ref tape[first];
        ref double work = ref MemoryMarshal.GetArrayDataReference(scratch);
        Kernel.Method leading = methods[0];
        for (long end = step + count; ; row = ref Unsafe.Subtract(ref row, stride))
        {
            double time = readsTime ? times[step] : 0;
            leading(this, time, ref row, ref row, ref row, ref work);
            for (int k = 1; k < methods.Length; k++)
                methods[k](this, time, ref row, ref row, ref row, ref work);
            if (++step == end)
                return;
        }
    }

    /// <summary>Adds a subscript to an element's position; -1 once any is out of range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static int Locate(int position, double subscript, int first, int count) =>
        position >= 0 && subscript >= first && subscript - first < count && subscript == (int)subscript
            ? position * count + ((int)subscript - first)
            : -1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static double ElementOrNaN(ref double array, int position) =>
        position < 0 ? double.NaN : Unsafe.Add(ref array, position);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static double PickIf(double chosen, double item, double position, double itemPosition) =>
        position == itemPosition ? item : chosen;

    internal static void MultiplyRows(ref double result, int rows, ref double matrix, ref double vector, int columns)
    {
        ReadOnlySpan<double> weights = MemoryMarshal.CreateReadOnlySpan(ref vector, columns);
        for (int row = 0; row < rows; row++)
            Unsafe.Add(ref result, row) = Vectors.Dot(
                weights,
                MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref matrix, row * columns), columns)
            );
    }

    internal static void Multiply(ref double result, int rows, ref double matrix, ref double vector, int columns)
    {
        Span<double> sum = MemoryMarshal.CreateSpan(ref result, rows);
        sum.Clear();

        // The directions of a Jacobian are nearly all zeros.
        ReadOnlySpan<double> weights = MemoryMarshal.CreateReadOnlySpan(ref vector, columns);
        int first = 0,
            end = columns;
        while (first < end && weights[first] == 0)
            first++;
        while (first < end && weights[end - 1] == 0)
            end--;
        MatrixProduct.AddRows(
            sum,
            weights[first..end],
            MemoryMarshal.CreateReadOnlySpan(ref matrix, rows * columns)[(first * rows)..],
            rows
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double ReadPast(int position, int offset, double time, double now, int cursor) =>
        position < 0 ? double.NaN : past!.Read(offset + position, time, now, ref cursors[cursor]);

    internal double LookUp(int function, double argument) => kernel.Lookups[function](argument);

    internal void ReadPastBlock(ref double values, int offset, int count, double time, double now, int cursor) =>
        past!.Read(offset, MemoryMarshal.CreateSpan(ref values, count), time, now, ref cursors[cursor]);

    internal Quadrature BeginIntegral(int site, int layout, double from, double to, double now)
    {
        Quadrature quadrature = quadratures[site];
        quadrature.Begin(integralTolerance);
        KernelLayout kernelLayout = kernel.Integrals[site].Layouts[layout];
        Past? cuts = kernel.Integrals[site].IsOverLag ? past : null;
        double[] edges = kernelLayout.Edges;
        for (int i = 1; i < edges.Length; i++)
        {
            double low = Math.Max(edges[i - 1], Math.Min(from, to)),
                high = Math.Min(edges[i], Math.Max(from, to));
            for (
                double cut = now - low;
                cuts is not null && now - (cut = cuts.CutBefore(cut, low < kernelLayout.Bulk)) < high;
                low = Math.Max(low, now - cut)
            )
                AddPanel(low, now - cut);
            AddPanel(low, high);
        }
        return quadrature;

        // Within a few roundings of a cut, t - s may fall on either side of it.
        void AddPanel(double low, double high)
        {
            if (high - low > (cuts is null ? 0 : 64 * Vectors.Epsilon * Math.Abs(now)))
                quadrature.AddPanel(low, high);
        }
    }

    internal double EndIntegral(Quadrature quadrature, int site, double from, double to)
    {
        // A pulse that is leaving the window has almost no mass left to be accurate against.
        ref double largest = ref largestMasses[site];
        largest = double.IsFinite(quadrature.Mass) ? Math.Max(largest, quadrature.Mass) : largest;
        double error = quadrature.Error * Math.Min(1, 1e4 * quadrature.Mass / largest);
        if (error > 10 * integralTolerance)
            IntegralShortfall = Math.Max(IntegralShortfall, error);
        return error > Math.Max(1e-3, 10 * integralTolerance) ? double.NaN
            : from <= to ? quadrature.Value
            : from > to ? -quadrature.Value
            : double.NaN;
    }
}
