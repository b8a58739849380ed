using System.Globalization;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis.Seasons;

/// <summary>One period of a model: where its rates switch, and their means.</summary>
internal sealed class Season
{
    private const int Panels = 12,
        MostSwitches = 400;
    private readonly CheckedModel model;
    private readonly Variable sample;
    private readonly Expr time,
        weight;

    public Season(CheckedModel model)
    {
        (this.model, Length) = (model, model.Period!.Length);
        Switches = model.Step is null
            ? Threshold.Crossings(Threshold.InTime(Simplifier.Simplify(model.Equations)), Start, Start + Length, MostSwitches)
            : [];

        // A pulse is sampled on both sides.
        if (model.Step is null && model.Events.Length > 0)
            Switches =
            [
                .. Switches
                    .Concat(Pulses.Times(model).SelectMany(pulse => new[] { pulse - Nudge, Math.Min(pulse, Start + Length) }))
                    .Distinct()
                    .Order(),
            ];
        List<(double Time, double Weight)> rule = model.Step is null
            ? [.. GaussPoints()]
            : [.. Times(0).SkipLast(1).Select(step => (step, model.Step.Length / Length))];
        sample = new Variable("moment", new IndexRange(0, rule.Count - 1));
        Expr Table(IEnumerable<double> values) =>
            Expr.Read(Op.Parameter, new Symbol("moments", [sample.Range]) { Values = [.. values] }, [sample]);
        (time, weight) = (Table(rule.Select(point => point.Time)), Table(rule.Select(point => point.Weight)));
    }

    public double Start => model.StartTime;

    public double Length { get; }

    /// <summary>Takes a time clear of a pulse.</summary>
    public double Nudge => 1e-11 * (Length + Math.Abs(Start));

    public List<double> Switches { get; }

    /// <summary>Both ends, and between them even times and the switches; for a map, every step.</summary>
    public double[] Times(int intervals)
    {
        var grid = new StepGrid(Start, model.Step?.Length ?? Length / intervals);
        return
        [
            .. Enumerable
                .Range(0, (int)grid.Nearest(Start + Length))
                .Select(k => grid[k])
                .Concat(Switches)
                .Append(Start + Length)
                .Distinct()
                .Order(),
        ];
    }

    /// <summary>The share of the period that each of the times stands for.</summary>
    public double[] Weights(double[] times) =>
        [.. times.Select((_, k) => (times[Math.Min(k + 1, times.Length - 1)] - times[Math.Max(k - 1, 0)]) / (2 * Length))];

    /// <summary>The model with each rate replaced by its mean. Its new infections must be marked.</summary>
    public CheckedModel Averaged() =>
        model with
        {
            Equations = Pulses.Spread(model, model.Equations.Map(new Rewriter(Mean).Apply)),
            Period = null,
            Events = [],
        };

    private static bool Changes(Expr node) =>
        node.Has(Traits.Time)
        && node.Nodes(part => part.Op != Op.Past).Exists(part => part.Op == Op.Time || (part.Op == Op.Past && Changes(part.Lag())));

    private IEnumerable<(double, double)> GaussPoints()
    {
        (double[] nodes, double[] weights) = Legendre.GaussRule(Switches.Count > 40 ? 4 : 8);
        double[] edges = Times(Panels);
        return edges
            .Zip(edges.Skip(1))
            .SelectMany(panel =>
                nodes.Select(
                    (node, k) =>
                        (
                            panel.First + (panel.Second - panel.First) * (node + 1) / 2,
                            weights[k] * (panel.Second - panel.First) / (2 * Length)
                        )
                )
            );
    }

    // Factors without a state are averaged by themselves where they can be, which keeps the equations as simple as they were.
    private Expr Mean(Expr node, Rewriter mean)
    {
        if (!Changes(node))
            return node;
        if (node.Op == Op.Past)
            return node.With([.. node.Subscripts, Expr.Time - mean.Apply(node.Lag())]);
        if (
            node.Has(Traits.Solution)
            && (node.Op is Op.Add or Op.Negate or Op.New || (node.IsBinder && !Changes(node.Low) && !Changes(node.High)))
        )
            return mean.Descend(node);
        if (node.SplitFactors(Changes) is var (changing, steady) && !steady.Is(1))
            return mean.Apply(changing) * steady;
        Expr atMoment = Rewriter.Rewrite(node, (part, rewriter) => part.Op == Op.Time ? time
            : part.Op == Op.Past
                ? part.With([.. part.Subscripts, Expr.Time - (Changes(part.Lag()) ? mean.Apply(part.Lag()) : part.Lag())])
            : part.IsConstant ? part
            : rewriter.Descend(part));
        Expr average = Expr.Bind(Op.Sum, sample, Expr.Zero, Expr.Number(sample.Range.Last), weight * atMoment);
        return average.IsConstant && Array.TrueForAll(average.Free, free => free.IsIndex) ? Evaluated(average, node) : average;
    }

    // A narrow pulse or a cusp needs more points than the fixed rule has.
    private double Adaptively(Expr rate, Interpreter interpreter)
    {
        var quadrature = new Quadrature();
        quadrature.Begin(1e-13);
        double[] edges = Times(4 * Panels);
        for (int k = 1; k < edges.Length; k++)
            quadrature.AddPanel(edges[k - 1], edges[k]);
        return quadrature.Run(moment =>
            {
                interpreter.Time = moment;
                return interpreter.Evaluate(rate);
            }) / Length;
    }

    // The rule's rounding is taken off, so that the mean of 1 + cos(t) is 1, and that of sin(t) is 0.
    private Expr Evaluated(Expr average, Expr rate)
    {
        var interpreter = new Interpreter();
        Expr size = average.Over(Function.Abs.Of(average.Body));
        List<double> values = [];
        bool isAdaptive = model.Step is null && Symbol.SizeOf(Variable.ShapeOf(average.Free)) <= 200;
        double Mean() =>
            isAdaptive && Adaptively(rate, interpreter) is var mean && double.IsFinite(mean) ? mean : interpreter.Evaluate(average);
        interpreter.ForEach(average.Free, () =>
            values.Add(
                Mean() is var value && Math.Abs(value) < 1e-14 * interpreter.Evaluate(size)
                    ? 0
                    : double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            )
        );
        return values.TrueForAll(value => value == values[0])
            ? Expr.Number(values[0])
            : Expr.Read(Op.Parameter, new Symbol("mean", Variable.ShapeOf(average.Free)) { Values = [.. values] }, average.Free);
    }
}
