using System.Numerics;

namespace Kermack.Tests.Analysis;

public class AgeAnalysisTests
{
    [Fact]
    public void TimeSinceInfectionHasItsClosedForms()
    {
        AnalysisResult result = Analyze(
            "age a in 0..10; let c = 0.5*S*integral(a, i[a]); S' = 0.01 - c - 0.01*S; i[a]' = -0.2*i[a]; C' = c; boundary i[0] = c; init S = 0.99, i = 0.001, C = 0; infected i"
        );
        double r0 = 2.5 * (1 - Math.Exp(-2));
        Assert.Equal(ModelKind.Age, result.Kind);
        Assert.InRange(Math.Abs(result.R0!.Value - r0), 0, Math.Min(1e-8, result.R0.Error!.Value));
        Assert.Equal(["C"], result.Counters);
        Assert.Equal([Stability.Unstable, Stability.Stable], result.Equilibria.Select(point => point.Stability));
        Near(1 / r0, result.Equilibria[1].State["S"], 1e-9);
        Near(0.02 * (r0 - 1), result.Equilibria[1].State["i"], 1e-9);
        Assert.Null(result.Equilibria[1].MeanAgeAtInfection);
        double rate = result.Equilibria[0].Roots[0].Real + 0.2;
        Near(1, 0.5 * (1 - Math.Exp(-10 * rate)) / rate, 1e-8);
    }

    [Fact]
    public void TheGrowthAndTheWavesOfAPopulationSolveLotkasEquation()
    {
        AnalysisResult result = Analyze(
            "age a in 0..50; n[a]' = -0.01*n[a]; boundary n[0] = integral(a in 15..45, 0.06*n[a]); init n = 100"
        );
        double growth = result.PopulationGrowth!.Value;
        static Complex Offspring(Complex rate) =>
            0.06 * (Complex.Exp(-15 * (rate + 0.01)) - Complex.Exp(-45 * (rate + 0.01))) / (rate + 0.01);
        Near(1, Offspring(growth).Real, 1e-8);
        Equilibrium shares = Assert.Single(result.Equilibria);
        Assert.NotEmpty(shares.Roots);
        Assert.All(shares.Roots, root => Near(0, (Offspring(root + growth) - 1).Magnitude, 0, 1e-4));
        Series ages = result.AgeDistribution!;
        Near(
            (growth + 0.01) / (1 - Math.Exp(-50 * (growth + 0.01))) * Math.Exp(-(growth + 0.01) * ages.Points[80]),
            ages.Values["density"][80],
            1e-6
        );
    }

    // S = exp(-L a), so the mean age is that of an exponential cut off at 60. The scan of the imaginary axis must find the epidemic's own
    // oscillation among the many waves of ageing: its frequency is near 1/sqrt(mean age times duration).
    [Fact]
    public void LifelongImmunityGivesTheMeanAgeAndAWeaklyDampedOscillation()
    {
        Equilibrium endemic = Analyze(
            "age a in 0..60; let f = 5*integral(a, I[a]); S[a]' = -f*S[a]; I[a]' = f*S[a] - 25*I[a]; boundary S[0] = 1, I[0] = 0; init S = 1, I = 0.01; infected I"
        ).Equilibria[^1];
        double force = 5 * endemic.State["I"];
        Near((1 - Math.Exp(-60 * force)) / force, endemic.State["S"], 1e-7);
        Near(1 / force - 60 / (Math.Exp(60 * force) - 1), endemic.MeanAgeAtInfection!.Value, 1e-7);
        Near(Math.Sqrt(25 * force), endemic.Roots[0].Imaginary, 0.02);
        Assert.Equal(Stability.Stable, endemic.Stability);
    }

    // The age of juveniles is the delay of Nicholson's blowflies.
    [Theory]
    [InlineData(1, Stability.Stable)]
    [InlineData(4, Stability.Unstable)]
    public void RootsAgreeWithThoseOfTheSameModelWithADelay(double tau, Stability expected)
    {
        Equilibrium aged =
                Analyze(
                    $"age a in 0..{tau}; j[a]' = 0; x' = j[{tau}] - x; boundary j[0] = 20*x*exp(-x); init x = 1, j = 1"
                ).Equilibria[^1],
            delayed = Analyze($"x' = 20*x(t - {tau})*exp(-x(t - {tau})) - x; init x = 1").Equilibria[^1];
        Assert.Equal((expected, expected), (aged.Stability, delayed.Stability));
        Near(0, (aged.Roots[0] - delayed.Roots[0]).Magnitude, 0, 1e-6);
        Near(Math.Log(20), aged.State["x"], 1e-9);
    }

    [Fact]
    public void ABackwardBranchHasTwoEndemicStatesAndDisprovesStability()
    {
        Model model = Parse(
            "age a in 0..20; let I = integral(a, i[a]), c = 0.18*(1 + 20*I)*S*I; S' = 0.1 - 0.1*S - c; i[a]' = -0.2*i[a]; boundary i[0] = c; init S = 1, i = 0.01; infected i"
        );
        AnalysisResult result = Analyze(model);
        Assert.Equal([Stability.Stable, Stability.Unstable, Stability.Stable], result.Equilibria.Select(point => point.Stability));
        Assert.All(result.Equilibria.Skip(1), point =>
            Near(1, result.R0!.Value * (1 + 20 * point.State["i"]) * point.State["S"], 1e-8)
        );
        ProofResult proof = model.Prove(() => result, Kermack.Proofs.Budget.Full, TestContext.Current.CancellationToken);
        Assert.Equal(Verdict.Disproved, proof.GlobalStability.Verdict);
    }

    [Fact]
    public void AClosedPopulationKeepsItsTotalAndReturnsItsInfected()
    {
        AnalysisResult waning = Analyze(Model.Load(Example("sir-infection-age"))),
            lasting = Analyze(Model.Load(Example("sir-infection-age")).With("waning", 0));
        Near(1, Assert.Single(waning.ConservedTotals).Value, 1e-12);
        Near(1, waning.Equilibria[^1].State.Values.Sum(), 1e-9);
        Near(1 / waning.R0!.Value, waning.Equilibria[^1].State["S"], 1e-8);
        Near(waning.R0.Value, lasting.R0!.Value, 1e-9);
        Assert.Equal(EquilibriumType.DiseaseFree, Assert.Single(lasting.Equilibria).Type);
    }

    [Fact]
    public void TheSharedExamplesHaveTheirIndependentValues()
    {
        AnalysisResult seasonal = Analyze(Model.Load(Example("sis-age-seasonal"))),
            births = Analyze(Model.Load(Example("sis-age-births")));
        Assert.InRange(Math.Abs(seasonal.R0!.Value - 2.46553615029), 0, Math.Min(1e-7, seasonal.R0.Error!.Value));
        Near(2.46436418726, seasonal.R0.Averaged!.Value, 1e-8);
        Near(5.62386691024, seasonal.Orbits[1].Mean["i"], 1e-6);
        Assert.Equal([Stability.Unstable, Stability.Stable], seasonal.Orbits.Select(orbit => orbit.Stability));
        Near(2.2177691513, births.R0!.Value, 1e-8);
        Near(2.46553615029, Model.Load(Example("sis-age-seasonal")).FindR0(TestContext.Current.CancellationToken)!.Value, 1e-7);
        Near(0.182143937212, births.PopulationGrowth!.Value, 1e-8);
    }

    // Equation (2.1) of Kuniya and Inaba against (2.5). The fertility is chosen so that the population is
    // P = exp(r t - (r + mu) a + e sin(w t) + d sin(w (t - a))), whose periodic age distribution the shares need.
    [Fact]
    public void TheFullSeasonalModelAgreesWithItsReductionToShares()
    {
        const string Common =
            "param r = 0.15, mu = 0.1, e = 0.1, d = 0.3, w = pi/2; period 4; age a, b in 0..6; let k[a, b] = 4*(1 + cos(w*t)/2)*(0.5 + exp(-(a - b)^2/8)), gamma[a] = 1 + 0.1*a; let shape[a] = exp(-(r + mu)*a + d*sin(w*(t - a))), z = (r + mu)^2; ";
        const string Mass = "let mass = integral(s in 0..6, exp(-(r + mu)*s + d*sin(w*(t - s)))); ";
        Model full = Parse(
                Common
                    + Mass
                    + "let N = integral(b, S[b] + I[b]), f[a] = integral(b, k[a, b]*I[b])/N, m = mu - e*w*cos(w*t); S[a]' = -f[a]*S[a] - m*S[a] + gamma[a]*I[a]; I[a]' = f[a]*S[a] - (m + gamma[a])*I[a]; boundary S[0] = shape[0]/mass*N, I[0] = 0; init I[a] = 0.01*(1 - exp(-a))*shape[a], S[a] = shape[a] - I[a]; infected I"
            ),
            shares = Parse(
                Common
                    + Mass
                    + "let f[a] = integral(b, k[a, b]*shape[b]*i[b])/mass; i[a]' = new(f[a]*(1 - i[a])) - gamma[a]*i[a]; boundary i[0] = 0; init i[a] = 0.01*(1 - exp(-a)); infected i"
            );
        (AnalysisResult first, AnalysisResult second) = (Analyze(full), Analyze(shares));
        Near(0.15, first.PopulationGrowth!.Value, 1e-6);
        Near(second.R0!.Value, first.R0!.Value, 1e-6);
        Near(second.Orbits[0].Multipliers[0].Real, first.Orbits[0].Multipliers[0].Real, 1e-4);
        Near(ValueAt(shares, 9, "i[3]", 1e-7), ValueAt(full, 9, "I[3]/(S[3] + I[3])", 1e-7), 1e-6);
        var late = new SimulationOptions
        {
            At = [.. Enumerable.Range(0, 32).Select(k => 20 + k / 8.0)],
            Columns = ["integral(b, shape[b]*i[b])/mass"],
        };
        Near(Simulate(shares, late).Average(row => row.Values[0]), first.Orbits[1].Mean["I"], 1e-5);
    }

    // With rates that do not depend on it, a long time since infection changes nothing.
    [Theory]
    [InlineData("S' = 1 - 0.02*S - c", "0.01*S*I^2", "0.22*I")]
    [InlineData("S' = 10 - 0.1*S - c; Z' = 0.05*I*Z - 0.2*Z; init Z = 1", "0.01*S*I", "(0.5 + 0.1*Z)*I")]
    [InlineData("S' = S*(1 - S/100) - c", "0.02*S*I", "0.6*I")]
    public void EquilibriaOffTheMainBranchAreThoseOfTheOrdinaryModel(string others, string incidence, string loss)
    {
        string common = $"{others}; let c = {incidence}; init S = 20; ";
        AnalysisResult ordinary = Analyze($"{common}I' = c - {loss}; init I = 3; infected I"),
            aged = Analyze(
                $"{common}age a in 0..120; let I = integral(a, i[a]); i[a]' = -{loss.Replace("*I", "*i[a]")}; boundary i[0] = c; init i[a] = 3*exp(-a); infected i"
            );
        Assert.Equal(ordinary.Equilibria.Count, aged.Equilibria.Count);
        Assert.All(ordinary.Equilibria, point =>
            Assert.Contains(aged.Equilibria, twin =>
                twin.Stability == point.Stability
                && point.State.All(entry => Math.Abs(twin.State[entry.Key.Replace('I', 'i')] - entry.Value) <= 1e-6 * entry.Value)
            )
        );
    }

    [Fact]
    public void AStationaryPopulationTakesItsSizeFromTheStart()
    {
        const string Disease =
            "age a in 0..10; let f = integral(a, I[a]); S[a]' = -f*S[a] + I[a]; I[a]' = f*S[a] - I[a]; boundary I[0] = 0; init S[a] = 1 - a/10, I[a] = a/100; infected I; ";
        Model model = Parse(Disease + "boundary S[0] = integral(a, S[a] + I[a])/10");
        Near(ValueAt(model, 300, "I"), Analyze(model).Equilibria[^1].State["I"], 1e-6);
    }

    [Fact]
    public void InfectionThatOnlyPassesToOlderAgesHasNoThreshold()
    {
        AnalysisResult result = Analyze(
            "age a, b in 0..10; i[a]' = new(4*integral(b in 0..a, i[b])*(1 - i[a])) - i[a]; boundary i[0] = 0; init i = 0.01; infected i"
        );
        Assert.InRange(result.R0!.Value, 0, Math.Min(0.2, result.R0.Error!.Value));
        Assert.Contains(result.Notes, note => note.Contains("only an upper bound"));
    }

    [Fact]
    public void AGrowingPopulationUnderMassActionHasAGrowthButNoR0()
    {
        AnalysisResult result = Analyze(Model.Parse(File.ReadAllText(Example("sis-age-births")).Replace("/ N", "")));
        Assert.Null(result.R0);
        Near(0.182143937212, result.PopulationGrowth!.Value, 1e-8);
        Assert.Contains(result.Notes, note => note.Contains("Divide the force of infection"));
    }
}
