using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Analysis;

/// <summary>Follows each infected class back through the transitions to the nearest new infections, and on to the class that loses them.</summary>
internal static class InfectionSources
{
    /// <summary>
    /// Sets each infected state's destination to that class, or to -1 if it has none. Returns null, or else the choice
    /// that the user must make because none of several such classes is pinned.
    /// </summary>
    public static string? Assign(SteadyProblem whole, int[] uninfected, InfectionTerms terms, int[] pinned, int[] destinations)
    {
        CheckedModel model = whole.Steady.Model;
        int[] infected = model.Infected;
        double[] present = FaceSearch.Typical(model.StartValues),
            absent = [.. present];
        Array.ForEach(infected, state => absent[state] = 0);
        (Matrix infection, _) = terms.Linearise(present, uninfected);
        (_, Matrix transitions) = terms.Linearise(present, infected);
        (Matrix withInfected, Matrix without) = (
            whole.Balance.Jacobian(present, uninfected),
            whole.Balance.Jacobian(absent, uninfected)
        );
        int[] drained =
        [
            .. Enumerable
                .Range(0, uninfected.Length)
                .Where(k => withInfected[k, k] < without[k, k] - 1e-12 * Math.Abs(without[k, k])),
        ];

        // Virus and bacteria are made, not moved: faster than their source empties, outside the total that holds it,
        // or at a rate that has nothing to do with its emptying.
        bool IsCounted(int k) => whole.Laws.Exists(law => law[infected[k]] != 0);
        bool IsTransfer(int to, int from)
        {
            double share = -transitions[to, from] / transitions[from, from];
            if (!(transitions[to, from] < 0) || share > 1 + 1e-9)
                return false;
            return IsCounted(from)
                ? IsCounted(to)
                : share > 1 - 1e-9 || !HaveUnrelatedRates(terms, model.SymbolOf(infected[to]), model.SymbolOf(infected[from]));
        }

        for (int origin = 0; origin < infected.Length; origin++)
        {
            if (model.StartValues[infected[origin]] == 0 && model.Starts[infected[origin]]!.Value.IsZero)
                continue;
            HashSet<int> seen = [origin];
            List<int> sources = [];
            for (List<int> level = [origin]; level.Count > 0 && sources.Count == 0;)
            {
                sources = [.. drained.Where(k => level.Exists(row => infection[row, k] > 0)).Select(k => uninfected[k])];
                level =
                [
                    .. level.SelectMany(row =>
                        Enumerable.Range(0, infected.Length).Where(column => IsTransfer(row, column) && seen.Add(column))
                    ),
                ];
            }
            if (sources.Count > 1 && !sources.Exists(pinned.Contains) && model.StartValues[infected[origin]] != 0)
                return $"infection draws '{model.NameOf(infected[origin])}' from {Phrases.List(sources.Select(model.NameOf))}";
            destinations[infected[origin]] = sources.Count == 1 ? sources[0] : -1;
        }
        return null;
    }

    private static bool HaveUnrelatedRates(InfectionTerms terms, Symbol to, Symbol from)
    {
        List<Expr> ConstantsOfFlow(Symbol into) =>
            [
                .. terms
                    .Others.Where(equation => equation.Target == into)
                    .SelectMany(equation => equation.Value.Summands())
                    .Select(term => term.Nodes())
                    .Where(nodes => nodes.Exists(node => node.Op == Op.State && node.Symbol == from))
                    .SelectMany(nodes => nodes.Where(node => node.Op is Op.Parameter or Op.Number)),
            ];
        static bool AreAlike(Expr a, Expr b) =>
            a.Op == b.Op && (a.Op == Op.Number ? Math.Abs(a.Value) == Math.Abs(b.Value) : a.Symbol == b.Symbol);

        // Plain numbers alone tell nothing: 0.25 may be 0.2 and a death rate.
        (List<Expr> inflow, List<Expr> outflow) = (ConstantsOfFlow(to), ConstantsOfFlow(from));
        return inflow.Concat(outflow).Any(node => node.Op == Op.Parameter)
            && !inflow.Exists(a => outflow.Exists(b => AreAlike(a, b)));
    }
}
