using System.Runtime.InteropServices;
using Kermack.Cli;

// Work stops wherever it is; only files that are still being written need clearing away.
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Stop(130));
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Stop(143));
using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => Stop(129));
return Tool.Run(args, Terminal.OfProcess());

static void Stop(int exitCode)
{
    OutputFile.AbandonAll();
    Environment.Exit(exitCode);
}
