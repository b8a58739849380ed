using Kermack.Tables;

namespace Kermack.Studies.Sweeps;

/// <summary>Reads a table that has a column for each parameter, headed by its name, and a row for each point.</summary>
internal static class ParameterSets
{
    /// <param name="file">The table.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="family">The model.</param>
    /// <param name="tell">Takes what was skipped or decided.</param>
    /// <exception cref="ModelException">A heading is no parameter, or a cell no number.</exception>
    public static Listed Read(Table file, TableOptions options, Family family, Action<string> tell)
    {
        // Another letter case will do, if only one parameter can be meant.
        string? Named(string heading)
        {
            string stem = heading.Split('[')[0],
                plain = stem.Normalize(System.Text.NormalizationForm.FormKC).Trim();
            List<string> alike =
            [
                .. family
                    .Syntax.Parameters.Select(own => own.Name)
                    .Distinct()
                    .Where(name => name.Equals(plain, StringComparison.OrdinalIgnoreCase)),
            ];
            return alike.Contains(plain) ? heading
                : alike is [var only] ? only + heading[stem.Length..]
                : null;
        }
        Table table = file.In(options);
        Layout layout =
            table.Rows.Count > 1
                ? Layout.Of(file, options)
                : throw table.Fault(
                    "the table has no parameter sets",
                    "It needs a row of names, and a row of numbers for each set."
                );
        Headers headers = layout.Headers;
        string? ParameterOf(int column) => headers.Parts(column).Select(Named).OfType<string>().FirstOrDefault();

        // R and pandas write row names under an empty heading.
        List<int> columns =
        [
            .. Enumerable
                .Range(0, layout.Kinds.Length)
                .Where(column =>
                    ParameterOf(column) is not null
                    || (
                        layout.Kinds[column] >= ColumnKind.Numbers
                        && (column > 0 || headers.Rows.Count == 0 || headers.Names[0].Length > 0)
                    )
                ),
        ];
        foreach (int column in columns.Where(column => ParameterOf(column) is null))
        {
            string heading = headers.Names[column];
            throw table.Fault(
                $"row {(headers.Rows is [.., var head] ? head : layout.Body[0]).Number}, column {column + 1}: {(heading.Length == 0 ? "the column has values, but no heading" : $"the model has no parameter '{heading}'")}",
                heading.Length == 0
                    ? "Give every column a name, and put numbers that hold a comma in quotation marks."
                    : Text.Spelling.Suggest(heading, family.Syntax.Parameters.Select(own => own.Name))
                        ?? "Each column of numbers must be headed by a parameter's name."
            );
        }
        List<NumberColumn> numbers = columns.ConvertAll(column => new NumberColumn(
            layout,
            column,
            options with
            {
                Missing = "NA",
            }
        ));
        double Value(int position, int k) =>
            numbers[k].Require(position) is var value && !double.IsNaN(value)
                ? value
                : throw table.Fault(
                    $"row {layout.Body[position].Number}, column {columns[k] + 1}: {(layout.Body[position][columns[k]].Length == 0 ? "the cell is empty" : "the value is missing")}, but '{ParameterOf(columns[k])}' needs a value"
                );
        var sets = new Listed(
            [.. columns.Select(column => ParameterOf(column)!)],
            [.. Enumerable.Range(0, layout.Body.Count).SelectMany(position => columns.Select((_, k) => Value(position, k)))]
        );
        foreach (string line in layout.Account().Concat(numbers.SelectMany(column => column.Decisions).Distinct()))
            tell($"{table.Name}: {line}");
        return sets;
    }
}
