using System.Diagnostics;
using System.Globalization;
using Kermack.Tests.Cli;

namespace Kermack.Tests.Exchange;

public sealed class XppTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("par R=0.9, tau=2|dx/dt=r*X*(1-delay(x,TAU))|x(0)=0.5")]
    [InlineData("par R=0.9, tau=2|dx/dt=r*X*(1-delay(x,TAU))|init x=0.5")]
    [InlineData("x'=-delay(x,1)|x(0)=1+t")]
    [InlineData("p r=1|!s=2*r|x'=1+y/9|y'=s-y|global 1 x-1.0031 {x=0.3;r=r/2;y=y+x+r}")]
    [InlineData("x[1..3]'=[j]-x[j]*f(total,[j-1])|total=sum(0,2)of(shift(x1,i'))|f(a,T)=1/(1+a+t)|init x[1..3]=0.5")]
    [InlineData("s(t)=sin(t)|k[1..2]=[j]|x'=s(2*t)-k[2]*x|aux P.E.=x^2")]
    public void XppautComesCloserAsItsStepShrinks(string file)
    {
        string xppaut = Programs.Find("XPPAUT", "xppaut");
        double Gap(string step)
        {
            string path = Write($"{file}|@ total=4, delay=3, maxstor=50000, dt={step}|done");
            using Process process = Process.Start(
                new ProcessStartInfo(xppaut, [path, "-silent"]) { WorkingDirectory = folder.Path, RedirectStandardOutput = true }
            )!;
            process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            double[] last = Array.ConvertAll(File.ReadLines(folder["output.dat"]).Last().Trim().Split(' '), cell =>
                double.Parse(cell, CultureInfo.InvariantCulture)
            );
            return last.Skip(1)
                .Zip(Simulate(Model.Load(path), new() { At = [last[0]] }).Single().Values, (theirs, ours) =>
                    Math.Abs(theirs - ours)
                )
                .Max();
        }
        double fine = Gap("0.0002");
        Assert.InRange(fine, 0, Math.Min(1e-3, Gap("0.02") / 20 + 1e-6));
    }

    // The values are those that XPPAUT 6.11 prints.
    [Theory]
    [InlineData("2^3^2", 64)]
    [InlineData("-2^2", -4)]
    [InlineData("1+1<3", 2)]
    [InlineData("2*3>5", 0)]
    [InlineData("1<2&3>2", 1)]
    [InlineData("not(0)*3", 3)]
    [InlineData("mod(7,-3)+10*mod(-7,-3)", -39)]
    [InlineData("if(2>1)then(mod(-1,3))else(0)", 2)]
    [InlineData("sum(1.7,3.9)of(i')+HEAV(0)+flr(2.5)", 9)]
    public void AFormulaHasXppautsValue(string formula, double value) =>
        Assert.Equal(value, ValueAt(Model.Load(Write($"x'=0|aux A={formula}")), 0, "A"));

    [Theory]
    [InlineData("x(t+1)=x+t|@ total=4", 4, 6)]
    [InlineData("x'=x+t|@ total=3 meth=discrete t0=2", 5, 9)]
    [InlineData("%[1..2]|y[j]'=[j]|%|x'=y1+\\|y2|d|anything", 20, 600)]
    [InlineData("x'=1|global 0 t {x=5}|@ total=1", 1, 6)]
    public void TheOptionsSetTheSpanAndTheKind(string file, double end, double last)
    {
        Sample row = Simulate(Model.Load(Write(file)), new()).Last();
        Assert.Equal(end, row.Time);
        Near(last, row["x"], 1e-12);
    }

    [Theory]
    [InlineData("x'=x-1>0", "a-(b>c)")]
    [InlineData("par a=1/2|x'=a", "as the number 1")]
    [InlineData("x'=1|x(0)=cos(t)", "as the number 0")]
    public void ASurprisingReadingIsPointedOut(string file, string words) =>
        Assert.Contains(words, Model.Load(Write(file)).Warnings.Single().Message);

    [Theory]
    [InlineData("x'=w|wiener w", "2:1: XPPAUT's statement 'wiener'")]
    [InlineData("x'=ran(1)", "1:4: XPPAUT's 'ran'")]
    [InlineData("x'=int{exp(-t)#x}", "Volterra")]
    [InlineData("x'=1|0=y-x", "algebraic")]
    [InlineData("x'=2*(x", "')' is missing")]
    [InlineData("x'=q", "1:4: 'q' is not defined")]
    [InlineData("x'=1|X'=2", "already defined")]
    [InlineData("x'=delay(x,-1)|@ delay=1", "m.ode:1:1:")]
    [InlineData("x[1..999999999]'=1", "limit")]
    public void WhatIsNotSupportedIsRefusedByNameAndPlace(string file, string words)
    {
        var run = ToolRun.Of("simulate", Write(file));
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(words, run.Error);
    }

    private string Write(string lines) => folder.Write("m.ode", lines.Replace('|', '\n') + "\n");
}
