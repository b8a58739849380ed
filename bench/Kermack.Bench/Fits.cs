using System.Globalization;
using MathNet.Numerics.Distributions;

namespace Kermack.Bench;

/// <summary>The speed of fits and of reading, and how often the intervals hold the truth.</summary>
internal sealed class Fits(string built)
{
    private const double Beta = 0.45,
        Gamma = 0.15;
    private readonly Model model = Model.Load("examples/sir.model");
    private readonly string table = Path.Combine(built, "data.csv");

    public void BesideSciPy()
    {
        var random = new Random(1);
        Write(Truth(1), mean => mean + Normal.Sample(random, 0, 30));
        List<(string Setting, double Beta, double Gamma, double Seconds)> peers =
        [
            .. from line in Timing.Python("bench/peers/least_squares.py", table)
            let numbers = Array.ConvertAll(line[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture))
            select (
                $"{line[0]}, rtol {numbers[0].ToString("0e0", CultureInfo.InvariantCulture)}",
                numbers[1],
                numbers[2],
                numbers[3]
            ),
        ];
        var reference = peers.Find(peer => peer.Setting == "DOP853, rtol 1e-13");
        double Error(double beta, double gamma) =>
            Math.Max(Math.Abs(beta / reference.Beta - 1), Math.Abs(gamma / reference.Gamma - 1));

        // Without infected classes there is no R0 to work out, as there is none for the peer.
        Model plain = Model.Parse(File.ReadAllText("examples/sir.model").Replace("infected I", ""));
        FitOptions search = Options(Noise.Normal, intervals: false);
        FitResult fit = plain.Fit(table, search);

        // A fit runs through much code, which the JIT needs some seconds to optimise.
        Timing.Once(() => plain.Fit(table, search), 2000);
        double error = Error(fit.Estimates["beta"].Value, fit.Estimates["gamma"].Value),
            seconds = Timing.Seconds(() => plain.Fit(table, search));
        Timing.Print(
            $"| Two parameters, 60 rows | error | time | ratio |\n|---|---|---|---|\n| Kermack | {error:0.0e0} | {1e3 * seconds:0.00} ms | |"
        );
        foreach (double allowed in (double[])[error, 1e-5])
        {
            var peer = peers.Where(own => Error(own.Beta, own.Gamma) <= allowed).MinBy(own => own.Seconds);
            Timing.Print(
                $"| SciPy, {peer.Setting} | {Error(peer.Beta, peer.Gamma):0.0e0} | {1e3 * peer.Seconds:0.0} ms | {peer.Seconds / seconds:0.0} |"
            );
        }
        Timing.Print(
            $"\nWith a model that is not yet compiled: {1e3 * Timing.Seconds(() => plain.With("N", 10000).Fit(table, search)):0.0} ms."
        );
        Timing.Print(
            $"The whole tool, with eight starts and all intervals: {Scaling.Measure(built, "fit", "examples/sir.model", "--data", table, "--match", "I=I", "--free", "beta,gamma").Seconds:0.00} s.\n"
        );
    }

    public void Reading()
    {
        Console.WriteLine("| `table`, whole process, rows | time | for each row | peak memory |\n|---|---|---|---|");
        foreach (int rows in (int[])[250_000, 500_000, 1_000_000, 2_000_000])
        {
            File.WriteAllLines(
                table,
                Enumerable
                    .Range(1, rows - 1)
                    .Select(k =>
                        string.Create(
                            CultureInfo.InvariantCulture,
                            $"{new DateOnly(1900, 1, 1).AddDays(k / 50):O};region {k % 50};{k % 977};{k % 89},5"
                        )
                    )
                    .Prepend("date;region;cases;rate")
            );
            (double seconds, double megabytes) = Scaling.Measure(built, "table", table);
            Timing.Print($"| {rows:N0} | {seconds:0.0} s | {1e6 * seconds / rows:0.0} µs | {megabytes:0} MB |");
        }
        Console.WriteLine();
    }

    public void Coverage()
    {
        const int Studies = 1000;
        Sample[] truth = Truth(3);
        var random = new Random(2);
        Console.WriteLine($"| Noise, {truth.Length} rows | beta | gamma | R0 | not converged |\n|---|---|---|---|---|");
        foreach (Noise noise in Enum.GetValues<Noise>())
        {
            double Drawn(double mean) =>
                noise == Noise.Normal
                    ? Normal.Sample(random, mean, 30)
                    : Poisson.Sample(
                        random,
                        noise == Noise.Poisson ? mean : MathNet.Numerics.Distributions.Gamma.Sample(random, 10, 10 / mean)
                    );
            List<FitResult> fits = [];
            while (fits.Count < Studies)
            {
                Write(truth, Drawn);
                fits.Add(model.Fit(table, Options(noise, intervals: true)));
            }
            double Share(Func<FitResult, FittedValue?> of, double value) =>
                100.0 * fits.Count(fit => of(fit)?.Low <= value && value <= of(fit)!.High) / Studies;
            Timing.Print(
                $"| {noise} | {Share(fit => fit.Estimates["beta"], Beta):0.0}% | {Share(fit => fit.Estimates["gamma"], Gamma):0.0}% | {Share(fit => fit.R0, Beta / Gamma):0.0}% | {fits.Count(fit => !fit.HasConverged)} |"
            );
        }
        Console.WriteLine();
    }

    private static FitOptions Options(Noise noise, bool intervals) =>
        new()
        {
            Match = ["I=I"],
            Free = ["beta", "gamma"],
            Starts = 1,
            Noise = noise,
            Intervals = intervals,
        };

    private Sample[] Truth(double every) =>
        [
            .. model
                .With("beta", Beta)
                .With("gamma", Gamma)
                .Simulate(
                    new()
                    {
                        To = 60,
                        Every = every,
                        RelativeTolerance = 1e-12,
                    }
                )
                .Skip(1),
        ];

    private void Write(Sample[] truth, Func<double, double> noise) =>
        File.WriteAllLines(
            table,
            truth.Select(row => string.Create(CultureInfo.InvariantCulture, $"{row.Time},{noise(row["I"])}")).Prepend("t,I")
        );
}
