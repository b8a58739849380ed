using System.Text;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>Writes expressions and numbers so that they read back with the same meaning.</summary>
internal static class ModelPrinter
{
    private const int Width = 100;

    /// <exception cref="ModelException">The expression holds a table, which has no name.</exception>
    public static string Print(Expr expr, Predicate<Variable> isDeclared) =>
        Printer.PrintWhole(new Rewriter(Readable).Apply(expr), isDeclared);

    /// <summary>A list, nested to the shape, over as many lines as it needs.</summary>
    public static string List(IReadOnlyList<string> items, IndexRange[] shape)
    {
        var text = new StringBuilder();
        int next = 0,
            lineStart = -30;
        void Write(int axis)
        {
            text.Append(axis < shape.Length ? "[" : items[next++]);
            for (int k = 0; axis < shape.Length && k < shape[axis].Count; k++)
            {
                if (k > 0 && text.Append(',').Length - lineStart > Width - 20)
                    lineStart = text.Append("\n ").Length;
                text.Append(k > 0 ? " " : "");
                Write(axis + 1);
            }
            text.Append(axis < shape.Length ? "]" : "");
        }
        Write(0);
        return text.ToString();
    }

    public static string Number(double value) => Phrases.Exact(value).Replace("Infinity", "inf");

    // A list runs over the left side's index, and a name means its nearest binding; neither need hold once a 'let' is opened.
    private static Expr Readable(Expr node, Rewriter rewriter)
    {
        if (node.Op == Op.Alias)
            return node.With([Expr.Zero, .. node.Args[1..].Select(rewriter.Apply)]);
        if (node.Op == Op.Parameter && node.Symbol.Name.StartsWith("file(", StringComparison.Ordinal))
            throw new ModelException(
                $"{node.Symbol.Name} stands inside an expression that has to be rewritten",
                "Give the table a name with 'param'."
            );
        if (node is { Op: Op.Call, Function.Series: not null, Args: [{ Op: not Op.Time }] })
            throw new ModelException(
                $"{node.Function.Name} is read with a delay inside an expression that has to be rewritten",
                "Give the delayed series a name of its own with 'let'."
            );
        node = rewriter.Descend(node);
        if (node.Op == Op.Pick)
            return Enumerable
                .Range(1, node.Args.Length - 2)
                .Reverse()
                .Aggregate(node.Args[^1], (rest, k) =>
                    Expr.If(Expr.Binary(Op.Equal, node.Args[0], Expr.Number(k - 1)), node.Args[k], rest)
                );
        if (!node.IsBinder)
            return node;

        Variable bound = node.Variable;
        List<Expr> inside = node.Body.Nodes();
        while (
            inside.Exists(part => part.IsRead && part.Symbol.Name == bound.Name)
            || Array.Exists(node.Body.Free, free => free != node.Variable && free.Name == bound.Name)
        )
            bound = bound.Twin;
        return bound == node.Variable
            ? node
            : Expr.Bind(node.Op, bound, node.Low, node.High, rewriter.Apply(node.Body.Substitute(node.Variable, Expr.Of(bound))));
    }
}
