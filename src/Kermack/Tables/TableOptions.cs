using Kermack.Text;

namespace Kermack.Tables;

/// <summary>What a user says about a table, to choose a column or to settle what its cells leave open.</summary>
internal sealed record TableOptions(string? ColumnName = null, int? ColumnNumber = null, char? DecimalMark = null)
{
    public static string[] Names { get; } = ["sheet", "decimal", "dash", "missing", "dates", "time"];

    public static string[] DateForms { get; } = ["dmy", "mdy", "ymd", "weeks", "months", "serial", "numbers"];

    public string? Sheet { get; init; }

    public bool? DashIsZero { get; init; }

    /// <summary>One more spelling of a missing value.</summary>
    public string? Missing { get; init; }

    public string? Dates { get; init; }

    /// <summary>The column of times, by its header or its number.</summary>
    public string? Time { get; init; }

    /// <summary>Whether the values are expected to be whole numbers.</summary>
    public bool AreCounts { get; init; }

    public bool AreOnCommandLine { get; init; }

    /// <exception cref="ModelException">A name or a value is unknown.</exception>
    public static TableOptions OfCommand(IEnumerable<KeyValuePair<string, string>> given) =>
        given.Aggregate(new TableOptions { AreOnCommandLine = true }, (options, own) => options.With(own.Key, own.Value));

    /// <summary>With one of the <see cref="Names"/> set.</summary>
    /// <exception cref="ModelException">The value does not suit the option.</exception>
    public TableOptions With(string option, string value)
    {
        string OneOf(params string[] choices) =>
            choices.Contains(value)
                ? value
                : throw new ModelException(
                    $"'{option}' cannot be '{value}'",
                    $"The choices are {Phrases.List(choices.Select(choice => $"\"{choice}\""), 9)}."
                );
        return option switch
        {
            "sheet" => this with { Sheet = value },
            "decimal" => this with { DecimalMark = OneOf(".", ",")[0] },
            "dash" => this with { DashIsZero = OneOf("zero", "missing") == "zero" },
            "missing" => this with { Missing = value },
            "dates" => this with { Dates = OneOf(DateForms) },
            "time" => this with { Time = value },
            _ => throw new ModelException($"a table has no option '{option}'", $"The options are {Phrases.List(Names)}."),
        };
    }

    /// <summary>How the user would write an option, with each of some values.</summary>
    public string Spelt(string option, params string[] values) =>
        string.Join(
            " or ",
            values.Select(value =>
                !AreOnCommandLine ? $"{option} = \"{value}\""
                : value.All(c => char.IsLetterOrDigit(c) || c == '-') ? $"--{option} {value}"
                : $"--{option} \"{value}\""
            )
        );
}

/// <summary>A cell that cannot be read, or can be read in two ways. Row and column are counted from 1.</summary>
internal sealed record CellProblem(int Row, int Column, string Cell, string Cause, string? Advice = null, bool IsAmbiguous = false)
{
    public string Message =>
        $"row {Row}, column {Column}: {(Cell.Length == 0 ? "" : $"'{(Cell.Length > 40 ? Cell[..40] + "..." : Cell)}' ")}{Cause}";
}
