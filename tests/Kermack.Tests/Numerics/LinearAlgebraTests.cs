using System.Numerics;
using Fractions;
using Kermack.Numerics;

namespace Kermack.Tests.Numerics;

public class LinearAlgebraTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(70)]
    [InlineData(150)]
    public void EigenvaluesAgreeWithMathNetAndSurviveBadScaling(int size)
    {
        Matrix matrix = Random(size, density: 1),
            scaled = matrix.Copy();
        for (int k = 0; k < size * size; k++)
            scaled.Values[k] *= Math.Pow(10, 4 * (Math.Sin(k / size) - Math.Sin(k % size)));
        Complex[] expected =
        [
            .. MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfRowMajor(size, size, matrix.Values).Evd().EigenValues,
        ];
        AssertSameValues(expected, Eigenvalues.Of(scaled, TestContext.Current.CancellationToken), 1e-10);
    }

    [Fact]
    public void ACycleOfStagesHasItsRootsOnACircle()
    {
        var cycle = new Matrix(100, 100);
        for (int k = 0; k < 100; k++)
            (cycle[k, k], cycle[(k + 1) % 100, k]) = (-1, 1);
        AssertSameValues(
            [.. Enumerable.Range(0, 100).Select(k => Complex.FromPolarCoordinates(1, Math.Tau * k / 100) - 1)],
            Eigenvalues.Of(cycle, TestContext.Current.CancellationToken),
            1e-12
        );
    }

    [Fact]
    public void AnOpenChainAndAZeroMatrixAreExact()
    {
        var chain = new Matrix(50, 50);
        Assert.All(Eigenvalues.Of(chain, TestContext.Current.CancellationToken), value => Assert.Equal(0, value));
        for (int k = 0; k < 50; k++)
            (chain[k, Math.Max(0, k - 1)], chain[k, k]) = (3, -3);
        Assert.All(Eigenvalues.Of(chain, TestContext.Current.CancellationToken), value => Assert.Equal(-3, value));
    }

    [Theory]
    [InlineData(5, 1)]
    [InlineData(130, 1)]
    [InlineData(130, 0.1)]
    public void EliminationRecoversAKnownSolution(int size, double density)
    {
        Matrix matrix = Random(size, density);
        double[] known = [.. Enumerable.Range(0, size).Select(k => Math.Cos(k))],
            x = [.. Enumerable.Range(0, size).Select(row => Vectors.Dot(matrix.Row(row), known))];
        new LuDecomposition(matrix).Solve(x);
        Assert.Equal(known, x, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(1)]
    public void TheProfileSolverRecoversAKnownComplexSolution(double density)
    {
        const int Size = 90;
        Matrix matrix = Random(Size, density);
        var entries = new SparseEntries();
        for (int k = 0; k < Size * Size; k++)
            entries.Add(k / Size, k % Size, matrix.Values[k]);
        var shift = new Complex(9, 4);
        Complex Known(int k) => new(Math.Cos(k), Math.Sin(2 * k));
        Complex[] right =
        [
            .. Enumerable
                .Range(0, Size)
                .Select(row =>
                    Enumerable.Range(0, Size).Aggregate(shift * Known(row), (sum, k) => sum - matrix[row, k] * Known(k))
                ),
        ];
        (double[] real, double[] imaginary) = ([.. right.Select(z => z.Real)], [.. right.Select(z => z.Imaginary)]);

        var lu = new ProfileLu(new Profile(Size, entries, null), isComplex: true);
        lu.Factorise(shift, entries);
        lu.Solve(real, imaginary);
        Assert.All(Enumerable.Range(0, Size), k => Assert.True((new Complex(real[k], imaginary[k]) - Known(k)).Magnitude < 1e-12));
    }

    [Fact]
    public void AChainWithAHubKeepsANarrowProfile()
    {
        var entries = new SparseEntries();
        for (int k = 1; k < 5000; k++)
        {
            entries.Add(k, 0, 1);
            entries.Add(k, Math.Max(1, k - 1), 1);
        }
        Assert.InRange(new Profile(5000, entries, null).Starts[^1], 5000, 10_000);
    }

    [Fact]
    public void RootsThatDoublesWouldMergeStayApartAndADoubleRootIsOne()
    {
        var gap = new Fraction(BigInteger.One, BigInteger.Pow(10, 40));
        List<Fraction> close = PositiveRoots.Of([1 - gap, -2, 1]);
        Near(2e-20, (close[1] - close[0]).ToDouble(), 1e-12);
        Assert.Equal([1.0 / 3], PositiveRoots.Of([1, -5, 3, 9]).Select(root => Math.Round(root.ToDouble() * 3, 14) / 3));
        Assert.Empty(PositiveRoots.Of([1 + gap, -2, 1]));
    }

    [Fact]
    public void TheSimplexMethodFindsTheBestCorner()
    {
        var constraints = new Matrix(3, 2);
        new double[] { 1, 0, 0, 2, 3, 2 }.CopyTo(constraints.Values, 0);
        Near(36, Simplex.Maximum([3, 5], constraints, [4, 12, 18]), 1e-12);
    }

    private static Matrix Random(int size, double density)
    {
        var random = new Random(size);
        var matrix = new Matrix(size, size);
        for (int k = 0; k < size * size; k++)
            matrix.Values[k] = random.NextDouble() < density || k / size == k % size ? random.NextDouble() - 0.5 : 0;
        return matrix;
    }

    private static void AssertSameValues(Complex[] expected, Complex[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected, value => Assert.InRange(actual.Min(other => (other - value).Magnitude), 0, tolerance));
    }
}
