using System.Text.RegularExpressions;
using Kermack.Tests.Cli;

namespace Kermack.Tests.Exchange;

public sealed partial class SbmlImportTests : IDisposable
{
    private const string Cell = "<listOfCompartments><compartment id='V' size='2' constant='true'/></listOfCompartments>",
        GrowingCell = "<listOfCompartments><compartment id='V' size='2' constant='false'/></listOfCompartments>",
        Species =
            "<listOfSpecies><species id='A' compartment='V' initialAmount='6'/><species id='B' compartment='V' initialConcentration='1' hasOnlySubstanceUnits='true'/></listOfSpecies>",
        Decay =
            "<listOfReactions><reaction id='r'><listOfReactants><speciesReference species='A'/></listOfReactants><listOfProducts><speciesReference species='B' stoichiometry='3'/></listOfProducts>"
            + "<kineticLaw>{(times V k A)}<listOfLocalParameters><localParameter id='k' value='0.5'/></listOfLocalParameters></kineticLaw></reaction></listOfReactions>",
        Values =
            "<listOfParameters><parameter id='x' value='1' constant='false'/><parameter id='y' value='0' constant='false'/><parameter id='k' value='7'/></listOfParameters>",
        Clock = "<listOfRules><rateRule variable='x'>{1}</rateRule></listOfRules>";
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void SpeciesKeepTheirMeaningAndLocalParametersHideGlobalOnes()
    {
        Model model = Load(Cell + Species + Values + Decay);
        Near(3 * Math.Exp(-1), ValueAt(model, 2, "A"), 1e-7);
        Near(2 + 18 * (1 - Math.Exp(-1)), ValueAt(model, 2, "B"), 1e-7);
        Near(3 * Math.Exp(-2), ValueAt(model.With("r_k", 1), 2, "A"), 1e-7);
    }

    [Fact]
    public void AGrowingCompartmentDilutesItsSpecies() =>
        Near(
            6 * Math.Exp(-1) / 4,
            ValueAt(
                Load(GrowingCell + Species + Decay + "<listOfRules><rateRule variable='V'>{1}</rateRule></listOfRules>"),
                2,
                "A"
            ),
            1e-7
        );

    [Theory]
    [InlineData("(rem -7 k)", 0)]
    [InlineData("(quotient -9 k)", -1)]
    [InlineData("(minus k (minus x 2))", 6)]
    [InlineData("(power (minus k) 2)", 49)]
    [InlineData("(xor (gt x 1) (gt x 2) (gt x 5))", 0)]
    [InlineData("(lt 1 x k)", 1)]
    [InlineData("(delay (times x x) 0.5)", 6.25)]
    [InlineData("(delay (rateOf x) 3)", 0)]
    [InlineData("(plus (rateOf x) (ceiling 0.2) (sec 0))", 3)]
    [InlineData("(plus (gt x <notanumber/>) (neq <notanumber/> 1))", 1)]
    [InlineData("(ln (minus k 7))", double.NegativeInfinity)]
    [InlineData("(divide 1 0)", double.PositiveInfinity)]
    public void MathematicsMeansWhatSbmlSays(string formula, double expected) =>
        Assert.Equal(
            expected,
            ValueAt(
                Load(Values + Clock.Replace("</listOf", $"<assignmentRule variable='y'>{{{formula}}}</assignmentRule></listOf")),
                2,
                "y"
            ),
            1e-10
        );

    [Fact]
    public void ALinearAlgebraicRuleIsSolved() =>
        Near(
            2,
            ValueAt(
                Load(Values + Clock.Replace("</listOf", "<algebraicRule>{(minus (plus x (times 2 y)) k)}</algebraicRule></listOf")),
                2,
                "y"
            ),
            1e-10
        );

    [Theory]
    [InlineData("", "", "", 2)]
    [InlineData("", "", "<delay>{0}</delay>", 2)]
    [InlineData("", "", "<delay>{1.5}</delay>", 2)]
    [InlineData("useValuesFromTriggerTime='false'", "", "<delay>{1.5}</delay>", 3.5)]
    [InlineData("", "persistent='false'", "<delay>{1.5}</delay>", 0)]
    public void AnEventKeepsItsAttributes(string ofEvent, string ofTrigger, string delay, double expected) =>
        Near(
            expected,
            ValueAt(
                Load(
                    Values
                        + Clock
                        + $"<listOfEvents><event {ofEvent}><trigger {ofTrigger}>{{(lt 2 x 3)}}</trigger>{delay}<listOfEventAssignments><eventAssignment variable='y'>{{x}}</eventAssignment></listOfEventAssignments></event></listOfEvents>"
                ),
                4,
                "y"
            ),
            1e-10
        );

    [Fact]
    public void NamesThatTheLanguageNeedsGiveWay()
    {
        Model model = Load(
            "<listOfParameters><parameter id='t' value='1'/><parameter id='t_' value='2'/><parameter id='exp' value='3'/><parameter id='pi' value='4'/><parameter id='x'/></listOfParameters>"
                + "<listOfInitialAssignments><initialAssignment symbol='x'>{(plus (times t_ <pi/>) (exp t) exp pi)}</initialAssignment></listOfInitialAssignments>"
        );
        Near(2 * Math.PI + Math.E + 7, ValueAt(model, 0), 1e-14);
        Assert.Equal((2, 4), (ValueAt(model, 0, "t_"), ValueAt(model, 0, "pi")));
    }

    [Fact]
    public void TheWrittenFileCreditsItsAuthorsAndTheirTextStaysComment()
    {
        string path = Write(
            "<notes><p>From a paper.\nparam k = 9</p></notes><annotation><RDF><creator><li><Family>Example</Family><Given>Group</Given></li></creator></RDF></annotation>"
                + Cell
                + Species
                + Decay,
            "xmlns:layout='http://www.sbml.org/sbml/level3/version1/layout/version1' layout:required='false'"
        );
        Assert.Equal(0, ToolRun.Of("import", path, "--infected", "A", "--out", folder["m.model"]).ExitCode);
        Assert.All(["# Encoded by: Group Example\n", "# From a paper. param k = 9\n", "A' = -r/V\n", "infected A"], part =>
            Assert.Contains(part, File.ReadAllText(folder["m.model"]))
        );
        Assert.Equal(ToolRun.Of("simulate", path).Output, ToolRun.Of("simulate", folder["m.model"]).Output);
    }

    [Theory]
    [InlineData(Cell + Species + "<listOfReactions><reaction id='r' fast='true'/></listOfReactions>", "fast reaction")]
    [InlineData(Cell + Species + "<listOfReactions><reaction id='r'/></listOfReactions>", "no kinetic law")]
    [InlineData(Values + "<listOfRules><algebraicRule>{(minus (exp y) k)}</algebraicRule></listOfRules>", "algebraic rule")]
    [InlineData(Values + "<listOfConstraints><constraint>{(gt x 0)}</constraint></listOfConstraints>", "constraint")]
    [InlineData(Values + "<listOfRules><rateRule variable='x'>{(gcd x 2)}</rateRule></listOfRules>", "<gcd>")]
    [InlineData(Values + "<listOfRules><rateRule variable='x'>{z}</rateRule></listOfRules>", "id 'z'")]
    [InlineData(
        Values
            + "<listOfRules><assignmentRule variable='x'>{y}</assignmentRule><assignmentRule variable='y'>{x}</assignmentRule></listOfRules>",
        "through itself"
    )]
    [InlineData("<listOfParameters><parameter id='a b'/></listOfParameters>", "no valid id")]
    [InlineData("<listOfParameters><parameter id='x'/></listOfParameters>" + Clock, "no value at the start")]
    [InlineData("<listOfRule/>", "<listOfRule>")]
    [InlineData("<listOfRules>", "not well-formed")]
    public void WhatIsNotSupportedIsRefusedByNameAndPlace(string model, string words)
    {
        var run = ToolRun.Of("simulate", Write(model));
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(words, run.Error);
        Assert.Matches(@"m\.xml:[23]:\d+: ", run.Error);
    }

    [Fact]
    public void ARequiredPackageIsRefusedByName() =>
        Assert.Contains(
            "'comp'",
            ToolRun
                .Of("simulate", Write("", "xmlns:c='http://www.sbml.org/sbml/level3/version1/comp/version1' c:required='true'"))
                .Error
        );

    [Fact]
    public void NoEntityIsReadAndDepthIsLimited()
    {
        string entity = $"<!DOCTYPE sbml [<!ENTITY e SYSTEM '{new Uri(folder.Write("other.txt", "private"))}'>]>";
        var run = ToolRun.Of("import", folder.Write("e.xml", entity + File.ReadAllText(Write("<notes>&e;</notes>"))));
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains("limit", ToolRun.Of("import", Write(string.Concat(Enumerable.Repeat("<a>", 5000)))).Error);
    }

    [GeneratedRegex(@"<\w+/>|\(\w+|\)|[^\s()]+")]
    private static partial Regex Token();

    [GeneratedRegex(@"\{(.*?)\}")]
    private static partial Regex Formula();

    private static string MathMl(Match token) =>
        token.Value switch
        {
            ['<', ..] => token.Value,
            ")" => "</apply>",
            "(delay" or "(rateOf" => $"<apply><csymbol definitionURL='http://www.sbml.org/sbml/symbols/{token.Value[1..]}'/>",
            ['(', .. var operation] => $"<apply><{operation}/>",
            [var first, ..] when char.IsLetter(first) => $"<ci>{token.Value}</ci>",
            _ => $"<cn>{token.Value}</cn>",
        };

    // A formula stands in braces, with each operation first in its brackets.
    private string Write(string model, string attributes = "") =>
        folder.Write(
            "m.xml",
            $"<sbml xmlns='http://www.sbml.org/sbml/level3/version2/core' level='3' version='2' {attributes}><model>\n{Formula().Replace(model, formula => $"<math xmlns='http://www.w3.org/1998/Math/MathML'>{Token().Replace(formula.Groups[1].Value, MathMl)}</math>")}\n</model></sbml>"
        );

    private Model Load(string model) => Model.Load(Write(model));
}
