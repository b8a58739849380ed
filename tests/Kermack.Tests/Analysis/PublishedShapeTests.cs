namespace Kermack.Tests.Analysis;

/// <summary>Shapes that published models have, and textbook ones do not.</summary>
public class PublishedShapeTests
{
    private const string TwoExits =
        "param V = 2, b = 3; S' = -V*b*S*I/V; I' = V*b*S*I/V - 0.7*I - 0.2*I; R' = 0.7*I; D' = 0.2*I; init S = 0.9, I = 0.1, R = 0, D = 0; infected I";

    [Fact]
    public void ThePopulationIsTheFirstTotal() => Assert.Equal("S + I + R + D", Analyze(TwoExits).ConservedTotals.Keys.First());

    [Fact]
    public void ACompartmentThatCancelsIsNotShown() => Assert.Equal(["I': b*S*I"], Analyze(TwoExits).R0!.NewInfections);

    [Fact]
    public void AnInfectiousClassThatIsNotNamedIsPointedOut() =>
        Assert.Contains(
            Analyze("S' = 1 - S - S*(I + W)/4; I' = S*(I + W)/4 - I; W' = I - W; init S = 1, I = 1, W = 0; infected I").Notes,
            note => note.Contains("passes through W")
        );

    [Theory]
    [InlineData("max(y - 0.5, 0) > 0", 0.5)]
    [InlineData("floor(4*y) == 1", 0.25)]
    [InlineData("(y > 0.5) == (y > 0.7)", 0.8)]
    public void ASwitchWithinASwitchIsFollowed(string condition, double time) =>
        Near(time, ValueAt($"y' = -1; x' = if({condition}, 1, 0); init x = 0, y = 1", 1), 1e-10);

    [Fact]
    public void ARateThatCancelsToRoundingDoesNotStallWhatItFeeds()
    {
        const string Chain = "a' = 1; b' = 1 + a^4 - 1; c' = b; d' = c^4; x' = d; init a = 0, b = 0, c = 0, d = 0, x = 0";
        Near(1.0 / (810_000 * 25 * 26), ValueAt(Chain, 1, tolerance: 1e-10), 1e-8);
    }
}
