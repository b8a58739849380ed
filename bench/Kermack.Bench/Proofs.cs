namespace Kermack.Bench;

internal static class Proofs
{
    private const int Rounds = 21;

    /// <summary>The runs take turns, so that a slow spell of the machine hits them alike. JSON has the functional written out.</summary>
    public static void OfSmallModels(string built)
    {
        string tool = Path.Combine(built, "precompiled/kermack");
        Console.WriteLine(
            "| `analyze --json`, whole process | without the proof | with it | the proof's share |\n|---|---|---|---|"
        );
        foreach (
            string example in (string[])
                ["sir", "sirs-delay", "sirs-distributed", "sir-distributed", "seir-groups", "host-vector", "lotka-volterra"]
        )
        {
            string[] analyze = ["analyze", $"examples/{example}.model", "--json"];
            (double Without, double With)[] rounds =
            [
                .. Enumerable
                    .Range(0, Rounds)
                    .Select(_ =>
                        (
                            Timing.Once(() => Timing.Run(tool, [.. analyze, "--no-proof"])),
                            Timing.Once(() => Timing.Run(tool, analyze))
                        )
                    ),
            ];
            (double without, double with) = (
                Timing.Median(rounds.Select(round => round.Without)),
                Timing.Median(rounds.Select(round => round.With))
            );
            Timing.Print($"| {example} | {1e3 * without:0} ms | {1e3 * with:0} ms | {with / without - 1:0.00} |");
        }
        Console.WriteLine();
    }

    public static void OfGroups(string built, string folder)
    {
        string model = Path.Combine(built, "seir-85.model"),
            certificate = Path.Combine(built, "seir-85.json");
        File.WriteAllText(model, File.ReadAllText("bench/seir-85.model").Replace("file(\"", $"file(\"{folder}/"));
        Console.WriteLine("| 85 groups, whole process | time | peak memory |\n|---|---|---|");
        foreach ((string name, string q) in new[] { ("endemic", "0.05"), ("disease-free", "0.005") })
        {
            (double seconds, double megabytes) = Scaling.Measure(
                built,
                "prove",
                model,
                "--set",
                $"q={q}",
                "--certificate",
                certificate
            );
            Timing.Print($"| `prove`, {name}, with the analysis and the check | {seconds:0.0} s | {megabytes:0} MB |");
            (seconds, megabytes) = Scaling.Measure(built, "verify", model, certificate, "--set", $"q={q}");
            Timing.Print($"| `verify`, {name} | {seconds:0.0} s | {megabytes:0} MB |");
        }
        Console.WriteLine();
    }

    /// <summary>sirs-distributed on a logarithmic grid, with R0 from 1.1 to 100 and waning from 0.001 to 1.</summary>
    public static void BetweenTheCriteria()
    {
        const int Side = 25;
        Model model = Model.Load("examples/sirs-distributed.model");
        int published = 0,
            proved = 0;
        Console.WriteLine("```text");
        for (int row = Side - 1; row >= 0; row--)
        {
            double beta = 0.32 * 1.1 * Math.Pow(100 / 1.1, row / (Side - 1.0));
            string marks = "";
            for (int column = 0; column < Side; column++)
            {
                ProofResult result = model.With("beta", beta).With("delta", Math.Pow(10, 3.0 * column / (Side - 1) - 3)).Prove();
                bool isProved = result.GlobalStability.Verdict == Verdict.Proved,
                    isPublished = result.Criteria.Any(criterion => criterion.Holds);
                (published, proved) = (published + (isPublished ? 1 : 0), proved + (isProved ? 1 : 0));
                marks += isProved ? (isPublished ? " o" : " +") : (isPublished ? " !" : " .");
            }
            Timing.Print($"R0 = {beta / 0.32,5:0.0} {marks}");
        }
        Timing.Print($"```\n\nOf {Side * Side} points, a published criterion holds at {published}, and {proved} are proved.\n");
    }
}
