using Kermack.Text;

namespace Kermack.Tables;

/// <summary>The names of a table's columns, from one header row or from several.</summary>
internal sealed class Headers
{
    private readonly Table table;
    private readonly string[][] parts;

    /// <param name="table">For messages.</param>
    /// <param name="rows">From the top down.</param>
    /// <param name="width">The number of columns.</param>
    /// <param name="unheaded">How many columns in front have no cell in the header.</param>
    public Headers(Table table, List<TableRow> rows, int width, int unheaded)
    {
        (this.table, Rows) = (table, rows);
        string[][] levels = [.. rows.Select(row => Enumerable.Range(-unheaded, width).Select(column => row[column]).ToArray())];

        // A name above several columns stands over the first of them. That is evident where the names below it repeat.
        for (int level = 0; level + 1 < levels.Length; level++)
        {
            string[] lower = Array.FindAll(levels[level + 1], name => name.Length > 0);
            for (int column = 2, last = lower.Distinct().Count() < lower.Length ? width : 0; column < last; column++)
            {
                if (levels[level][column].Length == 0 && levels[level + 1][column].Length > 0)
                    levels[level][column] = levels[level][column - 1];
            }
        }
        parts =
        [
            .. Enumerable
                .Range(0, width)
                .Select(column =>
                    levels.Select(level => level[column].ReplaceLineEndings(" ")).Where(name => name.Length > 0).ToArray()
                ),
        ];
        Names = Array.ConvertAll(parts, own => string.Join(' ', own));
    }

    public List<TableRow> Rows { get; }

    /// <summary>Empty for a column without a header.</summary>
    public string[] Names { get; }

    /// <summary>With full-width letters, digits and spaces as the usual ones.</summary>
    public static string Narrowed(string text) =>
        System.Text.Ascii.IsValid(text)
            ? text
            : string.Concat(
                text.Select(c =>
                    c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - 0xFEE0)
                    : char.IsWhiteSpace(c) ? ' '
                    : c
                )
            );

    /// <summary>What is compared of a name: not its letter case, nor how its words are set apart.</summary>
    public static string Plain(string name) =>
        string.Join(' ', Narrowed(name).ToUpperInvariant().Split([' ', '_', '\t', '\n'], StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Whether a part of the column's header starts with one of these plain words.</summary>
    public bool IsOneOf(int column, params string[] words) =>
        column < parts.Length && Array.Exists(parts[column], part => words.Contains(Plain(part).Split('(', '[')[0].Trim()));

    /// <summary>The cells above a column, from the top down.</summary>
    public IReadOnlyList<string> Parts(int column) => parts[column];

    public string Describe(int column) =>
        Names[column].Length == 0 ? $"column {column + 1}" : $"column {column + 1} ('{Names[column]}')";

    /// <summary>The columns that a header may mean: those that agree with it most closely.</summary>
    public List<int> Named(string header)
    {
        string plain = Plain(header);
        Predicate<int>[] tests =
        [
            column => Names[column] == header.Trim(),
            column => Plain(Names[column]) == plain,
            column => Array.Exists(parts[column], part => Plain(part) == plain),
        ];
        List<int> all = plain.Length == 0 ? [] : [.. Enumerable.Range(0, Names.Length)];
        return tests.Select(all.FindAll).FirstOrDefault(found => found.Count > 0) ?? [];
    }

    /// <summary>A column by its header or its number from 1. Where a header is a number too, "2" is the header and #2 the number.</summary>
    /// <exception cref="ModelException">There is no such column, or several.</exception>
    public int Find(string typed)
    {
        typed = typed.Trim();
        bool isQuoted = typed is ['"', .., '"'];
        List<int> named = Named(typed = isQuoted ? typed[1..^1] : typed);
        bool isNumber = int.TryParse(typed.TrimStart('#'), out int number) && !isQuoted,
            exists = isNumber && number >= 1 && number <= Names.Length;
        if (named.Count > 1 && !exists)
            throw table.Fault(
                $"columns {Phrases.List(named.Select(column => $"{column + 1}"))} are all headed '{typed}'",
                $"Give the column's number, or its whole header, such as '{Names[named[0]]}'."
            );
        if (exists && named.Count > 0 && named[0] != number - 1)
            throw table.Fault(
                $"'{typed}' may be the header of column {named[0] + 1}, or mean column {number}",
                $"Write #{named[0] + 1} or #{number}."
            );
        return exists ? number - 1
            : named.Count == 1 ? named[0]
            : isNumber
                ? throw table.Fault(
                    $"there is no column {number}: the table has {Phrases.Count(Names.Length, "column")}, counted from 1"
                )
            : throw table.Fault(
                $"there is no column '{typed}'",
                Spelling.Suggest(typed, Names.Concat(parts.SelectMany(own => own)))
                    ?? (
                        Rows.Count > 0
                            ? $"The headers are {Phrases.List(Names.Where(name => name.Length > 0), 12)}."
                            : "The table has no headers; give the column's number."
                    )
            );
    }
}
