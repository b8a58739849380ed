using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>One step of a differential equation, with its dense output. Vectors are padded with zeros to a whole number of lanes.</summary>
internal sealed class Step(int size)
{
    public const int Degree = 5;

    public int Size { get; } = size;

    public int Padded { get; } = Pad(size);

    public double Time { get; set; }

    public double Length { get; set; }

    public double[] Start { get; private set; } = new double[Pad(size)];

    public double[] StartSlope { get; private set; } = new double[Pad(size)];

    public double[] End { get; private set; } = new double[Pad(size)];

    public double[] EndSlope { get; private set; } = new double[Pad(size)];

    public double[] Error { get; } = new double[Pad(size)];

    /// <summary>Row k holds the coefficients of theta^k, where theta runs from 0 to 1 over the step.</summary>
    public double[] Polynomial { get; } = new double[(Degree + 1) * Pad(size)];

    public static int Pad(int size) => (size + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    /// <summary>Evaluates polynomials whose coefficients stand in rows, <paramref name="stride"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Evaluate(ReadOnlySpan<double> c, int stride, double theta, Span<double> values)
    {
        int i = 0;
        for (int width = Vector<double>.Count; i + width <= values.Length; i += width)
        {
            var sum = new Vector<double>(c[(Degree * stride + i)..]);
            for (int k = Degree - 1; k >= 0; k--)
                sum = sum * theta + new Vector<double>(c[(k * stride + i)..]);
            sum.CopyTo(values[i..]);
        }
        for (; i < values.Length; i++)
            values[i] = Evaluate(c, i, stride, theta);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Evaluate(ReadOnlySpan<double> c, int at, int stride, double theta)
    {
        // Estrin's scheme: a delayed read is on the critical path of every stage, and these pairs run side by side.
        double square = theta * theta;
        double low = double.MultiplyAddEstimate(c[at + stride], theta, c[at]);
        double middle = double.MultiplyAddEstimate(c[at + 3 * stride], theta, c[at + 2 * stride]);
        double high = double.MultiplyAddEstimate(c[at + 5 * stride], theta, c[at + 4 * stride]);
        return double.MultiplyAddEstimate(double.MultiplyAddEstimate(high, square, middle), square, low);
    }

    public Span<double> Row(int power) => Polynomial.AsSpan(power * Padded, Padded);

    public void Interpolate(double theta, Span<double> values) => Evaluate(Polynomial, Padded, theta, values);

    /// <summary>Makes the end the start of the next step. The polynomial stays until that step is tried.</summary>
    public void Advance(double time) => (Time, Start, End, StartSlope, EndSlope) = (time, End, Start, EndSlope, StartSlope);
}
