using Kermack.Numerics;
using MathNet.Numerics.Distributions;

namespace Kermack.Studies.Fitting;

/// <summary>
/// By how much the cost rises at the ends of a 95% interval. Where the noise is fitted too, the few values that are left to tell it
/// widen the interval, just as Student's t does in a linear model.
/// </summary>
internal sealed class Thresholds
{
    private const double OfKnownNoise = 1.959963984540054 * 1.959963984540054 / 2;

    // For each set of values that has a noise of its own.
    private readonly (Matrix? Curvature, double Threshold)[] parts;

    public Thresholds(Objective objective, Trial optimum, Information information)
    {
        (Observations data, int size) = (objective.Data, optimum.At.Length);
        (Matrix?, double) OfColumn(int match)
        {
            Matrix curvature = objective.Around(optimum, onlyMatch: match).Curvature;
            double spent = Enumerable.Range(0, size).Sum(axis => information.Spread([.. curvature.Row(axis)])[axis]);
            return (curvature, Widened(data.Values.Count(value => value.Match == match), Math.Clamp(spent, 0, size)));
        }
        parts = objective.Likelihood.OwnParameters switch
        {
            0 => [(null, OfKnownNoise)],
            1 => [(null, Widened(data.Values.Length, size))],
            var columns => [.. Enumerable.Range(0, columns).Select(OfColumn)],
        };
    }

    public double Least => parts.Min(part => part.Threshold);

    /// <summary>Each column counts by how much it resists a move in this direction.</summary>
    public double Along(double[] direction)
    {
        double[] weights = Array.ConvertAll(parts, part =>
            part.Curvature is { } curvature
                ? direction.Select((move, axis) => move * Vectors.Dot(curvature.Row(axis), direction)).Sum()
                : 1
        );
        return weights.Sum() > 0 ? parts.Zip(weights, (part, weight) => part.Threshold * weight).Sum() / weights.Sum() : Least;
    }

    private static double Widened(int values, double parameters)
    {
        double freedom = Math.Max(1, values - parameters);
        return values / 2.0 * Math.Log(1 + Math.Pow(StudentT.InvCDF(0, 1, freedom, 0.975), 2) / freedom);
    }
}
