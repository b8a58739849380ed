using Kermack.Models;
using Kermack.Symbolic;

namespace Kermack.Tests.Symbolic;

public class AlgebraTests
{
    [Theory]
    [InlineData("(a^2 - b^2)/(a + b)", "a - b")]
    [InlineData("1/a + 1/b", "(a + b)/(a*b)")]
    [InlineData("(a*c + b*c + a + b)/(2*c + 2)", "(a + b)/2")]
    [InlineData("(a^2 + 2*a*b + b^2)*(1 - c)", "(a + b)^2*(1 - c)")]
    [InlineData("0.1*a + 0.2*a - 0.3*a", "0")]
    [InlineData("0.027*a/(b - a)", "-0.027*a/(a - b)")]
    public void RationalFunctionsComeOutReducedAndFactored(string written, string tidy)
    {
        var form = new RationalForm(new AlgebraBudget(100_000), part => part);
        Assert.Equal(tidy, form.ToExpr(form.From(Expression(written)), new Interpreter().Evaluate).ToString());
    }

    [Theory]
    [InlineData("a - (b - c)")]
    [InlineData("-a^2 + (-a)^2")]
    [InlineData("a/(b*c)*(a + b)")]
    [InlineData("(a^b)^c + a^b^c")]
    [InlineData("if(not (a < b or b == c), gamma_pdf(a, b, c), 1e-3)")]
    public void AnExpressionPrintsAsItWasWritten(string written) => Assert.Equal(written, Expression(written).ToString());

    [Fact]
    public void AlgebraStopsAtItsBudget() =>
        Assert.Throws<AlgebraTooHardException>(() =>
            new RationalForm(new AlgebraBudget(1000), part => part).From(Expression("(a + b + c)^30"))
        );

    private static Expr Expression(string text) =>
        Parse($"param a = 3, b = 2, c = 0.5; x' = {text}; init x = 0").Checked.Equations[0].Value;
}
