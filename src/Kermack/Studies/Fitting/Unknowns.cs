using Kermack.Language;
using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Studies.Fitting;

/// <summary>
/// A number on the scale that the search works in: a logarithm where the number is of its usual size, which passes through 0 all
/// the same.
/// </summary>
internal readonly record struct Scale(double Unit)
{
    /// <summary>The coordinate of the size that the scale was made for.</summary>
    public const double Usual = 7.6;

    public static Scale Around(double size) => new(1e-3 * (size == 0 ? 1 : Math.Abs(size)));

    public double ToCoordinate(double value) => Math.Asinh(value / Unit);

    public double ToValue(double coordinate) => Unit * Math.Sinh(coordinate);
}

/// <summary>One number that is fitted.</summary>
/// <param name="Label">As the user names it.</param>
/// <param name="Start">Where the search starts.</param>
/// <param name="Low">Its lower bound.</param>
/// <param name="High">Its upper bound.</param>
/// <param name="IsHeldAtZero">Whether the lower bound is only assumed.</param>
internal sealed record Unknown(string Label, double Start, double Low, double High, bool IsHeldAtZero)
{
    public Scale Scale { get; } = Scale.Around(Start != 0 || !double.IsFinite(High - Low) ? Start : High - Low);

    public double Least => Scale.ToCoordinate(Low);

    public double Most => Scale.ToCoordinate(High);

    public double ValueAt(double coordinate) =>
        coordinate <= Least ? Low
        : coordinate >= Most ? High
        : Scale.ToValue(coordinate);
}

/// <summary>Turns the names after --free into parameters of a family.</summary>
internal static class Unknowns
{
    public const int Most = 64;

    /// <exception cref="ModelException">A name or a bound does not suit the model.</exception>
    public static (Family Family, Unknown[] Unknowns) Of(Family family, FitOptions options)
    {
        List<Syntax> typed =
            options.Free.Count > 0
                ? ExpressionParser.ParseList(new SourceText("--free", string.Join(",", options.Free)))
                : throw new ModelException("'fit' needs --free", "Name the parameters to fit, as in --free beta,gamma.");
        List<(Symbol Symbol, int Element)> elements = [.. typed.SelectMany(name => Elements(name, family)).Take(Most + 1)];
        if (elements.Count > Most)
            throw new ModelException($"more numbers are free than the limit of {Most}");
        if (elements.CountBy(own => own).FirstOrDefault(own => own.Value > 1) is { Value: > 1, Key: var twice })
            throw new ModelException($"'{twice.Symbol.NameOf(twice.Element)}' is free twice");

        Unknown[] unknowns = [.. elements.Select(own => Unbounded(own.Symbol, own.Element, family.Given))];
        foreach (string bound in options.Bounds)
            Bound(unknowns, bound);
        Manuscript? manuscript = null;
        string[] names =
        [
            .. elements.Select(own =>
                own.Symbol.Values.Length > 0
                    ? own.Symbol.NameOf(own.Element)
                    : NewParameter(
                        manuscript ??= new(family.Syntax.Source, family.Overrides, family.Tables),
                        own.Symbol.Offset + own.Element
                    )
            ),
        ];
        return (
            (
                manuscript is null
                    ? family
                    : family with
                    {
                        Syntax = ModelParser.Parse(new SourceText(family.Syntax.Source.Name, manuscript.Revised())),
                    }
            ).Over(names),
            unknowns
        );
    }

    private static bool Names(string typed, string element) =>
        typed.Replace(" ", "") is var name && (element == name || element.Split('[')[0] == name);

    private static IEnumerable<(Symbol, int)> Elements(Syntax typed, Family family)
    {
        if (typed is not NameSyntax { Arguments: null, Name.Text: var name })
            throw typed.Place.Error("--free lists parameters and states by name");
        Symbol[] known = [.. family.Given.Parameters, .. family.Given.States];
        if (Array.Find(known, symbol => symbol.Name == name) is not { Ages: null } symbol)
        {
            bool isFormula = family
                .Syntax.Definitions.Concat(family.Syntax.Parameters)
                .Concat(family.Syntax.Equations)
                .Any(own => own.Name == name);
            throw typed.Place.Error(
                isFormula ? $"'{name}' is a function, but only numbers can be fitted" : $"the model has no parameter '{name}'",
                isFormula
                    ? "Write it with parameters, and free those."
                    : Spelling.Suggest(name, known.Select(own => own.Name))
                        ?? $"The parameters are {Phrases.List(family.Given.Parameters.Select(own => own.Name), 12)}."
            );
        }
        IEnumerable<int> elements = Enumerable
            .Range(0, symbol.Size)
            .Where(element => Names(typed.Place.Text, symbol.NameOf(element)));
        return elements.Any()
            ? elements.Select(element => (symbol, element))
            : throw typed.Place.Error($"'{name}' has no such element", $"Its first is {symbol.NameOf(0)}.");
    }

    private static Unknown Unbounded(Symbol symbol, int element, CheckedModel model)
    {
        string label = symbol.NameOf(element);
        if (symbol.Values.Length == 0 && (model.HasAges || model.Starts[symbol.Offset + element]!.Value.Has(Traits.Time)))
            throw new ModelException(
                $"the start value of '{label}' cannot be freed by its name, because {(model.HasAges ? "the model has ages" : "it is a function of t")}",
                "Write it with a parameter, and free that."
            );
        double start = symbol.Values.Length > 0 ? symbol.Values[element] : model.StartValues[symbol.Offset + element];
        return double.IsFinite(start)
            ? new Unknown(label, start, start < 0 ? double.NegativeInfinity : 0, double.PositiveInfinity, start >= 0)
            : throw new ModelException(
                $"'{label}' is not finite, so the search cannot start from it",
                "Give it a first guess with --set."
            );
    }

    private static void Bound(Unknown[] unknowns, string text)
    {
        if (
            text.Split('=', 2) is not [var name, var range]
            || range.Split("..", StringSplitOptions.TrimEntries) is not [var from, var to]
            || range.Contains("...")
        )
            throw new ModelException(
                $"--bounds needs a name and a range, but has '{text}'",
                "Write it like gamma=0.1..1, or r=-inf..inf."
            );
        double low = from == "-inf" ? double.NegativeInfinity : ShortDecimals.Read("--bounds", from),
            high = to == "inf" ? double.PositiveInfinity : ShortDecimals.Read("--bounds", to);
        if (!(low < high))
            throw new ModelException(
                $"the bounds of '{name.Trim()}' are {(low == high ? "equal" : "reversed")}: {range.Trim()}",
                "Give a lower end, and then a higher one."
            );
        if (!Array.Exists(unknowns, unknown => Names(name, unknown.Label)))
            throw new ModelException(
                $"--bounds names '{name.Trim()}', which is not free",
                Spelling.Suggest(name.Trim(), unknowns.Select(unknown => unknown.Label)) ?? "Add it to --free."
            );
        foreach ((int k, Unknown own) in unknowns.Index().Where(own => Names(name, own.Item.Label)))
            unknowns[k] = new Unknown(
                own.Label,
                own.Start >= low && own.Start <= high || !double.IsFinite(high - low)
                    ? Math.Clamp(own.Start, low, high)
                    : (low + high) / 2,
                low,
                high,
                false
            );
    }

    // A free start value becomes a parameter of the text, which can then be saved like any other.
    private static string NewParameter(Manuscript manuscript, int state)
    {
        CheckedModel model = manuscript.Model;
        string label = model.NameOf(state),
            name = manuscript.Fresh(label.Replace('[', '_').Replace(',', '_').Replace('-', 'm').TrimEnd(']') + "_start");
        Formula formula = model.Starts[state]!;
        manuscript.Add($"param {name} = {Phrases.Exact(model.StartValues[state])}");
        if (Array.TrueForAll(formula.Indices, index => index.Range.Count == 1))
            manuscript.Replace(manuscript.Syntax.Starts.Find(start => start.Place == formula.Place)!, $"{label} = {name}");
        else
            manuscript.Add($"init {label} = {name}");
        return name;
    }
}
