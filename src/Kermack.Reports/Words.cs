namespace Kermack.Reports;

/// <summary>The fixed words for results, which text and JSON share.</summary>
internal static class Words
{
    public static string For(ModelKind kind) =>
        kind switch
        {
            ModelKind.Age => "age",
            ModelKind.Map => "map",
            ModelKind.Delay => "delay",
            _ => "ode",
        };

    public static string For(Noise noise) => noise == Noise.NegativeBinomial ? "negbin" : Long(noise).ToLowerInvariant();

    public static string Long(Noise noise) =>
        noise switch
        {
            Noise.Normal => "normal",
            Noise.Poisson => "Poisson",
            _ => "negative binomial",
        };

    public static string For(Stability stability) =>
        stability switch
        {
            Stability.Stable => "stable",
            Stability.Unstable => "unstable",
            _ => "critical",
        };

    public static string For(Verdict verdict) =>
        verdict switch
        {
            Verdict.Proved => "proved",
            Verdict.Supported => "supported",
            Verdict.Disproved => "disproved",
            _ => "unknown",
        };

    public static string For(EquilibriumType type) =>
        type switch
        {
            EquilibriumType.DiseaseFree => "disease-free",
            EquilibriumType.Endemic => "endemic",
            EquilibriumType.Boundary => "boundary",
            _ => "interior",
        };
}
