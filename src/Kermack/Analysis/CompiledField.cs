using Kermack.Compilation;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Analysis;

/// <summary>Formulas of the states, compiled on first use together with their directional derivative.</summary>
internal sealed class CompiledField(Formula[] formulas, int stateCount, int outputCount)
{
    private Frame? values,
        tangents;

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
        tangents ??= FrameOf(
            formulas.Map(Calculus.Tangent(node => node.Op == Op.State ? Expr.Read(Op.Input, node.Symbol, node.Args) : null).Apply)
        );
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
