using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Sbml;

/// <summary>Turns algebraic rules into assignment rules, where each in turn is linear in the one quantity that is still open.</summary>
internal static class AlgebraicRules
{
    public static void Solve(SbmlModel model)
    {
        var inlining = new Rewriter(
            (node, rewriter) => model.Functions.Expanded(node) is { } body ? rewriter.Apply(body) : rewriter.Descend(node)
        );
        List<Quantity> Open(Expr rule) =>
            [
                .. rule.Nodes()
                    .Select(model.ReadBy)
                    .OfType<Quantity>()
                    .Where(own => own is { IsConstant: false, IsSetByEvent: false, Rule: null, Rate: null, Flows: [] }),
            ];
        List<(Expr Value, Place Place)> left = model.AlgebraicRules.ConvertAll(rule => (inlining.Apply(rule.Value), rule.Place));
        bool TrySolve((Expr Value, Place Place) rule)
        {
            if (
                Open(rule.Value) is not [var unknown]
                || Linear(rule.Value, unknown.Read) is not ({ IsZero: false } slope, var rest)
            )
                return false;
            (unknown.Rule, unknown.Place) = (slope.Is(-1) ? rest : -rest / slope, rule.Place);
            return true;
        }
        while (left.Count > 0)
        {
            if (left.RemoveAll(TrySolve) == 0)
                throw left[0]
                    .Place.Error(
                        "this algebraic rule is not supported",
                        "Only one that is linear in the single quantity which it determines can be solved."
                    );
        }
    }

    // Null unless the value is slope*x + rest.
    private static (Expr Slope, Expr Other)? Linear(Expr value, Expr x)
    {
        Expr[] holding = Array.FindAll(value.Args, part => part.Nodes().Contains(x));
        if (holding.Length == 0)
            return value.Equals(x) ? (Expr.One, Expr.Zero) : (Expr.Zero, value);
        bool isLinear =
            value.Op is Op.Add or Op.Negate
            || (holding.Length == 1 && (value.Op == Op.Multiply || (value.Op == Op.Divide && holding[0] == value.Args[0])));
        (Expr Slope, Expr Other)?[] parts = isLinear ? Array.ConvertAll(value.Args, part => Linear(part, x)) : [null];
        return parts.Contains(null)
            ? null
            : (
                value.With([
                    .. value.Args.Select((part, k) => value.Op == Op.Add || holding.Contains(part) ? parts[k]!.Value.Slope : part),
                ]),
                value.With([.. parts.Select(part => part!.Value.Other)])
            );
    }
}
