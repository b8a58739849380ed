using Kermack.Numerics;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Models;

/// <summary>Hands out one variable for each name and range, so that expressions written alike are equal.</summary>
internal sealed class IndexPool
{
    private readonly Dictionary<string, Variable> indices = [];

    public Variable Get(string name, IndexRange? range)
    {
        string key = $"{name} {range}";
        if (!indices.TryGetValue(key, out Variable? index))
            indices[key] = index = new Variable(name, range);
        return index;
    }
}

/// <summary>Replaces <c>let</c> names by their bodies, moves delays onto the states, and gives each sum's index its range.</summary>
internal sealed class Inliner
{
    private readonly IReadOnlyDictionary<Symbol, Definition> definitions;
    private readonly IndexPool pool;
    private readonly bool keepSubscripts;
    private readonly Rewriter inlining,
        ranging;
    private Place? place;
    private long work,
        workAllowed;

    /// <summary>
    /// With <paramref name="keepSubscripts"/>, each use of an indexed <c>let</c> leaves a factor of 1 that is read with
    /// the same subscripts, so that they can be checked like any others.
    /// </summary>
    public Inliner(IReadOnlyDictionary<Symbol, Definition> definitions, IndexPool pool, bool keepSubscripts = false)
    {
        (this.definitions, this.pool, this.keepSubscripts) = (definitions, pool, keepSubscripts);
        (inlining, ranging) = (new Rewriter(Inline), new Rewriter(GiveRange));
    }

    public Expr Expand(Expr written, Place statement)
    {
        (place, workAllowed) = (statement, Math.Min(Limits.ExpandedNodes, work + Limits.ExpandedNodesPerStatement));
        Expr expanded = ranging.Apply(inlining.Apply(written));
        CheckWork(expanded);
        return expanded;
    }

    private Expr Inline(Expr node, Rewriter rewriter)
    {
        if (!node.Has(Traits.Definition))
            return node;
        Expr result = node.Op switch
        {
            Op.At => rewriter.Apply(node.Args[0]).AtTime(rewriter.Apply(node.Args[1]), node.Place),
            Op.Definition => Call(node, Array.ConvertAll(node.Args, rewriter.Apply), rewriter),
            _ => rewriter.Descend(node),
        };
        if (result.Depth > Limits.ExpandedDepth)
            throw place!.Error(
                $"with its 'let' names replaced, this is nested deeper than the limit of {Phrases.Grouped(Limits.ExpandedDepth)}"
            );
        if (node.Op is Op.At or Op.Definition && node.Args.Length > 0 && (work += result.Nodes().Count) > workAllowed)
            throw place!.Error(
                $"with its 'let' names replaced, this is past the limit of {Phrases.Grouped(Limits.ExpandedNodesPerStatement)} operations in a statement, or {Phrases.Grouped(Limits.ExpandedNodes)} in all"
            );
        return result;
    }

    private Expr Call(Expr call, Expr[] args, Rewriter rewriter)
    {
        Definition definition = definitions[call.Symbol];
        Expr body = rewriter.Apply(definition.Body).Substitute(definition.Variables, args);
        Symbol symbol = call.Symbol;
        if (definition.IsBuiltIn)
            return Expr.Alias(symbol, [body, .. args]);
        if (
            !keepSubscripts
            || symbol.Shape.Length == 0
            || symbol.Size > Limits.SimulatedStates
            || Array.TrueForAll(args[..symbol.Shape.Length], IsPlainIndex)
        )
            return body;
        var ones = new Symbol(symbol.Name, symbol.Shape) { Values = Vectors.Filled(symbol.Size, 1) };
        return Expr.Read(Op.Parameter, ones, args[..symbol.Shape.Length], call.Place) * body;

        bool IsPlainIndex(Expr subscript) =>
            subscript.Op == Op.Variable && subscript.Variable.Range == symbol.Shape[Array.IndexOf(args, subscript)];
    }

    private Expr GiveRange(Expr node, Rewriter rewriter)
    {
        if (!node.Has(Traits.Sum))
            return node;
        if (node.Op != Op.Sum)
            return rewriter.Descend(node);
        Place where = node.Place ?? place!;
        (Expr low, Expr high) = (rewriter.Apply(node.Low), rewriter.Apply(node.High));
        if (!low.IsConstant || !high.IsConstant || low.Free.Concat(high.Free).Any(free => !free.IsIndex))
            throw where.Error(
                "the ends of a sum must not change with time or the states",
                "Sum over a fixed range, and put the condition in if(...)."
            );
        CheckWork(low - high);
        var enclosure = new Enclosure(new Interpreter());
        (double first, double last) = (enclosure.Of(low).Low, enclosure.Of(high).High);
        if (!(last - first < Limits.TermsPerEvaluation && Math.Abs(first) < 1e9 && Math.Abs(last) < 1e9))
            throw where.Error($"this sum has more terms than the limit of {Phrases.Grouped(Limits.TermsPerEvaluation)}");

        Variable index = pool.Get(node.Variable.Name, new IndexRange(Interpreter.FirstWhole(first), Interpreter.LastWhole(last)));
        while (index != node.Variable && node.Body.Uses(index))
            index = index.Twin;
        Expr body = index == node.Variable ? node.Body : node.Body.Substitute(node.Variable, Expr.Of(index));
        return Expr.Bind(Op.Sum, index, low, high, rewriter.Apply(body), node.Place);
    }

    private void CheckWork(Expr expr)
    {
        if (!expr.Has(Traits.Sum | Traits.Integral))
            return;
        foreach (Expr node in Factoring.Create().Apply(expr).Nodes(node => node.Has(Traits.Sum | Traits.Integral)))
        {
            Variable[] loops = node.IsBinder ? [.. node.Free, node.Variable] : [];
            double terms = Symbol.SizeOf(loops.Where(loop => loop.IsIndex).Select(loop => loop.Range));
            if (terms > Limits.TermsPerEvaluation)
                throw (node.Place ?? place!).Error(
                    $"this needs {Phrases.Grouped(terms)} terms each time it is evaluated; the limit is {Phrases.Grouped(Limits.TermsPerEvaluation)}"
                );
            if (IntegralDepth(node, 0) > Limits.NestedIntegrals)
                throw (node.Place ?? place!).Error($"integrals are nested deeper than the limit of {Limits.NestedIntegrals}");
        }
    }

    private static int IntegralDepth(Expr node, int depth) =>
        node.Op != Op.Integral || depth > Limits.NestedIntegrals
            ? depth
            : node
                .Body.Nodes(part => part.Op != Op.Integral && part.Has(Traits.Integral))
                .Max(part => IntegralDepth(part, depth + 1));
}
