using Kermack.Symbolic;

namespace Kermack.Models;

/// <summary>Evaluates start values and constant pasts, which may use each other in any order.</summary>
internal sealed class StartValues
{
    private readonly Values starts,
        histories;

    public StartValues(ElementFormulas startFormulas, ElementFormulas historyFormulas, int count, double time)
    {
        starts = new Values(startFormulas, null, count, time, "start value");
        histories = new Values(historyFormulas, starts, count, Math.BitDecrement(time), "history");
        (AtStart, ConstantPast) = (new double[count], new double[count]);
        for (int state = 0; state < count; state++)
        {
            AtStart[state] = starts.Of(state, out _);
            double past = histories.Of(state, out bool varies);
            ConstantPast[state] = varies ? double.NaN : past;
        }
    }

    public double[] AtStart { get; }

    public double[] ConstantPast { get; }

    private sealed class Values(ElementFormulas formulas, Values? fallback, int count, double time, string noun)
    {
        private readonly double[] values = new double[count];
        private readonly Progress[] progress = new Progress[count];
        private readonly Stack<Interpreter> idle = [];
        private bool readVarying;

        private enum Progress : byte
        {
            Waiting,
            Running,
            Constant,
            Varying,
        }

        public double Of(int state, out bool varies)
        {
            if (formulas[state] is not { } formula)
                return fallback!.Of(state, out varies);
            if (progress[state] == Progress.Running)
                throw formula.Place!.Error(
                    $"the {noun} of '{formula.Target.NameOf(state - formula.Target.Offset)}' is defined through itself"
                );
            if (progress[state] == Progress.Waiting)
                Evaluate(state, formula);
            varies = progress[state] == Progress.Varying;
            return values[state];
        }

        private void Evaluate(int state, Formula formula)
        {
            progress[state] = Progress.Running;
            Interpreter interpreter = idle.Count > 0 ? idle.Pop() : new Interpreter { States = Read, Time = time };
            bool outer = readVarying;
            readVarying = formula.Value.Has(Traits.Time);
            interpreter.BindElement(formula.Indices, formula.Target, state - formula.Target.Offset);
            values[state] = interpreter.Evaluate(formula.Value);
            if (!double.IsFinite(values[state]))
                throw formula.Place!.Error(
                    $"the {noun} of '{formula.Target.NameOf(state - formula.Target.Offset)}' is not finite: {Undefined.Explain(formula.Value, interpreter)}"
                );
            interpreter.Unbind(formula.Indices.Length);
            progress[state] = readVarying ? Progress.Varying : Progress.Constant;

            // What the interpreter remembers would hide a varying state from the next formula.
            if (readVarying)
                interpreter.Time = time;
            readVarying = outer;
            idle.Push(interpreter);
        }

        private double Read(int state, double _)
        {
            double value = Of(state, out bool varies);
            readVarying |= varies;
            return value;
        }
    }
}
