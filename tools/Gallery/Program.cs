namespace Kermack.Gallery;

/// <summary>Remakes docs/gallery.md, its figures, and the synthetic data of the tutorial.</summary>
internal static class Program
{
    private static int Main()
    {
        if (!Directory.Exists("examples") || !Directory.Exists("docs"))
        {
            Console.Error.WriteLine("Run this from the top folder of the repository.");
            return 2;
        }
        var cases = new Cases("examples");
        Directory.CreateDirectory("docs/gallery");
        foreach ((string name, byte[] drawing) in Figures.Of(cases))
            File.WriteAllBytes($"docs/gallery/{name}.svg", drawing);
        File.WriteAllText("docs/gallery.md", Page.Of(cases));
        File.WriteAllText("examples/data/synthetic-outbreak.csv", Outbreak.Table(cases));
        return 0;
    }
}
