using Kermack.Models;
using Kermack.Numerics;
using Kermack.Simulation;
using Kermack.Symbolic;

namespace Kermack.Analysis.Seasons;

/// <summary>Told of a run at each of some times. The states are followed by their disturbances, if the run has any.</summary>
internal sealed record Observer(double[] Times, Action<int, double[], Solver> See);

/// <summary>
/// Takes a <see cref="Seasons.Section"/> one period on, alone or with a small disturbance. Nothing is stored but the compiled
/// equations: each use is one run. In the disturbance, new infections are multiplied by a factor.
/// </summary>
internal sealed class PeriodMap
{
    private readonly CancellationToken cancellation;

    private readonly Lazy<ModelProgram> linearised;
    private readonly ModelProgram program;

    /// <param name="model">Its new infections must be marked.</param>
    /// <param name="counters">Are held at 0 at the start of each period.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PeriodMap(CheckedModel model, int[] counters, CancellationToken cancellation)
    {
        model = model with { Events = Pulses.InPhase(model) };
        (Model, Counters, this.cancellation, Season) = (model, counters, cancellation, new Season(model));
        if (
            model
                .Equations.Concat(model.EventFormulas)
                .NodesWith(Traits.Past)
                .Exists(node => node.Op == Op.Past && node.Lag().Has(Traits.Solution))
        )
            throw new ComputationException("a delay depends on the states");
        Tolerance = model.Densities.Length > 0 || model.Equations.Have(Traits.Integral) ? 1e-9 : 1e-11;
        program = ModelProgram.For(
            Restartable(model, model.StateCount),
            model.Equations.Map(value => model.Densities.Length > 0 ? InfectionMarks.Infections(value) : Expr.Zero)
        );
        linearised = new(Linearise);
        Section = new Section(model, program, Season, 1);
    }

    public CheckedModel Model { get; }

    public int[] Counters { get; }

    public Season Season { get; }

    public Section Section { get; private set; }

    public double Tolerance { get; }

    /// <summary>The tolerance of runs that only show the way.</summary>
    public double Rough => 1000 * Tolerance;

    /// <summary>About how many operations have been spent.</summary>
    public double Work { get; private set; }

    /// <summary>The same compiled code with a count of work of its own, for another thread.</summary>
    public PeriodMap Fork() => (PeriodMap)MemberwiseClone();

    /// <summary>Makes the past finer, and returns a function that moves vectors over.</summary>
    public Func<double[], double[]> Refine(int fineness)
    {
        (Section coarse, Section) = (Section, new Section(Model, program, Season, fineness));
        Section fine = Section;
        return vector =>
        {
            double[] moved = new double[fine.Size];
            for (int node = 0; node < fine.Lags.Length; node++)
                fine.Put(moved, node, state => node == 0 ? vector[state] : coarse.Read(vector, state, fine.Lags[node]));
            return moved;
        };
    }

    public double[] Advance(double[] x, Observer? observer = null, int periods = 1, double? tolerance = null) =>
        Run(program, [x], [], periods, observer, tolerance ?? Tolerance);

    /// <summary>The disturbance one period on. The observer's columns are its new infections.</summary>
    public double[] Disturb(double[] x, double[] y, double factor = 1, Observer? observer = null, double? tolerance = null) =>
        Run(linearised.Value, [x, y], [-factor - 1], 1, observer, tolerance ?? Tolerance);

    /// <summary>The section some periods after the model's own start.</summary>
    public double[] FromStart(int periods, Observer? observer = null) =>
        Run(ModelProgram.For(Model), [], [], periods, observer, Rough);

    private static CheckedModel Restartable(CheckedModel model, int size) =>
        model with
        {
            StartValues = new double[size],
            ConstantPast = Vectors.Filled(size, double.NaN),
            GivenPast = (_, _) => double.NaN,
        };

    // The factor is one more state, so that changing it compiles nothing. It is kept negative, which tells a map that states have signs.
    private ModelProgram Linearise()
    {
        int size = Model.StateCount;
        Dictionary<Symbol, Symbol> copies = [];
        Symbol Copy(Symbol state) =>
            copies.TryGetValue(state, out Symbol? copy)
                ? copy
                : copies[state] = new Symbol(state.Name, state.Shape, state.Offset + size) { Naming = state.Naming };
        var factor = new Formula(new Symbol("factor", [], 2 * size), [], Expr.Zero);
        Rewriter tangent = Calculus.Tangent(node =>
            node.Op is Op.State or Op.Past ? Expr.Read(node.Op, Copy(node.Symbol), node.Args) : null
        );
        Formula[] infections = Model.Equations.Map(value => tangent.Apply(InfectionMarks.Infections(value)));
        return ModelProgram.For(
            Restartable(Model, 2 * size + 1) with
            {
                States = [.. Model.States, .. Model.States.Select(Copy), factor.Target],
                Events = Array.ConvertAll(Model.Events, pulse =>
                    pulse with
                    {
                        Assignments =
                        [
                            .. pulse.Assignments,
                            .. pulse.Assignments.Select(own =>
                                own with
                                {
                                    Target = Copy(own.Target),
                                    Value = tangent.Apply(own.Value),
                                }
                            ),
                        ],
                    }
                ),
                Densities =
                [
                    .. Model.Densities,
                    .. Model.Densities.Select(range => new IndexRange(range.First + size, range.Last + size)),
                ],
                Equations =
                [
                    .. Model.Equations,
                    .. Model.Equations.Select(
                        (equation, k) =>
                            equation with
                            {
                                Target = Copy(equation.Target),
                                Value =
                                    tangent.Apply(InfectionMarks.Others(equation.Value))
                                    - (factor.Read(Op.State) + Expr.One) * infections[k].Value,
                            }
                    ),
                    factor with
                    {
                        Value = Model.Step is null ? Expr.Zero : factor.Read(Op.State),
                    },
                ],
            },
            infections
        );
    }

    // Returns the last of the vectors, moved on; with none, the run starts as the model does.
    private double[] Run(
        ModelProgram code,
        double[][] vectors,
        double[] constants,
        int periods,
        Observer? observer,
        double tolerance
    )
    {
        (int size, double start, Section section) = (Model.StateCount, Season.Start, Section);
        if (vectors.Length > 0)
            code = code.From(
                code.Model with
                {
                    StartValues = [.. vectors.SelectMany(vector => vector.Take(size)), .. constants],
                    GivenPast = (state, time) => section.Read(vectors[state / size], state % size, start - time),
                    SeamsOfPast = section.Seams(start),
                }
            );
        double end = start + periods * Season.Length;
        Solver solver = code.Start(end, new Tolerances(tolerance, 0), null, cancellation);
        double[] state = new double[code.Model.StateCount],
            result = new double[section.Size];
        int offset = Math.Max(0, vectors.Length - 1) * size,
            seen = 0;
        var past = new Prehistory(code.Model);
        for (int node = section.Lags.Length - 1; node >= 0; node--)
        {
            double time = end - section.Lags[node];
            for (; seen < observer?.Times.Length && (node == 0 || observer.Times[seen] <= time); seen++)
            {
                solver.Sample(observer.Times[seen], state);
                observer.See(seen, state, solver);
            }
            bool isPast = time < start - (Model.Events.Length > 0 && Model.Step is null ? Season.Nudge / 2 : 1e-9 * Season.Length);
            if (!isPast)
                solver.Sample(Math.Max(time, start), state);
            section.Put(result, node, k => isPast ? past.At(offset + k, time) : state[offset + k]);
        }
        Work += solver.Work * (Model.Equations.Have(Traits.Integral) ? 20 : 1);
        Array.ForEach(Counters, counter => result[counter] = 0);
        return result;
    }
}
