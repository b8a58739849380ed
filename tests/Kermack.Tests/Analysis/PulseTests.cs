namespace Kermack.Tests.Analysis;

public class PulseTests
{
    private const string Sir = "param b = 3; S' = 0.1 - b*S*I - 0.1*S; I' = b*S*I - 1.1*I; init S = 0.9, I = 0.01; infected I; ";

    // Between pulses S relaxes to 1 at the rate 0.1.
    private static readonly double BeforePulse = (1 - Math.Exp(-0.4)) / (1 - 0.4 * Math.Exp(-0.4)),
        MeanOfS = 1 - (1 - 0.4 * BeforePulse) * (1 - Math.Exp(-0.4)) / 0.4;

    [Theory]
    [InlineData("every 4: S = 0.4*S")]
    [InlineData("every 4, from = 17.5: S = 0.4*S; at 3: b = 1")]
    [InlineData("every 8: S = 0.4*S; every 8, from = 4: S = 0.4*S")]
    [InlineData("V' = 0; init V = 0; param n = 0; every 4: S = 0.4*S, V = V + 0.6*S, n = n + 1")]
    public void PulseVaccinationHasItsClosedForm(string events)
    {
        AnalysisResult result = Analyze(Sir + events);
        Orbit orbit = Assert.Single(result.Orbits);
        Near(3 * MeanOfS / 1.1, result.R0!.Value, 1e-8);
        Near(MeanOfS, orbit.Mean["S"], 1e-7);
        Near(BeforePulse, orbit.Max["S"], 1e-8);
        Near(0.4 * BeforePulse, orbit.Min["S"], 1e-8);
        Near(
            Math.Exp((3 * MeanOfS - 1.1) * result.Period!.Value),
            orbit
                .Multipliers.MaxBy(multiplier => -Math.Abs(multiplier.Real - Math.Exp((3 * MeanOfS - 1.1) * result.Period.Value)))
                .Real,
            1e-6
        );
    }

    [Theory]
    [InlineData(Sir + "every 2: I = I*exp(-1)", 3 / 1.6)]
    [InlineData(Sir + "every 4, from = 1: b = 1; every 4: b = 5", 2 / 1.1)]
    [InlineData(
        "index i in 1..2; S[i]' = 1 - S[i] - i*S[i]*I[i]; I[i]' = i*S[i]*I[i] - I[i]; init S = 1, I = 0.1; infected I; every 1: I[2] = I[2]*exp(-0.5)",
        2 / 1.5
    )]
    [InlineData("S(t + 1) = 0.5 + S/2 - S*I; I(t + 1) = S*I + I/2; init S = 1, I = 0.01; infected I; every 2: I = I*4/9", 1)]
    [InlineData(Sir + "every 7, from = 0: b = 2*b; every 7, from = 19: b = b/2", 8 * (5 * 3 + 2 * 1.5) / 7 / 1.1)]
    [InlineData(Sir + "period 3; every 2: I = I*exp(-1)", 3 / 1.6)]
    public void PulsesOnTheInfectedAndOnRatesCount(string model, double r0) =>
        Near(r0, Parse(model).FindR0(TestContext.Current.CancellationToken)!.Value, 1e-8);

    [Theory]
    [InlineData("b*S*I")]
    [InlineData("b*S*I(t - 2.3)")]
    [InlineData("b*S(t - 0.7)*I(t - 0.7)")]
    public void TheEndemicSolutionIsWhereASimulationEnds(string incidence)
    {
        Model model = Parse(Sir.Replace("I' = b*S*I", "I' = " + incidence) + "every 2: S = 0.9*S, I = 0.8*I");
        Orbit endemic = Analyze(model).Orbits.Single(orbit => orbit.Type == EquilibriumType.Endemic);
        Assert.Equal(Stability.Stable, endemic.Stability);
        Near(ValueAt(model, 600, "integral(s in 0..2, I(t - s))/2", 1e-10), endemic.Mean["I"], 1e-6);
    }

    [Fact]
    public void OtherEventsAreNamedAsLeftOutAndAChangedRateIsNoInfection()
    {
        AnalysisResult result = Analyze(
            "param s = 0.5; S' = 0.1 - 3*S*I - 0.1*S; E' = 3*S*I - (s + 0.1)*E; I' = s*E - I; init S = 1, E = 0, I = 0.1; infected E, I; at 5: s = 2"
        );
        Near(2.5, result.R0!.Value, 1e-12);
        Assert.Equal(["S", "E", "I"], result.Equilibria[0].State.Keys);
        Assert.Contains(result.Notes, note => note.Contains("without these events: 'at 5'"));
    }

    [Fact]
    public void NothingIsProvedOrVerifiedWithAnEvent()
    {
        Model model = Parse(Sir + "when I > 0.01: I = 0");
        ProofResult proof = Prove(model);
        Assert.Equal((Verdict.Unknown, Verdict.Unknown), (proof.GlobalStability.Verdict, proof.Permanence.Verdict));
        string certificate = Prove(Sir + "time 0..1").Certificate!;
        Assert.Contains(
            "events",
            Assert.Throws<ComputationException>(() => model.Verify(certificate, TestContext.Current.CancellationToken)).Message
        );
    }
}
