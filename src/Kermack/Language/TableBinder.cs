using Kermack.Symbolic;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Binds one use of <c>file(...)</c> or <c>series(...)</c>.</summary>
internal sealed class TableBinder(NameTable names, NameSyntax use, Scope scope)
{
    private static readonly string[] FileOptions = ["column", "sheet", "decimal", "dash"],
        SeriesOptions = ["column", "between", "origin", .. TableOptions.Names];
    private TableOptions options = new();
    private string? origin;
    private bool isStepped;

    public Expr File()
    {
        StringSyntax path = ReadArguments(FileOptions);
        IndexRange[] shape = Variable.ShapeOf(scope.Axes);
        if (shape.Length == 0 && scope.Names.Any(name => scope.Find(name) is { Op: Op.Variable, Variable.IsAge: true }))
            throw use.Place.Error(
                "a table has a value for each index, not for each age",
                "Read it as param M[m, n] = file(...), and write M[band(a, edges), band(b, edges)]."
            );
        if (shape.Length > 2)
            throw use.Place.Error("a table has rows and columns, so it gives at most two indices");
        names.Reserve(Symbol.SizeOf(shape), use.Place);
        double[] values = From(path, table =>
            new TableValues(table.In(options), options)
            {
                Warn = text => names.Faults.Warnings.Add(path.Place.Diagnose($"{path.Token.Text}: {text}")),
            }
                is var reader
            && shape.Length == 2
                ? reader.Matrix(shape[0].Count, shape[1].Count)
                : reader.Vector((int)Symbol.SizeOf(shape))
        );
        return Expr.Read(Op.Parameter, new Symbol($"file(\"{path.Token.Text}\")", shape) { Values = values }, scope.Axes);
    }

    public Expr Series()
    {
        StringSyntax path = ReadArguments(SeriesOptions);
        if (!names.Series.TryGetValue(use, out Function? function))
        {
            RateTable rate = From(path, table => RateTable.Of(table, options, origin));
            if (rate.Warning is not null)
                names.Faults.Warnings.Add(path.Place.Diagnose(rate.Warning));
            if (
                origin is null
                && names.Series.Values.FirstOrDefault(other => other.Series!.Origin - rate.Origin is not (null or 0))?.Series
                    is { } other
            )
                throw path.Place.Error(
                    $"t = 0 is {Stretch.Print(rate.Origin!.Value)} in this series, but {Stretch.Print(other.Origin!.Value)} in that from {other.File}",
                    "Give both the same origin = \"...\"."
                );
            names.Series[use] = function = Function.OfSeries(
                new Knots(path.Token.Text, rate.Times, rate.Values, isStepped) { Origin = rate.Origin },
                use.Name.Place.Through(use.Arguments![^1].Place)
            );
        }
        return function.Of(Expr.Time);
    }

    private T From<T>(StringSyntax path, Func<Table, T> read)
    {
        try
        {
            return read(names.Tables(path.Token.Text));
        }
        catch (ModelException error) when (error.Diagnostics is [var fault])
        {
            throw path.Place.Error($"{fault.Source ?? path.Token.Text}: {fault.Message}", fault.Suggestion);
        }
    }

    private StringSyntax ReadArguments(string[] known)
    {
        string name = use.Name.Text;
        if (use.Arguments is not [StringSyntax path, .. var rest])
            throw use.Place.Error(
                $"'{name}' is used wrongly",
                $"Write {name}(\"table.csv\") or {name}(\"table.csv\", column = 2)."
            );
        foreach (Syntax argument in rest)
        {
            if (argument is not OptionSyntax option || !known.Contains(option.Name.Text))
                throw argument.Place.Error(
                    $"this is no option of {name}(...)",
                    $"The options are {Phrases.List(known, 12)}, written like column = \"header\"."
                );
            try
            {
                Take(option.Name.Text, option.Value);
            }
            catch (ModelException error) when (error.Diagnostics is [{ Source: null } fault])
            {
                throw option.Value.Place.Error(fault.Message, fault.Suggestion);
            }
        }
        return path;
    }

    private void Take(string option, Syntax value)
    {
        string text =
            value is StringSyntax quoted ? quoted.Token.Text
            : option is "column" or "sheet" or "time" ? Phrases.Whole(Position(value, option))
            : value.Place.Text;
        if (option == "between")
            isStepped = text is "step" or "linear"
                ? text == "step"
                : throw new ModelException($"'between' cannot be '{text}'", "Write between = linear or between = step.");
        else if (option == "origin")
            origin = text;
        else if (option == "column")
            options =
                value is StringSyntax
                    ? options with
                    {
                        ColumnName = text,
                    }
                    : options with
                    {
                        ColumnNumber = Position(value, option),
                    };
        else
            options = options.With(option, text);
    }

    private int Position(Syntax value, string option) =>
        names.Number(value, $"'{option}'") is var number and >= 1 and < 1e6 && double.IsInteger(number)
            ? (int)number
            : throw value.Place.Error($"{(option == "sheet" ? "sheets" : "columns")} are numbered from 1");
}
