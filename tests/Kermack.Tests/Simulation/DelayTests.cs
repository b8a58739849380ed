namespace Kermack.Tests.Simulation;

public class DelayTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 0)]
    [InlineData(0.05, 0)]
    [InlineData(3.7, 1)]
    public void AConstantDelayMatchesTheMethodOfSteps(double tau, double past)
    {
        // x' = -x(t - tau) from x(0) = 1 and a past of 0 has this solution; a past of 1 is the same, one delay later.
        double t = 6.5 + past * tau,
            expected = 0,
            factorial = 1;
        for (int k = 0; k * tau <= t; factorial *= ++k)
            expected += Math.Pow(k * tau - t, k) / factorial;
        Near(expected, ValueAt($"x' = -x(t - {Digits(tau)}); init x = 1; history x = {past}", 6.5, tolerance: 1e-10), 1e-8, 1e-12);
    }

    [Fact]
    public void BreakpointsMakeAPiecewisePolynomialExactAtAnyTolerance() =>
        Near(
            1 - 3.5 + 2.5 * 2.5 / 2 - 1.5 * 1.5 * 1.5 / 6 + 0.0625 / 24,
            ValueAt("x' = -x(t - 1); init x = 1; history x = 0", 4.5, tolerance: 1e-3),
            1e-11
        );

    [Theory]
    [InlineData(0)]
    [InlineData(1e-9)]
    [InlineData(1e-3)]
    public void AShortDelayDoesNotShortenTheSteps(double tau)
    {
        Model model = Parse($"param tau = {Digits(tau)}; x' = -exp(-tau)*x(t - tau); init x = exp(-t)");
        Near(Math.Exp(-20), ValueAt(model, 20), 1e-6);
        Assert.InRange(OrdinaryTests.Solved(model, 20).Steps, 10, 400);
    }

    [Theory]
    [InlineData("x' = x(t/2)^2; init x = 1", 3, 20.085536923187668)]
    [InlineData("x' = cos(t)*x(x - 2); init x = 1", 10, 0.4559788891106302)]
    [InlineData("x' = x*x(log(x) - 1)/(t + 1); init x = 1", 10, 60.1794614225)]
    [InlineData("x' = x(t/2 - 1); init x = 1; history x = 0", 5, 4)]
    [InlineData("x' = x(t - 2); init x = 0; history x = if(t > -1.01 and t < -1, 100, 0)", 2, 1)]
    [InlineData("x' = -1e6*(x - sin(t)) + cos(t) + x(t - 1e-9) - sin(t - 1e-9); init x = sin(t)", 10, -0.5440211108893698)]
    [InlineData("x' = -1e5*(x(t - 1e-7) - cos(t - 1e-7)) - sin(t); init x = cos(t)", 10, -0.8390715290764524)]
    [InlineData("x' = -integral(u in 0..t, x(u)); init x = 1", 10, -0.8390715290764524)]
    public void DelaysOfEveryKindMatchTheirClosedForms(string text, double time, double expected) =>
        Near(expected, ValueAt(text, time, tolerance: 1e-10), 1e-8);

    // x = exp(r t) solves x' = c * integral(kernel * x(t - s)) when c is r over the kernel's Laplace transform at r.
    [Theory]
    [InlineData("integral(s in 0..inf, gamma_pdf(s, 2.6, 1.5)*x(t - s))", "(1 + r/1.5)^-2.6")]
    [InlineData("integral(s in 0..inf, gamma_pdf(s, 0.4, 2)*x(t - s))", "(1 + r/2)^-0.4")]
    [InlineData("integral(s in 0..inf, gamma_pdf(s, 1e4, 1e3)*x(t - s))", "(1 + r/1e3)^-1e4")]
    [InlineData("integral(s in 0..inf, gamma_pdf(s, 2, 1e4)*x(t - s))", "(1 + r/1e4)^-2")]
    [InlineData("integral(s in 1..3, x(t - s))", "(exp(-r) - exp(-3*r))/r")]
    [InlineData("integral(u in t - 3..t - 1, x(u))", "(exp(-r) - exp(-3*r))/r")]
    [InlineData("integral(u in -inf..0, exp(u)*x(t + u))", "1/(1 + r)")]
    [InlineData("integral(s in 0..50, if(s > 7 and s < 7.01, 1, 0)*x(t - s))", "(exp(-7*r) - exp(-7.01*r))/r")]
    [InlineData("integral(s in 0..1, integral(u in 0..1, x(t - s - u)))", "((1 - exp(-r))/r)^2")]
    [InlineData("integral(s in 0..2, sqrt(x*x(t - s)))", "(1 - exp(-r))*2/r")]
    public void AKernelOfAnyShapeKeepsItsExponentialSolution(string integral, string transform) =>
        Near(Math.Exp(0.2 * 15), ValueAt($"param r = 0.2; x' = r/({transform})*{integral}; init x = exp(r*t)", 15), 1e-6);

    // In the end all of the pulse has passed through the kernel.
    [Theory]
    [InlineData("let u = if(t > 5 and t < 6, 1, 0); x' = integral(s in 0..30, u(t - s))/30", 1)]
    [InlineData("let u = if(t > 5 and t < 5.1, 10, 0); x' = integral(s in 0..inf, gamma_pdf(s, 400, 4)*u(t - s))", 1)]
    [InlineData("let u = if(y > 5 and y < 6, 1, 0); x' = integral(s in 0..30, u(t - s))/30", 1)]
    [InlineData("x' = integral(u in t - 2..t, if(u > 50 and u < 50.5, 1, 0))", 1)]
    [InlineData("x' = integral(s in 0..20, z(t - s)); history z = if(t > -3.5 and t < -3, 1, 0)", 0.5 * 16.75)]
    [InlineData("x' = integral(s in 0..1, (1 - s)^-0.5*(1 + z(t - s)))", 600)]
    [InlineData("x' = integral(s in 4..inf, gamma_pdf(s - 4, 0.3, 2)*(1 + z(t - s)))", 300)]
    public void JumpsAndSingularitiesUnderAnIntegralAreFollowed(string equations, double total) =>
        Near(total, ValueAt($"{equations}; y' = 1; z' = 0; init x = 0, y = 0, z = 0", 300), 1e-7);

    [Fact]
    public void AnErlangKernelMatchesItsChainOfStages()
    {
        const string Rest = "S' = -c; I' = c - 0.2*I; init S = 0.99, I = 0.01";
        double chain = ValueAt(
            $"let c = 0.5*S*z[3]; z[1]' = 1.5*(I - z[1]); z[k]' = 1.5*(z[k - 1] - z[k]) for k in 2..3; init z = 0.01; {Rest}",
            400,
            "I",
            1e-11
        );
        Near(chain, ValueAt($"let c = 0.5*S*integral(s in 0..inf, gamma_pdf(s, 3, 1.5)*I(t - s)); {Rest}", 400, "I"), 1e-6);
    }

    [Fact]
    public void AColumnCanLookFurtherBackThanTheEquations() =>
        Near(Math.Exp(-3) - Math.Exp(-10), ValueAt("x' = -x; init x = 1", 10, "x(t - 7) - x"), 1e-7);

    // The values are from an independent method-of-steps solution with SciPy.
    [Theory]
    [InlineData("sirs-delay", 100, "I", 2.51266814953)]
    [InlineData("sir-distributed", 20, "I", 0.145535819324)]
    [InlineData("sirs-distributed", 300, "I", 0.0615384354462)]
    [InlineData("lotka-volterra", 60, "x1", 0.831935240985)]
    [InlineData("seir-groups", 50, "I[2]", 8.88993832736)]
    public void TheExamplesMatchAnIndependentSolver(string name, double time, string column, double expected) =>
        Near(expected, ValueAt(Model.Load(Example(name)), time, column, 1e-10), 1e-8);
}
