using System.Numerics;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// One state's past as piecewise Legendre polynomials that are carried away from the present (upwind Galerkin). That
/// replaces each channel's Laplace transform by a rational function, whose error can be measured. For a kernel the past
/// is damped by exp(real * lag), because left of the axis a long tail would amplify rounding into false roots.
/// </summary>
internal sealed class DelayLine
{
    private readonly List<Channel> channels;
    private readonly double[] edges;
    private readonly int[] degrees;
    private readonly double shift;

    // For each channel, its weights on all the Legendre coefficients.
    private readonly double[][] readouts;

    public DelayLine(List<Channel> channels, double real, int degree)
    {
        (this.channels, Degree, shift) = (channels, degree, channels.TrueForAll(channel => channel.Measure.IsPoint) ? 0 : real);
        double Furthest(double share) => channels.Max(channel => channel.Measure.Horizon(real, share));
        double end = Furthest(degree > 8 ? 1e-9 : 1e-5),
            bulk = Furthest(1e-2);
        List<double> ends = [0, end < 4 * bulk ? end : bulk];
        while (ends[^1] < end)
            ends.Add(Math.Min(end, 4 * ends[^1]));
        edges = [.. ends];
        degrees = new int[ends.Count - 1];
        for (int element = 0; element < degrees.Length; element++)
            Size += degrees[element] = element == 0 ? degree : Math.Max(2, (degree + 1) / 2);
        readouts = [.. channels.Select(channel => Readout(channel.Measure))];
    }

    public int Degree { get; }

    public int Size { get; }

    public double Span => edges[1];

    /// <summary>Whether rounding errors stay small on the line with this real part.</summary>
    public bool IsStableAt(double real) =>
        (shift - real) * edges[^1] < 12 || channels.TrueForAll(channel => channel.Measure.IsPoint);

    /// <summary>Adds its equations to a matrix, at an offset, and its channels' effects on the rates.</summary>
    public void WriteTo(Matrix matrix, int offset)
    {
        for (int element = 0, at = offset; element < degrees.Length; at += degrees[element++])
        {
            for (int k = 0; k < degrees[element]; k++)
            {
                double rate = (2 * k + 1) / (edges[element + 1] - edges[element]),
                    inflow = k % 2 == 0 ? rate : -rate;
                for (int j = 0; j < degrees[element]; j++)
                    matrix[at + k, at + j] = j < k && (j + k) % 2 == 1 ? rate : -rate;
                matrix[at + k, at + k] += shift;
                if (element == 0)
                    matrix[at + k, channels[0].State] = inflow;
                else
                    matrix.Row(at + k).Slice(at - degrees[element - 1], degrees[element - 1]).Fill(inflow);
            }
        }
        for (int c = 0; c < channels.Count; c++)
        {
            for (int row = 0; row < channels[c].Effect.Length; row++)
                Vectors.AddScaled(matrix.Row(row).Slice(offset, Size), channels[c].Effect[row], readouts[c]);
        }
    }

    /// <summary>The largest error of the rational transforms at z, as a share of each channel's transform or, where that is small, of its weight.</summary>
    public double Error(Complex z)
    {
        Complex[] response = Response(z);
        double largest = 0;
        for (int c = 0; c < channels.Count; c++)
        {
            Complex sum = 0;
            for (int k = 0; k < Size; k++)
                sum += readouts[c][k] * response[k];
            Complex exact = channels[c].Measure.Transform(z).Value;
            largest = Math.Max(largest, (sum - exact).Magnitude / Math.Max(exact.Magnitude, channels[c].Measure.Weight));
        }
        return largest;
    }

    // The coefficients when the state is exp(z t). They obey the three-term recurrence of the spherical Bessel
    // functions, which is stable downward.
    private Complex[] Response(Complex z)
    {
        var a = new Complex[Size];
        Complex inflow = 1;
        for (int element = 0, at = 0; element < degrees.Length; at += degrees[element++])
        {
            Complex w = (z - shift) * (edges[element + 1] - edges[element]),
                ratio = -1,
                outflow = a[at] = 1;
            for (int k = degrees[element] - 1; k > 0; k--)
                a[at + k] = (ratio = w / (w * ratio - 2 * (2 * k + 1))) * (2 * k + 1) / (2 * k - 1);
            for (int k = 1; k < degrees[element]; k++)
                outflow += a[at + k] *= a[at + k - 1];
            Complex scale = inflow / (w + outflow);
            for (int k = 0; k < degrees[element]; k++)
                a[at + k] *= scale;
            inflow = outflow * scale;
        }
        return a;
    }

    // What lies beyond the last edge is read at that edge.
    private double[] Readout(LagMeasure measure)
    {
        double[] weights = new double[Size],
            basis = new double[Math.Max(2, Degree)];
        int element = 0,
            at = 0;
        foreach (Atom atom in measure.AtomsThatCount(shift))
        {
            while (element + 1 < degrees.Length && atom.Lag > edges[element + 1])
                at += degrees[element++];
            Legendre.Evaluate(
                Math.Min(1, 2 * (atom.Lag - edges[element]) / (edges[element + 1] - edges[element]) - 1),
                basis.AsSpan(0, degrees[element])
            );
            Vectors.AddScaled(weights.AsSpan(at, degrees[element]), atom.Weight * Math.Exp(-shift * atom.Lag), basis);
        }
        return weights;
    }
}
