using Kermack.Tests.Cli;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Kermack.Tests.Explorer;

public class BrowserTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string Markup = "<img src=x onerror=alert(1)> & </title><b>β感染</b>",
        Overflow = "document.documentElement.scrollWidth - innerWidth",
        BrokenImages = "[...document.images].filter(image => image.src && !(image.naturalWidth > 0)).length";

    [Theory]
    [InlineData("sirs-delay", 360)]
    [InlineData("seir-groups", 360)]
    [InlineData("sirs-daily", 1000)]
    [InlineData("sis-age-seasonal", 1000)]
    public async Task AReportFitsItsScreenAndFetchesNothing(string example, int width)
    {
        using var folder = new TemporaryFolder();
        Assert.Equal(0, ToolRun.Of("analyze", Example(example), "--report", folder["report.html"]).ExitCode);
        IPage page = await chromium.Open(new Uri(folder["report.html"]).AbsoluteUri, width);
        await Expect(page.Locator(".findings li").First).ToContainTextAsync("R0 = ");
        Assert.True(await page.EvaluateAsync<int>(Overflow) <= 0);
        Assert.Equal(0, await page.EvaluateAsync<int>(BrokenImages));
        Assert.True(await page.Locator("img").CountAsync() >= 3);
        Assert.True((await page.Locator(".equations math").First.BoundingBoxAsync())!.Height > 10);
        Assert.Empty(chromium.Complaints);
    }

    [Fact]
    public async Task AnSbmlFileIsShownInTheLanguageWithItsEvents()
    {
        await using Served served = await Served.Start(ToolRun.Of("export", Example("sir-lockdown")).Output);
        IPage page = await chromium.Open(served.Server.Address);
        await Expect(page.Locator("#r0")).ToHaveTextAsync("3");
        await page.GetByLabel("Value of contact").FillAsync("0.5");
        await Expect(page.Locator("#r0")).ToHaveTextAsync("1.5");
        await Expect(page.Locator("#verdict")).ToHaveTextAsync("unknown");
        Assert.Empty(chromium.Complaints);
    }

    [Fact]
    public async Task ResultsFollowTheKeyboardAndTheDownloadsHoldTheSettings()
    {
        await using Served served = await Served.Start();
        IPage page = await chromium.Open(served.Server.Address);
        await Expect(page.Locator("#r0")).ToHaveTextAsync("2.5");
        await Expect(page.Locator("#verdict")).ToHaveTextAsync("proved");

        await page.GetByRole(AriaRole.Slider, new() { Name = "beta" }).PressAsync("ArrowRight");
        await Expect(page.GetByLabel("Value of beta")).ToHaveValueAsync("0.305");
        await Expect(page.Locator("#r0")).ToHaveTextAsync("2.54167");
        await page.GetByLabel("Value of beta").FillAsync("0.06");
        await Expect(page.Locator("#r0")).ToHaveTextAsync("0.5");
        await Expect(page.Locator("#grounds")).ToContainTextAsync("disease-free equilibrium: proved");

        async Task<string> Download(string kind) =>
            await File.ReadAllTextAsync(
                await (
                    await page.RunAndWaitForDownloadAsync(() => page.Locator($"[data-download={kind}]").PressAsync("Enter"))
                ).PathAsync()
            );
        Assert.Equal(Served.Sir.Replace("0.3", "0.06"), await Download("model"));
        Assert.Equal(ToolRun.Of("simulate", served.ModelPath, "--set", "beta=0.06").Output, await Download("csv"));
        Assert.Equal("svg", System.Xml.Linq.XDocument.Parse(await Download("plot")).Root!.Name.LocalName);
        Assert.Contains("R0 = 0.5:", await Download("report"));

        await page.Locator("#reset-all").PressAsync("Enter");
        await Expect(page.Locator("#r0")).ToHaveTextAsync("2.5");
        Assert.Equal(Served.Sir, await File.ReadAllTextAsync(served.ModelPath, TestContext.Current.CancellationToken));
        Assert.Empty(chromium.Complaints);
    }

    [Fact]
    public async Task AClickOrAKeyInThePhasePlaneStartsASolution()
    {
        await using Served served = await Served.Start();
        IPage page = await chromium.Open(served.Server.Address, 390);
        ILocator plane = page.Locator("#plane");
        await Expect(page.Locator("#verdict")).ToHaveTextAsync("proved");
        await plane.ClickAsync();
        await Expect(plane).ToHaveAttributeAsync("data-solutions", "2");
        await plane.PressAsync("ArrowUp");
        await plane.PressAsync("Enter");
        await Expect(plane).ToHaveAttributeAsync("data-solutions", "3");
        await page.Locator("#clear-starts").ClickAsync();
        await Expect(plane).ToHaveAttributeAsync("data-solutions", "1");
        Assert.True(await page.EvaluateAsync<int>(Overflow) <= 0);
        await Expect(page.Locator("#over-time svg")).ToContainTextAsync("time t");
    }

    [Fact]
    public async Task AFaultIsMarkedInPlaceAndMarkupStaysText()
    {
        await using Served served = await Served.Start(Served.Sir.Replace("Town", Markup));
        IPage page = await chromium.Open(served.Server.Address);
        await Expect(page.Locator("h1")).ToHaveTextAsync(Markup);
        await page.Locator("#text").FillAsync(Served.Sir.Replace("(gamma +", "(gama +"));
        await Expect(page.Locator("#marks mark")).ToHaveTextAsync("gama");
        await Expect(page.Locator("#faults")).ToContainTextAsync("'gamma'");
        await Expect(page.Locator("#verdict")).Not.ToHaveTextAsync("proved");
        Assert.Equal(0, await page.Locator("b").CountAsync());
        Assert.Empty(chromium.Complaints);
    }

    [Fact]
    public async Task ThePageFollowsTheFileButAsksBeforeItDropsEdits()
    {
        await using Served served = await Served.Start();
        IPage page = await chromium.Open(served.Server.Address);
        void Save(string beta) => File.WriteAllText(served.ModelPath, Served.Sir.Replace("0.3", beta));
        await Expect(page.Locator("#r0")).ToHaveTextAsync("2.5");
        Save("0.6");
        await Expect(page.Locator("#r0")).ToHaveTextAsync("5");

        string edited = Served.Sir.Replace("0.3", "1.2");
        await page.Locator("#text").FillAsync(edited);
        Save("0.24");
        await page.Locator("#keep-edits").ClickAsync();
        await Expect(page.Locator("#r0")).ToHaveTextAsync("10");
        await Expect(page.Locator("#text")).ToHaveValueAsync(edited);
        Save("0.36");
        await page.Locator("#take-file").ClickAsync();
        await Expect(page.Locator("#r0")).ToHaveTextAsync("3");
    }
}
