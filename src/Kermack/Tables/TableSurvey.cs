using Kermack.Text;

namespace Kermack.Tables;

/// <summary>What a column was found to hold.</summary>
/// <param name="Header">Empty if it has none.</param>
/// <param name="Holds">"numbers", "text", "nothing", or how its times were read.</param>
/// <param name="Count">How many cells have a value.</param>
/// <param name="Missing">How many are marked as missing.</param>
/// <param name="Range">Its least and greatest value, or some of its labels.</param>
internal sealed record ColumnSurvey(string Header, string Holds, int Count, int Missing, string Range);

/// <summary>How a whole table is understood. Nothing in a cell stops it.</summary>
internal sealed class TableSurvey
{
    private const int MostProblemsInColumn = 1000;

    /// <exception cref="ModelException">The file is no table, or an option is at fault.</exception>
    public TableSurvey(Table table, TableOptions options)
    {
        Layout = Layout.Of(
            table,
            options.Sheet is null && table.Workbook?.NamesInUse is [var first, ..] ? options with { Sheet = first } : options
        );
        Timeline? timeline =
            Timeline.IsEvident(Layout) || (options.Time ?? options.Dates) is not null ? new Timeline(Layout, options) : null;
        for (int column = 0; column < Layout.Kinds.Length; column++)
            Columns.Add(Survey(column, timeline, options));
    }

    public Layout Layout { get; }

    public List<ColumnSurvey> Columns { get; } = [];

    /// <summary>The first in each column of the cells that cannot be read, or can be read in two ways.</summary>
    public List<CellProblem> Problems { get; } = [];

    public long ProblemCount { get; private set; }

    /// <summary>What was decided from whole columns, with the numbers of those that it holds for.</summary>
    public OrderedDictionary<string, List<int>> Decisions { get; } = [];

    private ColumnSurvey Survey(int column, Timeline? timeline, TableOptions options)
    {
        (string header, ColumnKind kind) = (Layout.Headers.Names[column], Layout.Kinds[column]);
        bool isTime = timeline?.Columns.Contains(column) == true;
        if (!isTime && kind < ColumnKind.Numbers)
        {
            List<string> cells = [.. Layout.Body.Select(row => row[column]).Where(cell => cell.Length > 0)];
            return new(
                header,
                cells.Count == 0 ? "nothing" : "text",
                cells.Count,
                Layout.Body.Count - cells.Count,
                Phrases.List(cells.Distinct(), 3)
            );
        }
        if (isTime || kind == ColumnKind.Dates)
        {
            Timeline own = isTime ? timeline! : new Timeline(Layout, options with { Time = $"#{column + 1}" });
            Func<int, CellProblem?> problemAt =
                own.Column != column
                    ? _ => null
                    : position => isTime || !CellNumber.IsMissing(Layout.Body[position][column]) ? own.ProblemAt(position) : null;
            return Summed(
                header,
                own.Described,
                own.Times,
                problemAt,
                own.HasDates ? Stretch.Print : time => Phrases.Number(time, 10)
            );
        }
        var numbers = new NumberColumn(Layout, column, options);
        foreach (string decision in numbers.Decisions)
            (Decisions.TryGetValue(decision, out List<int>? others) ? others : Decisions[decision] = []).Add(column + 1);
        return Summed(header, "numbers", numbers.Values, numbers.ProblemAt, value => Phrases.Number(value, 10));
    }

    private ColumnSurvey Summed(
        string header,
        string holds,
        double[] values,
        Func<int, CellProblem?> problemAt,
        Func<double, string> print
    )
    {
        (int count, int missing, int problems, double least, double most) = (
            0,
            0,
            0,
            double.PositiveInfinity,
            double.NegativeInfinity
        );
        for (int position = 0; position < values.Length; position++)
        {
            if (problemAt(position) is { } problem)
                Problems.AddRange(++problems <= MostProblemsInColumn ? [problem] : []);
            else if (double.IsNaN(values[position]))
                missing++;
            else
                (count, least, most) = (count + 1, Math.Min(least, values[position]), Math.Max(most, values[position]));
        }
        ProblemCount += problems;
        return new(
            header,
            holds,
            count,
            missing,
            count == 0 ? ""
                : least == most ? print(least)
                : $"{print(least)} to {print(most)}"
        );
    }
}
