using Kermack.Language;
using Kermack.Models;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Studies;

/// <summary>The models that one text gives for any values of some of its parameters.</summary>
internal sealed record Family(ModelSyntax Syntax, Overrides Overrides, Func<string, Table> Tables, CheckedModel Given)
{
    /// <summary>Parameters, or their elements.</summary>
    public string[] Names { get; private init; } = [];

    /// <exception cref="ModelException">A name is given twice, or is no name.</exception>
    public Family Over(params string[] names)
    {
        HashSet<string> seen = [];
        foreach (string name in names)
        {
            if (ModelParser.ParseAssignments(new SourceText("--vary", $"{name} = 0")) is not [var only])
                throw new ModelException($"'{name}' is not the name of one parameter");
            if (!seen.Add(only.Name + only.Target.Place.Text[only.Target.Name.Place.Length..].Replace(" ", "")))
                throw new ModelException($"'{name}' is varied twice");
        }
        if (seen.FirstOrDefault(name => name.Contains('[') && seen.Contains(name.Split('[')[0])) is { } element)
            throw new ModelException($"'{element}' is varied twice: by itself, and with its whole array");
        return this with { Names = names };
    }

    /// <exception cref="ModelException">The values do not suit the model.</exception>
    public ModelBinder At(params double[] point) => Bind(Settings(point));

    /// <summary>The first of the points that gives a model. If none does, the first one's faults are bad input.</summary>
    public double[] FirstSound(IEnumerable<double[]> points)
    {
        ModelException? first = null;
        foreach (double[] point in points)
        {
            try
            {
                At(point);
                return point;
            }
            catch (ModelException error)
            {
                first ??= error;
            }
        }
        throw first!;
    }

    public (ModelBinder Binder, OpenModel Model) Open(double[] point)
    {
        SourceText[] settings = Settings(point);
        ModelBinder binder = Bind(settings);
        return (binder, new OpenModel(binder.Model, Names.Length, origin => Array.IndexOf(settings, origin.Place.Source)));
    }

    public Overrides OverridesAt(double[] point) => With(Settings(point));

    private SourceText[] Settings(double[] point) =>
        [.. Names.Select((name, k) => new SourceText("--vary", $"{name} = {Phrases.Exact(point[k])}"))];

    private ModelBinder Bind(SourceText[] settings) => new(Syntax, With(settings), Tables);

    private Overrides With(SourceText[] settings) =>
        Overrides with
        {
            Parameters = [.. Overrides.Parameters, .. settings.SelectMany(ModelParser.ParseAssignments)],
        };
}
