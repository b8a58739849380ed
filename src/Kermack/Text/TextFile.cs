using System.Text;
using System.Text.Unicode;

namespace Kermack.Text;

/// <summary>Reads a text file in whichever encoding an editor or a spreadsheet saved it.</summary>
internal static class TextFile
{
    public static SourceText Read(string path, int limitInMegabytes) => Decode(path, ReadBytes(path, limitInMegabytes));

    public static byte[] ReadBytes(string path, int limitInMegabytes)
    {
        try
        {
            if (Directory.Exists(path))
                throw Fault(path, "this is a folder, not a file");
            return ReadAll(path, limitInMegabytes);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw Fault(path, "there is no such file", SimilarFile(path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Fault(path, $"the file cannot be read: {error.Message}");
        }
    }

    public static SourceText Decode(string name, ReadOnlySpan<byte> bytes)
    {
        Encoding? unicode = UnicodeEncodingOf(bytes);
        Encoding encoding = unicode ?? CodePage(LooksJapanese(bytes) ? 932 : 1252);
        string text = encoding.GetString(bytes);
        if (text.Contains('\0'))
            throw Fault(name, "this is not a text file", "Save it as plain text in UTF-8.");
        return new SourceText(
            name,
            text.TrimEnd('\u001A'),
            unicode is not null ? null
                : encoding.CodePage == 932 ? "Shift-JIS"
                : "Windows-1252"
        )
        {
            Encoding = unicode?.WebName[..Math.Min(6, unicode.WebName.Length)].ToUpperInvariant(),
        };
    }

    // The length of a pipe or a device is unknown, so the limit is applied while reading.
    private static byte[] ReadAll(string path, int limitInMegabytes)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        using var bytes = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = file.Read(buffer)) > 0;)
        {
            bytes.Write(buffer, 0, count);
            if ((file.CanSeek ? Math.Max(file.Length, bytes.Length) : bytes.Length) > (long)limitInMegabytes << 20)
                throw Fault(path, $"the file is larger than the limit of {limitInMegabytes} MB");
        }
        return bytes.ToArray();
    }

    private static Encoding? UnicodeEncodingOf(ReadOnlySpan<byte> bytes)
    {
        switch (bytes)
        {
            case [0xFF, 0xFE, 0, 0, ..]:
                return Encoding.UTF32;
            case [0xFF, 0xFE, ..]:
                return Encoding.Unicode;
            case [0xFE, 0xFF, ..]:
                return Encoding.BigEndianUnicode;
            case [0xEF, 0xBB, 0xBF, ..]:
                return Encoding.UTF8;
        }
        // Without a mark, UTF-16 shows in the zero half of each ASCII character.
        int even = 0,
            odd = 0;
        for (int i = 0; i + 1 < bytes.Length && i < 4096; i += 2)
        {
            even += bytes[i] == 0 ? 1 : 0;
            odd += bytes[i + 1] == 0 ? 1 : 0;
        }
        if (Math.Max(even, odd) > Math.Min(bytes.Length, 4096) / 16 && Math.Max(even, odd) > 4 * Math.Min(even, odd))
            return odd > even ? Encoding.Unicode : Encoding.BigEndianUnicode;
        if (Utf8.IsValid(bytes))
            return Encoding.UTF8;

        // Legacy text hardly ever forms valid sequences, so a few stray bytes among many of them are damage to UTF-8.
        string text = Encoding.UTF8.GetString(bytes);
        return text.Count(c => c is > '\u007F' and not '\uFFFD') >= 4 * text.Count(c => c == '\uFFFD') ? Encoding.UTF8 : null;
    }

    // An accent or a dash before an ASCII letter is also a valid kanji, but Western text has such pairs one at a
    // time, whereas Japanese has them in runs or starts them with bytes that Windows-1252 hardly uses.
    private static bool LooksJapanese(ReadOnlySpan<byte> bytes)
    {
        int japanese = 0,
            western = 0,
            lastPairEnd = -1;
        for (int i = 0; i < bytes.Length; i++)
        {
            byte lead = bytes[i];
            if (lead < 0x80)
                continue;
            if (lead is >= 0xA1 and <= 0xDF)
            {
                western++;
                continue;
            }
            if (lead is 0x80 or 0xA0 or > 0xFC || i + 1 == bytes.Length || bytes[i + 1] is < 0x40 or 0x7F or > 0xFC)
                return false;
            bool telling =
                lead is <= 0x83 or (>= 0x87 and <= 0x90) or 0x9D || (lead < 0xA0 && (bytes[i + 1] >= 0x80 || lastPairEnd == i));
            japanese += telling ? 2 : 0;
            western += telling ? 0 : 1;
            lastPairEnd = ++i + 1;
        }
        return japanese > western;
    }

    private static Encoding CodePage(int number) => CodePagesEncodingProvider.Instance.GetEncoding(number)!;

    private static string? SimilarFile(string path)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
        return Directory.Exists(folder)
            ? Spelling.Suggest(
                Path.GetFileName(path),
                Directory.EnumerateFiles(folder, "*", new EnumerationOptions()).Take(2000).Select(file => Path.GetFileName(file))
            )
            : null;
    }

    private static ModelException Fault(string path, string message, string? suggestion = null) =>
        new(new Diagnostic(message, suggestion) { Source = path });
}
