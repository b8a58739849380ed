using System.Numerics;
using System.Runtime.InteropServices;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>
/// The sign of the first Lyapunov coefficient, by harmonic balance. A small oscillation along the critical mode drives a shift and
/// a second harmonic, and with those it changes its own growth rate in proportion to its amplitude squared. The equations are only
/// evaluated along such functions of time, so delays of every kind and maps need nothing of their own.
/// </summary>
internal sealed class Criticality
{
    private const int Phases = 8;
    private readonly SteadyModel steady;
    private readonly Linearisation linear;
    private readonly Formula[] inTransit;
    private readonly int[] states;
    private readonly double[] rest;
    private readonly double frequency;
    private readonly Complex[] mode,
        adjoint;

    /// <param name="model">At the bifurcation, without seasons or ages.</param>
    /// <param name="point">The equilibrium.</param>
    /// <param name="frequency">Angular; for a flip, pi over the step.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Criticality(
        CheckedModel model,
        IReadOnlyDictionary<string, double> point,
        double frequency,
        CancellationToken cancellation
    )
    {
        (steady, this.frequency) = (new SteadyModel(NewValues.WrittenOut(Analyzer.Analysed(model)), cancellation), frequency);
        states = [.. Enumerable.Range(0, model.StateCount).Where(state => point.ContainsKey(model.NameOf(state)))];
        rest = [.. Enumerable.Range(0, model.StateCount).Select(state => point.GetValueOrDefault(model.NameOf(state)))];
        linear = new Lineariser(steady).At(rest).Among(states);
        inTransit = new Conservation(steady).HoldsAnyInTransit
            ? Simplifier.Simplify(steady.Autonomous.Map(rate => Transit.Now(rate, model.Step)))
            : [];
        Matrix critical = Characteristic(1).Value;
        (adjoint, mode) = (NullVector(critical.Transposed()), NullVector(critical));

        // The amplitude 1 moves some state by its own size.
        double[] typical = FaceSearch.Typical(Vectors.MaxAbs(rest) > 0 ? rest : model.StartValues);
        double size = states.Select((state, k) => mode[k].Magnitude / typical[state]).Max();
        mode = Array.ConvertAll(mode, entry => entry / size);
    }

    /// <summary>Whether the oscillation moves a state that is 0.</summary>
    public bool TurnsNegative =>
        states.Index().Any(own => rest[own.Item] == 0 && mode[own.Index].Magnitude > 1e-6 * mode.Max(entry => entry.Magnitude));

    // Conserved totals make the matrix singular at 0. Just right of that it picks the shift that keeps them.
    private double Aside => 1e-7 * frequency;

    /// <summary>Whether the cycle that is born is stable against its own amplitude; null if the coefficient is 0 as far as can be told.</summary>
    public bool? IsSupercritical()
    {
        // With a third or a quarter of a turn in each step, the coefficient does not decide.
        if (
            steady.Model.Step is { } step
            && Array.Exists([3, 4], part => Math.Abs(frequency * step.Length - 2 * Math.PI / part) < 1e-6)
        )
            return null;
        foreach (double amplitude in (double[])[1e-2, 1e-3, 1e-4])
        {
            double[] rates = [GrowthRate(amplitude), GrowthRate(amplitude / 2), GrowthRate(amplitude / 4)];
            (double rough, double fine) = (rates[0] - rates[1], 4 * (rates[1] - rates[2]));
            if (Math.Abs(rough - fine) < 0.1 * Math.Abs(fine) && Math.Abs(fine) > 1e-11 * frequency)
                return fine < 0;
        }
        return null;
    }

    private static Complex[] Solved(LuDecomposition lu, Complex[] right)
    {
        Complex[] solution = [.. right];
        lu.Solve(MemoryMarshal.Cast<Complex, double>(solution.AsSpan()));
        return solution;
    }

    private static Complex[] NullVector(Matrix matrix)
    {
        var lu = new LuDecomposition(matrix);
        Complex[] vector = [.. Enumerable.Range(1, matrix.Rows / 2).Select(k => new Complex(1 + Math.Sin(k), Math.Cos(k)))];
        for (int round = 0; round < 3; round++)
        {
            double size = (vector = Solved(lu, vector)).Max(entry => entry.Magnitude);
            vector = Array.ConvertAll(vector, entry => entry / size);
        }
        return vector;
    }

    private (Matrix Value, Matrix Slope) Characteristic(int harmonic) =>
        linear.Characteristic(
            new Complex(harmonic == 1 ? 1e-4 * Aside : Aside, harmonic * frequency),
            2,
            steady.Model.Step?.Length
        );

    private Complex Projected(Func<int, Complex> vector) =>
        adjoint.Select((entry, k) => Complex.Conjugate(entry) * vector(k)).Aggregate(Complex.Add);

    private double GrowthRate(double amplitude)
    {
        Complex[] none = new Complex[states.Length];
        Complex[][] wave = [none, Array.ConvertAll(mode, entry => amplitude * entry), none],
            driven = Harmonics(steady.Autonomous, wave);
        Complex[] still = Harmonics(steady.Autonomous, [none, none, none])[0],
            held = [.. Harmonics(inTransit, wave)[0].Zip(Harmonics(inTransit, [none, none, none])[0], Complex.Subtract)];
        wave[0] = Solved(
            new LuDecomposition(Characteristic(0).Value),
            [.. driven[0].Select((entry, k) => entry - still[k] - Aside * held[k])]
        );
        wave[2] = Solved(new LuDecomposition(Characteristic(2).Value), driven[2]);

        Complex[] first = Harmonics(steady.Autonomous, wave)[1];
        Complex z = new(0, frequency),
            left = steady.Model.Step is { } step ? Complex.Exp(z * step.Length) - 1 : z;
        Matrix slope = Characteristic(1).Slope;
        double[] pairs = MemoryMarshal.Cast<Complex, double>(wave[1].AsSpan()).ToArray();
        return (
            Projected(k => first[k] - left * wave[1][k])
            / Projected(k => new Complex(Vectors.Dot(slope.Row(2 * k), pairs), Vectors.Dot(slope.Row(2 * k + 1), pairs)))
        ).Real;
    }

    // The harmonics 0, 1 and 2 of formulas along the function of time that has these harmonics beside the equilibrium.
    private Complex[][] Harmonics(Formula[] formulas, Complex[][] wave)
    {
        double Read(int state, double time) =>
            Array.BinarySearch(states, state) is var k and >= 0 && Complex.FromPolarCoordinates(1, frequency * time) is var turn
                ? rest[state] + wave[0][k].Real + 2 * (turn * (wave[1][k] + turn * wave[2][k])).Real
                : 0;
        Complex[][] harmonics = [.. wave.Select(_ => new Complex[states.Length])];
        for (int phase = 0; phase < Phases; phase++)
        {
            var interpreter = new Interpreter { States = Read, Time = 2 * Math.PI * phase / Phases / frequency };
            foreach (Formula formula in formulas)
            {
                interpreter.ForEach(formula.Indices, () =>
                {
                    int k = Array.BinarySearch(states, formula.Target.Offset + formula.ElementAt(interpreter));
                    double value = k < 0 ? 0 : interpreter.Evaluate(formula.Value);
                    for (int harmonic = 0; k >= 0 && harmonic < harmonics.Length; harmonic++)
                        harmonics[harmonic][k] += Complex.FromPolarCoordinates(
                            value / Phases,
                            -harmonic * frequency * interpreter.Time
                        );
                });
            }
        }
        return harmonics;
    }
}
