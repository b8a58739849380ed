namespace Kermack.Models;

/// <summary>The sizes past which input is refused. The manual lists them.</summary>
internal static class Limits
{
    public const int ModelMegabytes = 32;
    public const int SimulatedStates = 1_000_000;
    public const int AnalysedStates = 2_500;
    public const int ParameterValues = 25_000_000;
    public const int Nesting = 500;
    public const int XmlDepth = 1_000;
    public const int ExpandedDepth = 2_500;
    public const int ExpandedNodes = 3_000_000;
    public const int ExpandedNodesPerStatement = 500_000;
    public const int TermsPerEvaluation = 200_000_000;
    public const int NestedIntegrals = 3;
    public const long Rows = 10_000_000_000;
    public const long MapSteps = 10_000_000_000;
    public const int Events = 10_000;
    public const long Firings = 100_000_000;
    public const int ReportedErrors = 20;
}
