using Kermack.Models;
using Kermack.Models.Ages;
using Kermack.Numerics;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Analysis.Ages;

/// <summary>The analysis of a model with ages. It is repeated on finer grids until two of them agree.</summary>
internal sealed partial class AgeAnalyzer
{
    private const double Aim = 3e-7,
        Promised = 1e-6;
    private const int MostClasses = 400;
    private readonly Findings findings = new();
    private readonly AgeProblem problem;
    private readonly Refinement refinement;

    private AgeAnalyzer(CheckedModel model, bool isStationary, bool onlyR0, CancellationToken cancellation)
    {
        problem = new AgeProblem(model, isStationary, cancellation) { OnlyR0 = onlyR0 };
        refinement = new Refinement(problem.Model, []);
    }

    private CheckedModel Model => problem.Model;
    private AgeStructure Structure => problem.Structure;

    public static AnalysisResult Analyze(CheckedModel model, bool onlyR0, CancellationToken cancellation)
    {
        if (model.StateCount > MostClasses)
            throw new ModelException(
                $"the model has {Phrases.Grouped(model.StateCount)} classes; with ages the limit for analysis is {MostClasses}",
                "It can still be simulated."
            );
        try
        {
            var analyzer = new AgeAnalyzer(model, false, onlyR0, cancellation);
            AnalysisResult result = analyzer.Run();
            return
                analyzer.problem is { CanInfect: false, IsOnePopulation: true, Model.Infected: [var first, ..] }
                && Math.Abs(result.PopulationGrowth ?? 1) * model.SymbolOf(first).Ages!.Length < 1e-8
                ? new AgeAnalyzer(model, true, onlyR0, cancellation).Run()
                : result;
        }
        catch (ComputationException error)
        {
            throw new ComputationException($"the analysis over age fails, because {error.Message}");
        }
    }

    private AnalysisResult Run()
    {
        if (problem.HasDelays && (problem.Restoring > 0 || Structure.Laws.Count > 0))
            throw new ComputationException(
                $"the model has delays and also {(problem.Restoring > 0 ? "a growing population" : "a conserved total")}. Write a delay as a class with an age of its own"
            );
        NoteAssumptions();
        (SteadyStage rough, SteadyStage steady) = Converge<SteadyStage>(
            (gridded, earlier) => new SteadyStage(problem, gridded, earlier),
            isFinal: !problem.IsSeasonal
        );
        findings.Add(steady.Findings);
        AnalysisResult result = problem.IsSeasonal ? InSeasons(steady) : AtRest(rough, steady);
        if (
            result.R0?.Value > 1 + result.R0?.Error
            && !Structure.HasContinuum
            && steady.Rests
            && !result
                .Equilibria.Select(point => point.Type)
                .Concat(result.Orbits.Select(orbit => orbit.Type))
                .Contains(EquilibriumType.Endemic)
            && !(Structure.IsScaleFree && problem.Restoring == 0)
            && !problem.OnlyR0
        )
            findings.Request("R0 is above 1, but no endemic solution was found.");
        return result;
    }

    private (T Coarse, T Fine) Converge<T>(Func<Gridded, T?, T> solve, bool isFinal)
        where T : class, IStage
    {
        refinement.Restart();
        for (T? earlier = null; ;)
        {
            T coarse = solve(refinement.Coarse, earlier),
                fine = earlier = solve(refinement.Fine, coarse);
            double gap =
                coarse.Figures.Count != fine.Figures.Count
                    ? 1
                    : coarse
                        .Figures.Zip(fine.Figures, (a, b) => a.Value == b.Value ? 0 : Math.Abs(a.Value - b.Value) / b.Size)
                        .Max();
            double[] roughness = new double[fine.Gridded.Grid.Cells];
            foreach (double[] shape in fine.Shapes)
                fine.Gridded.NoteRoughness(shape, roughness);
            if (refinement.TryDivide(Math.Max(gap / Aim, fine.Unresolved), roughness, coarse.Work + fine.Work))
                continue;
            if (!(gap <= Promised) && isFinal)
                findings.Request(
                    gap < 0.3
                        ? $"The age grid reaches a relative accuracy of only about {Phrases.Number(3 * gap, 1)}."
                        : "The age grid does not converge, so none of these numbers is to be trusted."
                );
            return (coarse, fine);
        }
    }

    private void NoteAssumptions()
    {
        findings.Note("A state with an age is given as its integral over age.");
        if (Model.Infected.Length == 0)
            findings.Note("There is no R0, because the model names no infected classes. Name them like this: infected E, I");
        else if (!problem.CanInfect)
            findings.Request(
                "There is no R0, because nothing fixes the size of the population, while infection depends on it. Divide the force of infection by the population, or give a state with disease_free."
            );
        if (problem.RatesChange && !problem.IsSeasonal)
            findings.Note(
                $"The rates change with time. R0, the equilibria and their stability use the rates at the start, t = {Phrases.Number(Model.StartTime)}."
            );
        if (Structure.Counters.Length > 0)
            findings.Note(
                $"Counters are simulated, but left out of the equilibria and the roots: {Phrases.List(Structure.Counters.Select(Model.NameOf))}."
            );
        if (Structure.IsStationary)
            findings.Note(
                "The population neither grows nor shrinks, so the start fixes its size. One root 0 is left out for that."
            );
        else if (Structure.Laws.Count > 0)
            findings.Note("Conserved totals take their values from the start. One root 0 is left out for each.");
    }

    private void NoteGrowth(List<double> rates)
    {
        if (rates is [var first, .., var last] && Math.Abs(last - first) > 1e-6 * problem.Restoring)
            findings.Note($"With the disease endemic, the population grows at the rate {Phrases.Number(last)}.");
    }

    private EquilibriumType TypeOf(double[] totals) =>
        Model.Infected.Length > 0
            ? (
                Model.Infected.Any(kind => totals[Array.IndexOf(Structure.Active, kind)] > 0)
                    ? EquilibriumType.Endemic
                    : EquilibriumType.DiseaseFree
            )
        : Array.TrueForAll(totals, total => total > 0) ? EquilibriumType.Interior
        : EquilibriumType.Boundary;

    private ReproductionNumber Reproduction(
        Gridded gridded,
        double[] diseaseFree,
        Invasion invasion,
        double error,
        double? averaged,
        Series? bySeason
    )
    {
        double all = Model.Infected.Sum(kind => gridded.Total(invasion.Infections, kind));

        // New infections at the lowest age are a point mass, which no density shows.
        bool spread = problem.InfectsAtAges && !Model.Boundaries.Have(Traits.New);
        return new ReproductionNumber
        {
            Value = invasion.R0,
            Error = error,
            Averaged = averaged,
            NewInfections = problem.Taken,
            Infected = Array.ConvertAll(Model.Infected, Model.NameOf),
            Shares = new OrderedDictionary<string, double>(
                Model
                    .Infected.Select(kind =>
                        KeyValuePair.Create(Model.NameOf(kind), gridded.Total(invasion.Infections, kind) / all)
                    )
                    .Where(share => share.Value > 1e-8)
            ),
            DiseaseFreeState = problem.Named(problem.Totals(gridded, diseaseFree)),
            BySeason = bySeason,
            ByAge = invasion.IsOneWay
                ? null
                : AgeShapes.Of(
                    gridded,
                    Model.Infected,
                    spread
                        ? [("new_infections", invasion.Infections), ("infected", invasion.Infected)]
                        : [("infected", invasion.Infected)]
                ),
            MiddleAges = AgeShapes.MiddleHalf(gridded, Model.Infected, spread ? invasion.Infections : invasion.Infected),
        };
    }

    private AnalysisResult Result(
        IStage stage,
        ReproductionNumber? r0,
        List<Equilibrium> equilibria,
        List<Orbit> orbits,
        double? growth,
        double[]? population
    ) =>
        new()
        {
            Title = Model.Title,
            Kind = ModelKind.Age,
            R0 = r0,
            Equilibria = equilibria,
            Period = Model.Period?.Length,
            Orbits = orbits,
            PopulationGrowth =
                problem.Restoring > 0
                || (Structure is { HasBirths: true, IsLinearWithoutDisease: true, Grows: false } && growth is not null)
                    ? growth
                    : null,
            IsInShares = problem.Restoring > 0,
            AgeDistribution = population is null
                ? null
                : AgeShapes.Of(stage.Gridded, Structure.Uninfected, ("density", population)),
            HasContinuum = Structure.HasContinuum,
            RatesChange = problem.RatesChange,
            ConservedTotals = new OrderedDictionary<string, double>(
                Structure
                    .Laws.SkipLast(Structure.IsStationary ? 1 : 0)
                    .Select(law =>
                        KeyValuePair.Create(
                            problem.Describe(law),
                            Vectors.Dot(law, stage.Gridded.Totals(stage.Gridded.Model.StartValues))
                        )
                    )
            ),
            TotalWeights = [.. Structure.Laws.SkipLast(Structure.IsStationary ? 1 : 0)],
            Counters = Array.ConvertAll(Structure.Counters, Model.NameOf),
            Notes = findings.Notes,
            Requests = findings.Requests,
        };
}
