using Kermack.Studies.Fitting;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Kermack.Reports.Fitting;

/// <summary>For each matched column: the data, the fit and its bands, with the residuals below.</summary>
internal static class FitPlot
{
    private const int MostDots = 3000;
    private const string Upper = "values",
        Lower = "residuals";

    public static byte[] Render(Fit fit, Bands bands, bool logarithmic) => SvgCanvas.Export([.. Figures(fit, bands, logarithmic)]);

    public static IEnumerable<Figure> Figures(Fit fit, Bands bands, bool logarithmic) =>
        bands.Columns.Select((column, match) => Draw(fit, match, column, logarithmic));

    private static Figure Draw(Fit fit, int match, Slice[] curve, bool logarithmic)
    {
        Observations data = fit.Data;
        PlotModel plot = TimePlot.Sheet($"{data.Matches[match].Expression.Place.Text} fitted to '{data.Matches[match].Header}'");
        int[] own = [.. Enumerable.Range(0, data.Values.Length).Where(at => data.Values[at].Match == match)];
        int stride = (own.Length + MostDots - 1) / MostDots;
        plot.Subtitle =
            !fit.HasConverged ? "The fit did not converge"
            : stride > 1 ? $"One value in {stride} is shown"
            : null;
        plot.Legends.Add(TimePlot.Beside());
        plot.Axes.Add(TimeAxis(data, curve[0].Time, curve[^1].Time));

        // A band that runs away must not flatten the data.
        double[] core =
        [
            .. own.Select(at => data.Values[at].Value)
                .Concat(curve.Select(slice => slice.Fitted))
                .Where(value => double.IsFinite(value) && (value > 0 || !logarithmic))
                .DefaultIfEmpty(1),
        ];
        (double least, double most) = (core.Min(), core.Max());
        least = logarithmic
            ? Math.Max(least, own.Select(at => data.Values[at].Value).Where(value => value > 0).DefaultIfEmpty(least).Min() / 100)
            : least;
        double room = most > least ? most - least : Math.Abs(most) + 1,
            top = Math.Min(
                logarithmic ? 10 * most : most + room,
                curve.Select(slice => slice.HighestSeen).Where(double.IsFinite).Append(most).Max()
            ),
            bottom = logarithmic ? least / 2
            : least >= 0 && least < room ? 0
            : Math.Max(least - room, curve.Select(slice => slice.LowestSeen).Where(double.IsFinite).Append(least).Min());
        Axis values = TimePlot.Styled(logarithmic ? TimePlot.Logarithmic() : new LinearAxis { IntervalLength = 45 });
        (values.Key, values.StartPosition, values.Title) = (Upper, 0.32, TimePlot.OverTime(data.Matches[match].Header));
        (values.Position, values.Minimum, values.Maximum) = (
            AxisPosition.Left,
            bottom,
            logarithmic ? 1.3 * top : top + 0.04 * room
        );
        plot.Axes.Add(values);
        double widest = Math.Max(3, 1.15 * own.Max(at => Math.Min(Math.Abs(fit.Residual(at)), 1e9)));
        plot.Axes.Add(
            TimePlot.Styled(
                new LinearAxis
                {
                    Key = Lower,
                    Position = AxisPosition.Left,
                    EndPosition = 0.25,
                    Title = "residual",
                    Minimum = -widest,
                    Maximum = widest,
                    IntervalLength = 25,
                }
            )
        );

        DataPoint Shown(double time, double value) =>
            double.IsNaN(value)
                ? DataPoint.Undefined
                : new(
                    time,
                    Math.Clamp(value, logarithmic ? bottom / 10 : bottom - room, logarithmic ? 100 * top : top + 10 * room)
                );
        void Band(string title, byte opacity, Func<Slice, double> low, Func<Slice, double> high)
        {
            var area = new AreaSeries
            {
                Title = title,
                YAxisKey = Upper,
                Color = OxyColors.Transparent,
                Color2 = OxyColors.Transparent,
                Fill = OxyColor.FromAColor(opacity, TimePlot.Colour(0)),
                MinimumSegmentLength = 1,
            };
            foreach (Slice slice in curve.Where(slice => !double.IsNaN(low(slice) + high(slice))))
            {
                area.Points.Add(Shown(slice.Time, low(slice)));
                area.Points2.Add(Shown(slice.Time, high(slice)));
            }
            if (area.Points.Count > 0)
                plot.Series.Add(area);
        }
        void Line(string title, double[]? dashes, IEnumerable<Slice> part) =>
            plot.Series.Add(
                new LineSeries
                {
                    Title = title,
                    YAxisKey = Upper,
                    Color = TimePlot.Colour(0),
                    Dashes = dashes,
                    MinimumSegmentLength = 1,
                    ItemsSource = part.Select(slice => Shown(slice.Time, slice.Fitted)).ToList(),
                }
            );
        void Dots(string? title, string axis, Func<int, double> value)
        {
            var dots = new ScatterSeries
            {
                Title = title,
                YAxisKey = axis,
                MarkerType = MarkerType.Circle,
                MarkerSize = own.Length > 200 ? 1.6 : 3,
                MarkerFill = TimePlot.Colour(1),
            };
            dots.Points.AddRange(
                own.Where((at, k) => k % stride == 0 && (axis == Lower || !logarithmic || value(at) > 0))
                    .Select(at => new ScatterPoint(data.Times[data.Values[at].Moment], value(at)))
            );
            plot.Series.Add(dots);
        }

        Band("95% of values", 40, slice => slice.LowestSeen, slice => slice.HighestSeen);
        Band("95% for the fit", 90, slice => slice.Low, slice => slice.High);
        Line("fit", null, curve.Where(slice => slice.Time <= data.Times[^1]));
        if (curve[^1].Time > data.Times[^1])
            Line("projection", [4, 2], curve.Where(slice => slice.Time >= data.Times[^1]));
        Dots("data", Upper, at => data.Values[at].Value);
        Dots(null, Lower, fit.Residual);
        plot.Annotations.Add(
            new LineAnnotation
            {
                Type = LineAnnotationType.Horizontal,
                YAxisKey = Lower,
                Y = 0,
                Color = OxyColors.Gray,
                LineStyle = LineStyle.Solid,
            }
        );
        return new Figure(plot, 860, 560);
    }

    private static Axis TimeAxis(Observations data, double first, double last)
    {
        double margin = last > first ? 0.015 * (last - first) : 1;
        Axis axis = TimePlot.Styled(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Title = data.HasDates ? "date" : "time t",
                Minimum = first - margin,
                Maximum = last + margin,
                IntervalLength = data.HasDates ? 110 : 80,
            }
        );
        if (data.HasDates)
            (axis.LabelFormatter, axis.MinimumMajorStep) = (time => data.Print(time), last - first >= 2 ? 1 : 0);
        return axis;
    }
}
