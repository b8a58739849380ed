using System.Globalization;

namespace Kermack.Bench;

internal static class Scaling
{
    /// <summary>An oscillating delay model, whose steps never grow, run for longer and longer.</summary>
    public static void WithLength(string built)
    {
        const string File = "examples/lotka-volterra.model";
        Model model = Model.Load(File).With("tau", 2);
        Console.WriteLine("| lotka-volterra, tau = 2, to | warm solve | bytes allocated | peak memory of the tool, a row per unit of time |\n|---|---|---|---|");
        foreach (double end in new[] { 1e4, 1e5, 1e6 })
        {
            void Solve() => _ = model.Simulate(new SimulationOptions { At = [end] }).Count();
            double seconds = Timing.Seconds(Solve);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Solve();
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

            string report = Path.Combine(built, "memory.txt");
            Timing.Run("/usr/bin/time", "-f", "%M", "-o", report, Path.Combine(built, "precompiled/kermack"), "simulate", File, "--set", "tau=2", "--to", end.ToString(CultureInfo.InvariantCulture), "--every", "1");
            double megabytes = double.Parse(System.IO.File.ReadAllText(report), CultureInfo.InvariantCulture) / 1024;
            Console.WriteLine(string.Create(CultureInfo.InvariantCulture, $"| {end:N0} | {1e3 * seconds:N0} ms | {allocated:N0} | {megabytes:0} MB |"));
        }
    }
}
