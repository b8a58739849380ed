using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Analysis;

/// <summary>Chooses the disease-free state at which R0 is taken.</summary>
internal sealed class DiseaseFree
{
    private readonly SteadyProblem whole;
    private readonly InfectionTerms terms;
    private readonly Findings findings;
    private readonly int[] pinned;

    // The uninfected state that takes each state's start value.
    private readonly int[] destinations;

    public DiseaseFree(SteadyProblem whole, Conservation conservation, InfectionTerms terms, Findings findings)
    {
        (this.whole, this.terms, this.findings) = (whole, terms, findings);
        int[] uninfected = Array.FindAll(whole.States, state => !Steady.IsInfected[state]);
        pinned = Array.FindAll(uninfected, state => Model.DiseaseFree[state] is not null);
        destinations = [.. Enumerable.Range(0, Steady.Size).Select(state => Steady.IsInfected[state] ? -1 : state)];
        CheckInfectedPins();

        var independent = new Echelon();
        Problem = whole with
        {
            States = uninfected,
            Laws = conservation.LawsAmong(uninfected),
            Totals = whole.Totals.FindAll(total => independent.TryAdd(total.Weights, uninfected)),
        };
        IsInContinuum = Problem.Laws.Count > Problem.Totals.Count;
        List<SteadyState> solutions = IsInContinuum ? [] : Problem.Solve().Found;
        Candidates = solutions.FindAll(state => Rests(state.Values));
        if (!IsInContinuum && conservation.HoldsAnyInTransit && !Candidates.Exists(state => whole.IsSolvedBy(state.Values)))
        {
            findings.Note(
                "The start values do not match what the past has put into the delays, so no disease-free state has the conserved totals. 'history' gives another past."
            );
            (Candidates, IsInContinuum) = ([], true);
        }
        Undefinedness =
            Candidates.Count > 0
                ? null
                : solutions.Select(state => Steady.UndefinedAt(state.Values)).FirstOrDefault(cause => cause is not null);
        if (Undefinedness is not null && pinned.Length == 0)
            findings.Request($"There is no R0, because the equations are undefined at the disease-free state: {Undefinedness}.");
        else
            State = IsInContinuum ? InClosedPopulation() : AmongIsolated();
        if (State is not null && !(IsEquilibrium = Rests(State)))
            findings.Request(
                "The state that disease_free gives is no equilibrium. R0 was taken there all the same, and need not be a threshold."
            );
    }

    /// <summary>The equations and totals that fix the state.</summary>
    public SteadyProblem Problem { get; private set; }

    public List<SteadyState> Candidates { get; }

    /// <summary>Why the equations have no value where the disease-free state should be, if that is so.</summary>
    public string? Undefinedness { get; }

    public bool IsInContinuum { get; }

    /// <summary>Null if there is none, or if the user must choose; the findings then say so.</summary>
    public double[]? State { get; }

    public bool IsEquilibrium { get; }

    private SteadyModel Steady => whole.Steady;

    private CheckedModel Model => Steady.Model;

    private bool Rests(double[] x) => whole.Balance.IsEquilibrium(x, whole.States, []);

    private void CheckInfectedPins()
    {
        foreach (int state in Model.Infected)
        {
            if (Model.DiseaseFree[state] is { } pin && PinOf(state, Model.StartValues) != 0)
                throw pin.Place!.Error($"'{Model.NameOf(state)}' is infected, so it is 0 at the disease-free state");
        }
    }

    private double PinOf(int state, double[] x)
    {
        double value = Model.DiseaseFree.Evaluate(
            state,
            new Interpreter { Time = Model.StartTime, States = (other, _) => x[other] }
        );
        return value >= 0 && double.IsFinite(value)
            ? value
            : throw Model.DiseaseFree[state]!.Place!.Error(
                $"the disease-free value of '{Model.NameOf(state)}' is {Phrases.Number(value)}, but must be a number that is not negative"
            );
    }

    private double[]? AmongIsolated()
    {
        double[] start = MovedStart();
        if (pinned.Length > 0)
        {
            SteadyState? match = Candidates.Find(candidate =>
                Array.TrueForAll(pinned, state => Math.Abs(candidate.Values[state] - start[state]) <= 1e-6 * start[state])
            );
            return match?.Values ?? WithPins(start);
        }
        static List<SteadyState> Prefer(List<SteadyState> states, Predicate<SteadyState> preferred) =>
            states.Count > 1 && states.Exists(preferred) ? states.FindAll(preferred) : states;
        List<SteadyState> stable = Prefer(Candidates, state => !GrowsWithoutDisease(state.Values));
        List<SteadyState> choice = Prefer(stable, state => Vectors.MaxAbs(state.Values) > 0);
        if (choice.Count == 1 && GrowsWithoutDisease(choice[0].Values))
            findings.Request(
                "The disease-free state is unstable even without the disease, so R0 does not say whether the disease invades. For a growing population, write the model in shares."
            );
        else if (choice.Count == 1 && Candidates.Count > 1)
            findings.Note(
                $"There are {Candidates.Count} disease-free equilibria. R0 is taken at the populated one that is stable without the disease; disease_free picks another."
            );
        else if (choice.Count > 1)
            findings.Request(
                $"There is no R0, because {choice.Count} disease-free equilibria could be meant. Pick one with disease_free."
            );
        else if (choice.Count == 0)
            findings.Request(
                "There is no R0, because no disease-free equilibrium was found. Infection may be imported, or the population may never settle; disease_free names a state to use."
            );
        return choice.Count == 1 ? choice[0].Values : null;
    }

    private bool GrowsWithoutDisease(double[] x)
    {
        Matrix jacobian = whole.Balance.Jacobian(x, Problem.States);
        double rounding = 1e-7 * Vectors.MaxAbs(jacobian.Values);
        return double.IsFinite(rounding)
            && Array.Exists(Eigenvalues.Of(jacobian, Steady.Cancellation), root => root.Real > rounding);
    }

    private double[]? InClosedPopulation()
    {
        if (InfectionSources.Assign(whole, Problem.States, terms, pinned, destinations) is { } doubt)
        {
            findings.Request(
                $"There is no R0, because the disease-free state is not unique, and {doubt}. Give the state with disease_free."
            );
            return null;
        }
        double[] start = MovedStart();
        if (pinned.Length > 0)
            return WithPins(start);
        findings.Note(
            "There are many disease-free states. R0 is taken at the one in which the infected at the start are returned to the class that infection draws from."
        );
        Problem = Problem with { Totals = Problem.Laws.ConvertAll(law => TotalAt(law, start)) };
        if (Rests(start))
            return start;
        if (Problem.Solve().Found.FindAll(state => Rests(state.Values)) is [var only])
            return only.Values;
        findings.Request(
            "There is no R0, because the start values lead to no single disease-free equilibrium. Give the state with disease_free."
        );
        return null;
    }

    // What the user gave comes first; the model's totals and then the start values settle whatever freedom is left.
    private double[] WithPins(double[] start)
    {
        int[] states = Problem.States,
            equations = Problem.IndependentEquations(states);
        List<Total> pins =
        [
            .. pinned.Select(state => new Total(Unit(state), start[state], () =>
                ScalarForms.AtStart(Model, Model.DiseaseFree, state)
            )),
        ];
        Matrix jacobian = whole
            .Balance.Field.Slopes(
                FaceSearch.Typical(start).Select((value, state) => Steady.IsInfected[state] ? 0 : value).ToArray(),
                [.. Enumerable.Range(0, Steady.Size)]
            )
            .Transposed();
        foreach (List<Total> others in new[] { Problem.Totals, [] })
        {
            var independent = new Echelon();
            foreach (int equation in equations)
                independent.TryAdd(jacobian.Row(equation), states);
            List<Total> candidates = [.. pins, .. others, .. Problem.Laws.Select(law => TotalAt(law, start))];
            SteadyProblem trial = Problem with
            {
                Totals = [.. candidates.Where(total => independent.TryAdd(total.Weights, states)).Take(Problem.Laws.Count)],
            };
            if (
                Problem.Laws.Count > 0
                && trial.Solve().Found.Find(state => whole.Balance.IsEquilibrium(state.Values, whole.States, pins)) is { } found
            )
            {
                Problem = trial;
                return found.Values;
            }
        }
        Problem = Problem with
        {
            Laws = [.. states.Select(Unit)],
            Totals =
            [
                .. pins,
                .. states.Except(pinned).Select(state => new Total(Unit(state), start[state], () => Written(Unit(state)))),
            ],
        };
        return start;
    }

    private double[] Unit(int state)
    {
        double[] weights = new double[Steady.Size];
        weights[state] = 1;
        return weights;
    }

    private Total TotalAt(double[] law, double[] start) =>
        new(law, whole.Balance.Excess(law, 0, whole.Balance.Field.At(start)), () => Written(law));

    private Expr? Written(double[] law) =>
        Array.Exists(pinned, state => law[state] != 0)
            ? null
            : ScalarForms.SumAtStart(Model, Array.ConvertAll(destinations, state => state < 0 ? 0 : law[state]));

    private double[] MovedStart()
    {
        double[] x = new double[Steady.Size];
        foreach (int state in whole.States.Where(state => destinations[state] >= 0))
            x[destinations[state]] += Model.StartValues[state];
        // Twice, because the given values may use each other.
        foreach (int state in pinned.Concat(pinned))
            x[state] = PinOf(state, x);
        return x;
    }
}
