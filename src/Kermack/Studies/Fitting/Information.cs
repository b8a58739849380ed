using Kermack.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Matrix = Kermack.Numerics.Matrix;

namespace Kermack.Studies.Fitting;

/// <summary>The curvature of the cost in some coordinates, split into the directions that the data see and those that they do not.</summary>
internal sealed class Information
{
    private readonly int size;
    private readonly int[] axes;
    private readonly double[] norms;

    // Of the curvature scaled to a unit diagonal.
    private readonly List<(double Value, double[] Vector)> modes = [];
    private readonly double faintest;

    /// <param name="curvature">In all coordinates.</param>
    /// <param name="isFree">Which of them may move.</param>
    /// <param name="tolerance">The relative error of the model's values.</param>
    public Information(Matrix curvature, Predicate<int> isFree, double tolerance)
    {
        (size, faintest) = (curvature.Rows, Math.Pow(tolerance, 1.1));
        axes = [.. Enumerable.Range(0, size).Where(axis => isFree(axis) && curvature[axis, axis] > 0)];
        norms = Array.ConvertAll(axes, axis => Math.Sqrt(curvature[axis, axis]));
        if (axes.Length == 0)
            return;
        var split = Matrix<double>
            .Build.Dense(axes.Length, axes.Length, (i, j) => curvature[axes[i], axes[j]] / (norms[i] * norms[j]))
            .Evd(Symmetricity.Symmetric);
        modes.AddRange(axes.Select((_, k) => (split.EigenValues[k].Real, split.EigenVectors.Column(k).ToArray())));
    }

    public bool SeesAll => axes.Length == size && modes.TrueForAll(mode => mode.Value > faintest);

    /// <summary>Whether the coordinate has any effect.</summary>
    public bool Sees(int axis) => axes.Contains(axis);

    /// <summary>The groups of coordinates that can move together without any effect.</summary>
    public List<int[]> Ties()
    {
        List<double[]> blind = [.. modes.Where(mode => mode.Value <= faintest).Select(mode => mode.Vector)];
        var links = new Matrix(axes.Length, axes.Length);
        for (int i = 0; i < axes.Length; i++)
        {
            for (int j = 0; j < axes.Length; j++)
                links[i, j] = Math.Abs(blind.Sum(vector => vector[i] * vector[j])) > 1e-3 ? 1 : 0;
        }
        return
        [
            .. Graph
                .Components(links)
                .Where(group => group.Length > 1)
                .Select(group => group.Select(k => axes[k]).Order().ToArray()),
        ];
    }

    /// <summary>The share of a slope that lies in directions which the data do not see.</summary>
    public double Unseen(double[] slope)
    {
        double[] scaled = Scaled(slope);
        return Enumerable.Range(0, size).Any(axis => !Sees(axis) && Math.Abs(slope[axis]) > 1e-4 * Vectors.MaxAbs(slope))
            ? 1
            : Math.Sqrt(
                modes.Where(mode => mode.Value <= faintest).Sum(mode => Math.Pow(Vectors.Dot(mode.Vector, scaled), 2))
                    / (Vectors.Dot(scaled, scaled) + 1e-300)
            );
    }

    /// <summary>The inverse of the curvature times a vector. It is vast in the directions that the data do not see.</summary>
    public double[] Spread(double[] slope)
    {
        (double[] scaled, double[] result) = (Scaled(slope), new double[size]);
        foreach ((double value, double[] vector) in modes)
        {
            for (int k = 0; k < axes.Length; k++)
                result[axes[k]] += vector[k] / norms[k] * Vectors.Dot(vector, scaled) / Math.Max(value, faintest);
        }
        return result;
    }

    /// <summary>The step that lowers the cost most under Levenberg's damping. It leaves alone what the data do not see.</summary>
    public double[] Step(double[] gradient, double damping)
    {
        (double[] scaled, double[] move, double[] step) = (Scaled(gradient), new double[axes.Length], new double[size]);
        var system = new Matrix(axes.Length, axes.Length);
        foreach ((double value, double[] vector) in modes)
        {
            Vectors.AddScaled(move, value > faintest ? -Vectors.Dot(vector, scaled) : 0, vector);
            for (int k = 0; k < axes.Length; k++)
                Vectors.AddScaled(system.Row(k), (value > faintest ? value : 1) * vector[k], vector);
        }
        for (int k = 0; k < axes.Length; k++)
            system[k, k] += damping / (norms[k] * norms[k]);
        if (axes.Length > 0)
            new LuDecomposition(system).Solve(move);
        for (int k = 0; k < axes.Length; k++)
            step[axes[k]] = double.IsFinite(move[k]) ? move[k] / norms[k] : 0;
        return step;
    }

    private double[] Scaled(double[] slope) => [.. axes.Select((axis, k) => slope[axis] / norms[k])];
}
