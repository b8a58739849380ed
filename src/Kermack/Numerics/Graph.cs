namespace Kermack.Numerics;

/// <summary>The structure of a square matrix, seen as a directed graph.</summary>
internal static class Graph
{
    /// <summary>The strongly connected components (Tarjan), each in rising order: the diagonal blocks of a triangular form.</summary>
    public static List<int[]> Components(Matrix links)
    {
        int n = links.Rows,
            visited = 0,
            open = 0;
        int[] order = new int[n],
            lowest = new int[n],
            stack = new int[n];
        List<int[]> components = [];
        for (int node = 0; node < n; node++)
        {
            if (order[node] == 0)
                Visit(node);
        }
        return components;

        void Visit(int node)
        {
            int position = open;
            stack[open++] = node;
            order[node] = lowest[node] = ++visited;
            for (int next = 0; next < n; next++)
            {
                if (links[node, next] == 0)
                    continue;
                if (order[next] == 0)
                    Visit(next);
                lowest[node] = Math.Min(lowest[node], lowest[next]);
            }
            if (lowest[node] < order[node])
                return;
            int[] component = stack[position..open];
            open = position;
            foreach (int member in component)
                lowest[member] = int.MaxValue;
            Array.Sort(component);
            components.Add(component);
        }
    }
}
