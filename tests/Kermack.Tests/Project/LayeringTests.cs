using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Kermack.Tests.Project;

public class LayeringTests
{
    private const string Facade = "";

    // A folder may also use whatever those that it names may use.
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Results"] = [],
        ["Numerics"] = ["Results"],
        ["Text"] = ["Results"],
        ["Symbolic"] = ["Text"],
        ["Tables"] = ["Text"],
        ["Models"] = ["Symbolic", "Numerics"],
        ["Language"] = ["Models", "Tables"],
        ["Exchange"] = ["Language"],
        ["Compilation"] = ["Models"],
        ["Simulation"] = ["Compilation"],
        ["Analysis"] = ["Simulation"],
        ["Checking"] = ["Models"],
        ["Proofs"] = ["Analysis", "Checking"],
        ["Discretization"] = ["Language", "Simulation"],
        ["Comparing"] = ["Analysis"],
        ["Studies"] = ["Proofs", "Language"],
        [Facade] = ["Studies", "Discretization", "Comparing", "Exchange"],
    };

    [Fact]
    public void NoFolderCanReachItself() => Assert.All(MayUse.Keys, folder => Assert.DoesNotContain(folder, Reachable(folder)));

    [Fact]
    public void EveryTypeIsUsedOnlyFromFoldersAboveIt()
    {
        string library = Path.Combine(Root, "src", "Kermack");
        string FolderOf(SyntaxTree tree) =>
            Path.GetDirectoryName(Path.GetRelativePath(library, tree.FilePath))!.Split(Path.DirectorySeparatorChar)[0];
        SyntaxTree[] trees =
        [
            .. Directory
                .GetFiles(library, "*.cs", SearchOption.AllDirectories)
                .Select(file => CSharpSyntaxTree.ParseText(File.ReadAllText(file), path: file))
                .Where(tree => FolderOf(tree) is not ("obj" or "bin")),
        ];
        CSharpCompilation compilation = Roslyn.Compile(trees, OutputKind.DynamicallyLinkedLibrary, reference =>
            !Path.GetFileName(reference).StartsWith("kermack", StringComparison.OrdinalIgnoreCase)
        );

        // Binding is slow, so only those names are bound that could lead to a wrong folder, and one that must be found.
        ILookup<string, string> homes = trees
            .SelectMany(tree =>
                tree.GetRoot()
                    .DescendantNodes()
                    .Select(DeclaredName)
                    .OfType<string>()
                    .Select(name => (name, Folder: FolderOf(tree)))
            )
            .Distinct()
            .ToLookup(own => own.name, own => own.Folder);
        HashSet<(string From, string To)> uses = [];
        foreach (SyntaxTree tree in trees)
        {
            SemanticModel meaning = compilation.GetSemanticModel(tree);
            HashSet<string> allowed = [FolderOf(tree), .. Reachable(FolderOf(tree))];
            foreach (
                SimpleNameSyntax name in tree.GetRoot(TestContext.Current.CancellationToken)
                    .DescendantNodes()
                    .OfType<SimpleNameSyntax>()
                    .Where(name => name.Identifier.Text == "Echelon" || !allowed.IsSupersetOf(homes[name.Identifier.Text]))
            )
            {
                if (
                    meaning.GetSymbolInfo(name, TestContext.Current.CancellationToken).Symbol is
                    { Kind: not SymbolKind.Namespace, Locations: [{ SourceTree: { } home }, ..] }
                )
                    uses.Add((FolderOf(tree), FolderOf(home)));
            }
        }
        Assert.Contains(("Analysis", "Numerics"), uses);
        Assert.DoesNotContain(uses, use => use.From != use.To && !Reachable(use.From).Contains(use.To));
    }

    // A member is reached through its type, unless it is an extension.
    private static string? DeclaredName(SyntaxNode node) =>
        node switch
        {
            BaseTypeDeclarationSyntax type => type.Identifier.Text,
            DelegateDeclarationSyntax type => type.Identifier.Text,
            MethodDeclarationSyntax { ParameterList.Parameters: [var first, ..] } method
                when first.Modifiers.Any(SyntaxKind.ThisKeyword) => method.Identifier.Text,
            _ => null,
        };

    private static HashSet<string> Reachable(string folder)
    {
        HashSet<string> reached = [.. MayUse[folder]];
        for (int count = 0; count < reached.Count;)
        {
            count = reached.Count;
            reached.UnionWith([.. reached.SelectMany(other => MayUse[other])]);
        }
        return reached;
    }
}
