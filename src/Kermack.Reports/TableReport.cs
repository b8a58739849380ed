using System.Text;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Reports;

/// <summary>How a table is understood, as text and as JSON.</summary>
internal static class TableReport
{
    private const int MostKinds = 12,
        CellsOfKind = 5,
        LongestCell = 44;

    public static string Text(TableSurvey survey)
    {
        (Layout layout, Table table) = (survey.Layout, survey.Layout.Table);
        var text = new StringBuilder();
        text.Paragraph(
            "",
            $"{table.Name}: "
                + (
                    table.Sheet is null
                        ? $"{table.Encoding} text with {Delimiter(table)} between its cells."
                        : $"the sheet '{table.Sheet}' of a workbook."
                )
        );
        if (table.Workbook?.Names.FindAll(name => name != table.Sheet) is [_, ..] others)
            text.Paragraph(
                "",
                $"--sheet chooses another: {Phrases.List(others.Select(name => name.Contains(',') ? $"'{name}'" : name), 200)}."
            );
        foreach (string line in Account(survey))
            text.Paragraph("  - ", line);
        static string Short(string cell) =>
            cell.ReplaceLineEndings(" ") is var line && line.Length > LongestCell ? line[..(LongestCell - 1)] + "…" : line;
        text.Append('\n')
            .Table([
                ["", "header", "holds", "values", "missing", "range"],
                .. survey.Columns.Select(
                    (column, k) =>
                        (string[])
                            [$"{k + 1}", column.Header, column.Holds, $"{column.Count}", $"{column.Missing}", Short(column.Range)]
                ),
            ]);
        List<IGrouping<(bool, string?), CellProblem>> kinds =
        [
            .. survey.Problems.GroupBy(problem => (problem.IsAmbiguous, problem.Advice)),
        ];
        text.Append(
            kinds.Count == 0
                ? ""
                : $"\n{Phrases.Count(survey.ProblemCount, "cell")} would stop a command that uses {(survey.ProblemCount == 1 ? "it" : "them")}\n"
        );
        foreach (IGrouping<(bool IsAmbiguous, string? Advice), CellProblem> kind in kinds.Take(MostKinds))
        {
            foreach (CellProblem problem in kind.Take(CellsOfKind))
                text.Paragraph(kind.Key.IsAmbiguous ? "  ambiguous: " : "  unreadable: ", problem.Message);
            if (
                $"{(kind.Count() > CellsOfKind ? $"More are like these, in {Columns(kind.Select(problem => problem.Column).Distinct())}. " : "")}{kind.Key.Advice}"
                is [_, ..] advice
            )
                text.Paragraph("    ", advice);
        }
        return Glyphs.Printable(text.Append(kinds.Count > MostKinds ? "  --json lists more.\n" : "").ToString());
    }

    public static void WriteJson(TableSurvey survey, Stream output) => Json.Document(output, null, json =>
        {
            Table table = survey.Layout.Table;
            json.WriteString("encoding", table.Encoding);
            json.WriteString("delimiter", table.Delimiter?.ToString());
            json.WriteString("sheet", table.Sheet);
            json.Write("sheets", table.Workbook?.Names ?? []);
            json.WriteNumber("rows_used", survey.Layout.Body.Count);
            json.WriteNumber("rows_skipped", survey.Layout.Skipped.Count);
            json.Write("account", [.. Account(survey)]);
            json.WriteAll("columns", survey.Columns, column =>
            {
                json.WriteString("header", column.Header);
                json.WriteString("holds", column.Holds);
                json.WriteNumber("values", column.Count);
                json.WriteNumber("missing", column.Missing);
                json.WriteString("range", column.Range);
            });
            json.WriteAll("problems", survey.Problems, problem =>
            {
                json.WriteNumber("row", problem.Row);
                json.WriteNumber("column", problem.Column);
                json.WriteString("cell", problem.Cell);
                json.WriteBoolean("ambiguous", problem.IsAmbiguous);
                json.WriteString("cause", problem.Cause);
                json.WriteString("advice", problem.Advice);
            });
        });

    private static string Delimiter(Table table) =>
        table.Delimiter switch
        {
            ',' => "commas",
            ';' => "semicolons",
            '\t' => "tabs",
            var other => $"'{other}'",
        };

    private static string Columns(IEnumerable<int> numbers) => Layout.Spans(numbers, "column");

    private static IEnumerable<string> Account(TableSurvey survey) =>
        [
            survey.Layout.Headers.Rows is [_, ..] rows
                ? $"the header is in {Layout.Spans(rows.Select(row => row.Number))}"
                : "there is no header",
            $"{Phrases.Count(survey.Layout.Body.Count, "row")} of data: {Layout.Spans(survey.Layout.Body.Select(row => row.Number))}",
            .. survey.Layout.Account(),
            .. survey.Decisions.Select(decision => $"in {Columns(decision.Value)}, {decision.Key}"),
        ];
}
