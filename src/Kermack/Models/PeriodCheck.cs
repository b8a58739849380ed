using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Models;

/// <summary>The period that a model declares, and where.</summary>
internal sealed record Period(double Length, Place Place);

/// <summary>Confirms a period by evaluating the equations whole periods apart: at uneven times, and on both sides of each switch.</summary>
internal static class PeriodCheck
{
    private const int Samples = 240,
        MostTurns = 3000,
        MostSwitches = 400;

    /// <exception cref="ModelException">The rates do not repeat.</exception>
    public static void Require(CheckedModel model)
    {
        if (model.Period is not (double period, Place place))
            return;
        if (model.Step is { } step && !(step.Count(period) >= 1))
            throw place.Error(
                $"the period {Phrases.Number(period)} is no multiple of the map's step, {Phrases.Number(step.Length)}"
            );

        Formula[] equations = Array.FindAll(Simplifier.Simplify(model.Equations), equation => equation.Value.Has(Traits.Time));
        double start = model.StartTime,
            turns = Math.Max(30, Math.Ceiling(((model.EndTime ?? start) - start) / period));
        SeriesReads.Require(equations, start, start + turns * period);
        var random = new Random(365);
        IEnumerable<double> uneven = Enumerable
            .Range(0, Samples)
            .Select(k =>
                start
                + period
                    * (
                        random.NextDouble()
                        + (
                            k < Samples / 3
                                ? 1
                                : Math.Floor(
                                    k % 2 == 0 ? 1 + turns * random.NextDouble() : Math.Pow(MostTurns, random.NextDouble())
                                )
                        )
                    )
            );
        IEnumerable<double> switches = Threshold
            .Crossings(Threshold.InTime(equations), start, start + turns * period, MostSwitches)
            .SelectMany(time => new[] { time - 1e-6 * period, time + 1e-6 * period, time + 1.000001 * period });
        foreach (double time in uneven.Concat(switches).Where(time => time >= start + period))
        {
            double earlier = start + (time - start) % period,
                later = time;
            if (model.Step is not null && new StepGrid(start, model.Step.Length) is var grid)
                (earlier, later) = (grid[grid.Nearest(time) % grid.Nearest(start + period)], grid[grid.Nearest(time)]);
            foreach (Formula equation in equations)
            {
                // A switch that falls on a step may be rounded to either side.
                int seed = random.Next();
                double[] nudges = model.Step is { Length: var length } ? [0, 1e-10 * length, -1e-10 * length] : [0];
                if (Array.TrueForAll(nudges, nudge => Differs(equation, earlier + nudge, later, period, new Random(seed))))
                    throw place.Error(
                        $"the rates do not have the period {Phrases.Number(period, 9)}: the equation of '{equation.Target.Name}' differs between t = {Phrases.Number(earlier)} and t = {Phrases.Number(later)}",
                        "Give the time after which all rates repeat. Without 'period' the model can still be simulated."
                    );
            }
        }
    }

    private static bool Differs(Formula equation, double earlier, double later, double period, Random random)
    {
        int[] subscripts = Array.ConvertAll(equation.Indices, index => index.Range.First + random.Next(index.Range.Count));
        double[] Terms(double time)
        {
            var interpreter = new Interpreter
            {
                Time = time,
                States = (state, when) => 0.4 + 0.2 * Math.Sin(state + 1) + 0.1 * Math.Cos((time - when) / period),
            };
            foreach ((Variable index, int value) in equation.Indices.Zip(subscripts))
                interpreter.Bind(index, value);
            return [.. equation.Value.Summands().Select(interpreter.Evaluate)];
        }
        (double[] first, double[] second) = (Terms(earlier), Terms(later));
        return Math.Abs(first.Sum() - second.Sum()) > 1e-9 * (first.Sum(Math.Abs) + second.Sum(Math.Abs))
            && Math.Abs(first.Sum() - second.Sum()) > 1e-9 * Terms(earlier + 0.1 * period).Sum(Math.Abs);
    }
}
