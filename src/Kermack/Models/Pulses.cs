using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Models;

/// <summary>The events that the analysis can take into account, because they repeat with the model's period.</summary>
internal static class Pulses
{
    private const int MostInAPeriod = 200;

    /// <summary>The declared period; or else, where the rates do not change, the shortest that all pulses share.</summary>
    /// <exception cref="ModelException">A pulse does not repeat with the declared period.</exception>
    public static Period? PeriodOf(CheckedModel model)
    {
        Event[] pulses = Array.FindAll(model.Events, own => own.IsPulse);
        Event? Misfit(double length) => Array.Find(pulses, pulse => !(MapStep.Count(length, pulse.Interval!.Value) >= 1));
        if (model.Period is { } declared)
            return Misfit(declared.Length) is { } odd
                ? throw declared.Place.Error(
                    $"the period {Phrases.Number(declared.Length, 9)} is no multiple of the interval of {odd.Described}",
                    "Give the time after which all rates and pulses repeat. Without 'period' the model can still be simulated."
                )
                : declared;
        if (
            pulses.MaxBy(pulse => pulse.Interval) is not { } longest
            || Simplifier.Simplify(model.Equations).Map(value => value.WithoutDelays()).Have(Traits.Time)
        )
            return null;
        var multiples = new StepGrid(0, longest.Interval!.Value);
        return Enumerable
            .Range(1, MostInAPeriod)
            .Where(count => Misfit(multiples[count]) is null)
            .Select(count => new Period(multiples[count], longest.Place))
            .FirstOrDefault();
    }

    /// <summary>The model with no other events, in which the parameters that only those change are constants again.</summary>
    public static CheckedModel Only(CheckedModel model)
    {
        if (model.Events.Length == 0)
            return model;
        Event[] pulses = Array.FindAll(model.Events, own => own.IsPulse && model.Period is not null);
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
            EventsLeftOut = [.. model.EventsLeftOut, .. model.Events.Except(pulses)],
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
                );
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
}
