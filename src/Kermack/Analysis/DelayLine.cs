using System.Numerics;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// One state's past as piecewise Legendre polynomials that are carried away from the present (upwind Galerkin). That
/// replaces each channel's Laplace transform by a rational function, whose error can be measured.
/// </summary>
internal sealed class DelayLine
{
    private readonly List<Channel> channels;
    private readonly double[] edges;
    private readonly int[] degrees;

    // For each channel, its weights on all the Legendre coefficients.
    private readonly double[][] readouts;

    public DelayLine(List<Channel> channels, double real, int degree)
    {
        (this.channels, Degree) = (channels, degree);
        double Furthest(double share) => channels.Max(channel => channel.Measure.Horizon(real, share));
        double end = Furthest(degree > 8 ? 1e-9 : 1e-5), bulk = Furthest(1e-2);
        List<double> ends = [0, end < 4 * bulk ? end : bulk];
        while (ends[^1] < end)
            ends.Add(Math.Min(end, 4 * ends[^1]));
        edges = [.. ends];
        degrees = [.. ends.Skip(1).Select((_, element) => element == 0 ? degree : Math.Max(2, (degree + 1) / 2))];
        Size = degrees.Sum();
        readouts = [.. channels.Select(channel => Readout(channel.Measure))];
    }

    public int Degree { get; }

    public int Size { get; }

    public double Span => edges[1];

    /// <summary>Adds its equations to a matrix, at an offset, and its channels' effects on the rates.</summary>
    public void WriteTo(Matrix matrix, int offset)
    {
        for (int element = 0, at = offset; element < degrees.Length; at += degrees[element++])
        {
            for (int k = 0; k < degrees[element]; k++)
            {
                double rate = (2 * k + 1) / (edges[element + 1] - edges[element]), inflow = k % 2 == 0 ? rate : -rate;
                for (int j = 0; j < degrees[element]; j++)
                    matrix[at + k, at + j] = j < k && (j + k) % 2 == 1 ? rate : -rate;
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

    /// <summary>The largest error of the rational transforms at z, as a share of each channel's weight on the line with that real part.</summary>
    public double Error(Complex z, double real)
    {
        Complex[] response = Response(z);
        double largest = 0;
        for (int c = 0; c < channels.Count; c++)
        {
            Complex sum = 0;
            for (int k = 0; k < Size; k++)
                sum += readouts[c][k] * response[k];
            largest = Math.Max(largest, (sum - channels[c].Measure.Transform(z).Value).Magnitude / channels[c].Measure.Mass(real));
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
            Complex w = z * (edges[element + 1] - edges[element]), ratio = -1, outflow = a[at] = 1;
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

    // What lies beyond the last edge is read at that edge, so that the total weight is exact.
    private double[] Readout(LagMeasure measure)
    {
        double[] weights = new double[Size], basis = new double[Math.Max(2, Degree)];
        int element = 0, at = 0;
        foreach (Atom atom in measure.Atoms)
        {
            while (element + 1 < degrees.Length && atom.Lag > edges[element + 1])
                at += degrees[element++];
            Legendre.Evaluate(Math.Min(1, 2 * (atom.Lag - edges[element]) / (edges[element + 1] - edges[element]) - 1), basis.AsSpan(0, degrees[element]));
            Vectors.AddScaled(weights.AsSpan(at, degrees[element]), atom.Weight, basis);
        }
        return weights;
    }
}
