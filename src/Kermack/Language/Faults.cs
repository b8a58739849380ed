using Kermack.Models;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Collects faults, so that several are reported at once and none is reported for the consequences of another.</summary>
internal sealed class Faults
{
    private readonly List<Diagnostic> found = [];

    /// <summary>Stands in for an expression whose fault has been recorded.</summary>
    public static Expr Invalid { get; } = Expr.Read(Op.Input, new Symbol("?", []), Array.Empty<Expr>());

    public List<Diagnostic> Warnings { get; } = [];

    public bool Any => found.Count > 0;

    /// <summary>Abandons a statement because of a fault that has been recorded.</summary>
    public static ModelException AlreadyReported() => new();

    public void Add(Diagnostic fault)
    {
        if (
            !found.Exists(other =>
                other.Source == fault.Source
                && other.Line == fault.Line
                && other.Column == fault.Column
                && (other.Line > 0 || other.Message == fault.Message)
            )
        )
            found.Add(fault);
    }

    public Expr Add(Place place, string message, string? suggestion = null)
    {
        if (found.Count <= Limits.ReportedErrors)
            Add(place.Diagnose(message, suggestion));
        return Invalid;
    }

    /// <summary>The result, or null after recording why there is none.</summary>
    public T? Try<T>(Func<T> step)
        where T : class
    {
        try
        {
            return found.Count > Limits.ReportedErrors ? null : step();
        }
        catch (ModelException error)
        {
            foreach (Diagnostic fault in error.Diagnostics)
                Add(fault);
            return null;
        }
    }

    public void ThrowIfAny()
    {
        if (!Any)
            return;
        List<Diagnostic> shown =
        [
            .. found
                .OrderBy(fault => fault.Source, StringComparer.Ordinal)
                .ThenBy(fault => fault.Line)
                .ThenBy(fault => fault.Column)
                .Take(Limits.ReportedErrors),
        ];
        if (found.Count > shown.Count)
            shown.Add(new Diagnostic($"stopped after {Limits.ReportedErrors} errors"));
        found.Clear();
        throw new ModelException(shown);
    }
}
