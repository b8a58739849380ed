using Kermack.Compilation;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>The model with its rates held at their values at the start, in the forms that the analysis works on.</summary>
internal sealed class SteadyModel
{
    public SteadyModel(CheckedModel model, CancellationToken cancellation)
    {
        (Model, Cancellation) = (model, cancellation);
        Formula[] simplified = Simplifier.Simplify(model.Equations);
        RatesChange = simplified.Map(value => value.WithoutDelays()).Have(Traits.Time)
            || simplified.NodesWith(Traits.Past).Exists(node => node.Op == Op.Past && node.Lag().WithoutDelays().Has(Traits.Time));
        Autonomous = RatesChange ? Simplifier.Simplify(simplified.Map(Freeze)) : simplified;
        Steady = Simplifier.Simplify(Autonomous.Map(value => value.WithoutDelays()));
        IsInfected = new bool[Size];
        foreach (int state in model.Infected)
            IsInfected[state] = true;
    }

    public CheckedModel Model { get; }

    public CancellationToken Cancellation { get; }

    public int Size => Model.StateCount;

    public bool RatesChange { get; }

    /// <summary>The equations with their delays; time occurs only as t - lag.</summary>
    public Formula[] Autonomous { get; }

    /// <summary>The equations along a constant solution.</summary>
    public Formula[] Steady { get; }

    public bool[] IsInfected { get; }

    public bool HasSwitches => Steady.NodesWith(Traits.State).Exists(node => node.Op is Op.Less or Op.LessOrEqual or Op.Equal || (node.Op == Op.Call && node.Function == Function.Floor));

    /// <summary>The formula of one state, with numbers for its indices and its sums written out.</summary>
    public static Expr Scalar(ElementFormulas formulas, int state, AlgebraBudget budget) => Unrolled(formulas.ValueFor(state)!, budget);

    /// <summary>Any part of the equations as written, along a constant solution.</summary>
    public Expr AtRest(Expr expr) => Freeze(Factoring.Create().Apply(expr)).WithoutDelays();

    /// <summary>Why some rate has no finite value while the states stay at x; null if all have one.</summary>
    public string? UndefinedAt(double[] x)
    {
        var interpreter = new Interpreter { States = (state, _) => x[state], Time = Model.StartTime };
        string? cause = null;
        foreach (Formula formula in Model.Equations)
            interpreter.ForEach(formula.Indices, () => cause ??= Undefined.Explain(formula.Value, interpreter) is { } own ? $"in the rate of '{formula.Target.NameOf(formula.ElementAt(interpreter))}', {own}" : null);
        return cause;
    }

    public OrderedDictionary<string, double> Named(double[] x, int[] states)
    {
        OrderedDictionary<string, double> named = new(states.Length);
        foreach (int state in states)
            named[Model.NameOf(state)] = x[state];
        return named;
    }

    private static Expr Unrolled(Expr expr, AlgebraBudget budget)
    {
        var interpreter = new Interpreter();
        return Rewriter.Rewrite(expr, (node, rewriter) =>
        {
            budget.Spend(5);
            if (node.Op == Op.Sum)
            {
                IndexRange range = interpreter.RangeOf(node);
                budget.Spend(50L * range.Count);
                return Expr.Add(Enumerable.Range(range.First, range.Count).Select(k => rewriter.Apply(node.Body.Substitute(node.Variable, Expr.Number(k)))));
            }
            if (node.Op is Op.If or Op.Pick && node.Args[0] is { IsConstant: true, Free.Length: 0 } choice)
                return rewriter.Apply(node.With([Expr.Number(interpreter.Evaluate(choice)), .. node.Args[1..]]) is var chosen && chosen.Op == node.Op && chosen.Args[0].Op == Op.Number ? Expr.Number(double.NaN) : chosen);
            return node.IsRead ? node.With([.. node.Args.Select((arg, axis) => axis < node.Symbol.Shape.Length && arg is { IsConstant: true, Free.Length: 0 } ? Expr.Number(interpreter.Evaluate(arg)) : arg)]) : rewriter.Descend(node);
        });
    }

    private Expr Freeze(Expr expr) => Rewriter.Rewrite(expr, (node, rewriter) => node.Op switch
    {
        Op.Time => Expr.Number(Model.StartTime),
        Op.Past => node.With([.. node.Subscripts, Expr.Time - rewriter.Apply(node.Lag())]),
        _ => node.IsConstant ? node : rewriter.Descend(node),
    });
}

/// <summary>Formulas of the states, compiled on first use together with their directional derivative.</summary>
internal sealed class CompiledField(Formula[] formulas, int stateCount, int outputCount)
{
    private Frame? values, tangents;

    public double Work { get; private set; }

    public double[] At(double[] x)
    {
        double[] result = new double[outputCount];
        (values ??= FrameOf(formulas)).Run(0, x, [], result);
        return result;
    }

    /// <summary>Row k holds the derivatives of all outputs by the state columns[k].</summary>
    public Matrix Slopes(double[] x, int[] columns)
    {
        tangents ??= FrameOf(formulas.Map(Calculus.Tangent(node => node.Op == Op.State ? Expr.Read(Op.Input, node.Symbol, node.Args) : null).Apply));
        var slopes = new Matrix(columns.Length, outputCount);
        double[] direction = new double[stateCount];
        for (int k = 0; k < columns.Length; k++)
        {
            direction[columns[k]] = 1;
            tangents.Run(0, x, direction, slopes.Row(k));
            direction[columns[k]] = 0;
        }
        return slopes;
    }

    private Frame FrameOf(Formula[] compiled)
    {
        var kernel = Kernel.Compile(compiled);
        Work = Math.Max(Work, kernel.Work);
        return new Frame(kernel);
    }
}
