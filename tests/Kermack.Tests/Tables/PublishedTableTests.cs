using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Kermack.Studies.Fitting;
using Kermack.Tables;
using Kermack.Tests.Cli;

namespace Kermack.Tests.Tables;

/// <summary>Each way of saving the same counts must give the same times and values.</summary>
public sealed class PublishedTableTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("date,cases\n2020-03-09,984\n2020-03-16,1010\n2020-03-23,NA\n2020-03-30,12500")]
    [InlineData("Date , CASES \r\n2020/3/9,984\r\n2020/3/16,\"1,010\"\r\n2020/3/23,\r\n2020/3/30,\"12,500\"\r\n")]
    [InlineData(
        "Weekly report\n\nDatum;cases\n09.03.2020;984\n16.03.2020;1.010\n23.03.2020;.\n30.03.2020;12.500\n;\nSource: an office"
    )]
    [InlineData("day\tcases\n3/9/2020\t984\n3/16/2020\t1 010\n3/23/2020\tn/a\n3/30/2020\t12 500\nTotal\t14 494")]
    [InlineData("week,cases\n2020-W14,12500\n2020-W13,NaN\n2020-W12,1010\n2020-W11,984")]
    [InlineData("year,week,cases\n2020,11,984\n2020,12,1010\n2020,13,\n2020,14,12500")]
    [InlineData("region,date,cases\nNorth,9 Mar 2020,984\nNorth,16 Mar 2020,1010\nNorth,23 Mar 2020,NA\nNorth,30 Mar 2020,12500")]
    [InlineData("日付,cases\n2020年3月9日,984\n2020年3月16日,1010\n2020年3月23日,欠測\n2020年3月30日,12500")]
    [InlineData(",North,North\ndate,cases,deaths\n20200309,984,1\n20200316,1010,2\n20200323,NA,3\n20200330,12500,4")]
    [InlineData("day,date,cases\n9,09-Mar-20,984\n6,16-Mar-20,1010\n23,23-Mar-20,NA\n30,30-Mar-20,12500\nAs of 2020-04-01")]
    [InlineData("date,cases,note\n2020-03-09,984,a; b\n2020-03-16,1010,c; d\n2020-03-23,,e; f\n2020-03-30,12500,\n,14494")]
    [InlineData("date,cases\n2020-03-09,984\n2020-03-16,1010\n2020-03-23,\n2020-03-30,12500\n\ndate,deaths\n2020-04-06,3")]
    public void LayoutsAndSpellingsGiveTheCleanResult(string text) => AssertClean(Read(folder.Write("a.csv", text)));

    [Theory]
    [InlineData("utf-8", "Fälle")]
    [InlineData("utf-16", "患者数")]
    [InlineData("utf-16BE", "Fälle")]
    [InlineData("shift_jis", "患者数")]
    [InlineData("windows-1252", "Fälle")]
    public void EncodingsGiveTheCleanResult(string encoding, string header)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        File.WriteAllText(
            folder["a.csv"],
            $"date,{header}\n2020-03-09,984\n2020-03-16,1010\n2020-03-23,\n2020-03-30,12500",
            Encoding.GetEncoding(encoding)
        );
        AssertClean(Read(folder["a.csv"], header));
    }

    [Fact]
    public void ASheetGivesTheCleanResultAndMustBeChosenAmongSeveralWithNumbers()
    {
        string path = Workbook("notes,1", "date,cases\n43899,984\n43906,1010\n43913,NA\n43920,12500");
        Assert.Contains("--sheet", Assert.Throws<ModelException>(() => Read(path)).Message);
        AssertClean(Read(path, "cases", ("sheet", "s2")));
        File.Delete(path);
        AssertClean(Read(Workbook("Read me", "date,cases\n43899,984\n43906,1010\n43913,NA\n43920,12500")));
    }

    [Fact]
    public void AWorkbookThatUnpacksPastTheLimitIsRefused()
    {
        byte[] bytes = File.ReadAllBytes(Workbook("t,cases\n1,2"));
        BitConverter.GetBytes(int.MaxValue).CopyTo(bytes, bytes.AsSpan().IndexOf("PK\u0001\u0002"u8) + 24);
        File.WriteAllBytes(folder["large.xlsx"], bytes);
        Assert.Contains("limit", Assert.Throws<ModelException>(() => Table.Read(folder["large.xlsx"])).Message);
    }

    [Theory]
    [InlineData("date,cases\n03/04/2020,5\n03/05/2020,6", "row 2, column 1", "dates", "mdy", 1, 6)]
    [InlineData("date,cases\n03/04/2020,5\n03/05/2020,6", "row 2, column 1", "dates", "dmy", 30, 6)]
    [InlineData("t;cases\n0;9.220\n1;9.310", "row 2, column 2", "decimal", ",", 1, 9310)]
    [InlineData("t,cases\n0,5\n1,-", "row 3, column 2", "dash", "zero", 1, 0)]
    [InlineData("t,cases\n0,5\n1,-", "row 3, column 2", "dash", "missing", 0, 5)]
    [InlineData("t,cases\n0,5\n1,-99", "row 3, column 2", "missing", "-99", 0, 5)]
    public void ADoubtNamesItsCellAndTheOptionThatSettlesIt(
        string text,
        string place,
        string option,
        string choice,
        double time,
        double value
    )
    {
        string path = folder.Write("a.csv", text),
            message = Assert.Throws<ModelException>(() => Read(path)).Message;
        Assert.All([path, place, "--" + option], part => Assert.Contains(part, message));
        Observations settled = Read(path, "cases", (option, choice));
        Assert.Equal((time, value), (settled.Times[^1], settled.Values[^1].Value));

        var shown = ToolRun.Of("table", path, "--json");
        Assert.True(JsonDocument.Parse(shown.Output).RootElement.GetProperty("problems")[0].GetProperty("ambiguous").GetBoolean());
    }

    [Theory]
    [InlineData("t,cases\n0,5\n1,6x\n2,7", "row 3, column 2: '6x' is not a number")]
    [InlineData("date,cases\n2020-02-28,5\n2020-02-30,6\n2020-03-01,7", "row 3, column 1")]
    [InlineData("t,cases\n0,5\n1,1,200\n2,7", "more cells than the header")]
    [InlineData("t,region,cases\n0,North,5\n0,South,6\n1,North,7", "--where")]
    [InlineData("t,case\n0,5\n1,6", "Did you mean 'case'?")]
    [InlineData("date,cases\n2020-03-01,5\n2020-03-02,6\n,9", "row 4, column 1")]
    [InlineData("week,cases\n51,5\n52,6\n1,9", "gives no year")]
    [InlineData("date,cases\n20-Mar-01,5\n20-Mar-02,6\n20-Mar-03,9", "--dates")]
    public void AFaultNamesItsPlace(string text, string words) =>
        Assert.Contains(words, Assert.Throws<ModelException>(() => Read(folder.Write("a.csv", text))).Message);

    [Theory]
    [InlineData("t\tcases\n0\t990\n1\t950\n7\t912.125", 912.125)]
    [InlineData("t\tcases\n0\t950\n1\t9.220\n7\t12.500", 12500)]
    [InlineData("id,day,cases\n1,0,5\n2,7,6", 6)]
    [InlineData("year,day,cases\n2020,0,5\n2020,7,6", 6)]
    public void TheOtherCellsDecide(string text, double last) =>
        Assert.Equal((7, last), Read(folder.Write("a.csv", text)) is var data ? (data.Times[^1], data.Values[^1].Value) : default);

    private static void AssertClean(Observations data)
    {
        Assert.Equal([0, 7, 21], data.Times);
        Assert.Equal([984, 1010, 12500], data.Values.Select(value => value.Value));
        Assert.Equal(("2020-03-09", 1), (data.Print(0), data.MissingCount));
    }

    private static Observations Read(string path, string header = "cases", params (string, string)[] options) =>
        new(
            Table.Read(path),
            new FitOptions
            {
                Match = [header + "=x"],
                Free = [],
                Table = options.ToDictionary(),
            }
        );

    private string Workbook(params string[] sheets)
    {
        const string Schemas = "http://schemas.openxmlformats.org",
            Main = $"xmlns='{Schemas}/spreadsheetml/2006/main'",
            Relations = $"{Schemas}/officeDocument/2006/relationships";
        using ZipArchive archive = ZipFile.Open(folder["a.xlsx"], ZipArchiveMode.Create);
        void Add(string name, string text)
        {
            using var writer = new StreamWriter(archive.CreateEntry(name).Open());
            writer.Write(text);
        }
        string ForEach(Func<int, string> part) => string.Concat(Enumerable.Range(1, sheets.Length).Select(part));
        static string Cell(string text) =>
            char.IsDigit(text[0]) ? $"<c><v>{text}</v></c>" : $"<c t='inlineStr'><is><t>{text}</t></is></c>";
        Add(
            "_rels/.rels",
            $"<Relationships xmlns='{Schemas}/package/2006/relationships'><Relationship Id='b' Type='{Relations}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
        );
        Add(
            "xl/workbook.xml",
            $"<workbook {Main} xmlns:r='{Relations}'><sheets>{ForEach(k => $"<sheet name='S{k}' sheetId='{k}' r:id='r{k}'/>")}</sheets></workbook>"
        );
        Add(
            "xl/_rels/workbook.xml.rels",
            $"<Relationships xmlns='{Schemas}/package/2006/relationships'>{ForEach(k => $"<Relationship Id='r{k}' Type='{Relations}/worksheet' Target='worksheets/sheet{k}.xml'/>")}</Relationships>"
        );
        foreach ((int k, string sheet) in sheets.Index())
            Add(
                $"xl/worksheets/sheet{k + 1}.xml",
                $"<worksheet {Main}><sheetData>{string.Concat(sheet.Split('\n').Select(row => $"<row>{string.Concat(row.Split(',').Select(Cell))}</row>"))}</sheetData></worksheet>"
            );
        return folder["a.xlsx"];
    }
}
