using OxyPlot;

namespace Kermack.Reports;

/// <summary>SVG output that measures text without fonts, erring on the wide side and counting East Asian characters double.</summary>
internal sealed class SvgCanvas : SvgRenderContext
{
    private SvgCanvas(Stream output, double width, double height)
        : base(
            output,
            width,
            height,
            isDocument: false,
            new PdfRenderContext(width, height, OxyColors.White),
            OxyColors.White,
            useVerticalTextAlignmentWorkaround: true
        )
    { }

    public static void Export(PlotModel plot, double width, double height, Stream output)
    {
        using var canvas = new SvgCanvas(output, width, height);
        ((IPlotModel)plot).Update(true);
        ((IPlotModel)plot).Render(canvas, new OxyRect(0, 0, width, height));
        if (plot.GetLastPlotException() is { } failure)
            throw new ComputationException($"the plot could not be drawn: {failure.Message}");
        canvas.Complete();
        canvas.Flush();
    }

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : new OxySize(0.62 * fontSize * Glyphs.Width(text), 1.15 * fontSize);
}
