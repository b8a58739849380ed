using Kermack.Numerics;

namespace Kermack.Analysis;

/// <summary>A solution of the steady equations. Its uncertainty is relative, and well above rounding only where it is degenerate.</summary>
internal sealed record SteadyState(double[] Values, double Uncertainty = 0)
{
    public bool IsNear(SteadyState other)
    {
        double tolerance = 1e-9 + 100 * Math.Max(Uncertainty, other.Uncertainty);
        for (int i = 0; i < Values.Length; i++)
        {
            if (Math.Abs(Values[i] - other.Values[i]) > tolerance * Math.Max(Values[i], other.Values[i]))
                return false;
        }
        return true;
    }
}

internal sealed record SteadyStates(List<SteadyState> Found, bool AreComplete);

/// <summary>The search for equilibria among some states, with the others at zero.</summary>
/// <param name="Steady">The model.</param>
/// <param name="Balance">Its compiled equations.</param>
/// <param name="States">The unknowns.</param>
/// <param name="Laws">Combinations of their equations that vanish. Each makes one equation redundant.</param>
/// <param name="Totals">The conditions that take the place of those equations.</param>
internal sealed record SteadyProblem(SteadyModel Steady, Balance Balance, int[] States, List<double[]> Laws, List<Total> Totals)
{
    /// <summary>Solves exactly where the equations are few and rational, and searches otherwise.</summary>
    public SteadyStates Solve(Func<bool[], bool>? isWorthSearching = null) =>
        Elimination.TrySolve(this) is { } exact
            ? new(exact, AreComplete: true)
            : new(new FaceSearch(this, isWorthSearching).Run(), AreComplete: false);

    public bool IsSolvedBy(double[] x) => Balance.IsEquilibrium(x, States, Totals);

    /// <summary>The states among these whose equations are not redundant.</summary>
    public int[] IndependentEquations(int[] states)
    {
        var echelon = new Echelon();
        foreach (double[] law in Laws)
            echelon.TryAdd(law, states);
        return Array.FindAll(states, state => !echelon.Pivots.Contains(state));
    }
}
