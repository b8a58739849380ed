using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using Kermack.Cli.Studies;
using Kermack.Text;

namespace Kermack.Cli;

/// <summary>Reads the command line, runs the command, and turns whatever goes wrong into a message and an exit code.</summary>
internal static class Tool
{
    public const int Answered = 0,
        Failed = 1,
        BadInput = 2;

    // What a write returns when the reader has gone: EPIPE, and Windows' two codes for it.
    private static readonly int[] ClosedPipe = [32, unchecked((int)0x8007006D), unchecked((int)0x800700E8)];

    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            return Dispatch(args, terminal);
        }
        catch (ModelException error)
        {
            foreach (Diagnostic fault in error.Diagnostics)
                terminal.Tell(fault.Source is null ? $"kermack: {fault}" : fault.ToString());
            return BadInput;
        }
        catch (IOException error) when (ClosedPipe.Contains(error.HResult))
        {
            return Answered;
        }
        catch (Exception error)
        {
            terminal.Tell(
                "kermack: "
                    + error switch
                    {
                        ComputationException => error.Message,
                        IOException or UnauthorizedAccessException =>
                            $"the output could not be written: {error.Message.Split(" : ")[0]}",
                        OutOfMemoryException => "there is not enough memory for this model",
                        _ => $"an internal error stopped the work: {error.Message}",
                    }
            );
            if (Environment.GetEnvironmentVariable("KERMACK_TRACE") is not null)
                terminal.Tell(error.ToString());
            return Failed;
        }
    }

    private static int Dispatch(string[] args, Terminal terminal)
    {
        ToolCommand[] commands =
        [
            new NewCommand(),
            new AnalyzeCommand(),
            new ExploreCommand(),
            new SimulateCommand(),
            new ProveCommand(),
            new VerifyCommand(),
            new DiscretizeCommand(),
            new CompareCommand(),
            new SweepCommand(),
            new MergeCommand(),
            new SensitivityCommand(),
            new BifurcateCommand(),
            new TableCommand(),
            new FitCommand(),
            new ExportCommand(),
            new ImportCommand(),
        ];
        var root = new RootCommand(
            "Simulates and analyses epidemic and population models from their written equations.\n\nStart with: kermack new sirs-delay\nand then:   kermack analyze sirs-delay.model"
        );
        root.Directives.Clear();
        foreach (ToolCommand command in commands)
            root.Subcommands.Add(command);
        ParseResult parsed = root.Parse(
            args.Length == 0 ? ["--help"] : args,
            new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
        );

        if (parsed.Errors.Count > 0 && parsed.Action is null or ParseErrorAction)
            throw Misuse(parsed, args);
        if (parsed.Action is null && parsed.CommandResult.Command is ToolCommand chosen)
        {
            chosen.Run(parsed, terminal);
            return Answered;
        }
        var text = new StringWriter();
        parsed.Invoke(new InvocationConfiguration { Output = text, ProcessTerminationTimeout = null });
        terminal.Print(text.ToString());
        return Answered;
    }

    private static ModelException Misuse(ParseResult parsed, string[] args)
    {
        Command command = parsed.CommandResult.Command;
        if (command is RootCommand)
        {
            IEnumerable<string> names = command.Subcommands.Select(known => known.Name);
            return new ModelException(
                $"there is no command '{args[0]}'",
                Spelling.Suggest(args[0], names) ?? $"The commands are {Phrases.List(names, 20)}."
            );
        }
        string help = $"See 'kermack {command.Name} --help'.";
        IEnumerable<string> stray = [.. parsed.CommandResult.Tokens.Select(token => token.Value), .. parsed.UnmatchedTokens];
        return stray.FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal)) is { } option
            ? new ModelException(
                $"'{command.Name}' has no option '{option}'",
                Spelling.Suggest(option.Split('=')[0], command.Options.Select(known => known.Name)) ?? help
            )
            : new ModelException(
                parsed.Errors[0].SymbolResult is ArgumentResult { Parent: CommandResult } missing
                    ? $"'{command.Name}' needs a {(missing.Argument.Name == "OTHER" ? "second model" : missing.Argument.Name.ToLowerInvariant())} file"
                    : parsed.Errors[0].Message,
                help
            );
    }
}
