namespace Kermack.Symbolic;

/// <summary>The kinds of expression. Truth values are 1 and 0.</summary>
internal enum Op
{
    Number,
    Time,
    Variable,

    /// <summary>This and the other array reads take subscripts as arguments, and are NaN outside the array.</summary>
    Parameter,
    State,

    /// <summary>A state at the time that the last argument gives.</summary>
    Past,

    /// <summary>A value that the caller of compiled code supplies, such as a direction to differentiate in.</summary>
    Input,

    /// <summary>An intermediate array of compiled code.</summary>
    Scratch,

    /// <summary>A <c>let</c>, with its subscripts and then its arguments. Only in equations as written.</summary>
    Definition,

    /// <summary>The first argument at the time that the second gives. Only in equations as written.</summary>
    At,
    Add,
    Negate,
    Multiply,
    Divide,
    Power,

    /// <summary>(1 + the first argument) to the power of the second, less 1. Only in formulas that are about to be compiled.</summary>
    PowerLessOne,
    Call,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
    Not,
    If,

    /// <summary>A list: the first argument, counted from 0, picks one of the others.</summary>
    Pick,

    /// <summary>Lower end, upper end and body, as for <see cref="Integral"/>.</summary>
    Sum,
    Integral,

    /// <summary>The mark for new infections; its value is its argument.</summary>
    New,

    /// <summary>The value of a built-in function, followed by the arguments with which it is printed.</summary>
    Alias,
}

/// <summary>What occurs anywhere in an expression.</summary>
[Flags]
internal enum Traits
{
    None = 0,
    Time = 1,
    State = 2,
    Past = 4,
    Input = 8,
    Definition = 16,
    Sum = 32,
    Integral = 64,
    New = 128,
    Series = 256,
    Solution = State | Past,
    Varying = Time | Solution | Input,
}
