// The commonest instructions, packed into one array of integers for the interpreter's loop.

import { Op } from '../../isa/instructions';
import { Flag, Reg } from '../../isa/registers';
import { type Argument, Decoded, Kind, type Program } from '../program';

/** Each works on two operands, `a` and `b`, and most leave their result in `a`. */
export const enum Micro {
  /** Not for the loop: left to `step`. */
  Other,
  Nop,
  Move,
  MoveUnsigned,
  MoveSigned,
  MoveIf,
  SetIf,
  Lea,
  Add,
  Adc,
  Sub,
  Sbb,
  Neg,
  Cmp,
  And,
  Or,
  Xor,
  Not,
  Test,
  Inc,
  Dec,
  Shl,
  Shr,
  Sar,
  Rol,
  Ror,
  Multiply,
  MultiplyBy,
  Cdq,
  Exchange,
  ExchangeAdd,
  CompareExchange,
  Cpuid,
  Cli,
  Assert,
  Probe,
  Push,
  Pushf,
  Pop,
  Popf,
  Leave,
  Ret,
  // For the rest, `b` is the offset in the array of the entry before the target.
  Jump,
  Call,
  IfEqual,
  IfBelow,
  IfBelowOrEqual,
  IfSign,
  IfLess,
  IfLessOrEqual,
}

/** Where the operands are. */
export const enum Shape {
  /** Whole registers and constants. */
  Plain,
  /** The same, with a result for `esp`. */
  Stack,
  /** Bytes or words of registers. */
  Narrow,
  /** From here on one operand is in memory. */
  Second,
  /** The first, which is only read. */
  First,
  /** The first, which is written: in one step, or in two. */
  Written,
  WrittenLater,
}

export const enum Field {
  Micro = 0,
  Shape = 1,
  /** The register of `a`. */
  Target = 2,
  /** `b` is this register plus this constant. One of the two is zero. */
  Source = 3,
  Constant = 4,
  /** The memory operand. */
  Base = 5,
  Index = 6,
  Scale = 7,
  Displacement = 8,
  /** For memory, its size in bytes. For a branch, 1 if it negates its condition. For a call, where it returns. */
  Detail = 9,
  Address = 10,
  /** How far to shift the operands to the top of a dword, where bytes and words set the flags as dwords do. */
  Raise = 11,
  /** How far to shift the result back down. */
  Lower = 12,
  /** A condition, a relation, the kind of a probe, or a third operand. */
  Extra = 13,
  Locked = 14,
  Size = 15,
}

// biome-ignore format: a table reads best in rows
const MICROS = new Map<Op, Micro>([
  [Op.Nop, Micro.Nop], [Op.Mov, Micro.Move], [Op.Movzx, Micro.MoveUnsigned], [Op.Lea, Micro.Lea],
  [Op.Movsx, Micro.MoveSigned], [Op.Cmovcc, Micro.MoveIf], [Op.Setcc, Micro.SetIf], [Op.Cdq, Micro.Cdq], [Op.Leave, Micro.Leave],
  [Op.Add, Micro.Add], [Op.Adc, Micro.Adc], [Op.Sub, Micro.Sub], [Op.Sbb, Micro.Sbb], [Op.Neg, Micro.Neg],
  [Op.Inc, Micro.Inc], [Op.Dec, Micro.Dec], [Op.Cmp, Micro.Cmp], [Op.Imul, Micro.Multiply],
  [Op.And, Micro.And], [Op.Or, Micro.Or], [Op.Xor, Micro.Xor], [Op.Not, Micro.Not], [Op.Test, Micro.Test],
  [Op.Shl, Micro.Shl], [Op.Shr, Micro.Shr], [Op.Sar, Micro.Sar], [Op.Rol, Micro.Rol], [Op.Ror, Micro.Ror],
  [Op.Xchg, Micro.Exchange], [Op.Xadd, Micro.ExchangeAdd], [Op.Cmpxchg, Micro.CompareExchange],
  [Op.Cpuid, Micro.Cpuid], [Op.Cli, Micro.Cli], [Op.Push, Micro.Push], [Op.Pushf, Micro.Pushf], [Op.Pop, Micro.Pop],
  [Op.Ret, Micro.Ret], [Op.Jmp, Micro.Jump], [Op.Call, Micro.Call],
  [Op.Popf, Micro.Popf], [Op.Assert, Micro.Assert], [Op.Probe, Micro.Probe],
]);

/** By half the number of the condition. */
// biome-ignore format: as above
const BRANCHES = [
  Micro.Other, Micro.IfBelow, Micro.IfEqual, Micro.IfBelowOrEqual, Micro.IfSign, Micro.IfLess, Micro.IfLessOrEqual,
  Micro.Other,
];

/** What also works on bytes and words. */
const NARROW = new Set([Op.Mov, Op.Setcc, Op.Add, Op.Sub, Op.Cmp, Op.And, Op.Or, Op.Xor, Op.Test]);
/** What may give `esp` a new value. */
const ON_ESP = new Set([Op.Mov, Op.Add, Op.Sub]);

const isEsp = ({ kind, base }: Argument): boolean => kind === Kind.Register && base === Reg.Esp;

/** The same instruction with the memory operand of an `xchg` first. */
function normalized(instruction: Decoded): Decoded {
  const { op, b, operands, address } = instruction;
  return op === Op.Xchg && b.kind === Kind.Memory
    ? new Decoded({ ...instruction, operands: operands.toReversed() }, address)
    : instruction;
}

function microOf(program: Program, instruction: Decoded, user: boolean): Micro {
  const { op, variant, x86, args, a, b, c, privileged, spec } = instruction;
  const micro = op === Op.Jcc ? BRANCHES[variant >> 1] : (MICROS.get(op) ?? Micro.Other);
  const only = (condition: boolean): Micro => (condition ? micro : Micro.Other);
  if (micro >= Micro.Jump)
    return only(a.kind === Kind.Constant && program.ordinalAt(a.value) >= (user ? program.firstUser : 0));
  if ((user && privileged) || args.some(({ shift, segment }) => shift || segment !== Reg.None))
    return Micro.Other;
  if (op === Op.Push) return only(a.kind !== Kind.Memory && a.size === 4);
  if (op === Op.Pushf) return only(!x86);
  if (op === Op.Popf) return only(!user);
  if (op === Op.Probe) return only(b.kind === Kind.None && a.size === 4);
  if (op === Op.Assert)
    return only(
      a.size === 4 && b.size === 4 && a.kind !== Kind.Constant && !isEsp(a) && b.kind !== Kind.Memory,
    );
  if (op === Op.Ret) return only(a.kind === Kind.None);
  if (isEsp(a)) return only(ON_ESP.has(op) && a.size === 4 && b.kind !== Kind.Memory);
  if (isEsp(b) && (op === Op.Xchg || op === Op.Xadd)) return Micro.Other;
  // At the top of a dword a result has the wrong parity.
  if (a.size < 4) return only(NARROW.has(op) && !(spec.flags && program.flags & Flag.Parity));
  if (op === Op.Pop) return only(a.kind === Kind.Register);
  if (op === Op.Imul && c.kind !== Kind.None) return Micro.MultiplyBy;
  return only(op !== Op.Imul || b.kind !== Kind.None);
}

function shapeOf({ op, lock, a, b }: Decoded, raise: number): Shape {
  if (op === Op.Leave) return Shape.Second;
  if (op === Op.Probe) return Shape.Plain;
  if (a.kind === Kind.Memory) {
    if (op === Op.Cmp || op === Op.Test || op === Op.Assert) return Shape.First;
    return lock || op === Op.Mov || op === Op.Setcc ? Shape.Written : Shape.WrittenLater;
  }
  if (b.kind === Kind.Memory && op !== Op.Lea) return Shape.Second;
  if (isEsp(a) && op !== Op.Push) return Shape.Stack;
  return raise ? Shape.Narrow : Shape.Plain;
}

function pack(program: Program, instruction: Decoded, ordinal: number): number[] {
  const { op, variant, lock, a, b, c, address } = instruction;
  const micro = microOf(program, instruction, ordinal >= program.firstUser);
  const raise = 32 - 8 * (op === Op.Movzx || op === Op.Movsx ? b.size : a.size);
  const shape = micro === Micro.Other ? Shape.Plain : shapeOf(instruction, raise);
  const second = op === Op.Push || op === Op.Probe ? a : b;
  const { base, index, scale, value, size } = a.kind === Kind.Memory ? a : b;
  const fields = [micro, shape, a.base, second.base, second.value, base, index, scale, value, size, address];
  if (micro >= Micro.Jump) {
    fields[Field.Constant] = (program.ordinalAt(a.value) - 1) * Field.Size;
    fields[Field.Detail] = op === Op.Call ? instruction.next : variant & 1;
  }
  fields.push(raise, 32 - 8 * a.size, op === Op.Imul ? c.value : variant, Number(lock));
  return fields;
}

const packed = new WeakMap<Program, Int32Array>();

/** `Field.Size` integers for each entry of `program.instructions`. */
export function microOpsOf(program: Program): Int32Array {
  let code = packed.get(program);
  if (!code) {
    const { instructions } = program;
    code = new Int32Array(instructions.length * Field.Size);
    for (let ordinal = 0; ordinal < instructions.length; ordinal++) {
      const instruction = instructions[ordinal];
      if (instruction) code.set(pack(program, normalized(instruction), ordinal), ordinal * Field.Size);
      else code[ordinal * Field.Size + Field.Address] = instructions[ordinal - 1]?.next ?? 0;
    }
    packed.set(program, code);
  }
  return code;
}
