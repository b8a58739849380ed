using System.Xml.Linq;

namespace Kermack.Exchange.Sbml;

/// <summary>Who made a model, where it is published, and what its notes say.</summary>
internal static class SbmlCredit
{
    private static readonly string[] Blocks = ["p", "div", "br", "li", "tr", "h1", "h2", "h3", "h4", "pre", "title"];

    public static IEnumerable<string> Paragraphs(SbmlFile file)
    {
        List<XElement> described =
        [
            .. new[] { file.Root, file.Model }
                .SelectMany(owner => file.Child(owner, "annotation")?.Elements() ?? [])
                .Where(own => own.Name.LocalName == "RDF")
                .Descendants(),
        ];
        static string Texts(XElement element, params string[] names) =>
            string.Join(
                    ' ',
                    names
                        .SelectMany(name => element.Descendants().Where(own => own.Name.LocalName == name))
                        .Select(own => own.Value.Trim())
                )
                .Trim();
        static string Person(XElement entry) =>
            (
                Texts(entry, "Given", "given-name", "Family", "family-name", "fn"),
                Texts(entry, "Orgname", "organization-name")
            ) switch
            {
                ("", "") => entry.Value.Trim(),
                ([_, ..] name, [_, ..] place) => $"{name} ({place})",
                var (name, place) => name + place,
            };
        IEnumerable<string> Links(string relation) =>
            described
                .Where(own => own.Name.LocalName == relation)
                .DescendantsAndSelf()
                .Attributes()
                .Where(own => own.Name.LocalName == "resource")
                .Select(own => own.Value);
        IEnumerable<string> creators = described
            .Where(own => own.Name.LocalName == "creator")
            .SelectMany(creator => creator.Descendants().Where(own => own.Name.LocalName == "li").DefaultIfEmpty(creator))
            .Select(Person);
        return new (string Lead, IEnumerable<string> Items)[]
        {
            ("Encoded by", creators),
            ("Described in", Links("isDescribedBy")),
            ("Published as", Links("is")),
        }
            .Where(credit => credit.Items.Any(item => item.Length > 0))
            .Select(credit => $"{credit.Lead}: {string.Join("; ", credit.Items.Distinct())}")
            .Concat(
                new[] { file.Root, file.Model }
                    .Select(owner => file.Child(owner, "notes"))
                    .OfType<XElement>()
                    .SelectMany(notes => string.Concat(Prose(notes)).Split('\0'))
            );
    }

    // A null character ends a paragraph.
    private static IEnumerable<string> Prose(XElement notes) =>
        notes
            .DescendantNodes()
            .Select(node =>
                node is XText text ? (text.Parent!.Name.LocalName is "style" or "script" ? "" : text.Value)
                : node is XElement element && Blocks.Contains(element.Name.LocalName) ? "\0"
                : " "
            );
}
