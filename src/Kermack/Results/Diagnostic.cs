using System.Globalization;
using System.Text;

namespace Kermack;

/// <summary>One fault in a model, a table or an option, with its place where it has one.</summary>
public sealed class Diagnostic
{
    private const int ShownWidth = 160;

    internal Diagnostic(string message, string? suggestion = null)
    {
        Message = message;
        Suggestion = suggestion;
    }

    /// <summary>What is wrong.</summary>
    public string Message { get; }

    /// <summary>How to mend it, where that is known.</summary>
    public string? Suggestion { get; }

    /// <summary>The file or option at fault, or null.</summary>
    public string? Source { get; internal init; }

    /// <summary>The line, counted from 1; 0 when the fault has no line.</summary>
    public int Line { get; internal init; }

    /// <summary>The column, counted from 1; 0 when the fault has no line.</summary>
    public int Column { get; internal init; }

    internal string? LineText { get; init; }

    internal int Length { get; init; } = 1;

    /// <summary>The fault as <c>file:line:column: message</c>, followed by the line and the suggestion.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        if (Source is not null)
            text.Append(Line > 0 ? string.Create(CultureInfo.InvariantCulture, $"{Source}:{Line}:{Column}: ") : $"{Source}: ");
        text.Append(Message);
        if (LineText is not null)
            AppendLine(text, LineText);
        if (Suggestion is not null)
            text.Append("\n    ").Append(Suggestion);
        return Glyphs.Printable(text.ToString());
    }

    private void AppendLine(StringBuilder text, string line)
    {
        int at = Math.Min(Column - 1, line.Length);
        int from = line.Length > ShownWidth ? Math.Max(0, at - ShownWidth / 2) : 0;
        string shown = line.Substring(from, Math.Min(ShownWidth, line.Length - from)).Replace('\t', ' ');
        string marked = shown.Substring(at - from, Math.Min(Length, shown.Length - (at - from)));
        text.Append("\n    ").Append(shown);
        text.Append("\n    ").Append(' ', Glyphs.Width(shown[..(at - from)])).Append('^', Math.Max(1, Glyphs.Width(marked)));
    }
}
