using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>Finds the formula for each element of the state vector. Where formulas overlap, the later one holds.</summary>
internal sealed class ElementFormulas
{
    private readonly Formula?[] byState;

    public ElementFormulas(Formula[] formulas, int stateCount)
    {
        All = formulas;
        byState = new Formula?[formulas.Length == 0 ? 0 : stateCount];
        var interpreter = new Interpreter();
        foreach (Formula formula in formulas)
            interpreter.ForEach(formula.Indices, () => byState[formula.Target.Offset + formula.ElementAt(interpreter)] = formula);
    }

    public Formula[] All { get; }

    public Formula? this[int state] => byState.Length == 0 ? null : byState[state];

    /// <summary>The formula for one state, with numbers in place of its indices.</summary>
    public Expr? ValueFor(int state) =>
        this[state] is { } formula
            ? formula.Value.Substitute(
                formula.Indices,
                Array.ConvertAll(formula.Target.SubscriptsOf(state - formula.Target.Offset), k => Expr.Number(k))
            )
            : null;

    public double Evaluate(int state, Interpreter interpreter)
    {
        Formula formula = this[state]!;
        interpreter.BindElement(formula.Indices, formula.Target, state - formula.Target.Offset);
        double value = interpreter.Evaluate(formula.Value);
        interpreter.Unbind(formula.Indices.Length);
        return value;
    }
}
