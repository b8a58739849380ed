using System.Text;
using Kermack.Text;

namespace Kermack.Tests.Text;

public class TextFileTests
{
    private const string Japanese = "title 感染症のモデル\nparam β = 0.3\nS' = -β*S\n",
        Western = "title Modèle d’épidémie – São Tomé\nS' = -µ·S×2\n";

    [Theory]
    [InlineData(Japanese, 65001, false)]
    [InlineData(Japanese, 65001, true)]
    [InlineData(Japanese, 1200, true)]
    [InlineData(Japanese, 1200, false)]
    [InlineData(Japanese, 1201, true)]
    [InlineData(Japanese, 1201, false)]
    [InlineData(Japanese, 932, false)]
    [InlineData("param β = 1\n", 932, false)]
    [InlineData("param 人 = 1\n", 932, false)]
    [InlineData(Western, 1252, false)]
    [InlineData("# don’t use référence\n", 1252, false)]
    public void EveryEncodingAndLineEndGivesTheSameText(string text, int codePage, bool withMark)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        foreach (string lineEnd in new[] { "\n", "\r\n", "\r" })
            Assert.Equal(
                text,
                TextFile
                    .Decode("file", [.. withMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.Replace("\n", lineEnd))])
                    .Text
            );
    }

    [Fact]
    public void AStrayByteDoesNotChangeTheRestOfAUtf8File() =>
        Assert.Equal(Japanese + "\uFFFD", TextFile.Decode("file", [.. Encoding.UTF8.GetBytes(Japanese), 0xE9]).Text);

    [Fact]
    public void AnEmptyFileIsRefused() =>
        Assert.Contains("empty", Assert.Throws<ModelException>(() => Model.Parse("# nothing\n")).Message);

    [Fact]
    public void ABinaryFileIsRefused() =>
        Assert.Contains(
            "not a text file",
            Assert.Throws<ModelException>(() => TextFile.Decode("file", [0x50, 0x4B, 3, 4, 0, 0, 0, 0, 0x99])).Message
        );

    [Fact]
    public void AFilePastTheLimitIsRefused()
    {
        using var folder = new TemporaryFolder();
        Assert.Contains(
            "limit of 1 MB",
            Assert.Throws<ModelException>(() => TextFile.Read(folder.Write("big", new string('#', 1_100_000)), 1)).Message
        );
    }

    [Fact]
    public void AMissingFileSuggestsItsNeighbour() =>
        Assert.Contains(
            "Did you mean 'sirs-delay.model'?",
            Assert.Throws<ModelException>(() => Model.Load(Example("sirs-dealy"))).Message
        );
}
