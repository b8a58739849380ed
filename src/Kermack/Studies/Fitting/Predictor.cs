using Kermack.Language;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Simulation;
using Kermack.Simulation.Maps;

namespace Kermack.Studies.Fitting;

/// <summary>Gives the matched expressions at any values of the free parameters. It may be used from several threads.</summary>
internal sealed class Predictor
{
    private readonly Syntax[] expressions;
    private readonly (CarriedModel Model, ModelProgram Program)? compiled;

    /// <param name="family">Over the free parameters.</param>
    /// <param name="start">Values that give a model.</param>
    /// <param name="expressions">An array counts as the sum of its elements.</param>
    /// <param name="mayCarry">False reads and compiles the model anew for each point, as some models need anyway.</param>
    /// <exception cref="ModelException">An expression does not suit the model.</exception>
    public Predictor(Family family, double[] start, Syntax[] expressions, bool mayCarry = true)
    {
        (Family, this.expressions) = (family, expressions);
        (ModelBinder binder, OpenModel open) = family.Open(start);
        (Model, Columns) = (open.Model, binder.BindColumns(expressions));
        if (Array.Find(Columns, column => Array.Exists(Placeholders.All, column.Value.Equals)) is { } special)
            throw special.Place!.Error("only 'simulate' gives this");
        Tolerance = Model.HasAges ? 1e-6 : 1e-10;

        // An implicit step prefers positive solutions, but not beside a negative state.
        if (
            mayCarry
            && !binder.Names.Structural.Exists(own => open.Moves(own.Value))
            && CarriedModel.Of(open, Columns) is { } carried
            && ModelProgram.For(carried.Model, carried.Columns) is var program and not MapProgram { IsImplicit: true }
        )
            compiled = (carried, program);
    }

    public Family Family { get; }

    /// <summary>At the start of the search.</summary>
    public CheckedModel Model { get; }

    /// <summary>About the relative error of a prediction.</summary>
    public double Tolerance { get; }

    public Formula[] Columns { get; }

    public bool IsCompiledOnce => compiled is not null;

    /// <exception cref="ModelException">A run to this time is past a limit, or past the end of a series.</exception>
    public void RequireSpan(double first, double end)
    {
        if (Model.Step is { } step)
            new StepGrid(Model.StartTime, step.Length).Require(end, "the time");
        (compiled?.Program ?? ModelProgram.For(Model)).RequireSpan(end);
        SeriesReads.Require(Columns, first, end);
    }

    /// <summary>A row for each time, and a column for each expression.</summary>
    /// <exception cref="ModelException">The values give no model.</exception>
    /// <exception cref="ComputationException">The solution fails.</exception>
    public Matrix Solve(double[] point, double[] times, CancellationToken cancellation, Run? run = null)
    {
        (ModelProgram program, Formula[] outputs) = ProgramAt(point);
        if (times[0] < program.Model.StartTime)
            throw new ComputationException("the model starts after the first row");
        Solver solver = program.StartFor(() => (times, true), times[^1], new Tolerances(Tolerance, 0), run?.Warn, cancellation);
        solver.Limit(run?.MostWork ?? double.PositiveInfinity);
        var rows = new Matrix(times.Length, outputs.Length);
        double[] state = new double[program.Model.StateCount],
            values = new double[outputs.Sum(column => column.Target.Size)];
        for (int row = 0; row < times.Length; row++)
        {
            solver.Sample(times[row], state);
            solver.Columns(times[row], state, values);
            for (int k = 0; k < outputs.Length; k++)
                rows[row, k] = Vectors.Sum(values.AsSpan(outputs[k].Target.Offset, outputs[k].Target.Size));
            run?.Watch?.Invoke(state.AsSpan(0, Math.Min(state.Length, Model.StateCount)));
        }
        run?.Work = solver.Work;
        return rows;
    }

    private (ModelProgram, Formula[]) ProgramAt(double[] point)
    {
        if (compiled is var (carried, program))
            return (program.From(carried.At(point)), Columns);
        ModelBinder binder = Family.At(point);
        Formula[] own = binder.BindColumns(expressions);
        return (ModelProgram.For(binder.Model, own), own);
    }

    /// <summary>What a caller wants to limit or to learn of one solution.</summary>
    internal sealed class Run
    {
        public double MostWork { get; init; } = double.PositiveInfinity;

        public Action<string>? Warn { get; init; }

        public Action<ReadOnlySpan<double>>? Watch { get; init; }

        public double Work { get; set; }
    }
}
