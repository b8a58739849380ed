using Kermack.Symbolic;
using Kermack.Text;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Kermack.Studies.Fitting;

/// <summary>How likely the data are, given the model's values and the noise that suits those best.</summary>
/// <param name="Cost">Minus the logarithm of the likelihood.</param>
/// <param name="Spread">Each column's standard deviation for normal noise, or the one k of the negative binomial.</param>
internal sealed record Score(double Cost, double[] Spread);

/// <summary>The noise's own parameters are always at their best, so the search knows only the model's.</summary>
internal sealed class Likelihood
{
    /// <summary>A mean count is taken as at least this, so that a poor start still shows the way.</summary>
    public const double LeastMean = 1e-100,
        MostK = 1e10;
    private const double LeastK = 1e-4;
    private readonly Observation[] values;
    private readonly int[] counts;
    private readonly double[] leastDeviations;
    private readonly double factorials;
    private readonly KeyValuePair<double, int>[] frequencies;

    /// <param name="data">The values.</param>
    /// <param name="noise">Their kind.</param>
    /// <param name="tolerance">The relative error of the model's values, below which no residual means anything.</param>
    /// <exception cref="ModelException">A count is negative.</exception>
    public Likelihood(Observations data, Noise noise, double tolerance)
    {
        (values, Noise) = (data.Values, noise);
        frequencies =
            noise == Noise.NegativeBinomial ? [.. values.Where(value => value.Value > 0).CountBy(value => value.Value)] : [];
        (counts, leastDeviations) = (new int[data.Matches.Length], new double[data.Matches.Length]);
        foreach (Observation value in values)
        {
            if (noise != Noise.Normal && value.Value < 0)
                throw data.Fault(
                    value,
                    $"{Phrases.Exact(value.Value)} is negative, so it is no count",
                    "Use --noise normal, or mark the value as missing with --missing."
                );
            counts[value.Match]++;
            leastDeviations[value.Match] = Math.Max(
                leastDeviations[value.Match],
                Math.Max(1e-100, 10 * tolerance * Math.Abs(value.Value))
            );
            factorials += noise == Noise.Normal ? 0 : SpecialFunctions.GammaLn(value.Value + 1);
        }
    }

    public Noise Noise { get; }

    public int OwnParameters =>
        Noise == Noise.Normal ? counts.Length
        : Noise == Noise.Poisson ? 0
        : 1;

    /// <summary>Whether a column with normal noise is met as exactly as the model can be solved.</summary>
    public bool IsExact(int match, Score score) => Noise == Noise.Normal && score.Spread[match] <= 100 * leastDeviations[match];

    public Score Of(double[] means) =>
        Noise == Noise.Normal ? OfNormal(means)
        : Noise == Noise.Poisson ? new Score(PoissonCost(means), [])
        : OfNegativeBinomial(means);

    /// <summary>The standard deviation of a value of a column about this mean.</summary>
    public double Deviation(int match, double mean, Score score) =>
        Noise == Noise.Normal ? score.Spread[match]
        : Math.Max(mean, LeastMean) is var m && Noise == Noise.Poisson ? Math.Sqrt(m)
        : Math.Sqrt(m + m * m / score.Spread[0]);

    /// <summary>The value below which this share of a column's values lie.</summary>
    public double Quantile(int match, double mean, Score score, double share)
    {
        double deviation = Deviation(match, mean, score),
            k = Noise == Noise.NegativeBinomial ? score.Spread[0] : double.PositiveInfinity;
        if (Noise == Noise.Normal || !double.IsFinite(deviation) || mean > 100 * deviation)
            return mean + deviation * Normal.InvCDF(0, 1, share);
        if ((mean = Math.Max(mean, LeastMean)) > 1e4)
            return Gamma.InvCDF(Math.Pow(mean / deviation, 2), 1, share) * deviation / mean * deviation;
        (double below, double above) = (-1, Math.Ceiling(mean + 7 * deviation));
        while (above - below > 1 && Math.Floor((below + above) / 2) is var count)
        {
            double upTo =
                k > 1e3 * (mean + 1)
                    ? SpecialFunctions.GammaUpperRegularized(count + 1, mean)
                    : SpecialFunctions.BetaRegularized(k, count + 1, k / (k + mean));
            (below, above) = upTo < share ? (count, above) : (below, count);
        }
        return above;
    }

    // The logarithm of k (k + 1) ... (k + y - 1) / k^y, which Stirling's series gives without cancellation.
    private static double RisingFactor(double k, double y) =>
        k < 1e3
            ? SpecialFunctions.GammaLn(y + k) - SpecialFunctions.GammaLn(k) - y * Math.Log(k)
            : (y + k - 0.5) * NearOne.Log1P(y / k) - y - y / (12 * k * (y + k));

    private Score OfNormal(double[] means)
    {
        double[] spread = new double[counts.Length];
        for (int k = 0; k < means.Length; k++)
            spread[values[k].Match] += (means[k] - values[k].Value) * (means[k] - values[k].Value);
        double cost = 0;
        for (int match = 0; match < spread.Length; match++)
        {
            double squares = spread[match],
                deviation = spread[match] = Math.Max(Math.Sqrt(squares / counts[match]), leastDeviations[match]);
            cost += counts[match] * Math.Log(deviation * Math.Sqrt(2 * Math.PI)) + squares / (2 * deviation * deviation);
        }
        return new Score(cost, spread);
    }

    // The part of the cost of counts that k has no share in.
    private double CommonCost(double[] means)
    {
        double cost = factorials;
        for (int at = 0; at < means.Length; at++)
            cost -= values[at].Value * Math.Log(Math.Max(means[at], LeastMean));
        return cost;
    }

    private double RestOfCost(double[] means, double k)
    {
        double cost = double.IsFinite(k) ? -frequencies.Sum(count => count.Value * RisingFactor(k, count.Key)) : 0;
        for (int at = 0; at < means.Length; at++)
            cost +=
                Math.Max(means[at], LeastMean) is var m && double.IsFinite(k) ? (k + values[at].Value) * NearOne.Log1P(m / k) : m;
        return cost;
    }

    private double PoissonCost(double[] means) => CommonCost(means) + RestOfCost(means, double.PositiveInfinity);

    // A scan finds the valley, and parabolas on a shrinking stencil its floor.
    private Score OfNegativeBinomial(double[] means)
    {
        (double least, double most) = (Math.Log(LeastK), Math.Log(MostK));
        double Cost(double logK) => RestOfCost(means, Math.Exp(logK));
        (double at, double cost) = Enumerable
            .Range(0, 12)
            .Select(step => double.Lerp(most, least, step / 11.0))
            .Select(logK => (logK, Cost(logK)))
            .MinBy(own => own.Item2);
        for (double width = 1.5; width > 1e-3 && at < most; width /= 2)
        {
            (double left, double right) = (Cost(at - width), Cost(at + width));
            double curvature = left + right - 2 * cost,
                move = curvature > 0 ? Math.Clamp(width * (left - right) / (2 * curvature), -width, width)
                : left < right ? -width
                : width;
            if (Math.Clamp(at + move, least, most) is var next && Cost(next) is var there && there < cost)
                (at, cost, width) = (next, there, Math.Abs(move) < width / 16 ? width / 4 : width);
        }
        return at >= most
            ? new Score(PoissonCost(means), [double.PositiveInfinity])
            : new Score(CommonCost(means) + cost, [Math.Exp(at)]);
    }
}
