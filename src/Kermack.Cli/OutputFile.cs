namespace Kermack.Cli;

/// <summary>A file that is replaced whole or not at all: it is written beside its place, and moved there when complete.</summary>
internal sealed class OutputFile : IDisposable
{
    private static readonly List<string> Unfinished = [];
    private static bool abandoned;
    private readonly string name,
        target;
    private readonly string? temporary;
    private readonly FileStream stream;

    /// <summary>Opens it at once, so that a bad path is reported before any work.</summary>
    public OutputFile(string path)
    {
        name = path;
        try
        {
            target = Resolve(path);
            if (Directory.Exists(target) || Path.EndsInDirectorySeparator(path))
                throw Fault("it is a folder");
            if (!Directory.Exists(Path.GetDirectoryName(target)))
                throw Fault("its folder does not exist");
            if (OpenIfNotPlain(path) is { } direct)
            {
                stream = direct;
                return;
            }
            temporary = Path.Combine(Path.GetDirectoryName(target)!, $".kermack-{Path.GetRandomFileName()}");
            lock (Unfinished)
            {
                ObjectDisposedException.ThrowIf(abandoned, this);
                stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, bufferSize: 0);
                Unfinished.Add(temporary);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Fault(error is UnauthorizedAccessException ? "permission is denied" : error.Message.Split(" : ")[0]);
        }
    }

    public Stream Stream => stream;

    /// <summary>The file that a path leads to, through any links.</summary>
    public static string Resolve(string path) =>
        new FileInfo(path) is var file && file.LinkTarget is not null
            ? file.ResolveLinkTarget(returnFinalTarget: true)!.FullName
            : file.FullName;

    public static void AbandonAll()
    {
        lock (Unfinished)
        {
            abandoned = true;
            Unfinished.ForEach(File.Delete);
        }
    }

    public void Complete()
    {
        stream.Flush(flushToDisk: temporary is not null);
        stream.Dispose();
        lock (Unfinished)
        {
            if (temporary is null || abandoned)
                return;
            if (!OperatingSystem.IsWindows() && File.Exists(target))
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            File.Move(temporary, target, overwrite: true);
        }
    }

    public void Dispose()
    {
        stream.Dispose();
        lock (Unfinished)
        {
            if (temporary is not null && Unfinished.Remove(temporary))
                File.Delete(temporary);
        }
    }

    // A pipe or a device must be written to, never replaced. Opening also shows that an existing file may be written.
    private FileStream? OpenIfNotPlain(string path)
    {
        if (!File.Exists(path))
            return null;
        var existing = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        if (!existing.CanSeek || (Path.GetDirectoryName(target) == "/dev" && existing.Length == 0))
            return existing;
        existing.Dispose();
        return null;
    }

    private ModelException Fault(string cause) => new(new Diagnostic($"the file cannot be written: {cause}") { Source = name });
}
