using Kermack.Compilation;
using Kermack.Numerics;

namespace Kermack.Simulation;

/// <summary>A compiled model as a <see cref="Flow"/>, for one run.</summary>
internal sealed class ModelFlow : Flow
{
    private readonly FlowProgram program;
    private readonly double[] inputs;
    private Frame? jacobianFrame,
        roundingFrame;
    private double[] change = [];

    public ModelFlow(FlowProgram program, double reach, double relativeTolerance)
    {
        this.program = program;
        IntegralTolerance = Math.Max(1e-13, 0.2 * relativeTolerance);
        History = !program.Delays.ReadsPast
            ? null
            : new History(program.Model, program.Delays.States, program.Slots, reach) { Reader = this };
        Rates = new Frame(program.Rates, History, IntegralTolerance);
        inputs = new double[program.Switches.FirstMode + program.Switches.Count];
        Switches = program.Switches.Count == 0 ? null : new Switches(program.Switches, Rates, inputs, History, IntegralTolerance);
    }

    public History? History { get; }

    public Switches? Switches { get; }

    public Frame Rates { get; }

    public double IntegralTolerance { get; }

    /// <summary>Slopes are evaluated no earlier than this, just after the last breakpoint.</summary>
    public double Earliest { get; set; } = double.NegativeInfinity;

    /// <summary>Slopes are evaluated no later than this, just before the next breakpoint.</summary>
    public double Latest { get; set; } = double.PositiveInfinity;

    public double Inside(double time) =>
        time < Earliest ? Earliest
        : time > Latest ? Latest
        : time;

    public override void Evaluate(double time, double[] state, double[] slope)
    {
        if (Switches is null)
            Rates.Run(Inside(time), state, inputs, slope);
        else
            Switches.Evaluate(Inside(time), state, slope);
    }

    public override void Propose(Step step) => History?.Propose(step);

    public override void Linearise(double time, double[] state, double stepLength, SparseEntries jacobian)
    {
        if (jacobianFrame is null)
            (jacobianFrame, change) = (new Frame(program.Jacobian.Kernel, History, 1e-4), new double[program.Model.StateCount]);
        inputs[program.Model.StateCount] = stepLength;
        program.Jacobian.Evaluate(jacobianFrame, Inside(time), state, inputs, change, jacobian);
    }

    public void MeasureRounding(double time, double[] state, double[] scales) =>
        (roundingFrame ??= new Frame(program.Rounding, History, 1e-3)).Run(Inside(time), state, inputs, scales);
}
