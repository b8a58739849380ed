namespace Kermack.Numerics;

/// <summary>
/// Takes explicit steps until they look limited by stability, then tries the stiff method, and keeps whichever covers
/// more time for its work.
/// </summary>
internal sealed class Stepper(Flow flow, ErrorScale scale, int size, double evaluationWork)
{
    private const int CheckInterval = 10,
        FirstPatience = 3;
    private readonly DormandPrince explicitMethod = new(flow, scale, size);
    private Radau? stiffMethod;
    private int sinceCheck,
        checks,
        stiffSigns,
        patience = FirstPatience;
    private double checkedAt = double.NaN,
        explicitPace,
        lastPace;
    private bool smooth;

    public bool IsStiff { get; private set; }

    public long StiffSteps { get; private set; }

    /// <summary>What the accepted steps have cost, in explicit steps.</summary>
    public double Effort { get; private set; }

    // In explicit steps. A stiff step has about 18 evaluations and their solves, a Jacobian and three factorisations.
    private double StiffStepCost =>
        5 + (stiffMethod!.FactorWork + (size > 200 ? stiffMethod.SolveWork : 0)) / (6 * evaluationWork + 20.0 * size + 200);

    public double Try(Step step)
    {
        double error = IsStiff ? stiffMethod!.Try(step, smooth) : explicitMethod.Try(step);
        smooth = false;
        return error;
    }

    /// <summary>By how much to change the length after a step with this error norm.</summary>
    public double Factor(double error)
    {
        if (!double.IsFinite(error))
            return 0.4;
        double factor = Math.Clamp(
            0.9 * Math.Pow(error, -1.0 / (IsStiff ? Radau.ErrorOrder : DormandPrince.ErrorOrder)),
            0.1,
            IsStiff ? 5 : 10
        );
        if (IsStiff)
            return error <= 1 && factor < 1.3 && stiffMethod!.PrefersEqualSteps ? 1 : factor;
        return explicitMethod.Passes > 4 ? Math.Min(factor, 1) : factor;
    }

    /// <summary>Notes an accepted step. <paramref name="wasFree"/> says that no breakpoint cut it short.</summary>
    public void Accept(Step step, double remaining, bool wasFree, bool willBeRead)
    {
        if (willBeRead && !IsStiff)
            explicitMethod.RaiseDenseOrder(step);
        smooth = wasFree;
        (StiffSteps, Effort) = IsStiff ? (StiffSteps + 1, Effort + StiffStepCost) : (StiffSteps, Effort + 1);
        if (sinceCheck++ == 0)
            checkedAt = step.Time;
        if (sinceCheck < CheckInterval)
            return;
        double pace = (step.Time + step.Length - checkedAt) / CheckInterval;
        (sinceCheck, checks) = (0, checks + 1);
        if (IsStiff)
            ReviewStiff(pace);
        else if (remaining > 300 * pace)
            ReviewExplicit(step, pace, remaining);
        lastPace = pace;
    }

    /// <summary>The short steps that follow a jump say nothing against the stiff method later on.</summary>
    public void NoteJump() => patience = StiffSteps > 0 ? FirstPatience : patience;

    /// <summary>Changes to the stiff method at once, where that is possible.</summary>
    public bool ForceStiff(Step step)
    {
        (stiffMethod ??= new Radau(flow, scale, size)).Linearise(step);
        (IsStiff, explicitPace, checks, sinceCheck) = (double.IsFinite(stiffMethod.FactorWork), 0, 0, 0);
        return IsStiff;
    }

    private void ReviewExplicit(Step step, double pace, double remaining)
    {
        stiffSigns =
            explicitMethod.Passes > 3 || explicitMethod.Stiffness(step) > 0.8 ? stiffSigns + 1 : Math.Max(0, stiffSigns - 1);

        // At tight tolerances stiffness can hold the steps back without showing, so a long run tries in any case.
        if (stiffSigns < patience && checks < 100 * patience)
            return;
        (stiffMethod ??= new Radau(flow, scale, size)).Linearise(step);
        IsStiff = remaining / pace > 50 * StiffStepCost;
        (explicitPace, checks, stiffSigns) = (pace, 0, 0);
        patience *= IsStiff ? 1 : 4;
    }

    private void ReviewStiff(double pace)
    {
        if (pace > 0.7 * explicitPace * StiffStepCost || pace > 1.5 * lastPace)
            return;
        patience = checks > 8 ? FirstPatience : Math.Min(2 * patience, 1 << 20);
        (IsStiff, checks) = (false, 0);
    }
}
