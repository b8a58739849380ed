using System.Numerics;
using Kermack.Compilation;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>One state's past, weighed by a measure, and how much each rate changes with that.</summary>
internal sealed record Channel(int State, LagMeasure Measure, double[] Effect);

/// <summary>The linear equation x' = Instant x + the sum of the channels.</summary>
internal sealed record Linearisation(Matrix Instant, List<Channel> Channels)
{
    public int Size => Instant.Rows;

    public bool IsFinite => Vectors.AreFinite(Instant.Values)
        && Channels.TrueForAll(channel => Vectors.AreFinite(channel.Effect) && Array.TrueForAll(channel.Measure.Atoms, atom => double.IsFinite(atom.Weight) && double.IsFinite(atom.Lag)));

    /// <summary>A state that is read in the future; -1 if none is.</summary>
    public int Advanced => Channels.Find(channel => Array.Exists(channel.Measure.Atoms, atom => atom.Lag < -1e-9))?.State ?? -1;

    /// <summary>The sizes of all couplings, with each channel's weight taken on the line with this real part.</summary>
    public Matrix Couplings(double real)
    {
        var sizes = new Matrix(Size, Size);
        for (int k = 0; k < sizes.Values.Length; k++)
            sizes.Values[k] = k / Size == k % Size ? 0 : Math.Abs(Instant.Values[k]);
        foreach (Channel channel in Channels)
        {
            double mass = channel.Measure.Mass(real);
            for (int row = 0; row < Size; row++)
                sizes[row, channel.State] += channel.Effect[row] == 0 ? 0 : mass * Math.Abs(channel.Effect[row]);
        }
        return sizes;
    }

    /// <summary>The equation among some of the states, which are given in rising order.</summary>
    public Linearisation Among(int[] states) => new(
        Instant.Part(states, states),
        [
            .. Channels.Where(channel => Array.BinarySearch(states, channel.State) >= 0 && Array.Exists(states, row => channel.Effect[row] != 0))
                .Select(channel => new Channel(Array.BinarySearch(states, channel.State), channel.Measure, Array.ConvertAll(states, row => channel.Effect[row]))),
        ]);

    /// <summary>
    /// Newton's method on the characteristic matrix, by inverse iteration (Ruhe 1973). Null if it does not settle.
    /// A complex matrix is solved as a real one of twice the size.
    /// </summary>
    public Complex? Refine(Complex root, double scale)
    {
        int parts = root.Imaginary == 0 ? 1 : 2;
        double[] vector = [.. Enumerable.Range(0, parts * Size).Select(k => 1 + 0.5 * Math.Sin(k + 1))];
        double last = double.PositiveInfinity;
        for (int iteration = 0; iteration < 60; iteration++)
        {
            (Matrix matrix, Matrix slope) = Characteristic(root, parts);
            var lu = new LuDecomposition(matrix);
            if (lu.IsSingular)
                return root;
            for (int pass = 0; iteration == 0 && pass < 3; pass++)
                vector = Normalised(Solved(lu, slope, vector));
            double[] next = Solved(lu, slope, vector);
            double turned = 0;
            for (int k = 0; parts == 2 && k < next.Length; k += 2)
                turned += vector[k] * next[k + 1] - vector[k + 1] * next[k];
            Complex change = Vectors.Dot(vector, vector) / new Complex(Vectors.Dot(vector, next), turned);
            if (!Complex.IsFinite(change))
                return Vectors.AreFinite(next) ? null : root;
            double size = change.Magnitude, reference = Math.Max(root.Magnitude, 1e-6 * scale);
            if (size >= last && size < 1e-6 * reference)
                return root;
            (root, vector, last) = (root - change, Normalised(next), size);
            if (size <= 1e-10 * reference)
                return root;
        }
        return null;
    }

    private static double[] Normalised(double[] vector)
    {
        Vectors.Scale(vector, 1 / Vectors.MaxAbs(vector));
        return vector;
    }

    private static double[] Solved(LuDecomposition lu, Matrix slope, double[] vector)
    {
        double[] result = new double[vector.Length];
        for (int row = 0; row < result.Length; row++)
            result[row] = Vectors.Dot(slope.Row(row), vector);
        lu.Solve(result);
        return result;
    }

    private (Matrix Value, Matrix Slope) Characteristic(Complex z, int parts)
    {
        Matrix value = new(parts * Size, parts * Size), slope = new(parts * Size, parts * Size);
        void Add(Matrix matrix, int row, int column, Complex entry)
        {
            for (int i = 0; i < parts; i++)
            {
                for (int j = 0; j < parts; j++)
                    matrix[parts * row + i, parts * column + j] += i == j ? entry.Real : (i - j) * entry.Imaginary;
            }
        }
        for (int row = 0; row < Size; row++)
        {
            Add(value, row, row, z);
            Add(slope, row, row, 1);
            for (int column = 0; column < Size; column++)
                Add(value, row, column, -Instant[row, column]);
        }
        foreach (Channel channel in Channels)
        {
            (Complex transform, Complex change) = channel.Measure.Transform(z);
            for (int row = 0; row < Size; row++)
            {
                Add(value, row, channel.State, -channel.Effect[row] * transform);
                Add(slope, row, channel.State, -channel.Effect[row] * change);
            }
        }
        return (value, slope);
    }
}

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
        Rewriter tangent = Calculus.Tangent(node => node.Op == Op.Past || (node.Op == Op.Integral && node.Has(Traits.Past)) ? Seed(node) + instant.Apply(node) : Instant(node));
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
        Dictionary<Atom, Channel> points = [];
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
                    var sampler = new KernelSampler(read.Value.Substitute(read.Indices, Array.ConvertAll(read.Indices, index => Expr.Number(interpreter.ValueOf(index)))), x);
                    channels.AddRange(sampler.States.Select(state => new Channel(state, new LagMeasure(frequency => sampler.Sample(state, frequency)), effect)));
                    return;
                }
                (int state, double lag) = (read.Value.Symbol.Offset + interpreter.ElementOf(read.Value), -interpreter.Evaluate(read.Value.When));
                if (lag == 0)
                    Vectors.AddScaled(columns.Row(state), 1, effect);
                else if (points.TryGetValue(new Atom(lag, state), out Channel? same))
                    Vectors.AddScaled(same.Effect, 1, effect);
                else
                    channels.Add(points[new Atom(lag, state)] = new Channel(state, new LagMeasure(lag), effect));
            });
        }
        return new Linearisation(columns.Transposed(), channels);
    }

    private Expr Seed(Expr node)
    {
        reads.Add(Formula.Tabulate("past", node, inputCount));
        inputCount += reads[^1].Target.Size;
        return reads[^1].Read(Op.Input);
    }
}
