namespace Kermack.Tests.Language;

public class DiagnosticTests
{
    [Theory]
    [InlineData("param beta = 1; S' = -betta*S; init S = 1", 2, 7, "Did you mean 'beta'?")]
    [InlineData("x' = 2 x; init x = 1", 1, 8, "needs a '*'")]
    [InlineData("x' = (1 - x; init x = 1", 1, 6, "never closed")]
    [InlineData("x' = 1 -; init x = 1", 1, 8, "ends in '-'")]
    [InlineData("parm a = 1", 1, 1, "Did you mean 'param'?")]
    [InlineData("a = 1", 1, 1, "param a = ...")]
    [InlineData("x' = 1", 1, 1, "no start value")]
    [InlineData("param a = 1; let a = 2", 2, 5, "already a parameter")]
    [InlineData("param t = 1", 1, 7, "'t' is time")]
    [InlineData("param a = b, b = a", 1, 18, "a -> b -> a")]
    [InlineData("param a = 2*t", 1, 11, "must be constant")]
    [InlineData("param a = 1/(2 - 2)", 1, 11, "divides by zero")]
    [InlineData("param a = 1e999", 1, 11, "limit")]
    [InlineData("param g = 1; x' = g(1 - x); init x = 1", 2, 6, "g*(...)")]
    [InlineData("x' = y; y' = 1; init x = y, y = x", 3, 6, "through itself")]
    [InlineData("x' = exp(1, 2); init x = 1", 1, 6, "needs 1 argument")]
    [InlineData("index i in 1..3; param v[i] = [1, 2]", 2, 14, "3 are needed")]
    [InlineData("index i in 1..2.5", 1, 15, "whole number")]
    [InlineData("index i, j in 1..2; x[i]' = x[j]; init x = 1", 2, 11, "sum(j, ...)")]
    [InlineData("index k in 1..3; x[k]' = x[k - 1]; init x = 1", 2, 9, "no x[0] (at k = 1)")]
    [InlineData("index k in 1..3; let w[k] = k; x[k]' = w[k + 1]; init x = 1", 3, 9, "no w[4]")]
    [InlineData("index k in 1..3; x[1]' = 0; x[k]' = 1; init x = 1", 3, 1, "for k in 2..n")]
    [InlineData("x[1]' = 0; x[3]' = 1; init x = 1", 1, 1, "nothing defines x[2]")]
    [InlineData("param tau = -1; x' = -x(t - tau); init x = 1", 2, 7, "delay tau is negative")]
    [InlineData("param h = -1; x' = integral(s in 0..h, x(t - s)); init x = 1", 2, 26, "0..h")]
    [InlineData("x' = 1; init x = 1; infected X", 3, 10, "Did you mean 'x'?")]
    [InlineData("time 5..1", 1, 1, "run forward")]
    [InlineData("x' = 1 § 2; init x = 1", 1, 8, "U+00A7")]
    [InlineData("every 1: x = 0", 1, 10, "an event needs a state")]
    [InlineData("period 6; x' = sin(t); init x = 1", 1, 8, "do not have the period 6")]
    [InlineData("period 1; x' = if(17.2 < t < 17.201, 1, 0); init x = 1", 1, 8, "do not have the period 1")]
    [InlineData("period 1; x' = -x(t - 1 - sin(t)/2); init x = 1", 1, 8, "do not have the period 1")]
    [InlineData("period 2.5; x(t + 1) = x; init x = 1", 1, 8, "no multiple of the map's step")]
    [InlineData("period 0", 1, 8, "must be positive")]
    [InlineData("x(t + 1) = x; y' = 1; init x = 1, y = 1", 2, 1, "cannot be mixed")]
    [InlineData("x(t + 1) = y(t + 2); y(t + 2) = y; init x = 1, y = 1", 2, 3, "steps are unequal")]
    [InlineData("x(t - 1) = x; init x = 1", 1, 3, "must be positive")]
    [InlineData("x(t + x) = x; init x = 1", 1, 3, "must be constant")]
    [InlineData("x(t) = x(t - 1)", 1, 1, "x(t + 1) = ...")]
    [InlineData("x(t + 2) = x(t - 3); init x = 1", 1, 12, "nearest delays are 2 and 4")]
    [InlineData("x(t + 1) = x(t + 2); init x = 1", 1, 12, "beyond the next step")]
    [InlineData("x(t + 1) = integral(s in 0..1, x(t - s)); init x = 1", 1, 32, "only at its steps")]
    [InlineData("index i in 1..20000000; x[i]' = 0; init x = 1", 2, 1, "limit")]
    [InlineData("index i, j in 1..100000; param M[i, j] = 1", 2, 7, "limit")]
    [InlineData("param a = sum(k in 1..1e12, k)", 1, 11, "limit")]
    [InlineData("index i, j in 1..100000; x[i]' = sum(j, sin(x[i]*x[j])); init x = 1", 2, 9, "limit")]
    public void AFaultIsReportedOnceWithItsPlace(string text, int line, int column, string words)
    {
        Diagnostic fault = Assert.Single(Assert.Throws<ModelException>(() => Parse(text)).Diagnostics);
        Assert.Equal((line, column), (fault.Line, fault.Column));
        Assert.Contains(words, fault.ToString());
    }

    [Fact]
    public void SeveralFaultsAreReportedInOrderWithoutTheirConsequences()
    {
        ModelException error = Assert.Throws<ModelException>(() =>
            Parse("param a = , b = 2; x' = a*b*c + dd; y' = (x; z' = x*y; init x = 1, y = 1, z = q")
        );
        Assert.Equal([(1, 11), (2, 10), (2, 14), (3, 6), (5, 24)], error.Diagnostics.Select(fault => (fault.Line, fault.Column)));
    }

    [Fact]
    public void TheCaretStandsUnderTheFaultAfterWideCharacters() =>
        Assert.Equal(
            "model:1:12: 'x' is not defined\n    param 感染 = x\n                 ^\n    Declare it: param x = ...",
            Assert.Throws<ModelException>(() => Parse("param 感染 = x")).Message
        );

    [Fact]
    public void AbsurdNestingIsRefused() =>
        Assert.Contains(
            "limit",
            Assert.Throws<ModelException>(() => Parse($"param a = {new string('(', 100_000)}1{new string(')', 100_000)}")).Message
        );

    [Fact]
    public void FunctionsThatDoubleAtEveryLevelAreRefused() =>
        Assert.Contains(
            "limit",
            Assert
                .Throws<ModelException>(() =>
                    Parse(
                        $"let f0(u) = sin(u); {string.Concat(Enumerable.Range(1, 60).Select(k => $"let f{k}(u) = f{k - 1}(u + 1)*f{k - 1}(2*u); "))}x' = f60(x); init x = 1"
                    )
                )
                .Message
        );

    [Fact]
    public void DamagedModelsAreReadOrRefusedButNeverCrash()
    {
        var random = new Random(1);
        string[] originals = [.. Directory.GetFiles(Path.Combine(Root, "examples"), "*.model").Order().Select(File.ReadAllText)];
        string[] pieces =
        [
            "(",
            ")",
            "[",
            "]",
            ",",
            "'",
            "=",
            "..",
            "\n",
            "t",
            "i",
            " in ",
            " for ",
            "-",
            "0",
            "\"",
            "sum",
            "inf",
            "/",
            "^",
            "d",
            "",
        ];
        int refused = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            string text = originals[random.Next(originals.Length)];
            int at = random.Next(text.Length - 4);
            text = text[..at] + pieces[random.Next(pieces.Length)] + text[(at + random.Next(4))..];
            Exception? error = Record.Exception(() => Model.Parse(text));
            Assert.True(error is null or ModelException { Diagnostics.Count: > 0 }, $"{error}\n{text}");
            refused += error is null ? 0 : 1;
        }
        Assert.InRange(refused, 1500, 2900);
    }
}
