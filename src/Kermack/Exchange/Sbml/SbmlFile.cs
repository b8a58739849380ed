using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using Kermack.Models;
using Kermack.Text;

namespace Kermack.Exchange.Sbml;

/// <summary>An SBML document of level 2 or 3 that needs no package, with the places of its elements.</summary>
internal sealed partial class SbmlFile
{
    public static readonly XNamespace MathMl = "http://www.w3.org/1998/Math/MathML",
        Own = "urn:kermack:sbml:1";
    public const string Symbols = "http://www.sbml.org/sbml/symbols/";
    private readonly SourceText source;
    private readonly List<int> lineStarts = [0];

    public SbmlFile(SourceText source)
    {
        this.source = source;
        for (int at = 0; (at = source.Text.IndexOf('\n', at) + 1) > 0;)
            lineStarts.Add(at);
        Root = Load();
        if (Root.Name.LocalName != "sbml")
            throw PlaceOf(Root).Error($"this is XML, but no SBML: it starts with <{Root.Name.LocalName}>");
        if (Text(Root, "level") is not ("2" or "3"))
            throw PlaceOf(Root)
                .Error(
                    $"SBML level {Text(Root, "level") ?? "without a number"} is not supported",
                    "Convert the file to level 2 or 3."
                );
        foreach (
            XAttribute required in Root.Attributes()
                .Where(own =>
                    own.Name.LocalName == "required" && own.Name.Namespace != XNamespace.None && own.Value.Trim() is "true" or "1"
                )
        )
            throw PlaceOf(required)
                .Error(
                    $"the SBML package '{required.Name.NamespaceName.Split('/').SkipLast(1).LastOrDefault() ?? required.Name.NamespaceName}' is required by this file, and is not supported"
                );
        Model = Children(Root, "model") is [var only] ? only : throw PlaceOf(Root).Error("the file must hold one <model>");
    }

    public XElement Root { get; }

    public XElement Model { get; }

    public static string? Text(XElement element, string attribute) => element.Attribute(attribute)?.Value.Trim();

    public static double? Parse(string text) =>
        text.Trim() is var word && word.TrimStart('+', '-').ToUpperInvariant() is "INF"
            ? (word[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity)
        : double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value
        : null;

    public static bool IsId(string text) => Id().IsMatch(text);

    /// <summary>The children that belong to SBML's core, without notes and annotations.</summary>
    /// <exception cref="ModelException">One is not among those known.</exception>
    public List<XElement> Children(XElement parent, params string[] known)
    {
        List<XElement> children =
        [
            .. parent
                .Elements()
                .Where(child =>
                    child.Name.Namespace == Root.Name.Namespace && child.Name.LocalName is not ("notes" or "annotation")
                ),
        ];
        return children.Find(child => !known.Contains(child.Name.LocalName)) is { Name.LocalName: var name } odd
            ? throw PlaceOf(odd).Error($"<{name}> is not supported within <{parent.Name.LocalName}>", Spelling.Suggest(name, known))
            : children;
    }

    public void RequireOnly(XElement parent, params string[] known) => Children(parent, known);

    public XElement? Child(XElement parent, string name) =>
        parent.Elements(Root.Name.Namespace + name).Take(2).ToList() is [_, var second]
            ? throw PlaceOf(second).Error($"there is more than one <{name}> here")
            : parent.Element(Root.Name.Namespace + name);

    public IEnumerable<XElement> Items(XElement parent, string list, params string[] known) =>
        parent.Elements(Root.Name.Namespace + list).SelectMany(own => Children(own, known));

    public string Required(XElement element, string attribute) =>
        Text(element, attribute) is not { } id
            ? throw PlaceOf(element).Error($"<{element.Name.LocalName}> needs the attribute '{attribute}'")
        : IsId(id) ? id
        : throw PlaceOf(element.Attribute(attribute)!)
            .Error($"'{id}' is no valid id", "An id has only letters, digits and '_', and starts with no digit.");

    public double? Number(XElement element, string attribute) =>
        element.Attribute(attribute) is not { } given
            ? null
            : Parse(given.Value) ?? throw PlaceOf(given).Error($"'{attribute}' is '{given.Value}', which is not a number");

    public bool Flag(XElement element, string attribute, bool otherwise) =>
        Text(element, attribute) switch
        {
            null => otherwise,
            "true" or "1" => true,
            "false" or "0" => false,
            var other => throw PlaceOf(element.Attribute(attribute)!)
                .Error($"'{attribute}' is '{other}', but must be true or false"),
        };

    public Place PlaceOf(XObject node) =>
        At(
            ((IXmlLineInfo)node).LineNumber,
            ((IXmlLineInfo)node).LinePosition,
            ((node as XElement)?.Name ?? (node as XAttribute)?.Name)?.LocalName.Length ?? 1
        );

    [GeneratedRegex(@"^[A-Za-z_][A-Za-z0-9_]*\z")]
    private static partial Regex Id();

    private Place At(int line, int column, int length)
    {
        int start = Math.Min(lineStarts[Math.Clamp(line, 1, lineStarts.Count) - 1] + Math.Max(column, 1) - 1, source.Text.Length);
        return new Place(source, start, Math.Min(length, source.Text.Length - start));
    }

    // A document type is skipped unread, so no entity is ever fetched or expanded.
    private XElement Load()
    {
        XmlReader Open() =>
            XmlReader.Create(
                new StringReader(source.Text),
                new XmlReaderSettings
                {
                    DtdProcessing = DtdProcessing.Ignore,
                    XmlResolver = null,
                    IgnoreComments = true,
                    IgnoreProcessingInstructions = true,
                }
            );
        try
        {
            using XmlReader scan = Open(),
                reader = Open();
            while (scan.Read())
            {
                if (scan.Depth > Limits.XmlDepth)
                    throw At(((IXmlLineInfo)scan).LineNumber, ((IXmlLineInfo)scan).LinePosition, 1)
                        .Error($"elements are nested deeper than the limit of {Phrases.Grouped(Limits.XmlDepth)}");
            }
            return XElement.Load(reader, LoadOptions.SetLineInfo);
        }
        catch (XmlException error)
        {
            throw At(error.LineNumber, error.LinePosition, 1)
                .Error(
                    $"this is not well-formed XML: {error.Message.Split(" Line ")[0].TrimEnd('.')}",
                    source.Text.Contains("<!ENTITY", StringComparison.Ordinal)
                        ? "Entities that a document type declares are never read."
                        : null
                );
        }
    }
}
