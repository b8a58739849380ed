namespace Kermack.Analysis;

/// <summary>What an analysis has to tell besides its numbers.</summary>
internal sealed class Findings
{
    public List<string> Notes { get; } = [];

    public List<string> Requests { get; } = [];

    public void Note(string text)
    {
        if (!Notes.Contains(text))
            Notes.Add(text);
    }

    public void Add(Findings others)
    {
        Notes.AddRange(others.Notes);
        Requests.AddRange(others.Requests);
    }

    /// <summary>A note about something that the user should change or distrust.</summary>
    public void Request(string text)
    {
        Note(text);
        if (!Requests.Contains(text))
            Requests.Add(text);
    }
}
