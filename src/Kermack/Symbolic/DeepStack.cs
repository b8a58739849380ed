using System.Runtime.ExceptionServices;

namespace Kermack.Symbolic;

/// <summary>Runs work that recurses over expressions on a stack deep enough for any model within the limits.</summary>
internal static class DeepStack
{
    private const int Bytes = 256 << 20;

    [ThreadStatic]
    private static bool inside;

    public static T Run<T>(Func<T> work)
    {
        if (inside)
            return work();
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(
            () =>
            {
                inside = true;
                try
                {
                    result = work();
                }
                catch (Exception error)
                {
                    failure = ExceptionDispatchInfo.Capture(error);
                }
            },
            Bytes)
        { IsBackground = true };
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;
    }
}
