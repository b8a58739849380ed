using System.Numerics;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis.Seasons;

/// <summary>The analysis of a periodic model without age. It starts from that of the averaged rates.</summary>
internal sealed class SeasonAnalyzer
{
    private const int MostFollowed = 12;
    private readonly Findings findings = new();
    private readonly CheckedModel model;
    private readonly AnalysisResult averaged;
    private readonly PeriodMap map;
    private readonly OrbitSearch search,
        withoutDisease;
    private readonly List<string> taken = [];
    private readonly List<double[]> solutions = [];
    private readonly int[] active;
    private readonly List<Law> laws;

    // Of disease-free solutions, where the model has infected classes.
    private readonly bool hasContinuum;
    private double[]? diseaseFree;

    private SeasonAnalyzer(CheckedModel written, CancellationToken cancellation)
    {
        written = NewValues.WrittenOut(written);
        var marks = new InfectionMarks(written);
        model = written with
        {
            Equations = Array.ConvertAll(written.Equations, equation =>
                equation with
                {
                    Value = marks.Apply(equation, term => taken.Add(InfectionTerms.Describe(equation, written.Step, term))),
                }
            ),
        };
        CheckedModel mean = new Season(model).Averaged();
        averaged = Analyzer.Analyze(mean, cancellation);
        active = [.. Enumerable.Range(0, model.StateCount).Where(state => !averaged.Counters.Contains(model.NameOf(state)))];
        map = new PeriodMap(model, [.. Enumerable.Range(0, model.StateCount).Except(active)], cancellation);
        Conservation? conservation =
            averaged.ConservedTotals.Count > 0 || averaged.HasContinuum ? new(new SteadyModel(mean, cancellation)) : null;
        laws = conservation?.Laws.ConvertAll(law =>
            conservation.HasTransit(law) ? Law.WithTransit(law, map) : new Law(law, Value: Vectors.Dot(law, model.StartValues))
        )
            ?? [];
        List<double[]> lawsWithoutDisease = conservation?.LawsAmong([.. active.Except(model.Infected)]) ?? [];
        var independent = new Echelon();
        hasContinuum =
            averaged.HasContinuum
            && (
                model.Infected.Length == 0
                || lawsWithoutDisease.Count > laws.Count(law => independent.TryAdd(law.Weights, [.. active.Except(model.Infected)]))
            );
        search = new OrbitSearch(map, mean, laws, findings, cancellation);
        withoutDisease = new OrbitSearch(map, mean, lawsWithoutDisease.ConvertAll(law => new Law(law)), findings, cancellation);
    }

    public static AnalysisResult Analyze(CheckedModel model, bool onlyR0, CancellationToken cancellation)
    {
        try
        {
            return new SeasonAnalyzer(model, cancellation).Run(onlyR0, cancellation);
        }
        catch (ComputationException error)
        {
            throw new ComputationException($"the periodic analysis fails, because {error.Message}");
        }
    }

    /// <summary>An equilibrium of rates that do not change after all.</summary>
    public static Orbit AtRest(Equilibrium point, CheckedModel model) =>
        new()
        {
            Type = point.Type,
            Stability = point.Stability,
            Mean = point.State,
            Min = point.State,
            Max = point.State,
            MeanAgeAtInfection = point.MeanAgeAtInfection,
            Multipliers =
            [
                .. point
                    .Roots.Select(root =>
                        model.Step is { } step
                            ? Complex.Pow(root, step.Count(model.Period!.Length))
                            : Complex.Exp(root * model.Period!.Length)
                    )
                    .Where(Complex.IsFinite),
            ],
        };

    private double[] Vector(IReadOnlyDictionary<string, double> state) =>
        [.. Enumerable.Range(0, model.StateCount).Select(k => state.GetValueOrDefault(model.NameOf(k)))];

    private bool IsEndemic(double[] x) => Array.Exists(model.Infected, state => x[state] > 0);

    private AnalysisResult Run(bool onlyR0, CancellationToken cancellation)
    {
        // What the averaged analysis has to say about R0, totals and counters holds here too.
        foreach (string note in averaged.Notes.Where(note => averaged.NotesOnStructure.Contains(note)))
            (averaged.Requests.Contains(note) ? findings.Request : (Action<string>)findings.Note)(note);
        if (model.Events.Length > 0)
            findings.Note(
                "The pulses are taken into account, as if they had always been there. A period starts just after any pulse at that time."
            );
        if (model.Step is not null)
            MapReview.Run(model, [], findings, cancellation);
        ReproductionNumber? r0 = averaged.R0 is null ? null : Reproduction(averaged.R0);
        if (onlyR0)
            return new AnalysisResult
            {
                R0 = r0,
                Notes = findings.Notes,
                Requests = findings.Requests,
            };
        foreach (
            Equilibrium point in averaged
                .Equilibria.Where(point => diseaseFree is null || !point.State.SequenceEqual(averaged.R0!.DiseaseFreeState))
                .Take(MostFollowed)
        )
            Keep(search.Follow(Vector(point.State)));
        if (search.Settle() is { } end && (!hasContinuum || IsEndemic(end)))
            Keep(end);
        search.NoteLongerCycle();
        bool invades = r0?.Value > 1 + r0?.Error;
        if (invades && !hasContinuum && !solutions.Exists(IsEndemic))
            findings.Request("R0 is above 1, but no endemic solution with the period was found.");

        return new AnalysisResult
        {
            Title = model.Title,
            Kind =
                model.Step is not null ? ModelKind.Map
                : model.Equations.Have(Traits.Past) ? ModelKind.Delay
                : ModelKind.Ode,
            Step = model.Step?.Length,
            Period = model.Period!.Length,
            R0 = r0,
            Orbits =
            [
                .. solutions
                    .Select(x => Describe(x, invades && x == diseaseFree))
                    .Where(orbit => orbit.Mean.Values.All(mean => mean >= 0))
                    .OrderBy(orbit => model.Infected.Sum(state => orbit.Mean[model.NameOf(state)]))
                    .ThenBy(orbit => orbit.Mean.Values.Sum()),
            ],
            HasContinuum = hasContinuum,
            RatesChange = true,
            TotalWeights = averaged.TotalWeights,
            ConservedTotals = new OrderedDictionary<string, double>(
                averaged.ConservedTotals.Zip(laws, (total, law) => KeyValuePair.Create(total.Key, law.Value ?? total.Value))
            ),
            Counters = averaged.Counters,
            Notes = findings.Notes,
            Requests = findings.Requests,
        };
    }

    private void Keep(double[]? x)
    {
        if (x is not null && !solutions.Exists(other => search.Shooting.Distance(x, other) < 1e-5))
            solutions.Add(x);
    }

    // A vector may persist only thanks to the seasons, or die out because of them, so a simulation has a say.
    private double[]? DiseaseFree(double[] mean)
    {
        double[]? followed = withoutDisease.Follow(mean);
        int[] uninfected = [.. active.Except(model.Infected)];
        if (
            model.DiseaseFree.All.Length == 0
            && !hasContinuum
            && (followed is null || Array.Exists(uninfected, state => followed[state] == 0 && model.StartValues[state] != 0))
        )
        {
            double[] start =
            [
                .. mean.Select(
                    (value, state) =>
                        value == 0 && uninfected.Contains(state) && !laws.Exists(law => law.Weights[state] != 0)
                            ? model.StartValues[state]
                            : value
                ),
            ];
            double[]? settled = withoutDisease.Settle(start);
            Keep(
                settled is null || followed is null || withoutDisease.Shooting.Distance(settled, followed) < 1e-5 ? null : followed
            );
            followed = settled ?? followed;
        }
        return followed is null || IsEndemic(followed) ? null : followed;
    }

    private ReproductionNumber? Reproduction(ReproductionNumber mean)
    {
        if ((diseaseFree = DiseaseFree(Vector(mean.DiseaseFreeState))) is null)
        {
            findings.Request("There is no R0, because no disease-free solution with the period was found.");
            return null;
        }
        try
        {
            PeriodicR0? found = new PeriodicR0(map, diseaseFree, mean.Value > 0 ? mean.Value : 1) is { Value: > 0 } positive
                ? positive
                : null;
            double change = 0;
            for (
                int fineness = 2;
                found is not null && map.Section.Interpolates && fineness <= 32 && (fineness == 2 || change > 1e-9 * found.Value);
                fineness *= 2
            )
            {
                Func<double[], double[]> move = map.Refine(fineness);
                solutions.Clear();
                diseaseFree = withoutDisease.Shooting.Close(move(diseaseFree)) ?? move(diseaseFree);
                (double before, found) = (
                    found.Value,
                    new PeriodicR0(map, diseaseFree, found.Value, move(found.Trace), found.Slope)
                );
                change = Math.Abs(found.Value - before);
            }
            Keep(diseaseFree);
            return WithShape(found, (found?.Error ?? 0) + change, mean, diseaseFree);
        }
        catch (ComputationException error)
        {
            Keep(diseaseFree);
            findings.Request($"There is no R0, because {error.Message}.");
            return null;
        }
    }

    private ReproductionNumber WithShape(PeriodicR0? found, double? error, ReproductionNumber mean, double[] diseaseFree)
    {
        (double[] times, double[] weights, _, double[][] infections) = found?.Eigenfunction() ?? ([], [], [], []);
        double[] totals = [.. infections.Select(row => model.Infected.Sum(state => row[state]))];
        double all = Vectors.Dot(weights, totals);
        return new ReproductionNumber
        {
            Value = found?.Value ?? 0,
            Error = error,
            Averaged = model.Events.Length == 0 ? mean.Value : null,
            NewInfections = taken,
            Infected = mean.Infected,
            Shares = new OrderedDictionary<string, double>(
                model
                    .Infected.Select(state =>
                        KeyValuePair.Create(model.NameOf(state), infections.Select((row, k) => weights[k] * row[state]).Sum() / all)
                    )
                    .Where(share => share.Value > 1e-8)
            ),
            DiseaseFreeState = new OrderedDictionary<string, double>(
                active.Select(state => KeyValuePair.Create(model.NameOf(state), diseaseFree[state]))
            ),
            BySeason = found is null
                ? null
                : new Series(
                    times,
                    new Dictionary<string, double[]> { ["new_infections"] = Array.ConvertAll(totals, total => total / all) }
                ),
        };
    }

    private Orbit Describe(double[] x, bool isInvaded)
    {
        (Stability stability, List<Complex> multipliers) = search.StabilityOf(
            x,
            Vectors.Filled(averaged.ConservedTotals.Count, 1),
            findings,
            isInvaded
        );
        Round round = search.Trace(x, Array.ConvertAll(active, model.NameOf), (state, _) =>
            Array.ConvertAll(active, k => state[k])
        );
        return round.AsOrbit(
            model.Infected.Length > 0
                    ? (
                        model.Infected.Any(state => round.MeanOf(Array.IndexOf(active, state)) > 0)
                            ? EquilibriumType.Endemic
                            : EquilibriumType.DiseaseFree
                    )
                : Enumerable.Range(0, active.Length).All(column => round.MeanOf(column) > 0) ? EquilibriumType.Interior
                : EquilibriumType.Boundary,
            hasContinuum && stability == Stability.Stable && !IsEndemic(x) ? Stability.Critical : stability,
            multipliers
        );
    }
}
