using System.Text.RegularExpressions;

namespace Kermack.Cli;

/// <summary>The example models, which are built into the tool with their tables.</summary>
internal static partial class Examples
{
    private const string Folder = "examples/",
        Extension = ".model";

    public static IEnumerable<string> Names =>
        typeof(Examples)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Folder, StringComparison.Ordinal) && name.EndsWith(Extension, StringComparison.Ordinal))
            .Select(name => name[Folder.Length..^Extension.Length])
            .Order(StringComparer.Ordinal);

    public static string Text(string name) => File(name + Extension);

    public static string Title(string name) => TitleLine().Match(Text(name)).Groups[1].Value;

    /// <summary>Each table's path from the model, with its text.</summary>
    public static IEnumerable<(string Path, string Text)> Tables(string name) =>
        TableRead().Matches(Text(name)).Select(read => read.Groups[1].Value).Distinct().Select(path => (path, File(path)));

    private static string File(string path)
    {
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(Folder + path)!);
        return reader.ReadToEnd();
    }

    [GeneratedRegex(@"^title +([^#\r\n]*)", RegexOptions.Multiline)]
    private static partial Regex TitleLine();

    // A comment may name the data that the example is fitted to.
    [GeneratedRegex("(data/[a-z-]+\\.csv)")]
    private static partial Regex TableRead();
}
