namespace Kermack;

/// <summary>The input was sound but the computation failed, as when a solution blows up.</summary>
public sealed class ComputationException : Exception
{
    internal ComputationException(string message)
        : base(message) { }
}
