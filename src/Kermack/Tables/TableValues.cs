using Kermack.Text;

namespace Kermack.Tables;

/// <summary>Finds a vector or a matrix of a known size among a table's titles, headers, labels and footers.</summary>
internal sealed class TableValues(Table table, TableOptions options)
{
    // A few rising whole numbers in the first row are as likely to be data.
    private const int ShortestBareHeader = 6;

    /// <summary>Told of a reading that is likely, but not certain.</summary>
    public Action<string>? Warn { get; init; }

    private bool ColumnIsChosen => options.ColumnName is not null || options.ColumnNumber is not null;

    public double[] Vector(int count)
    {
        List<TableRow> data = DataRows();
        if (!ColumnIsChosen && count > 1 && data.Count <= 2 && data.Count != count && data[^1].Cells.Length >= count)
            return Matrix(1, count);

        int column = ChosenColumn(data);
        List<TableRow> rows = [.. data];
        if (options.ColumnName is not null && (HeaderRow() ?? Layout.Of(table, options).Headers.Rows[^1]) is var header)
            rows.RemoveAll(row => row.Number <= header.Number);
        while (rows.Count > count && IsText(rows[0][column]) && !CellNumber.IsDamaged(rows[0][column]))
            rows.RemoveAt(0);
        if (rows.Count != count)
            throw table.Fault(
                $"column {column + 1} has {Phrases.Count(rows.Count, "row")} of values{RowSpan(rows)}, but {count} {(count == 1 ? "is" : "are")} needed"
            );
        return Numbers(rows, [column]);
    }

    public double[] Matrix(int rowCount, int columnCount)
    {
        List<TableRow> data = DataRows();
        if (ColumnIsChosen && rowCount > 1)
            throw table.Fault("'column' chooses one column, but a matrix is needed");
        List<TableRow> rows = [.. data];
        int width = data.Max(row => row.Cells.Length);

        // Columns of text are labels or notes, wherever they stand. Numbers are taken for labels only in front, and only
        // if they rise as ages or ranks do.
        List<TableRow> body = rows.Count == rowCount + 1 && IsHeader(rows[0], width, columnCount) ? rows[1..] : rows;
        List<int> columns = [.. Enumerable.Range(0, width)];
        TableRow? header = table.Rows.FindLast(row => row.Number < body[0].Number);
        string HeaderOf(int column) => header?[column - (header.Cells.Length == width - 1 ? 1 : 0)] ?? "";
        bool NamesARow(int column) =>
            IsText(HeaderOf(column)) && body.Exists(row => Headers.Plain(row[0]) == Headers.Plain(HeaderOf(column)));
        foreach (
            Predicate<int> isLabel in new Predicate<int>[]
            {
                column => IsTextColumn(body, column),
                column => Layout.IsTotal(HeaderOf(column)),
                column => column == columns[0] && !NamesARow(column) && IsLabelColumn(body, column),
            }
        )
        {
            while (columns.Count > columnCount && columns.FindIndex(isLabel) is var at and >= 0)
                columns.RemoveAt(at);
        }
        if (body.Count != rowCount || columns.Count != columnCount)
        {
            int numeric = Enumerable.Range(0, width).Count(column => !IsTextColumn(data, column));
            throw table.Fault(
                $"the table has {Phrases.Count(rows.Count, "row")}{RowSpan(rows)} and {Phrases.Count(numeric, "column")} of numbers, but {rowCount} by {columnCount} are needed",
                rows.Count == columnCount && numeric == rowCount
                    ? "Rows belong to the first index. Swap the indices to read the table the other way round."
                    : null
            );
        }
        foreach (
            int label in Enumerable
                .Range(0, columns[0])
                .Where(column =>
                    IsText(HeaderOf(column))
                    && Layout.Rise(body.Select(row => row[column]))
                    && !HeaderOf(columns[0]).Any(char.IsDigit)
                )
        )
            Warn?.Invoke($"column {label + 1} ('{HeaderOf(label)}') is taken as labels, because the table has a column too many");
        RequireOneOrder(body, columns, width);
        return Numbers(body, [.. columns]);
    }

    // Cells are read by position, so the same groups in two orders would be mixed up unseen.
    private void RequireOneOrder(List<TableRow> body, List<int> columns, int width)
    {
        if (table.Rows.FindLast(row => row.Number < body[0].Number) is not { } header)
            return;
        int unheaded = header.Cells.Length == columns.Count ? columns[0] : 0;
        List<string> across = columns.ConvertAll(column => header[column - unheaded]);
        foreach (int label in Enumerable.Range(0, width).Except(columns))
        {
            List<string> down = body.ConvertAll(row => row[label]);
            if (
                down.ConvertAll(Headers.Plain) is var plain
                && !plain.SequenceEqual(across.Select(Headers.Plain))
                && plain.Order().SequenceEqual(across.Select(Headers.Plain).Order())
            )
            {
                throw table.Fault(
                    $"the columns are in the order {Phrases.List(across)}, but the rows in the order {Phrases.List(down)}",
                    "Put both in the same order."
                );
            }
        }
    }

    // For a row that holds numbers, but may be a header all the same.
    private static bool IsHeader(TableRow row, int width, int columnCount) =>
        IsTextRow(row, width - columnCount)
        || (
            Layout.Rise(row.Cells.Skip(Math.Max(0, row.Cells.Length - columnCount)))
            && (width == columnCount ? columnCount >= ShortestBareHeader : !CellNumber.IsNumber(row[0]) || row.Cells.Length < width)
        );

    private static string RowSpan(List<TableRow> rows) => rows.Count == 0 ? "" : $" ({rows[0].Number} to {rows[^1].Number})";

    private static bool IsText(string cell) => !CellNumber.IsNumber(cell) && !CellNumber.IsMissing(cell);

    private static bool IsTextRow(TableRow row, int labels) =>
        row.Cells.Skip(Math.Max(0, labels)).Any(IsText) && 2 * row.Cells.Count(IsText) >= row.Cells.Length;

    private static bool IsTextColumn(List<TableRow> rows, int column) =>
        !rows.Exists(row => CellNumber.IsNumber(row[column]))
        && !rows.TrueForAll(row => row[column].Length > 0 && CellNumber.IsMissing(row[column]));

    private static bool IsLabelColumn(List<TableRow> rows, int column) =>
        rows.Exists(row => IsText(row[column]))
        || rows.TrueForAll(row => row[column].Length == 0)
        || Layout.Rise(rows.Select(row => row[column]));

    // Titles and footers hold nothing like a value. A row with only a damaged or missing one is data, and must not vanish.
    private List<TableRow> DataRows()
    {
        List<TableRow> rows = table.Rows.FindAll(row => !Layout.IsTotal(row) && !Layout.IsCredit(row));
        int first = rows.FindIndex(row => row.Cells.Any(CellNumber.IsNumber)),
            last = rows.FindLastIndex(row => row.Cells.Any(CellNumber.IsNumber));
        if (first < 0)
            throw table.Fault("the table holds no numbers", "Separate cells with commas, semicolons or tabs.");

        // A title may hold a year, but a header stands below it.
        if (
            first + 1 < last
            && IsText(rows[first][0])
            && rows[first + 1].Cells is { Length: > 1 } below
            && below[1..].All(cell => IsText(cell) && !CellNumber.IsDamaged(cell) && char.IsLetter(cell[0]))
            && below.Length >= rows[first].Cells.Length
            && rows[first].Cells.Count(CellNumber.IsNumber) == 1
            && rows[first].Cells.Any(cell => CellNumber.Parse(cell, '.') is >= 1900 and < 2100)
        )
            first = rows.FindIndex(first + 1, row => row.Cells.Any(CellNumber.IsNumber));
        int width = rows[first].Cells.Length;
        bool IsDamaged(TableRow row) =>
            row.Cells.Length == width && row.Cells.Skip(Math.Min(1, width - 1)).All(CellNumber.IsDamaged);
        while (first > 0 && IsDamaged(rows[first - 1]))
            first--;
        while (last + 1 < rows.Count && IsDamaged(rows[last + 1]))
            last++;
        return rows[first..(last + 1)];
    }

    // A row with the very header is taken first, since a short table shows little of its layout.
    private TableRow? HeaderRow() => table.Rows.Take(50).FirstOrDefault(row => row.Cells.Count(IsChosenHeader) == 1);

    private bool IsChosenHeader(string cell) => Headers.Plain(cell) == Headers.Plain(options.ColumnName!);

    private int ChosenColumn(List<TableRow> data)
    {
        int width = data.Max(row => row.Cells.Length);
        if (options.ColumnNumber is { } number)
            return number <= width
                ? number - 1
                : throw table.Fault($"there is no column {number}: the table has {Phrases.Count(width, "column")}");
        if (options.ColumnName is not null)
        {
            if (HeaderRow()?.Cells is not { } headers)
                return Layout.Of(table, options).Headers.Find($"\"{options.ColumnName}\"");
            int first = Array.FindIndex(headers, IsChosenHeader);

            // R writes no header above the row names; but a decimal comma in a file of commas also adds a cell.
            int unheaded = width - headers.Length;
            if (
                unheaded > 0
                && !(
                    unheaded == 1
                    && data.TrueForAll(row => row.Cells.Length == width)
                    && IsLabelColumn(data, 0)
                    && headers.Length > 1
                )
            )
                throw table.Fault(
                    $"row {data.Find(row => row.Cells.Length == width)!.Number} has more cells than the header",
                    "Give every column a header, and quote numbers that hold the delimiter."
                );
            return first + Math.Max(0, unheaded);
        }

        // Labels come first. If any column before the last could hold the values, the user must say which does.
        int numeric = Enumerable
            .Range(0, width - 1)
            .Count(column => !data.Exists(row => IsText(row[column])) && !IsTextColumn(data, column));
        return numeric == 0
            ? width - 1
            : throw table.Fault(
                $"the table has {width} columns, and it is not clear which holds the values",
                "Choose one with column = \"header\" or column = 2."
            );
    }

    private double[] Numbers(List<TableRow> rows, int[] columns)
    {
        List<string> cells =
        [
            .. rows.SelectMany(row =>
                columns.Select(column => CellNumber.IsDash(row[column]) && options.DashIsZero == true ? "0" : row[column])
            ),
        ];
        char? mark = options.DecimalMark
            ?? DecimalMarks.Decide(
                cells,
                table,
                table.Delimiter == ';' ? Layout.Of(table, options).DecimalMark : null,
                pointIsUsual: true
            );
        if (mark is null && table.Delimiter == '\t' && !cells.Exists(cell => cell.Contains(',')))
        {
            Warn?.Invoke($"a point is taken as the decimal mark; if it sets off thousands, add {options.Spelt("decimal", ",")}");
            mark = '.';
        }
        ModelException Fault(int at, string cause, string? advice = null) =>
            table.Fault(
                new CellProblem(
                    rows[at / columns.Length].Number,
                    columns[at % columns.Length] + 1,
                    CellNumber.IsMissing(cells[at]) ? "" : cells[at],
                    cause
                ).Message,
                advice
            );
        if (cells.FindIndex(cell => !CellNumber.IsNumber(cell)) is var bad and >= 0)
            throw CellNumber.IsMissing(cells[bad])
                ? Fault(
                    bad,
                    "the value is missing",
                    CellNumber.IsDash(cells[bad])
                        ? $"If a dash means 0, add {options.Spelt("dash", "zero")}."
                        : "Write 0 if 0 is meant."
                )
                : Fault(bad, "is not a number");
        return
        [
            .. cells.Select(
                (cell, at) =>
                    CellNumber.Parse(cell, mark ?? '.') is not { } value ? throw Fault(at, "has another decimal mark than the rest")
                    : mark is null && CellNumber.Parse(cell, ',') is { } other && other != value
                        ? throw Fault(
                            at,
                            $"may mean {Phrases.Exact(value)} or {Phrases.Exact(other)}",
                            $"Add {options.Spelt("decimal", ".", ",")} to file(...)."
                        )
                    : value
            ),
        ];
    }
}
