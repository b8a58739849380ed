using Kermack.Models;
using Kermack.Simulation;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Analysis.Course;

/// <summary>The output columns that are reproduction numbers. The compiled columns only hold their places.</summary>
internal sealed class CourseColumns
{
    private readonly int[] effectiveAt,
        cohortAt;
    private readonly EffectiveNumber effective;
    private readonly CohortNumber? cohort;

    private CourseColumns(CheckedModel model, int[] effectiveAt, int[] cohortAt)
    {
        (this.effectiveAt, this.cohortAt, model) = (effectiveAt, cohortAt, NewValues.WrittenOut(model));
        var trace = new TraceInfection(model, (cohortAt.Length > 0 ? Placeholders.Cohort : Placeholders.Effective).Variable.Name);
        effective = new EffectiveNumber(model, trace);
        cohort = cohortAt.Length > 0 ? new CohortNumber(model, trace, effective) : null;
    }

    /// <summary>Null if there are none. Their formulas are replaced.</summary>
    public static CourseColumns? Take(CheckedModel model, Formula[] columns)
    {
        int[] Places(Expr placeholder) =>
            [.. columns.Where(column => column.Value.Equals(placeholder)).Select(column => column.Target.Offset)];
        (int[] effective, int[] cohort) = (Places(Placeholders.Effective), Places(Placeholders.Cohort));
        for (int k = 0; k < columns.Length; k++)
            columns[k] = Placeholders.All.Contains(columns[k].Value) ? columns[k] with { Value = Expr.Zero } : columns[k];
        return effective.Length + cohort.Length == 0 ? null
            : model.HasAges ? throw new ModelException("r_effective and r_cohort are for models without continuous age")
            : model.Events.Length > 0 && cohort.Length > 0
                ? throw new ModelException("r_cohort is for models without events", "r_effective takes them into account.")
            : new CourseColumns(model, effective, cohort);
    }

    /// <summary>Returns why a value is NaN, if one is.</summary>
    public string? Fill(double[] values, double time, double[] state, Solver run, double tolerance, CancellationToken cancellation)
    {
        string? fault = null;
        void Put(int[] places, Expr name, Func<double> compute)
        {
            (double value, string cause) = (
                double.NaN,
                "the terms other than new infections do not empty the infected classes, or have no finite derivative"
            );
            try
            {
                value = places.Length == 0 ? 0 : compute();
            }
            catch (ComputationException error)
            {
                cause = $"the model cannot be run on from there, because {error.Message}";
            }
            Array.ForEach(places, place => values[place] = value);
            fault ??= double.IsNaN(value) ? $"{name} is not a number (NaN) at t = {Phrases.Number(time)}: {cause}" : null;
        }
        Put(effectiveAt, Placeholders.Effective, () => effective.At(time, state, cancellation));
        Put(cohortAt, Placeholders.Cohort, () => cohort!.At(time, state, run, tolerance, cancellation));
        return fault;
    }
}
