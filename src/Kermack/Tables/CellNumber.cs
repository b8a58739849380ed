using System.Globalization;

namespace Kermack.Tables;

/// <summary>Numbers as spreadsheets write them, with a decimal point or a decimal comma and with thousands marks.</summary>
internal static class CellNumber
{
    private static readonly HashSet<string> MissingMarks = new(
        [
            "",
            ".",
            "..",
            "...",
            "…",
            ":",
            "?",
            "*",
            "--",
            "---",
            "NA",
            "<NA>",
            "N/A",
            "N.A.",
            "N.A",
            "#N/A",
            "NAN",
            "NULL",
            "\\N",
            "NONE",
            "MISSING",
            "UNKNOWN",
            "ND",
            "N.D.",
            "NR",
            "K.A.",
            "欠測",
            "欠損",
            "不明",
        ],
        StringComparer.OrdinalIgnoreCase
    );

    public static bool IsNumber(string cell) => Parse(cell, '.') is not null || Parse(cell, ',') is not null;

    public static bool IsMissing(string cell) => MissingMarks.Contains(cell) || IsDash(cell);

    /// <summary>A dash may stand for a missing value or for 0.</summary>
    public static bool IsDash(string cell) => cell is ['-' or '–' or '—' or '−' or '－' or '‐' or '―' or 'ー'];

    /// <summary>Whether it is a spreadsheet's error, such as #DIV/0!.</summary>
    public static bool IsError(string cell) => cell is ['#', .., '!' or '?'] && !cell.Any(c => c == ' ' || char.IsLower(c));

    /// <summary>Whether it stands for a value that is missing or is no plain number, such as NA, &lt;5 or 10%.</summary>
    public static bool IsDamaged(string cell) =>
        (cell.Length > 0 && IsMissing(cell))
        || (!IsNumber(cell) && IsNumber(cell.TrimStart('<', '>', '≤', '≥', '~').TrimEnd('%', '*')));

    public static double? Parse(string cell, char decimalMark)
    {
        if (cell.Length is 0 or > 400)
            return null;
        Span<char> plain = stackalloc char[cell.Length];
        int length = 0,
            digits = 0;
        bool grouped = false,
            whole = true;
        foreach (char typed in cell)
        {
            char c =
                typed is >= '\uFF01' and <= '\uFF5E' ? (char)(typed - 0xFEE0)
                : typed == '−' ? '-'
                : typed;
            bool thousands = c != decimalMark && c is '.' or ',' or ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '’';
            if (thousands && (!whole || (grouped ? digits != 3 : digits is 0 or > 3 || plain[length - digits] == '0')))
                return null;
            if (whole && !thousands && !char.IsAsciiDigit(c) && length > 0)
            {
                if (grouped && digits != 3)
                    return null;
                whole = false;
            }
            (grouped, digits) = (grouped || thousands, char.IsAsciiDigit(c) ? digits + 1 : 0);
            if (!thousands)
                plain[length++] = c == decimalMark ? '.' : c;
        }
        return
            (!whole || !grouped || digits == 3)
            && double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? value
            : null;
    }
}
