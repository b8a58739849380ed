using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>Measures errors against each state's own size. The floors are what an absolute tolerance would otherwise be.</summary>
internal sealed class ErrorScale(int size, double relative)
{
    public double Relative { get; } = relative;

    public double[] Floor { get; } = new double[Step.Pad(size)];

    /// <summary>What rounding does to each slope; times the step's length, it is a second floor.</summary>
    public double[] Noise { get; } = new double[Step.Pad(size)];

    public double NoiseCap { get; set; }

    /// <summary>The largest error as a share of what is allowed; NaN if the step is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Norm(double[] errors, Step step)
    {
        ReadOnlySpan<Vector<double>> error = errors.AsSpan().Lanes(),
            start = step.Start.AsSpan().Lanes(),
            end = step.End.AsSpan().Lanes();
        ReadOnlySpan<Vector<double>> floor = Floor.AsSpan().Lanes(),
            noise = Noise.AsSpan().Lanes();
        Vector<double> largest = default,
            poison = default,
            cap = new(NoiseCap);
        for (int i = 0; i < error.Length; i++)
        {
            Vector<double> allowed =
                Relative * Vector.MaxNative(Vector.Abs(start[i]), Vector.Abs(end[i]))
                + floor[i]
                + Vector.MinNative(step.Length * noise[i], cap);
            largest = Vector.MaxNative(largest, Vector.Abs(error[i]) / allowed);
            poison += error[i] * 0.0 + end[i] * 0.0;
        }
        double norm = Vector.Sum(poison);
        for (int lane = 0; lane < Vector<double>.Count; lane++)
            norm = largest[lane] > norm ? largest[lane] : norm;
        return norm;
    }

    public double Allowed(int state, Step step) =>
        Relative * Math.Max(Math.Abs(step.Start[state]), Math.Abs(step.End[state]))
        + Floor[state]
        + Math.Min(step.Length * Noise[state], NoiseCap);
}
