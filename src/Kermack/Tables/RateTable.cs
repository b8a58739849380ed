using Kermack.Text;

namespace Kermack.Tables;

/// <summary>One column of a table over rising times, as <c>series(...)</c> reads it.</summary>
/// <param name="Times">With dates, the days since the origin.</param>
/// <param name="Values">One for each.</param>
/// <param name="Origin">The day of t = 0; null without dates.</param>
/// <param name="Warning">Names the rows whose value is missing.</param>
internal sealed record RateTable(double[] Times, double[] Values, double? Origin, string? Warning)
{
    public static RateTable Of(Table table, TableOptions options, string? origin) =>
        table.Remembered((options, origin), () => Read(Layout.Of(table, options), options, origin));

    private static RateTable Read(Layout layout, TableOptions options, string? origin)
    {
        var timeline = new Timeline(layout, options, origin is not null);
        timeline.Require(Enumerable.Range(0, layout.Body.Count));
        int column = ChosenColumn(layout, timeline, options);
        var numbers = new NumberColumn(layout, column, options);
        ILookup<bool, int> byPresence = Enumerable
            .Range(0, layout.Body.Count)
            .ToLookup(position => !double.IsNaN(numbers.Require(position)));
        int[] rows = [.. byPresence[true].OrderBy(position => timeline.Times[position])];
        if (rows.Length < 2)
            throw layout.Table.Fault(
                $"{layout.Headers.Describe(column)} has {Phrases.Count(rows.Length, "value")}, but a series needs at least two"
            );
        foreach (
            (int before, int after) in rows.Zip(rows.Skip(1))
                .Where(pair => timeline.Times[pair.First] == timeline.Times[pair.Second])
        )
            throw layout.Table.Fault(
                $"rows {layout.Body[before].Number} and {layout.Body[after].Number}, column {timeline.Column + 1}: the time '{layout.Body[after][timeline.Column]}' stands twice",
                "Keep one row for each time. For jumps, write between = step."
            );
        double? zero =
            origin is not null ? timeline.Date(origin, "origin").Start
            : timeline.HasDates ? timeline.Times.Min()
            : null;
        return new RateTable(
            Array.ConvertAll(rows, position => timeline.Times[position] - (zero ?? 0)),
            Array.ConvertAll(rows, position => numbers.Values[position]),
            zero,
            byPresence.Contains(false)
                ? $"{layout.Table.Name}: {layout.Headers.Describe(column)} has no value in {Layout.Spans(byPresence[false].Select(position => layout.Body[position].Number))}; the series is made of the other rows"
                : null
        );
    }

    private static int ChosenColumn(Layout layout, Timeline timeline, TableOptions options)
    {
        int[] others =
        [
            .. Enumerable
                .Range(0, layout.Kinds.Length)
                .Where(column => layout.Kinds[column] == ColumnKind.Numbers)
                .Except(timeline.Columns),
        ];
        int chosen =
            options.ColumnName is { } name ? layout.Headers.Find($"\"{name}\"")
            : options.ColumnNumber is { } number ? layout.Headers.Find($"#{number}")
            : others is [var only] ? only
            : throw layout.Table.Fault(
                $"the table has {Phrases.Count(others.Length, "column")} of values beside its times",
                others.Length == 0 ? "The first column holds the times." : "Choose one with column = \"header\" or column = 2."
            );
        return timeline.Columns.Contains(chosen)
            ? throw layout.Table.Fault(
                $"{layout.Headers.Describe(chosen)} holds the times",
                "Choose another column, or name that of the times with time = \"header\"."
            )
            : chosen;
    }
}
