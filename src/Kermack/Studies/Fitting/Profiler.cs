using Kermack.Numerics;

namespace Kermack.Studies.Fitting;

internal enum EndKind
{
    /// <summary>The profile crosses the threshold.</summary>
    Crossing,

    /// <summary>The bounds end it first.</summary>
    Bound,

    /// <summary>It stays below the threshold as far as it was followed.</summary>
    Open,

    /// <summary>The model or the search fails first.</summary>
    Lost,
}

/// <summary>One end of an interval.</summary>
/// <param name="Kind">What ends it.</param>
/// <param name="Coordinate">Of the parameter or the quantity.</param>
/// <param name="Last">The fit there, or the last that was seen.</param>
/// <param name="Best">The best fit on the way.</param>
internal sealed record End(EndKind Kind, double Coordinate, Trial Last, Trial Best);

/// <summary>Follows the profile likelihood of a parameter or a quantity to one side, until it has fallen by a threshold.</summary>
internal sealed class Profiler
{
    // About a thousandfold, and a threefold.
    private const double Reach = 7,
        LongestStride = 1.1;
    private const int MostPoints = 70;
    private readonly Objective objective;
    private readonly Trial optimum;
    private readonly Quantity? quantity;
    private readonly int axis;
    private readonly double origin,
        deviation;

    // How all coordinates move with the profiled one, to first order.
    private readonly double[] tangent;
    private Trial best;

    /// <param name="objective">The cost.</param>
    /// <param name="optimum">Its minimum.</param>
    /// <param name="information">Its curvature there.</param>
    /// <param name="axis">The parameter, or -1 for the quantity.</param>
    /// <param name="quantity">Null for a parameter.</param>
    public Profiler(Objective objective, Trial optimum, Information information, int axis, Quantity? quantity = null)
    {
        (this.objective, this.optimum, this.axis, this.quantity, best) = (objective, optimum, axis, quantity, optimum);
        origin = quantity is null ? optimum.At[axis] : objective.CoordinateOf(quantity, optimum.At);
        double[] slope = quantity is null
            ? [.. optimum.At.Select((_, k) => k == axis ? 1.0 : 0)]
            : objective.SlopeOf(quantity, optimum.At, origin);
        tangent = information.Spread(slope);
        double variance = Vectors.Dot(slope, tangent);
        Vectors.Scale(tangent, variance > 0 ? 1 / variance : 0);
        deviation = variance > 0 ? Math.Min(Math.Sqrt(variance), 0.3) : 0.3;
    }

    /// <param name="side">1 or -1.</param>
    /// <param name="thresholds">The rise of the cost at the end.</param>
    /// <param name="accuracy">Of the end, as a share of its distance.</param>
    public End Follow(int side, Thresholds thresholds, double accuracy)
    {
        // The root of the rise is nearly linear in the distance.
        double goal = Math.Sqrt(thresholds.Along(tangent)),
            bound = quantity is not null
                ? double.PositiveInfinity
                : side * ((side > 0 ? objective.Unknowns[axis].Most : objective.Unknowns[axis].Least) - origin),
            furthest = double.IsFinite(bound) ? bound : Math.Max(Math.Abs(origin), Scale.Usual) + Reach - side * origin,
            stride = Math.Sqrt(2) * goal * deviation;
        var inside = new Station(0, 0, 0, optimum);
        Station? before = null,
            outside = null;
        End Ended(EndKind kind, double distance, Trial last) => new(kind, origin + side * distance, last, best);
        for (int points = 0, stalls = 0; points < MostPoints && best.Score.Cost > optimum.Score.Cost - Fitter.Better; points++)
        {
            if (inside.Aim >= furthest || stalls >= 3)
                return Ended(double.IsFinite(bound) || stalls >= 3 ? EndKind.Bound : EndKind.Open, inside.Distance, inside.Trial);
            double aim = outside is null
                ? Math.Min(inside.Aim + stride, furthest)
                : double.Lerp(inside.Aim, outside.Aim, Math.Clamp((goal - inside.Root) / (outside.Root - inside.Root), 0.1, 0.9));

            // A cliff may be the search losing the valley, so it is tried again from close by.
            bool isCliff = outside is not null && outside.Aim - inside.Aim < accuracy * outside.Aim;
            if (Visit(side, isCliff ? outside!.Aim : aim, inside, before) is not { } next)
            {
                if ((stride = (aim - inside.Aim) / 4) < accuracy * (inside.Aim + deviation))
                    break;
                outside = null;
                continue;
            }
            if (
                Math.Abs(next.Root - goal) < 10 * accuracy * goal
                && next.Root > inside.Root
                && (
                    Math.Abs(next.Root - goal) < accuracy * goal
                    || next.Distance - inside.Distance < 0.1 * next.Distance
                    || inside.Aim == 0
                )
            )
                return Ended(
                    EndKind.Crossing,
                    Math.Min(bound, double.Lerp(inside.Distance, next.Distance, (goal - inside.Root) / (next.Root - inside.Root))),
                    next.Trial
                );
            if (next.Root > goal && isCliff)
                return Ended(EndKind.Crossing, inside.Distance, inside.Trial);
            if (next.Root > goal)
            {
                outside = next;
                continue;
            }
            double taken = next.Aim - inside.Aim;
            stalls = outside is null && next.Distance - inside.Distance < 1e-3 * taken ? stalls + 1 : 0;
            stride = Math.Min(
                Math.Min(LongestStride, 4 * Math.Max(taken, next.Aim / 8)),
                next.Root > inside.Root ? taken * (goal - next.Root) / (next.Root - inside.Root) : LongestStride
            );
            (before, inside, outside) = (inside, next, isCliff ? null : outside);
        }
        return Ended(EndKind.Lost, inside.Distance, inside.Trial);
    }

    private Station? Visit(int side, double aim, Station inside, Station? before)
    {
        Objective pulled = quantity is null
            ? objective
            : objective with
            {
                Pull = new Pull(quantity, origin + side * aim, deviation / 20),
            };
        Trial? Guess(IEnumerable<double> at) =>
            pulled.Try(objective.Clamped(at.Select((coordinate, k) => k == axis ? origin + side * aim : coordinate)));
        if (Guesses(side, aim, inside, before).Select(Guess).OfType<Trial>().MinBy(trial => trial.Cost) is not { } start)
            return null;
        (Trial trial, string? trouble) = new Descent(pulled, 1e-6, axis).From(start);
        best = trial.Score.Cost < best.Score.Cost ? trial : best;
        double root = Math.Sqrt(Math.Max(0, trial.Score.Cost - optimum.Score.Cost));

        // An unfinished descent gives only an upper bound, which may show that a point is inside, but not that it is outside.
        return trouble is not null && root > inside.Root + 0.1
            ? null
            : new Station(aim, quantity is null ? aim : side * (trial.Pulled - origin), root, trial);
    }

    // A valley may be straight in the coordinates, as for a product, or in the values, as for a difference.
    private IEnumerable<IEnumerable<double>> Guesses(int side, double aim, Station inside, Station? before)
    {
        double[] at = inside.Trial.At,
            back = before?.Trial.At ?? [.. at.Zip(tangent, (from, slope) => from - side * 1e-6 * slope)];
        double behind = before?.Aim ?? inside.Aim - 1e-6;
        double Along(double distance) => Math.Sinh(origin + side * distance);
        double share = (aim - inside.Aim) / (inside.Aim - behind),
            shareInValue = (Along(aim) - Along(inside.Aim)) / (Along(inside.Aim) - Along(behind));
        yield return at.Zip(back, (now, earlier) => now + Math.Clamp(share * (now - earlier), -5, 5));
        if (aim - inside.Aim < 0.02)
            yield break;
        yield return at.Zip(back, (now, earlier) =>
            Math.Asinh(Math.Sinh(now) + shareInValue * (Math.Sinh(now) - Math.Sinh(earlier)))
        );
        yield return at;
    }

    /// <summary>A point of the profile: the distance aimed at, that reached, and the root of the cost's rise.</summary>
    private sealed record Station(double Aim, double Distance, double Root, Trial Trial);
}
