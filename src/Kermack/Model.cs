using System.Collections.Concurrent;
using Kermack.Analysis;
using Kermack.Analysis.Course;
using Kermack.Comparing;
using Kermack.Discretization;
using Kermack.Exchange;
using Kermack.Exchange.Sbml;
using Kermack.Language;
using Kermack.Models;
using Kermack.Models.Ages;
using Kermack.Proofs;
using Kermack.Proofs.Exposition;
using Kermack.Simulation;
using Kermack.Studies;
using Kermack.Studies.Bifurcations;
using Kermack.Studies.Fitting;
using Kermack.Studies.Sweeps;
using Kermack.Symbolic;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack;

/// <summary>A model that has been read and checked. It is immutable, and may be used from several threads.</summary>
public sealed class Model
{
    private readonly Source source;
    private readonly Overrides overrides;
    private readonly ModelBinder binder;
    private readonly Lazy<ModelProgram> program;
    private CompiledColumns? lastColumns;
    private CompiledFit? lastFit;

    private Model(Source source, Overrides overrides)
    {
        (this.source, this.overrides) = (source, overrides);
        binder = new ModelBinder(source.Syntax, overrides, source.TableAt);
        program = new(() => ModelProgram.For(Checked));
    }

    /// <summary>The heading that the model gives itself, or null.</summary>
    public string? Title => Checked.Title;

    /// <summary>What is allowed but probably not meant.</summary>
    public IReadOnlyList<Diagnostic> Warnings => Checked.Warnings;

    internal CheckedModel Checked => binder.Model;

    internal SourceText Text => source.Syntax.Source;

    /// <summary>The equations and definitions as they were written.</summary>
    internal List<WrittenLine> Lines => field ??= WithNames(WrittenLines.Of);

    internal IEnumerable<string> EventStatements =>
        source.Syntax.Statements.Where(own => own.Keyword is "at" or "every" or "when").Select(own => own.Place.Text);

    /// <summary>The texts that the model rests on: its own, the changes to it, and its tables' cells.</summary>
    internal IEnumerable<string> Identity =>
        [
            Text.Text,
            .. overrides.Parameters.Select(change => change.Place.Source.Text),
            .. overrides.Infected?.Select(name => name.Place.Text) ?? [],
            .. source.Tables.OrderBy(table => table.Key, StringComparer.Ordinal).SelectMany(table => table.Value.Identity),
        ];

    /// <summary>Names the events that its analysis leaves out; null if there are none.</summary>
    internal string? Omission => DeepStack.Run(() => Pulses.Omission(Analyzer.Analysed(Checked).EventsLeftOut));

    internal Family Family => new(source.Syntax, overrides, source.TableAt, Checked);

    /// <summary>The declared indices and ages.</summary>
    internal IEnumerable<Variable> Ranges => binder.Names.Declarations.Select(declaration => declaration.Index).OfType<Variable>();

    /// <summary>The full paths of the tables that were read.</summary>
    internal IEnumerable<string> TablePaths => source.Tables.Keys.Select(Path.GetFullPath);

    /// <summary>Reads a model file, an SBML file, or an XPPAUT file that ends in .ode. Its tables are found relative to it.</summary>
    /// <exception cref="ModelException">The file cannot be read, or the model has faults.</exception>
    public static Model Load(string path) => Load([path], [], null)[0];

    /// <summary>Reads a model from text. Its tables are found relative to the current folder.</summary>
    /// <exception cref="ModelException">The model has faults.</exception>
    public static Model Parse(string text) =>
        DeepStack.Run(() => new Model(new Source(new SourceText("model", text), Environment.CurrentDirectory), Overrides.None));

    /// <summary>The model with another value for a parameter, or for an element such as <c>beta[1, 2]</c>. Whatever depends on it follows.</summary>
    /// <exception cref="ModelException">There is no such parameter, or the value does not suit the model.</exception>
    public Model With(string parameter, double value) =>
        DeepStack.Run(() =>
            new Model(
                source,
                overrides with
                {
                    Parameters =
                    [
                        .. overrides.Parameters,
                        .. ModelParser.ParseAssignments(
                            new SourceText(nameof(With), $"{parameter} = {Phrases.Exact(value).Replace("Infinity", "inf")}")
                        ),
                    ],
                }
            )
        );

    /// <summary>Finds R0, the equilibria and their local stability.</summary>
    /// <exception cref="ModelException">The model is past the limit for analysis.</exception>
    /// <exception cref="ComputationException">A numerical method failed.</exception>
    public AnalysisResult Analyze(CancellationToken cancellation = default) => Analyzer.Analyze(Checked, cancellation);

    /// <summary>The R0 of <see cref="Analyze"/>, which says why if it is null. It is faster, above all with seasons or ages.</summary>
    /// <exception cref="ModelException">The model is past the limit for analysis.</exception>
    /// <exception cref="ComputationException">A numerical method failed.</exception>
    public ReproductionNumber? FindR0(CancellationToken cancellation = default) =>
        Analyzer.Analyze(Checked, new AnalysisScope { OnlyR0 = true }, cancellation).R0;

    /// <summary>Looks for proofs that an equilibrium is globally stable and that the model is permanent, and checks those that it finds.</summary>
    /// <exception cref="ModelException">The model is past the limit for analysis.</exception>
    /// <exception cref="ComputationException">A numerical method failed.</exception>
    public ProofResult Prove(CancellationToken cancellation = default) =>
        Prove(() => Analyze(cancellation), Budget.Full, cancellation);

    /// <summary>Checks the text of a certificate against this model.</summary>
    /// <exception cref="ModelException">The text is no certificate.</exception>
    /// <exception cref="ComputationException">The certificate is rejected; the message says why.</exception>
    public ProofResult Verify(string certificate, CancellationToken cancellation = default) =>
        Verify(new SourceText("certificate", certificate), cancellation);

    /// <summary>Prepares a solution from the model's start values. It is computed as its rows are read.</summary>
    /// <exception cref="ModelException">An option is at fault.</exception>
    public Trajectory Simulate(SimulationOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new SimulationOptions();
        CompiledColumns? columns = options.Columns is null ? null : Compile(string.Join(",", options.Columns));
        return new Trajectory(columns?.Program ?? program.Value, columns?.Formulas, columns?.Course, options, cancellation);
    }

    /// <summary>The text of a map that a scheme makes of these differential equations. Its tables' paths lead from the current folder.</summary>
    /// <exception cref="ModelException">The terms do not allow the scheme, or the step is too long for it.</exception>
    public string Discretize(Scheme scheme, double step, CancellationToken cancellation = default) =>
        Discretize(scheme, step, Environment.CurrentDirectory, cancellation).Text;

    /// <summary>Compares R0, the equilibria, their stability and the solutions with another model's. States are matched by name.</summary>
    /// <exception cref="ModelException">A model is past the limit for analysis.</exception>
    /// <exception cref="ComputationException">A numerical method failed.</exception>
    public ComparisonResult Compare(Model other, CancellationToken cancellation = default) =>
        DeepStack.Run(() => Comparer.Compare(Checked, other.Checked, cancellation));

    /// <summary>Takes measures, such as <c>r0</c> or <c>max(I)</c>, at many values of some parameters, on all cores.</summary>
    /// <param name="parameters">Their names.</param>
    /// <param name="points">For each point, a value of each.</param>
    /// <param name="measures">As for the command <c>sweep</c>.</param>
    /// <param name="options">Its end and its tolerances are used.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ModelException">A name, a measure or an option is at fault.</exception>
    public IReadOnlyList<SweepRow> Sweep(
        IReadOnlyList<string> parameters,
        IReadOnlyList<IReadOnlyList<double>> points,
        IReadOnlyList<string> measures,
        SimulationOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        if (
            parameters.Count == 0
            || points.Count == 0
            || points.Any(point => point.Count != parameters.Count || !point.All(double.IsFinite))
        )
            throw new ModelException("a sweep needs parameters, and points that have a finite value for each");
        return new Sweep(
            Family,
            new Listed([.. parameters], [.. points.SelectMany(point => point)]),
            Measure.Parse(string.Join(",", measures)),
            options ?? new()
        ).Rows(Environment.ProcessorCount, cancellation);
    }

    /// <summary>Follows all equilibria as a parameter rises through a range, and gives the points at which they change.</summary>
    /// <exception cref="ModelException">The range is empty, or the parameter cannot be varied freely.</exception>
    /// <exception cref="ComputationException">The analysis fails nearly everywhere.</exception>
    public IReadOnlyList<Bifurcation> Bifurcate(
        string parameter,
        double low,
        double high,
        CancellationToken cancellation = default
    ) => Diagram.Of(Family, Varied.Between(parameter, low, high), Environment.ProcessorCount, (_, _) => { }, cancellation).Points;

    /// <summary>Fits parameters to a CSV file or a workbook by maximum likelihood, on all cores.</summary>
    /// <exception cref="ModelException">An option or the table is at fault, or the model cannot have given the data.</exception>
    /// <exception cref="ComputationException">The model cannot be solved at any start of the search.</exception>
    public FitResult Fit(string table, FitOptions options, CancellationToken cancellation = default)
    {
        var data = new Observations(Table.Read(table), options);
        return Fit(data, options, data.Times[^1], Environment.ProcessorCount, null, cancellation);
    }

    /// <summary>
    /// Reads model files together with the command line's changes, which may be what makes them sound. A setting goes to each model
    /// that has its name.
    /// </summary>
    internal static Model[] Load(string[] paths, IEnumerable<string> settings, string? infected) =>
        DeepStack.Run(() =>
        {
            Source[] sources = Array.ConvertAll(paths, path => new Source(ModelFile.Read(path), Path.GetDirectoryName(path) ?? ""));
            Assignment[] changes =
            [
                .. settings.SelectMany(setting => ModelParser.ParseAssignments(new SourceText("--set", setting))),
            ];
            Syntax[]? classes = infected is null ? null : [.. ExpressionParser.ParseList(new SourceText("--infected", infected))];
            bool IsFor(Source source, Assignment change) =>
                source.Has(change.Name) || !Array.Exists(sources, other => other.Has(change.Name));
            return Array.ConvertAll(sources, source => new Model(
                source,
                new Overrides(Array.FindAll(changes, change => IsFor(source, change)), classes)
            ));
        });

    /// <summary>A model whose tables come from the caller, who may refuse them.</summary>
    internal static Model Of(ModelSyntax syntax, string folder, Func<string, Table> tables) =>
        DeepStack.Run(() => new Model(new Source(syntax, folder, tables), Overrides.None));

    /// <summary>The model's text with the command line's changes written in.</summary>
    internal string TextAsChanged() =>
        DeepStack.Run(() => Settings.WriteIn(new Manuscript(Text, overrides, source.TableAt), overrides));

    /// <summary>The same, with its tables' paths leading from another folder.</summary>
    internal string TextAsChanged(string folder) => Settings.Move(TextAsChanged(), source.Folder, folder);

    /// <summary>A fit whose curves can be carried on to <paramref name="until"/>.</summary>
    internal FitResult Fit(
        Observations data,
        FitOptions options,
        double until,
        int threads,
        Action<long, long>? progress,
        CancellationToken cancellation
    ) =>
        DeepStack.Run(() =>
        {
            (Family family, Unknown[] unknowns) = Unknowns.Of(Family, options);
            Syntax[] expressions = Array.ConvertAll(data.Matches, match => match.Expression);
            string key = string.Join(
                '\n',
                [
                    .. family.Names,
                    .. unknowns.Select(unknown => Phrases.Exact(unknown.Start)),
                    .. expressions.Select(own => own.Place.Text),
                ]
            );

            // The last fit's model stays compiled, because callers tend to repeat it with other data.
            Predictor predictor = (
                lastFit =
                    lastFit is { } last && last.Key == key
                        ? last
                        : new(key, new Predictor(family, Array.ConvertAll(unknowns, unknown => unknown.Start), expressions))
            ).Predictor;
            var fitter = new Fitter(predictor, unknowns, data, options, threads, cancellation) { Progress = progress };
            predictor.RequireSpan(data.Times[0], until);
            Fit fit = fitter.Run();
            return new FitResult(fit, () =>
                DeepStack.Run(() =>
                    new Model(
                        new Source(family.Syntax, source.Folder, path => source.Tables.GetOrAdd(path, Table.Read)),
                        family.OverridesAt(fit.Values)
                    )
                )
            );
        });

    /// <summary>A solution of all states from another start.</summary>
    internal Trajectory SimulateFrom(StartSum[] sums, IReadOnlyList<double[]> totals, SimulationOptions options)
    {
        double[] before = [.. Simulate(new SimulationOptions { To = Checked.StartTime }).First().Values],
            start = OtherStart.Moved(before, sums, totals);
        return new(
            Checked.HasAges
                ? ModelProgram.For(OtherStart.OfDensities(Checked, before, start))
                : program.Value.From(OtherStart.OfStates(program.Value.Model, start)),
            null,
            null,
            options,
            CancellationToken.None
        );
    }

    internal Discretized Discretize(Scheme scheme, double step, string folder, CancellationToken cancellation) =>
        DeepStack.Run(() =>
        {
            Discretized map = new Discretizer(source.Syntax.Source, overrides, source.TableAt, scheme, cancellation).At(step);
            return map with { Text = Settings.Move(map.Text, source.Folder, folder) };
        });

    /// <summary>A solution whose columns are densities at these ages: those that the options' columns name, or else all.</summary>
    internal (Profiles Profiles, Trajectory Rows) SimulateProfiles(
        SimulationOptions options,
        double[]? ages,
        CancellationToken cancellation
    )
    {
        Profiles profiles = DeepStack.Run(() =>
            new Profiles(Checked, options.Columns is null ? null : Compile(string.Join(",", options.Columns)).Formulas, ages)
        );
        return (
            profiles,
            new Trajectory(ModelProgram.For(Checked, profiles.Columns), profiles.Columns, null, options, cancellation)
        );
    }

    internal ProofResult Prove(Func<AnalysisResult> analyze, Budget budget, CancellationToken cancellation) =>
        DeepStack.Run(() => Prover.Prove(Checked, analyze, budget, cancellation));

    internal ProofResult Verify(SourceText certificate, CancellationToken cancellation) =>
        DeepStack.Run(() => Verifier.Verify(Checked, certificate, cancellation));

    /// <summary>An expression in the model's names, with its <c>let</c> names in place.</summary>
    internal Expr AsWritten(string text) =>
        WithNames(names => names.Expressions.Bind(ExpressionParser.ParseList(new SourceText("formula", text))[0], Scope.Empty));

    internal SbmlExport Export() => WithNames(names => new SbmlExport(Checked, names));

    internal Expr Inline(Expr written) => WithNames(names => names.Inline(written));

    /// <summary>A proof's functional along the solution; null if it has none that can be evaluated.</summary>
    internal (Series Values, bool OnLimitSets)? FunctionalAlong(
        ProofResult proof,
        double end,
        CancellationToken cancellation = default
    ) =>
        DeepStack.Run(() =>
            proof.GlobalStability.Written?.Value.Writer is { } writer
                ? FunctionalCourse.Of(Checked, writer, end, cancellation)
                : null
        );

    private T WithNames<T>(Func<NameTable, T> work) =>
        DeepStack.Run(() =>
        {
            lock (binder.Names)
                return work(binder.Names);
        });

    // The last choice of columns stays compiled, because callers tend to repeat it.
    private CompiledColumns Compile(string text) =>
        lastColumns is { } last && last.Text == text
            ? last
            : lastColumns = DeepStack.Run(() =>
            {
                Formula[] formulas = binder.BindColumns(
                    ExpressionParser
                        .ParseList(new SourceText("columns", text))
                        .Where(column => column is not NameSyntax { Name.Text: "t", IsBare: true })
                );
                CourseColumns? course = CourseColumns.Take(Checked, formulas);
                return new CompiledColumns(text, formulas, course, ModelProgram.For(Checked, formulas));
            });

    private sealed record CompiledColumns(string Text, Formula[] Formulas, CourseColumns? Course, ModelProgram Program);

    private sealed record CompiledFit(string Key, Predictor Predictor);

    /// <summary>What all variants of a model share: its syntax, and the tables read so far.</summary>
    private sealed class Source(ModelSyntax syntax, string folder, Func<string, Table> read)
    {
        public Source(SourceText text, string folder)
            : this(ModelParser.Parse(text), folder, Table.Read) { }

        public ModelSyntax Syntax { get; } = syntax;

        public string Folder { get; } = folder;

        public ConcurrentDictionary<string, Table> Tables { get; } = new();

        public bool Has(string parameter) => Syntax.Parameters.Exists(assignment => assignment.Name == parameter);

        // Windows' separator is accepted everywhere, so that a model can move between systems.
        public Table TableAt(string path) => Tables.GetOrAdd(Path.Combine(Folder, path.Replace('\\', '/')), read);
    }
}
