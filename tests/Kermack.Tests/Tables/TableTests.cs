using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Tests.Tables;

public class TableTests
{
    [Theory]
    [InlineData("1.5,2\n0.25,4000")]
    [InlineData("young,old\n1.5,2\n0.25,4e3\n")]
    [InlineData(",young,old\nyoung,1.5,2\nold,0.25,4000")]
    [InlineData("\"young\",\"old\"\n\"young\",1.5,2\n\"old\",0.25,4000")]
    [InlineData(",0,5\n0,1.5,2\n5,0.25,4000")]
    [InlineData("age,0-4,5+\n0-4, 1.5 , 2,,\n5+,0.25,\"4,000\",,")]
    [InlineData("Contacts per day\n\nage;a;b\nx;1,5;2\n;;\ny;0,25;4.000\n\nSource: a survey")]
    [InlineData("a,group,b,note\n1.5,young,2,checked\n0.25,old,4000,")]
    [InlineData("sep=|\n1.5|2\n0.25|4000")]
    [InlineData("1.5\t2\n0.25\t4 000")]
    [InlineData("Contacts,2020\n,a,b,Total\na,1.5,2,3.5\nb,0.25,4000,4000.25\nSource: a survey,2020")]
    public void AMatrixIsFoundAmongTitlesHeadersAndLabels(string text) =>
        Assert.Equal([1.5, 2, 0.25, 4000], Values(text).Matrix(2, 2));

    [Theory]
    [InlineData("7\n8\n9", null)]
    [InlineData("7,8,9", null)]
    [InlineData("size\n7\n8\n9", null)]
    [InlineData("a,7\nb,8\nc,9", null)]
    [InlineData("age, Size \n0,7\n1,8\n2,9\nfrom the census", "size")]
    public void AVectorIsAColumnOrTheOnlyRow(string text, string? column) =>
        Assert.Equal([7, 8, 9], Values(text, new TableOptions(column)).Vector(3));

    [Theory]
    [InlineData("1,2\n3,", "row 2, column 2: the value is missing")]
    [InlineData("1,2\nNA,4", "row 2, column 1: the value is missing")]
    [InlineData("a,b\n\n1,2\n3,4x", "row 4, column 2: '4x' is not a number")]
    [InlineData("1.500;2\n3;4", "may mean 1.5 or 1500")]
    [InlineData("1,2\n3,4\n5,6.5", "3 rows")]
    [InlineData("0.5,2,3\n0.7,5,6", "3 columns")]
    [InlineData("0.5,NA,3\n0.7,1,6", "3 columns")]
    [InlineData(",old,young\nyoung,1,2\nold,3,4", "same order")]
    [InlineData("a,b", "no numbers")]
    [InlineData(",a,b,c\na,1,2,3\nb,3,4,7", "3 columns")]
    [InlineData(",A,B\nb,1,2\na,3,4", "same order")]
    public void ADoubtfulMatrixIsRefusedWithThePlace(string text, string words) =>
        Assert.Contains(words, Assert.Throws<ModelException>(() => Values(text).Matrix(2, 2)).Message);

    [Theory]
    [InlineData("1,7\n2,8", null, "not clear which")]
    [InlineData("age,rate\n0,10%\n5,20%", null, "not clear which")]
    [InlineData("name,size\nz,<5\na,1\nb,2", "size", "3 rows")]
    [InlineData("size\n1\n2\nNA", null, "3 rows")]
    [InlineData("age,size\n1,7\n2,8", "sise", "Did you mean 'size'?")]
    [InlineData("age,size\n1,\n2,8", "size", "row 2, column 2: the value is missing")]
    [InlineData("age,size\n1,7\ntotal,7", "size", "1 row")]
    public void ADoubtfulVectorIsRefused(string text, string? column, string words) =>
        Assert.Contains(words, Assert.Throws<ModelException>(() => Values(text, new TableOptions(column)).Vector(2)).Message);

    [Fact]
    public void TheDecimalOptionSettlesADoubt() =>
        Assert.Equal([1500, 2, 3, 4], Values("1.500;2\n3;4", new TableOptions(DecimalMark: ',')).Matrix(2, 2));

    [Fact]
    public void AModelReadsItsTablesFromItsOwnFolderWithRowsForTheFirstIndex()
    {
        using var folder = new TemporaryFolder();
        folder.Write("m.csv", "1,2,3\n4,5,6\n");
        string path = folder.Write(
            "a.model",
            "index i in 1..2\nindex j in 0..2\nparam M[i, j] = file(\"m.csv\"), v[i] = 10*file(\"m.csv\", column = 3)\nlet x = M[2, 0] + v[1]"
        );
        Assert.Equal(34, ValueAt(Model.Load(path), 0));
    }

    private static TableValues Values(string text, TableOptions? options = null) =>
        new(Table.Parse(new SourceText("table.csv", text)), options ?? new TableOptions());
}
