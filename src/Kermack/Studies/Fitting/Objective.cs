using Kermack.Numerics;

namespace Kermack.Studies.Fitting;

/// <summary>A function of the parameters' values, such as R0, on the search's scale. It is NaN where it has no value.</summary>
internal sealed record Quantity(Func<double[], double> Value, Scale Scale)
{
    /// <summary>Which parameters it follows; null if any may.</summary>
    public bool[]? Follows { get; init; }
}

/// <summary>A spring that draws a quantity toward a target. Wherever the search then rests, it is on the quantity's profile.</summary>
internal sealed record Pull(Quantity Quantity, double Target, double Slack);

/// <summary>The fit at one point of the search.</summary>
/// <param name="At">Its coordinates.</param>
/// <param name="Means">The model's value for each observation.</param>
/// <param name="Score">Their likelihood.</param>
/// <param name="Pulled">The coordinate of a pulled quantity.</param>
/// <param name="Cost">With the pull's share.</param>
internal sealed record Trial(double[] At, double[] Means, Score Score, double Pulled, double Cost);

/// <summary>The cost near a point, as Fisher's information has it.</summary>
internal sealed record Quadratic(double[] Gradient, Matrix Curvature);

/// <summary>The cost of a fit as a function of the search's coordinates.</summary>
internal sealed record Objective(
    Predictor Predictor,
    Observations Data,
    Likelihood Likelihood,
    Unknown[] Unknowns,
    CancellationToken Cancellation
)
{
    public Pull? Pull { get; init; }

    /// <summary>Takes slopes to one side only, at half the work. That will do far from the minimum.</summary>
    public bool IsRough { get; init; }

    /// <summary>A solution that needs more counts as failed, so that a wild trial cannot stall the search.</summary>
    public double MostWork { get; init; } = double.PositiveInfinity;

    public double[] Start => Array.ConvertAll(Unknowns, unknown => unknown.Scale.ToCoordinate(unknown.Start));

    // Central differences balance the solver's error against their own at about this step.
    private double FirstStep => Math.Pow(Predictor.Tolerance, 0.4);

    public double[] ValuesAt(double[] at) => [.. Unknowns.Zip(at, (unknown, coordinate) => unknown.ValueAt(coordinate))];

    public double[] Clamped(IEnumerable<double> at) =>
        [.. Unknowns.Zip(at, (unknown, coordinate) => Math.Clamp(coordinate, unknown.Least, unknown.Most))];

    /// <summary>Null where the model fails.</summary>
    public Trial? Try(double[] at) => MeansAt(at) is { } means ? Scored(at, means) : null;

    /// <summary>The trial at a point whose means are known; null if the cost is not finite.</summary>
    public Trial? Scored(double[] at, double[] means)
    {
        Score score = Likelihood.Of(means);
        double pulled = Pull is null ? 0 : CoordinateOf(Pull.Quantity, at),
            cost = score.Cost + (Pull is null ? 0 : Math.Pow((pulled - Pull.Target) / Pull.Slack, 2) / 2);
        return double.IsFinite(cost) ? new Trial(at, means, score, pulled, cost) : null;
    }

    /// <exception cref="ModelException">The values give no model.</exception>
    /// <exception cref="ComputationException">The solution fails.</exception>
    public double[] Means(double[] values, Predictor.Run run)
    {
        Matrix rows = Predictor.Solve(values, Data.Times, Cancellation, run);
        return Array.ConvertAll(Data.Values, value => rows[value.Moment, value.Match]);
    }

    public double CoordinateOf(Quantity quantity, double[] at) => quantity.Scale.ToCoordinate(quantity.Value(ValuesAt(at)));

    /// <summary>The derivatives of a quantity's coordinate; 0 where they cannot be taken.</summary>
    public double[] SlopeOf(Quantity quantity, double[] at, double here) =>
        [
            .. Enumerable
                .Range(0, at.Length)
                .Select(axis =>
                    quantity.Follows?[axis] == false
                        ? 0
                        : Difference(at, axis, FirstStep, [here], moved =>
                            CoordinateOf(quantity, moved) is var value && double.IsFinite(value) ? [value] : null
                        ).Slope[0]
                ),
        ];

    /// <param name="trial">The point.</param>
    /// <param name="held">A coordinate that is not needed, or -1.</param>
    /// <param name="onlyMatch">The one column that counts, or -1 for all.</param>
    public Quadratic Around(Trial trial, int held = -1, int onlyMatch = -1)
    {
        Observation[] values = Data.Values;
        (double[] residuals, double[] weights) = (new double[values.Length], new double[values.Length]);
        for (int k = 0; k < values.Length; k++)
        {
            // A count far above its mean bends the cost more than its expectation says.
            double mean = trial.Means[k],
                deviation = Likelihood.Deviation(values[k].Match, mean, trial.Score),
                excess = Likelihood.Noise == Noise.Normal
                    ? 1
                    : Math.Sqrt(Math.Max(1, values[k].Value / (4 * Math.Max(mean, Likelihood.LeastMean))));
            if (
                (Likelihood.Noise == Noise.Normal || mean > Likelihood.LeastMean) && (onlyMatch < 0 || values[k].Match == onlyMatch)
            )
                (residuals[k], weights[k]) = ((mean - values[k].Value) / deviation / excess, excess / deviation);
        }
        double[][] columns =
        [
            .. Enumerable
                .Range(0, Unknowns.Length)
                .Select(axis => axis == held ? new double[values.Length] : WeightedSlope(trial, axis, weights)),
        ];
        double[] pull = Pull is null
            ? new double[columns.Length]
            : Array.ConvertAll(SlopeOf(Pull.Quantity, trial.At, trial.Pulled), slope => slope / Pull.Slack);
        var quadratic = new Quadratic(new double[columns.Length], new Matrix(columns.Length, columns.Length));
        for (int i = 0; i < columns.Length; i++)
        {
            quadratic.Gradient[i] =
                Vectors.Dot(columns[i], residuals) + (Pull is null ? 0 : pull[i] * (trial.Pulled - Pull.Target) / Pull.Slack);
            for (int j = 0; j <= i; j++)
                quadratic.Curvature[i, j] = quadratic.Curvature[j, i] = Vectors.Dot(columns[i], columns[j]) + pull[i] * pull[j];
        }
        return quadratic;
    }

    private double[]? MeansAt(double[] at)
    {
        try
        {
            return
                ValuesAt(at) is var values
                && Vectors.AreFinite(values)
                && Means(values, new() { MostWork = MostWork }) is var means
                && Vectors.AreFinite(means)
                ? means
                : null;
        }
        catch (Exception error) when (Gauge.IsFailure(error))
        {
            return null;
        }
    }

    // The step grows until the change stands out from the solver's error, and shrinks until the change is nearly linear.
    private double[] WeightedSlope(Trial trial, int axis, double[] weights)
    {
        double size = Math.Sqrt(trial.Means.Zip(weights, (mean, weight) => mean * weight * mean * weight).Sum());
        for ((double step, int tries) = (FirstStep, 1); ; tries++)
        {
            (double[] slope, double width) = Difference(trial.At, axis, step, trial.Means, MeansAt);
            for (int k = 0; k < slope.Length; k++)
                slope[k] *= weights[k];
            double change = Math.Sqrt(Vectors.Dot(slope, slope)) * width / (size + 1e-300);
            bool isFaint = change < FirstStep / 100 && width > 0,
                isCoarse = change > Math.Max(100 * FirstStep, 0.01) || width == 0;
            if (tries == 4 || (isFaint ? step >= 0.3 : !isCoarse))
                return change > 10 * Predictor.Tolerance && double.IsFinite(change) ? slope : new double[slope.Length];
            step = Math.Min(0.3, step * (width == 0 ? 0.01 : Math.Clamp(FirstStep / change, 1e-3, 1e3)));
        }
    }

    // One-sided at a bound, or where the model fails on the other side.
    private (double[] Slope, double Width) Difference(
        double[] at,
        int axis,
        double step,
        double[] here,
        Func<double[], double[]?> function
    )
    {
        (double Coordinate, double[] Values) Side(double move)
        {
            double[] moved = [.. at];
            moved[axis] = Math.Clamp(at[axis] + move, Unknowns[axis].Least, Unknowns[axis].Most);
            return moved[axis] != at[axis] && function(moved) is { } values ? (moved[axis], values) : (at[axis], here);
        }
        (double high, double[] above) = Side(step);
        (double low, double[] below) = IsRough && high > at[axis] ? (at[axis], here) : Side(-step);
        double[] slope = new double[here.Length];
        for (int k = 0; high > low && k < slope.Length; k++)
            slope[k] = (above[k] - below[k]) / (high - low);
        return (slope, high - low);
    }
}
