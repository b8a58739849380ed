using System.Text.Json;
using System.Xml.Linq;

namespace Kermack.Tests.Cli;

public sealed class FitCommandTests : IDisposable
{
    private static readonly string Counts = Path.Combine(Root, "examples/data/synthetic-outbreak.csv");
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheSyntheticDataAreUpToDate() =>
        Assert.Equal(File.ReadAllText(Counts), Gallery.Outbreak.Table(new Gallery.Cases(Path.Combine(Root, "examples"))));

    [Fact]
    public void TheTutorialShowsWhatTheToolPrints()
    {
        string tutorial = File.ReadAllText(Path.Combine(Root, "docs/tutorial.md"));
        Assert.All([Tutorial().Output, ToolRun.Of("table", Counts).Output], output =>
            Assert.Contains(output.Replace(Counts, "data/synthetic-outbreak.csv"), tutorial)
        );
    }

    [Fact]
    public void TheSavedModelHasTheFittedR0AndGivesTheProjection()
    {
        JsonElement fit =
                JsonDocument
                    .Parse(Tutorial("--json", "--project", "2031-05-04", "--out", folder["fitted.model"]).Output)
                    .RootElement,
            projection = fit.GetProperty("matches")[0].GetProperty("projection");
        Model saved = Model.Load(folder["fitted.model"]);
        Near(fit.GetProperty("r0").GetProperty("value").GetDouble(), Analyze(saved).R0!.Value, 1e-12);
        Near(projection.GetProperty("value").GetDouble(), ValueAt(saved, 119, "C - C(t - 7)", 1e-11), 1e-6);
        Assert.InRange(
            ValueAt(saved.With("beta", 0.34).With("I0", 4), 119, "C - C(t - 7)"),
            projection.GetProperty("low").GetDouble(),
            projection.GetProperty("high").GetDouble()
        );
    }

    [Fact]
    public void AHeaderStaysTextInEveryFile()
    {
        const string Header = "=<b>&cases</b>";
        var run = ToolRun.Of(
            "fit",
            folder.Write("m.model", "param m = 1"),
            "--data",
            folder.Write("d.csv", $"t,{Header}\n0,3\n1,5\n2,4"),
            "--match",
            "2=m",
            "--free",
            "m",
            "--report",
            folder["f.html"],
            "--plot",
            folder["f.svg"],
            "--curves",
            folder["f.csv"]
        );
        Assert.Equal(0, run.ExitCode);
        Assert.All(["f.html", "f.svg"], file =>
            Assert.Contains(Header, XDocument.Parse(File.ReadAllText(folder[file]).Replace("<!DOCTYPE html>\n", "")).Root!.Value)
        );
        Assert.StartsWith("'" + Header, File.ReadLines(folder["f.csv"]).ElementAt(1));
    }

    [Theory]
    [InlineData("Did you mean 'beta'?", "--free", "betta")]
    [InlineData("reversed", "--bounds", "beta=2..1")]
    [InlineData("no row lies between", "--from", "2032-01-01")]
    [InlineData("after the last row", "--project", "2031-02-01")]
    [InlineData("matched twice", "--match", "2=I")]
    public void BadInputLeavesNoFile(string words, params string[] options)
    {
        ToolRun run = Tutorial([.. options, "--out", folder["fitted.model"]]);
        Assert.Equal((2, 0), (run.ExitCode, folder.Files.Length));
        Assert.Contains(words, run.Error);
    }

    private static ToolRun Tutorial(params string[] more) =>
        ToolRun.Of([
            "fit",
            Example("sir-outbreak"),
            "--data",
            Counts,
            "--match",
            "cases=C - C(t - 7)",
            "--free",
            "beta,I0",
            "--noise",
            "negbin",
            "--origin",
            "2031-01-05",
            .. more,
        ]);
}
