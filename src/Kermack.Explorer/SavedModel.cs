using System.Collections.Concurrent;
using Kermack.Discretization;
using Kermack.Exchange;
using Kermack.Language;
using Kermack.Models;
using Kermack.Tables;
using Kermack.Text;

namespace Kermack.Explorer;

/// <param name="Name">The file's, without its folder.</param>
/// <param name="Text">Null while the file cannot be read.</param>
/// <param name="Failure">Why it cannot.</param>
/// <param name="Version">Changes with the text, and with any table that has been read.</param>
internal sealed record SavedText(string Name, string? Text, string? Failure, string Version);

/// <summary>The model's file, which is only ever read, and the tables that edited text may read.</summary>
/// <param name="path">The file.</param>
/// <param name="asChanged">Gives its text with the command line's changes written in, if there are any.</param>
internal sealed class SavedModel(string path, Func<string>? asChanged = null)
{
    private const int MostLinks = 40,
        MostTables = 64;
    private readonly string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
    private readonly ConcurrentDictionary<string, (string Stamp, Table? Table)> tables = new();
    private readonly ConcurrentDictionary<string, bool> named = new();
    private readonly Lock gate = new();
    private Guid version;
    private string? onDisk,
        shown;

    public string Name { get; } = Path.GetFileName(path);

    public SavedText Read()
    {
        lock (gate)
        {
            try
            {
                SourceText saved = TextFile.Read(path, Limits.ModelMegabytes);
                if (saved.Text != onDisk)
                    Take(saved.Text, ModelFile.Translated(saved).Text);
                foreach ((string file, _) in tables.Where(table => table.Value.Stamp != StampOf(table.Key)))
                    Forget(file);
                return new SavedText(Name, shown, null, $"{version}");
            }
            catch (ModelException error)
            {
                return new SavedText(Name, null, error.Diagnostics[0].Message, "unreadable");
            }
        }
    }

    public Model Edited(ModelSyntax syntax) => Model.Of(syntax, folder, TableAt);

    private static string StampOf(string file) =>
        new FileInfo(file) is { Exists: true } found ? $"{found.Length} {found.LastWriteTimeUtc.Ticks}" : "missing";

    // A link within the folder may lead out of it, at any level of the path.
    private static string Resolved(string file)
    {
        string done = Path.GetPathRoot(file)!;
        Stack<string> rest = new(Enumerable.Reverse(Steps(file)));
        for (int links = 0; rest.TryPop(out string? step);)
        {
            string next = Path.GetFullPath(Path.Combine(done, step));
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                done = next;
                continue;
            }
            if (++links > MostLinks)
                throw new IOException("its links form a loop");
            done = Path.IsPathRooted(target) ? Path.GetPathRoot(target)! : done;
            Enumerable.Reverse(Steps(target)).ToList().ForEach(rest.Push);
        }
        return done;
    }

    private static string[] Steps(string file) =>
        file[Path.GetPathRoot(file)!.Length..].Split([Path.DirectorySeparatorChar, '/'], StringSplitOptions.RemoveEmptyEntries);

    // What an earlier save named stays allowed, for a page that keeps its edits.
    private void Take(string saved, string text)
    {
        (onDisk, shown, version) = (saved, text, Guid.NewGuid());
        try
        {
            shown = asChanged?.Invoke() ?? text;
        }
        catch (ModelException)
        {
            // The page shows the faults.
        }
        foreach (Token table in Settings.TablesIn(shown).Where(table => !table.Text.Contains('\0')))
            named[Path.GetFullPath(Path.Combine(folder, table.Text.Replace('\\', '/')))] = true;
    }

    private void Forget(string file)
    {
        tables.TryRemove(file, out _);
        version = Guid.NewGuid();
    }

    private Table TableAt(string given)
    {
        string file = Allowed(given),
            stamp = StampOf(file);
        if (tables.TryGetValue(file, out (string Stamp, Table? Table) known) && known.Stamp == stamp && known.Table is not null)
            return known.Table;
        if (tables.Count >= MostTables)
            tables.Clear();

        // A table that fails is watched too, so that mending it redraws the page.
        tables[file] = (stamp, null);
        return (tables[file] = (stamp, Table.Read(file))).Table!;
    }

    private string Allowed(string given)
    {
        string cause = "edited text may read only files in the model's folder, and those that the saved model names";
        try
        {
            string file = Path.GetFullPath(given);
            bool IsWithin(string inner, string outer) =>
                inner.StartsWith(
                    Path.EndsInDirectorySeparator(outer) ? outer : outer + Path.DirectorySeparatorChar,
                    StringComparison.Ordinal
                );
            if (named.ContainsKey(file))
                return Resolved(file);
            if (IsWithin(file, folder) && Resolved(file) is var real && IsWithin(real, Resolved(folder)))
                return real;
        }
        catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
        {
            cause = "this is no path of a file that can be read";
        }
        throw new ModelException(cause, "Name the file in the model on disk, or move it beside that.");
    }
}
