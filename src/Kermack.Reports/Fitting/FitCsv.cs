using System.Text;
using Kermack.Studies.Fitting;
using Kermack.Text;

namespace Kermack.Reports.Fitting;

/// <summary>The data, the fitted curves and their bands, with a row for each column and time.</summary>
internal static class FitCsv
{
    public static byte[] Of(Fit fit, Bands bands)
    {
        var text = new StringBuilder(
            $"column,t,{(fit.Data.HasDates ? "date," : "")}observed,residual,fitted,low,high,new_low,new_high\n"
        );
        ILookup<(int, double), int> observed = Enumerable
            .Range(0, fit.Data.Values.Length)
            .ToLookup(at => (fit.Data.Values[at].Match, fit.Data.Times[fit.Data.Values[at].Moment]));
        foreach ((int match, Slice[] column) in bands.Columns.Index())
        {
            foreach (Slice slice in column)
            {
                foreach (int at in observed[(match, slice.Time)].DefaultIfEmpty(-1))
                {
                    double[] numbers =
                    [
                        at < 0 ? double.NaN : fit.Data.Values[at].Value,
                        at < 0 ? double.NaN : fit.Residual(at),
                        slice.Fitted,
                        slice.Low,
                        slice.High,
                        slice.LowestSeen,
                        slice.HighestSeen,
                    ];
                    text.Append(CsvWriter.AsCell(fit.Data.Matches[match].Header))
                        .Append(',')
                        .Append(Phrases.Exact(slice.Time))
                        .Append(',')
                        .Append(fit.Data.HasDates ? fit.Data.Print(slice.Time) + "," : "")
                        .AppendJoin(',', numbers.Select(number => double.IsNaN(number) ? "" : Phrases.Exact(number)))
                        .Append('\n');
                }
            }
        }
        return Encoding.UTF8.GetBytes(text.ToString());
    }
}
