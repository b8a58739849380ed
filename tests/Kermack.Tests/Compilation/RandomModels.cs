namespace Kermack.Tests.Compilation;

/// <summary>Writes equations that mix every construct of the language.</summary>
internal sealed class RandomModels(int seed, bool smooth)
{
    private readonly Random random = new(seed);

    public string Next() =>
        $"""
            index i, j in 1..{(seed % 5 == 0 ? 27 : 3)}
            param a = 0.7, v[i] = 0.3 + sin(i)/4, M[i, j] = cos(i + 2*j)^2
            let shared[i] = {Term(2, ["i"], false)}
            let f(u) = u/(2 + u^2) + sum(j, v[j]*u*y[j])/30
            x' = {Term(4, [], true)}
            y[i]' = {Term(4, ["i"], true)}
            z[1]' = {Term(3, [], true)}
            z[k]' = z[k - 1]*{Term(3, [], true)} for k in 2..3
            init x = 1, y = 1, z = 1
            """;

    private string Term(int depth, string[] indices, bool useLets)
    {
        string Any() => Term(depth - 1, indices, useLets);
        string Index() => indices.Length == 0 || random.Next(6) == 0 ? "2" : Choose(indices);
        string fresh = Choose(["i", "j"]);
        string Inner() => Term(depth - 1, [.. indices, fresh], useLets);
        if (depth == 0)
            return Choose([
                "x",
                "t",
                "a",
                "1.5",
                "z[3]",
                "x(t - 0.5)",
                $"y[{Index()}]",
                $"v[{Index()}]",
                $"M[{Index()}, {Index()}]",
                $"y[{Index()}](t - v[{Index()}])",
                $"y[{Index()}](t - a)",
                $"{Index()}/9",
            ]);
        return random.Next(smooth ? 13 : 17) switch
        {
            0 => $"({Any()} + {Any()})",
            1 => $"({Any()} - {Any()} - {Any()})",
            2 => $"{Any()}*{Any()}",
            3 => $"({Any()}/(2 + ({Any()})^2))",
            4 => $"{Choose(["sin", "cos", "tanh", "atan", "erf"])}({Any()})",
            5 => $"{Choose(["log", "sqrt", "exp"])}(2 + sin({Any()}))",
            6 => $"(2 + cos({Any()}))^tanh({Any()})",
            7 => $"(sum({fresh}, {Inner()})/9)",
            8 => $"(sum({fresh}, M[{Index()}, {fresh}]*{Inner()})/9)",
            9 => useLets ? $"shared[{Index()}]{Choose(["", "(t - 1)"])}" : Any(),
            10 => useLets ? $"f({Any()})" : Any(),
            11 => depth > 2 ? Any() : $"integral(s in 0..2, exp(-v[{Index()}]*s)*tanh(x*y[{Index()}](t - s)))",
            12 => Index() is var k ? $"(if({k} > 1, y[{k} - 1], 0) + sum(m in 1..{k}, y[m])/9)" : "",
            13 => $"if({Any()} < {Any()} {Choose(["and", "or"])} not {Any()} >= 0.6, {Any()}, {Any()})",
            14 => $"{Choose(["min", "max"])}({Any()}, {Any()})",
            15 => $"abs({Any()})",
            _ => $"v[band(abs({Any()}), [0, 0.513, 1.017])]",
        };
    }

    private string Choose(string[] options) => options[random.Next(options.Length)];
}
