using Kermack.Compilation;
using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Simulation.Maps;

/// <summary>A compiled map. Its kernels read a <see cref="Maps.Tape"/> from row 0.</summary>
internal sealed class MapProgram : ModelProgram
{
    private readonly Lazy<Kernel> equations,
        rounding,
        kept;
    private readonly Lazy<Kernel?> unrolled;
    private readonly Lazy<JacobianProgram> jacobian;

    private MapProgram(CheckedModel model, Formula[]? columns)
        : base(model)
    {
        Formula[] written = Complement.Sharpen(Simplifier.Simplify(model.Equations)),
            outputs = Complement.Sharpen(Simplifier.Simplify(columns ?? []));
        Tape = new Tape(model, [.. written, .. outputs, .. Simplifier.Simplify(model.EventFormulas)]);
        (Formula[] step, outputs) = (Tape.Lower(written), Tape.Lower(outputs));

        IsImplicit = step.NodesWith(Traits.State).Exists(Tape.IsNew);
        IsLinear = !IsImplicit || Array.TrueForAll(step, formula => ClosedStep.IsLinear(formula.Value, Tape.IsNew));
        Formula[]? solved =
            !IsImplicit ? step
            : ClosedStep.TrySolve(step, Tape.IsNew) is { } closed ? Complement.Sharpen(closed)
            : null;
        Direct = solved is null ? null : Kernel.Compile(solved);
        unrolled = new(() =>
            solved is not null && DeepStack.Run(() => Unrolling.Of(solved)) is { } steps ? Kernel.Compile(steps) : null
        );
        Columns = columns is null ? null : Kernel.Compile(outputs);
        ColumnsReadAhead = outputs.NodesWith(Traits.State).Exists(Tape.IsNew);

        equations = new(() => Kernel.Compile(step));
        rounding = new(() => DeepStack.Run(() => Kernel.Compile(step.Map(RoundingScale.Create().Apply))));
        jacobian = new(() => DeepStack.Run(() => new JacobianProgram(step, model.StateCount, Tape.IsNew)));
        kept = new(() => DeepStack.Run(() => Kernel.Compile(Tape.Lower(Simplifier.Simplify(Staying.Of(model))))));
    }

    public Tape Tape { get; }

    public bool IsImplicit { get; }

    /// <summary>Whether the step is linear in the new values.</summary>
    public bool IsLinear { get; }

    /// <summary>Computes the next step from the earlier ones; null if that needs <see cref="ImplicitStep"/>.</summary>
    public Kernel? Direct { get; }

    /// <summary>Computes <see cref="Unrolling.Steps"/> steps at once; null if the map does not suit that.</summary>
    public Kernel? Unrolled => unrolled.Value;

    public Kernel? Columns { get; }

    public bool ColumnsReadAhead { get; }

    /// <summary>The right sides as they are written.</summary>
    public Kernel Equations => equations.Value;

    public Kernel Rounding => rounding.Value;

    public JacobianProgram Jacobian => jacobian.Value;

    /// <summary>Computes what is <see cref="Staying"/> in each class.</summary>
    public Kernel Kept => kept.Value;

    public StepGrid Grid => new(Model.StartTime, Model.Step!.Length);

    public override int[] DelayedStates => Tape.Delayed;

    public override double Memory => Tape.Depth * Model.Step!.Length;

    public static MapProgram Compile(CheckedModel model, Formula[]? columns = null) =>
        DeepStack.Run(() => new MapProgram(model, columns));

    /// <summary>How many steps take about this many operations.</summary>
    public double StepsFor(double work, double most) =>
        Math.Clamp(
            work / (Direct is null ? 50 * (Equations.Work + 10 * Model.StateCount) : 2 * Direct.Work + 10 * Model.StateCount + 1),
            1,
            most
        );

    public override Solver Start(double end, Tolerances tolerances, Action<string>? warn, CancellationToken cancellation) =>
        new MapSolver(this, warn, cancellation);

    public override void RequireSpan(double end)
    {
        base.RequireSpan(end);
        if ((end - Model.StartTime) / Model.Step!.Length is var steps and > Limits.MapSteps)
            throw new ModelException(
                $"that makes {Text.Phrases.Grouped(steps)} steps; the limit is {Text.Phrases.Grouped(Limits.MapSteps)}",
                "Shorten the span, or lengthen the step."
            );
    }
}
