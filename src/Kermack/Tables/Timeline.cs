using Kermack.Text;

namespace Kermack.Tables;

/// <summary>The time of each row of a table's body: a plain number, or a date in days.</summary>
internal sealed class Timeline
{
    private const double SerialOfDayZero = -693_593;
    private static readonly string[] DateWords = ["DATE", "DATES", "DATUM", "FECHA", "日付", "年月日"],
        YearWords = ["YEAR", "JAHR", "年", "ISO YEAR", "ISOYEAR"],
        WeekWords = ["WEEK", "WOCHE", "KW", "週", "ISO WEEK", "ISOWEEK"],
        MonthWords = ["MONTH", "MONAT", "月"],
        DayWords = ["DAY", "TAG", "日"],
        RowWords = ["ID", "NO", "NO.", "NR", "NR.", "ROW", "INDEX"],
        TimeWords =

        [
            "T",
            "TIME",
            "ZEIT",
            "DAYS",
            "WEEKS",
            "MONTHS",
            "YEARS",
            "HOUR",
            "HOURS",
            .. DateWords,
            .. YearWords,
            .. WeekWords,
            .. MonthWords,
            .. DayWords,
        ];
    private readonly Layout layout;
    private readonly TableOptions options;
    private readonly NumberColumn? numbers;
    private readonly CellDate?[] dates = [];
    private readonly string[] forms = [];

    /// <param name="layout">The table.</param>
    /// <param name="options">May choose the column, and the form of its dates.</param>
    /// <param name="wantsDates">Whether the user has spoken of dates.</param>
    /// <exception cref="ModelException">No column holds times.</exception>
    public Timeline(Layout layout, TableOptions options, bool wantsDates = false)
    {
        (this.layout, this.options) = (layout, options);
        Columns = options.Time is { } chosen ? [layout.Headers.Find(chosen)] : Choose(layout, wantsDates);
        Func<TableRow, CellDate?>? read = options.Dates == "numbers" ? null : DateReader();
        if (read is null)
        {
            numbers = new NumberColumn(layout, Column, options with { AreCounts = false, DashIsZero = false, Missing = "" });
            Times = numbers.Values;
            return;
        }
        dates = [.. layout.Body.Select(read)];
        forms = options.Dates is { } given and not "serial" ? [given] : Forms();
        Times = Array.ConvertAll(dates, date => date?.As(forms[0])?.Start ?? double.NaN);
    }

    /// <summary>One, or a year's with a week's, or with a month's and a day's.</summary>
    public int[] Columns { get; }

    public int Column => Columns[0];

    public bool HasDates => numbers is null;

    /// <summary>It holds only where there is no <see cref="ProblemAt"/>.</summary>
    public double[] Times { get; }

    /// <summary>How the times were read, in words.</summary>
    public string Described =>
        !HasDates ? "times"
        : forms.Length > 1 ? "dates in an open form"
        : dates.FirstOrDefault(date => date is not null)?.As(forms[0])?.Length switch
        {
            7 => "ISO weeks, each dated by its Monday",
            > 7 => "months, each dated by its first day",
            _ when Array.TrueForAll(dates, date => date is not { Certain: null }) => Columns.Length == 1
            && layout.Kinds[Column] == ColumnKind.Numbers
            && !IsCompact(8)
                ? "dates as a spreadsheet counts them"
                : "dates",
            _ => $"dates, with the {(forms[0] == "dmy" ? "day" : forms[0] == "mdy" ? "month" : "year")} first",
        };

    /// <summary>Whether a column is likely to hold times, so that a mere look at the table should read it as such.</summary>
    public static bool IsEvident(Layout layout) =>
        layout.Kinds.Contains(ColumnKind.Dates)
        || Enumerable
            .Range(0, layout.Kinds.Length)
            .Any(column => layout.Kinds[column] == ColumnKind.Numbers && layout.Headers.IsOneOf(column, TimeWords));

    public static bool IsDate(string? text) => text is not null && !CellNumber.IsNumber(text) && CellDate.Parse(text) is not null;

    public CellProblem? ProblemAt(int position)
    {
        TableRow row = layout.Body[position];
        string cell = string.Join(' ', Columns.Select(column => row[column])).Trim();
        if (numbers?.ProblemAt(position) is { } problem)
            return problem with { Advice = problem.IsAmbiguous ? problem.Advice : null };
        if (double.IsNaN(Times[position]))
            return new(
                row.Number,
                Column + 1,
                cell,
                CellNumber.IsMissing(cell)
                    ? $"{(cell.Length == 0 ? "the cell is empty, but " : "is no time, but ")}each row needs a time"
                    : $"is not a date{(dates[position] is null ? "" : " in the form of the others")}"
            );
        string[] readings =
        [
            .. forms.Length < 2 ? [] : forms.Select(form => Stretch.Print(dates[position]!.Value.As(form)!.Value.Start)).Distinct(),
        ];
        return readings.Length > 1
            ? new(
                row.Number,
                Column + 1,
                cell,
                $"may mean {string.Join(" or ", readings)}",
                $"Add {options.Spelt("dates", forms)}.",
                true
            )
            : null;
    }

    /// <exception cref="ModelException">A cell has a problem.</exception>
    public void Require(IEnumerable<int> positions)
    {
        double before = 0;
        bool areWeeks = !HasDates && layout.Headers.IsOneOf(Column, WeekWords);
        foreach (int position in positions)
        {
            if (areWeeks && before is 52 or 53 && Times[position] == 1)
                throw layout.Table.Fault(
                    $"row {layout.Body[position].Number}, column {Column + 1}: week 1 follows week {before}, but the table gives no year",
                    "Add a column 'year', or count the weeks on."
                );
            before = Times[position];
            if ((double.IsNaN(Times[position]) || forms.Length != 1) && ProblemAt(position) is { } problem)
                throw layout.Table.Fault(problem.Message, problem.Advice);
        }
    }

    /// <summary>A date that the user gives, in any spelling that is clear by itself or is the table's.</summary>
    /// <exception cref="ModelException">It is none, or the table has no dates.</exception>
    public Stretch Date(string text, string option)
    {
        if (!HasDates)
            throw layout.Table.Fault(
                $"{option} is a date, but {layout.Headers.Describe(Column)} holds plain numbers",
                $"Give a number. If the numbers are a spreadsheet's dates, add {options.Spelt("dates", "serial")}."
            );
        CellDate? date = CellDate.Parse(text) ?? Compact(text);
        List<Stretch> readings = [.. TableOptions.DateForms.Select(form => date?.As(form)).OfType<Stretch>().Distinct()];
        return (Array.Exists(dates, own => own is { Certain: null }) ? date?.As(forms[0]) : null)
            ?? (
                readings.Count == 1
                    ? readings[0]
                    : throw new ModelException(
                        $"{option} is '{text}', which {(readings.Count == 0 ? "is not a date" : "can be read in two ways")}",
                        "Write it like 2020-03-04, or 2020-W10 for a week."
                    )
            );
    }

    // The first column that can be times, unless the headers or a column of dates say otherwise.
    private static int[] Choose(Layout layout, bool wantsDates)
    {
        int[] all = [.. Enumerable.Range(0, layout.Kinds.Length).Where(column => layout.Kinds[column] >= ColumnKind.Numbers)];
        if (
            all.Length > 2
            && layout.Headers.Rows.Count > 0
            && layout.Headers.Names[all[0]].Length == 0
            && layout.CountsRows(all[0])
        )
            all = all[1..];

        // A row's number, a year that never changes and a day of the month are no times.
        bool IsNoTime(int column) =>
            layout.Headers.IsOneOf(column, RowWords)
            || (layout.Body.Count > 1 && layout.Body.TrueForAll(row => row[column] == layout.Body[0][column]))
            || (
                layout.Kinds.Contains(ColumnKind.Dates)
                && !IsInOrder([.. layout.Body.Select(row => CellNumber.Parse(row[column], '.') ?? 0)])
            );
        int Headed(string[] words) =>
            all.FirstOrDefault(column => layout.Kinds[column] == ColumnKind.Numbers && layout.Headers.IsOneOf(column, words), -1);
        int first = all.Length > 0 ? all[0] : throw layout.Table.Fault("no column holds times or dates"),
            dated = Array.IndexOf(layout.Kinds, ColumnKind.Dates);
        bool isSplit = Headed(YearWords) >= 0 && (Headed(WeekWords) >= 0 || Headed(MonthWords) >= 0);
        if (!isSplit && all.Length > 2 && layout.Kinds[first] == ColumnKind.Numbers && IsNoTime(first))
            first = dated >= 0 ? dated : all.Skip(1).FirstOrDefault(column => layout.Headers.IsOneOf(column, TimeWords), first);
        if (dated >= 0 && (wantsDates || isSplit || !layout.Headers.IsOneOf(first, TimeWords)))
            return [dated];
        if (isSplit && (!layout.Headers.IsOneOf(first, "T", "TIME") || wantsDates))
            return Headed(MonthWords) >= 0 && Headed(DayWords) >= 0
                ? [Headed(YearWords), Headed(MonthWords), Headed(DayWords)]
                : [Headed(YearWords), Headed(WeekWords) >= 0 ? Headed(WeekWords) : Headed(MonthWords)];
        return
            layout.Kinds[first] == ColumnKind.Numbers
            && !layout.Headers.IsOneOf(first, TimeWords)
            && Headed(TimeWords) >= 0
            && !layout.CountsRows(first)
            ? [Headed(TimeWords)]
            : [first];
    }

    private static bool IsInOrder(double[] times) =>
        times.Skip(1).Select((time, k) => Math.Sign(time - times[k])).Where(sign => sign != 0).Distinct().Count() < 2;

    private static CellDate? Compact(string cell) =>
        cell.Length is 6 or 8 && cell.All(char.IsAsciiDigit) && cell[..2] is "18" or "19" or "20"
            ? CellDate.Parse(cell.Length == 6 ? $"{cell[..4]}-{cell[4..]}" : $"{cell[..4]}-{cell[4..6]}-{cell[6..]}")
            : null;

    private bool IsCompact(int length) =>
        layout.Body.TrueForAll(row => row[Column].Length == length && Compact(row[Column]) is not null);

    // Null if the column holds plain numbers.
    private Func<TableRow, CellDate?>? DateReader()
    {
        static string Whole(string cell) => CellNumber.Parse(cell, '.') is { } value ? Phrases.Exact(value) : "?";
        if (Columns.Length > 1)
        {
            string join =
                Columns.Length == 3 ? "-"
                : layout.Headers.IsOneOf(Columns[1], WeekWords) ? "W"
                : "M";
            return row => CellDate.Parse(string.Join(join, Columns.Select(column => Whole(row[column]))));
        }
        if (layout.Kinds[Column] != ColumnKind.Numbers)
            return row => CellDate.Parse(row[Column]);
        if (options.Dates != "serial" && (IsCompact(8) || IsCompact(6)))
            return row => Compact(row[Column]);
        static double? Serial(string cell) => CellNumber.Parse(cell, '.') ?? CellNumber.Parse(cell, ',');
        return
            options.Dates == "serial"
            || (
                layout.Headers.IsOneOf(Column, DateWords)
                && layout.Body.TrueForAll(row => Serial(row[Column]) is > 10_000 and < 80_000)
            )
            ? row =>
                Serial(row[Column]) is { } days and > 60 and < 2e6
                    ? new CellDate(new Stretch(days - SerialOfDayZero, double.IsInteger(days) ? 1 : 0))
                    : null
            : null;
    }

    // The forms in which most cells are dates; of those, the ones that put the rows in order.
    private string[] Forms()
    {
        CellDate[] open = [.. dates.OfType<CellDate>().Where(date => date.Certain is null)];
        if (open.Length == 0)
            return ["dmy"];
        string[] best =
        [
            .. TableOptions.DateForms.GroupBy(form => open.Count(date => date.As(form) is not null)).MaxBy(alike => alike.Key)!,
        ];
        if (best.Contains("dmy") && open[0].IsDotted && open[0].Third >= 100)
            return ["dmy"];
        double[] Read(string form) => [.. dates.Select(date => date?.As(form)?.Start).OfType<double>()];

        // 01-Mar-20 is the usual spelling, unless it makes each row another year.
        if (
            open[0].HasMonthName
            && best.Contains("dmy")
            && Read("dmy").Distinct().CountBy(day => (int)(day / 365.25)).Any(year => year.Value > 1)
        )
            return ["dmy"];
        best = Array.FindAll(best, form => IsInOrder(Read(form))) is [_, ..] ordered ? ordered : best;
        return
            Array.TrueForAll(best, form => Read(form).AsSpan().SequenceEqual(Read(best[0])))
            || Array.Exists(open, date => Array.Exists(best, form => date.As(form) is null))
            ? [best[0]]
            : best;
    }
}
