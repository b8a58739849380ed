using System.CommandLine;
using Kermack.Tables;

namespace Kermack.Cli;

/// <summary>The options that settle how a table is read.</summary>
internal sealed class TableFlags
{
    private static readonly (string Name, string Value, string Description)[] Known =
    [
        ("sheet", "NAME", "The sheet of a workbook, by its name or its number from 1."),
        ("decimal", ".|,", "The decimal mark, where the cells leave it open."),
        ("dash", "zero|missing", "What a cell with only a dash means."),
        ("missing", "TEXT", "One more spelling of a missing value, such as -99."),
        ("dates", "FORM", $"How to read dates that leave it open: {string.Join(", ", TableOptions.DateForms)}."),
        ("time", "COLUMN", "The column of times or dates, by its header or its number from 1. Default: the first that holds any."),
    ];
    private readonly List<Option<string>> options;

    /// <summary>Adds the options with these names to the command, or else all.</summary>
    public TableFlags(Command command, params string[] names)
    {
        options =
        [
            .. Known
                .Where(own => names.Length == 0 || names.Contains(own.Name))
                .Select(own => new Option<string>("--" + own.Name) { HelpName = own.Value, Description = own.Description }),
        ];
        options.ForEach(command.Options.Add);
    }

    public Dictionary<string, string> Given(ParseResult parsed) =>
        options
            .Where(option => parsed.GetValue(option) is not null)
            .ToDictionary(option => option.Name[2..], option => parsed.GetValue(option)!);

    public TableOptions Options(ParseResult parsed) => TableOptions.OfCommand(Given(parsed));
}
