using System.Diagnostics;
using System.Globalization;

namespace Kermack.Bench;

internal static class Timing
{
    /// <summary>The median of seven batches of about 0.1 s, after a warm-up that lets the JIT finish. The peer is timed the same way.</summary>
    public static double Seconds(Action work)
    {
        int count = 0;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 0.6; count++)
            work();
        return Median(Enumerable.Range(0, 7).Select(_ => Once(work, 1 + count / 6)));
    }

    public static double Once(Action work, int count = 1)
    {
        long start = Stopwatch.GetTimestamp();
        for (int k = 0; k < count; k++)
            work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds / count;
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    public static void Print(FormattableString line) => Console.WriteLine(line.ToString(CultureInfo.InvariantCulture));

    /// <summary>The rows that a script prints, split at tabs.</summary>
    public static IEnumerable<string[]> Python(params string[] arguments) =>
        Run(Environment.GetEnvironmentVariable("PYTHON") ?? "python3", arguments)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split('\t'));

    /// <summary>Runs a program to its end, and returns what it printed.</summary>
    public static string Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{program} failed with exit code {process.ExitCode}.");
    }
}
