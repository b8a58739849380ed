using Kermack.Tests.Cli;

namespace Kermack.Tests.Tables;

public sealed class SeriesTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("linear", "x' = b", 9)]
    [InlineData("step", "x' = b", 10)]
    [InlineData("step", "x' = b(max(t - 1, 0))", 8)]
    [InlineData("step", "x(t + 1) = x + b", 10)]
    public void CornersAreBreakpointsSoALooseToleranceIsExact(string between, string equation, double area) =>
        Near(area, ValueAt(Model.Load(Write($"between = {between}", equation)), 4, tolerance: 1e-3), 1e-12);

    [Fact]
    public void DatesCountDaysFromTheOrigin()
    {
        string path = Write("origin = \"2021-01-02\"", "x' = b");
        folder.Write("b.csv", "date,rate\n2021-01-01,1\n2021-01-03,3\n2021-01-05,NA\n2021-01-07,7");
        Near(5, ValueAt(Model.Load(path), 3, "b"), 1e-14);
    }

    [Fact]
    public void ReadingOutsideTheTableIsBadInput()
    {
        var run = ToolRun.Of("simulate", Write("between = linear", "x' = b"), "--to", "4.5");
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains("b.csv: the series is read at t = 4.5", run.Error);
    }

    private string Write(string options, string equation)
    {
        folder.Write("b.csv", "t,rate\n0,1\n1,3\n3,3\n4,-1");
        return folder.Write("a.model", $"let b = series(\"b.csv\", column = \"rate\", {options})\n{equation}\ninit x = 0");
    }
}
