using System.Reflection;
using Kermack.Text;
using static Kermack.Reports.Pages.Blocks;
using static Kermack.Reports.Pages.Html;

namespace Kermack.Reports.Pages;

/// <summary>What all pages share. A page is self-contained: it has no script, and nothing that is fetched.</summary>
internal static class Sheet
{
    private const int LongestText = 200_000;

    private static string Version =>
        typeof(Model).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0];

    public static string Render(Model model, IEnumerable<string> findings, IEnumerable<string> cautions, params Html[] sections)
    {
        string title = model.Title ?? Path.GetFileNameWithoutExtension(model.Text.Name);
        Html head = Of(
            $"<h1>{title}</h1>\n<div class=\"findings\">\n{List(findings.Select(sentence => (Html)sentence))}{List(cautions.Concat(model.Warnings.Select(warning => warning.Message)).Take(20).Select(caution => Of($"<strong>Caution:</strong> {caution}")))}</div>\n"
        );
        return Of(
                $"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\"/>\n<title>{title}</title>\n<style>\n{Style()}</style>\n</head>\n<body>\n<main>\n{head}{Join(sections)}</main>\n</body>\n</html>\n"
            )
            .ToString();
    }

    /// <summary>The section with the model's text and the command line.</summary>
    public static Html Recipe(Model model, IEnumerable<string> command)
    {
        string text = model.Text.Text.TrimEnd();
        return Section(
            "To reproduce this",
            Of(
                $"<pre>{(text.Length > LongestText ? $"{text[..LongestText]}\n… and {Phrases.Grouped(text.Length - LongestText)} more characters" : text)}</pre>\n"
            ),
            Paragraph(
                $"Made by Kermack {Version} from the model above{(model.TablePaths.Any() ? $" and its tables, {Phrases.List(model.TablePaths.Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal), 12)}," : "")} with:"
            ),
            Of($"<pre>{Shell.Line(command)}</pre>\n")
        );
    }

    private static Html Style()
    {
        using var reader = new StreamReader(typeof(Sheet).Assembly.GetManifestResourceStream("report.css")!);
        return Trusted(reader.ReadToEnd());
    }
}
