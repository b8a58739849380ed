using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Models;

/// <summary>The events that the analysis can take into account, because they repeat with the model's period.</summary>
internal static class Pulses
{
    private const int MostInAPeriod = 200;

    /// <summary>The shortest that the rates and all pulses share; else the declared one, if any.</summary>
    public static Period? PeriodOf(CheckedModel model)
    {
        bool ratesChange = Simplifier.Simplify(model.Equations).Map(value => value.WithoutDelays()).Have(Traits.Time);
        Period? longest = model.Period
            ?? (
                !ratesChange && model.Events.Where(own => own.IsPulse).MaxBy(pulse => pulse.Interval) is { } pulse
                    ? new(pulse.Interval!.Value, pulse.Place)
                    : null
            );
        return Enumerable
            .Range(1, longest is null ? 0 : MostInAPeriod)
            .Select(count => longest! with { Length = new StepGrid(0, longest.Length)[count] })
            .FirstOrDefault(period => Fit(model, period))
            ?? model.Period;
    }

    public static Event[] Of(CheckedModel model) =>
        model.Period is { } period && Fit(model, period) ? Array.FindAll(model.Events, own => own.IsPulse) : [];

    /// <summary>Names the events that the analysis leaves out; null if there are none.</summary>
    public static string? Omission(IEnumerable<Event> events) =>
        events.Any()
            ? $"The analysis is of the model as it starts, without these events: {Phrases.List(events.Select(own => $"'{own.Place.Text}'").Distinct())}."
            : null;

    /// <summary>The model with no other events, in which the parameters that only those change are constants again.</summary>
    public static CheckedModel Only(CheckedModel model)
    {
        if (model.Events.Length == 0)
            return model;
        Event[] pulses = Array.FindAll(Of(model), pulse => pulse.Assignments.Length > 0);
        Symbol[] kept = model.States[
            ..(
                1
                + Array.FindLastIndex(model.States, state =>
                    state.Holds is null || pulses.Any(pulse => pulse.Assignments.Any(own => own.Target == state))
                )
            )
        ];
        int count = kept.Sum(state => state.Size);
        Rewriter constant = HeldParameters.AtStart(state => state.Offset >= count);
        Formula[] Kept(Formula[] formulas) => formulas.Where(formula => formula.Target.Offset < count).Map(constant.Apply);
        return model with
        {
            States = kept,
            Equations = Kept(model.Equations),
            Starts = new ElementFormulas(Kept(model.Starts.All), count),
            Histories = new ElementFormulas(Kept(model.Histories.All), count),
            DiseaseFree = new ElementFormulas(Kept(model.DiseaseFree.All), count),
            StartValues = model.StartValues[..count],
            ConstantPast = model.ConstantPast[..count],
            Events = Array.ConvertAll(pulses, pulse => pulse.Map(constant.Apply)),
            EventsLeftOut = [.. model.EventsLeftOut, .. model.Events.Except(Of(model))],
        };
    }

    /// <summary>The same pulses as if they had always been there: the first of each comes within one interval after the start.</summary>
    public static Event[] InPhase(CheckedModel model) =>
        [
            .. from pulse in model.Events
            let times = new StepGrid(pulse.Time, pulse.Interval!.Value)
            select pulse with
            {
                Time = times[times.AtOrBefore(model.StartTime) + 1],
            },
        ];

    /// <summary>The times of the pulses in the first period, with its end.</summary>
    /// <exception cref="ComputationException">They are too many.</exception>
    public static IEnumerable<double> Times(CheckedModel model) =>
        InPhase(model)
            .SelectMany(pulse =>
                MapStep.Count(model.Period!.Length, pulse.Interval!.Value) is var count and <= 10 * MostInAPeriod
                    ? Enumerable.Range(0, (int)count).Select(turn => new StepGrid(pulse.Time, pulse.Interval.Value)[turn])
                    : throw new ComputationException(
                        $"{pulse.Described} happens more than the limit of {Phrases.Grouped(10 * MostInAPeriod)} times in a period"
                    )
            );

    /// <summary>The equations with each pulse spread evenly over its interval. That only shows the way to the periodic solutions.</summary>
    public static Formula[] Spread(CheckedModel model, Formula[] equations)
    {
        // An odd share keeps a pulse from cancelling a rate, which would pass for a conserved total.
        const double Share = 1.000137;
        Expr Rate(Formula equation, Formula assignment, double interval)
        {
            Expr change =
                Expr.Number(Share * (model.Step?.Length ?? 1) / interval)
                * (
                    assignment.Value.Substitute(assignment.Indices, Array.ConvertAll(equation.Indices, Expr.Of))
                    - equation.Read(Op.State)
                ).Cancelled();
            foreach (
                (Variable index, IndexRange range) in equation
                    .Indices.Zip(Variable.ShapeOf(assignment.Indices))
                    .Where(axis => !axis.Second.Contains(axis.First.Range))
            )
                change = Expr.If(index.IsWithin(range), change, Expr.Zero);
            return change;
        }
        return Array.ConvertAll(equations, equation =>
            equation with
            {
                Value = Expr.Add([
                    equation.Value,
                    .. from pulse in model.Events
                    from own in pulse.Assignments
                    where own.Target == equation.Target
                    select Rate(equation, own, pulse.Interval!.Value),
                ]),
            }
        );
    }

    private static bool Fit(CheckedModel model, Period period) =>
        Array.TrueForAll(model.Events, own =>
            own.Interval is not { } interval || MapStep.Count(period.Length, interval) >= 1 || !own.IsPulse
        );
}
