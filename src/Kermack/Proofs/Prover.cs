using Kermack.Checking;
using Kermack.Checking.Equations;
using Kermack.Checking.Lemmas;
using Kermack.Checking.Numbers;
using Kermack.Models;
using Kermack.Proofs.Criteria;
using Kermack.Proofs.Search;
using Kermack.Symbolic;

namespace Kermack.Proofs;

/// <summary>The work that a search may do, in the units of <see cref="Effort"/>.</summary>
internal sealed record Budget(long Work, string WhenSpent)
{
    public static Budget Full { get; } = new(1_000_000_000, "The search reached its limit of work.");

    /// <summary>For a search that is only a part of an analysis.</summary>
    public static Budget Brief { get; } =
        new(
            100_000_000,
            "The search reached the limit of work that it has within an analysis; 'kermack prove' goes on for longer."
        );
}

/// <summary>Runs the search for one model, and hands what it finds to the checker.</summary>
internal sealed class Prover
{
    private readonly Witnesses witnesses;
    private readonly Field field;
    private readonly Totals totals;
    private readonly List<string> tried = [];
    private readonly List<Criterion> criteria = [];
    private Real[]? guess;
    private Draft draft;
    private bool hasLooked;

    private Prover(Field field, Totals totals, AnalysisResult analysis)
    {
        (this.field, this.totals) = (field, totals);

        draft = new Draft(Proof.Begin(field, [.. totals.Conserved], null));
        witnesses = new Witnesses(analysis, equilibrium => Confirmed(equilibrium, out _, out _) is not null);
        foreach (
            int state in field.States.Where(state =>
                field[state].Terms is [var first, ..] terms && Array.TrueForAll(terms, term => term.Sign == first.Sign)
            )
        )
        {
            if (field.Positivity.Fault([state]) is null)
                witnesses.NoteOneWay(field.NameOf(state), falls: field[state].Terms[0].Sign < 0);
        }
    }

    private bool IsSettled => Array.TrueForAll(draft.Field.States, state => draft.Known.Settled[state]);

    private bool IsPermanent =>
        Array.TrueForAll(draft.Field.States, state => draft.Known.Bounded[state] && draft.Known.Positive[state]);

    public static ProofResult Prove(CheckedModel model, Func<AnalysisResult> analyze, Budget budget, CancellationToken cancellation)
    {
        if (model.HasAges)
            return AgeVerdicts.Of(model, analyze());

        if (model.Events.Length > 0)
            return Verdicts.Of(
                model,
                null,
                null,
                [],
                [$"The model has events, such as '{model.Events[0].Place.Text}', and no method covers them."]
            );

        // Most models have no counters, so the groundwork is begun on that guess.
        Func<Groundwork>? guessed =
            model.StateCount > Limits.AnalysedStates
                ? null
                : DeepStack.Start(() => new Groundwork(model, [], budget, cancellation));
        AnalysisResult analysis = analyze();
        if (analysis.RatesChange || model.StateCount == analysis.Counters.Count)
            return Verdicts.Of(
                model,
                null,
                null,
                [],
                [
                    analysis.RatesChange
                        ? "The rates change with time, and a proof never holds them fixed."
                        : "The model has no states but counters.",
                ]
            );
        HashSet<string> counters = [.. analysis.Counters];
        Groundwork ground =
            counters.Count == 0
                ? guessed!()
                : new(
                    model,
                    [.. Enumerable.Range(0, model.StateCount).Where(state => counters.Contains(model.NameOf(state)))],
                    budget,
                    cancellation
                );
        ground.Effort.ContinueHere();
        Prover? prover = null;
        string? stop = null;
        try
        {
            prover = new Prover(ground.Field ?? throw ground.Obstacle!, ground.Totals!, analysis);
            prover.Search(analysis, ground);
        }
        catch (Refusal refusal)
        {
            stop = refusal is Exhausted ? budget.WhenSpent : $"The equations are out of the checker's reach: {refusal.Message}.";
        }
        List<string> tried = [.. prover?.tried ?? [], .. stop is null ? [] : new[] { stop }];
        ground.Effort.Left = Budget.Full.Work;
        Proof? proof = null;
        try
        {
            proof = prover?.Check();
        }
        catch (Refusal refusal)
        {
            tried.Add($"The checker refused what was found: {refusal.Message}.");
        }
        return Verdicts.Of(
            model,
            proof,
            prover?.witnesses ?? new Witnesses(analysis, _ => true),
            prover?.criteria ?? [],
            tried,
            prover is null || stop is not null ? null : prover.Gaps
        );
    }

    private Proof? Check() =>
        IsSettled || IsPermanent
            ? Proof.Check(new Certificate(field, [.. totals.Conserved], guess, [.. draft.Steps], IsSettled, IsPermanent))
            : null;

    private string Gaps()
    {
        string Listed(bool[] known) => Text.Phrases.List(field.States.Where(state => !known[state]).Select(field.NameOf));
        return field.Positivity.Fault(field.States) is { } fault ? $"It needs solutions that stay positive, but {fault}."
            : Listed(draft.Known.Bounded) is { Length: > 0 } open ? $"No bound was found for {open}."
            : $"No floor was found for {Listed(draft.Known.Positive)}, and no weighted sum that grows while it is small.";
    }

    private void Search(AnalysisResult analysis, Groundwork ground)
    {
        bool isOpen = witnesses.AgainstStability is null;
        Equilibrium? equilibrium = isOpen ? witnesses.Candidates.LastOrDefault() : witnesses.Subject;
        if (equilibrium is not null)
            isOpen &= TakeEquilibrium(equilibrium);
        else if (isOpen)
            isOpen = Note(
                analysis.HasContinuum ? "The equilibria form a continuum." : "No equilibrium was found that is not unstable."
            );

        WaningCriteria? waning = ground.Sirs is null ? null : new(ground.Sirs, draft.Known);
        var community = CooperationCriterion.Match(field);
        criteria.AddRange([
            .. waning?.Evaluate() ?? [],
            .. MatrixTree.Evaluate(draft.Known, totals.Populations),
            .. community?.Evaluate() ?? [],
        ]);
        if (waning is { IsEndemic: true })
        {
            ground.SirsBounds.ForEach(step => draft.Try(step));
            waning.AddFloors(draft);
        }
        if (isOpen)
        {
            var search = new StabilitySearch(
                draft,
                () => Confine(Array.FindAll(field.States, state => !draft.Known.Star.IsZero(state))),
                () => waning?.TryTheorems(draft) == true
            );
            try
            {
                if (search.Run())
                    return;
            }
            finally
            {
                tried.AddRange(IsSettled ? [] : [.. search.Tried, .. waning?.Tried ?? []]);
            }
        }
        if (witnesses.AgainstPermanence is not null)
            return;
        community?.AddSteps(draft);
        Confine(field.States);
        if (IsPermanent && field.KeepsFormulas && waning is not { IsEndemic: true })
            BoundSearch.Tighten(draft, field.States, 1e-3, floorsOnly: true);
    }

    private bool Note(string line)
    {
        tried.Add(line);
        return false;
    }

    private void Confine(int[] lasting)
    {
        if (hasLooked)
            return;
        hasLooked = lasting.Length == field.States.Length;
        BoundSearch.BoundAll(draft, totals);
        PersistenceSearch.KeepPositive(draft, lasting);
    }

    private bool TakeEquilibrium(Equilibrium equilibrium)
    {
        if (Confirmed(equilibrium, out Real[] values, out string? reason) is not { } known)
            return Note($"The checker cannot confirm the equilibrium: {reason}.");
        (draft, guess) = (new Draft(known), values);
        return true;
    }

    private Knowledge? Confirmed(Equilibrium equilibrium, out Real[] values, out string? reason)
    {
        (values, reason) = (new Real[field.Size], null);
        for (int state = 0; state < field.Size; state++)
            values[state] = Rounding.Simplest(equilibrium.State.GetValueOrDefault(field.NameOf(state)));
        try
        {
            SolveIfLinear(values);
            return Proof.Begin(field, [.. totals.Conserved], values);
        }
        catch (Refusal refusal) when (refusal is not Exhausted)
        {
            reason = refusal.Message;
            return null;
        }
    }

    // R0 = 1 can be told only if the disease-free state is exact.
    private void SolveIfLinear(Real[] values)
    {
        var system = new LinearSystem(field.Effort);
        foreach (int state in field.States.Where(state => !values[state].IsZero))
        {
            Dictionary<int, Real> row = [];
            foreach (
                Summand term in field[state]
                    .Terms.Where(term => Positivity.IsPositive(term.Product, other => !values[other].IsZero))
            )
            {
                if (!term.Coefficient.IsRational || !(term.Product.IsOne || term.Product.AsRead() is not null))
                    return;
                int column = term.Product.AsRead()?.State ?? LinearSystem.Constant;
                row[column] = row.GetValueOrDefault(column, Real.Zero) + term.Coefficient;
            }
            if (system.Add(row, state) is null)
                return;
        }
        Real[] solved = [.. values];
        system.Solve(solved);
        if (Array.TrueForAll(solved, value => value.IsRational && value.ToString().Length < 200))
            solved.CopyTo(values, 0);
    }
}
