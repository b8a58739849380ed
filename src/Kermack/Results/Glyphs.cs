using System.Globalization;

namespace Kermack;

/// <summary>How users' text appears on a terminal or a page.</summary>
internal static class Glyphs
{
    /// <summary>The width in terminal cells: East Asian characters take two, combining marks none.</summary>
    public static int Width(string text)
    {
        int width = 0;
        foreach (char c in text)
        {
            bool wide = c is (>= '\u2E80' and <= '\uD7A3') or (>= '\uF900' and <= '\uFAFF') or (>= '\uFF01' and <= '\uFF60');
            width +=
                wide ? 2
                : char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark ? 0
                : 1;
        }
        return width;
    }

    /// <summary>Replaces the characters that would steer a terminal or break an XML document.</summary>
    public static string Printable(string text)
    {
        char[] characters = text.ToCharArray();
        for (int i = 0; i < characters.Length; i++)
        {
            char c = characters[i];
            if (char.IsSurrogatePair(text, i))
                i++;
            else if (c == '\t')
                characters[i] = ' ';
            else if ((char.IsControl(c) && c != '\n') || char.IsSurrogate(c) || c >= '\uFFFE')
                characters[i] = '\uFFFD';
        }
        return new string(characters);
    }
}
