using System.CommandLine;
using Kermack.Reports;
using Kermack.Tables;

namespace Kermack.Cli;

internal sealed class TableCommand : ToolCommand
{
    private readonly Argument<string> path = new("TABLE") { Description = "A CSV file or a workbook." };
    private readonly Option<bool> json = new("--json") { Description = "Writes JSON in place of text." };
    private readonly TableFlags flags;

    public TableCommand()
        : base(
            "table",
            "Shows how a table is understood, and lists the cells that can be read in two ways.\nExample: kermack table data/synthetic-outbreak.csv"
        )
    {
        Arguments.Add(path);
        Options.Add(json);
        flags = new TableFlags(this);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        TableOptions options = flags.Options(parsed);
        var survey = new TableSurvey(Table.Read(parsed.GetValue(path)!), options);
        if (parsed.GetValue(json))
            TableReport.WriteJson(survey, terminal.Output);
        else
            terminal.Print(TableReport.Text(survey));
    }
}
