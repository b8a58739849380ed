using MathNet.Numerics;
using static Kermack.Symbolic.Expr;

namespace Kermack.Symbolic;

/// <summary>A primitive function of one argument. The language defines its other functions in terms of these.</summary>
internal sealed class Function
{
    private readonly Func<Expr, Expr> slope;

    private Function(string name, Func<double, double> apply, Func<Expr, Expr> slope) =>
        (Name, Apply, this.slope) = (name, apply, slope);

    public static Function Exp { get; } = new("exp", Math.Exp, x => Exp!.Of(x));

    public static Function ExpM1 { get; } = new("expm1", NearOne.ExpM1, Exp.Of);

    public static Function ExpRel { get; } = new("exprel", NearOne.ExpRel, x => SlopeOfExpRel!.Of(x));

    public static Function Log { get; } = new("log", Math.Log, x => One / x);

    public static Function Sqrt { get; } = new("sqrt", Math.Sqrt, x => One / (Number(2) * Sqrt!.Of(x)));

    public static Function Sin { get; } = new("sin", Math.Sin, x => Cos!.Of(x));

    public static Function Cos { get; } = new("cos", Math.Cos, x => -Sin.Of(x));

    public static Function Tan { get; } = new("tan", Math.Tan, x => One + Square(Tan!.Of(x)));

    public static Function Asin { get; } = new("asin", Math.Asin, x => One / Sqrt.Of(One - Square(x)));

    public static Function Acos { get; } = new("acos", Math.Acos, x => -(One / Sqrt.Of(One - Square(x))));

    public static Function Atan { get; } = new("atan", Math.Atan, x => One / (One + Square(x)));

    public static Function Sinh { get; } = new("sinh", Math.Sinh, x => Cosh!.Of(x));

    public static Function Cosh { get; } = new("cosh", Math.Cosh, x => Sinh.Of(x));

    public static Function Tanh { get; } = new("tanh", Math.Tanh, x => One / Square(Cosh.Of(x)));

    public static Function Abs { get; } = new("abs", Math.Abs, x => If(Binary(Op.Less, x, Zero), Number(-1), One));

    public static Function Floor { get; } = new("floor", Math.Floor, _ => Zero);

    public static Function Erf { get; } = new("erf", ErrorFunction, x => Number(2 / Math.Sqrt(Math.PI)) * Exp.Of(-Square(x)));

    public static Function LogGamma { get; } = new("lgamma", LogOfGamma, x => Digamma!.Of(x));

    public static IReadOnlyList<Function> Named { get; } =
    [Exp, ExpRel, Log, Sqrt, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Abs, Floor, Erf, LogGamma];

    private static Function Digamma { get; } = new("digamma", SlopeOfLogGamma, _ => Number(double.NaN));

    private static Function SlopeOfExpRel { get; } =
        new("slope_of_exprel", NearOne.SlopeOfExpRel, x =>
            If(Binary(Op.Equal, x, Zero), One / Number(3), (Exp.Of(x) - Number(2) * SlopeOfExpRel!.Of(x)) / x)
        );

    public string Name { get; }

    /// <summary>The table, if it is a series.</summary>
    public Knots? Series { get; private init; }

    /// <summary>Where a series was written.</summary>
    public Text.Place? Place { get; private init; }

    /// <summary>For a series or its slope, a rising function whose whole part changes at each row.</summary>
    public Function? Rows { get; private init; }

    /// <summary>The table, if it is the <see cref="Rows"/> of a series.</summary>
    public Knots? Counted { get; private init; }

    /// <summary>A static method, which compiled code calls directly, unless it belongs to a series.</summary>
    public Func<double, double> Apply { get; }

    /// <summary>Whether the slope is infinite at the edge of the domain.</summary>
    public bool IsSteep => this == Log || this == Sqrt || this == Asin || this == Acos;

    /// <summary>Its place ends with the last argument.</summary>
    public static Function OfSeries(Knots knots, Text.Place place)
    {
        Function rows = new("row", knots.RowsUpTo, _ => Zero) { Counted = knots },
            slope = new("slope_of_series", knots.SlopeAt, _ => Zero) { Rows = rows };
        return new(place.Text + ")", knots.At, slope.Of)
        {
            Series = knots,
            Place = place,
            Rows = rows,
        };
    }

    public Expr Of(Expr argument) => Call(this, argument);

    public Expr SlopeAt(Expr argument) => slope(argument);

    private static Expr Square(Expr x) => Power(x, Number(2));

    // Wrapped, so that only models that use them load the library.
    private static double ErrorFunction(double x) => SpecialFunctions.Erf(x);

    private static double LogOfGamma(double x) => x > 0 ? SpecialFunctions.GammaLn(x) : double.NaN;

    private static double SlopeOfLogGamma(double x) => x > 0 ? SpecialFunctions.DiGamma(x) : double.NaN;
}
