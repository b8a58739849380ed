using System.Runtime.ExceptionServices;

namespace Kermack.Symbolic;

/// <summary>Runs work that recurses over expressions on a stack deep enough for any model within the limits.</summary>
internal static class DeepStack
{
    private const int Bytes = 256 << 20;

    [ThreadStatic]
    private static bool inside;

    public static T Run<T>(Func<T> work) => inside ? work() : Start(work)();

    /// <summary>Starts the work beside the caller's. The function that is returned waits for its result, or throws what it threw.</summary>
    public static Func<T> Start<T>(Func<T> work)
    {
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        void Body()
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
        }
        var thread = new Thread(Body, Bytes) { IsBackground = true };
        thread.Start();
        return () =>
        {
            thread.Join();
            failure?.Throw();
            return result;
        };
    }
}
