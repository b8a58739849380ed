using Kermack.Bench;

if (args.Length is not (1 or 2))
{
    Console.Error.WriteLine("Run this through bench/run, which builds the programs that it compares.");
    return 2;
}
(string built, string? data) = (args[0], args.Length > 1 ? Path.GetFullPath(args[1]) : null);
if (data is null)
    Console.WriteLine("The benchmarks on Japan's contacts are skipped: they need the folder with those tables.\n");

Part("ages", Ages.BesideDenseEigenvalues, folder => Ages.WithContacts(built, folder));
Part("maps", Maps.BesideLoops);
Part("maps", () => Maps.WithLength(built));
Part("proofs", () => Proofs.OfSmallModels(built), folder => Proofs.OfGroups(built, folder));
Part("proofs", Proofs.BetweenTheCriteria);
Part("solver", () => AgainstDeSolve.SmallModel(Path.Combine(built, "sirs.so")), AgainstDeSolve.Groups);
Part("sweeps", new Sweeps(built).BesidePeers);
Part("cores", new Sweeps(built).WithCoresAndSize);
Part("pages", () => Pages.Slider(built).GetAwaiter().GetResult(), folder => Pages.ReportOfGroups(built, folder));
Part("fits", new Fits(built).BesideSciPy);
Part("reading", new Fits(built).Reading);
Part("coverage", new Fits(built).Coverage);
Part("import", new Imports(built).WithSize);
Part("import", new Imports(built).BesideTyped);
Part("start", () => WholeProcess.StartUp(built));
Part("scaling", () => Scaling.WithLength(built));
Part("scaling", () => Scaling.WithSize(built));
return 0;

void Part(string name, Action plain, Action<string>? withData = null)
{
    if (Environment.GetEnvironmentVariable("ONLY")?.Split(',').Contains(name) == false)
        return;
    plain();
    if (data is not null)
        withData?.Invoke(data);
}
