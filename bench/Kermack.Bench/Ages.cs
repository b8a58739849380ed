using System.Globalization;

namespace Kermack.Bench;

internal static class Ages
{
    // The peer gives this with one polynomial through 60 ages, and 15 times.
    private const double Reference = 2.4655361503;

    /// <summary>Kermack's time includes choosing a grid, compiling, and confirming R0 on a second grid.</summary>
    public static void BesideDenseEigenvalues()
    {
        Model model = Model.Load("examples/sis-age-seasonal.model");

        // This much code takes many runs to be fully compiled.
        Timing.Once(() => model.FindR0(), 100);
        double seconds = Timing.Seconds(() => model.FindR0()),
            error = Math.Abs(model.FindR0()!.Value / Reference - 1);
        Console.WriteLine(
            "| Dense NumPy, in age | rows | error | time | Kermack's error | time | ratio |\n|---|---|---|---|---|---|---|"
        );
        foreach (string[] cells in Timing.Python("bench/peers/dense_r0.py", Reference.ToString(CultureInfo.InvariantCulture)))
        {
            (double value, double peer) = (
                double.Parse(cells[2], CultureInfo.InvariantCulture),
                double.Parse(cells[3], CultureInfo.InvariantCulture)
            );
            Timing.Print(
                $"| {cells[0]} | {cells[1]} | {Math.Abs(value / Reference - 1):0.0e0} | {1e3 * peer:#,0.0} ms | {error:0.0e0} | {1e3 * seconds:0.0} ms | {peer / seconds:0.0#} |"
            );
        }
        Console.WriteLine();
    }

    public static void WithContacts(string built, string folder)
    {
        string model = Path.Combine(built, "sis-age-japan.model");
        File.WriteAllText(model, File.ReadAllText("bench/sis-age-japan.model").Replace("file(\"", $"file(\"{folder}/"));
        Console.WriteLine("| sis-age-japan, whole process | time | peak memory |\n|---|---|---|");
        foreach (string command in (string[])["analyze", "simulate"])
        {
            (double seconds, double megabytes) = Scaling.Measure(built, command, model);
            Timing.Print($"| `{command}` | {seconds:0.0} s | {megabytes:0} MB |");
        }
        Console.WriteLine();
    }
}
