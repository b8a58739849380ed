using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;
using Kermack.Models;
using Kermack.Numerics;
using Kermack.Symbolic;

namespace Kermack.Compilation;

/// <summary>
/// Emits expressions into one method. Shared subexpressions and loops are computed first and held; the rest is pushed
/// without branches. Both sides of an <c>if</c> are evaluated, which is safe because nothing throws.
/// </summary>
internal sealed class ExpressionEmitter
{
    private const int MostLocals = 400;
    private readonly ILGenerator il;
    private readonly Storage storage;
    private readonly Dictionary<Expr, IntegralSite> integrals;
    private readonly HashSet<Expr> shared = [];
    private Dictionary<Expr, Action> held = [];
    private Dictionary<Variable, LocalBuilder> variables = [];
    private int locals;
    private double repeats = 1;

    public ExpressionEmitter(ILGenerator il, Storage storage, Dictionary<Expr, IntegralSite> integrals, IEnumerable<Expr> roots)
    {
        (this.il, this.storage, this.integrals) = (il, storage, integrals);
        HashSet<Expr> used = [.. roots];
        foreach (Expr node in Expr.NodesOf(roots))
        {
            shared.UnionWith(node.Args.Where(arg => arg.Args.Length > 0 && !used.Add(arg)));
            // These use an operand more than once.
            shared.UnionWith(
                node.Op == Op.Pick || IsSmallPower(node) ? [node.Args[0]]
                : node.IsBinder ? node.Args[..2]
                : []
            );
        }
    }

    public void Push(Argument argument) => il.Emit(OpCodes.Ldarg_S, (byte)argument);

    /// <summary>Emits what must precede <see cref="Push(Expr)"/>, while the evaluation stack is empty.</summary>
    public void Prepare(Expr node)
    {
        if (node.IsBinder || shared.Contains(node))
            Hold(node);
        else if (!held.ContainsKey(node))
            Array.ForEach(node.Args, Prepare);
    }

    public void Hold(Expr node)
    {
        if (held.ContainsKey(node) || node.Args.Length == 0 || Subscript.IsAffine(node))
            return;
        Array.ForEach(node.IsBinder ? node.Args[..2] : node.Args, Prepare);
        LocalBuilder? result =
            node.Op == Op.Sum ? EmitSum(node)
            : node.Op == Op.Integral ? EmitIntegral(node)
            : null;
        if (result is not null || ++locals <= MostLocals)
        {
            result ??= NewLocal(typeof(double), () => Push(node));
            held[node] = () => il.Emit(OpCodes.Ldloc, result);
            return;
        }
        int slot = storage.ScratchSize++;
        PushStart(Argument.Scratch, slot);
        Push(node);
        il.Emit(OpCodes.Stind_R8);
        held[node] = () =>
        {
            PushStart(Argument.Scratch, slot);
            il.Emit(OpCodes.Ldind_R8);
        };
    }

    public void Push(Expr node)
    {
        if (held.TryGetValue(node, out Action? load))
        {
            load();
            return;
        }
        storage.Work += repeats * (node.Op is Op.Call or Op.Power or Op.Past ? 15 : node.Args.Length / 2.0);
        Expr[] a = node.Args;
        switch (node.Op)
        {
            case Op.Number:
                il.Emit(OpCodes.Ldc_R8, node.Value);
                break;
            case Op.Time:
                Push(Argument.Time);
                break;
            case Op.Variable:
                il.Emit(OpCodes.Ldloc, variables[node.Variable]);
                il.Emit(OpCodes.Conv_R8);
                break;
            case Op.Negate:
                Push(a[0]);
                il.Emit(OpCodes.Neg);
                break;
            case Op.Add:
                Fold(a, OpCodes.Add);
                break;
            case Op.Multiply:
                Fold(a, OpCodes.Mul);
                break;
            case Op.Divide:
                Fold(a, OpCodes.Div);
                break;
            case Op.Power when IsSmallPower(node):
                Fold([.. Enumerable.Repeat(a[0], (int)a[1].Value)], OpCodes.Mul);
                break;
            case Op.Power:
                Call(a, Of(Math.Pow));
                break;
            case Op.Min:
                Call(a, Of(Math.Min));
                break;
            case Op.Max:
                Call(a, Of(Math.Max));
                break;
            case Op.Call when node.Function.Apply.Target is not null:
                Push(Argument.Frame);
                il.Emit(OpCodes.Ldc_I4, storage.Lookups.Count);
                storage.Lookups.Add(node.Function.Apply);
                Call(a, MethodEmitter.FrameMethod(nameof(Frame.LookUp)));
                break;
            case Op.Call:
                Call(a, node.Function.Apply.Method);
                break;
            case Op.Pick:
                PushPick(a);
                break;
            case Op.Past:
                PushPast(node);
                break;
            case Op.Parameter or Op.State or Op.Input or Op.Scratch:
                PushElement(node);
                break;
            default:
                Call(a, typeof(Arithmetic).GetMethod(node.Op.ToString())!);
                break;
        }
    }

    public void PushStart(Argument array, int offset)
    {
        Push(array);
        if (array == Argument.Constants)
            il.Emit(OpCodes.Call, ((FirstElement)MemoryMarshal.GetArrayDataReference).Method);
        il.Emit(OpCodes.Ldc_I8, (long)offset * sizeof(double));
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Add);
    }

    /// <summary>Pushes the address of an element whose subscripts are known to be in range.</summary>
    public void PushAddress(Argument array, int offset, IndexRange[] shape, Expr[] subscripts)
    {
        PushStart(array, offset);
        PushPosition(shape, subscripts);
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Ldc_I4_8);
        il.Emit(OpCodes.Mul);
        il.Emit(OpCodes.Add);
    }

    public void Loop(Variable index, Expr low, Expr high, Action body)
    {
        // The ends are kept within the index's range, on which the unchecked reads rely.
        LocalBuilder counter = NewLocal(typeof(int), () => PushEnd(low, index.Range.First, Interpreter.FirstWhole, Math.Max));
        LocalBuilder last = NewLocal(typeof(int), () => PushEnd(high, index.Range.Last, Interpreter.LastWhole, Math.Min));
        Label test = il.DefineLabel(),
            top = il.DefineLabel();
        il.Emit(OpCodes.Br, test);
        il.MarkLabel(top);
        Scoped(index, counter, index.Range.Count, body);
        il.Emit(OpCodes.Ldloc, counter);
        il.Emit(OpCodes.Ldc_I4_1);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Stloc, counter);
        il.MarkLabel(test);
        il.Emit(OpCodes.Ldloc, counter);
        il.Emit(OpCodes.Ldloc, last);
        il.Emit(OpCodes.Ble, top);
    }

    private delegate ref double FirstElement(double[] array);

    private static bool IsSmallPower(Expr node) =>
        node.Op == Op.Power && (node.Args[1].Is(2) || node.Args[1].Is(3) || node.Args[1].Is(4));

    private static MethodInfo Of(Func<double, double, double> function) => function.Method;

    private static bool IsInRange(IndexRange[] shape, Expr[] subscripts) =>
        subscripts.Select((subscript, axis) => Subscript.IsWithin(subscript, shape[axis])).All(within => within);

    private void PushEnd(Expr end, int limit, Func<double, int> round, Func<int, int, int> keepWithin)
    {
        il.Emit(OpCodes.Ldc_I4, limit);
        if (end.Is(limit))
            return;
        Call([end], round.Method);
        il.Emit(OpCodes.Call, keepWithin.Method);
    }

    // What was held inside a loop is stale after it, and what used an outer variable of the same name is stale inside.
    private void Scoped(Variable variable, LocalBuilder value, double count, Action body)
    {
        (Dictionary<Expr, Action> outerHeld, Dictionary<Variable, LocalBuilder> outerVariables, double outerRepeats) = (
            held,
            variables,
            repeats
        );
        held = [];
        foreach ((Expr node, Action load) in outerHeld)
        {
            if (!node.Uses(variable))
                held[node] = load;
        }
        (variables, repeats) = (new(outerVariables) { [variable] = value }, repeats * count);
        body();
        (held, variables, repeats) = (outerHeld, outerVariables, outerRepeats);
    }

    private LocalBuilder EmitSum(Expr sum)
    {
        LocalBuilder total = NewLocal(typeof(double), () => Push(Expr.Zero));
        Loop(sum.Variable, sum.Low, sum.High, () =>
        {
            Prepare(sum.Body);
            il.Emit(OpCodes.Ldloc, total);
            Push(sum.Body);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Stloc, total);
        });
        return total;
    }

    private LocalBuilder EmitIntegral(Expr integral)
    {
        IntegralSite site = integrals[integral];
        int number = storage.Integrals.Count;
        LocalBuilder quadrature = NewLocal(typeof(Quadrature), () =>
        {
            Push(Argument.Frame);
            il.Emit(OpCodes.Ldc_I4, number);
            PushPosition(Variable.ShapeOf(site.Indices), Array.ConvertAll(site.Indices, Expr.Of));
            Call([integral.Low, integral.High, Expr.Time], MethodEmitter.FrameMethod(nameof(Frame.BeginIntegral)));
        });
        storage.Integrals.Add(site);

        Label top = il.DefineLabel(),
            done = il.DefineLabel();
        il.MarkLabel(top);
        CallOn(quadrature, nameof(Quadrature.MoveNext));
        il.Emit(OpCodes.Brfalse, done);
        Scoped(integral.Variable, NewLocal(typeof(double), () => CallOn(quadrature, "get_" + nameof(Quadrature.Point))), 200, () =>
        {
            Prepare(integral.Body);
            CallOn(quadrature, nameof(Quadrature.Accept), integral.Body);
        });
        il.Emit(OpCodes.Br, top);
        il.MarkLabel(done);
        return NewLocal(typeof(double), () =>
        {
            Push(Argument.Frame);
            il.Emit(OpCodes.Ldloc, quadrature);
            il.Emit(OpCodes.Ldc_I4, number);
            Call([integral.Low, integral.High], MethodEmitter.FrameMethod(nameof(Frame.EndIntegral)));
        });
    }

    private void PushElement(Expr read)
    {
        Symbol symbol = read.Symbol;
        (Argument array, int offset) = read.Op switch
        {
            Op.Parameter => (Argument.Constants, storage.OffsetOfConstant(symbol)),
            Op.State => (Argument.States, symbol.Offset),
            Op.Input => (Argument.Inputs, symbol.Offset),
            _ => (Argument.Scratch, symbol.Offset),
        };
        storage.StateCount = Math.Max(storage.StateCount, read.Op == Op.State ? offset + symbol.Size : 0);
        storage.InputCount = Math.Max(storage.InputCount, read.Op == Op.Input ? offset + symbol.Size : 0);
        if (IsInRange(symbol.Shape, read.Args))
        {
            PushAddress(array, offset, symbol.Shape, read.Args);
            il.Emit(OpCodes.Ldind_R8);
            return;
        }
        PushStart(array, offset);
        PushPosition(symbol.Shape, read.Args);
        il.Emit(OpCodes.Call, MethodEmitter.FrameMethod(nameof(Frame.ElementOrNaN)));
    }

    private void PushPast(Expr read)
    {
        Push(Argument.Frame);
        PushPosition(read.Symbol.Shape, read.Subscripts);
        il.Emit(OpCodes.Ldc_I4, read.Symbol.Offset);
        Push(read.When);
        Push(Argument.Time);
        il.Emit(OpCodes.Ldc_I4, storage.CursorCount++);
        il.Emit(OpCodes.Call, MethodEmitter.FrameMethod(nameof(Frame.ReadPast)));
    }

    private void PushPosition(IndexRange[] shape, Expr[] subscripts)
    {
        bool inRange = IsInRange(shape, subscripts);
        il.Emit(OpCodes.Ldc_I4_0);
        for (int axis = 0; axis < shape.Length; axis++)
        {
            if (!inRange)
            {
                Push(subscripts[axis]);
                il.Emit(OpCodes.Ldc_I4, shape[axis].First);
                il.Emit(OpCodes.Ldc_I4, shape[axis].Count);
                il.Emit(OpCodes.Call, MethodEmitter.FrameMethod(nameof(Frame.Locate)));
                continue;
            }
            (Variable? index, int shift) = Subscript.Split(subscripts[axis])!.Value;
            il.Emit(OpCodes.Ldc_I4, shape[axis].Count);
            il.Emit(OpCodes.Mul);
            il.Emit(OpCodes.Ldc_I4, shift - shape[axis].First);
            il.Emit(OpCodes.Add);
            if (index is null)
                continue;
            il.Emit(OpCodes.Ldloc, variables[index]);
            il.Emit(OpCodes.Add);
        }
    }

    // Each item replaces the choice so far unless the position is another.
    private void PushPick(Expr[] a)
    {
        il.Emit(OpCodes.Ldc_R8, double.NaN);
        for (int i = 1; i < a.Length; i++)
            Call([a[i], a[0], Expr.Number(i - 1)], MethodEmitter.FrameMethod(nameof(Frame.PickIf)));
    }

    private void Fold(Expr[] operands, OpCode operation)
    {
        Push(operands[0]);
        foreach (Expr operand in operands.AsSpan(1))
        {
            Push(operand);
            il.Emit(operation);
        }
    }

    private void Call(Expr[] arguments, MethodInfo method)
    {
        Array.ForEach(arguments, Push);
        il.Emit(OpCodes.Call, method);
    }

    private void CallOn(LocalBuilder target, string method, params Expr[] arguments)
    {
        il.Emit(OpCodes.Ldloc, target);
        Call(arguments, target.LocalType.GetMethod(method)!);
    }

    private LocalBuilder NewLocal(Type type, Action pushValue)
    {
        LocalBuilder local = il.DeclareLocal(type);
        pushValue();
        il.Emit(OpCodes.Stloc, local);
        return local;
    }
}
