using System.Collections.Concurrent;
using System.Globalization;
using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using Kermack.Text;

namespace Kermack.Tables;

/// <summary>An Excel workbook. Its sheets become tables of text, in which numbers and dates can be read only one way.</summary>
internal sealed class Workbook
{
    private const int UnpackedMegabytes = 512,
        MostSheetsTried = 5;
    private const long MostPlaces = 4L * Table.MostCells;
    private readonly Table whole;
    private readonly byte[] bytes;
    private readonly ConcurrentDictionary<int, Table> sheets = [];
    private readonly Lazy<List<(string Name, bool IsInUse)>> contents;

    public Workbook(string path, byte[] bytes)
    {
        (whole, this.bytes) = (new Table(path, null), bytes);
        contents = new(() => WithReader(Contents));
        if (bytes[0] == 'P')
            Guarded(RequireWithinLimit);
    }

    public string Digest => Convert.ToHexString(SHA256.HashData(bytes));

    public List<string> Names => contents.Value.ConvertAll(sheet => sheet.Name);

    /// <summary>The sheets that are visible and not empty.</summary>
    public List<string> NamesInUse => [.. contents.Value.Where(sheet => sheet.IsInUse).Select(sheet => sheet.Name)];

    public static bool IsOne(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public Table Sheet(TableOptions options) =>
        sheets.GetOrAdd(PositionOf(options), position => WithReader(reader => Cells(reader, position)));

    private static List<(string, bool)> Contents(IExcelDataReader reader)
    {
        List<(string, bool)> found = [];
        for (bool more = reader.ResultsCount > 0; more; more = reader.NextResult())
            found.Add((reader.Name, reader.RowCount > 0 && reader.FieldCount > 0 && reader.VisibleState is null or "visible"));
        return found;
    }

    private static string TextOf(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            // Also a cell that holds an error.
            null => "",
            // A fourth decimal tells 1.234 from a thousand.
            double number => Phrases.Exact(number) is [.., '.', _, _, _] text && !text.Contains('e')
                ? text + "0"
                : Phrases.Exact(number),
            DateTime date => date.ToString(
                date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss",
                CultureInfo.InvariantCulture
            ),
            var other => Convert.ToString(other, CultureInfo.InvariantCulture)!.Trim(),
        };

    // Beside its data, a workbook often has a sheet of notes.
    private bool HoldsATable(string name) =>
        Sheet(new TableOptions { Sheet = name }).Rows.Exists(row => Array.Exists(row.Cells, CellNumber.IsNumber));

    private int PositionOf(TableOptions options)
    {
        List<string> names = Names;
        if (options.Sheet is not { } wanted)
        {
            return NamesInUse is [var only] ? names.IndexOf(only)
                : names.Count == 1 ? 0
                : NamesInUse.Count <= MostSheetsTried && NamesInUse.FindAll(HoldsATable) is [var data] ? names.IndexOf(data)
                : throw whole.Fault(
                    names.Count == 0
                        ? "the workbook has no sheets"
                        : $"the workbook has {names.Count} sheets: {Phrases.List(names)}",
                    names.Count == 0 ? null : $"Choose one with {options.Spelt("sheet", names[0])}."
                );
        }
        int position = names.Contains(wanted)
            ? names.IndexOf(wanted)
            : names.FindIndex(name => Headers.Plain(name) == Headers.Plain(wanted));
        return position >= 0 ? position
            : int.TryParse(wanted, out int number) && number >= 1 && number <= names.Count ? number - 1
            : throw whole.Fault(
                $"there is no sheet '{wanted}'",
                Spelling.Suggest(wanted, names) ?? $"The sheets are {Phrases.List(names, 12)}."
            );
    }

    // The archive's reader stops at the size that an entry declares, so a false one gains nothing.
    private bool RequireWithinLimit()
    {
        using var archive = new ZipArchive(new MemoryStream(bytes));
        if (archive.Entries.Sum(entry => (double)entry.Length) > (long)UnpackedMegabytes << 20)
            throw whole.Fault($"the workbook unpacks to more than the limit of {UnpackedMegabytes} MB");
        return archive.Entries.Any(entry => entry.Name.StartsWith("workbook.", StringComparison.OrdinalIgnoreCase))
            ? true
            : throw whole.Fault("this is an archive, but no Excel workbook", "Save the table as xlsx or CSV.");
    }

    private Table Cells(IExcelDataReader reader, int position)
    {
        for (int passed = 0; passed < position; passed++)
            reader.NextResult();
        var table = new Table(whole.Name, null) { Workbook = this, Sheet = reader.Name };
        if (
            reader.RowCount > Table.MostRows
            || reader.FieldCount > Table.MostColumns
            || (long)reader.RowCount * reader.FieldCount > MostPlaces
        )
            throw table.TooLarge();
        string[] cells = new string[reader.FieldCount];
        for (int number = 1, count = 0; reader.Read(); number++)
        {
            int used = 0;
            for (int column = 0; column < cells.Length; column++)
                used = (cells[column] = TextOf(reader, column)).Length > 0 ? column + 1 : used;
            table.Add(number, (count += used) <= Table.MostCells ? cells[..used] : throw table.TooLarge());
        }
        return table;
    }

    private T WithReader<T>(Func<IExcelDataReader, T> work) =>
        Guarded(() =>
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            return work(reader);
        });

    // The library throws whatever a damaged file leads it to.
    private T Guarded<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (error is not (ModelException or OutOfMemoryException))
        {
            throw whole.Fault(
                error is InvalidPasswordException
                    ? "the workbook is protected by a password"
                    : $"the workbook is damaged: {error.Message}",
                "Save it again, or save the sheet as CSV."
            );
        }
    }
}
