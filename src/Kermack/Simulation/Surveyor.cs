using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Simulation;

/// <summary>
/// Takes readings off one solution of any model. A map is read at each step. A continuous solution is read in panels, on each of
/// which a polynomial stands for the column.
/// </summary>
internal sealed class Surveyor
{
    private const int Degree = 6,
        PanelsWithAges = 150,
        MostHalvings = 100_000;
    private const double OffTheNodes = 0.618034;

    // Newton and Cotes's weights.
    private static readonly double[] Weights =
    [
        41 / 840.0,
        216 / 840.0,
        27 / 840.0,
        272 / 840.0,
        27 / 840.0,
        216 / 840.0,
        41 / 840.0,
    ];
    private readonly Survey survey;
    private readonly Solver solver;
    private readonly Tally[] tallies;
    private readonly double[] state,
        outputs;
    private readonly double start;
    private int halvings;

    private Surveyor(CheckedModel model, Survey survey, Action<string> warn, CancellationToken cancellation)
    {
        (this.survey, start, state) = (survey, model.StartTime, new double[model.StateCount]);
        outputs = new double[survey.Columns.Sum(column => column.Target.Size)];
        tallies = Array.ConvertAll(survey.Columns, _ => new Tally());
        var program = ModelProgram.For(model, survey.Columns);
        program.RequireSpan(survey.End);
        bool onlyEnd = survey.End == start || Array.TrueForAll(survey.Readings, reading => reading.Statistic == Statistic.Final);
        solver = program.StartFor(
            () => (onlyEnd ? [survey.End] : [.. Enumerable.Range(0, PanelsWithAges * Degree + 1).Select(EvenTime)], true),
            survey.End,
            survey.Tolerances,
            model.Step is null || model.Infected.Length > 0 ? warn : _ => { },
            cancellation
        );
        if (onlyEnd)
            Visit(survey.End, 1);
        else if (model.Step is not null)
            OverSteps(new StepGrid(start, model.Step.Length), cancellation);
        else if (solver is FlowSolver flow)
            OverFlow(flow);
        else
            OverEvenPanels();
        double unresolved = tallies.Max(tally => tally.Unresolved == 0 ? 0 : tally.Unresolved / tally.Size);
        if (unresolved > 1e3 * survey.Tolerances.Relative)
            warn(
                $"a measured quantity changes too fast or too roughly to be followed, and may be off by {Phrases.Number(unresolved, 1)} of its size"
            );
    }

    /// <summary>A value is NaN if its column is not a number somewhere.</summary>
    public static double[] Take(CheckedModel model, Survey survey, Action<string> warn, CancellationToken cancellation)
    {
        Tally[] tallies = new Surveyor(model, survey, warn, cancellation).tallies;
        return Array.ConvertAll(survey.Readings, reading => tallies[reading.Column] is var own
            && reading.Statistic == Statistic.Final
                ? own.Last
            : double.IsNaN(own.Mean) ? double.NaN
            : reading.Direction == 0 ? own.Mean
            : (reading.Direction > 0 ? own.Max : own.Min) is var extreme && reading.IsTime ? extreme.Time
            : extreme.Value);
    }

    private double EvenTime(int node) =>
        node == PanelsWithAges * Degree ? survey.End : start + (survey.End - start) * node / (PanelsWithAges * Degree);

    private double[] At(double time, bool isWithinStep = false)
    {
        if (isWithinStep)
            ((FlowSolver)solver).SampleWithinStep(time, state);
        else
            solver.Sample(time, state);
        solver.Columns(time, state, outputs);
        return Array.ConvertAll(survey.Columns, column => Vectors.Sum(outputs.AsSpan(column.Target.Offset, column.Target.Size)));
    }

    private void Visit(double time, double weight)
    {
        foreach ((Tally tally, double value) in tallies.Zip(At(time)))
        {
            tally.Note(time, value);
            (tally.Last, tally.Mean) = (value, tally.Mean + weight * value);
        }
    }

    private void OverSteps(StepGrid grid, CancellationToken cancellation)
    {
        for (long step = 0, last = grid.Nearest(survey.End); step <= last; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            Visit(grid[step], 1.0 / (last + 1));
        }
    }

    private void OverFlow(FlowSolver flow)
    {
        for (double time = start; time < survey.End;)
            Panel(time, time = flow.Step(), 0);
        Visit(survey.End, 0);
    }

    // A solution with ages is sampled once, at rising times.
    private void OverEvenPanels()
    {
        double[][] rows = [.. Enumerable.Range(0, PanelsWithAges * Degree + 1).Select(node => At(EvenTime(node)))];
        foreach ((int column, Tally tally) in tallies.Index())
            tally.Size = rows.Max(row => Math.Abs(row[column]));
        for (int node = 0; node + 1 < rows.Length; node += Degree)
            Accept(EvenTime(node), EvenTime(node + Degree), rows[node..(node + Degree + 1)], null);
    }

    // The panel lies within the solver's last step, so it can be sampled in any order.
    private void Panel(double from, double to, int depth)
    {
        double[][] rows =
        [
            .. Enumerable.Range(0, Degree + 1).Select(node => At(node == Degree ? to : from + (to - from) * node / Degree, true)),
        ];
        double[] probe = At(from + OffTheNodes * (to - from), true);
        bool Misses(int column) =>
            Fit(rows, column, probe).Error > survey.Tolerances.Relative * tallies[column].Size
            && survey.Columns[column].Value.Op != Op.State
            && Array.Exists(survey.Readings, reading => reading.Column == column && reading.Statistic != Statistic.Final);
        if (
            Enumerable.Range(0, tallies.Length).Any(Misses)
            && depth < 45
            && to - from > 1e-13 * Math.Abs(to)
            && halvings++ < MostHalvings
        )
        {
            Panel(from, (from + to) / 2, depth + 1);
            Panel((from + to) / 2, to, depth + 1);
        }
        else
        {
            Accept(from, to, rows, probe);
        }
    }

    // Newton's forward differences, and how far the column may be from their polynomial.
    private (double[] Differences, double Error) Fit(double[][] rows, int column, double[]? probe)
    {
        double[] differences = Array.ConvertAll(rows, row => row[column]);
        tallies[column].Size = Math.Max(tallies[column].Size, Vectors.MaxAbs(differences));
        for (int order = 1; order <= Degree; order++)
        {
            for (int k = Degree; k >= order; k--)
                differences[k] -= differences[k - 1];
        }
        double aside = probe is null ? 0 : Math.Abs(Evaluate(differences, OffTheNodes * Degree).Value - probe[column]);
        return (differences, Math.Max(Math.Abs(differences[Degree]) / 50, aside));
    }

    private static (double Value, double Slope) Evaluate(double[] differences, double node)
    {
        (double value, double slope) = (differences[Degree], 0);
        for (int k = Degree - 1; k >= 0; k--)
            (value, slope) = (differences[k] + value * (node - k) / (k + 1), (value + slope * (node - k)) / (k + 1));
        return (value, slope);
    }

    private void Accept(double from, double to, double[][] rows, double[]? probe)
    {
        foreach ((int column, Tally tally) in tallies.Index())
        {
            (double[] differences, double error) = Fit(rows, column, probe);
            bool isResolved = !(error > 1e3 * survey.Tolerances.Relative * tally.Size);
            if (!isResolved && (probe is null || halvings > MostHalvings))
                tally.Unresolved = Math.Max(tally.Unresolved, error);
            for (int node = 0; node <= Degree; node++)
            {
                tally.Note(node == Degree ? to : from + (to - from) * node / Degree, tally.Last = rows[node][column]);
                tally.Mean += Weights[node] * rows[node][column] * (to - from) / (survey.End - start);
                double slope = Evaluate(differences, node).Slope;
                if (
                    node == Degree
                    || !isResolved
                    || Math.Sign(double.IsNaN(slope) ? 0 : slope) * Evaluate(differences, node + 1).Slope is not < 0
                )
                    continue;
                double turn = node;
                for (double half = 0.5; half > 1e-12; half /= 2)
                    turn += Evaluate(differences, turn + half).Slope > 0 == slope > 0 ? half : 0;
                tally.Note(from + (to - from) * turn / Degree, Evaluate(differences, turn).Value);
            }
        }
    }

    private sealed class Tally
    {
        public (double Value, double Time) Max { get; private set; } = (double.NegativeInfinity, double.NaN);

        public (double Value, double Time) Min { get; private set; } = (double.PositiveInfinity, double.NaN);

        public double Mean { get; set; }

        public double Last { get; set; }

        public double Size { get; set; }

        /// <summary>The largest error in a panel that could not be halved.</summary>
        public double Unresolved { get; set; }

        public void Note(double time, double value) =>
            (Max, Min) = (value > Max.Value ? (value, time) : Max, value < Min.Value ? (value, time) : Min);
    }
}
