// Instructions as bytes, and back. An instruction is a header dword and then its operands, little-endian:
//
//   header     opcode | variant << 8 | lock << 15 | operand count << 16
//   register   1 | size << 4 | register << 8
//   constant   2, then the value
//   memory     3 | size << 4 | base << 8 | index << 16 | scale << 24, then the displacement
//   text       4 | length << 8, then the bytes, padded with zeros to a dword
//
// A length depends on the kinds of the operands and never on their values, so layout takes one pass.

import { CONDITIONS, type InstructionSpec, Op, type OperandType, RELATIONS, specOf } from './instructions';
import { PROBES } from './probes';
import { Reg } from './registers';

export type Size = 1 | 4;

export interface MemoryOperand {
  readonly kind: 'memory';
  readonly size: Size;
  /** A register number, or `Reg.None`. */
  readonly base: number;
  readonly index: number;
  /** 1, 2, 4 or 8. */
  readonly scale: number;
  readonly displacement: number;
}

export type Operand =
  | { readonly kind: 'register'; readonly size: Size; readonly register: number }
  | { readonly kind: 'constant'; readonly value: number }
  | MemoryOperand
  | { readonly kind: 'text'; readonly bytes: Uint8Array };

export interface Instruction {
  readonly op: Op;
  /** The number of the condition, of `assert`'s relation or of the probe's kind; else 0. */
  readonly variant: number;
  readonly lock: boolean;
  readonly operands: readonly Operand[];
}

const enum Tag {
  Register = 1,
  Constant = 2,
  Memory = 3,
  Text = 4,
}

function hasType(operand: Operand, type: OperandType): boolean {
  switch (operand.kind) {
    case 'register':
      return operand.size === 4
        ? type === 'r'
        : type === 'r8' || (type === 'cl' && operand.register === Reg.Ecx);
    case 'memory':
      return type === (operand.size === 4 ? 'm' : 'm8');
    case 'constant':
      return type === 'i' || type === 'target';
    case 'text':
      return type === 'text';
  }
}

/** Whether the operands fit one of the instruction's forms. */
export function fitsForm(spec: InstructionSpec, operands: readonly Operand[]): boolean {
  return spec.forms.some(
    (form) =>
      operands.length >= form.length &&
      operands.every((operand, i) => (form[i] ?? spec.rest)?.some((type) => hasType(operand, type))),
  );
}

/** Whether `lock` may stand before the instruction. It adds nothing to one that is always atomic. */
export function acceptsLock(spec: InstructionSpec, operands: readonly Operand[]): boolean {
  if (!spec.lockable) return false;
  if (spec.atomic) return true;
  return operands[0].kind === 'memory' || (spec.op === Op.Xchg && operands[1].kind === 'memory');
}

function isValid({ op, variant, lock, operands }: Instruction): boolean {
  const spec = specOf(op);
  if (!spec || !fitsForm(spec, operands) || (lock && !acceptsLock(spec, operands))) return false;
  if (op === Op.Probe) {
    const names = PROBES[variant]?.operands;
    if (!names) return false;
    return operands.length <= names.length && operands.length >= names.filter((n) => !n.endsWith('?')).length;
  }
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
export function encode({ op, variant, lock, operands }: Instruction, view: DataView, offset: number): void {
  view.setInt32(offset, op | (variant << 8) | (lock ? 0x8000 : 0) | (operands.length << 16), true);
  let at = offset + 4;
  for (const operand of operands) {
    switch (operand.kind) {
      case 'register':
        view.setInt32(at, Tag.Register | (operand.size << 4) | (operand.register << 8), true);
        break;
      case 'constant':
        view.setInt32(at, Tag.Constant, true);
        view.setInt32(at + 4, operand.value, true);
        break;
      case 'memory': {
        const { size, base, index, scale } = operand;
        view.setInt32(at, Tag.Memory | (size << 4) | (base << 8) | (index << 16) | (scale << 24), true);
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
  const sized = size === 1 || size === 4;
  const base = (word >> 8) & 0xff;
  if (tag === Tag.Register)
    return sized && base < Reg.None ? { kind: 'register', size, register: base } : undefined;
  if (at + 8 > view.byteLength) return undefined;
  const value = view.getInt32(at + 4, true);
  if (tag === Tag.Constant) return { kind: 'constant', value };
  const index = (word >> 16) & 0xff;
  const scale = word >>> 24;
  if (tag !== Tag.Memory || !sized || base > Reg.None || index > Reg.None) return undefined;
  if (scale !== 1 && scale !== 2 && scale !== 4 && scale !== 8) return undefined;
  return { kind: 'memory', size, base, index, scale, displacement: value };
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
    variant: (header >> 8) & 0x7f,
    lock: (header & 0x8000) !== 0,
    operands,
  };
  return isValid(instruction) ? instruction : undefined;
}
