using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Language;

/// <summary>The functions that are defined in the language itself, so that derivatives, bounds and switches follow from the primitives.</summary>
internal static class BuiltIns
{
    private static readonly string[] Definitions =
    [
        "ceil(x) = -floor(-x)",
        "round(x) = floor(x + 1/2)",
        "sign(x) = (x > 0) - (x < 0)",
        "heaviside(x) = x >= 0",
        "mod(x, y) = x - y*floor(x/y)",
        "pow(x, y) = x^y",
        "ln(x) = log(x)",
        "log10(x) = log(x)/log(10)",
        "log2(x) = log(x)/log(2)",
        "asinh(x) = if(x < 0, -1, 1)*log(abs(x) + sqrt(x^2 + 1))",
        "acosh(x) = log(x + sqrt(x^2 - 1))",
        "atanh(x) = log((1 + x)/(1 - x))/2",
        "atan2(y, x) = if(x > 0, atan(y/x), if(x < 0, atan(y/x) + if(y < 0, -pi, pi), sign(y)*pi/2))",
        "factorial(n) = if(n == floor(n), round(exp(lgamma(n + 1))), exp(lgamma(n + 1)))",
        "gamma_pdf(s, shape, rate) = if(s > 0, exp(shape*log(rate) - lgamma(shape) + (shape - 1)*log(s) - rate*s), if(s < 0, 0, rate*0^(shape - 1)))",
        "lognormal_pdf(s, mu, sigma) = if(s > 0, exp(-((log(s) - mu)/sigma)^2/2 - log(sigma*sqrt(2*pi)))/s, 0)",
        "weibull_pdf(s, shape, scale) = if(s > 0, exp(log(shape) - log(scale) + (shape - 1)*log(s/scale) - (s/scale)^shape), if(s < 0, 0, 0^(shape - 1)/scale))",
    ];

    public static IEnumerable<string> Names =>
        [
            "pi",
            "inf",
            "if",
            "min",
            "max",
            "sum",
            "integral",
            "new",
            "file",
            "series",
            "band",
            .. Function.Named.Select(function => function.Name),
            .. Definitions.Select(text => text[..text.IndexOf('(')]),
        ];

    public static Assignment? Find(string name) =>
        Array.Find(Definitions, text => text.StartsWith(name + "(", StringComparison.Ordinal)) is { } definition
            ? ModelParser.ParseAssignments(new SourceText("built-in", definition))[0]
            : null;
}
