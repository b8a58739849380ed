using Kermack.Numerics;

namespace Kermack.Tests.Numerics;

public class StepperTests
{
    [Theory]
    [InlineData(false, 0.05, 5)]
    [InlineData(true, 0.5, 9)]
    public void TheErrorAtTheEndFallsWithTheMethodsOrder(bool stiff, double length, int order) =>
        Assert.InRange(Math.Log2(Errors(stiff, length).AtEnd / Errors(stiff, length / 2).AtEnd), order - 0.25, order + 0.25);

    [Theory]
    [InlineData(false, 0.02)]
    [InlineData(true, 0.05)]
    public void TheErrorInsideAStepIsOfOrderSixAndWithinItsEstimate(bool stiff, double length)
    {
        (_, double inside, double estimate) = Errors(stiff, length);
        Assert.InRange(Math.Log2(inside / Errors(stiff, length / 2).Inside), 5.75, 6.25);
        Assert.InRange(inside / estimate, 0, 1);
    }

    [Theory]
    [InlineData(-0.9)]
    [InlineData(-0.5)]
    [InlineData(1.6)]
    public void QuadratureCopesWithAPowerAtZero(double power) =>
        Near(1 / (power + 1), Quadrature.Integrate(s => Math.Pow(s, power), 0, 1, 1e-11), 1e-9);

    [Fact]
    public void QuadratureReachesInfinityAndNoticesDivergence()
    {
        Near(2, Quadrature.Integrate(s => Math.Pow(1 + s, -1.5), 0, double.PositiveInfinity, 1e-11), 1e-10);
        Assert.Equal(double.NaN, Quadrature.Integrate(s => 1 / (1 + s), 0, double.PositiveInfinity, 1e-11));
    }

    // A point that circles at constant speed while it is drawn to the unit circle, from t = 0 to 8.
    private static (double AtEnd, double Inside, double Estimate) Errors(bool stiff, double length)
    {
        var flow = new Spiral();
        var scale = new ErrorScale(2, 0);
        Array.Fill(scale.Floor, 1e-14);
        var step = new Step(2) { Length = length };
        (var radau, var explicitMethod) = (new Radau(flow, scale, 2), new DormandPrince(flow, scale, 2));
        step.Start[0] = 1;
        flow.Evaluate(0, step.Start, step.StartSlope);
        double[] middle = new double[2];
        double inside = 0,
            estimate = 0;
        for (int k = 0; k < Math.Round(8 / length); k++)
        {
            double norm = stiff ? radau.Try(step, false) : explicitMethod.Try(step);
            Assert.True(double.IsFinite(norm));
            if (!stiff)
                explicitMethod.RaiseDenseOrder(step);
            step.Interpolate(0.3, middle);
            if (k == 0)
                (inside, estimate) = (Distance(middle, 0.3 * length), 1e-14 * norm);
            step.Advance(step.Time + length);
        }
        return (Distance(step.Start, 8), inside, estimate);
    }

    private static double Distance(double[] point, double time) =>
        double.Hypot(point[0] - Math.Cos(2 * time), point[1] - Math.Sin(2 * time));

    private sealed class Spiral : Flow
    {
        private const double Pull = 0.05;

        public override void Evaluate(double time, double[] state, double[] slope)
        {
            double inward = Pull * (1 - state[0] * state[0] - state[1] * state[1]);
            (slope[0], slope[1]) = (inward * state[0] - 2 * state[1], inward * state[1] + 2 * state[0]);
        }

        public override void Propose(Step step) { }

        public override void Linearise(double time, double[] state, double stepLength, SparseEntries jacobian)
        {
            jacobian.Add(0, 1, -2);
            jacobian.Add(1, 0, 2);
        }
    }
}
