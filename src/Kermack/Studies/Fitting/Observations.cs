using Kermack.Language;
using Kermack.Models;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Studies.Fitting;

/// <summary>A column of the table, and the expression that should equal it.</summary>
internal sealed record Match(int Column, string Header, Syntax Expression);

/// <summary>One value of the data.</summary>
/// <param name="Match">Its position among the matches.</param>
/// <param name="Moment">Its position among the times.</param>
/// <param name="Value">The number.</param>
/// <param name="Row">Its row in the file.</param>
internal readonly record struct Observation(int Match, int Moment, double Value, int Row);

/// <summary>The values that a fit takes from a table, on the model's clock.</summary>
internal sealed class Observations
{
    private readonly Layout layout;
    private readonly Timeline timeline;

    /// <exception cref="ModelException">An option or a cell is at fault.</exception>
    public Observations(Table table, FitOptions options)
    {
        TableOptions reading = TableOptions.OfCommand(options.Table) with { AreCounts = options.Noise != Noise.Normal };
        layout = Layout.Of(table, reading);
        timeline = new Timeline(layout, reading, Array.Exists([options.From, options.To, options.Origin], Timeline.IsDate));
        Matches =
            options.Match.Count > 0
                ? [.. options.Match.Select(MatchOf)]
                : throw new ModelException(
                    "'fit' needs --match",
                    "Pair a column with an expression in the model's names, as in --match cases=I. 'kermack table' shows the columns."
                );
        if (Matches.CountBy(match => match.Column).FirstOrDefault(column => column.Value > 1) is { Value: > 1 } twice)
            throw Table.Fault($"{layout.Headers.Describe(twice.Key)} is matched twice");
        NumberColumn[] numbers = Array.ConvertAll(Matches, match => new NumberColumn(layout, match.Column, reading));

        List<int> rows = Chosen(options);
        ILookup<bool, int> byPresence = rows.ToLookup(position =>
            Array.ConvertAll(numbers, column => column.Require(position)).Any(value => !double.IsNaN(value))
        );
        int[] used = [.. byPresence[true].OrderBy(position => timeline.Times[position])];
        foreach ((Match match, NumberColumn column) in Matches.Zip(numbers))
        {
            List<int> missing = rows.FindAll(position => double.IsNaN(column.Values[position]));
            if (missing.Count == rows.Count)
                throw Table.Fault($"{layout.Headers.Describe(match.Column)} has no value in the rows that are used");
            if (missing.Count > 0)
                Account.Add(
                    $"{Phrases.Count(missing.Count, "missing value")} skipped in {layout.Headers.Describe(match.Column)}: {Spans(missing)}"
                );
            Account.AddRange(column.Decisions.Select(decision => $"in {layout.Headers.Describe(match.Column)}, {decision}"));
            MissingCount += missing.Count;
        }
        RequireOneSeries(used);

        Origin =
            options.Origin is { } origin ? Moment(origin, "--origin").Start
            : timeline.HasDates ? timeline.Times[used[0]]
            : 0;
        (List<double> times, List<Observation> values) = ([], []);
        foreach (int position in used)
        {
            if (times is [] || times[^1] != timeline.Times[position] - Origin)
                times.Add(timeline.Times[position] - Origin);
            for (int k = 0; k < numbers.Length; k++)
            {
                if (!double.IsNaN(numbers[k].Values[position]))
                    values.Add(new Observation(k, times.Count - 1, numbers[k].Values[position], layout.Body[position].Number));
            }
        }
        (Times, Values, RowCount) = ([.. times], [.. values], used.Length);
        SkippedCount = layout.Skipped.Count + layout.Body.Count - used.Length;
        Account.InsertRange(
            0,
            [
                $"{Phrases.Count(RowCount, "row")} used, from {Print(Times[0])} to {Print(Times[^1])}",
                $"{Phrases.List(timeline.Columns.Select(layout.Headers.Describe))} {(timeline.Columns.Length == 1 ? "holds" : "hold")} {timeline.Described}{(HasDates ? $"; t counts days from {Print(0)}" : "")}",
                .. layout.Account(),
            ]
        );
    }

    public Table Table => layout.Table;

    public Match[] Matches { get; }

    /// <summary>Distinct and rising.</summary>
    public double[] Times { get; }

    /// <summary>In the order of their times.</summary>
    public Observation[] Values { get; }

    public bool HasDates => timeline.HasDates;

    /// <summary>The table's time at t = 0.</summary>
    public double Origin { get; }

    public int RowCount { get; }

    public int SkippedCount { get; }

    public int MissingCount { get; }

    /// <summary>What was read, what was not, and why.</summary>
    public List<string> Account { get; } = [];

    /// <summary>A time of the model as the table would spell it.</summary>
    public string Print(double time) => HasDates ? Stretch.Print(time + Origin) : Phrases.Number(time + Origin, 10);

    /// <summary>A time or date that the user gives, on the model's clock.</summary>
    public double TimeOf(string text, string option) => Moment(text, option).Start - Origin;

    public ModelException Fault(Observation value, string cause, string? advice) =>
        Table.Fault($"row {value.Row}, column {Matches[value.Match].Column + 1}: {cause}", advice);

    /// <exception cref="ModelException">A row lies before the model's start, or between the steps of a map.</exception>
    public void RequireOnClockOf(CheckedModel model)
    {
        StepGrid? steps = model.Step is null ? null : new StepGrid(model.StartTime, model.Step.Length);
        foreach (Observation value in Values)
        {
            double time = Times[value.Moment];
            if (time >= model.StartTime && steps?.Holds(time) != false)
                continue;
            string place = $"row {value.Row}, column {timeline.Column + 1}: t = {Phrases.Number(time, 10)}";
            throw time < model.StartTime
                ? Table.Fault(
                    $"{place} lies before the model's start, {Phrases.Number(model.StartTime)}",
                    "Leave the row out with --from, or give an earlier --origin."
                )
                : Table.Fault(
                    $"{place} lies between two steps of the map, whose step is {Phrases.Number(model.Step!.Length, 10)}",
                    "Change the step, or move t = 0 with --origin."
                );
        }
    }

    private string Spans(IEnumerable<int> positions) =>
        Layout.Spans(positions.Select(position => layout.Body[position].Number).Order());

    private Stretch Moment(string text, string option) =>
        HasDates || Timeline.IsDate(text) ? timeline.Date(text, option) : new Stretch(ShortDecimals.Read(option, text), 0);

    // A header may hold an equals sign too.
    private (int Column, string Right) Pair(string text, string option, string example)
    {
        int[] signs = [.. Enumerable.Range(0, text.Length).Where(at => text[at] == '=')];
        int sign = signs.FirstOrDefault(at => layout.Headers.Named(text[..at]).Count > 0, signs.FirstOrDefault());
        return sign > 0 && text[(sign + 1)..].Trim() is [_, ..] rest
            ? (layout.Headers.Find(text[..sign]), rest)
            : throw new ModelException(
                $"{option} needs a column and an equals sign with something after it, but has '{text}'",
                $"Write it like {option} {example}."
            );
    }

    private Match MatchOf(string text)
    {
        (int column, string expression) = Pair(text, "--match", "cases=I");
        if (timeline.Columns.Contains(column))
            throw Table.Fault(
                $"{layout.Headers.Describe(column)} holds the times",
                column > 0 && layout.Kinds[0] == ColumnKind.Text
                    ? $"Column 1 is not taken for them, because '{layout.Body[0][0]}' is no number or date. Write dates like 2020-03-04."
                    : "Match another column, or name that of the times with --time."
            );
        return ExpressionParser.ParseList(new SourceText("--match", expression)) is [var only]
            ? new Match(column, layout.Headers.Names[column] is [_, ..] header ? header : $"column {column + 1}", only)
            : throw new ModelException($"--match takes one expression, but has '{expression}'", "Repeat --match for each column.");
    }

    private List<int> Chosen(FitOptions options)
    {
        List<int> rows = [.. Enumerable.Range(0, layout.Body.Count)];
        foreach (string condition in options.Where)
        {
            (int column, string label) = Pair(condition, "--where", "region=North");
            string plain = Headers.Plain(label);
            List<int> kept = rows.FindAll(position => Headers.Plain(layout.Body[position][column]) == plain);
            if (
                kept.Count == 0
                && rows.Select(position => layout.Body[position][column]).Distinct().Take(1000).ToList() is var labels
            )
                throw Table.Fault(
                    $"no row has '{label}' in {layout.Headers.Describe(column)}",
                    Spelling.Suggest(label, labels) ?? $"It holds {Phrases.List(labels, 12)}."
                );
            Account.Add($"{Phrases.Count(rows.Count - kept.Count, "row")} skipped: not {condition}");
            rows = kept;
        }
        timeline.Require(rows);

        double first = options.From is { } from ? Moment(from, "--from").Start : double.NegativeInfinity;
        Stretch last = options.To is { } to ? Moment(to, "--to") : new Stretch(double.PositiveInfinity, 0);
        List<int> within = rows.FindAll(position =>
            timeline.Times[position] is var time && time >= first && (time <= last.Start || time < last.Start + last.Length)
        );
        if (within.Count == 0)
        {
            string Spelt(double time) => HasDates ? Stretch.Print(time) : Phrases.Number(time, 10);
            throw Table.Fault(
                "no row lies between --from and --to",
                $"The table runs from {Spelt(rows.Min(position => timeline.Times[position]))} to {Spelt(rows.Max(position => timeline.Times[position]))}."
            );
        }
        if (within.Count < rows.Count)
            Account.Add($"{Phrases.Count(rows.Count - within.Count, "row")} skipped: outside --from and --to");
        return within;
    }

    // A file with a row for each day and region must not pass for repeated measurements.
    private void RequireOneSeries(int[] used)
    {
        int repeats = 0;
        for (int k = 1; k < used.Length; k++)
        {
            if (timeline.Times[used[k]] != timeline.Times[used[k - 1]])
                continue;
            (TableRow before, TableRow row) = (layout.Body[used[k - 1]], layout.Body[used[k]]);
            foreach (
                int column in Enumerable
                    .Range(0, layout.Kinds.Length)
                    .Where(column => layout.Kinds[column] == ColumnKind.Text && before[column] != row[column])
            )
                throw Table.Fault(
                    $"rows {before.Number} and {row.Number} have the same time, but differ in {layout.Headers.Describe(column)}: '{before[column]}' and '{row[column]}'",
                    $"Choose one series, as with --where \"{(layout.Headers.Names[column] is [_, ..] header ? header : column + 1)}={before[column]}\"."
                );
            repeats++;
        }
        if (repeats > 0)
            Account.Add(
                $"{Phrases.Count(repeats, "row")} with the time of another, taken as repeated measurements; --where chooses among them"
            );
    }
}
