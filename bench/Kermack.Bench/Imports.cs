namespace Kermack.Bench;

/// <summary>How the time of an import grows with the file, and how fast the imported model runs.</summary>
internal sealed class Imports(string built)
{
    public void WithSize()
    {
        Console.WriteLine(
            "| A chain of stages | SBML | warm `Model.Load` | for each stage | XPPAUT | warm `Model.Load` | for each stage |\n|---|---|---|---|---|---|---|"
        );
        foreach (int stages in (int[])[2_000, 8_000, 32_000])
        {
            string Cells(string path)
            {
                double seconds = Timing.Median(Enumerable.Range(0, 5).Select(_ => Timing.Once(() => Model.Load(path))));
                return FormattableString.Invariant(
                    $"{new FileInfo(path).Length / 1e6:0.0#} MB | {1e3 * seconds:N0} ms | {1e6 * seconds / stages:0} µs"
                );
            }
            Timing.Print($"| {stages:N0} | {Cells(Sbml(stages))} | {Cells(Xpp(stages))} |");
        }
        Console.WriteLine();
    }

    public void BesideTyped()
    {
        const int Stages = 20;
        Model typed = Model.Parse(
            "param k = 1\nx0' = -k*x0\ninit x0 = 1\n" + Each(Stages, n => $"x{n}' = k*x{n - 1} - k*x{n}\ninit x{n} = 1\n")
        );
        var options = new SimulationOptions { At = [50] };
        double Solve(Model model) => Timing.Seconds(() => _ = model.Simulate(options).Single());
        double plain = Solve(typed);
        Timing.Print($"| Warm solve of {Stages} stages | time | ratio |\n|---|---|---|\n| typed | {1e6 * plain:0} µs | |");
        foreach (string path in (string[])[Sbml(Stages), Xpp(Stages)])
        {
            double seconds = Solve(Model.Load(path));
            Timing.Print(
                $"| from {(path.EndsWith(".ode", StringComparison.Ordinal) ? "XPPAUT" : "SBML")} | {1e6 * seconds:0} µs | {seconds / plain:0.00} |"
            );
        }
        Console.WriteLine();
    }

    private static string Each(int stages, Func<int, string> part, int first = 1) =>
        string.Concat(Enumerable.Range(first, stages + 1 - first).Select(part));

    private string Xpp(int stages) =>
        Saved("chain.ode", "par k=1\nx0'=-k*x0\nx0(0)=1\n" + Each(stages, n => $"x{n}'=k*x{n - 1}-k*x{n}\nx{n}(0)=1\n"));

    private string Sbml(int stages)
    {
        string Reaction(int n) =>
            $"<reaction id='r{n}'><listOfReactants><speciesReference species='x{n}'/></listOfReactants>"
            + (n < stages ? $"<listOfProducts><speciesReference species='x{n + 1}'/></listOfProducts>" : "")
            + $"<kineticLaw><math xmlns='http://www.w3.org/1998/Math/MathML'><apply><times/><ci>V</ci><ci>k</ci><ci>x{n}</ci></apply></math></kineticLaw></reaction>\n";
        return Saved(
            "chain.xml",
            "<sbml xmlns='http://www.sbml.org/sbml/level2/version4' level='2' version='4'><model><listOfCompartments><compartment id='V' size='1'/></listOfCompartments>\n"
                + $"<listOfSpecies>{Each(stages, n => $"<species id='x{n}' compartment='V' initialConcentration='1'/>\n", 0)}</listOfSpecies>\n"
                + $"<listOfParameters><parameter id='k' value='1'/></listOfParameters><listOfReactions>{Each(stages, Reaction, 0)}</listOfReactions></model></sbml>"
        );
    }

    private string Saved(string name, string text)
    {
        File.WriteAllText(Path.Combine(built, name), text);
        return Path.Combine(built, name);
    }
}
