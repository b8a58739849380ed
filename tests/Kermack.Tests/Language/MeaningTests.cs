namespace Kermack.Tests.Language;

public class MeaningTests
{
    [Theory]
    [InlineData("-2^2", -4)]
    [InlineData("2^3^2", 512)]
    [InlineData("2^-1", 0.5)]
    [InlineData("8/2/2*3", 6)]
    [InlineData("1 - 2 - 3", -4)]
    [InlineData("2·3 − 4×0.5 + 3²", 13)]
    [InlineData("（１＋２）＊３", 9)]
    [InlineData("1 < 2 < 2", 0)]
    [InlineData("not 1 > 2 and 2 ≥ 2 or 0", 1)]
    [InlineData("if(1 != 1, log(-1), .5e1)", 5)]
    [InlineData("mod(-1, 7) + ceil(0.2) + round(2.5) + sign(-3)", 9)]
    [InlineData("min(3, 1, 2) + max(1, 5)", 6)]
    [InlineData("factorial(5) + log10(1000) + atan2(1, -1)*4/pi", 126)]
    [InlineData("sum(k in 1..4, sum(m in 1..k, m))", 20)]
    [InlineData("sum(k in 1..0, 1)", 0)]
    [InlineData("band(5, [0, 5, 10]) + band(99, [0, 5, 10])", 5)]
    [InlineData("integral(s in 0..inf, s*gamma_pdf(s, 2.6, 0.4))", 6.5)]
    [InlineData("integral(s in 0..inf, gamma_pdf(s, 0.3, 1e3))", 1)]
    [InlineData("integral(s in 0..inf, log(s)*lognormal_pdf(s, 7, 0.01))", 7)]
    [InlineData("integral(s in 0..inf, s^2*weibull_pdf(s, 2, 3))", 9)]
    [InlineData("integral(s in -inf..inf, exp(-s^2))^2/pi", 1)]
    [InlineData("integral(s in 0..100, if(s > 41.3 and s < 41.31, 1, 0))", 0.01)]
    public void AnExpressionHasItsUsualValue(string expression, double expected) =>
        Near(expected, ValueAt($"param x = {expression}", 0), 1e-10);

    [Theory]
    [InlineData("dx/dt = -x; init x = 1")]
    [InlineData("d x/dt = -x(t); init x = 1")]
    [InlineData("x′(t) = −x; init x = 1")]
    [InlineData("init x = one; x' = -rate; let rate = one*x; param one = 2*half, half = 0.5")]
    [InlineData("x' = x -\n 2*x; init x = 1")]
    [InlineData("x' = x # growth\n\n  # death\n - 2*x; init x = 1")]
    [InlineData("x' = (\n-x\n); init y = 0,\n x = 1; y' = 0")]
    [InlineData("param exp = 1, pi = 1, e = 1, in = 1; x' = -exp*pi*e*in*x; init x = 1")]
    [InlineData("time' = 1; age' = 1; title' = 1; x' = -x*(1 + time - age + title - t); init time = 0, age = 0, title = 0, x = 1")]
    [InlineData("param 回復率 = 1, µ₀ = 1; x' = -回復率*μ₀*x; init x = 1")]
    [InlineData("let f(u, v) = u*v, g(t) = 1; x' = -f(x, g(t - 3)); init x = 1")]
    [InlineData("x' = new(-x); init x = 1")]
    public void TheseAllDecayAtRateOne(string text) => Near(Math.Exp(-2), ValueAt(text, 2), 1e-7);

    [Theory]
    [InlineData("E[k]' = E[k - 1] - E[k] for k in 2..n; E[1]' = -E[1]")]
    [InlineData("E[k + 1]' = E[k] - E[k + 1] for k in 1..n - 1; E[1]' = -E[1]")]
    [InlineData("E[k]' = if(k > 1, E[k - 1], 0) - E[k]")]
    [InlineData("let inflow[1] = 0; let inflow[k] = E[k - 1] for k in 2..n; E[k]' = inflow[k] - E[k]")]
    [InlineData("index m in 1..n; param A[k, m] = (k == m + 1) - (k == m); dE[k]/dt = sum(m, A[k, m]*E[m])")]
    public void TheseAreAllOneChain(string equations) =>
        Near(Math.Exp(-2) * 8 / 6, ValueAt($"param n = 4; index k in 1..n; {equations}; init E[k] = 0, E[1] = 1", 2, "E[4]"), 1e-7);

    [Fact]
    public void AnIndexIsNotCapturedByTheSumInsideALet() =>
        Assert.Equal(1 * (1 + 2) + 2 * (1 + 2), ValueAt("index i, j in 1..2; let row[i] = sum(j, i*j); let x = sum(j, row[j])", 0));

    [Fact]
    public void ADelayedLetDelaysTimeAndEveryStateInIt() =>
        Near(3 * 3 + 2, ValueAt("y' = 1; init y = t; let f = t*y + y(t - 1); let x = f(t - 2)", 5), 1e-12);

    [Fact]
    public void StartValuesUseListsAndEachOther()
    {
        Sample start = Simulate(
                Parse("index i in 1..2; S[i]' = 0; I[i]' = 0; init S[i] = 10*[1, 2] - I[i], I = [3, 4]; time 5..6"),
                new SimulationOptions()
            )
            .First();
        Assert.Equal([5, 7, 16, 3, 4], [start.Time, .. start.Values]);
    }

    [Fact]
    public void AChangedParameterCarriesItsDependentsStartValuesAndSizes()
    {
        Model model = Parse("param n = 2, b = 2*n; index i in 1..n; param v[i] = b*i; x[i]' = 0; init x[i] = v[i]");
        Assert.Equal([6, 7, 18], Simulate(model.With("n", 3).With("v[2]", 7), new SimulationOptions { At = [0] }).Single().Values);
        Assert.Equal([4, 8], Simulate(model, new SimulationOptions { At = [0] }).Single().Values);
    }

    [Fact]
    public void AChainOfOneStageHasAnEmptyRest() =>
        Near(Math.Exp(-1), ValueAt("param n = 1; E[1]' = -E[1]; E[k]' = E[k - 1] for k in 2..n; init E = 1", 1, "E[1]"), 1e-7);

    [Fact]
    public void NestingTwoHundredDeepIsAllowed()
    {
        Model model = Parse($"x' = 1 - {string.Concat(Enumerable.Repeat("abs(1*(", 200))}x{new string(')', 400)}; init x = 2");
        Near(1 + Math.Exp(-1), ValueAt(model, 1), 1e-7);
        Near(-1, Analyze(model).Equilibria.Single().Roots.Single().Real, 1e-12);
    }

    [Fact]
    public void SharedLetsAreNotMultipliedOut()
    {
        Model model = Parse(
            $"let a0 = x; {string.Concat(Enumerable.Range(1, 100).Select(k => $"let a{k} = (a{k - 1} + a{k - 1})/2; "))}x' = 1 - a100; init x = 2"
        );
        Near(1 + Math.Exp(-1), ValueAt(model, 1), 1e-7);
        Near(1, Analyze(model).Equilibria.Single().State["x"], 1e-12);
    }

    [Fact]
    public void AProductWrittenWithoutItsSignDrawsAWarning() =>
        Assert.Contains("x*(...)", Parse("x' = x(1 - x); init x = 2").Warnings.Single().Suggestion);
}
