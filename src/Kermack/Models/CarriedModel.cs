using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>A model that carries its open parameters as states that never change, so that code compiled once serves all their values.</summary>
internal sealed class CarriedModel
{
    private const int MostCarried = 200;
    private readonly Formula[] starts;
    private readonly List<(int Input, Formula Start)> inputs = [];

    private CarriedModel(OpenModel open, Formula[] columns)
    {
        CheckedModel given = open.Model;
        Dictionary<Symbol, Symbol> states = [];
        int count = given.StateCount;
        foreach (Symbol parameter in open.Parameters)
            states[parameter] = new Symbol(parameter.Name, parameter.Shape, (count += parameter.Size) - parameter.Size);
        var carrying = new Rewriter(
            (node, rewriter) =>
                node.Op == Op.Input
                    ? Expr.Read(Op.State, states[node.Symbol], Array.ConvertAll(node.Args, rewriter.Apply))
                    : rewriter.Descend(node)
        );
        Expr Carried(Expr expr) => carrying.Apply(open.Open(expr));

        List<Formula> equations = [.. given.Equations.Map(Carried)],
            values = [.. given.Starts.All.Map(Carried)];
        foreach ((Symbol parameter, Symbol state) in states)
        {
            Variable[] indices = Array.ConvertAll(state.Shape, range => new Variable("index", range));
            equations.Add(
                new Formula(
                    state,
                    indices,
                    given.Step is null ? Expr.Zero : Expr.Read(Op.State, state, indices),
                    parameter.Origins[0].Place
                )
            );
            for (int element = 0; element < state.Size; element++)
            {
                (int input, Expr value) = open.Element(parameter, element);
                var start = new Formula(
                    state,
                    Array.ConvertAll(state.SubscriptsOf(element), k => new Variable("index", new IndexRange(k, k))),
                    carrying.Apply(value),
                    parameter.Origins[element].Place
                );
                if (input >= 0)
                    inputs.Add((input, start));
                else
                    values.Add(start);
            }
        }
        (starts, Columns) = ([.. values], columns.Map(Carried));
        double[] constants = [.. states.Keys.SelectMany(parameter => parameter.Values)];
        Model = given with
        {
            States = [.. given.States, .. states.Values],
            Equations = [.. equations],
            Events = Array.ConvertAll(given.Events, own => own.Map(Carried)),
            Starts = new ElementFormulas([.. starts, .. inputs.Select(own => own.Start)], count),
            Histories = new ElementFormulas(given.Histories.All.Map(Carried), count),
            StartValues = [.. given.StartValues, .. constants],
            ConstantPast = [.. given.ConstantPast, .. constants],
        };
    }

    public CheckedModel Model { get; }

    public Formula[] Columns { get; }

    /// <summary>Null if an open parameter has a part in what is worked out before a run: a delay, a kernel, a switch or a subscript.</summary>
    public static CarriedModel? Of(OpenModel open, Formula[] columns)
    {
        CheckedModel model = open.Model;
        if (model.HasAges || open.Parameters.Sum(parameter => (double)parameter.Size) > MostCarried)
            return null;
        bool IsWorkedOut(Expr node) =>
            node.IsRead || node.Op == Op.Integral ? Array.Exists(node.Args, part => part.Has(Traits.Input))
            : Threshold.Of(node) is { } threshold
                ? threshold.Level.Has(Traits.Input) && (threshold.IsSwitch || threshold.Level.Has(Traits.Time))
            : node.Op switch
            {
                Op.Sum => node.Low.Has(Traits.Input) || node.High.Has(Traits.Input),
                Op.If or Op.Pick => node.Args[0].Has(Traits.Input),
                _ => false,
            };
        IEnumerable<Formula> all =
        [
            .. model.Equations,
            .. model.EventFormulas,
            .. columns,
            .. model.Starts.All,
            .. model.Histories.All,
        ];
        return all.Map(open.Open).NodesWith(Traits.Input).Exists(IsWorkedOut) ? null : new CarriedModel(open, columns);
    }

    /// <exception cref="ModelException">A start value or a parameter is not finite.</exception>
    public CheckedModel At(double[] point)
    {
        var formulas = new ElementFormulas(
            [.. starts, .. inputs.Select(own => own.Start with { Value = Expr.Number(point[own.Input]) })],
            Model.StateCount
        );
        var values = new StartValues(formulas, Model.Histories, Model.StateCount, Model.StartTime);
        return Model with { Starts = formulas, StartValues = values.AtStart, ConstantPast = values.ConstantPast };
    }
}
