using Kermack.Models;
using Kermack.Simulation.Events;
using Kermack.Symbolic;

namespace Kermack.Analysis.Seasons;

/// <summary>
/// Some states change only by pulses that read nothing else, as a contact rate does that is switched for the weekend. Their course is
/// known beforehand, so they become periodic rates.
/// </summary>
internal sealed class PulsedRates : IEventHost
{
    private const int MostPeriods = 400,
        MostPulses = 100_000;
    private readonly CheckedModel model;
    private readonly HashSet<Symbol> dials;
    private readonly double[] present;

    // Over the last period that was run: the times since its start, and the states from then on.
    private readonly List<(double Phase, double[] States)> course = [];

    private PulsedRates(CheckedModel model, HashSet<Symbol> dials) =>
        (this.model, this.dials, present) = (model, dials, [.. model.StartValues]);

    public Span<double> Present => present;

    private double Length => model.Period!.Length;

    /// <summary>Pulses to one that never repeats are left out.</summary>
    public static CheckedModel WrittenIn(CheckedModel model)
    {
        Event[] pulses = Pulses.Of(model);
        Formula[] assignments = [.. pulses.SelectMany(pulse => pulse.Assignments)];
        static IEnumerable<Symbol> Read(Formula formula) =>
            formula.Value.Nodes().Where(node => node.Op is Op.State or Op.Past).Select(node => node.Symbol);
        bool Rests(Symbol state) =>
            !model.Infected.Any(infected => model.SymbolOf(infected) == state)
            && model
                .Equations.Where(own => own.Target == state)
                .All(own => model.Step is null ? own.Value.IsZero : own.Value.Equals(own.Read(Op.State)));
        HashSet<Symbol> dials =

            [
                .. model.States.Where(state =>
                    state.Holds is not null || (Array.Exists(assignments, own => own.Target == state) && Rests(state))
                ),
            ],
            assigned = [.. assignments.Select(own => own.Target)];
        bool IsTied(Symbol dial) =>
            Array.Exists(assignments, own =>
                own.Target == dial
                    ? own.Value.Has(Traits.Past) || !dials.IsSupersetOf(Read(own))
                    : assigned.Contains(dial) && !dials.Contains(own.Target) && Read(own).Contains(dial)
            );
        while (dials.FirstOrDefault(IsTied) is { } tied)
            dials.Remove(tied);
        dials.IntersectWith(assigned);
        return dials.Count == 0 ? model : new PulsedRates(model, dials).Rewritten(pulses);
    }

    public double Earlier(int state, double time, double now) => double.NaN;

    public void Test(double time, Span<double> conditions) => conditions.Clear();

    private Event Restricted(Event pulse, bool toDials) =>
        pulse with
        {
            Assignments = Array.FindAll(pulse.Assignments, own => dials.Contains(own.Target) == toDials),
        };

    private bool Repeats(Symbol dial) =>
        Enumerable
            .Range(dial.Offset, dial.Size)
            .All(state => Math.Abs(present[state] - course[0].States[state]) <= 1e-13 * Math.Abs(present[state]));

    private void RunUntilItRepeats(Event[] pulses)
    {
        var queue = new EventQueue(model with { Events = pulses }, this, 0, null);
        var periods = new StepGrid(model.StartTime, Length);
        double slack = 1e-12 * (Length + Math.Abs(model.StartTime));
        long first = Math.Max(0, periods.AtOrBefore(pulses.Max(pulse => pulse.Time))) + 1;
        for (
            long turn = 0, count = 0;
            turn <= first || (turn < first + MostPeriods && count < MostPulses / 10 && !dials.All(Repeats));
            turn++
        )
        {
            course.Clear();
            course.Add((0, [.. present]));
            while (queue.Next is var time && time <= periods[turn + 1] + slack)
            {
                queue.Run(
                    ++count < MostPulses
                        ? time
                        : throw new ComputationException("too many pulses come before all have begun, or in one period")
                );
                if (time < periods[turn + 1] - slack)
                    course.Add((time - periods[turn], [.. present]));
            }
        }
    }

    private CheckedModel Rewritten(Event[] pulses)
    {
        RunUntilItRepeats([
            .. pulses.Select(pulse => Restricted(pulse, toDials: true)).Where(pulse => pulse.Assignments.Length > 0),
        ]);
        Dictionary<Symbol, Symbol> tables = dials
            .Where(Repeats)
            .ToDictionary(
                dial => dial,
                dial => new Symbol(dial.Name, [new IndexRange(0, course.Count - 1), .. dial.Shape])
                {
                    Values = [.. course.SelectMany(stretch => stretch.States.Skip(dial.Offset).Take(dial.Size))],
                }
            );
        Expr Stretch(Expr time)
        {
            // A map is read a little after its step, clear of rounding.
            Expr since = time - Expr.Number(model.StartTime - 1e-6 * (model.Step?.Length ?? 0)),
                phase = since - Expr.Number(Length) * Function.Floor.Of(since / Expr.Number(Length));
            return Expr.Add(course.Skip(1).Select(stretch => Expr.Binary(Op.LessOrEqual, Expr.Number(stretch.Phase), phase)));
        }
        var periodic = new Rewriter(
            (node, rewriter) =>
                node.Op is Op.State or Op.Past && tables.TryGetValue(node.Symbol, out Symbol? table)
                    ? Expr.Read(
                        Op.Parameter,
                        table,
                        [Stretch(node.Op == Op.Past ? rewriter.Apply(node.When) : Expr.Time), .. node.Subscripts]
                    )
                    : rewriter.Descend(node)
        );
        Formula[] rates = Array.FindAll(model.Equations, own => !dials.Contains(own.Target));
        HashSet<Symbol> drifting =
        [
            .. rates
                .NodesWith(Traits.Solution)
                .Where(node => node.IsRead)
                .Select(node => node.Symbol)
                .Intersect(dials)
                .Except(tables.Keys),
        ];
        return model with
        {
            Equations = Array.ConvertAll(model.Equations, own =>
                dials.Contains(own.Target) ? own : own with { Value = periodic.Apply(own.Value) }
            ),
            Events = Array.ConvertAll(model.Events, own => own.IsPulse ? Restricted(own, toDials: false) : own),
            EventsLeftOut = [.. pulses.Where(pulse => pulse.Assignments.Any(own => drifting.Contains(own.Target)))],
        };
    }
}
