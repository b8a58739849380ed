namespace Kermack.Tables;

/// <summary>Decides whether 9.220 has a decimal point or a thousands mark.</summary>
internal static class DecimalMarks
{
    /// <summary>The mark that some cells can only be read with, if no other cell contradicts it.</summary>
    public static char? Shown(IEnumerable<string> cells) =>
        Count(cells) switch
        {
            ( > 0, 0, _) => '.',
            (0, > 0, _) => ',',
            _ => null,
        };

    /// <summary>The mark of cells that belong together; null if some can still be read both ways.</summary>
    /// <param name="cells">A column, or a matrix.</param>
    /// <param name="table">Its delimiter is evidence.</param>
    /// <param name="elsewhere">What the table's other cells show.</param>
    /// <param name="pointIsUsual">Whether a point will do for a file of tabs where nothing speaks against it.</param>
    public static char? Decide(IReadOnlyList<string> cells, Table table, char? elsewhere, bool pointIsUsual)
    {
        (int points, int commas, string? open) = Count(cells);
        if (points + commas > 0 || open is null)
            return commas > points ? ',' : '.';
        char mark = open.Contains(',') || open.Contains('，') ? ',' : '.';
        if (mark == '.' && table.Delimiter == ',')
            return '.';
        if (elsewhere is not null && table.Delimiter is not null)
            return elsewhere;

        // Beside an unmarked 12345 it is no thousands mark.
        double[] bare =
        [
            .. cells
                .Where(cell => cell.All(char.IsAsciiDigit))
                .Select(cell => CellNumber.Parse(cell, '.') ?? 0)
                .Where(value => value > 0)
                .Distinct(),
        ];
        // Only one reading may bring the cells near the others, as 1.010 is to 984, or 912.125 to 950.
        double least = cells.Where(cell => cell.Contains(mark)).Min(cell => CellNumber.Parse(cell, mark)) ?? double.NaN;
        if (bare.Length > 0 && bare.Max() is >= 100 and < 1000 and var largest)
        {
            // Whoever writes 984 without decimals does not end a decimal in 0.
            bool isTelling = bare.Length > 1 || cells.Any(cell => cell.Contains(mark) && cell.EndsWith('0'));
            return least > largest / 10 ? mark
                : least < largest / 100 && isTelling ? (mark == '.' ? ',' : '.')
                : null;
        }
        return Array.Exists(bare, value => value >= 10_000) ? mark
            : mark == '.' && table.Delimiter == '\t' && pointIsUsual ? '.'
            : null;
    }

    private static (int Points, int Commas, string? Open) Count(IEnumerable<string> cells)
    {
        (int points, int commas, string? open) = (0, 0, null);
        foreach (string cell in cells.Where(cell => cell.AsSpan().ContainsAny(".,．，")))
        {
            (double? withPoint, double? withComma) = (CellNumber.Parse(cell, '.'), CellNumber.Parse(cell, ','));
            points += withPoint is not null && withComma is null ? 1 : 0;
            commas += withPoint is null && withComma is not null ? 1 : 0;
            open ??= withPoint is not null && withComma is not null && withPoint != withComma ? cell : null;
        }
        return (points, commas, open);
    }
}
