using Kermack.Tests.Cli;

namespace Kermack.Tests.Exchange;

public sealed class SbmlExportTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("sirs-delay")]
    [InlineData("seir-groups")]
    [InlineData("seir-stages")]
    [InlineData("seir-seasonal")]
    [InlineData("host-vector")]
    [InlineData("sir-pulses")]
    public void AnExampleKeepsItsSolutionAndItsR0(string name)
    {
        (Model written, Model read) = (Model.Load(Example(name)), Returned(Example(name)));
        AssertAlike(written, read);
        Near(
            written.FindR0(TestContext.Current.CancellationToken)!.Value,
            read.FindR0(TestContext.Current.CancellationToken)!.Value,
            1e-8
        );
    }

    [Theory]
    [InlineData("x' = -b*x(t - 1.5); init x = a; history x = cos(t)")]
    [InlineData("x' = -x(t - 1)*y(t - 1); y' = 0; init x = 2*y, y = a; history y = 0.1")]
    [InlineData("x' = -x; init x = 1; every a: x = x + b; at 2*a: x = 2*x; every 1, from = -0.5, until = 4: x = x + 1")]
    [InlineData("param r = a; x' = r; init x = 0; when x > 2, delay = b: r = -r; when x < 1, at_start = true: x = x + 0.5")]
    [InlineData(
        "index i, j in -1..1; param β[i] = [1, 2, a]; 感染[i]' = sum(j, if(j < i, β[j]*感染[j], 0))/9 - 感染[i]; init 感染[i] = i + 2"
    )]
    [InlineData(
        "index i in 1..2; param v[i] = [a, 1e-7]; x' = v[band(t, [0, 3])] + (x > 1 and not t < 2) + max(mod(t, b), exprel(-x)); init x = 0"
    )]
    [InlineData("x' = -x; init x = a; every 0.7: x = x + 1")]
    public void AModelKeepsItsSolutionAlsoAtOtherParameters(string text)
    {
        string path = folder.Write("m.model", $"param a = 1, b = a/2; {text}".Replace("; ", "\n"));
        AssertAlike(Model.Load(path).With("a", 1.3), Returned(path).With("a", 1.3));
    }

    [Fact]
    public void MarksOfNewInfectionsComeBack() =>
        Near(
            Math.Sqrt(6),
            Analyze(
                Returned(
                    folder.Write(
                        "m.model",
                        "S' = 1 - S - 2*S*V\nI' = new(2*S*V) - I\nV' = new(3*I) - V\ninit S = 1, I = 1, V = 0\ninfected I, V"
                    )
                )
            ).R0!.Value,
            1e-12
        );

    [Theory]
    [InlineData("sirs-daily", "difference equations")]
    [InlineData("sis-age-births", "continuous age")]
    [InlineData("sirs-distributed", "an integral")]
    public void WhatSbmlCannotExpressIsRefused(string name, string words)
    {
        var run = ToolRun.Of("export", Example(name), "--out", folder["m.xml"]);
        Assert.Equal((2, 0), (run.ExitCode, folder.Files.Length));
        Assert.Contains("SBML cannot express " + words, run.Error);
    }

    private static void AssertAlike(Model written, Model read)
    {
        var options = new SimulationOptions
        {
            To = 7.7,
            Every = 0.7,
            RelativeTolerance = 1e-11,
        };
        double[] Values(Model model) => [.. Simulate(model, options).SelectMany(row => row.Values)];
        Assert.Equal(Values(written), Values(read), (a, b) => Math.Abs(a - b) <= 1e-8 * Math.Abs(a));
    }

    private Model Returned(string path)
    {
        Assert.Equal("", ToolRun.Of("export", path, "--out", folder["m.xml"]).Error);
        return Model.Load(folder["m.xml"]);
    }
}
