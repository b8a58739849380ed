using System.Diagnostics;
using System.Globalization;

namespace Kermack.Tests.Cli;

/// <summary>What only a real process shows. The run would take hours, so it ends only if the tool stops it.</summary>
public class ProcessTests
{
    private static readonly string[] EndlessRun =
    [
        "simulate",
        Example("lotka-volterra"),
        "--set",
        "tau=2",
        "--to",
        "1e7",
        "--every",
        "0.01",
    ];

    [Fact]
    public async Task AClosedPipeEndsTheRunQuietly()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows' console stream hides a closed pipe.");
        using Process tool = Start(EndlessRun);
        Assert.Equal("t,x1,x2", await tool.StandardOutput.ReadLineAsync(TestContext.Current.CancellationToken));
        tool.StandardOutput.Close();
        Assert.Equal((0, ""), await Outcome(tool));
    }

    // A shell that runs tests in the background has them ignore SIGINT, so SIGTERM, which is handled alike, stands in for Ctrl-C.
    [Fact]
    public async Task ASignalLeavesTheOldFileAndNothingElse()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "There is no kill command.");
        using var folder = new TemporaryFolder();
        using Process tool = Start([.. EndlessRun, "--out", folder.Write("out.csv", "old")]);
        while (folder.Files.Length < 2 && !tool.HasExited)
            await Task.Delay(20, TestContext.Current.CancellationToken);
        using Process signal = Process.Start("sh", ["-c", "kill -TERM $0", tool.Id.ToString(CultureInfo.InvariantCulture)]);
        Assert.Equal((143, ""), await Outcome(tool));
        Assert.Equal(("old", "out.csv"), (File.ReadAllText(folder["out.csv"]), Assert.Single(folder.Files)));
    }

    private static Process Start(string[] args) =>
        Process.Start(
            new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "kermack.dll"), .. args])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;

    private static async Task<(int, string)> Outcome(Process tool)
    {
        if (!tool.WaitForExit(TimeSpan.FromMinutes(1)))
            tool.Kill();
        string error = await tool.StandardError.ReadToEndAsync(TestContext.Current.CancellationToken);
        await tool.WaitForExitAsync(TestContext.Current.CancellationToken);
        return (tool.ExitCode, error);
    }
}
