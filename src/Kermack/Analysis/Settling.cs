using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>Moves a point to a nearby equilibrium by least squares, which also works where equilibria are not isolated.</summary>
internal static class Settling
{
    private const int MostIterations = 60;

    /// <summary>Whether equilibria come arbitrarily close to this one: nudged by two amounts, it settles about as far off as it was nudged.</summary>
    public static bool IsInContinuum(SteadyProblem problem, double[] x)
    {
        double[] typical = FaceSearch.Typical(Vectors.MaxAbs(x) > 0 ? x : problem.Steady.Model.StartValues);
        var random = new Random(1932);
        bool SettlesAside(double nudge)
        {
            double[] nudged = [.. x];
            foreach (int state in problem.States)
                nudged[state] += nudge * typical[state] * random.NextDouble();
            return From(problem, nudged, typical) is { } settled
                && problem.States.Max(state => Math.Abs(settled[state] - x[state]) / typical[state]) / nudge is > 0.02 and < 5;
        }
        return problem.States.Length > 0
            && Array.TrueForAll([1e-2, 1e-3], nudge => Enumerable.Range(0, 4).Any(_ => SettlesAside(nudge)));
    }

    /// <summary>Gauss-Newton steps of least length, with the states kept non-negative. Null if they reach no equilibrium.</summary>
    public static double[]? From(SteadyProblem problem, double[] start, double[] typical)
    {
        double[] x = [.. start];
        int[] states = problem.States;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            problem.Steady.Cancellation.ThrowIfCancellationRequested();
            double[] step = Step(problem, x, typical);
            if (!Vectors.AreFinite(step))
                break;
            double moved = 0;
            for (int k = 0; k < states.Length; k++)
            {
                double value = Math.Max(0, x[states[k]] - step[k] * typical[states[k]]);
                (moved, x[states[k]]) = (Math.Max(moved, Math.Abs(value - x[states[k]]) / (typical[states[k]] + value)), value);
            }
            if (moved < 1e-14)
                break;
        }
        foreach (int state in states)
            x[state] = x[state] < 1e-12 * typical[state] ? 0 : x[state];
        return problem.IsSolvedBy(x) ? x : null;
    }

    private static double[] Step(SteadyProblem problem, double[] x, double[] typical)
    {
        int[] states = problem.States;
        double[] outputs = problem.Balance.Field.At(x),
            row = new double[states.Length],
            gradient = new double[states.Length];
        Matrix slopes = problem.Balance.Field.Slopes(x, states),
            normal = new(states.Length, states.Length);
        for (int i = 0; i < states.Length + problem.Totals.Count; i++)
        {
            Total? total = i < states.Length ? null : problem.Totals[i - states.Length];
            double Residual(ReadOnlySpan<double> values, double value) =>
                total is null ? values[states[i]] : problem.Balance.Excess(total.Weights, value, values);
            for (int k = 0; k < states.Length; k++)
                row[k] = Residual(slopes.Row(k), 0) * typical[states[k]];
            double size = Vectors.MaxAbs(row);
            if (size == 0)
                continue;
            Vectors.Scale(row, 1 / size);
            Vectors.AddScaled(gradient, Residual(outputs, total?.Value ?? 0) / size, row);
            for (int k = 0; k < states.Length; k++)
            {
                if (row[k] != 0)
                    Vectors.AddScaled(normal.Row(k), row[k], row);
            }
        }
        for (int k = 0; k < states.Length; k++)
            normal[k, k] += 1e-12;
        new LuDecomposition(normal).Solve(gradient);
        return gradient;
    }
}
