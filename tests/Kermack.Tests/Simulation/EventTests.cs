using Kermack.Tests.Cli;

namespace Kermack.Tests.Simulation;

public class EventTests
{
    private const string Count = "param n = 0; ",
        Ball = "x' = v; v' = -2; init x = 1, v = 0; ";

    [Theory]
    [InlineData("at 1: x = x + 10", 1, 11)]
    [InlineData("at 0: x = 5", 0, 5)]
    [InlineData("at inf: x = 5", 1, 1)]
    [InlineData("at 1, 2, 9: x = 0", 2.5, 0.5)]
    [InlineData("at 0.1*3: x = 0", 0.3, 0)]
    [InlineData("every 0.1: x = 0", 0.3, 0)]
    [InlineData("every 2: x = x + 10", 1.9, 1.9)]
    [InlineData("every 2, from = -1, until = 3: x = x + 10", 8, 28)]
    [InlineData("when t >= 1: x = 7", 1, 7)]
    [InlineData("when t > 1: x = 7", 1, 1)]
    [InlineData("when t > 1: x = 7", 2, 8)]
    [InlineData("when (x >= 1) and t > 0: x = 0", 1, 0)]
    [InlineData("when x: x = 7", 1, 8)]
    [InlineData("when t >= 0.1*3: x = 0", 0.3, 0)]
    [InlineData("when x == 0.7: x = 2", 1, 2.3)]
    [InlineData("when x < 5: x = x + 1", 1, 1)]
    [InlineData("when x < 5, at_start = true: x = x + 1", 1, 2)]
    [InlineData("at 1: x = x + 1; at 1: x = 3*x", 1, 6)]
    [InlineData("at 1: x = x + 1; at 1, priority = 2: x = 3*x", 1, 4)]
    [InlineData("at 1: x = x + 1; at 1, values = early: x = 3*x", 1, 3)]
    [InlineData("at 1: x = 5; when x > 4: x = -x", 2, -4)]
    [InlineData("when x > 1, delay = 2: x = 10*x", 3, 30)]
    [InlineData("when x > 1, delay = 2, values = early: x = 10*x", 4, 11)]
    [InlineData("when 1 < x < 2, delay = 2, persistent = false: x = 0", 4, 4)]
    [InlineData("when x(t - 2) > 1: x = x(t - 0.5)", 4, 3.5)]
    public void AClockJumpsAsWritten(string events, double time, double expected) =>
        Near(expected, ValueAt("x' = 1; init x = 0; " + events, time), 1e-12, 1e-12);

    [Theory]
    [InlineData("x' = 1; init x = 0; when 50 < x and x < 50.000001: n = n + 1", 1)]
    [InlineData("x' = 0; init x = 0.5; when sin(t) > x: n = n + 1", 16)]
    [InlineData("x' = 0; init x = 0; when sin(t) > 0.999: n = n + 1", 16)]
    [InlineData("x' = y; y' = -x; init x = 0, y = 1; when x > 0.99999: n = n + 1", 16)]
    [InlineData("x' = 0.1; y' = 0.3; init x = 0, y = 0; when x > 0.7: x = 0, y = 0; when y > 2.1: n = n + 1", 14)]
    [InlineData("x' = if(x > 0, -1, 0); init x = 3; when x <= 0: x = 3, n = n + 1", 33)]
    [InlineData("x' = -1e6*(x - cos(t)); init x = 1; when x < 0: n = n + 1", 16)]
    [InlineData("index i in 1..3; x[i]' = i; init x = 0; when x[i] > 21: x[i] = 0, n = n + i", 4 + 2 * 9 + 3 * 14)]
    public void NoCrossingIsMissedOrCountedTwice(string model, int count) => Assert.Equal(count, ValueAt(Count + model, 100, "n"));

    [Fact]
    public void AssignmentsOfOneEventHappenTogether() =>
        Assert.Equal(21, ValueAt("x' = 0; y' = 0; init x = 1, y = 2; at 1: x = y, y = x", 2, "10*x + y"));

    [Fact]
    public void ABallBouncesAtTheTimesOfItsClosedForm()
    {
        // After k bounces, 1 + 2(e + ... + e^k) have passed at the next.
        Model ball = Parse(Ball + "param last = 0; when x < 0: v = -0.5*v, last = t");
        Near(3 - Math.Pow(0.5, 9), ValueAt(ball, 3 - Math.Pow(0.5, 9.5), "last"), 1e-12);
    }

    [Fact]
    public void ABallThatIsPutOnTheFloorBouncesOnceWhateverTheRounding()
    {
        Model ball = Parse(Ball + "n' = 0; init n = 0; when x <= 0: v = -0.9*v, x = 0, n = n + 1");
        Assert.All(Enumerable.Range(0, 200), k => Assert.Equal(4, ValueAt(ball, 6 + k / 200.0, "n")));
    }

    [Theory]
    [InlineData("sweep", "--vary", "b=2,3")]
    [InlineData("sensitivity")]
    [InlineData("bifurcate", "--vary", "b=0.5..3")]
    public void AStudyOfTheAnalysisNamesTheEventsThatItLeavesOut(string command, params string[] options)
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("m.model", "param b = 3\nI' = new(b*(1 - I)*I) - I\ninit I = 0.1\ninfected I\nat 3: b = 1");
        Assert.Contains("without these events: 'at 3'", ToolRun.Of([command, path, .. options]).Error);
    }

    [Theory]
    [InlineData(Ball + "when x < 0: v = -0.5*v")]
    [InlineData(Ball + "when x < 0: v = -0.02*v")]
    [InlineData("param r = 1; x' = r; init x = 0; when x > 1: r = -1; when x < 1: r = 1")]
    [InlineData("x' = 1; init x = 0; when x > 1: x = -2; when x < -1: x = 2")]
    [InlineData("x(t + 1) = x + 1; init x = 0; when x > 1: x = -2; when x < -1: x = 2")]
    public void AnEndlessCascadeStops(string model) =>
        Assert.Contains("endless cascade", Assert.Throws<ComputationException>(() => ValueAt(model, 10)).Message);

    [Theory]
    [InlineData("y' = x(t - 2)", 1)]
    [InlineData("y' = x(t/2 - 0.25)", 1.5)]
    [InlineData("y' = integral(s in 0..2, x(t - s))", 4)]
    public void AJumpStaysInThePast(string equation, double area) =>
        Near(area, ValueAt($"x' = 0; {equation}; init x = 0, y = 0; at 1: x = 1", 4, "y"), 1e-7);

    [Fact]
    public void AChangedParameterIsDelayedWithItsTermAndCanBeSet() =>
        Near(
            3 * 3 + 10,
            ValueAt(Parse("param r = 1; let rate = r; x' = rate(t - 2); init x = 0; at 1: r = 10").With("r", 3), 4),
            1e-12
        );

    [Fact]
    public void AConstantThatDoesNotFollowIsPointedOut() =>
        Assert.Contains(
            "'b' keeps its value",
            Parse("param r = 1, b = 2*r, low = r/2; x' = b; init x = 0; at 1: r = low").Warnings.Single().Message
        );

    [Theory]
    [InlineData("x(t + 1) = 2*x; every 3: x = 1", 7, 2)]
    [InlineData("x(t + 1) = 2*x; when x > 5: x = 1.5", 5, 1.5)]
    [InlineData("x(t + 0.1) = x(t - 0.1); at 0.3: x = 9", 0.5, 9)]
    [InlineData("param r = 2; x(t + 1) = r*x; at 2: r = 3", 4, 36)]
    [InlineData("x(t + 1) = x + 1; when x > 2, delay = 1.5: x = 0", 5, 1)]
    [InlineData("x(t + 1) = x + 1; every 20000: x = 0", 50001, 10001)]
    public void AMapTakesEventsAtItsSteps(string model, double time, double expected) =>
        Assert.Equal(expected, ValueAt(model + "; init x = 1", time));

    [Fact]
    public void AMeasureSeesBothSidesOfAJump()
    {
        SweepRow row = Parse("param T = 1; x' = 1; init x = 0; every T: x = 0; time 0..6")
            .Sweep(
                ["T"],
                [
                    [1.5],
                ],
                ["max(x)", "mean(x)", "final(x)"],
                null,
                TestContext.Current.CancellationToken
            )[0];
        Assert.All(row.Values.Zip([1.5, 0.75, 0]), pair => Near(pair.Second, pair.First, 1e-12));
    }

    [Fact]
    public void AFitFindsTheTimeAndTheSizeOfAJump()
    {
        using var folder = new TemporaryFolder();
        string data = folder.Write(
            "d.csv",
            string.Join('\n', Enumerable.Range(1, 9).Select(t => $"{t},{Digits(t <= 3 ? t : 3.4 + 0.25 * (t - 3.4))}"))
        );
        FitResult fit = Parse("param r = 1, T = 2.5, slow = 0.5; x' = r; init x = 0; at T: r = slow")
            .Fit(
                data,
                new()
                {
                    Match = ["2=x"],
                    Free = ["T", "slow"],
                    Starts = 1,
                    Intervals = false,
                },
                TestContext.Current.CancellationToken
            );
        Near(3.4, fit.Estimates["T"].Value, 1e-6);
        Near(0.25, fit.Estimates["slow"].Value, 1e-6);
    }

    [Theory]
    [InlineData("x' = 1; every 0: x = 0", "2:7: the interval is 0")]
    [InlineData("x' = 1; every 1e-9: x = 0", "limit")]
    [InlineData("x' = 1; at x: x = 0", "must be constant")]
    [InlineData("x' = 1; at 1 x = 0", "at 1: x")]
    [InlineData("x' = 1; when x = 1: x = 0", "'=='")]
    [InlineData("x' = 1; at 1: y = 0", "an event needs a state")]
    [InlineData("x' = 1; at 1: x = 0, x = 1", "also given")]
    [InlineData("x' = 1; at 1, dely = 2: x = 0", "no option 'dely'")]
    [InlineData("x(t + 2) = x; at 3: x = 0", "between two steps")]
    public void AFaultyEventIsBadInput(string model, string words)
    {
        using var folder = new TemporaryFolder();
        var run = ToolRun.Of("simulate", folder.Write("m.model", (model + "; init x = 0").Replace("; ", "\n")), "--to", "10");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(words, run.Error);
    }
}
