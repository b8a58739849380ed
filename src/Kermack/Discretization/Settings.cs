using Kermack.Language;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Discretization;

/// <summary>Puts into a model's text what otherwise comes from outside it: the caller's changes, and the folder of its tables.</summary>
internal static class Settings
{
    public static string WriteIn(Manuscript manuscript, Overrides overrides)
    {
        foreach (IGrouping<string, Assignment> changes in overrides.Parameters.GroupBy(change => change.Name))
        {
            Declaration parameter = manuscript.Find(changes.Key)!;
            parameter.Pieces.ForEach(piece => manuscript.Replace(piece, null));
            manuscript.Replace(
                parameter.Pieces[0],
                parameter.Symbol!.Shape.Length == 0 || parameter.Symbol.AgeAxes.Length > 0
                    ? $"{parameter.Pieces[0].Target.Place.Text} = {changes.Last().Value.Place.Text}"
                    : AsList(manuscript, parameter)
            );
        }
        return manuscript.Revised(
            overrides.Infected is null ? null : string.Join(", ", overrides.Infected.Select(name => name.Place.Text))
        );
    }

    /// <summary>The text with its tables' paths leading from another folder.</summary>
    public static string Move(string text, string from, string to)
    {
        foreach (Token table in TablesIn(text).Reverse())
        {
            (string path, Place place) = (table.Text, table.Place);
            if (Path.IsPathRooted(path))
                continue;
            string moved = Path.GetRelativePath(to, Path.Combine(from, path.Replace('\\', '/')))
                .Replace(Path.DirectorySeparatorChar, '/');
            text = moved.Any("\"“”„＂\n".Contains)
                ? throw new ModelException(
                    $"the path of the table '{path}' cannot be written in a model, because it has a quotation mark or a line end"
                )
                : $"{text[..place.Start]}\"{moved}\"{text[(place.Start + place.Length)..]}";
        }
        return text;
    }

    /// <summary>The paths of the tables that a text names, whether or not it is a sound model.</summary>
    public static IEnumerable<Token> TablesIn(string text)
    {
        List<Token> tokens = Lexer.Scan(new SourceText("model", text)).FindAll(token => token.Kind != TokenKind.LineEnd);
        return tokens.Where(
            (token, k) =>
                k >= 2
                && token.Kind == TokenKind.String
                && tokens[k - 1].Is("(")
                && (tokens[k - 2].IsWord("file") || tokens[k - 2].IsWord("series"))
        );
    }

    private static string AsList(Manuscript manuscript, Declaration parameter)
    {
        Symbol symbol = parameter.Symbol!;
        string list = ModelPrinter.List(Array.ConvertAll(symbol.Values, ModelPrinter.Number), symbol.Shape);
        if (
            parameter.Pieces is [{ Ranges: [] } only]
            && Array.TrueForAll(only.Target.Subscripts, subscript =>
                subscript is NameSyntax name && manuscript.Find(name.Name.Text)?.Index is not null
            )
        )
            return $"{only.Target.Place.Text} = {list}";
        string[] indices = Array.ConvertAll(symbol.Shape, _ => manuscript.Fresh("k"));
        return $"{symbol.Name}[{string.Join(", ", indices)}] = {list} for {string.Join(", ", indices.Zip(symbol.Shape, (index, range) => $"{index} in {range}"))}";
    }
}
