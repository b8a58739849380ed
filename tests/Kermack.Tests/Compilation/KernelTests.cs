using Kermack.Compilation;
using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Tests.Compilation;

public class KernelTests
{
    private const double Now = 0.83;

    [Fact]
    public void CompiledCodeAgreesWithTheInterpreter()
    {
        for (int seed = 0; seed < 250; seed++)
        {
            CheckedModel model = Model.Parse(new RandomModels(seed, smooth: false).Next()).Checked;
            double[] compiled = Run(model.Equations, model.StateCount, []),
                interpreted = Interpret(model, KnownSolution.Value);
            for (int state = 0; state < compiled.Length; state++)
                Assert.True(
                    Math.Abs(compiled[state] - interpreted[state]) <= 1e-10 * (1 + Math.Abs(interpreted[state])),
                    $"seed {seed}, {model.NameOf(state)}: {compiled[state]} against {interpreted[state]}"
                );
        }
    }

    [Fact]
    public void CompiledDerivativesAgreeWithDifferencesOfTheInterpreter()
    {
        const double H = 1e-5;
        for (int seed = 1; seed < 80; seed++)
        {
            CheckedModel model = Model.Parse(new RandomModels(seed, smooth: true).Next()).Checked;
            double[] direction = [.. Enumerable.Range(0, model.StateCount).Select(state => Math.Cos(3 * state))];
            Rewriter tangent = Calculus.Tangent(node =>
                node.Op is Op.State or Op.Past ? Expr.Read(Op.Input, node.Symbol, node.Subscripts) : null
            );
            double[] slopes = Run(model.Equations.Map(tangent.Apply), model.StateCount, direction);
            double[] Moved(double by) =>
                Interpret(model, (state, time) => KnownSolution.Value(state, time) + by * direction[state]);
            foreach ((double slope, double above, double below) in slopes.Zip(Moved(H), Moved(-H)))
                Near((above - below) / (2 * H), slope, 1e-5, 1e-6);
        }
    }

    [Fact]
    public void ALongWrittenModelIsCutIntoMethodsThatStillAgree()
    {
        IEnumerable<int> all = Enumerable.Range(0, 700);
        string total = string.Join(" + ", all.Select(k => $"sin(x{k})*sin(x{k})"));
        CheckedModel model = Parse(
            $"let N = {total}; {string.Concat(all.Select(k => $"x{k}' = x{(k + 1) % 700}/{(k % 100 == 0 ? "N" : "2")}; init x{k} = 1; "))}"
        ).Checked;
        Assert.True(Kernel.Compile(model.Equations).Methods.Length > 1);
        Assert.Equal(Interpret(model, KnownSolution.Value), Run(model.Equations, 700, []), (a, b) => Math.Abs(a - b) < 1e-14);
    }

    [Fact]
    public void AContactSumBecomesOneMatrixProductAndTheGroupsOneLoop()
    {
        Plan plan = Planner.Make(Model.Load(Example("seir-groups")).Checked.Equations);
        Assert.Equal(9, Assert.Single(plan.Stages.OfType<ProductStage>()).Matrix.Size);
        Assert.Equal(3, Assert.Single(plan.Stages.OfType<LoopStage>(), stage => stage.IsOutput).Formulas.Count);
    }

    [Fact]
    public void ASumOfSettingsInsideADistributedDelayIsStillMatrixProducts()
    {
        CheckedModel model = Parse(
            "index i, j in 1..4; param A[i, j] = i, B[i, j] = j; y[i]' = integral(s in 0..1, sum(j, (A[i, j] + sin(t)*B[i, j])*y[j](t - s))); init y = 1"
        ).Checked;
        Assert.Equal(2, Planner.Make(model.Equations).Stages.OfType<ProductStage>().Count());
    }

    [Fact]
    public void WorkGrowsWithTheGroupsNotWithTheirSquareWhereASumFactors() =>
        Assert.InRange(
            Kernel.Compile(Parse("index i, j in 1..10000; y[i]' = sum(j, y[i]*y[j]); init y = 1").Checked.Equations).Work,
            1e4,
            2e5
        );

    private static double[] Run(Formula[] formulas, int size, double[] inputs)
    {
        double[] outputs = new double[size],
            states = [.. Enumerable.Range(0, size).Select(state => KnownSolution.Value(state, Now))];
        new Frame(Kernel.Compile(formulas), new KnownSolution()).Run(Now, states, inputs, outputs);
        return outputs;
    }

    private static double[] Interpret(CheckedModel model, StateReader states)
    {
        var equations = new ElementFormulas(model.Equations, model.StateCount);
        var interpreter = new Interpreter { States = states, Time = Now };
        return [.. Enumerable.Range(0, model.StateCount).Select(state => equations.Evaluate(state, interpreter))];
    }

    private sealed class KnownSolution : Past
    {
        public static double Value(int state, double time) => 0.8 + 0.5 * Math.Sin(1.7 * state + time);

        public override double Read(int state, double time, double now, ref int cursor) => Value(state, time);

        public override void Read(int firstState, Span<double> values, double time, double now, ref int cursor)
        {
            for (int k = 0; k < values.Length; k++)
                values[k] = Value(firstState + k, time);
        }

        public override double CutBefore(double time, bool weighty) => double.NegativeInfinity;
    }
}
