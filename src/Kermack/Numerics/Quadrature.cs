namespace Kermack.Numerics;

/// <summary>
/// Globally adaptive 15-point Gauss-Kronrod quadrature. The caller drives it, so that compiled code can evaluate the
/// integrand inline: add panels, then <c>while (MoveNext()) Accept(f(Point))</c>.
/// </summary>
internal sealed class Quadrature
{
    private const int MostSplits = 600;

    // e^230 is 1e100. Nothing is read further out, and an integrand that still counts at 1e40 is taken to diverge.
    private const double FarthestExponent = 230,
        DivergenceExponent = 92;

    // The rule of QUADPACK's QK15, from the left end to the middle.
    private static readonly double[] Nodes =
    [
        0.9914553711208126,
        0.9491079123427585,
        0.8648644233597691,
        0.7415311855993945,
        0.5860872354676911,
        0.4058451513773972,
        0.20778495500789848,
        0,
    ];
    private static readonly double[] KronrodWeights =
    [
        0.022935322010529224,
        0.06309209262997856,
        0.10479001032225019,
        0.14065325971552592,
        0.1690047266392679,
        0.19035057806478542,
        0.20443294007529889,
        0.20948214108472782,
    ];
    private static readonly double[] GaussWeights =
    [
        0,
        0.1294849661688697,
        0,
        0.27970539148927664,
        0,
        0.3818300505051189,
        0,
        0.4179591836734694,
    ];

    private Panel[] panels = new Panel[16];
    private int count,
        current,
        node,
        splits,
        revisit,
        lastSplit;
    private Panel parent;
    private double tolerance,
        stretch,
        exponent,
        farPart,
        lastValue;

    /// <summary>How a panel's coordinate u in 0..1 maps to the variable, for the ends where a polynomial rule fails.</summary>
    private enum Map
    {
        Linear,
        TowardZero,
        TowardInfinity,
    }

    public double Point { get; private set; }

    /// <summary>The integral, or NaN if it diverges.</summary>
    public double Value { get; private set; }

    /// <summary>The integral of the absolute value.</summary>
    public double Mass { get; private set; }

    /// <summary>The estimated error, as a share of <see cref="Mass"/>.</summary>
    public double Error { get; private set; }

    public static double Integrate(Func<double, double> integrand, double low, double high, double tolerance)
    {
        var quadrature = new Quadrature();
        quadrature.Begin(tolerance);
        quadrature.AddPanel(low, high);
        return quadrature.Run(integrand);
    }

    public void Begin(double relativeTolerance) =>
        (tolerance, count, current, node, splits, revisit, farPart) = (relativeTolerance, 0, 0, 0, 0, -1, 0);

    /// <summary>Adds the stretch from low up to high, which may be infinite.</summary>
    public void AddPanel(double low, double high)
    {
        if (double.IsPositiveInfinity(high))
        {
            AddPanel(low, Math.Max(low, 1));
            Append(
                new Panel
                {
                    Low = 0,
                    High = 1,
                    Map = Map.TowardInfinity,
                    Anchor = Math.Max(low, 1),
                }
            );
        }
        else if (!(low >= high))
        {
            Append(new Panel { Low = low, High = high });
        }
    }

    public double Run(Func<double, double> integrand)
    {
        while (MoveNext())
            Accept(integrand(Point));
        return Value;
    }

    public bool MoveNext()
    {
        if (node == 15)
        {
            node = 0;
            (current, revisit) = (revisit >= 0 ? revisit : current + 1, -1);
        }
        if (current >= count && !Refine())
            return false;
        ref Panel panel = ref panels[current];
        double half = (panel.High - panel.Low) / 2;
        double u = panel.Low + half + (node < 8 ? -Nodes[node] : Nodes[14 - node]) * half;
        if (panel.Map == Map.Linear)
        {
            (Point, stretch) = (u, half);
            return true;
        }
        exponent = u / (1 - u);
        bool outward = panel.Map == Map.TowardInfinity;
        double farthest = outward ? FarthestExponent : 2.9 * FarthestExponent;
        Point = panel.Anchor * Math.Exp((outward ? 1 : -1) * Math.Min(exponent, farthest));
        stretch = exponent > farthest ? 0 : half * Point / ((1 - u) * (1 - u));
        exponent /= farthest / FarthestExponent * (outward ? 1 : 2);
        return true;
    }

    public void Accept(double value)
    {
        ref Panel panel = ref panels[current];
        if (panel.Map != Map.Linear)
        {
            // Far out, s^4*exp(-s) is infinity times 0, long after it has vanished.
            if (!double.IsFinite(value) && (exponent > DivergenceExponent / 4 || (node > 0 && lastValue == 0)))
                value = 0;
            if (exponent > DivergenceExponent)
                farPart = Math.Max(farPart, Math.Abs(value * Point));
            lastValue = value;
        }
        else if (double.IsInfinity(value) && panel.High - panel.Low < 1e-9 * Math.Abs(panel.High))
        {
            // In a sliver beside a singularity, a point can be rounded onto it.
            value = 0;
        }
        int k = node < 8 ? node : 14 - node;
        value *= stretch;
        panel.Kronrod += KronrodWeights[k] * value;
        panel.Gauss += GaussWeights[k] * value;
        panel.Mass += KronrodWeights[k] * Math.Abs(value);
        node++;
    }

    private bool Refine()
    {
        if (splits > 0)
            FollowSingularity(ref panels[lastSplit], ref panels[count - 1]);
        double value = 0,
            mass = 0,
            error = 0,
            largest = -1;
        int worst = 0;
        for (int i = 0; i < count; i++)
        {
            // A panel that was given as a sliver is as exact as the rounding of its ends allows.
            bool sliver = panels[i].Streak == 0 && panels[i].High - panels[i].Low < 1e-10 * Math.Abs(panels[i].High);
            double own = sliver ? 0 : Math.Abs(panels[i].Kronrod - panels[i].Gauss);
            (value, mass, error) = (value + panels[i].Kronrod, mass + panels[i].Mass, error + own);
            if (own > largest)
                (worst, largest) = (i, own);
        }

        // Close to a singularity rounding takes over, so the best estimate need not be the last.
        error = error > 1e-290 ? error / mass : 0;
        if (splits == 0 || !(error > Error) || Math.Abs(value - Value) > 1e-6 * mass)
            (Value, Mass, Error) = (farPart > 1e-6 * mass ? double.NaN : value, mass, error);
        Panel split = panels[worst];
        if (!(Error > tolerance) || ++splits > MostSplits || split.High - split.Low < 1e-13 * Math.Abs(split.High))
            return false;

        double middle = split.Low + (split.High - split.Low) / 2;
        Append(
            new Panel
            {
                Low = middle,
                High = split.High,
                Map = split.Map,
                Anchor = split.Anchor,
            }
        );

        // Trouble that stays at 0 is a singular kernel, such as a gamma density whose shape is not whole.
        panels[worst] = split is { Map: Map.Linear, Low: 0, Depth: 3 }
            ? new Panel
            {
                Low = 0,
                High = 1,
                Map = Map.TowardZero,
                Anchor = middle,
            }
            : new Panel
            {
                Low = split.Low,
                High = middle,
                Map = split.Map,
                Anchor = split.Anchor,
                Depth = split.Depth + 1,
            };
        (current, revisit, lastSplit, parent) = (worst, count - 1, worst, split);
        return true;
    }

    // Away from 0, doubles are too coarse to close in on a singularity such as (s - 4)^-0.7. But the halves that are
    // split off on the way form a geometric series, whose sum is what remains.
    private void FollowSingularity(ref Panel lower, ref Panel upper)
    {
        int side = Math.Abs(lower.Kronrod - lower.Gauss) > Math.Abs(upper.Kronrod - upper.Gauss) ? -1 : 1;
        ref Panel heir = ref side < 0 ? ref lower : ref upper;
        heir.Shed = side < 0 ? upper.Kronrod : lower.Kronrod;
        lower.Streak = upper.Streak = -side;
        heir.Streak = side * parent.Streak > 0 ? parent.Streak + side : side;
        double ratio = heir.Shed / parent.Shed;
        heir.Remainder = heir.Shed * ratio / (1 - ratio);
        double error = Math.Abs(parent.Remainder - heir.Shed - heir.Remainder);
        if (
            heir.Map == Map.Linear
            && Math.Abs(heir.Streak) >= 6
            && ratio is > 0.51 and < 0.995
            && error < Math.Abs(heir.Kronrod - heir.Gauss)
        )
            (heir.Kronrod, heir.Gauss, heir.Mass) = (heir.Remainder, heir.Remainder + error, Math.Abs(heir.Remainder));
    }

    private void Append(Panel panel)
    {
        if (count == panels.Length)
            Array.Resize(ref panels, 2 * count);
        panels[count++] = panel;
    }

    private struct Panel
    {
        public double Low,
            High,
            Anchor,
            Kronrod,
            Gauss,
            Mass,
            Shed,
            Remainder;
        public Map Map;
        public int Depth,
            Streak;
    }
}
