using Kermack.Analysis.Ages;
using Kermack.Analysis.Seasons;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Analysis;

/// <summary>Runs the whole analysis of one model.</summary>
internal sealed class Analyzer
{
    private readonly Findings findings = new();
    private readonly SteadyModel steady;
    private readonly Conservation conservation;
    private readonly SteadyProblem problem;
    private readonly Func<Lineariser> lineariser;
    private readonly LocalStability stability;
    private readonly List<double[]> fixedPoints = [];
    private bool metContinuum;
    private Stability diseaseFreeStability = Stability.Critical;

    private Analyzer(CheckedModel model, AnalysisScope scope, CancellationToken cancellation)
    {
        steady = new SteadyModel(NewValues.WrittenOut(model), cancellation) { Scope = scope };
        var compiled = new Lazy<Lineariser>(() => new Lineariser(steady));
        lineariser = scope.OnlyR0 ? () => compiled.Value : DeepStack.Start(() => compiled.Value);
        conservation = new Conservation(steady);
        problem = new SteadyProblem(
            steady,
            new Balance(steady, conservation.Laws.Count > 0 || model.Infected.Length > 0),
            conservation.Active,
            conservation.Laws,
            conservation.Totals
        );
        stability = new LocalStability(problem, lineariser, findings);
    }

    private CheckedModel Model => steady.Model;

    public static AnalysisResult Analyze(CheckedModel model, CancellationToken cancellation) =>
        Analyze(model, AnalysisScope.Whole, cancellation);

    public static AnalysisResult Analyze(CheckedModel model, AnalysisScope scope, CancellationToken cancellation) =>
        model.HasAges ? DeepStack.Run(() => AgeAnalyzer.Analyze(model, scope.OnlyR0, cancellation))
        : model.StateCount <= Limits.AnalysedStates
            ? DeepStack.Run(() =>
                Analysed(model) is var regular
                && regular.Period is not null
                && (regular.Events.Length > 0 || new SteadyModel(regular, cancellation).RatesChange)
                    ? SeasonAnalyzer.Analyze(regular, scope.OnlyR0, cancellation)
                    : new Analyzer(regular, scope, cancellation).Run()
            )
        : throw new ModelException(
            $"the model has {Phrases.Grouped(model.StateCount)} states; the limit for analysis is {Phrases.Grouped(Limits.AnalysedStates)}",
            "It can still be simulated."
        );

    /// <summary>The model with only those events that the analysis can take into account.</summary>
    public static CheckedModel Analysed(CheckedModel model) =>
        model.Events.Length == 0 ? model : Pulses.Only(PulsedRates.WrittenIn(model));

    private AnalysisResult Run()
    {
        RequireDefinedRates();
        NoteAssumptions();
        InfectionTerms? terms = Model.Infected.Length == 0 ? null : new InfectionTerms(steady);
        DiseaseFree? diseaseFree = terms is null ? null : new DiseaseFree(problem, conservation, terms, findings);

        List<string> onStructure = [.. findings.Notes];

        // R0 and the equilibria share no compiled code, so they are found side by side.
        var aboutR0 = new Findings();
        Func<ReproductionNumber?> pendingR0 = DeepStack.Start(() =>
            diseaseFree?.State is null ? null : NextGeneration.Compute(terms!, diseaseFree, problem.States, aboutR0)
        );
        (List<Equilibrium> equilibria, bool complete) =
            problem.States.Length == 0 || steady.Scope.OnlyR0 ? ([], true) : Equilibria(diseaseFree);
        ReproductionNumber? r0 = pendingR0();
        findings.Add(aboutR0);
        bool isClosedOff =
            Model.Step is null || diseaseFree is not { IsEquilibrium: true } || stability.AreInfectedClosedOff(diseaseFree.State!);
        if (!isClosedOff)
        {
            findings.Request(
                "There is no R0, because the infected follow changes of an uninfected class even without infection. Write the new infections in the infected classes."
            );
            r0 = null;
        }
        if (Model.Step is not null)
            MapReview.Run(Model, fixedPoints, findings, steady.Cancellation);
        if (
            (r0?.Value > 1 + 1e-9 && diseaseFreeStability == Stability.Stable)
            || (r0?.Value < 1 - 1e-9 && diseaseFreeStability == Stability.Unstable)
        )
            findings.Request(
                "R0 and the stability of the disease-free state disagree. The uninfected classes may be unstable by themselves; if not, check the terms taken as new infections."
            );

        OrderedDictionary<string, double> totals = [];
        foreach (Total total in conservation.Totals)
            totals[conservation.Describe(total.Weights)] = total.Value;
        return new AnalysisResult
        {
            Title = Model.Title,
            Kind =
                Model.Step is not null ? ModelKind.Map
                : Model.Equations.Have(Traits.Past) ? ModelKind.Delay
                : ModelKind.Ode,
            Step = Model.Step?.Length,
            InvasionRatio =
                Model.Step is not null && isClosedOff && diseaseFree is { IsEquilibrium: true }
                    ? stability.InvasionRatio(diseaseFree.State!)
                    : null,
            R0 = r0,
            Equilibria = equilibria,
            Period = Model.Period?.Length,
            Orbits = Model.Period is null ? [] : equilibria.ConvertAll(point => SeasonAnalyzer.AtRest(point, Model)),
            NotesOnStructure = [.. onStructure, .. aboutR0.Requests],
            EquilibriaAreComplete = complete,
            HasContinuum = metContinuum || diseaseFree is { IsInContinuum: true },
            ContinuumAttracts = new(() =>
                diseaseFree is { IsInContinuum: true, IsEquilibrium: true }
                && Continuum.AttractsInTwoPlaces(
                    problem,
                    terms!,
                    diseaseFree.State!,
                    new LocalStability(problem, lineariser, new Findings())
                )
            ),
            RatesChange = steady.RatesChange,
            ConservedTotals = totals,
            TotalWeights = conservation.Laws,

            // Near a stable equilibrium nothing continuous can be conserved.
            Invariants =
                !steady.Scope.WithFormulas
                || steady.Scope.OnlyR0
                || equilibria.Exists(equilibrium => equilibrium.Stability == Stability.Stable)
                    ? []
                    : Invariants.Find(steady, conservation),
            Counters = Array.ConvertAll(conservation.Counters, Model.NameOf),
            Notes = findings.Notes,
            Requests = findings.Requests,
        };
    }

    // A constant that has no value, such as a kernel that does not converge, would otherwise just leave no equilibria.
    private void RequireDefinedRates()
    {
        if (
            Expr.NodesOf(steady.Steady.Select(formula => formula.Value))
                .Exists(node => node.Op == Op.Number && double.IsNaN(node.Value))
            && steady.UndefinedAt(FaceSearch.Typical(Model.StartValues)) is { } cause
        )
        {
            throw new ComputationException($"the equations have no value at t = {Phrases.Number(Model.StartTime)}: {cause}");
        }
    }

    private void NoteAssumptions()
    {
        if (Model.Infected.Length == 0)
            findings.Note("There is no R0, because the model names no infected classes. Name them like this: infected E, I");
        if (steady.RatesChange)
            findings.Note(
                $"The rates change with time. R0, the equilibria and their stability use the rates at the start, t = {Phrases.Number(Model.StartTime)}."
            );
        if (Model.EventsLeftOut.Length > 0)
            findings.Note(Pulses.Omission(Model.EventsLeftOut)!);
        if (Array.Exists(Model.EventsLeftOut, own => own.IsPulse))
            findings.Request(
                "Some pulses are left out, because no period is known with which they and the rates repeat. If there is one, give it with 'period'."
            );
        if (conservation.Counters.Length > 0)
            findings.Note(
                $"Counters are simulated, but left out of the equilibria and the roots: {Phrases.List(conservation.Counters.Select(Model.NameOf))}."
            );
        if (conservation.Laws.Count > 0)
            findings.Note(
                $"Conserved totals take their values from the start. One {(Model.Step is null ? "root 0" : "multiplier 1")} is left out for each."
            );
        if (steady.HasSwitches)
            findings.Note(
                "The equations switch with the states. A solution may also come to rest on a switch; such points are not listed."
            );
    }

    private (List<Equilibrium>, bool Complete) Equilibria(DiseaseFree? diseaseFree)
    {
        bool IsEndemic(double[] x) => Array.Exists(Model.Infected, state => x[state] > 0);
        SteadyStates solved = problem.Solve(
            diseaseFree is null ? null : face => Array.Exists(Model.Infected, state => face[state])
        );
        List<SteadyState> found = solved.Found.FindAll(state =>
            diseaseFree is not { IsInContinuum: true } || IsEndemic(state.Values)
        );
        SteadyState? reference = diseaseFree is { IsEquilibrium: true } ? new SteadyState(diseaseFree.State!) : null;
        foreach (
            SteadyState state in diseaseFree?.Candidates.FindAll(state =>
                problem.IsSolvedBy(state.Values) && !found.Exists(state.IsNear)
            )
                ?? []
        )
            found.Add(state);
        if (reference is not null)
            found = [reference, .. found.Where(state => !state.IsNear(reference))];

        List<Equilibrium> equilibria = [];
        foreach (
            SteadyState state in found
                .OrderBy(state => Model.Infected.Sum(k => state.Values[k]))
                .ThenBy(state => state.Values.Count(value => value > 0))
                .ThenBy(state => Vectors.Sum(state.Values))
        )
        {
            Spectrum spectrum = stability.SpectrumAt(state);
            diseaseFreeStability = state == reference ? spectrum.Stability : diseaseFreeStability;
            if (
                state != reference
                && (spectrum.Roots.Count == 0 || spectrum.Roots.Contains(Model.Step is null ? 0 : 1))
                && Settling.IsInContinuum(problem, state.Values)
            )
            {
                metContinuum = true;
                findings.Note("Some equilibria form a continuum, and are not listed.");
                continue;
            }
            fixedPoints.Add(state.Values);
            equilibria.Add(
                new Equilibrium
                {
                    Type =
                        Model.Infected.Length > 0
                            ? (IsEndemic(state.Values) ? EquilibriumType.Endemic : EquilibriumType.DiseaseFree)
                            : (
                                Array.TrueForAll(problem.States, k => state.Values[k] > 0)
                                    ? EquilibriumType.Interior
                                    : EquilibriumType.Boundary
                            ),
                    State = steady.Named(state.Values, problem.States),
                    Stability = spectrum.Stability,
                    Roots = spectrum.Roots,
                    RootsCompleteAbove = spectrum.CompleteAbove,
                }
            );
        }
        return (equilibria, solved.AreComplete && diseaseFree?.Undefinedness is null);
    }
}
