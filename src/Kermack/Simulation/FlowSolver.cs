using Kermack.Compilation;

namespace Kermack.Simulation;

internal sealed class FlowSolver(FlowProgram program, Integrator integrator) : Solver
{
    private readonly Frame? columns = program.Columns is { } kernel
        ? new Frame(kernel, integrator.Flow.History, integrator.Flow.IntegralTolerance)
        : null;
    private int cursor;

    public override double Work => integrator.Effort * WorkOfStep;

    private double WorkOfStep => 7 * program.Rates.Work + 40.0 * program.Model.StateCount + 400;

    public override void Limit(double work) => integrator.MostEffort = work / WorkOfStep;

    /// <summary>Takes one step, any time within which can then be sampled, and returns its end.</summary>
    public double Step()
    {
        integrator.Advance();
        return integrator.Time;
    }

    /// <inheritdoc cref="Integrator.SampleWithinStep"/>
    public void SampleWithinStep(double time, Span<double> state) => integrator.SampleWithinStep(time, state);

    public override void Sample(double time, Span<double> state) => integrator.Sample(time, state);

    public override void Columns(double time, ReadOnlySpan<double> state, Span<double> values) =>
        columns!.Run(time, state, [], values);

    public override double Read(int state, double time, double now) =>
        integrator.Flow.History?.Read(state, time, now, ref cursor) ?? double.NaN;
}
