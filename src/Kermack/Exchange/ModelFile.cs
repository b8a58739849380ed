using Kermack.Exchange.Sbml;
using Kermack.Exchange.Xpp;
using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange;

/// <summary>Gives the text of a model in our language, whichever format its file has.</summary>
internal static class ModelFile
{
    public static SourceText Read(string path) => Translated(TextFile.Read(path, Limits.ModelMegabytes));

    /// <exception cref="ModelException">It is SBML or XPPAUT, and is faulty or not supported.</exception>
    public static SourceText Translated(SourceText source)
    {
        string extension = Path.GetExtension(source.Name).ToUpperInvariant();
        return source.Text.AsSpan().TrimStart() is ['<', ..] || extension is ".XML" or ".SBML"
                ? DeepStack.Run(() => SbmlImport.Of(source))
            : extension == ".ODE" ? DeepStack.Run(() => XppImport.Of(source))
            : source;
    }
}
