using System.Globalization;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Splits text into tokens. Signs pasted from a paper or typed at full width mean what they look like.</summary>
internal sealed class Lexer
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";
    private static readonly string[] PairedSigns = ["..", "<=", ">=", "==", "!=", "**", "&&", "||"];
    private readonly SourceText source;
    private readonly string text;
    private readonly List<Token> tokens = [];
    private int position;

    private Lexer(SourceText source)
    {
        this.source = source;
        char[] plain = source.Text.ToCharArray();
        for (int i = 0; i < plain.Length; i++)
            plain[i] = Normalised(plain[i]);
        text = new string(plain);
    }

    public static List<Token> Scan(SourceText source)
    {
        var lexer = new Lexer(source);
        while (lexer.position < lexer.text.Length)
            lexer.ScanToken();
        lexer.Add(TokenKind.End, "", lexer.position);
        return lexer.tokens;
    }

    private static char Normalised(char c) =>
        c switch
        {
            < '\u0080' => c,
            >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFEE0),
            '−' or '–' or '—' or '‐' or '‑' => '-',
            '·' or '×' or '⋅' or '∗' or '∙' or '•' or '・' => '*',
            '÷' or '∕' or '⁄' => '/',
            '′' or '’' or '‘' or '´' or 'ʹ' => '\'',
            '“' or '”' or '„' => '"',
            '、' => ',',
            '\u00B5' => 'μ',
            '\u200B' or '\uFEFF' or '\u2060' => ' ',
            _ => c,
        };

    private char Peek(int ahead = 0) => position + ahead < text.Length ? text[position + ahead] : '\n';

    private bool AtLetter => position < text.Length && (char.IsLetter(text, position) || Peek() == '_');

    private void ScanToken()
    {
        int start = position;
        char c = Peek();
        if (c == '#')
        {
            SkipWhile(next => next != '\n');
        }
        else if (c != '\n' && char.IsWhiteSpace(c))
        {
            position++;
        }
        else if (char.IsAsciiDigit(c) || (c == '.' && char.IsAsciiDigit(Peek(1))))
        {
            ScanNumber();
        }
        else if (AtLetter)
        {
            ScanName();
        }
        else if (c == '"')
        {
            position++;
            SkipWhile(next => next is not ('"' or '\n'));
            bool closed = Peek() == '"';
            string content = source.Text[(start + 1)..position];
            position += closed ? 1 : 0;
            Add(closed ? TokenKind.String : TokenKind.Invalid, closed ? content : "\"", start);
        }
        else if (Superscripts.Contains(c))
        {
            SkipWhile(Superscripts.Contains);
            Add(TokenKind.Sign, "^", start);
            Add(
                TokenKind.Number,
                string.Concat(text[start..position].Select(digit => (char)('0' + Superscripts.IndexOf(digit)))),
                start
            );
        }
        else
        {
            ScanSign();
        }
    }

    private void ScanNumber()
    {
        int start = position;
        SkipWhile(char.IsAsciiDigit);
        if (Peek() == '.' && Peek(1) != '.')
        {
            position++;
            SkipWhile(char.IsAsciiDigit);
        }
        if (Peek() is 'e' or 'E' && char.IsAsciiDigit(Peek(Peek(1) is '+' or '-' ? 2 : 1)))
        {
            position += 2;
            SkipWhile(char.IsAsciiDigit);
        }
        Add(TokenKind.Number, text[start..position], start);
    }

    private void ScanName()
    {
        int start = position;
        while (
            AtLetter
            || char.IsAsciiDigit(Peek())
            || Peek() is >= '₀' and <= '₉'
            || char.GetUnicodeCategory(Peek()) == UnicodeCategory.NonSpacingMark
        )
            position += char.IsSurrogatePair(text, position) ? 2 : 1;
        string name = text[start..position];
        bool startsLine = tokens.Count == 0 || tokens[^1].Kind == TokenKind.LineEnd;
        if (
            name == "title"
            && startsLine
            && Peek() is not ('\'' or '[' or '(')
            && !text.AsSpan(position).TrimStart(" \t").StartsWith("=")
        )
        {
            SkipWhile(next => next is not ('\n' or '#'));
            Add(TokenKind.Title, source.Text[(start + name.Length)..position].Trim(), start);
            return;
        }
        Add(TokenKind.Name, name, start);
    }

    private void ScanSign()
    {
        int start = position;
        string? pair = Array.Find(PairedSigns, sign => sign[0] == Peek() && sign[1] == Peek(1));
        position += pair is not null || char.IsSurrogatePair(text, position) ? 2 : 1;
        (TokenKind kind, string meaning) = text[start..position] switch
        {
            "\n" => (TokenKind.LineEnd, "\n"),
            "**" => (TokenKind.Sign, "^"),
            "&&" => (TokenKind.Name, "and"),
            "||" => (TokenKind.Name, "or"),
            "∞" => (TokenKind.Name, "inf"),
            "≤" or "≦" => (TokenKind.Sign, "<="),
            "≥" or "≧" => (TokenKind.Sign, ">="),
            "≠" => (TokenKind.Sign, "!="),
            var sign => (
                pair is not null || "+-*/^()[],=<>':".Contains(sign, StringComparison.Ordinal) ? TokenKind.Sign : TokenKind.Invalid,
                sign
            ),
        };
        Add(kind, meaning, start);
    }

    private void SkipWhile(Func<char, bool> belongs)
    {
        while (position < text.Length && belongs(text[position]))
            position++;
    }

    private void Add(TokenKind kind, string meaning, int start) =>
        tokens.Add(new Token(kind, meaning, new Place(source, start, position - start)));
}
