using System.Text.Json;

namespace Kermack.Tests.Cli;

public class CommandTests
{
    [Fact]
    public void TheJsonHasItsFixedKeys()
    {
        using var document = JsonDocument.Parse(
            ToolRun.Of("analyze", Example("sirs-delay"), "--json", "--set", "beta=1/20", "--set", "tau=0.1").Output
        );
        JsonElement root = document.RootElement,
            endemic = root.GetProperty("equilibria")[1];
        Assert.Equal((1, "delay"), (root.GetProperty("format").GetInt32(), root.GetProperty("kind").GetString()));
        Near(200.0 / 27, root.GetProperty("r0").GetProperty("value").GetDouble(), 1e-14);
        Assert.Equal("B*beta/(mu*(mu + gamma))", root.GetProperty("r0").GetProperty("formula").GetString());
        Assert.Equal(
            ("endemic", "stable"),
            (endemic.GetProperty("type").GetString(), endemic.GetProperty("stability").GetString())
        );
        Near(3.15123094959, endemic.GetProperty("state").GetProperty("S").GetDouble(), 1e-10);
        Near(-0.03, endemic.GetProperty("roots")[0].GetProperty("re").GetDouble(), 1e-12);
        Assert.Equal(0, endemic.GetProperty("roots")[0].GetProperty("im").GetDouble());
    }

    [Fact]
    public void TheInfectedClassesCanComeFromTheCommandLine()
    {
        using var folder = new TemporaryFolder();
        string model = folder.Write("a.model", "S' = 1 - S - 3*S*I\nI' = 3*S*I - I\ninit S = 1, I = 1");
        Assert.Contains("\"r0\": null", ToolRun.Of("analyze", model, "--json").Output);
        Assert.StartsWith("R0 = 3:", ToolRun.Of("analyze", model, "--infected", "I").Output);
    }

    [Fact]
    public void ColumnsAreHeadedAsTypedAndStayText() =>
        Assert.Equal(
            "t,S[2],\"beta[1, 2]\",'-alpha,tau[1],tau[2],tau[3]\n0,150,0.001,-0.05,1,2.5,4\n",
            ToolRun.Of("simulate", Example("seir-groups"), "--at", "0", "--columns", "S[2],beta[1, 2],-alpha,tau").Output
        );

    [Theory]
    [InlineData("analyse", "Did you mean 'analyze'?")]
    [InlineData("analyze", "needs a model file")]
    [InlineData("analyze MODEL --jsn", "Did you mean '--json'?")]
    [InlineData("analyze MODEL --set bta=1", "Did you mean 'beta'?")]
    [InlineData("analyze MODEL --set beta", "expected '='")]
    [InlineData("analyze MODEL --set S=1", "is a state")]
    [InlineData("analyze MODEL --set tau=-1", "delay tau is negative")]
    [InlineData("analyze @nothing", "no such file")]
    [InlineData("simulate MODEL --to soon", "--to needs a number")]
    [InlineData("simulate MODEL --to -5", "no earlier than the start")]
    [InlineData("simulate MODEL --every 0", "positive")]
    [InlineData("simulate MODEL --every 1e-300", "limit")]
    [InlineData("simulate MODEL --every 1 --at 2", "only one")]
    [InlineData("simulate MODEL --at -1", "before the model's start")]
    [InlineData("simulate MODEL --rtol 1e-20", "between 1e-14")]
    [InlineData("simulate MODEL --columns incidense", "Did you mean 'incidence'?")]
    [InlineData("simulate MODEL --plot a.png", ".svg")]
    [InlineData("simulate MODEL --out MODEL", "would overwrite")]
    [InlineData("simulate MODEL --out no/such/folder.csv", "folder does not exist")]
    public void BadInputExitsWithTwoAndNoResult(string command, string words)
    {
        var run = ToolRun.Of([.. command.Split(' ').Select(word => word == "MODEL" ? Example("sirs-delay") : word)]);
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(words, run.Error);
    }

    [Theory]
    [InlineData("analyze")]
    [InlineData("simulate")]
    public void HelpShowsAnExample(string command) =>
        Assert.Contains($"Example: kermack {command}", ToolRun.Of(command, "--help").Output);

    [Fact]
    public void AFileIsReplacedWholeOrNotAtAll()
    {
        using var folder = new TemporaryFolder();
        (string model, string table) = (folder.Write("a.model", "x' = x^2\ninit x = 1"), folder.Write("out.csv", "old"));
        Assert.Equal(1, ToolRun.Of("simulate", model, "--to", "2", "--out", table).ExitCode);
        Assert.Equal(1, ToolRun.Of("simulate", model, "--to", "2", "--out", table, "--plot", folder["a.svg"]).ExitCode);
        Assert.Equal(("old", "a.model out.csv"), (File.ReadAllText(table), string.Join(' ', folder.Files)));

        Assert.Equal(0, ToolRun.Of("simulate", model, "--at", "0", "--out", table).ExitCode);
        Assert.Equal(("t,x\n0,1\n", "a.model out.csv"), (File.ReadAllText(table), string.Join(' ', folder.Files)));
    }

    [Fact]
    public void WritingThroughALinkKeepsTheLink()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need a privilege on Windows.");
        using var folder = new TemporaryFolder();
        File.CreateSymbolicLink(folder["link.csv"], folder.Write("real.csv", "old"));
        ToolRun.Of("simulate", Example("sirs-delay"), "--at", "0", "--out", folder["link.csv"]);
        Assert.Equal("t,S,I,R\n0,5,1,0.5\n", File.ReadAllText(folder["real.csv"]));
        Assert.NotNull(new FileInfo(folder["link.csv"]).LinkTarget);
    }
}
