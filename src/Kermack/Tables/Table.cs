using System.Collections.Concurrent;
using Kermack.Text;

namespace Kermack.Tables;

/// <summary>A row's cells, trimmed, and its number in the file, counted from 1.</summary>
internal sealed record TableRow(int Number, string[] Cells)
{
    public string this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : "";
}

/// <summary>The cells of a delimited text file or of a sheet. The empty cells that end a row are left out.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="delimiter">Null for a sheet.</param>
internal sealed class Table(string name, char? delimiter)
{
    public const int Megabytes = 256,
        MostColumns = 20_000,
        MostRows = 2_000_000,
        MostCells = 50_000_000;

    private readonly ConcurrentDictionary<object, object> readings = [];

    public string Name { get; } = name;

    public char? Delimiter { get; } = delimiter;

    public string? Encoding { get; init; }

    /// <summary>The workbook that it is a sheet of, or that it stands for until a sheet is chosen.</summary>
    public Workbook? Workbook { get; init; }

    public string? Sheet { get; init; }

    /// <summary>Without the empty rows and the comments.</summary>
    public List<TableRow> Rows { get; } = [];

    public List<TableRow> Comments { get; } = [];

    /// <summary>Texts that change whenever a cell does.</summary>
    public IEnumerable<string> Identity => Workbook is null ? Rows.Select(row => string.Join('\t', row.Cells)) : [Workbook.Digest];

    public static Table Read(string path)
    {
        byte[] bytes = TextFile.ReadBytes(path, Megabytes);
        return Workbook.IsOne(bytes) ? new Table(path, null) { Workbook = new Workbook(path, bytes) }
            : Path.GetExtension(path).ToUpperInvariant() is ".XLSX" or ".XLSM" or ".ODS"
                ? throw new Table(path, null).Fault("this is no workbook, or it is damaged", "If it is text, name it .csv.")
            : Parse(TextFile.Decode(path, bytes));
    }

    public static Table Parse(SourceText source) => Delimited.Parse(source);

    /// <summary>The sheet that the options choose; a text file is its own.</summary>
    public Table In(TableOptions options) =>
        Workbook is not null ? Workbook.Sheet(options)
        : options.Sheet is null ? this
        : throw Fault("a sheet is chosen, but this is a text file, which has none");

    /// <summary>What was made of the table under a key, so that the models of a study need not read it again.</summary>
    public T Remembered<T>(object key, Func<T> read)
        where T : class => (T)readings.GetOrAdd(key, _ => read());

    public void Add(int number, string[] cells)
    {
        int used = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;
        if (used > 0)
            (IsComment(cells[0]) ? Comments : Rows).Add(new TableRow(number, used == cells.Length ? cells : cells[..used]));
    }

    public ModelException Fault(string message, string? suggestion = null) =>
        new(new Diagnostic(Sheet is null ? message : $"sheet '{Sheet}': {message}", suggestion) { Source = Name });

    public ModelException TooLarge() =>
        Fault(
            $"the table is larger than the limit of {Phrases.Grouped(MostRows)} rows, {Phrases.Grouped(MostColumns)} columns and {Phrases.Grouped(MostCells)} cells"
        );

    private static bool IsComment(string cell) => cell.StartsWith('#') && cell != "#N/A" && !CellNumber.IsError(cell);
}
