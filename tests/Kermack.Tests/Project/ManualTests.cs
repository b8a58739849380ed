using System.Reflection;
using System.Text.RegularExpressions;
using Kermack.Tests.Cli;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Kermack.Tests.Project;

/// <summary>The README, the manual and the examples say what the product does.</summary>
public partial class ManualTests
{
    public static TheoryData<string> Examples =>
        [.. Directory.GetFiles(Path.Combine(Root, "examples"), "*.model").Select(file => Path.GetFileNameWithoutExtension(file))];

    [Fact]
    public void TheReadmeProgramCompilesAndPrintsWhatTheReadmeShows()
    {
        string code = Blocks("README.md", "csharp").Single();
        CSharpCompilation program = Roslyn.Compile(
            [CSharpSyntaxTree.ParseText(code, cancellationToken: TestContext.Current.CancellationToken)],
            OutputKind.ConsoleApplication,
            _ => true
        );
        using var image = new MemoryStream();
        Assert.DoesNotContain(program.Emit(image, cancellationToken: TestContext.Current.CancellationToken).Diagnostics, fault =>
            fault.Severity >= DiagnosticSeverity.Warning
        );

        TextWriter console = Console.Out;
        using var printed = new StringWriter();
        Console.SetOut(printed);
        try
        {
            Assembly.Load(image.ToArray()).EntryPoint!.Invoke(null, [Array.Empty<string>()]);
        }
        finally
        {
            Console.SetOut(console);
        }
        Assert.Contains(printed.ToString().ReplaceLineEndings("\n"), Blocks("README.md", "text"));
    }

    [Fact]
    public void TheReadmeShowsTheAnalysisOfItsExample() =>
        Assert.Contains(ToolRun.Of("analyze", Example("sirs-delay")).Output, Blocks("README.md", "text"));

    [Fact]
    public void EveryModelInTheManualSimulatesAndAnalyses()
    {
        string[] models =
        [
            .. Blocks("README.md", "model"),
            .. Blocks("docs/language.md", "model"),
            .. Blocks("docs/maps.md", "model"),
            .. Blocks("docs/seasons.md", "model"),
            .. Blocks("docs/age.md", "model"),
            .. Blocks("docs/events.md", "model"),
        ];
        Assert.NotEmpty(models);
        Assert.All(models.Select(Model.Parse), model =>
        {
            Assert.All(Simulate(model, new SimulationOptions()).Last().Values, value => Assert.True(double.IsFinite(value)));
            Assert.True(Analyze(model) is { Equilibria.Count: > 0 } or { Orbits.Count: > 0 });
        });
    }

    [Fact]
    public void TheManualsCertificateProvesItsModel()
    {
        Model model = Model.Parse(Blocks("docs/certificates.md", "model").Single());
        ProofResult result = model.Verify(Blocks("docs/certificates.md", "json").Single(), TestContext.Current.CancellationToken);
        Assert.Equal(Verdict.Proved, result.GlobalStability.Verdict);
    }

    [Fact]
    public void EveryCommandHasAnExampleThatRunsAndASectionInTheManual()
    {
        using var folder = new TemporaryFolder();
        foreach (string example in (string[])["sirs-delay", "sirs-limit", "sirs-daily", "sir-outbreak"])
            ToolRun.Of("new", example, folder[example + ".model"]);
        string[] commands = [.. CommandLine().Matches(ToolRun.Of("--help").Output).Select(command => command.Groups[1].Value)];
        Assert.Contains("import", commands);
        foreach (string command in commands)
        {
            Assert.Matches($@"\n## .*\b{command}\b", File.ReadAllText(Path.Combine(Root, "docs/commands.md")));
            string example = ToolRun.Of(command, "--help").Output.Split("Example: kermack ")[1].Split("Usage:")[0];
            string[] words =
            [
                .. Word()
                    .Matches(example)
                    .Select(word => word.Value.Trim('"'))
                    .Select(word => FileName().IsMatch(word) ? folder[word.Replace("mine", command)] : word),
            ];
            Assert.Equal(command, words[0]);

            // One serves until it is stopped, and the other needs twenty shards.
            if (command is not ("explore" or "merge") && ToolRun.Of(words) is var run)
                Assert.True(run.ExitCode == 0, $"{example}: {run.Error}");
        }
    }

    [Fact]
    public void TheManualNamesEveryBuiltInFunction() =>
        Assert.All(Kermack.Language.BuiltIns.Names, name =>
            Assert.Matches($"[` ]{name}[`(]", File.ReadAllText(Path.Combine(Root, "docs/language.md")))
        );

    [Theory]
    [MemberData(nameof(Examples))]
    public void EveryExampleRunsWithoutAWarning(string name)
    {
        foreach (string[] command in new string[][] { ["analyze", Example(name), "--json"], ["simulate", Example(name)] })
        {
            var run = ToolRun.Of(command);
            Assert.Equal((0, ""), (run.ExitCode, run.Error));
        }
    }

    [GeneratedRegex(@"^  ([a-z]+) <", RegexOptions.Multiline)]
    private static partial Regex CommandLine();

    [GeneratedRegex("\"[^\"]*\"|\\S+")]
    private static partial Regex Word();

    [GeneratedRegex(@"\.[a-z]+$")]
    private static partial Regex FileName();

    private static IEnumerable<string> Blocks(string page, string language) =>
        File.ReadAllText(Path.Combine(Root, page))
            .ReplaceLineEndings("\n")
            .Split($"```{language}\n")
            .Skip(1)
            .Select(block => block.Split("```")[0]);
}
