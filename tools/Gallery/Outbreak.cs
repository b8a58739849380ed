using System.Globalization;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Kermack.Gallery;

/// <summary>The synthetic counts that the tutorial fits.</summary>
internal static class Outbreak
{
    private const double Beta = 0.34,
        Seeds = 4,
        Dispersion = 30;
    private const int Weeks = 14,
        LostWeek = 5;

    public static string Table(Cases cases)
    {
        Model truth = cases.Example("sir-outbreak").With("beta", Beta).With("I0", Seeds);
        var random = new MersenneTwister(2031);
        var weekly = new SimulationOptions
        {
            At = [.. Enumerable.Range(1, Weeks).Select(week => 7.0 * week)],
            Columns = ["C - C(t - 7)"],
        };
        string Row(Sample week)
        {
            int count = Poisson.Sample(random, Gamma.Sample(random, Dispersion, Dispersion / week.Values[0]));
            return string.Create(
                CultureInfo.InvariantCulture,
                $"{new DateOnly(2031, 1, 5).AddDays((int)week.Time):O},{(week.Time == 7 * LostWeek ? "NA" : count)}\n"
            );
        }
        return string.Create(
                CultureInfo.InvariantCulture,
                $"# Synthetic data. No such outbreak took place.\n# Drawn from sir-outbreak.model with beta = {Beta} and I0 = {Seeds}; negative binomial noise with k = {Dispersion}.\nweek ending,cases\n"
            ) + string.Concat(truth.Simulate(weekly).Select(Row));
    }
}
