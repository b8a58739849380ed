using Kermack.Language;
using Kermack.Studies;
using Kermack.Studies.Fitting;
using Kermack.Text;
using MathNet.Numerics.Distributions;

namespace Kermack.Tests.Studies;

public sealed class FitTests : IDisposable
{
    private const string Sir =
        "param b = 0.5, g = 0.2; S' = -b*S*I/1000; I' = b*S*I/1000 - g*I; R' = g*I; init S = 1000 - I, I = 3, R = 0; infected I";
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AStraightLineHasTheIntervalsOfStudentsT()
    {
        double[] y = [1.2, 2.9, 5.3, 6.8, 9.4, 10.7],
            t = [0, 1, 2, 3, 4, 5];
        (double start, double slope) = MathNet.Numerics.Fit.Line(t, y);
        double squares = t.Zip(y, (at, value) => Math.Pow(value - start - slope * at, 2)).Sum(),
            half = StudentT.InvCDF(0, 1, 4, 0.975) * Math.Sqrt(squares / 4 / 17.5);
        FitResult fit = Fit("param a = 1; x' = a; init x = 2", Rows(y), new() { Match = ["y=x"], Free = ["a", "x"] });
        Near(start, fit.Estimates["x"].Value, 1e-5);
        Near(slope, fit.Estimates["a"].Value, 1e-6);
        Near(slope - half, fit.Estimates["a"].Low, 0, 2e-3 * half);
        Near(slope + half, fit.Estimates["a"].High, 0, 2e-3 * half);
        Near(6 + 6 * (Math.Log(2 * Math.PI * squares / 6) + 1), fit.Aic, 1e-8);
    }

    [Fact]
    public void AShortColumnKeepsItsOwnWideInterval()
    {
        string table =
            "t,A,B\n" + string.Join('\n', Enumerable.Range(0, 100).Select(t => $"{t},{10 + t % 3},{(t < 3 ? 4 + t : null)}"));
        FittedValue b = Fit("param a = 1, b = 1", table, new() { Match = ["A=a", "B=b"], Free = ["a", "b"] }).Estimates["b"];
        Near(5 + StudentT.InvCDF(0, 1, 2, 0.975) / Math.Sqrt(3), b.High, 2e-3);
    }

    [Theory]
    [InlineData("param a = 0.2, b = 2; x(t + 1) = x + a*x(t - b); init x = 10", "A=x", "B=a", "cannot change by a little")]
    [InlineData("param a = 1, b = 1", "A=a", "B=b", "its noise cannot be estimated")]
    public void WhatCannotBeFittedIsRefused(string model, string first, string second, string words) =>
        Assert.Contains(
            words,
            Assert
                .Throws<ModelException>(() =>
                    Fit(model, "t,A,B\n0,10,3\n1,12,\n2,15,\n3,17,", new() { Match = [first, second], Free = ["a", "b"] })
                )
                .Message
        );

    [Fact]
    public void APoissonMeanHasTheLikelihoodRatioInterval()
    {
        FittedValue mean = Fit(
            "param m = 1",
            Rows([3, 0, 7, 2]),
            new()
            {
                Match = ["y=m"],
                Free = ["m"],
                Noise = Noise.Poisson,
            }
        ).Estimates["m"];
        Near(3, mean.Value, 1e-5);
        Assert.All([mean.Low, mean.High], end =>
            Near(ChiSquared.InvCDF(1, 0.95) / 2, 4 * (end - 3) - 12 * Math.Log(end / 3), 5e-3)
        );
    }

    [Fact]
    public void TheNegativeBinomialLikelihoodIsAtItsBestDispersion()
    {
        double[] counts = [3, 0, 17, 2, 9, 41, 5, 11];
        double Cost(double k) => -counts.Sum(count => NegativeBinomial.PMFLn(k, k / (k + 11), (int)count));
        FitResult fit = Fit(
            "param m = 1",
            Rows(counts),
            new()
            {
                Match = ["y=m"],
                Free = ["m"],
                Noise = Noise.NegativeBinomial,
            }
        );
        Near(11, fit.Estimates["m"].Value, 1e-4);
        Near(4 + 2 * Enumerable.Range(500, 1500).Min(k => Cost(k / 1000.0)), fit.Aic, 1e-7);
    }

    [Theory]
    [InlineData(Sir, "R - R(t - 1)", "b", 0.7, "g", 0.3)]
    [InlineData("param r = 0.3, tau = 1; x' = r*x*(1 - x(t - tau)); init x = 0.1", "x", "r", 0.5, "tau", 2.2)]
    [InlineData("param r = 1, K = 8; x(t + 1) = x*exp(r*(1 - x/K)); init x = 1", "x", "r", 0.6, "K", 10)]
    [InlineData(
        "param m = 0.2, B = 2; age a in 0..6; n[a]' = -m*n[a]; boundary n[0] = B; init n[a] = B*exp(-a)",
        "n",
        "m",
        0.3,
        "B",
        3
    )]
    public void EachKindOfModelGivesBackTheValuesThatMadeItsData(
        string text,
        string observed,
        string first,
        double one,
        string second,
        double other
    )
    {
        FitResult fit = Fit(
            text,
            Exact(Parse(text).With(first, one).With(second, other), observed),
            new()
            {
                Match = [$"2={observed}"],
                Free = [first, second],
                Starts = 1,
                Intervals = false,
            }
        );
        Assert.True(fit.HasConverged);
        Near(one, fit.Estimates[first].Value, 1e-4);
        Near(other, fit.Estimates[second].Value, 1e-4);
        Near(one, ValueAt(fit.Model, 0, first), 1e-4);
    }

    [Fact]
    public void TheIntervalOfR0IsThatOfAModelWithR0AsItsParameter()
    {
        string table = Noisy(Parse(Sir), "I", "R");
        static FitOptions Freeing(params string[] names) =>
            new()
            {
                Match = ["2=I", "3=R"],
                Free = names,
                Noise = Noise.Poisson,
                Starts = 1,
            };
        FittedValue derived = Fit(Sir, table, Freeing("b", "g")).R0!,
            direct = Fit(Sir.Replace("b = 0.5", "r = 2, b = r*g"), table, Freeing("r", "g")).Estimates["r"];
        Near(direct.Value, derived.Value, 1e-5);
        Near(direct.Low, derived.Low, 0, 5e-3 * (direct.High - direct.Low));
        Near(direct.High, derived.High, 0, 5e-3 * (direct.High - direct.Low));
    }

    [Fact]
    public void FactorsOfAProductAreNotToldApartButR0Is()
    {
        FitResult fit = Fit(
            Sir.Replace("b = 0.5", "c = 2, p = 0.2, b = c*p"),
            Noisy(Parse(Sir), "I"),
            new()
            {
                Match = ["2=I"],
                Free = ["c", "p", "g"],
                Noise = Noise.Poisson,
                Starts = 1,
            }
        );
        Assert.Equal([false, false, true], fit.Estimates.Values.Select(estimate => estimate.IsIdentifiable));
        Assert.Contains(fit.Warnings, warning => warning.Contains("cannot tell c and p apart"));
        Assert.InRange(2.5, fit.R0!.Low, fit.R0.High);
        Assert.InRange(fit.R0.High - fit.R0.Low, 0.01, 0.6);
    }

    [Fact]
    public void AnEstimateStopsAtItsBoundAndSaysSo()
    {
        FitResult fit = Fit(
            "param m = 1",
            Rows([3, 4, 5]),
            new()
            {
                Match = ["y=m"],
                Free = ["m"],
                Bounds = ["m=0..2"],
            }
        );
        Assert.Equal((2, 2), (fit.Estimates["m"].Value, fit.Estimates["m"].High));
        Assert.Contains(fit.Warnings, warning => warning.Contains("rests on its bound"));
    }

    [Fact]
    public void AGrowthRateMayTurnNegativeFromEveryStart()
    {
        FitResult fit = Fit(
            "param r = 0.1; x' = r*x; init x = 8",
            Rows([8, 4, 2, 1]),
            new()
            {
                Match = ["y=x"],
                Free = ["r"],
                Starts = 3,
            }
        );
        Near(-Math.Log(2), fit.Estimates["r"].Value, 1e-6);
        Assert.Equal(3, fit.Fit.Agreeing);
    }

    [Fact]
    public void ASeriesOnAnotherClockThanTheDataIsRefused()
    {
        string rates = folder.Write("rates.csv", "date,b\n2020-03-01,1\n2020-04-01,2").Replace('\\', '/');
        ModelException error = Assert.Throws<ModelException>(() =>
            Fit(
                $"param a = 1; let x = a*series(\"{rates}\", origin = \"2020-03-01\")",
                "date,y\n2020-03-11,1\n2020-03-12,2\n2020-03-13,2",
                new() { Match = ["y=x"], Free = ["a"] }
            )
        );
        Assert.Contains("--origin 2020-03-01", error.Message);
    }

    [Fact]
    public void MoreStartsLeaveALocalMaximum()
    {
        const string Wave = "param w = 0.3; let x = sin(w*t)";
        string table = Exact(Parse(Wave).With("w", 1.7), "x");
        double Found(int starts) =>
            Fit(
                Wave,
                table,
                new()
                {
                    Match = ["2=x"],
                    Free = ["w"],
                    Bounds = ["w=0..3"],
                    Starts = starts,
                    Intervals = false,
                }
            )
                .Estimates["w"]
                .Value;
        Assert.InRange(Found(1), 0, 1.4);
        Near(1.7, Found(8), 1e-6);
    }

    [Fact]
    public void AFitThatEndsWhereTheModelFailsHasNotConverged()
    {
        FitResult fit = Fit(
            "param a = 0.5; let x = a + 0.001*sqrt(1 - a)^3",
            Rows([3, 4, 5]),
            new() { Match = ["y=x"], Free = ["a"] }
        );
        Assert.False(fit.HasConverged);
        Assert.True(double.IsNaN(fit.Estimates["a"].Low));
    }

    [Fact]
    public void CodeCompiledOnceAgreesWithAModelReadAnew()
    {
        Family family = Parse(Sir.Replace("I = 3", "I = 10*g").Replace("S*I/", "S*I(t - 1)/")).Family.Over(["b", "g"]);
        Syntax[] columns = [.. ExpressionParser.ParseList(new SourceText("columns", "g*I, R - R(t - 2)"))];
        (Predictor once, Predictor anew) = (new(family, [0.5, 0.2], columns), new(family, [0.5, 0.2], columns, mayCarry: false));
        double[] Values(Predictor predictor) =>
            predictor.Solve([0.8, 0.1], [0, 1, 7, 30], TestContext.Current.CancellationToken).Values;
        Assert.Equal((true, false), (once.IsCompiledOnce, anew.IsCompiledOnce));
        Assert.All(Values(anew).Zip(Values(once)), pair => Near(pair.First, pair.Second, 1e-8));
    }

    private static string Rows(double[] values) => "t,y\n" + string.Join('\n', values.Select((value, t) => $"{t},{Digits(value)}"));

    private static string Exact(Model model, string column) => Made(model, value => value, [column]);

    private static string Noisy(Model model, params string[] columns)
    {
        var random = new Random(5);
        return Made(model, mean => Poisson.Sample(random, mean), columns);
    }

    private static string Made(Model model, Func<double, double> noise, string[] columns) =>
        string.Join(
            '\n',
            Simulate(
                    model,
                    new()
                    {
                        To = 30,
                        Every = 1,
                        Columns = columns,
                    }
                )
                .Skip(1)
                .Select(row => string.Join(',', row.Values.Select(noise).Prepend(row.Time).Select(Digits)))
        );

    private FitResult Fit(string model, string table, FitOptions options) =>
        Parse(model).Fit(folder.Write("data.csv", table), options, TestContext.Current.CancellationToken);
}
