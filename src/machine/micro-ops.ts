// The commonest instructions, packed into one array of integers for the interpreter's loop.

import { Op } from '../isa/instructions';
import { Flag, Reg } from '../isa/registers';
import { holds } from './alu';
import { type Argument, type Decoded, Kind, type Program } from './program';

/** "Value" is a register plus a constant: one of the two is zero. */
export const enum Micro {
  /** Not for the loop: left to `step`. */
  Other,
  Nop,
  Move,
  Lea,
  Load,
  LoadByte,
  Store,
  StoreByte,
  Add,
  Sub,
  Cmp,
  And,
  Or,
  Xor,
  Test,
  Inc,
  Dec,
  /** Any other operation of the ALU, on a register and a value. */
  Compute,
  /** Any of them, on a register and memory. */
  ComputeLoaded,
  Multiply,
  CmpMemory,
  CmpMemoryByte,
  Push,
  Pop,
  Jump,
  Branch,
  Call,
  Ret,
}

export const enum Field {
  Micro = 0,
  /** The register written, or compared; the target's offset in the array, for a jump. */
  Target = 1,
  /** The value's register and constant. For `Branch` and `ComputeLoaded`, the constant has other uses. */
  Source = 2,
  Constant = 3,
  /** The memory operand. `Base` holds the `Op` of a `Compute`. */
  Base = 4,
  Index = 5,
  Scale = 6,
  Displacement = 7,
  Address = 8,
  Size = 9,
}

const ON_REGISTERS = new Map<Op, Micro>([
  [Op.Mov, Micro.Move],
  [Op.Add, Micro.Add],
  [Op.Sub, Micro.Sub],
  [Op.Cmp, Micro.Cmp],
  [Op.And, Micro.And],
  [Op.Or, Micro.Or],
  [Op.Xor, Micro.Xor],
  [Op.Test, Micro.Test],
  [Op.Inc, Micro.Inc],
  [Op.Dec, Micro.Dec],
  [Op.Imul, Micro.Multiply],
  ...[Op.Adc, Op.Sbb, Op.Neg, Op.Not, Op.Shl, Op.Shr, Op.Sar, Op.Rol, Op.Ror].map(
    (op) => [op, Micro.Compute] as const,
  ),
]);

const WITH_MEMORY = new Set([Op.Add, Op.Adc, Op.Sub, Op.Sbb, Op.And, Op.Or, Op.Xor, Op.Cmp]);

/** Packs CF, ZF, SF and OF into bits 0 to 3. */
export function packFlags(flags: number): number {
  return (flags & Flag.Carry) | ((flags >> 5) & 6) | ((flags >> 8) & 8);
}

/** Bit n: the condition holds when the packed flags are n. */
function truthTable(condition: number): number {
  let table = 0;
  for (let n = 0; n < 16; n++) {
    if (holds(condition, (n & 1) | ((n & 6) << 5) | ((n & 8) << 8))) table |= 1 << n;
  }
  return table;
}

function isPlainRegister(operand: Argument): boolean {
  return operand.kind === Kind.Register && operand.size === 4 && operand.base !== Reg.Esp;
}

function classify({ op, a, b, c }: Decoded): Micro {
  if (op === Op.Nop) return Micro.Nop;
  if (op === Op.Ret) return a.kind === Kind.None ? Micro.Ret : Micro.Other;
  if (op === Op.Push) return a.kind === Kind.Memory ? Micro.Other : Micro.Push;
  if (a.kind === Kind.Constant) {
    return op === Op.Jmp
      ? Micro.Jump
      : op === Op.Jcc
        ? Micro.Branch
        : op === Op.Call
          ? Micro.Call
          : Micro.Other;
  }
  if (a.kind === Kind.Memory) {
    if (op === Op.Mov) return a.size === 4 ? Micro.Store : Micro.StoreByte;
    if (op === Op.Cmp) return a.size === 4 ? Micro.CmpMemory : Micro.CmpMemoryByte;
  }
  if (!isPlainRegister(a) || c.kind !== Kind.None) return Micro.Other;
  if (op === Op.Pop) return Micro.Pop;
  if (b.kind !== Kind.Memory)
    return op === Op.Imul && b.kind === Kind.None ? Micro.Other : (ON_REGISTERS.get(op) ?? Micro.Other);
  if (op === Op.Mov) return Micro.Load;
  if (op === Op.Movzx) return Micro.LoadByte;
  if (op === Op.Lea) return Micro.Lea;
  return WITH_MEMORY.has(op) ? Micro.ComputeLoaded : Micro.Other;
}

function pack(program: Program, instruction: Decoded, ordinal: number): number[] {
  const { op, a, b, address } = instruction;
  let micro = classify(instruction);
  const value = micro === Micro.Push ? a : b;
  const { base, index, scale, value: displacement } = a.kind === Kind.Memory ? a : b;
  const fields = [micro, a.base, value.base, value.value, base, index, scale, displacement, address];
  if (micro === Micro.Compute) fields[Field.Base] = op;
  if (micro === Micro.ComputeLoaded) fields[Field.Constant] = op;
  if (micro === Micro.Jump || micro === Micro.Branch || micro === Micro.Call) {
    const target = program.ordinalAt(a.value);
    if (target < (ordinal >= program.firstUser ? program.firstUser : 0)) micro = Micro.Other;
    fields[Field.Micro] = micro;
    fields[Field.Target] = target * Field.Size;
    fields[Field.Constant] = micro === Micro.Branch ? truthTable(instruction.variant) : instruction.next;
  }
  return fields;
}

const packed = new WeakMap<Program, Int32Array>();

/** `Field.Size` integers for each entry of `program.instructions`. */
export function microOpsOf(program: Program): Int32Array {
  let code = packed.get(program);
  if (!code) {
    const { instructions } = program;
    code = new Int32Array(instructions.length * Field.Size);
    for (const [ordinal, instruction] of instructions.entries()) {
      if (instruction) code.set(pack(program, instruction, ordinal), ordinal * Field.Size);
      else code[ordinal * Field.Size + Field.Address] = instructions[ordinal - 1]?.next ?? 0;
    }
    packed.set(program, code);
  }
  return code;
}
