using System.Globalization;
using System.Text.RegularExpressions;

namespace Kermack.Tables;

/// <summary>A day, a week or a month, in days since the first of January of the year 1. A moment has no length.</summary>
internal readonly record struct Stretch(double Start, double Length)
{
    public static Stretch? Day(int year, int month, int day) =>
        year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new Stretch(new DateOnly(year, month, day).DayNumber, 1)
            : null;

    public static Stretch? Week(int year, int week) =>
        year is >= 2 and <= 9998 && week >= 1 && week <= ISOWeek.GetWeeksInYear(year)
            ? new Stretch(DateOnly.FromDateTime(ISOWeek.ToDateTime(year, week, DayOfWeek.Monday)).DayNumber, 7)
            : null;

    public static Stretch? Month(int year, int month) =>
        Day(year, month, 1) is { } first ? first with { Length = DateTime.DaysInMonth(year, month) } : null;

    /// <summary>In ISO spelling, with the time of day if there is one.</summary>
    public static string Print(double days) =>
        days is >= 0 and < 3_652_058 && DateTime.MinValue.AddSeconds(Math.Round(days * 86_400)) is var moment
            ? moment.ToString(moment.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture)
            : "";
}

/// <summary>A date as it is spelt. Where the spelling leaves the meaning of its numbers open, it has a reading for each form.</summary>
internal readonly partial record struct CellDate(
    Stretch? Certain,
    int First = 0,
    int Second = 0,
    int Third = -1,
    double? Clock = null
)
{
    private static readonly string[] Months =
    [
        "JANUARY JANUAR JÄNNER JANVIER ENERO",
        "FEBRUARY FEBRUAR FÉVRIER FEBRERO",
        "MARCH MÄRZ MRZ MARS MARZO",
        "APRIL AVRIL ABRIL",
        "MAY MAI MAYO",
        "JUNE JUNI JUIN JUNIO",
        "JULY JULI JUILLET JULIO",
        "AUGUST AOÛT AGOSTO",
        "SEPTEMBER SEPTEMBRE SEPTIEMBRE",
        "OCTOBER OKTOBER OCTOBRE OCTUBRE",
        "NOVEMBER NOVEMBRE NOVIEMBRE",
        "DECEMBER DEZEMBER DÉCEMBRE DICIEMBRE",
    ];
    private static readonly Dictionary<string, int> MonthNumbers = Months
        .Index()
        .SelectMany(month =>
            month.Item.Split(' ').SelectMany(Abbreviations).Where(name => name != "JUI").Select(name => (name, month.Index + 1))
        )
        .DistinctBy(entry => entry.name)
        .ToDictionary();
    private static readonly HashSet<string> Fillers =
    [
        .. "MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY".Split(' ').SelectMany(Abbreviations),
        .. "MO DI MI DO FR SA SO ST ND RD TH OF DE 年 年第 第 日".Split(' '),
    ];
    private static readonly string[] WeekWords = ["W", "WK", "WEEK", "KW", "CW", "週", "SEMAINE", "SEMANA"],
        MonthWords = ["M", "月"];

    /// <summary>Whether its parts are separated by points, which puts the day first by custom.</summary>
    public bool IsDotted { get; init; }

    /// <summary>Whether the second part is a month's name, as in 20-Mar-01.</summary>
    public bool HasMonthName { get; init; }

    public static CellDate? Parse(string cell)
    {
        if (cell.Length is < 5 or > 60)
            return null;
        if (cell is [_, _, _, _, '-', _, _, '-', _, _] && DateOnly.TryParseExact(cell, "O", out DateOnly plain))
            return new CellDate(new Stretch(plain.DayNumber, 1));
        if (!cell.Any(char.IsDigit) || cell.Any(char.IsSurrogate) || cell.Any(c => c >= '\uFFFE'))
            return null;
        string text = Headers.Narrowed(cell).ToUpperInvariant().Split('(')[0].Replace("元年", "1年");
        double? clock = null;
        if (text.Contains(':') && TimeOfDay().Match(text) is { Success: true } time)
        {
            double Part(int group) =>
                time.Groups[group].Success ? double.Parse(time.Groups[group].Value, CultureInfo.InvariantCulture) : 0;
            double hour = time.Groups[4].Success ? Part(1) % 12 + (time.Groups[4].Value == "P" ? 12 : 0) : Part(1);
            (text, clock) = (text[..time.Index], (3600 * hour + 60 * Part(2) + Part(3)) / 86_400);
        }
        return Split(text) is var (numbers, words) && Of(numbers, words, text) is { } date ? date with { Clock = clock } : null;
    }

    /// <summary>Null if it cannot be read in this form, which is one of <see cref="TableOptions.DateForms"/>.</summary>
    public Stretch? As(string form)
    {
        Stretch? read = Certain
            ?? (form, Third) switch
            {
                ("weeks", < 0) => Stretch.Week(First, Second),
                ("months", < 0) => Stretch.Month(First, Second),
                ("dmy", >= 0) => Stretch.Day(Year(Third), Second, First),
                ("mdy", >= 0) when !HasMonthName => Stretch.Day(Year(Third), First, Second),
                ("ymd", >= 0 and < 100) => Stretch.Day(Year(First), Second, Third),
                _ => null,
            };
        return Clock is { } clock && read is { } day ? new Stretch(day.Start + clock, 0) : read;
    }

    private static IEnumerable<string> Abbreviations(string name) =>
        Enumerable.Range(3, name.Length - 2).Select(length => name[..length]);

    private static int Year(int written) => written >= 100 ? written : written + (written < 69 ? 2000 : 1900);

    private static (List<string> Numbers, List<string> Words)? Split(string text)
    {
        (List<string> numbers, List<string> words) = ([], []);
        for (int at = 0, start = 0; at < text.Length; start = at)
        {
            bool isNumber = char.IsAsciiDigit(text[at]);
            while (at < text.Length && (isNumber ? char.IsAsciiDigit(text[at]) : char.IsLetter(text[at])))
                at++;
            if (at > start)
                (isNumber ? numbers : words).Add(text[start..at]);
            else if (!" -/.,_'–".Contains(text[at++]))
                return null;
        }
        words.RemoveAll(Fillers.Contains);
        return numbers.Count is >= 1 and <= 3 && numbers.TrueForAll(number => number.Length is 1 or 2 or 4)
            ? (numbers, words)
            : null;
    }

    private static CellDate? Of(List<string> numbers, List<string> words, string text)
    {
        List<int> n = numbers.ConvertAll(number => int.Parse(number, CultureInfo.InvariantCulture));
        if (words is ["令和" or "R" or "平成" or "H", ..] && n.Count > 1)
        {
            n[0] += words[0] is "令和" or "R" ? 2018 : 1988;
            words.RemoveAt(0);
        }
        static CellDate? Known(Stretch? stretch) => stretch is null ? null : new CellDate(stretch);
        int yearAt = n.FindIndex(value => value is >= 1500 and < 2500);
        if (words is [var name] && MonthNumbers.TryGetValue(name, out int month))
        {
            return n.Count == 1 ? Known(yearAt == 0 ? Stretch.Month(n[0], month) : null)
                : n.Count == 2 && yearAt < 0 && char.IsAsciiDigit(text[0])
                    ? new CellDate(null, n[0], month, n[1]) { HasMonthName = true }
                : n.Count == 2 ? Known(yearAt == 0 ? Stretch.Day(n[0], month, n[1]) : Stretch.Day(Year(n[1]), month, n[0]))
                : null;
        }
        if (words is [var week] && WeekWords.Contains(week) && yearAt is 0 or 1 && n.Count > 1)
        {
            Stretch? whole = Stretch.Week(n[yearAt], n[1 - yearAt]);
            return Known(
                n.Count == 2 ? whole
                : n[2] is >= 1 and <= 7 && whole is { } own ? new Stretch(own.Start + n[2] - 1, 1)
                : null
            );
        }
        if (words.Count > 1 || (words.Count == 1 && !(MonthWords.Contains(words[0]) && yearAt == 0)))
            return null;
        if (n.Count == 2)
        {
            return words.Count == 1 ? Known(Stretch.Month(n[0], n[1]))
                : yearAt >= 0 && n[1 - yearAt] is >= 1 and <= 53 && text.AsSpan().ContainsAny("-/_") && text[0] != '-'
                    ? new CellDate(null, n[yearAt], n[1 - yearAt])
                : null;
        }
        if (n.Count != 3 || yearAt == 0)
            return n.Count == 3 ? Known(Stretch.Day(n[0], n[1], n[2])) : null;
        var open = new CellDate(null, n[0], n[1], n[2]) { IsDotted = text.Contains('.') };
        return (yearAt == 2 || numbers[2].Length == 2) && (open.As("dmy") ?? open.As("mdy") ?? open.As("ymd")) is not null
            ? open
            : null;
    }

    [GeneratedRegex(
        @"[T ,]+([0-2]?[0-9]):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))? *(?:([AP])M)? *(?:[A-Z]{1,4})?(?:[+-][0-9]{1,2}:?(?:[0-9]{2})?)? *$"
    )]
    private static partial Regex TimeOfDay();
}
