using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>
/// The explicit Runge-Kutta pair of orders 5 and 4 with its quartic dense output (Hairer, Nørsett and Wanner, Solving
/// Ordinary Differential Equations I, sections II.5 and II.6).
/// </summary>
internal sealed class DormandPrince(Flow flow, ErrorScale scale, int size)
{
    public const int ErrorOrder = 5;
    private const int MostPasses = 8;
    private readonly double[] stage = new double[Step.Pad(size)],
        previous = new double[Step.Pad(size)];
    private readonly double[] slope2 = new double[Step.Pad(size)],
        slope3 = new double[Step.Pad(size)],
        slope4 = new double[Step.Pad(size)];
    private readonly double[] slope5 = new double[Step.Pad(size)],
        slope6 = new double[Step.Pad(size)];

    /// <summary>How often the last step was repeated because its delays reach into it.</summary>
    public int Passes { get; private set; }

    /// <summary>Fills in the step and returns its error norm: infinite if the passes do not settle, NaN if it is not finite.</summary>
    public double Try(Step step)
    {
        flow.ReadAhead = false;
        Pass(step);
        double error = scale.Norm(step.Error, step),
            lastChange = double.PositiveInfinity;
        for (Passes = 1; flow.ReadAhead && !double.IsNaN(error); Passes++)
        {
            flow.Propose(step);
            Array.Copy(step.End, previous, previous.Length);
            Pass(step);
            Vectors.AddScaled(previous, -1, step.End);
            double change = scale.Norm(previous, step),
                rate = change / lastChange;
            error = scale.Norm(step.Error, step);
            if (change <= 0.1 || (Passes > 1 && rate < 0.5 && rate * change <= 0.05))
                break;
            if (!(rate < 0.7) || Passes == MostPasses)
                return double.IsNaN(error) ? error : double.PositiveInfinity;
            lastChange = change;
        }
        return error;
    }

    /// <summary>
    /// Makes the dense output a quintic, by matching the slope at two more points. The quartic's error has terms that the
    /// error estimate does not see, and can be tens of times the tolerance.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RaiseDenseOrder(Step step)
    {
        // The correction is w (even + odd (theta - 1/2)) with w = theta^2 (1 - theta)^2; these are its two slopes at A.
        const double A = 0.15,
            B = 1 - A,
            EvenSlope = 2 * A * B * (B - A),
            OddSlope = EvenSlope * (A - 0.5) + A * A * B * B;
        step.Interpolate(A, previous);
        flow.Evaluate(step.Time + A * step.Length, previous, slope2);
        step.Interpolate(B, previous);
        flow.Evaluate(step.Time + B * step.Length, previous, slope3);
        if (double.IsNaN(scale.Norm(slope2, step) + scale.Norm(slope3, step)))
            return;

        Span<Vector<double>> early = slope2.AsSpan().Lanes(),
            late = slope3.AsSpan().Lanes();
        Span<Vector<double>> c1 = step.Row(1).Lanes(),
            c2 = step.Row(2).Lanes(),
            c3 = step.Row(3).Lanes(),
            c4 = step.Row(4).Lanes(),
            c5 = step.Row(5).Lanes();
        for (int i = 0; i < early.Length; i++)
        {
            Vector<double> atA = step.Length * early[i] - (c1[i] + A * (2 * c2[i] + A * (3 * c3[i] + 4 * A * c4[i])));
            Vector<double> atB = step.Length * late[i] - (c1[i] + B * (2 * c2[i] + B * (3 * c3[i] + 4 * B * c4[i])));
            Vector<double> odd = (atA + atB) * (0.5 / OddSlope),
                constant = (atA - atB) * (0.5 / EvenSlope) - 0.5 * odd;
            (c2[i], c3[i], c4[i], c5[i]) = (c2[i] + constant, c3[i] + odd - 2 * constant, c4[i] + constant - 2 * odd, odd);
        }
        flow.Propose(step);
    }

    /// <summary>The step's length times the fastest rate, from the last two stages, which share a time. Stability ends near 3.3.</summary>
    public double Stiffness(Step step)
    {
        double slopes = 0,
            states = 0;
        for (int i = 0; i < size; i++)
        {
            double weight = 1 / scale.Allowed(i, step);
            slopes = Math.Max(slopes, weight * Math.Abs(step.EndSlope[i] - slope6[i]));
            states = Math.Max(states, weight * Math.Abs(step.End[i] - stage[i]));
        }
        return states > 0 ? step.Length * slopes / states : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pass(Step step)
    {
        double t = step.Time,
            h = step.Length;
        Span<Vector<double>> y = step.Start.AsSpan().Lanes(),
            u = stage.AsSpan().Lanes(),
            end = step.End.AsSpan().Lanes();
        Span<Vector<double>> k1 = step.StartSlope.AsSpan().Lanes(),
            k2 = slope2.AsSpan().Lanes(),
            k3 = slope3.AsSpan().Lanes(),
            k4 = slope4.AsSpan().Lanes();
        Span<Vector<double>> k5 = slope5.AsSpan().Lanes(),
            k6 = slope6.AsSpan().Lanes(),
            k7 = step.EndSlope.AsSpan().Lanes();

        for (int i = 0; i < y.Length; i++)
            u[i] = y[i] + h / 5 * k1[i];
        flow.Evaluate(t + h / 5, stage, slope2);
        for (int i = 0; i < y.Length; i++)
            u[i] = y[i] + h * (3.0 / 40 * k1[i] + 9.0 / 40 * k2[i]);
        flow.Evaluate(t + 0.3 * h, stage, slope3);
        for (int i = 0; i < y.Length; i++)
            u[i] = y[i] + h * (44.0 / 45 * k1[i] - 56.0 / 15 * k2[i] + 32.0 / 9 * k3[i]);
        flow.Evaluate(t + 0.8 * h, stage, slope4);
        for (int i = 0; i < y.Length; i++)
            u[i] = y[i] + h * (19372.0 / 6561 * k1[i] - 25360.0 / 2187 * k2[i] + 64448.0 / 6561 * k3[i] - 212.0 / 729 * k4[i]);
        flow.Evaluate(t + 8.0 / 9 * h, stage, slope5);
        for (int i = 0; i < y.Length; i++)
            u[i] =
                y[i]
                + h
                    * (
                        9017.0 / 3168 * k1[i]
                        - 355.0 / 33 * k2[i]
                        + 46732.0 / 5247 * k3[i]
                        + 49.0 / 176 * k4[i]
                        - 5103.0 / 18656 * k5[i]
                    );
        flow.Evaluate(t + h, stage, slope6);

        Span<Vector<double>> c0 = step.Row(0).Lanes(),
            c1 = step.Row(1).Lanes(),
            c2 = step.Row(2).Lanes(),
            c3 = step.Row(3).Lanes(),
            c4 = step.Row(4).Lanes(),
            c5 = step.Row(5).Lanes();
        for (int i = 0; i < y.Length; i++)
        {
            c5[i] =
                h * (35.0 / 384 * k1[i] + 500.0 / 1113 * k3[i] + 125.0 / 192 * k4[i] - 2187.0 / 6784 * k5[i] + 11.0 / 84 * k6[i]);
            end[i] = y[i] + c5[i];
        }
        flow.Evaluate(t + h, step.End, step.EndSlope);

        // The cubic through both ends and their slopes, plus a multiple of theta^2 (1 - theta)^2.
        Span<Vector<double>> error = step.Error.AsSpan().Lanes();
        for (int i = 0; i < y.Length; i++)
        {
            error[i] =
                h
                * (
                    71.0 / 57600 * k1[i]
                    - 71.0 / 16695 * k3[i]
                    + 71.0 / 1920 * k4[i]
                    - 17253.0 / 339200 * k5[i]
                    + 22.0 / 525 * k6[i]
                    - 1.0 / 40 * k7[i]
                );
            Vector<double> bump =
                h
                * (
                    -12715105075.0 / 11282082432 * k1[i]
                    + 87487479700.0 / 32700410799 * k3[i]
                    - 10690763975.0 / 1880347072 * k4[i]
                    + 701980252875.0 / 199316789632 * k5[i]
                    - 1453857185.0 / 822651844 * k6[i]
                    + 69997945.0 / 29380423 * k7[i]
                );
            Vector<double> rise = c5[i],
                first = h * k1[i],
                last = h * k7[i];
            (c0[i], c1[i], c4[i], c5[i]) = (y[i], first, bump, default);
            c2[i] = 3 * rise - 2 * first - last + bump;
            c3[i] = first + last - 2 * (rise + bump);
        }
    }
}
