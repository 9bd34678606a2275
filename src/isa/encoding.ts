// Instructions as bytes, and back. An instruction is a header dword and then its operands, little-endian:
//
//   header     opcode | variant << 8 | x86 << 14 | lock << 15 | operand count << 16
//   register   1 | size << 4 | register << 8 | high << 16
//   constant   2, then the value
//   memory     3 | size << 4 | base << 8 | index << 16 | scale << 24 | gs << 31, then the displacement
//   text       4 | length << 8, then the bytes, padded with zeros to a dword
//
// A length depends on the kinds of the operands and never on their values, so layout takes one pass.

import {
  CONDITIONS,
  type InstructionSpec,
  Op,
  type OperandType,
  RELATIONS,
  Repeat,
  specOf,
} from './instructions';
import { PROBES } from './probes';
import { HIGH_REGISTERS, REGISTERS, Reg } from './registers';

/** In bytes. Only the memory of `cmpxchg8b` has 8. */
export type Size = 1 | 2 | 4 | 8;

export interface MemoryOperand {
  readonly kind: 'memory';
  readonly size: Size;
  /** A register number, or `Reg.None`. */
  readonly base: number;
  readonly index: number;
  /** 1, 2, 4 or 8. */
  readonly scale: number;
  readonly displacement: number;
  /** The CPU's own `gs` base is added to the address. */
  readonly gs?: boolean;
}

export interface RegisterOperand {
  readonly kind: 'register';
  readonly size: Size;
  readonly register: number;
  /** The register's second byte, as in `ah`. */
  readonly high?: boolean;
}

export type Operand =
  | RegisterOperand
  | { readonly kind: 'constant'; readonly value: number }
  | MemoryOperand
  | { readonly kind: 'text'; readonly bytes: Uint8Array };

export interface Instruction {
  readonly op: Op;
  /** The number of the condition, of `assert`'s relation, of the probe's kind or of the `Repeat`; else 0. */
  readonly variant: number;
  readonly lock: boolean;
  /** Lifted from x86: it may touch unaligned memory, `sti` waits one instruction, and `pushf` shows x86's bits. */
  readonly x86?: boolean;
  readonly operands: readonly Operand[];
}

const enum Tag {
  Register = 1,
  Constant = 2,
  Memory = 3,
  Text = 4,
}

const enum Bit {
  X86 = 1 << 14,
  Lock = 1 << 15,
  High = 1 << 16,
  Gs = 1 << 31,
}

const REGISTER_TYPES: Readonly<Record<number, OperandType>> = { 1: 'r8', 2: 'r16', 4: 'r' };
const MEMORY_TYPES = { 1: 'm8', 2: 'm16', 4: 'm', 8: 'm64' } as const;

function isAmong(operand: Operand, types: readonly OperandType[] = []): boolean {
  switch (operand.kind) {
    case 'register': {
      const isCl = operand.size === 1 && operand.register === Reg.Ecx && !operand.high;
      return types.includes(REGISTER_TYPES[operand.size]) || (isCl && types.includes('cl'));
    }
    case 'memory':
      return types.includes(MEMORY_TYPES[operand.size]);
    case 'constant':
      return types.includes('i') || types.includes('target');
    case 'text':
      return types.includes('text');
  }
}

/** Whether the operands fit one of the instruction's forms. */
export function fitsForm(spec: InstructionSpec, operands: readonly Operand[]): boolean {
  return spec.forms.some(
    (form) =>
      operands.length >= form.length &&
      operands.every((operand, i) => isAmong(operand, form[i] ?? spec.rest)),
  );
}

/** Whether `lock` may stand before the instruction. It adds nothing to one that is always atomic. */
export function acceptsLock(spec: InstructionSpec, operands: readonly Operand[]): boolean {
  if (!spec.lockable) return false;
  if (spec.atomic) return true;
  return operands[0].kind === 'memory' || (spec.op === Op.Xchg && operands[1].kind === 'memory');
}

/** The operands that it works on: those that it is written with, or those that its row implies. */
export function allOperands({ op, operands }: Instruction): readonly Operand[] {
  const implied = specOf(op)?.implied;
  if (!implied) return operands;
  const [size, names] = implied;
  return names.split(' ').map((name) => {
    if (name[0] !== '[') return { kind: 'register', size, register: REGISTERS.indexOf(name) };
    const base = REGISTERS.indexOf(name.slice(1, -1));
    return { kind: 'memory', size, base, index: Reg.None, scale: 1, displacement: 0 };
  });
}

export function isValid({ op, variant, lock, operands }: Instruction): boolean {
  const spec = specOf(op);
  if (!spec || !fitsForm(spec, operands) || (lock && !acceptsLock(spec, operands))) return false;
  if (op === Op.Probe) {
    const names = PROBES[variant]?.operands;
    if (!names) return false;
    return operands.length <= names.length && operands.length >= names.filter((n) => !n.endsWith('?')).length;
  }
  if (spec.repeats) return variant <= Repeat.Repne;
  return variant < (spec.conditional ? CONDITIONS.length : op === Op.Assert ? RELATIONS.length : 1);
}

function operandLength(operand: Operand): number {
  if (operand.kind === 'text') return 4 + ((operand.bytes.length + 3) & ~3);
  return operand.kind === 'register' ? 4 : 8;
}

/** The length in bytes, a multiple of 4. */
export function encodedLength(operands: readonly Operand[]): number {
  return operands.reduce((length, operand) => length + operandLength(operand), 4);
}

/** Writes the instruction into zeroed bytes at `offset`. */
export function encode(
  { op, variant, lock, x86, operands }: Instruction,
  view: DataView,
  offset: number,
): void {
  view.setInt32(
    offset,
    op | (variant << 8) | (x86 ? Bit.X86 : 0) | (lock ? Bit.Lock : 0) | (operands.length << 16),
    true,
  );
  let at = offset + 4;
  for (const operand of operands) {
    switch (operand.kind) {
      case 'register':
        view.setInt32(
          at,
          Tag.Register | (operand.size << 4) | (operand.register << 8) | (operand.high ? Bit.High : 0),
          true,
        );
        break;
      case 'constant':
        view.setInt32(at, Tag.Constant, true);
        view.setInt32(at + 4, operand.value, true);
        break;
      case 'memory': {
        const { size, base, index, scale, gs } = operand;
        view.setInt32(
          at,
          Tag.Memory | (size << 4) | (base << 8) | (index << 16) | (scale << 24) | (gs ? Bit.Gs : 0),
          true,
        );
        view.setInt32(at + 4, operand.displacement, true);
        break;
      }
      case 'text':
        view.setInt32(at, Tag.Text | (operand.bytes.length << 8), true);
        new Uint8Array(view.buffer, view.byteOffset + at + 4).set(operand.bytes);
        break;
    }
    at += operandLength(operand);
  }
}

function decodeOperand(view: DataView, at: number): Operand | undefined {
  if (at + 4 > view.byteLength) return undefined;
  const word = view.getInt32(at, true);
  const tag = word & 0xf;
  if (tag === Tag.Text) {
    const length = word >>> 8;
    if (at + 4 + length > view.byteLength) return undefined;
    return { kind: 'text', bytes: new Uint8Array(view.buffer, view.byteOffset + at + 4, length) };
  }
  const size = (word >> 4) & 0xf;
  const sized = size === 1 || size === 2 || size === 4 || size === 8;
  const base = (word >> 8) & 0xff;
  if (tag === Tag.Register) {
    if (!sized || base >= Reg.None) return undefined;
    if (!(word & Bit.High)) return { kind: 'register', size, register: base };
    return size === 1 && base < HIGH_REGISTERS.length
      ? { kind: 'register', size, register: base, high: true }
      : undefined;
  }
  if (at + 8 > view.byteLength) return undefined;
  const value = view.getInt32(at + 4, true);
  if (tag === Tag.Constant) return { kind: 'constant', value };
  const index = (word >> 16) & 0xff;
  const scale = (word >> 24) & 0x7f;
  if (tag !== Tag.Memory || !sized || base > Reg.None || index > Reg.None) return undefined;
  if (scale !== 1 && scale !== 2 && scale !== 4 && scale !== 8) return undefined;
  const memory = { kind: 'memory', size, base, index, scale, displacement: value } as const;
  return word & Bit.Gs ? { ...memory, gs: true } : memory;
}

/** The instruction at `offset`, or undefined if the bytes there are none. */
export function decode(view: DataView, offset: number): Instruction | undefined {
  if (offset + 4 > view.byteLength) return undefined;
  const header = view.getInt32(offset, true);
  if (!specOf(header & 0xff)) return undefined;
  const operands: Operand[] = [];
  let at = offset + 4;
  for (let left = header >>> 16; left > 0; left--) {
    const operand = decodeOperand(view, at);
    if (!operand) return undefined;
    operands.push(operand);
    at += operandLength(operand);
  }
  const instruction = {
    op: header & 0xff,
    variant: (header >> 8) & 0x3f,
    lock: (header & Bit.Lock) !== 0,
    operands,
  };
  if (!isValid(instruction)) return undefined;
  return header & Bit.X86 ? { ...instruction, x86: true } : instruction;
}
