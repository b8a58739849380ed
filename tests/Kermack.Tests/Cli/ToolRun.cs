using System.Text;
using Kermack.Cli;

namespace Kermack.Tests.Cli;

/// <summary>One run of the tool inside the test's process.</summary>
internal sealed record ToolRun(int ExitCode, string Output, string Error)
{
    public static ToolRun Of(params string[] args)
    {
        using MemoryStream output = new(),
            error = new();
        int exitCode = Tool.Run(args, new Terminal(output, error));
        return new ToolRun(exitCode, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }
}
