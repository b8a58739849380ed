using Kermack.Language;
using Kermack.Models;
using Kermack.Simulation;
using Kermack.Simulation.Maps;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Discretization;

/// <summary>A map's text, with what the user should know about it.</summary>
internal sealed record Discretized(string Text, List<string> Notes);

/// <summary>Turns a flow's text into a map's, in three revisions: the settings, the delays, and the equations.</summary>
internal sealed class Discretizer
{
    private const double TrialWork = 2e8;
    private const int StepsWithoutSpan = 2000;
    private readonly Manuscript original;
    private readonly string settled;
    private readonly Func<string, Table> tables;
    private readonly Scheme scheme;
    private readonly CancellationToken cancellation;

    public Discretizer(
        SourceText text,
        Overrides overrides,
        Func<string, Table> tables,
        Scheme scheme,
        CancellationToken cancellation
    )
    {
        (this.tables, this.scheme, this.cancellation) = (tables, scheme, cancellation);
        original = new Manuscript(text, overrides, tables);
        if (original.Model.Events is [var first, ..])
            throw first.Place.Error("the schemes are for models without events", "Leave the events out, and add them to the map.");
        if (original.Model.Step is not null || original.Model.StateCount == 0 || original.Model.HasAges)
            throw new ModelException(
                new Diagnostic(
                    original.Model.HasAges ? "the schemes are for models without continuous age"
                    : original.Model.Step is null ? "the model has no equations"
                    : "the model is a map already"
                )
                {
                    Source = text.Name,
                }
            );
        settled = Settings.WriteIn(original, overrides);
    }

    private double triedUntil,
        troubleAt = double.NegativeInfinity;

    private string Name => scheme == Scheme.Implicit ? "implicit" : "exponential";

    /// <exception cref="ModelException">The terms do not allow the scheme, or the step is too long for it.</exception>
    public Discretized At(double step)
    {
        if (!(step > 0 && double.IsFinite(step)))
            throw new ModelException($"the step is {Phrases.Number(step)}, but must be a positive number");
        Draft draft = Write(step);
        double limit = 1 / draft.Rate;
        string? fault =
            step > limit * (1 + 1e-12)
                ? $"'{draft.Fastest!.Name}' would lose the share {Phrases.Number(step * draft.Rate)} in one step"
                : Trial(draft);
        if (fault is null)
            return draft.Map;

        double longest = Longest(Math.Min(step, Phrases.Toward(limit * (1 + 1e-13), 6, up: false)));
        string message =
            longest > 0
                ? $"the step {Phrases.Number(step)} is too long for the {Name} scheme: {fault}; the longest step allowed is {Phrases.Number(longest)}"
                : $"the {Name} scheme does not keep this model positive, at the step {Phrases.Number(step)} or at the shorter ones that were tried: {fault}";
        throw step > limit
            ? PlaceOf(draft.Flow, draft.Fastest!).Error(message, "The implicit scheme has no limit from linear losses.")
            : new ModelException(message);
    }

    private Manuscript Read(string text) => new(new SourceText("the discretised model", text), Overrides.None, tables);

    private Place PlaceOf(Manuscript revision, Assignment equation) =>
        original.Syntax.Equations[revision.Syntax.Equations.FindIndex(other => ReferenceEquals(other, equation))].Place;

    private Draft Write(double step)
    {
        // Without changes from outside, faults are shown in the user's own text.
        var delays = new WholeSteps(
            settled == original.Syntax.Source.Text.TrimEnd() + "\n"
                ? new Manuscript(original.Syntax.Source, Overrides.None, tables)
                : Read(settled),
            step
        );
        Manuscript flow = Read(delays.Text);
        ExponentialScheme? exponential =
            scheme == Scheme.Implicit ? null : new(flow, delays.StepName, equation => PlaceOf(flow, equation));
        (Written? fastest, double rate) = exponential?.Fastest() ?? (null, 0);
        Manuscript map = Read((exponential ?? (SchemeWriter)new ImplicitScheme(flow, delays.StepName)).Write());
        string text = WithoutUnused(map, delays.BakedIn, out List<string> dropped);
        string header =
            $"# Made from differential equations by the {Name} scheme.\n"
            + string.Concat(dropped.Select(line => $"# Now part of the weights: {line}\n"));
        return new Draft(new Discretized(header + text, delays.Notes), map.Model, flow, fastest?.Assignment, rate);
    }

    // A kernel's parameters would otherwise seem to be free to change.
    private static string WithoutUnused(Manuscript map, HashSet<string> candidates, out List<string> dropped)
    {
        dropped = [];
        List<Token> tokens = Lexer.Scan(map.Syntax.Source).FindAll(token => token.Kind == TokenKind.Name);
        for (int before = -1; before < dropped.Count;)
        {
            before = dropped.Count;
            foreach (
                Declaration name in candidates
                    .Select(map.Find)
                    .OfType<Declaration>()
                    .Where(name => name.Kind is NameKind.Parameter or NameKind.Definition)
                    .ToList()
            )
            {
                bool IsInside(Token token) =>
                    name.Pieces.Exists(piece =>
                        token.Place.Start >= piece.Whole.Start && token.Place.Start < piece.Whole.Start + piece.Whole.Length
                    );
                if (tokens.Exists(token => token.Text == name.Name && !IsInside(token)))
                    continue;
                candidates.Remove(name.Name);
                tokens.RemoveAll(IsInside);
                name.Pieces.ForEach(piece => map.Replace(piece, null));
                dropped.AddRange(name.Pieces.Select(piece => piece.Whole.Text.ReplaceLineEndings(" ")));
            }
        }
        return map.Revised();
    }

    // Why the map leaves the positive states from the start values, unless the flow does so too.
    private string? Trial(Draft draft)
    {
        var program = MapProgram.Compile(draft.Model);
        var solver = new MapSolver(program, null, cancellation);
        long wanted = Math.Max(
                1,
                draft.Model.EndTime is { } end
                    ? program.Grid.AtOrBefore(end)
                    : Math.Max(StepsWithoutSpan, double.IsFinite(troubleAt) ? 2 * program.Grid.Nearest(troubleAt) : 0)
            ),
            steps = (long)Math.Min(wanted, program.StepsFor(TrialWork, 1e6));
        try
        {
            while (solver.Steps < steps && solver.Trouble is null)
                solver.AdvanceTo(solver.Steps + 1);
        }
        catch (ComputationException)
        {
            // A solution that overflows is no fault of the step.
        }
        triedUntil = steps < wanted ? program.Grid[steps] : double.PositiveInfinity;
        troubleAt = solver.Trouble is null ? troubleAt : Math.Max(troubleAt, program.Grid[solver.Steps]);
        return solver.Trouble is { } trouble && FlowStaysPositive(program.Grid[solver.Steps + 1])
            ? $"from the start values, {trouble}"
            : null;
    }

    private bool FlowStaysPositive(double end)
    {
        CheckedModel flow = original.Model;
        double[] state = new double[flow.StateCount];
        try
        {
            Solver solver = ModelProgram.For(flow).Start(end, new Tolerances(1e-6, 0), null, cancellation);
            return Enumerable
                .Range(0, 401)
                .All(k =>
                {
                    solver.Sample(flow.StartTime + (end - flow.StartTime) * k / 400, state);
                    return !Array.Exists(state, value => value < -1e-9 * Numerics.Vectors.MaxAbs(state));
                });
        }
        catch (ComputationException)
        {
            return true;
        }
    }

    private double Longest(double bad)
    {
        // A trial that is cut short before the trouble began shows nothing.
        bool Works(double step) => Trial(Write(step)) is null && triedUntil >= troubleAt;
        if (Works(bad))
            return bad;
        double good = bad;
        for (int halvings = 0; !Works(good = Phrases.Toward(good / 2, 3, up: false)); bad = good)
        {
            if (++halvings == 8)
                return 0;
        }
        while (Phrases.Toward((good + bad) / 2, 3, up: false) is var middle && middle > good)
            (good, bad) = Works(middle) ? (middle, bad) : (good, middle);
        return good;
    }

    /// <summary>A map that has yet to be tried, with the class that linear rates empty fastest.</summary>
    private sealed record Draft(Discretized Map, CheckedModel Model, Manuscript Flow, Assignment? Fastest, double Rate);
}
