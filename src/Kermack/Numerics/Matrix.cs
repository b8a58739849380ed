namespace Kermack.Numerics;

/// <summary>A dense real matrix, stored by rows.</summary>
internal sealed class Matrix(int rows, int columns)
{
    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public double[] Values { get; } = new double[rows * columns];

    public ref double this[int row, int column] => ref Values[row * Columns + column];

    public Span<double> Row(int row) => Values.AsSpan(row * Columns, Columns);

    public Matrix Copy()
    {
        var copy = new Matrix(Rows, Columns);
        Array.Copy(Values, copy.Values, Values.Length);
        return copy;
    }

    public Matrix Part(int[] rowsTaken, int[] columnsTaken)
    {
        var part = new Matrix(rowsTaken.Length, columnsTaken.Length);
        for (int i = 0; i < rowsTaken.Length; i++)
        {
            for (int j = 0; j < columnsTaken.Length; j++)
                part[i, j] = this[rowsTaken[i], columnsTaken[j]];
        }
        return part;
    }

    public Matrix Transposed()
    {
        var transposed = new Matrix(Columns, Rows);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
                transposed[j, i] = this[i, j];
        }
        return transposed;
    }
}
