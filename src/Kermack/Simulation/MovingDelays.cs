using Kermack.Compilation;
using Kermack.Numerics;

namespace Kermack.Simulation;

/// <summary>Finds where, within a step, a delay that varies reads an earlier breakpoint.</summary>
internal sealed class MovingDelays(Kernel kernel, Past past, List<Breakpoint> passed, int size)
{
    private readonly Frame frame = new(kernel, past, 1e-9);
    private readonly double[] state = new double[size],
        times = new double[kernel.OutputCount],
        before = new double[kernel.OutputCount],
        after = new double[kernel.OutputCount];

    /// <summary>The share of the step at which the first such read happens, with the order of the echo; null if none does.</summary>
    public (double Theta, int Order)? FirstCrossing(Step step)
    {
        TimesAt(step, 0, before);
        TimesAt(step, 1, after);
        (double Theta, int Order)? first = null;
        for (int site = 0; site < times.Length; site++)
        {
            int from = CountUpTo(before[site]),
                to = CountUpTo(after[site]);
            if (from == to || double.IsNaN(before[site] + after[site]))
                continue;
            Breakpoint crossed = passed[to > from ? from : from - 1];
            double low = 0,
                high = first?.Theta ?? 1;
            bool IsBeyond(double theta) => (TimesAt(step, theta, times)[site] >= crossed.Time) == (to > from);
            if (!IsBeyond(high))
                continue;
            for (int i = 0; i < 60 && high - low > 1e-10 * high; i++)
                (low, high) = IsBeyond((low + high) / 2) ? (low, (low + high) / 2) : ((low + high) / 2, high);
            first = (high, crossed.Order + 1);
        }
        return first;
    }

    private double[] TimesAt(Step step, double theta, double[] result)
    {
        step.Interpolate(theta, state);
        frame.Run(step.Time + theta * step.Length, state, [], result);
        return result;
    }

    private int CountUpTo(double time)
    {
        int low = 0,
            high = passed.Count;
        while (low < high)
            (low, high) = passed[(low + high) / 2].Time <= time ? ((low + high) / 2 + 1, high) : (low, (low + high) / 2);
        return low;
    }
}
