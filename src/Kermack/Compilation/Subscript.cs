using Kermack.Symbolic;

namespace Kermack.Compilation;

/// <summary>Subscripts of the form k + c, which compiled code computes in whole numbers and can often prove to be in range.</summary>
internal static class Subscript
{
    public static bool IsAffine(Expr subscript) => Split(subscript) is not null;

    public static (Variable? Index, int Shift)? Split(Expr subscript) =>
        subscript switch
        {
            { Op: Op.Number } when double.IsInteger(subscript.Value) && Math.Abs(subscript.Value) <= 1e9 => (
                null,
                (int)subscript.Value
            ),
            { Op: Op.Variable, Variable.IsIndex: true } => (subscript.Variable, 0),
            { Op: Op.Add, Args: [{ Op: Op.Variable, Variable.IsIndex: true } index, { Op: Op.Number } shift] }
                when Split(shift) is { } whole => (index.Variable, whole.Shift),
            _ => null,
        };

    public static bool IsWithin(Expr subscript, IndexRange range) =>
        Split(subscript) is var (index, shift)
        && range.Contains(
            index is null ? new IndexRange(shift, shift) : new IndexRange(index.Range.First + shift, index.Range.Last + shift)
        );
}
