namespace Kermack.Reports;

internal sealed record Curve(string Label, List<double> Values)
{
    /// <summary>The array that it is an element of, or else its own label.</summary>
    public string Family => Label.EndsWith(']') ? Label.Split('[')[0] : Label;
}

/// <summary>Collects a trajectory for a plot. Where the columns are too many to tell apart, each array is shown as its total.</summary>
internal sealed class Curves
{
    private const int MostApart = 12,
        MostShown = 24;
    private readonly int[] curveOfColumn;

    public Curves(IReadOnlyList<string> columns)
    {
        bool summed = columns.Count > MostApart;
        List<IGrouping<string, int>> groups =
        [
            .. Enumerable
                .Range(0, columns.Count)
                .GroupBy(column => summed && columns[column].EndsWith(']') ? columns[column].Split('[')[0] + "[" : $"{column}"),
        ];
        curveOfColumn = new int[columns.Count];
        foreach ((int curve, IGrouping<string, int> group) in groups.Index())
        {
            foreach (int column in group)
                curveOfColumn[column] = curve;
        }
        All =
        [
            .. groups
                .Take(MostShown)
                .Select(group => new Curve(
                    group.Count() == 1 ? columns[group.First()] : $"{group.Key[..^1]} (sum of {group.Count()})",
                    []
                )),
        ];
        Omitted = groups.Count - All.Count;
    }

    public List<double> Times { get; } = [];

    public List<Curve> All { get; }

    public int Omitted { get; }

    public void Add(double time, ReadOnlySpan<double> values)
    {
        Times.Add(time);
        All.ForEach(curve => curve.Values.Add(0));
        for (int column = 0; column < values.Length; column++)
        {
            if (curveOfColumn[column] < All.Count)
                All[curveOfColumn[column]].Values[^1] += values[column];
        }
    }
}
