using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Analysis;

/// <summary>R0 as the spectral radius of F times the inverse of V (van den Driessche and Watmough 2002). Delays do not enter it.</summary>
internal static class NextGeneration
{
    private const string AskForMarks = "Mark the new infections with new(...), apart from any losses.";

    public static ReproductionNumber? Compute(InfectionTerms terms, DiseaseFree diseaseFree, int[] active, Findings findings)
    {
        if (terms.Taken.Count == 0)
            return Refuse(
                "no term of the infected equations was found to be a new infection. Mark the new infections with new(...).",
                findings
            );
        SteadyModel steady = diseaseFree.Problem.Steady;
        int[] infected = steady.Model.Infected;
        (Matrix f, Matrix v) = terms.Linearise(diseaseFree.State!, infected);
        if (!Vectors.AreFinite(f.Values) || !Vectors.AreFinite(v.Values))
            return Refuse("the infected equations have no finite derivative at the disease-free state.", findings);

        int[] kept = Transmitting(f, v),
            receiving = Array.FindAll(kept, row => Vectors.MaxAbs(f.Row(row)) > 0);
        if (
            Generations(f.Part(receiving, kept), v.Part(kept, kept), Array.ConvertAll(receiving, row => Array.IndexOf(kept, row)))
            is not { } generations
        )
            return Refuse(
                $"the terms other than new infections cannot be inverted: they must empty the infected classes. {AskForMarks}",
                findings
            );
        double rounding = 1e-9 * Vectors.MaxAbs(generations.Values);
        if (Array.Exists(generations.Values, entry => entry < -rounding))
            return Refuse($"the terms taken as new infections give a negative number of them. {AskForMarks}", findings);
        if (
            steady.Autonomous.Have(Traits.Past)
            && terms.Linearise(Array.ConvertAll(diseaseFree.State!, value => 1.1 * value), infected) is var (otherF, otherV)
        )
        {
            // With I' = c - c(t - tau), F and V are equal whatever the rates.
            int[] echoing = Array.FindAll(kept, k => Math.Abs(otherV[k, k] - v[k, k]) > 1e-9 * Math.Abs(v[k, k]));
            if (Array.Exists(echoing, k => Math.Abs(otherF[k, k] - otherV[k, k]) + Math.Abs(f[k, k] - v[k, k]) <= 1e-12 * f[k, k]))
                return Refuse(
                    "the infected leave by a delayed copy of the new infections, which F and V cannot express. The roots still decide whether the disease invades.",
                    findings
                );
            if (echoing.Length > 0 && !terms.AreMarked)
                findings.Note(
                    "Some losses from the infected classes depend on an uninfected state, and count among the other terms. If they only undo part of the new infections, mark the difference with new(...)."
                );
        }

        if (diseaseFree.IsEquilibrium && Unnamed(terms, diseaseFree.State!, active, steady) is [_, ..] unnamed)
            findings.Request(
                $"R0 leaves out all infection that passes through {Phrases.List(unnamed)}. The infected classes gain from {(unnamed.Count == 1 ? "it" : "them")}, so name {(unnamed.Count == 1 ? "it" : "them")} as infected too."
            );
        if (terms.MayHoldSurvivors)
            findings.Request(
                "A term taken as new infections also holds those who stay infected, so this R0 tells only whether the disease invades, and is no number of cases. Mark the new infections with new(...)."
            );
        double value = receiving.Length == 0 ? 0 : Eigenvalues.Of(generations, steady.Cancellation).Max(root => root.Magnitude);
        double[] shares = new double[steady.Size],
            leading = value > 0 ? LeadingVector(generations, value) : [];
        for (int k = 0; k < leading.Length; k++)
            shares[infected[receiving[k]]] = leading[k];
        return new ReproductionNumber
        {
            Value = value,
            Formula = steady.Scope.WithFormulas
                ? R0Formula.TryFind(terms, diseaseFree, Array.ConvertAll(kept, k => infected[k]), value, findings)
                : null,
            NewInfections = terms.Taken,
            Infected = Array.ConvertAll(infected, steady.Model.NameOf),
            F = Rows(f),
            V = Rows(v),
            Shares = steady.Named(shares, value > 0 ? Array.ConvertAll(receiving, row => infected[row]) : []),
            DiseaseFreeState = steady.Named(diseaseFree.State!, active),
        };
    }

    /// <summary>The spectral radius of F times the inverse of V; NaN if there is none.</summary>
    public static double Radius(Matrix f, Matrix v, CancellationToken cancellation)
    {
        int[] kept = Transmitting(f, v),
            receiving = Array.FindAll(kept, row => Vectors.MaxAbs(f.Row(row)) > 0);
        return
            Vectors.AreFinite(f.Values)
            && Vectors.AreFinite(v.Values)
            && Generations(
                f.Part(receiving, kept),
                v.Part(kept, kept),
                Array.ConvertAll(receiving, row => Array.IndexOf(kept, row))
            )
                is { } generations
            ? Eigenvalues.Of(generations, cancellation).Select(root => root.Magnitude).DefaultIfEmpty().Max()
            : double.NaN;
    }

    // The empty classes that feed the infected ones even where those are empty too.
    private static List<string> Unnamed(InfectionTerms terms, double[] diseaseFree, int[] active, SteadyModel steady)
    {
        int[] empty = Array.FindAll(active, state => diseaseFree[state] == 0 && !steady.IsInfected[state]);
        if (empty.Length == 0)
            return [];
        (Matrix f, Matrix v) = terms.Linearise(diseaseFree, empty);
        return
        [
            .. empty
                .Where((_, column) => Enumerable.Range(0, f.Rows).Any(row => f[row, column] - v[row, column] > 0))
                .Select(steady.Model.NameOf),
        ];
    }

    private static ReproductionNumber? Refuse(string reason, Findings findings)
    {
        findings.Request($"There is no R0, because {reason}");
        return null;
    }

    private static double[][] Rows(Matrix matrix) => [.. Enumerable.Range(0, matrix.Rows).Select(row => matrix.Row(row).ToArray())];

    // A class that no infected equation reads, such as one that only holds those in a fixed latent period, has no part in R0.
    public static int[] Transmitting(Matrix f, Matrix v) =>
        [
            .. Enumerable
                .Range(0, f.Rows)
                .Where(column => Enumerable.Range(0, f.Rows).Any(row => f[row, column] != 0 || v[row, column] != 0)),
        ];

    // The rows of F V^-1 that are not zero, in the same columns. Null unless solutions of x' = -V x die out.
    private static Matrix? Generations(Matrix f, Matrix v, int[] columns)
    {
        bool onlyTransfers = Enumerable.Range(0, v.Values.Length).All(k => k / v.Rows == k % v.Rows || v.Values[k] <= 0);
        if (!onlyTransfers && Array.Exists(Eigenvalues.Of(v), root => root.Real <= 1e-13 * root.Magnitude))
            return null;
        var lu = new LuDecomposition(v.Transposed());
        double[] stays = Vectors.Filled(v.Rows, 1);
        lu.Solve(stays);
        if (
            lu.IsSingular
            || Enumerable.Range(0, v.Rows).Any(k => (onlyTransfers && !(stays[k] > 0)) || !(Math.Abs(stays[k] * v[k, k]) < 1e14))
        )
            return null;
        for (int row = 0; row < f.Rows; row++)
            lu.Solve(f.Row(row));
        return f.Part([.. Enumerable.Range(0, f.Rows)], columns);
    }

    // Inverse iteration just above the spectral radius, where the inverse has no negative entry.
    private static double[] LeadingVector(Matrix matrix, double radius)
    {
        Matrix shifted = matrix.Copy();
        Vectors.Scale(shifted.Values, -1 / radius);
        for (int k = 0; k < shifted.Rows; k++)
            shifted[k, k] += 1 + 1e-9;
        var lu = new LuDecomposition(shifted);
        double[] vector = Vectors.Filled(matrix.Rows, 1);
        for (int iteration = 0; iteration < 4; iteration++)
        {
            lu.Solve(vector);
            Vectors.Scale(vector, 1 / Vectors.Sum(vector));
        }
        return Array.ConvertAll(vector, share => share < 1e-25 ? 0 : share);
    }
}
