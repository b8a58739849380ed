namespace Kermack.Text;

/// <summary>Text that a user wrote, with the name that messages call it by. Lines end in a line feed.</summary>
internal sealed class SourceText(string name, string text, string? guessedEncoding = null)
{
    public string Name { get; } = name;

    public string Text { get; } = text.TrimStart('\uFEFF').ReplaceLineEndings("\n");

    /// <summary>The code page that the bytes were read in, when they were not Unicode.</summary>
    public string? GuessedEncoding { get; } = guessedEncoding;

    /// <summary>For text that an import wrote, where each line comes from; otherwise null.</summary>
    public IReadOnlyList<Place?>? Origins { get; init; }

    /// <summary>What that import had to say.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];

    /// <summary>The encoding of the file that it came from.</summary>
    public string? Encoding
    {
        get => field ?? GuessedEncoding;
        init;
    }
}

/// <summary>A stretch of a source.</summary>
internal sealed record Place(SourceText Source, int Start, int Length)
{
    public string Text => Source.Text.Substring(Start, Length);

    public int Line => Source.Text.AsSpan(0, Start).Count('\n') + 1;

    public Place Through(Place last) => this with { Length = last.Start + last.Length - Start };

    public Diagnostic Diagnose(string message, string? suggestion = null)
    {
        string text = Source.Text;
        int lineStart = text.AsSpan(0, Start).LastIndexOf('\n') + 1;
        int lineEnd = text.IndexOf('\n', Start);
        if (Source.Origins?.ElementAtOrDefault(Line - 1) is { } origin)
            return origin.Diagnose(
                message,
                $"It is imported as: {text[lineStart..Math.Min(lineEnd, lineStart + 200)].Split('#')[0].Trim()}"
            );
        return new Diagnostic(message, suggestion)
        {
            Source = Source.Name,
            Line = Line,
            Column = Start - lineStart + 1,
            LineText = text[lineStart..(lineEnd < 0 ? text.Length : lineEnd)],
            Length = Length,
        };
    }

    public ModelException Error(string message, string? suggestion = null) => new(Diagnose(message, suggestion));
}
