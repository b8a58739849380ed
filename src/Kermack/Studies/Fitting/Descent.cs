using Kermack.Numerics;

namespace Kermack.Studies.Fitting;

/// <summary>Where a descent ended, and why that is no minimum; null if it is one.</summary>
internal sealed record Landing(Trial Trial, string? Trouble)
{
    /// <summary>The cost around it, if the descent has that already.</summary>
    public Quadratic? Local { get; init; }
}

/// <summary>Lowers the cost by Fisher's scoring, within a trust region and the bounds.</summary>
/// <param name="objective">The cost.</param>
/// <param name="enough">A gain below this is not worth another step.</param>
/// <param name="held">A coordinate that stays as it is, or -1.</param>
internal sealed class Descent(Objective objective, double enough, int held = -1)
{
    private const int MostSteps = 200;
    private const double WidestRegion = 2,
        Negligible = 1e-4;
    private double radius = 1;

    /// <summary>Takes rough steps for as long as they gain much.</summary>
    public Landing FromAfar(Trial trial)
    {
        Objective rough = objective with { IsRough = true };
        for (double gain = double.PositiveInfinity, steps = 0; gain > 5 && steps < MostSteps; steps++)
        {
            Quadratic local = rough.Around(trial);
            Information? information = IsFinite(local) ? Movable(trial, local) : null;
            Trial next = (
                information?.Step(local.Gradient, 0) is { } full && Gain(local, full) > 1
                    ? Improve(trial, local, information!, full)
                    : null
            ) ?? trial;
            (gain, trial) = (trial.Cost - next.Cost, next);
        }
        radius = Math.Max(radius, 0.1);
        return From(trial);
    }

    public Landing From(Trial trial)
    {
        for (int steps = 0, idle = 0; steps < MostSteps; steps++)
        {
            Quadratic local = objective.Around(trial, held);
            if (!IsFinite(local))
                return new Landing(trial, "the model's values are too large there");
            Information information = Movable(trial, local);
            double[] full = information.Step(local.Gradient, 0);
            double promise = Gain(local, full);
            if (promise < enough || Vectors.MaxAbs(full) < objective.Predictor.Tolerance)
                return new Landing(trial, null) { Local = local };

            Trial? next = Improve(trial, local, information, full);
            if (next is null && promise < Math.Max(Negligible, enough))
                return new Landing(trial, null);

            // Along a valley that flattens out toward 0 or infinity, there is always a little more to gain.
            idle = trial.Cost - next?.Cost < Math.Max(enough, Negligible / 100) ? idle + 1 : 0;
            if ((next is null || idle >= 8) && (next = Poll(trial, out bool isAtEdge)) is null)
                return new Landing(trial, isAtEdge ? "the model cannot be solved just beyond these values" : null);
            trial = next;
        }
        return new Landing(trial, $"the likelihood was still rising after {MostSteps} steps");
    }

    private static bool IsFinite(Quadratic local) => Vectors.AreFinite(local.Curvature.Values) && Vectors.AreFinite(local.Gradient);

    private static double Gain(Quadratic local, double[] step) =>
        -step.Select((move, axis) => move * (local.Gradient[axis] + Vectors.Dot(local.Curvature.Row(axis), step) / 2)).Sum();

    // A coordinate at a bound stays there if the slope or the step would take it out.
    private Information Movable(Trial trial, Quadratic local)
    {
        bool Leaves(int axis, double move) =>
            move < 0
                ? trial.At[axis] <= objective.Unknowns[axis].Least
                : move > 0 && trial.At[axis] >= objective.Unknowns[axis].Most;
        HashSet<int> still = [held, .. Enumerable.Range(0, trial.At.Length).Where(axis => Leaves(axis, -local.Gradient[axis]))];
        for (; ; )
        {
            var information = new Information(local.Curvature, axis => !still.Contains(axis), objective.Predictor.Tolerance);
            double[] step = information.Step(local.Gradient, 0);
            if (Enumerable.Range(0, step.Length).FirstOrDefault(axis => Leaves(axis, step[axis]), -1) is not (>= 0 and var leaving))
                return information;
            still.Add(leaving);
        }
    }

    private Trial? Improve(Trial trial, Quadratic local, Information information, double[] full)
    {
        Trial? Along(double[] step, double share) =>
            objective.Try(objective.Clamped(trial.At.Zip(step, (from, move) => from + share * move)));
        for (int tries = 0; tries < 12 && radius > objective.Predictor.Tolerance; tries++)
        {
            double[] step = full;
            for (
                double damping = 1e-6 * Gain(local, full) / Vectors.Dot(full, full) + 1e-300;
                Vectors.MaxAbs(step) > radius;
                damping *= 3
            )
                step = information.Step(local.Gradient, damping);
            Trial? next = Along(step, 1);
            double[] taken = next is null ? step : [.. next.At.Zip(trial.At, (to, from) => to - from)];
            double gain = trial.Cost - (next?.Cost ?? double.PositiveInfinity),
                agreement = gain / Gain(local, taken);
            radius =
                gain > 0 && agreement > 0.1
                    ? Math.Min(WidestRegion, Math.Max(radius, agreement > 0.6 ? 2.5 * Vectors.MaxAbs(step) : 0))
                    : Vectors.MaxAbs(step) / 4;
            if (gain > 0)
            {
                // Large residuals bend the cost otherwise than expected; the parabola through what was seen corrects the length.
                return
                    step == full
                    && Math.Abs(agreement - 1) > 0.2
                    && Along(step, 1 / Math.Clamp(2 - agreement, 0.25, 2)) is { } corrected
                    && corrected.Cost < next!.Cost
                    ? corrected
                    : next;
            }
            if (Gain(local, step) < Math.Max(enough, 1e-7))
                break;
        }
        return null;
    }

    // At a corner of the cost the slopes mislead, so each coordinate is tried by itself.
    private Trial? Poll(Trial trial, out bool isAtEdge)
    {
        isAtEdge = false;
        for (double step = 0.1; step > 100 * objective.Predictor.Tolerance && step > 2e-6; step /= 10)
        {
            List<Trial?> around =
            [
                .. Enumerable
                    .Range(0, 2 * trial.At.Length)
                    .Where(k => k / 2 != held)
                    .Select(k =>
                        objective.Try(
                            objective.Clamped(
                                trial.At.Select(
                                    (from, axis) =>
                                        from
                                        + (
                                            axis != k / 2 ? 0
                                            : k % 2 == 0 ? step
                                            : -step
                                        )
                                )
                            )
                        )
                    ),
            ];
            (isAtEdge, radius) = (around.Contains(null), step);
            if (around.OfType<Trial>().MinBy(own => own.Cost) is { } best && best.Cost < trial.Cost - Math.Max(enough, Negligible))
                return best;
        }
        return null;
    }
}
