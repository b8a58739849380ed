using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Kermack.Numerics;

/// <summary>Weighted sums of the rows of a matrix: the inner loop of contact sums, Runge-Kutta stages and elimination.</summary>
internal static class MatrixProduct
{
    /// <summary>Adds weights[k] times row k to <paramref name="sum"/>, where row k starts at k * stride.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddRows(Span<double> sum, ReadOnlySpan<double> weights, ReadOnlySpan<double> rows, int stride)
    {
        for (int i = sum.Length >= Vectors.ShortestVectorised ? AddWide(sum, weights, rows, stride) : 0; i < sum.Length; i++)
        {
            double total = 0;
            for (int k = 0; k < weights.Length; k++)
                total += weights[k] * rows[k * stride + i];
            sum[i] += total;
        }
    }

    // Six accumulators hide the latency of the multiply-add, and each weight is broadcast once for all of them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int AddWide(Span<double> sum, ReadOnlySpan<double> weights, ReadOnlySpan<double> rows, int stride)
    {
        if (weights.IsEmpty)
            return sum.Length;
        _ = rows[(weights.Length - 1) * stride + sum.Length - 1];
        int width = Vector<double>.Count,
            i = 0;
        for (; i + 6 * width <= sum.Length; i += 6 * width)
        {
            Vector<double> a = default,
                b = default,
                c = default,
                d = default,
                e = default,
                f = default;
            for (int k = 0; k < weights.Length; k++)
            {
                var weight = new Vector<double>(weights[k]);
                ref Vector<double> row = ref At(rows, k * stride + i);
                a = Vector.MultiplyAddEstimate(weight, row, a);
                b = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 1), b);
                c = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 2), c);
                d = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 3), d);
                e = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 4), e);
                f = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 5), f);
            }
            ref Vector<double> target = ref At(sum, i);
            target += a;
            Unsafe.Add(ref target, 1) += b;
            Unsafe.Add(ref target, 2) += c;
            Unsafe.Add(ref target, 3) += d;
            Unsafe.Add(ref target, 4) += e;
            Unsafe.Add(ref target, 5) += f;
        }
        for (; i + width <= sum.Length; i += width)
        {
            Vector<double> a = default;
            for (int k = 0; k < weights.Length; k++)
                a = Vector.MultiplyAddEstimate(new Vector<double>(weights[k]), At(rows, k * stride + i), a);
            At(sum, i) += a;
        }
        return i;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector<double> At(ReadOnlySpan<double> values, int index) =>
        ref Unsafe.As<double, Vector<double>>(ref Unsafe.Add(ref MemoryMarshal.GetReference(values), index));
}
