using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>The double-shift QR iteration on a Hessenberg matrix (Golub and Van Loan, section 7.5), for eigenvalues only.</summary>
internal sealed class FrancisIteration(Matrix h)
{
    private const int RowsAtOnce = 16;

    // The reflector at k is I - tau u u' with u = (1, u1, u2).
    private readonly double[] tau = new double[h.Rows],
        u1 = new double[h.Rows],
        u2 = new double[h.Rows];
    private readonly double[] strip = new double[h.Rows > 4 * RowsAtOnce ? RowsAtOnce * (h.Rows + 1) : 0];

    public void Run(Span<Complex> values, CancellationToken cancellation)
    {
        double norm = Vectors.MaxAbs(h.Values);
        int sweeps = 0;
        for (int last = h.Rows - 1; last >= 0;)
        {
            int first = StartOfBlock(last, sweeps < 60 ? 0 : norm);
            if (first >= last - 1)
            {
                if (first == last)
                    values[last] = h[last, last];
                else
                    (values[first], values[last]) = PairAt(first);
                (last, sweeps) = (first - 1, 0);
                continue;
            }
            if (++sweeps > 300 + 30 * h.Rows || !double.IsFinite(norm))
                throw new ComputationException("the eigenvalue iteration did not converge");
            cancellation.ThrowIfCancellationRequested();
            Sweep(first, last, exceptional: sweeps % 10 == 0);
        }
    }

    private int StartOfBlock(int last, double floor)
    {
        for (int k = last; k > 0; k--)
        {
            double beside = Math.Abs(h[k - 1, k - 1]) + Math.Abs(h[k, k]);
            if (beside == 0)
                beside = (k > 1 ? Math.Abs(h[k - 1, k - 2]) : 0) + (k < last ? Math.Abs(h[k + 1, k]) : 0);
            if (Math.Abs(h[k, k - 1]) <= Vectors.Epsilon * Math.Max(beside, floor) + 1e-290)
            {
                h[k, k - 1] = 0;
                return k;
            }
        }
        return 0;
    }

    private (Complex, Complex) PairAt(int k)
    {
        double half = (h[k, k] - h[k + 1, k + 1]) / 2,
            cross = h[k, k + 1] * h[k + 1, k],
            d = h[k + 1, k + 1];
        double discriminant = half * half + cross,
            root = Math.Sqrt(Math.Abs(discriminant));
        if (discriminant < 0)
            return (new Complex(d + half, root), new Complex(d + half, -root));
        double far = half + Math.CopySign(root, half);
        return (d + far, far == 0 ? d : d - cross / far);
    }

    private void Sweep(int first, int last, bool exceptional)
    {
        (Complex s1, Complex s2) = PairAt(last - 1);
        if (exceptional)
        {
            double size = Math.Abs(h[last, last - 1]) + Math.Abs(h[last - 1, last - 2]);
            s1 = new Complex(h[last, last] + 0.75 * size, 0.66 * size);
            s2 = Complex.Conjugate(s1);
        }
        double a = h[first, first],
            below = h[first + 1, first];
        double scale = Math.Abs(a - s2.Real) + Math.Abs(s2.Imaginary) + Math.Abs(below);
        double x =
            below / scale * h[first, first + 1] + (a - s1.Real) * ((a - s2.Real) / scale) - s1.Imaginary * (s2.Imaginary / scale);
        double y = below / scale * (a + h[first + 1, first + 1] - s1.Real - s2.Real);
        double z = below / scale * h[first + 2, first + 1];

        // Rows well above the bulge take no part in chasing it, so their share of the work is done afterwards, in strips.
        bool deferring = last - first > 4 * RowsAtOnce;
        for (int k = first; k < last; k++)
        {
            bool three = k + 2 <= last;
            if (k > first)
                (x, y, z) = (h[k, k - 1], h[k + 1, k - 1], three ? h[k + 2, k - 1] : 0);
            double length = Reflect(k, x, y, z);
            if (k > first)
            {
                (h[k, k - 1], h[k + 1, k - 1]) = (length, 0);
                if (three)
                    h[k + 2, k - 1] = 0;
            }
            Span<double> second = h.Row(k + 1)[k..(last + 1)];
            Apply(k, h.Row(k)[k..(last + 1)], second, three ? h.Row(k + 2)[k..(last + 1)] : second);
            for (int i = deferring ? k - (k - first) % RowsAtOnce : first; i <= Math.Min(k + 3, last); i++)
            {
                double sum = tau[k] * (h[i, k] + u1[k] * h[i, k + 1] + (three ? u2[k] * h[i, k + 2] : 0));
                h[i, k] -= sum;
                h[i, k + 1] -= sum * u1[k];
                if (three)
                    h[i, k + 2] -= sum * u2[k];
            }
        }
        for (int top = first; deferring && top + RowsAtOnce < last; top += RowsAtOnce)
            ApplyToStrip(top, last);
    }

    private double Reflect(int k, double x, double y, double z)
    {
        double scale = Math.Abs(x) + Math.Abs(y) + Math.Abs(z);
        if (scale == 0)
            return tau[k] = u1[k] = u2[k] = 0;
        (x, y, z) = (x / scale, y / scale, z / scale);
        double length = -Math.CopySign(Math.Sqrt(x * x + y * y + z * z), x);
        (tau[k], u1[k], u2[k]) = ((length - x) / length, y / (x - length), z / (x - length));
        return length * scale;
    }

    // The last reflector has u2 = 0, so its third row may be any row.
    private void Apply(int k, Span<double> a, Span<double> b, Span<double> c)
    {
        double t = tau[k],
            p = u1[k],
            q = u2[k];
        for (int j = a.Length >= Vectors.ShortestVectorised ? ApplyWide(t, p, q, a, b, c) : 0; j < a.Length; j++)
        {
            double sum = t * (a[j] + p * b[j] + q * c[j]);
            a[j] -= sum;
            b[j] -= sum * p;
            c[j] -= sum * q;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.AggressiveInlining)]
    private static int ApplyWide(double t, double p, double q, Span<double> first, Span<double> second, Span<double> third)
    {
        Span<Vector<double>> a = first.Lanes(),
            b = second.Lanes(),
            c = third.Lanes();
        for (int j = 0; j < a.Length; j++)
        {
            Vector<double> sum = t * (a[j] + p * b[j] + q * c[j]);
            a[j] -= sum;
            b[j] -= sum * p;
            c[j] -= sum * q;
        }
        return a.Length * Vector<double>.Count;
    }

    // The strip is transposed, so that a reflector's three columns become three short vectors.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyToStrip(int top, int last)
    {
        int from = top + RowsAtOnce,
            count = last + 1 - from,
            n = h.Columns;
        double[] values = h.Values,
            columns = strip;
        for (int j = 0; j < count; j++)
        {
            for (int i = 0, at = top * n + from + j; i < RowsAtOnce; i++, at += n)
                columns[j * RowsAtOnce + i] = values[at];
        }
        for (int j = 0; j + 1 < count; j++)
        {
            Span<double> three = columns.AsSpan(j * RowsAtOnce, 3 * RowsAtOnce);
            ApplyWide(
                tau[from + j],
                u1[from + j],
                u2[from + j],
                three[..RowsAtOnce],
                three[RowsAtOnce..(2 * RowsAtOnce)],
                three[(2 * RowsAtOnce)..]
            );
        }
        for (int j = 0; j < count; j++)
        {
            for (int i = 0, at = top * n + from + j; i < RowsAtOnce; i++, at += n)
                values[at] = columns[j * RowsAtOnce + i];
        }
    }
}
