using Kermack.Text;

namespace Kermack.Tables;

internal enum ColumnKind
{
    Empty,
    Text,
    Numbers,
    Dates,
}

/// <summary>Which rows of a table are its headers and its data, and what each column mostly holds.</summary>
internal sealed class Layout
{
    private const int SampledCells = 40_000,
        MostRowsAbove = 60;
    private static readonly string[] TotalLabels =
    [
        "TOTAL",
        "TOTALS",
        "GRAND TOTAL",
        "SUBTOTAL",
        "ALL AGES",
        "SUM",
        "合計",
        "総数",
        "計",
        "SUMME",
        "GESAMT",
    ];
    private static readonly string[] CreditLabels = ["SOURCE", "SOURCES", "NOTE", "NOTES", "QUELLE", "STAND", "出典", "注"];
    private readonly int[] valueColumns;
    private readonly bool totalsAreASeries;

    // The column that tells data from other rows, or -1.
    private readonly int key;

    public Layout(Table table)
    {
        Table = table;
        List<TableRow> rows = table.Rows;
        int width = rows.Count == 0 ? 0 : rows.Max(row => row.Cells.Length);
        List<TableRow> sample = Sampled(rows, width).FindAll(row => !IsTotal(row) && Array.Exists(row.Cells, IsValue));
        if (sample.Count == 0)
            throw table.Fault(
                rows.Count == 0 ? "the table is empty" : "the table holds no numbers",
                rows.Count == 0 ? null : "Separate cells with commas, semicolons or tabs."
            );
        Kinds = [.. Enumerable.Range(0, width).Select(column => KindOf(sample, column))];
        valueColumns = [.. Enumerable.Range(0, width).Where(column => Kinds[column] >= ColumnKind.Numbers)];
        int front = Array.FindIndex(Kinds, kind => kind != ColumnKind.Empty);
        key =
            Array.IndexOf(Kinds, ColumnKind.Dates) is var dates and >= 0 && Kinds[front] != ColumnKind.Numbers ? dates
            : Kinds[front] == ColumnKind.Numbers ? front
            : -1;

        totalsAreASeries =
            Kinds[front] == ColumnKind.Text
            && Kinds.Contains(ColumnKind.Dates)
            && rows.Count(row => IsTotal(row) && IsValue(row[key])) > 2;
        int header = LastHeaderRow(sample),
            first = rows.FindIndex(header + 1, row => IsData(row) || LacksOnlyItsKey(row)),
            last = rows.FindLastIndex(row => IsData(row) || LacksOnlyItsKey(row));
        if (first < 0)
            throw table.Fault("the table has no rows of values below its header");
        List<TableRow> heading = HeaderRows(header, rows[first]);
        bool Repeats(TableRow row) => heading.Exists(own => own.Cells.AsSpan().SequenceEqual(row.Cells));
        int other = rows.FindIndex(first, last - first, row =>
            valueColumns.Length > 1 && Array.TrueForAll(valueColumns, column => IsWord(row[column])) && !Repeats(row)
        );
        bool SumsUp(TableRow row) =>
            key >= 0
            && row[key].Length == 0
            && Body.Count > 1
            && valueColumns.All(column =>
                column == key || CellNumber.Parse(row[column], '.') == Body.Sum(own => CellNumber.Parse(own[column], '.'))
            );
        foreach ((int at, TableRow row) in rows.Index().Where(row => !heading.Contains(row.Item)))
        {
            string? reason =
                at <= header ? "title"
                : (IsTotal(row) && !totalsAreASeries) || (at == last && SumsUp(row)) ? "total"
                : other >= 0 && at >= other ? "another table"
                : at < first ? "title"
                : at > last ? "footer"
                : Repeats(row) ? "repeated header"
                : IsData(row) || Array.Exists(valueColumns, column => IsValue(row[column])) ? null
                : "note";
            if (reason is null)
                Body.Add(row);
            else
                Skipped.Add((row.Number, reason));
        }
        NoteUnseenRows(heading);

        // R writes no header above its row names.
        width = Math.Max(Body.Max(row => row.Cells.Length), heading.Count == 0 ? 0 : heading.Max(row => row.Cells.Length));
        bool hasRowNames =
            heading is [{ Cells.Length: > 1 } only]
            && only.Cells.Length == width - 1
            && Kinds[1] >= ColumnKind.Numbers
            && Kinds[width - 1] != ColumnKind.Text
            && Body.TrueForAll(row => row.Cells.Length == width)
            && (
                Kinds[0] == ColumnKind.Text || (CountsRows(0) && (Kinds[1] == ColumnKind.Dates || Rise(Body.Select(row => row[1]))))
            );
        Headers = new Headers(table, heading, width, hasRowNames ? 1 : 0);
        Kinds = Kinds[..width];
        HeadedWidth = heading.Count == 0 ? width : heading.Max(row => row.Cells.Length) + (hasRowNames ? 1 : 0);
        DecimalMark = DecimalMarks.Shown(Sampled(Body, width).SelectMany(row => valueColumns.Select(column => row[column])));
    }

    public Table Table { get; }

    public Headers Headers { get; }

    public ColumnKind[] Kinds { get; }

    public List<TableRow> Body { get; } = [];

    /// <summary>All rows but the headers and the body, rising.</summary>
    public List<(int Row, string Reason)> Skipped { get; } = [];

    /// <summary>How many columns the header spans.</summary>
    public int HeadedWidth { get; }

    /// <summary>The one that the cells of all columns show, if they agree.</summary>
    public char? DecimalMark { get; }

    public static Layout Of(Table table, TableOptions options)
    {
        Table sheet = table.In(options);
        return sheet.Remembered(nameof(Layout), () => new Layout(sheet));
    }

    public static bool IsTotal(TableRow row) => IsTotal(Array.Find(row.Cells, cell => cell.Length > 0) ?? "");

    public static bool IsTotal(string label) =>
        label.Length < 14
        && !char.IsAsciiDigit(label.FirstOrDefault())
        && TotalLabels.Contains(label.TrimEnd(':').ToUpperInvariant());

    public static bool IsCredit(TableRow row) =>
        row[0].IndexOfAny([':', '：']) is > 0 and < 8 and var colon && CreditLabels.Contains(row[0][..colon].ToUpperInvariant());

    /// <summary>Whether the cells are rising whole numbers, as ages or ranks are.</summary>
    public static bool Rise(IEnumerable<string> cells)
    {
        double last = double.NegativeInfinity;
        int count = 0;
        foreach (string cell in cells)
        {
            // The last class is often open, as in 80+.
            if (
                (CellNumber.Parse(cell.TrimEnd('+'), '.') ?? CellNumber.Parse(cell, ',')) is not { } value
                || !double.IsInteger(value)
                || value <= last
            )
                return false;
            (last, count) = (value, count + 1);
        }
        return count > 1;
    }

    /// <summary>Whether a column only numbers the rows, from 0 or 1.</summary>
    public bool CountsRows(int column) =>
        (Body[0][column] == "0" ? 0 : 1) is var first
        && Body.Index().All(row => row.Item[column] == Phrases.Whole(first + row.Index));

    /// <summary>Says which rows were read, and which were not and why.</summary>
    public IEnumerable<string> Account() =>
        Skipped.GroupBy(row => row.Reason).Select(alike => $"{Spans(alike.Select(row => row.Row))} skipped: {alike.Key}");

    /// <summary>Rising row numbers, as in "rows 1 to 3 and 7".</summary>
    public static string Spans(IEnumerable<int> rows, string noun = "row")
    {
        List<(int First, int Last)> spans = [];
        foreach (int row in rows)
        {
            if (spans is [.., var (first, last)] && last == row - 1)
                spans[^1] = (first, row);
            else
                spans.Add((row, row));
        }
        return $"{noun}{(spans is [var only] && only.First == only.Last ? "" : "s")} {Phrases.List(spans.Select(span => span.First == span.Last ? $"{span.First}" : $"{span.First} to {span.Last}"))}";
    }

    private static bool IsValue(string cell) => CellNumber.IsNumber(cell) || CellDate.Parse(cell) is not null;

    // A value with a slip in it still has more digits than letters.
    private static bool IsWord(string cell) =>
        cell.Length > 0
        && cell.Count(char.IsDigit) <= cell.Count(char.IsLetter)
        && !CellNumber.IsMissing(cell)
        && !CellNumber.IsError(cell)
        && !IsValue(cell);

    private static List<TableRow> Sampled(List<TableRow> rows, int width) =>
        Math.Max(50, SampledCells / Math.Max(width, 1)) is var most && rows.Count <= most
            ? rows
            : [.. Enumerable.Range(0, most).Select(k => rows[(int)((long)k * rows.Count / most)])];

    private static ColumnKind KindOf(List<TableRow> sample, int column)
    {
        List<string> cells = [.. sample.Select(row => row[column]).Where(cell => cell.Length > 0)];
        int numbers = cells.Count(CellNumber.IsNumber),
            missing = cells.Count(CellNumber.IsMissing),
            dates = numbers + missing == cells.Count
                ? 0
                : cells.Count(cell => !CellNumber.IsNumber(cell) && CellDate.Parse(cell) is not null);
        return cells.Count == 0 ? ColumnKind.Empty
            : 2 * (numbers + dates + missing) < cells.Count ? ColumnKind.Text
            : dates > numbers ? ColumnKind.Dates
            : ColumnKind.Numbers;
    }

    private bool LacksOnlyItsKey(TableRow row) =>
        key >= 0
        && valueColumns.Length > 1
        && !IsTotal(row)
        && (CellNumber.IsMissing(row[key]) || char.IsAsciiDigit(row[key][0]))
        && valueColumns.All(column => column == key || IsValue(row[column]));

    private bool IsData(TableRow row) =>
        (totalsAreASeries || !IsTotal(row))
        && !IsCredit(row)
        && (
            key >= 0
                ? row[key].Any(char.IsDigit)
                    && !IsWord(row[key])
                    && (row.Cells.Length > key + 1 || !char.IsLetter(row[key][0]) || IsValue(row[key]))
                : Array.Exists(valueColumns, column => IsValue(row[column]) || CellNumber.IsDamaged(row[column]))
        );

    private bool IsHeading(TableRow row) =>
        !IsTotal(row)
        && (
            key >= 0 && IsWord(row[key])
                ? 2 * row.Cells.Count(cell => cell.Length > 0) > valueColumns.Length
                : (key < 0 || !IsData(row))
                    && valueColumns.Count(column => IsWord(row[column])) is var words and > 0
                    && words >= valueColumns.Count(column => IsValue(row[column]))
        );

    // Titles may hold numbers too, so the header is the first row of names that most of the values follow.
    private int LastHeaderRow(List<TableRow> sample)
    {
        List<TableRow> rows = Table.Rows;
        int found = -1,
            above = 0,
            all = rows.Take(4 * MostRowsAbove).Count(IsData);
        for (int at = 0; at < Math.Min(rows.Count, MostRowsAbove) && 2 * above < all; at++)
        {
            if (IsHeading(rows[at]))
                found = at;
            else if (
                IsData(rows[at])
                && ++above > 0
                && found >= 0
                && Spans(rows[found], valueColumns)
                && Spans(rows[at], valueColumns)
            )
                break;
        }
        bool Rises(TableRow row) => Rise(valueColumns.Where(column => column > 0).Select(column => row[column]));
        int first = rows.FindIndex(found + 1, row => Array.Exists(row.Cells, IsValue));
        return
            first >= 0
            && first + 1 < rows.Count
            && (found < 0 || !Spans(rows[found], valueColumns))
            && !IsValue(rows[first][0])
            && Rises(rows[first])
            && 2 * sample.Count(Rises) <= sample.Count
            ? first
            : found;
    }

    private static bool Spans(TableRow row, int[] columns) => columns.Length > 0 && row.Cells.Length >= columns[^1];

    private List<TableRow> HeaderRows(int last, TableRow firstOfBody)
    {
        List<TableRow> rows = Table.Rows;
        if (last < 0)
        {
            // NumPy writes its header as a comment.
            return
                Table.Comments.FindLast(row => row.Number < firstOfBody.Number) is { } comment
                && comment.Cells.Length == firstOfBody.Cells.Length
                ? [comment with { Cells = [comment[0].TrimStart('#', ' '), .. comment.Cells[1..]] }]
                : [];
        }
        List<TableRow> heading = [rows[last]];
        for (int at = last - 1; at >= 0 && heading.Count < 3 && rows[at].Number + 1 == heading[0].Number; at--)
        {
            string[] filled = Array.FindAll(rows[at].Cells, cell => cell.Length > 0);
            bool repeats = heading[0].Cells.Where(cell => cell.Length > 0).CountBy(cell => cell).Any(name => name.Value > 1);
            if (
                rows[at].Cells.Length < 2
                || (!repeats && Array.Exists(filled, IsValue))
                || (heading.Count == 2 && !repeats && rows[at][0].Length > 0)
            )
                break;
            if (heading.Count == 2 && filled.Length * 4 < heading[0].Cells.Count(cell => cell.Length > 0))
                break;
            heading.Insert(0, rows[at]);
        }
        return heading;
    }

    private void NoteUnseenRows(List<TableRow> heading)
    {
        Skipped.AddRange(
            Table.Comments.Where(row => !heading.Exists(own => own.Number == row.Number)).Select(row => (row.Number, "comment"))
        );
        HashSet<int> comments = [.. Table.Comments.Select(row => row.Number)];
        int next = 1;
        foreach (TableRow row in Table.Rows)
        {
            for (; next < row.Number; next++)
                Skipped.AddRange(comments.Contains(next) ? [] : [(next, "empty")]);
            next++;
        }
        Skipped.Sort();
    }
}
