using Kermack.Studies.Fitting;

namespace Kermack;

/// <summary>A model fitted to a table.</summary>
public sealed class FitResult
{
    private readonly Lazy<Model> model;

    internal FitResult(Fit fit, Func<Model> model) => (Fit, this.model) = (fit, new(model));

    /// <summary>The model with the estimates in place.</summary>
    public Model Model => model.Value;

    /// <summary>By the names that were free, in their order.</summary>
    public IReadOnlyDictionary<string, FittedValue> Estimates => Fit.Estimates;

    /// <summary>Null if the model has none.</summary>
    public FittedValue? R0 => Fit.R0;

    /// <summary>Akaike's information criterion. It counts the parameters of the noise too.</summary>
    public double Aic => Fit.Aic;

    /// <summary>False if the search stopped short of a maximum. The estimates are then only the best that it saw.</summary>
    public bool HasConverged => Fit.HasConverged;

    /// <summary>What the data leave open, and reasons to doubt the fit or its intervals.</summary>
    public IReadOnlyList<string> Warnings => Fit.Warnings;

    internal Fit Fit { get; }
}
