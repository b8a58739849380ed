namespace Kermack;

/// <summary>Bad input: a model, a table or an option is at fault.</summary>
public sealed class ModelException : Exception
{
    internal ModelException(params IReadOnlyList<Diagnostic> diagnostics)
        : base(string.Join("\n", diagnostics)) => Diagnostics = diagnostics;

    internal ModelException(string message, string? suggestion = null)
        : this(new Diagnostic(message, suggestion)) { }

    /// <summary>Every fault that was found, in the order of the text.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }
}
