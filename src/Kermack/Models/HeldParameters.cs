using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>A parameter that an event changes is held by a state of the same name, which starts at its value and has no rate.</summary>
internal static class HeldParameters
{
    public static (Formula Equation, Formula Start) FormulasOf(Symbol state, bool inMap)
    {
        Variable[] indices = Array.ConvertAll(state.Shape, range => new Variable("index", range));
        var start = new Formula(state, indices, Expr.Read(Op.Parameter, state.Holds!, indices), state.Holds!.Origins[0].Place);
        return (start with { Value = inMap ? start.Read(Op.State) : Expr.Zero }, start);
    }

    /// <summary>Replaces the chosen ones by their values at the start.</summary>
    public static Rewriter AtStart(Predicate<Symbol> isChosen) =>
        new(
            (node, rewriter) =>
                !node.Has(Traits.Solution) ? node
                : node.Op is Op.State or Op.Past && node.Symbol.Holds is { } parameter && isChosen(node.Symbol)
                    ? Expr.Read(Op.Parameter, parameter, Array.ConvertAll(node.Subscripts, rewriter.Apply), node.Place)
                : rewriter.Descend(node)
        );
}
