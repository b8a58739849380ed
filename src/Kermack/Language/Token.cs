using Kermack.Text;

namespace Kermack.Language;

internal enum TokenKind
{
    Name,
    Number,
    String,
    Sign,
    Title,
    Invalid,
    LineEnd,
    End,
}

/// <summary>A word of the language. Its text is normalised: a pasted minus sign reads "-".</summary>
internal sealed record Token(TokenKind Kind, string Text, Place Place)
{
    public bool Is(string sign) => Kind == TokenKind.Sign && Text == sign;

    public bool IsWord(string word) => Kind == TokenKind.Name && Text == word;

    public bool EndsLine => Kind is TokenKind.LineEnd or TokenKind.End;

    public bool Touches(Token next) => Place.Start + Place.Length == next.Place.Start;

    public string Described =>
        Kind == TokenKind.LineEnd ? "the end of the line"
        : Kind == TokenKind.End ? "the end of the text"
        : $"'{Place.Text}'";
}
