using System.Numerics;

namespace Kermack.Tests.Analysis;

public class RootTests
{
    [Theory]
    [InlineData(1e-6)]
    [InlineData(0.2)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(300)]
    public void HutchinsonsRootsAreTheBranchesOfLambertsFunction(double tau)
    {
        Equilibrium interior = Analyze($"x' = x*(1 - x(t - {Digits(tau)})); init x = 0.5").Equilibria[1];
        Assert.Equal(tau < Math.PI / 2 ? Stability.Stable : Stability.Unstable, interior.Stability);
        Assert.All(interior.Roots, root => Assert.InRange((root + Complex.Exp(-root * tau)).Magnitude, 0, 1e-9 * root.Magnitude));

        // Branch k of W(-tau) has an imaginary part between 2 k pi and (2 k + 1) pi, and the branches fall in real part.
        Complex[] upper = [.. interior.Roots.Where(root => root.Imaginary > 0 && root.Real > interior.RootsCompleteAbove)];
        Assert.Equal(
            Enumerable.Range(tau < 1 / Math.E ? 1 : 0, upper.Length),
            upper.Select(root => (int)(root.Imaginary * tau / Math.Tau))
        );
        Assert.True(interior.Roots[0].Real > interior.RootsCompleteAbove && interior.Roots[0].Imaginary >= 0);
    }

    [Theory]
    [InlineData("x' = x*(1 - x(t - pi/2)); init x = 0.5")]
    [InlineData("S' = 0.2 - 0.03*S - 0.00675*S*I(t - 2); I' = 0.00675*S*I(t - 2) - 0.045*I; init S = 1, I = 1")]
    [InlineData("S' = -0.3*S*I + 0.1*I + 0.2*I; I' = 0.3*S*I - 0.1*I - 0.2*I; init S = 0.5, I = 0.5; infected I")]
    public void ARootOnTheAxisIsCritical(string text) => Assert.Equal(Stability.Critical, Analyze(text).Equilibria[^1].Stability);

    [Fact]
    public void ASlowRootBesideAFastOneIsNotTakenForZero()
    {
        Equilibrium withFastStage = Analyze(
            "S' = 1e-5*(1 - S) - 0.3*S*W; I' = 0.3*S*W - 0.1*I; W' = 1e6*(I(t - 1) - W); init S = 1, I = 1, W = 0"
        ).Equilibria[1];
        Equilibrium without = Analyze(
            "S' = 1e-5*(1 - S) - 0.3*S*I(t - 1); I' = 0.3*S*I(t - 1) - 0.1*I; init S = 1, I = 1"
        ).Equilibria[1];
        Assert.Equal(Stability.Stable, withFastStage.Stability);
        Near(without.Roots[0].Real, withFastStage.Roots[0].Real, 1e-5);
    }

    [Theory]
    [InlineData(2, 3.0)]
    [InlineData(5, 1.0)]
    [InlineData(12, 4.0)]
    public void AnErlangKernelHasTheRootsOfItsChain(int stages, double rate)
    {
        string parameters = $"param n = {stages}, a = {Digits(rate)}; ";
        Complex chain = Analyze(
            parameters + "x' = x*(1 - z[n]); z[1]' = a*(x - z[1]); z[k]' = a*(z[k - 1] - z[k]) for k in 2..n; init x = 1, z = 1"
        )
            .Equilibria[1]
            .Roots[0];
        Complex kernel = Analyze(parameters + "x' = x*(1 - integral(s in 0..inf, gamma_pdf(s, n, a)*x(t - s))); init x = 1")
            .Equilibria[1]
            .Roots[0];
        Assert.InRange((chain - kernel).Magnitude, 0, 1e-9);
    }

    [Theory]
    [InlineData("integral(s in 0..inf, lognormal_pdf(s, 0, 1)*x(t - s))", Stability.Stable)]
    [InlineData("integral(s in 0..inf, lognormal_pdf(s, 1.5, 0.2)*x(t - s))", Stability.Unstable)]
    [InlineData("integral(s in 0..inf, 2/(1 + s)^3*x(t - s))", Stability.Stable)]
    [InlineData("integral(s in 0..4.9, x(t - s)/4.9)", Stability.Stable)]
    [InlineData("integral(s in 0..5, x(t - s)/5)", Stability.Unstable)]
    [InlineData("x(t - 1.5*x)", Stability.Stable)]
    [InlineData("x(t - 1.6*x)", Stability.Unstable)]
    public void DelayedLogisticGrowthLosesStabilityWhereTheoryHasIt(string feedback, Stability expected) =>
        Assert.Equal(expected, Analyze($"x' = x*(1 - {feedback}); init x = 0.5").Equilibria[1].Stability);

    [Fact]
    public void AnIncidenceWithAFractionalPowerMakesTheDiseaseFreeStateUnstable() =>
        Assert.Equal(
            Stability.Unstable,
            Analyze("S' = 1 - S - S*I^0.8; I' = S*I^0.8 - 9*I; init S = 1, I = 1; infected I").Equilibria[0].Stability
        );

    [Fact]
    public void TheArgumentPrincipleFindsNoRootMissingFromRandomSystems()
    {
        var random = new Random(4);
        double Entry() => Math.Round(3 * random.NextDouble() - 1.5, 2);
        for (int trial = 0; trial < 40; trial++)
        {
            (double a, double b, double c, double d, double e, double tau, double h) = (
                Entry(),
                Entry(),
                Entry(),
                Entry(),
                Entry(),
                2 + Entry(),
                3 + Entry()
            );
            Equilibrium origin = Analyze(
                $"x' = {Digits(a - 1)}*x + {Digits(b)}*y(t - {Digits(tau)}) + {Digits(e)}*x(t - 0.3); y' = {Digits(c)}*integral(s in 0..{Digits(h)}, x(t - s)) + {Digits(d - 1)}*y; init x = 1, y = 1"
            ).Equilibria[0];
            Complex Determinant(Complex z) =>
                (z - a + 1 - e * Complex.Exp(-0.3 * z)) * (z - d + 1)
                - b * Complex.Exp(-tau * z) * c * (1 - Complex.Exp(-h * z)) / z;

            double line = origin.RootsCompleteAbove + 1e-4;
            Assert.True(line < origin.Roots[0].Real);
            Assert.Equal(RootsRightOf(line, Determinant), origin.Roots.Count(root => root.Real > line));
            Assert.All(origin.Roots, root =>
                Assert.InRange(Determinant(root).Magnitude, 0, 1e-8 * (1 + root.Magnitude * root.Magnitude))
            );
        }
    }

    [Fact]
    public void TheArgumentPrincipleFindsNoRootMissingOrRepeatedUnderGammaKernels()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 16; trial++)
        {
            (double shape, double rate, double shift, double beta) = (
                Math.Round(0.6 + 30 * Math.Pow(random.NextDouble(), 2), 2),
                Math.Round(0.2 + 2 * random.NextDouble(), 2),
                trial % 2,
                1.5 + trial / 8.0
            );
            Equilibrium endemic = Analyze(
                $"param c = {shift}, b = {Digits(beta)}; S' = -b*S*I + integral(s in c..inf, gamma_pdf(s - c, {Digits(shape)}, {Digits(rate)})*I(t - s)); "
                    + "I' = b*S*I - I; init S = 0.99, I = 0.01; history I = 0; infected I"
            ).Equilibria[1];
            Complex Determinant(Complex z) =>
                z * z + beta * endemic.State["I"] * (z + 1 - Complex.Exp(-shift * z) * Complex.Pow(1 + z / rate, -shape));

            // The determinant also has the root 0 of the conserved total.
            double line = endemic.RootsCompleteAbove + 1e-4;
            Assert.True(line < 0);
            Assert.Equal(RootsRightOf(line, Determinant) - 1, endemic.Roots.Count(root => root.Real > line));
            Assert.All(endemic.Roots, root => Assert.InRange(Determinant(root).Magnitude, 0, 1e-6));
        }
    }

    [Fact]
    public void ARateThatJumpsAtAnEquilibriumLeavesItCritical() =>
        Assert.Equal(
            Stability.Critical,
            Analyze("S' = 1 - S - 3*S*I; I' = 3*S*I - I - if(I > 0, 0.1, 0); init S = 1, I = 1; infected I").Equilibria[0].Stability
        );

    // The determinant grows like z^2, so far out it turns once along the right half of a circle.
    private static int RootsRightOf(double line, Func<Complex, Complex> determinant)
    {
        double turned = 0;
        Complex last = determinant(line);
        for (double height = 2e-5; height < 1e5; height += Math.Clamp(height / 100, 2e-5, height < 300 ? 2e-3 : 10))
        {
            Complex next = determinant(new Complex(line, height));
            (turned, last) = (turned + (next / last).Phase, next);
        }
        return (int)Math.Round(1 - turned / Math.PI);
    }
}
