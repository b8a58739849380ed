using Kermack.Text;

namespace Kermack.Tables;

/// <summary>One column of a table's body as numbers. What a cell leaves open is decided from all of them.</summary>
internal sealed class NumberColumn
{
    private static readonly double[] Codes = [-99, -999, -9999];
    private readonly Layout layout;
    private readonly TableOptions options;
    private readonly int column;
    private readonly bool? dashIsZero;
    private readonly bool mayHaveCodes;

    public NumberColumn(Layout layout, int column, TableOptions options)
    {
        (this.layout, this.column, this.options) = (layout, column, options);
        List<string> cells = layout.Body.ConvertAll(row => row[column]);
        bool isContinental =
            Array.IndexOf(layout.Kinds, ColumnKind.Dates) is var dates and >= 0
            && CellDate.Parse(layout.Body[0][dates]) is { IsDotted: true };
        Mark = options.DecimalMark
            ?? DecimalMarks.Decide(cells, layout.Table, layout.DecimalMark, !options.AreCounts && !isContinental);

        // Where zero is written out, a dash stands for something else.
        dashIsZero = options.DashIsZero ?? (cells.Contains("0") ? false : null);
        double? missing = options.Missing is null ? null : CellNumber.Parse(options.Missing, '.');
        Values =
        [
            .. cells.Select(cell =>
                cell == options.Missing ? double.NaN
                : CellNumber.IsDash(cell) && dashIsZero == true ? 0
                : CellNumber.Parse(cell, Mark ?? '.') is { } value && value != missing ? value
                : double.NaN
            ),
        ];
        mayHaveCodes = options.Missing is null && Array.TrueForAll(Values, value => !(value < 0) || Codes.Contains(value));
        HasDashes = cells.Exists(CellNumber.IsDash);
    }

    /// <summary>For each row of the body; NaN where the value is missing. It holds only where there is no <see cref="ProblemAt"/>.</summary>
    public double[] Values { get; }

    /// <summary>The decimal mark; null if it is open.</summary>
    public char? Mark { get; }

    public bool HasDashes { get; }

    /// <summary>What was decided, for the user to check.</summary>
    public IEnumerable<string> Decisions =>
        [
            .. Mark == ',' ? ["a comma is the decimal mark, and a point sets off thousands"]
            : Mark == '.' && layout.Body.Exists(row => row[column].Contains(',')) ? ["a comma sets off thousands"]
            : Array.Empty<string>(),
            .. !HasDashes || dashIsZero is null
                ? []
                : new[]
                {
                    dashIsZero.Value ? "a dash is 0"
                    : options.DashIsZero is null ? "a dash is a missing value, since 0 is written out"
                    : "a dash is a missing value",
                },
        ];

    public CellProblem? ProblemAt(int position)
    {
        TableRow row = layout.Body[position];
        (string cell, double value) = (row[column], Values[position]);
        CellProblem Problem(string cause, string? advice, bool isAmbiguous = false) =>
            new(row.Number, column + 1, cell, cause, advice, isAmbiguous);

        // An unquoted 1,234 in a file of commas moves every later cell.
        if (layout.Table.Delimiter == ',' && row.Cells.Length > layout.HeadedWidth && CellNumber.IsNumber(row[layout.HeadedWidth]))
            return Problem(
                "may be cut short or out of place, because its row has more cells than the header",
                "Give every column a header, and put numbers that hold a comma in quotation marks."
            );
        if (cell == options.Missing)
            return null;
        if (CellNumber.IsDash(cell))
            return dashIsZero is null
                ? Problem("may mean 0 or a missing value", $"Add {options.Spelt("dash", "zero", "missing")}.", true)
                : null;
        if (double.IsNaN(value))
        {
            return CellNumber.IsMissing(cell) || CellNumber.Parse(cell, Mark ?? '.') is not null ? null
                : CellNumber.IsNumber(cell) ? Problem("has another decimal mark than the rest", null)
                : Problem(
                    "is not a number",
                    cell.Length < 20 ? $"If it means that the value is missing, add {options.Spelt("missing", cell)}." : null
                );
        }
        return Mark is null && CellNumber.Parse(cell, ',') is { } other && other != value
                ? Problem(
                    $"may mean {Phrases.Exact(value)} or {Phrases.Exact(other)}",
                    $"Name the decimal mark: {options.Spelt("decimal", ".", ",")}.",
                    true
                )
            : value < 0 && mayHaveCodes
                ? Problem(
                    "may be a code for a missing value",
                    $"Add {options.Spelt("missing", cell)} if it is, or else {options.Spelt("missing", "NA")}.",
                    true
                )
            : null;
    }

    /// <summary>NaN if the value is missing.</summary>
    /// <exception cref="ModelException">The cell has a problem.</exception>
    public double Require(int position) =>
        ProblemAt(position) is { } problem ? throw layout.Table.Fault(problem.Message, problem.Advice) : Values[position];
}
