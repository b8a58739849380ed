using System.Globalization;

namespace Kermack.Bench;

/// <summary>Warm solves beside deSolve's, compared at equal achieved error: the largest relative error of any state in any row.</summary>
internal static class AgainstDeSolve
{
    public static void SmallModel(string library) =>
        Compare(
            "sirs-delay, tau = 5, to t = 100; deSolve with a C right-hand side",
            Model.Load("examples/sirs-delay.model").With("tau", 5),
            100,
            100,
            ["sirs", library]
        );

    public static void Groups(string folder)
    {
        string text = File.ReadAllText("bench/seir-85.model").Replace("file(\"", $"file(\"{folder}/");
        Compare("85-group delayed SEIR, daily for a year; deSolve with vectorised R", Model.Parse(text), 365, 1, ["seir", folder]);
    }

    private static void Compare(string title, Model model, double end, double every, string[] peerArguments)
    {
        Trajectory Solve(double tolerance) =>
            model.Simulate(
                new SimulationOptions
                {
                    To = end,
                    Every = every,
                    RelativeTolerance = tolerance,
                }
            );
        double[] Values(double tolerance) => [.. Solve(tolerance).Skip(1).SelectMany(row => row.Values)];
        double[] reference = Values(1e-14);
        double Error(IEnumerable<double> values) => values.Zip(reference, (value, exact) => Math.Abs(value / exact - 1)).Max();

        List<Run> peers = [];
        foreach (
            string line in Timing
                .Run("Rscript", ["bench/peers/desolve.R", .. peerArguments, "1e-7", "1e-8", "1e-9", "1e-10"])
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
        )
        {
            string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            double[] numbers = [.. words.Skip(1).Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
            peers.Add(new Run(words[0], numbers[0], numbers[1], Error(numbers[2..])));
        }

        Console.WriteLine(
            $"{title}\n\n| deSolve | rtol | error | time | Kermack rtol | error | time | ratio |\n|---|---|---|---|---|---|---|---|"
        );

        // Only the settings that no other beats on both time and error.
        foreach (
            Run peer in peers
                .Where(run => !peers.Exists(other => other.Seconds < run.Seconds && other.Error <= run.Error))
                .OrderBy(run => run.Seconds)
        )
        {
            // The loosest tolerance from which on ours is at least as exact, so that a lucky error does not count.
            double tolerance = 1e-13;
            while (tolerance < 1e-5 && Error(Values(2 * tolerance)) <= peer.Error)
                tolerance *= 2;
            double seconds = Timing.Seconds(() => _ = Solve(tolerance).Count());
            Console.WriteLine(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"| {peer.Method} | {peer.Tolerance:0e0} | {peer.Error:0.0e0} | {1e6 * peer.Seconds:N0} µs | {tolerance:0e0} | {Error(Values(tolerance)):0.0e0} | {1e6 * seconds:N1} µs | {peer.Seconds / seconds:0.0} |"
                )
            );
        }
        Console.WriteLine(
            string.Create(
                CultureInfo.InvariantCulture,
                $"\nAt the default rtol of 1e-8: {1e6 * Timing.Seconds(() => _ = Solve(1e-8).Count()):N1} µs, error {Error(Values(1e-8)):0.0e0}.\n"
            )
        );
    }

    private sealed record Run(string Method, double Tolerance, double Seconds, double Error);
}
