using System.Text.RegularExpressions;
using Kermack.Symbolic;
using Kermack.Text;

namespace Kermack.Exchange.Xpp;

/// <summary>Writes an XPPAUT file in our language. Its names ignore case, and are spelt as where they are defined.</summary>
internal sealed partial class XppImport : IXppNames
{
    private readonly Transcript transcript;
    private readonly XppFile file;
    private readonly OrderedDictionary<string, (XppDefinition Definition, Symbol Symbol)> defined = new(
        StringComparer.OrdinalIgnoreCase
    );
    private readonly Dictionary<Symbol, XppDefinition> bySymbol = [];
    private readonly Dictionary<XppKind, OrderedDictionary<Symbol, XppDefinition>> ofKind = Enum.GetValues<XppKind>()
        .ToDictionary(kind => kind, _ => new OrderedDictionary<Symbol, XppDefinition>());
    private readonly HashSet<Symbol> delayed = [];

    private XppImport(SourceText source, Transcript transcript)
    {
        (this.transcript, file) = (transcript, new XppFile(source, transcript));
        Dictionary<string, string> names = transcript.ClaimAll(file.Definitions.Select(own => own.Name));

        // An auxiliary often only shows a fixed quantity under the same name.
        foreach (XppDefinition own in file.Definitions.OrderBy(own => own.Kind == XppKind.Auxiliary))
        {
            bool isTaken = defined.ContainsKey(own.Name) || own.Name is "t" or "T";
            if (isTaken && own.Kind != XppKind.Auxiliary)
                throw own.Line.Whole.Error(
                    own.Name is "t" or "T"
                        ? $"'{own.Name}' is time, because names ignore case"
                        : $"'{own.Name}' is already defined on line {defined[own.Name].Definition.Line.Whole.Line}",
                    "Names ignore case."
                );
            if (isTaken && own.Line.Text[own.Start..].Trim().Equals(own.Name, StringComparison.OrdinalIgnoreCase))
                continue;
            var symbol = new Symbol(isTaken ? transcript.Claim(own.Name + "_aux") : names[own.Name], []) { Values = [own.Value] };
            (bySymbol[symbol], ofKind[own.Kind][symbol]) = (own, own);
            defined.TryAdd(own.Name, (own, symbol));
        }
        if (ofKind[XppKind.State].Count == 0)
            throw new ModelException(
                new Diagnostic("the file has no equations", "Write one, such as x'=-x.") { Source = source.Name }
            );
    }

    public static SourceText Of(SourceText source) =>
        Transcript.Of(source, transcript => new XppImport(source, transcript).Write(source));

    public Expr? Use(string name, Expr[]? arguments, Place place) =>
        !defined.TryGetValue(name, out (XppDefinition Definition, Symbol Symbol) known)
        || (known.Definition.Kind != XppKind.Function && arguments is not null)
            ? null
        : known.Definition.Arguments.Length == (arguments?.Length ?? 0) ? Read(known.Symbol, arguments ?? [])
        : throw place.Error(
            $"'{known.Definition.Name}' needs {Phrases.Count(known.Definition.Arguments.Length, "argument")}, but has {arguments?.Length ?? 0} here"
        );

    public Expr Shifted(Expr name, int places, Place place) =>
        DefinitionOf(name) is { Kind: XppKind.State or XppKind.Fixed or XppKind.Parameter } own
        && ofKind[own.Kind] is var alike
        && alike.IndexOf(name.Symbol) + places is >= 0 and var at
        && at < alike.Count
            ? Read(alike.GetAt(at).Key)
            : throw place.Error($"this shift by {places} must lead from a name to another of its kind");

    public Expr Delayed(Expr name, Expr delay, Place place)
    {
        if (DefinitionOf(name)?.Kind != XppKind.State)
            throw place.Error("only a name that has an equation can be delayed");
        if (delayed.Count == 0 && Option("delay") is null)
            transcript.Warn(place, "XPPAUT ignores delays unless '@ delay=...' gives the longest; this import does not");
        delayed.Add(name.Symbol);
        return Expr.At(name, Expr.Time - delay, null);
    }

    [GeneratedRegex(@"\G([+-]?[01])\s+(?:\{([^{}]+)\}|([^{}]+))\s*\{([^{}]*)\}\s*$")]
    private static partial Regex Flag();

    private XppDefinition? DefinitionOf(Expr name) => name.IsRead ? bySymbol.GetValueOrDefault(name.Symbol) : null;

    private Expr Read(Symbol symbol, params Expr[] arguments) =>
        Expr.Read(bySymbol[symbol].Kind == XppKind.Parameter ? Op.Parameter : Op.Definition, symbol, arguments);

    private (string Value, Place Place)? Option(string stem) =>
        file
            .Options.Where(option => option.Key.StartsWith(stem, StringComparison.OrdinalIgnoreCase))
            .Select(option => ((string, Place)?)option.Value)
            .LastOrDefault();

    private double? NumberOf(string option) => Option(option) is var (value, place) ? file.Number(value, place) : null;

    private XppFormula Formula(XppDefinition own) => new(own.Line, own.Start, own.Line.Text.Length, this, transcript);

    private void Write(SourceText source)
    {
        transcript.Title(Path.GetFileNameWithoutExtension(source.Name));
        transcript.Gap();
        transcript.Comment($"Imported from the XPPAUT file {Path.GetFileName(source.Name)}.");
        file.Comments.ForEach(transcript.Comment);
        bool isMap = file.HasSteps || Option("meth")?.Value is ['d' or 'D', ..];
        foreach ((XppKind kind, OrderedDictionary<Symbol, XppDefinition> alike) in ofKind)
        {
            transcript.Gap();
            foreach ((Symbol symbol, XppDefinition own) in alike)
            {
                Variable[] arguments = Array.ConvertAll(own.Arguments, Argument);
                XppFormula formula = Formula(own);
                foreach ((string name, Variable argument) in own.Arguments.Zip(arguments))
                    formula.Locals[name] = Expr.Of(argument);
                string left = kind switch
                {
                    XppKind.State => symbol.Name + (isMap ? "(t + 1)" : "'"),
                    XppKind.Function => $"let {symbol.Name}({string.Join(", ", arguments.Select(argument => argument.Name))})",
                    _ =>
                        $"{(kind == XppKind.Parameter || (kind == XppKind.Derived && file.Flags.Count == 0) ? "param" : "let")} {symbol.Name}",
                };
                transcript.Define(left, kind == XppKind.Parameter ? transcript.Number(own.Value) : formula.Parse(), own.Line.Whole);
            }
        }
        transcript.Gap();
        file.Flags.ForEach(flag => WriteFlag(flag.Line, flag.Start));
        transcript.Gap();
        WriteStarts();
        WriteSpan();
    }

    // It is spelt like the name that it hides, so that it hides no other.
    private Variable Argument(string name) =>
        transcript.Argument(
            defined.TryGetValue(name, out (XppDefinition Definition, Symbol Symbol) hidden) ? hidden.Symbol.Name : name
        );

    // The past is 0 unless x(0) = ... gives it, and the start value is the number that the last statement begins with.
    private void WriteStarts()
    {
        Dictionary<Symbol, (Expr Start, Expr Past, Place Place)> given = [];
        Dictionary<string, XppDefinition> last = new(StringComparer.OrdinalIgnoreCase);
        file.Starts.ForEach(start => last[start.Given.Name] = start.Given);
        foreach ((XppDefinition own, bool hasPast) in file.Starts)
        {
            if (
                !defined.TryGetValue(own.Name, out (XppDefinition Definition, Symbol Symbol) state)
                || state.Definition.Kind != XppKind.State
            )
                throw own.Line.Whole.Error(
                    $"'{own.Name}' has a start value, but no equation",
                    Spelling.Suggest(own.Name, ofKind[XppKind.State].Values.Select(other => other.Name))
                );
            Expr past = hasPast ? Formula(own).Parse() : given.GetValueOrDefault(state.Symbol).Past ?? Expr.Zero;
            bool isOverridden = !ReferenceEquals(last[own.Name], own);
            Expr start =
                !hasPast ? transcript.Number(own.Value)
                : isOverridden || (own.Line.IsFromArray && !past.Has(Traits.Time)) ? past
                : transcript.Number(file.Number(own.Line.Text[own.Start..].Trim(), own.Line.At(own.Start)));
            given[state.Symbol] = (start, past, own.Line.Whole);
        }
        foreach ((Symbol state, XppDefinition own) in ofKind[XppKind.State])
        {
            (Expr start, Expr past, Place place) = given.GetValueOrDefault(state, (Expr.Zero, Expr.Zero, own.Line.Whole));
            transcript.Define($"init {state.Name}", start, place);
            if (delayed.Contains(state) && !past.Equals(start))
                transcript.Define($"history {state.Name}", past, place);
        }
    }

    private void WriteSpan()
    {
        (double start, double total) = (NumberOf("t0") ?? 0, NumberOf("total") ?? 20);
        if (NumberOf("dt") < 0 || total <= 0)
            throw Option(total <= 0 ? "total" : "dt")!
                .Value.Place.Error(
                    total <= 0 ? "a run without an end is not supported" : "a run backward in time is not supported"
                );
        if (Option("fold") is var (name, place))
            transcript.Warn(place, $"'{name}' is not folded onto a circle");
        transcript.Line(
            $"time {Phrases.Exact(start)}..{Phrases.Number(start + total, 15)}",
            Option("total")?.Place,
            Option("trans") is var (transient, _) ? $"XPPAUT shows only what comes after t = {transient}" : null
        );
    }

    private void WriteFlag(XppLine line, int start)
    {
        if (Flag().Match(line.Text, start) is not { Success: true } flag)
            throw line.Whole.Error("a flag is written: global 1 x-1 {x=0;y=y+1}");
        Group level = flag.Groups[2].Success ? flag.Groups[2] : flag.Groups[3];
        Expr value = new XppFormula(line, level.Index, level.Index + level.Length, this, transcript).Parse();
        (Expr left, Expr right) = value is { Op: Op.Add, Args: [var first, { Op: Op.Negate } or { Op: Op.Number, Value: < 0 }] }
            ? (first, -value.Args[1])
            : (value, Expr.Zero);
        int sign = int.Parse(flag.Groups[1].Value, System.Globalization.CultureInfo.InvariantCulture);
        if (sign == 0 && value.Op != Op.Time)
            transcript.Warn(
                line.Whole,
                "this flag fires whenever its condition passes through 0, but in XPPAUT only if a step lands exactly there"
            );
        Expr condition =
            sign == 0 ? Expr.Binary(Op.Equal, left, right)
            : sign > 0 ? Expr.Binary(Op.LessOrEqual, right, left)
            : Expr.Binary(Op.LessOrEqual, left, right);

        // XPPAUT assigns the variables one after another, and then the parameters.
        OrderedDictionary<Symbol, Expr> assigned = [];
        Dictionary<string, Expr> earlier = new(StringComparer.OrdinalIgnoreCase);
        int at = flag.Groups[4].Index;
        foreach (string part in flag.Groups[4].Value.Split(';'))
        {
            if (part.Split('=')[0].Trim() is [_, ..] name && !name.Equals("out_put", StringComparison.OrdinalIgnoreCase))
            {
                if (
                    !part.Contains('=')
                    || !defined.TryGetValue(name, out (XppDefinition Definition, Symbol Symbol) target)
                    || target.Definition.Kind is not (XppKind.State or XppKind.Parameter)
                )
                    throw line.At(at).Error($"a flag can set only a variable or a parameter, but '{name}' is neither");
                assigned[target.Symbol] = new XppFormula(line, at + part.IndexOf('=') + 1, at + part.Length, this, transcript)
                {
                    Locals = earlier,
                }.Parse();
                if (target.Definition.Kind == XppKind.State)
                    earlier[name] = assigned[target.Symbol];
            }
            at += part.Length + 1;
        }
        string Print(Expr part) => transcript.Print(part, line.Whole);
        if (assigned.Count > 0)
            transcript.Line(
                $"when {Print(condition)}{(sign == 0 ? ", at_start = true" : "")}: {string.Join(", ", assigned.Select(own => $"{own.Key.Name} = {Print(own.Value)}"))}",
                line.Whole
            );
    }
}
