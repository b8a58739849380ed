using Kermack.Models;
using Kermack.Simulation.Ages;
using Kermack.Simulation.Maps;
using Kermack.Symbolic;

namespace Kermack.Simulation;

/// <summary>All that is compiled or worked out once for a model and its output columns, however often it is then solved.</summary>
internal abstract class ModelProgram(CheckedModel model)
{
    public CheckedModel Model { get; private set; } = model;

    /// <summary>How far back the equations read, leaving out a kernel's faint tail.</summary>
    public abstract double Memory { get; }

    /// <summary>The states that are read at other times than the present, rising.</summary>
    public abstract int[] DelayedStates { get; }

    public static ModelProgram For(CheckedModel model, Formula[]? columns = null) =>
        model.HasAges ? new AgeProgram(model, columns)
        : model.Step is null ? FlowProgram.Compile(model, columns)
        : MapProgram.Compile(DeepStack.Run(() => PeriodicSteps.Aligned(model)), columns);

    /// <summary>The same code for a model that differs only in its start and its past.</summary>
    public ModelProgram From(CheckedModel restarted)
    {
        var copy = (ModelProgram)MemberwiseClone();
        copy.Model = restarted;
        return copy;
    }

    /// <exception cref="ModelException">A run to this time is past a limit, or past the end of a series.</exception>
    public virtual void RequireSpan(double end)
    {
        foreach (
            Event own in Model.Events.Where(own =>
                (Math.Min(end, own.Until) - Math.Max(Model.StartTime, own.Time)) / own.Interval > Limits.Firings
            )
        )
            throw own.Place.Error(
                $"this event would happen more often than the limit of {Text.Phrases.Grouped(Limits.Firings)} times",
                "Shorten the span, or lengthen the interval."
            );

        // A map's last step starts one step before the end.
        if (end > Model.StartTime)
            SeriesReads.Require(
                Model
                    .Equations.Concat(Model.Boundaries)
                    .Concat(
                        Model
                            .Events.Where(own => own.Condition is not null)
                            .SelectMany(own => own.Formulas.Skip(own.Assignments.Length).Take(1))
                    ),
                Model.StartTime,
                end - (Model.Step?.Length ?? 0)
            );
    }

    public abstract Solver Start(double end, Tolerances tolerances, Action<string>? warn, CancellationToken cancellation);

    /// <summary>A run that will be sampled at these rising times, and perhaps between them.</summary>
    public virtual Solver StartFor(
        Func<(double[] Times, bool AreAll)> rows,
        double end,
        Tolerances tolerances,
        Action<string>? warn,
        CancellationToken cancellation
    ) => Start(end, tolerances, warn, cancellation);
}

/// <summary>One run of a flow or a map.</summary>
internal abstract class Solver
{
    /// <summary>About how many operations it has taken.</summary>
    public abstract double Work { get; }

    /// <summary>Makes the run fail once it has done about this much work, where its length does not tell that beforehand.</summary>
    public virtual void Limit(double work) { }

    /// <summary>Gives the states at a time no earlier than the last one asked for.</summary>
    public abstract void Sample(double time, Span<double> state);

    /// <summary>Gives the program's columns at the time that was sampled last.</summary>
    public abstract void Columns(double time, ReadOnlySpan<double> state, Span<double> values);

    /// <summary>A state that is read with a delay, at a time within that delay of <paramref name="now"/>, which was sampled last.</summary>
    public abstract double Read(int state, double time, double now);
}
