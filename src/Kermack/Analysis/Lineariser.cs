using Kermack.Compilation;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>Compiles the directional derivative of the equations once, with a direction of its own for each read of the past.</summary>
internal sealed class Lineariser
{
    private readonly int size;
    private readonly List<Formula> reads = [];
    private readonly Frame frame;
    private int inputCount;

    public Lineariser(SteadyModel steady)
    {
        inputCount = size = steady.Size;
        static Expr? Instant(Expr node) => node.Op == Op.State ? Expr.Read(Op.Input, node.Symbol, node.Args) : null;
        Rewriter instant = Calculus.Tangent(Instant);
        Rewriter tangent = Calculus.Tangent(node =>
            node.Op == Op.Past || (node.Op == Op.Integral && node.Has(Traits.Past))
                ? Seed(node) + instant.Apply(node)
                : Instant(node)
        );
        frame = new Frame(Kernel.Compile(steady.Autonomous.Map(rate => tangent.Apply(rate).WithoutDelays())));
    }

    public Linearisation At(double[] x)
    {
        double[] inputs = new double[inputCount];
        double[] Effect(int input)
        {
            double[] effect = new double[size];
            inputs[input] = 1;
            frame.Run(0, x, inputs, effect);
            inputs[input] = 0;
            return effect;
        }
        var columns = new Matrix(size, size);
        for (int state = 0; state < size; state++)
            Effect(state).CopyTo(columns.Row(state));

        List<Channel> channels = [];
        var points = new List<Channel>?[size];
        var interpreter = new Interpreter { States = (state, _) => x[state], Time = 0 };
        foreach (Formula read in reads)
        {
            interpreter.ForEach(read.Indices, () =>
            {
                double[] effect = Effect(read.Target.Offset + read.ElementAt(interpreter));
                if (Vectors.MaxAbs(effect) == 0)
                    return;
                if (read.Value.Op == Op.Integral)
                {
                    var sampler = new KernelSampler(
                        read.Value.Substitute(
                            read.Indices,
                            Array.ConvertAll(read.Indices, index => Expr.Number(interpreter.ValueOf(index)))
                        ),
                        x
                    );
                    channels.AddRange(
                        sampler.States.Select(state => new Channel(
                            state,
                            new LagMeasure(frequency => sampler.Sample(state, frequency)),
                            effect
                        ))
                    );
                    return;
                }
                (int state, double lag) = (
                    read.Value.Symbol.Offset + interpreter.ElementOf(read.Value),
                    -interpreter.Evaluate(read.Value.When)
                );
                if (lag == 0)
                    Vectors.AddScaled(columns.Row(state), 1, effect);
                else if ((points[state] ??= []).Find(point => point.Measure.Atoms[0].Lag == lag) is { } same)
                    Vectors.AddScaled(same.Effect, 1, effect);
                else
                    points[state]!.Add(new Channel(state, new LagMeasure(lag), effect));
            });
        }
        channels.AddRange(points.SelectMany(ofState => ofState ?? []));
        return new Linearisation(columns.Transposed(), channels);
    }

    private Expr Seed(Expr node)
    {
        reads.Add(Formula.Tabulate("past", node, inputCount));
        inputCount += reads[^1].Target.Size;
        return reads[^1].Read(Op.Input);
    }
}
