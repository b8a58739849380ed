using Kermack.Symbolic;

namespace Kermack.Exchange.Sbml;

/// <summary>Gives each species its equation, and rewrites what the language has no word for: rates of change, and values at the start.</summary>
internal sealed class SbmlDynamics
{
    private readonly SbmlModel model;
    private readonly Transcript transcript;
    private readonly SbmlConstants constants;
    private readonly ILookup<Quantity?, Quantity> solvedAsConcentrations;
    private readonly Dictionary<Quantity, bool> varies = [];
    private readonly Dictionary<Quantity, Expr?> rates = [],
        starts = [];
    private readonly Rewriter lowering,
        beforeStart;

    public SbmlDynamics(SbmlModel model, Transcript transcript)
    {
        (this.model, this.transcript, lowering, beforeStart) = (model, transcript, new(Lower), new(BeforeStart));
        constants = new SbmlConstants(model, own => Lowered(AtStart(own.Rule ?? own.Initial!)));
        AlgebraicRules.Solve(model);
        List<Expr> nodes = Expr.NodesOf(model.Formulas);
        HashSet<Quantity?> used = [.. nodes.Select(model.ReadBy)];
        foreach (Quantity unknown in model.Quantities.Where(own => (own.Initial ?? own.Rule) is null))
            unknown.Initial =
                used.Contains(unknown) || unknown.Rate is not null || unknown.Flows.Count > 0 || unknown.IsSetByEvent
                    ? throw unknown.Place.Error($"'{unknown.Name}' has no value at the start")
                    : Transcript.NaN;

        // An initial assignment also gives the past.
        HasDelays = nodes.Exists(node => node.Op == Op.At);
        foreach (
            Quantity own in model.Quantities.Where(own =>
                HasDelays && own is { IsConstant: false, Rule: null, Rate: null, Flows: [] } && own.Initial!.Has(Traits.Time)
            )
        )
            own.Rate = Expr.Zero;
        foreach (Quantity species in model.Quantities.FindAll(own => own is { Kind: QuantityKind.Species, Rule: null, Rate: null }))
            AddEquation(species);
        varies.Clear();
        solvedAsConcentrations = model.Quantities.Where(own => own.Rate is not null).ToLookup(own => own.Home);
        foreach (
            Quantity home in solvedAsConcentrations
                .Select(alike => alike.Key)
                .OfType<Quantity>()
                .Where(home => home.Rule is { } rule && Jumps(rule, []))
        )
            throw home.Place.Error(
                $"a rate rule for a concentration is not supported in '{home.Name}', which events resize through its rule"
            );
    }

    public bool HasDelays { get; }

    public bool Varies(Quantity own)
    {
        // What depends on itself is left for the binder to report.
        if (varies.TryAdd(own, true))
            varies[own] = own.Rule is { } rule
                ? Varies(rule)
                : own.Rate is not null || own.Flows.Count > 0 || own.IsSetByEvent || (own.Home is { } home && Varies(home));
        return varies[own];
    }

    public bool Varies(Expr value) =>
        value.Has(Traits.Time)
        || value
            .Nodes()
            .Exists(node =>
                model.ReadBy(node) is { } read ? Varies(read) : node.Op == Op.Definition && node.Symbol == MathReader.RateOf
            );

    /// <summary>Null if it changes.</summary>
    public double? ConstantValue(Expr value) => Varies(value) ? null : constants.Value(Lowered(value));

    public double StartOf(Quantity own) => constants.Value(own.Read);

    /// <summary>Without rates of change, and with only names delayed.</summary>
    public Expr Lowered(Expr value) => lowering.Apply(value);

    /// <summary>The value up to the start, in terms of t and constants.</summary>
    public Expr UpToStart(Expr value) => beforeStart.Apply(Lowered(value));

    public Expr AtStart(Expr value) => Varies(value) ? Shifted(UpToStart(value), Expr.Zero) : value;

    /// <summary>The assignments to what is solved for. A compartment that is resized keeps the amounts in it.</summary>
    public IEnumerable<(Quantity Target, Expr Value)> Assignments(SbmlEvent own)
    {
        foreach ((Quantity target, Expr value) in own.Assignments)
        {
            if (target.Amount is not null && own is { Delay: not null, TakesValuesEarly: true })
                throw own.Place.Error(
                    $"a delayed event that sets '{target.Name}', a concentration in a compartment that changes, is not supported"
                );
            if (target.Amount is { } amount)
                yield return (amount, value * target.Home!.Read);
            else if (target.Rate is null || !own.Assignments.Exists(given => given.Target == target.Home))
                yield return (target, value);
            foreach (Quantity inside in solvedAsConcentrations[target])
                yield return (
                    inside,
                    (own.Assignments.Find(given => given.Target == inside).Value ?? inside.Read) * target.Read / value
                );
        }
    }

    private static Expr Shifted(Expr value, Expr time) => Rewriter.Rewrite(value, (node, rewriter) => node.Op == Op.Time ? time
            : node.Has(Traits.Time) ? rewriter.Descend(node)
            : node);

    private bool Jumps(Expr value, HashSet<Quantity> seen) =>
        value
            .Nodes()
            .Select(model.ReadBy)
            .OfType<Quantity>()
            .Any(own => own.IsSetByEvent || (seen.Add(own) && own.Rule is { } rule && Jumps(rule, seen)));

    private void AddEquation(Quantity species)
    {
        if (species.Home is not { } home || !Varies(home))
        {
            Expr size = species.Home?.Read ?? Expr.One;
            species.Rate =
                species.Flows.Count == 0
                    ? null
                    : Expr.Add(species.Flows.Select(flow => flow.Op == Op.Negate ? -(flow.Args[0] / size) : flow / size));
            return;
        }
        species.Amount = model.Add(
            new Quantity(transcript.Claim(species.Name + "_amount"), QuantityKind.Species, species.Place)
            {
                Initial =
                    species.Initial is { Op: Op.Divide } given && given.Args[1].Equals(home.Read)
                        ? given.Args[0]
                        : species.Initial! * home.Read,
                Rate = species.Flows.Count == 0 ? null : Expr.Add(species.Flows),
                IsSetByEvent = species.IsSetByEvent,
            }
        );
        species.Rule = species.Amount.Read / home.Read;
    }

    private Expr Lower(Expr node, Rewriter rewriter)
    {
        if (node.Op == Op.Definition && node.Symbol == MathReader.RateOf)
            return RateOf(model.ReadBy(node.Args[0]) ?? throw node.Place!.Error("rateOf takes the id of a quantity"), node);

        // To SBML a comparison with NaN is false.
        if (
            node.Op is Op.Less or Op.LessOrEqual or Op.Equal
            && Array.Exists(node.Args, side => side.Free.Length == 0 && ConstantValue(side) is double.NaN)
        )
            return Expr.Zero;
        if (node.Op != Op.At)
            return rewriter.Descend(node);
        Expr value = rewriter.Apply(node.Args[0]);
        if (!Varies(value))
            return value;
        Quantity delayed = model.ReadBy(value)
            ?? model.Add(
                new Quantity(transcript.Claim("delayed"), QuantityKind.Parameter, model.Quantities[0].Place) { Rule = value }
            );
        return Expr.At(delayed.Read, rewriter.Apply(node.Args[1]), null);
    }

    // Before the start nothing changes.
    private Expr RateOf(Quantity own, Expr use)
    {
        if (rates.TryAdd(own, null))
        {
            rates[own] =
                own.Amount is { } amount ? (RateOf(amount, use) - own.Read * RateOf(own.Home!, use)) / own.Home!.Read
                : own.Rule is not null && Varies(own)
                    ? throw use.Place!.Error($"rateOf is not supported for '{own.Name}', which a rule determines")
                : Expr.If(
                    HasDelays ? Expr.Binary(Op.Less, Expr.Time, Expr.Zero) : Expr.Zero,
                    Expr.Zero,
                    Lowered(own.Rate ?? Expr.Zero)
                );
        }
        return rates[own] ?? throw use.Place!.Error($"the rate of '{own.Name}' is defined through itself");
    }

    private Expr BeforeStart(Expr node, Rewriter rewriter)
    {
        if (node.Op == Op.At)
            return Shifted(rewriter.Apply(node.Args[0]), rewriter.Apply(node.Args[1]));
        if (model.ReadBy(node) is not { } own || !Varies(own))
            return rewriter.Descend(node);
        if (starts.TryAdd(own, null))
            starts[own] = own is { Rule: null, Rate: null } ? node : UpToStart(own.Rule ?? own.Initial!);
        return starts[own] ?? throw own.Place.Error($"the start value of '{own.Name}' is defined through itself");
    }
}
