using Kermack.Compilation.Lanes;
using Kermack.Models;

namespace Kermack.Simulation.Lanes;

/// <summary>Takes points, each a row of inputs, and fills a row of results for each.</summary>
internal delegate void LaneSolver(ReadOnlySpan<double> points, Span<double> results);

/// <summary>
/// Code that works on many parameter sets at once, one in each lane. Wherever a lane cannot vouch for its results they are NaN,
/// and the caller turns to the general solver.
/// </summary>
internal abstract class LaneProgram
{
    private LaneKernel[] opening = [];
    private LaneKernel? closing;
    private Lane[] outputs = [];

    protected LaneProgram(OpenModel open, int width, bool mayReorder)
    {
        Code = new LaneCompiler(width);
        Inputs = Code.NewRows(open.InputCount, Pace.EachRun);
        if (open.Model.Events.Length > 0)
            throw new NoLanesException("the model has events");
        Translator = new LaneTranslator(open, Inputs, mayReorder);
    }

    protected LaneCompiler Code { get; }

    protected Lane[] Inputs { get; }

    protected LaneTranslator Translator { get; }

    protected CheckedModel Model => Translator.Model;

    /// <summary>For one thread.</summary>
    public LaneSolver NewSolver(CancellationToken cancellation)
    {
        var batch = new LaneBatch(Code.Width, Code.Rows);
        Action iterate = Iteration(batch, cancellation);
        return (points, results) =>
        {
            for (int first = 0, all = points.Length / Inputs.Length; first < all; first += batch.Capacity)
            {
                int count = Math.Min(batch.Capacity, all - first),
                    blocks = (count + batch.Width - 1) / batch.Width;
                Load(batch, points.Slice(first * Inputs.Length, count * Inputs.Length), blocks);
                batch.Activate(blocks);
                foreach (LaneKernel kernel in opening)
                    batch.Run(kernel);
                iterate();
                batch.Activate(blocks);
                batch.Run(closing!);
                Unload(batch, results.Slice(first * outputs.Length, count * outputs.Length));
            }
        };
    }

    /// <summary>What happens between the opening kernels and the results.</summary>
    protected virtual Action Iteration(LaneBatch batch, CancellationToken cancellation) => () => { };

    /// <summary>To be called once all other kernels are compiled.</summary>
    protected void Finish(Assignments[] setUp, IEnumerable<Lane> results, Lane areSound)
    {
        Lane[] values = [.. results];
        Lane sound = areSound & Translator.AreParametersFinite;
        outputs = Code.NewRows(values.Length);
        closing = Code.Compile(new() { { outputs, values.Select(value => Lane.Select(sound, value, double.NaN)) } });
        LaneKernel[] own = Array.ConvertAll(setUp, Code.Compile);
        opening = [Code.Hoisted(), .. own];
    }

    // Lanes that are left over repeat the last point.
    private void Load(LaneBatch batch, ReadOnlySpan<double> points, int blocks)
    {
        for (int input = 0; input < Inputs.Length; input++)
        {
            for (int block = 0, at = input; block < blocks; block++)
            {
                foreach (ref double lane in batch.Row(batch.StartOf(block), Inputs[input]))
                {
                    lane = points[at];
                    at = Math.Min(at + Inputs.Length, points.Length - Inputs.Length + input);
                }
            }
        }
    }

    private void Unload(LaneBatch batch, Span<double> results)
    {
        for (int output = 0; output < outputs.Length; output++)
        {
            for (int block = 0, at = output; at < results.Length; block++)
            {
                Span<double> row = batch.Row(batch.StartOf(block), outputs[output]);
                for (int lane = 0; lane < row.Length && at < results.Length; lane++, at += outputs.Length)
                    results[at] = row[lane];
            }
        }
    }
}
