namespace Kermack.Tests.Analysis;

public class ReproductionNumberTests
{
    private const string Rates = "param B = 2, beta = 0.5, mu = 0.02, gamma = 0.1, sigma = 0.25, p = 0.3, tau = 5, N = 1000; ";

    [Theory]
    [InlineData(
        "S' = B - beta*S*I(t - tau)/(1 + I(t - tau)) - mu*S; I' = beta*S*I(t - tau)/(1 + I(t - tau)) - (mu + gamma)*I; init S = 1, I = 1; infected I",
        "B*beta/(mu*(mu + gamma))"
    )]
    [InlineData(
        "S' = mu - beta*S*I - mu*S; E' = beta*S*I - (mu + sigma)*E; I' = sigma*E - (mu + gamma)*I; init S = 1, E = 0, I = 1; infected E, I",
        "beta*sigma/((mu + gamma)*(mu + sigma))"
    )]
    [InlineData("S' = -beta*S*I; I' = beta*S*I - gamma*I; R' = gamma*I; init S = N - I, I = 3, R = 0; infected I", "beta*N/gamma")]
    [InlineData(
        "S' = -beta*S*I/N; E' = beta*S*I/N - sigma*E; I' = sigma*E - gamma*I; init S = N - 9, E = 4, I = 5; infected E, I",
        "beta/gamma"
    )]
    [InlineData(
        "let c = beta*S*I/(S + I + R); S' = (1 - p)*B - c - mu*S; I' = c - (gamma + mu)*I; R' = p*B + gamma*I - mu*R; init S = 1, I = 1, R = 0; infected I",
        "beta*(1 - p)/(mu + gamma)"
    )]
    [InlineData("S' = sigma*S*(1 - S/N) - beta*S*I; I' = beta*S*I - gamma*I; init S = 1, I = 1; infected I", "beta*N/gamma")]
    [InlineData(
        "x' = new(beta*y*(1 - x)) - gamma*x; y' = new(sigma*x*(1 - y)) - mu*y; init x = 0.1, y = 0; infected x, y",
        "sqrt(beta*sigma/(mu*gamma))"
    )]
    [InlineData(
        "S' = mu - beta*S*A - sigma*S*C - mu*S; A' = beta*S*A - gamma*A; C' = sigma*S*C - p*C; init S = 1, A = 1, C = 1; infected A, C",
        "max(beta/gamma, sigma/p)"
    )]
    [InlineData(
        "let c = beta*S*I; S' = mu - c - mu*S; E' = (1 - p)*c - sigma*E; I' = p*c + sigma*E - gamma*I; init S = 1, E = 0, I = 1; infected E, I",
        "beta/gamma"
    )]
    [InlineData(
        "let c = beta*S*I, late = exp(-mu*tau)*c(t - tau); S' = mu - c - mu*S; E' = c - late - mu*E; I' = late - gamma*I; init S = 1, E = 0, I = 1; infected E, I",
        "beta*exp(-mu*tau)/gamma"
    )]
    [InlineData(
        "let c = beta*S*integral(s in 0..tau, 2*(tau - s)/tau^2*I(t - s)); S' = mu - c - mu*S; I' = c - gamma*I; init S = 1, I = 1; infected I",
        "beta/gamma"
    )]
    [InlineData(
        "let c = beta*S*integral(s in 0..inf, exp(-sigma*s)*I(t - s)); S' = mu - c - mu*S; I' = c - gamma*I; init S = 1, I = 1; infected I",
        "beta/(gamma*sigma)"
    )]
    [InlineData("S' = -beta*S*I; I' = beta*S*I - gamma*I; init S = 0.99, I = 0.01; disease_free S = p; infected I", "beta*p/gamma")]
    [InlineData(
        "S' = -beta*S*I + gamma*I(t - tau); I' = beta*S*I - gamma*I; R' = gamma*(I - I(t - tau)); init S = N - 1, I = 1, R = 0; infected I",
        "beta*N/gamma"
    )]
    [InlineData(
        "S' = mu - beta*S*I - mu*S; I' = beta*S*I - gamma*I - if(I > 0, p*I, 0); init S = 1, I = 1; infected I",
        "beta/(gamma + p)"
    )]
    [InlineData(
        "S' = -beta*S*V; I' = beta*S*V - gamma*I; V' = B*I - p*V; init S = N, I = 0, V = 1e5; infected I, V",
        "B*beta*N/(gamma*p)"
    )]
    [InlineData(
        "S' = -beta*S*W; I' = beta*S*W - gamma*I; R' = gamma*I; W' = mu*I - p*W; init S = N, I = 0, R = 0, W = 1e5; infected I, W",
        "beta*mu*N/(gamma*p)"
    )]
    [InlineData(
        "S' = -beta*S*V; I' = beta*S*V - gamma*I; V' = mu*I - p*V; init S = N, I = 0, V = 1e5; infected I, V",
        "beta*mu*N/(gamma*p)"
    )]
    [InlineData(
        "S' = -beta*S*I; E' = beta*S*I - (sigma + mu)*E; I' = sigma*E - gamma*I; init S = N - 9, E = 0, I = 9; infected E, I",
        "beta*sigma*N/(gamma*(mu + sigma))"
    )]
    [InlineData("param k = 1; S' = mu - beta*S*I^k - mu*S; I' = beta*S*I^k - gamma*I; init S = 1, I = 1; infected I", "beta/gamma")]
    [InlineData(
        "S' = -beta*S*W; I' = beta*S*W - gamma*I; W' = 0.05*I - p*W; init S = N, I = 0, W = 5; infected I, W",
        "beta*N/(20*gamma*p)"
    )]
    public void SmallModelsGetTheTextbookFormulaAndItsValue(string equations, string formula)
    {
        ReproductionNumber r0 = Analyze(Rates + equations).R0!;
        Assert.Equal(formula, r0.Formula);
        Near(ValueAt($"{Rates}let x = {formula}", 0), r0.Value, 1e-11);
    }

    [Fact]
    public void TwoGroupsGetTheirMatricesSharesAndQuadraticFormula()
    {
        const string Parameters = "index i, j in 1..2; param b[i, j] = [[4, 2], [1, 3]], g = 2; ";
        ReproductionNumber r0 = Analyze(
            Parameters
                + "S[i]' = 1 - S[i] - S[i]*sum(j, b[i, j]*I[j]); I[i]' = S[i]*sum(j, b[i, j]*I[j]) - g*I[i]; init S = 1, I = 1; infected I"
        ).R0!;
        Assert.Equal(
            [
                [4, 2],
                [1, 3],
            ],
            r0.F
        );
        Assert.Equal(
            [
                [2, 0],
                [0, 2],
            ],
            r0.V
        );
        Near(2.5, r0.Value, 1e-14);
        Near(2.0 / 3, r0.Shares["I[1]"], 1e-12);
        Near(2.5, ValueAt($"{Parameters}let x = {r0.Formula}", 0), 1e-14);
        Assert.Equal(["I[i]': S[i]*sum(j in 1..2, b[i, j]*I[j])"], r0.NewInfections);
    }

    [Fact]
    public void TheInfectedAtTheStartReturnToTheirOwnGroup()
    {
        ReproductionNumber r0 = Analyze(
            "index i, j in 1..2; let c[i] = S[i]*sum(j, I[j]/(S[j] + E[j] + I[j] + R[j])); S[i]' = -c[i]; E[i]' = c[i] - E[i]; I[i]' = E[i] - I[i]; R[i]' = I[i]; "
                + "init S = [10, 20], E = [1, 0], I = [2, 5], R = [0, 7]; infected E, I"
        ).R0!;
        Assert.Equal([13, 25, 0, 0, 0, 0, 0, 7], r0.DiseaseFreeState.Values);
    }

    [Theory]
    [InlineData("x' = 2*x*(1 - x) - x; init x = 0.1; infected x", "new(...)")]
    [InlineData("S' = 1 - S*I - S; I' = I*(2*S - 1); init S = 1, I = 1; infected I", "cannot be inverted")]
    [InlineData("S' = -S*I; V' = -V*I; I' = S*I + V*I - I; init S = 1, V = 1, I = 1; infected I", "disease_free")]
    [InlineData("S' = 1 - S*I - S; I' = 0.1 + S*I - I; init S = 1, I = 1; infected I", "no disease-free equilibrium")]
    [InlineData("S' = 1 - S*sqrt(I) - S; I' = S*sqrt(I) - I; init S = 1, I = 1; infected I", "no finite derivative")]
    [InlineData("let c = 2*S*I; S' = c(t - 3) - c; I' = c - c(t - 3); init S = 0.99, I = 0.01; infected I", "delayed copy")]
    [InlineData(
        "S' = 1 - S - 3*S*I; I' = 3*S*I - I - I*J/(I + J); J' = I*J/(I + J) - J; init S = 1, I = 1, J = 1; infected I, J",
        "I*J/(I + J) divides by zero"
    )]
    [InlineData("x' = -x; init x = 1", "infected")]
    public void WhereThereIsNoR0TheNotesSayWhy(string text, string words)
    {
        AnalysisResult result = Analyze(text);
        Assert.Null(result.R0);
        Assert.Contains(result.Notes, note => note.Contains(words, StringComparison.Ordinal));
    }

    [Fact]
    public void ClosedGroupsWrittenOutOneByOneHaveTheirDiseaseFreeState()
    {
        IEnumerable<int> groups = Enumerable.Range(1, 12);
        string equations = string.Concat(
            groups.Select(k =>
                $"S{k}' = -L*S{k} + R{k}; I{k}' = L*S{k} - 0.1*I{k}; R{k}' = 0.1*I{k} - R{k}; init S{k} = 0.99, I{k} = 0.01, R{k} = 0; infected I{k}; "
            )
        );
        Near(5, Analyze($"{equations}let L = 0.5*({string.Join(" + ", groups.Select(k => $"I{k}"))})/12").R0!.Value, 1e-12);
    }

    [Fact]
    public void ChangingRatesAreTakenAtTheStartAndTheNotesSaySo()
    {
        AnalysisResult result = Analyze("S' = 1 - S - t*S*I; I' = t*S*I - I; init S = 1, I = 1; infected I; time 3..9");
        Near(3, result.R0!.Value, 1e-14);
        Assert.Contains(result.Notes, note => note.Contains("t = 3", StringComparison.Ordinal));
    }

    [Fact]
    public void R0IsTheThresholdOfTheDiseaseFreeStateInRandomGroupModels()
    {
        var random = new Random(2);
        string List(double scale) =>
            $"[{string.Join(", ", Enumerable.Range(0, 3).Select(_ => Digits(Math.Round(scale * (0.1 + random.NextDouble()), 3))))}]";
        HashSet<bool> sides = [];
        for (int trial = 0; trial < 20; trial++)
        {
            AnalysisResult result = Analyze(
                $"index i, j in 1..3; param b[i, j] = [{List(0.2)}, {List(0.2)}, {List(0.2)}], g[i] = {List(0.6)}, tau[i, j] = i + j/2; "
                    + "let c[i] = S[i]*sum(j, b[i, j]*I[j](t - tau[i, j])); S[i]' = 0.05 - 0.05*S[i] - c[i]; I[i]' = c[i] - g[i]*I[i]; init S = 1, I = 0.1; infected I"
            );
            bool invades = result.R0!.Value > 1;
            sides.Add(invades);
            Assert.Equal(
                invades ? [Stability.Unstable, Stability.Stable] : [Stability.Stable],
                result.Equilibria.Select(equilibrium => equilibrium.Stability)
            );
        }
        Assert.Equal(2, sides.Count);
    }
}
