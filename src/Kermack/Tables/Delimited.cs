using Kermack.Text;
using Sylvan.Data.Csv;

namespace Kermack.Tables;

/// <summary>Splits text into cells, at the commas, semicolons or tabs that it is found to use.</summary>
internal static class Delimited
{
    public static Table Parse(SourceText source)
    {
        string text = source.Text;
        bool declared = text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && text.Length > 5 && text[5] == '\n';
        char delimiter = declared ? text[4] : DelimiterOf(text);
        var table = new Table(source.Name, delimiter) { Encoding = source.Encoding };
        if (text.AsSpan().TrimEnd('\n').Count('\n') >= Table.MostRows || text.AsSpan().Count(delimiter) > Table.MostCells)
            throw table.TooLarge();
        int number = 0;
        try
        {
            var options = new CsvDataReaderOptions
            {
                HasHeaders = false,
                Delimiter = delimiter,
                Comment = '\0',
                MaxBufferSize = 1 << 24,
                CsvStyle = CsvStyle.Lax,
            };
            using CsvDataReader reader = CsvDataReader.Create(new StringReader(text + "\n"), options);
            while (reader.Read())
            {
                string[] cells =
                    reader.RowFieldCount <= Table.MostColumns ? new string[reader.RowFieldCount] : throw table.TooLarge();
                for (int column = 0; column < cells.Length; column++)
                    cells[column] = reader.GetString(column);

                // The reader takes the rest of the text for a cell whose quotation mark stays open, which would hide rows.
                if (Array.Exists(cells, cell => HoldsRows(cell, delimiter)))
                    throw new FormatException();
                table.Add(++number, Array.ConvertAll(cells, cell => Unquoted(cell.Trim())));
            }
        }
        catch (Exception error) when (error is FormatException or CsvRecordTooLargeException or CsvConfigurationException)
        {
            throw table.Fault($"row {number + 1} is not valid CSV", "Look for a quotation mark that is not closed.");
        }
        return table;
    }

    private static bool HoldsRows(string cell, char delimiter) =>
        cell.Contains('\n')
        && cell.Split('\n')
            .Skip(1)
            .Any(line =>
                line.Contains(delimiter)
                && line.Split(delimiter).Count(part => CellNumber.IsNumber(part) || CellDate.Parse(part) is not null) >= 2
            );

    // The reader leaves the quotes on a cell that starts with a space.
    private static string Unquoted(string cell) => cell is ['"', .., '"'] ? cell[1..^1].Trim() : cell;

    // A comma may be a decimal mark, so a tab or a semicolon wins whenever most lines of values have one.
    private static char DelimiterOf(string text)
    {
        int lines = 0,
            tabs = 0,
            semicolons = 0;
        bool quoted = false,
            tab = false,
            semicolon = false,
            comma = false,
            digit = false,
            letter = false;

        // A semicolon within a note splits off no value.
        static bool SplitsOffAValue(string line) =>
            line.Split(';')
                .Select(part => part.Trim(' ', '"'))
                .Any(part => CellNumber.IsNumber(part) || CellDate.Parse(part) is not null);
        string sample = string.Concat(text.AsSpan(0, Math.Min(text.Length, 1 << 20)), "\n");
        for (int at = 0, start = 0; at < sample.Length; at++)
        {
            char c = sample[at];
            quoted ^= c == '"';
            (tab, semicolon, comma) = (tab || (c == '\t' && !quoted), semicolon || (c == ';' && !quoted), comma || c == ',');
            (digit, letter) = (digit || char.IsDigit(c), letter || char.IsLetter(c));
            if (c != '\n')
                continue;
            (semicolon, start) = (semicolon && (!comma || SplitsOffAValue(sample[start..at])), at + 1);
            if (digit && (tab || semicolon || comma || !letter))
                (lines, tabs, semicolons) = (lines + 1, tabs + (tab ? 1 : 0), semicolons + (semicolon ? 1 : 0));
            tab = semicolon = comma = digit = letter = quoted = false;
        }
        return 2 * semicolons > lines ? ';'
            : 2 * tabs > lines ? '\t'
            : ',';
    }
}
