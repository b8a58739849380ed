namespace Kermack.Numerics;

/// <summary>
/// An order of the unknowns that keeps a sparse matrix's entries near the diagonal (reverse Cuthill-McKee), and where
/// each row then starts. Unknowns linked to very many others come last, so that they do not widen every row.
/// </summary>
internal sealed class Profile
{
    private readonly List<int>[] neighbours;

    /// <summary>Covers the entries, and all that an earlier profile was made for.</summary>
    public Profile(int size, SparseEntries entries, Profile? earlier)
    {
        neighbours = earlier?.neighbours ?? [.. Enumerable.Range(0, size).Select(_ => new List<int>(2))];
        foreach (SparseEntries.Entry entry in entries.All)
        {
            neighbours[entry.Row].Add(entry.Column);
            neighbours[entry.Column].Add(entry.Row);
        }
        for (int node = 0; node < size; node++)
            neighbours[node] = [.. neighbours[node].Distinct()];

        Order = Ordered();
        (Position, First, Starts) = (new int[size], new int[size], new long[size + 1]);
        for (int k = 0; k < size; k++)
            Position[Order[k]] = k;
        for (int k = 0; k < size; k++)
        {
            First[k] = neighbours[Order[k]].Aggregate(k, (first, other) => Math.Min(first, Position[other]));
            Starts[k + 1] = Starts[k] + k - First[k];
            for (int j = First[k]; j < k && Starts[k] < 1e9; j++)
                Work += 8 + (j - Math.Max(First[k], First[j])) / 2.0;
        }
        Work = Starts[size] > 4e7 ? double.PositiveInfinity : Work + 8.0 * size;
    }

    /// <summary>The unknown at each position.</summary>
    public int[] Order { get; }

    public int[] Position { get; }

    /// <summary>The first position in each row, and in each column, that may be non-zero.</summary>
    public int[] First { get; }

    public long[] Starts { get; }

    /// <summary>About how many operations a real factorisation takes; infinite if it would not fit in memory.</summary>
    public double Work { get; }

    public bool Holds(SparseEntries entries)
    {
        foreach (SparseEntries.Entry entry in entries.All)
        {
            (int i, int j) = (Position[entry.Row], Position[entry.Column]);
            if (Math.Min(i, j) < First[Math.Max(i, j)])
                return false;
        }
        return true;
    }

    private int[] Ordered()
    {
        int size = neighbours.Length;
        double hubDegree = 10 + 5 * neighbours.Average(links => links.Count);
        bool[] placed = Array.ConvertAll(neighbours, links => links.Count > hubDegree);
        List<int> hubs = [.. Enumerable.Range(0, size).Where(node => placed[node])],
            order = new(size);
        foreach (int root in Enumerable.Range(0, size).OrderBy(node => neighbours[node].Count).Where(node => !placed[node]))
        {
            int next = order.Count;
            order.Add(root);
            placed[root] = true;
            for (; next < order.Count; next++)
            {
                foreach (int other in neighbours[order[next]].Where(node => !placed[node]).OrderBy(node => neighbours[node].Count))
                {
                    order.Add(other);
                    placed[other] = true;
                }
            }
        }
        order.Reverse();
        return [.. order, .. hubs];
    }
}
