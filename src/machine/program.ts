// An image's code, decoded once. Code is read-only, so every machine that runs the image shares this.

import { type Effects, effectsOf } from '../isa/effects';
import { decode, encodedLength, type Instruction, type Operand } from '../isa/encoding';
import { CODE_START, type Image, type Segment, segmentEnd } from '../isa/image';
import { type Op, specOf } from '../isa/instructions';
import { Reg } from '../isa/registers';

export const enum Kind {
  None = 0,
  Register = 1,
  Constant = 2,
  Memory = 3,
  Text = 4,
}

/**
 * An operand, in one shape for all kinds so that the code that reads it stays fast. Its address, or the value
 * of a register or constant, is always `base + index * scale + value`.
 */
export interface Argument {
  readonly kind: Kind;
  readonly size: number;
  readonly base: number;
  readonly index: number;
  readonly scale: number;
  readonly value: number;
  readonly text: Uint8Array | undefined;
}

const NONE: Argument = {
  kind: Kind.None,
  size: 4,
  base: Reg.None,
  index: Reg.None,
  scale: 1,
  value: 0,
  text: undefined,
};

function plain(kind: Kind, size: number, base: number, value: number, text?: Uint8Array): Argument {
  return { kind, size, base, index: Reg.None, scale: 1, value, text };
}

function toArgument(operand: Operand): Argument {
  switch (operand.kind) {
    case 'register':
      return plain(Kind.Register, operand.size, operand.register, 0);
    case 'constant':
      return plain(Kind.Constant, 4, Reg.None, operand.value);
    case 'text':
      return plain(Kind.Text, 1, Reg.None, 0, operand.bytes);
    case 'memory': {
      const { size, base, index, scale, displacement } = operand;
      return { kind: Kind.Memory, size, base, index, scale, value: displacement, text: undefined };
    }
  }
}

/** An instruction at its address. */
export class Decoded implements Instruction {
  readonly op: Op;
  readonly variant: number;
  readonly lock: boolean;
  readonly operands: readonly Operand[];
  readonly next: number;
  readonly privileged: boolean;
  readonly args: readonly Argument[];
  /** The first three of `args`; of kind `None` where there are fewer. */
  readonly a: Argument;
  readonly b: Argument;
  readonly c: Argument;
  private known: Effects | undefined = undefined;

  constructor(
    { op, variant, lock, operands }: Instruction,
    readonly address: number,
  ) {
    this.op = op;
    this.variant = variant;
    this.lock = lock;
    this.operands = operands;
    this.next = address + encodedLength(operands);
    this.privileged = specOf(op)?.privileged === true;
    this.args = operands.map(toArgument);
    [this.a = NONE, this.b = NONE, this.c = NONE] = this.args;
  }

  get effects(): Effects {
    this.known ??= effectsOf(this);
    return this.known;
  }
}

export class Program {
  /** In address order. An undefined entry follows every run of instructions, where falling through faults. */
  readonly instructions: (Decoded | undefined)[] = [];
  /** For each dword from `CODE_START`: the ordinal of the instruction that starts there, or -1. */
  readonly ordinals: Int32Array;
  /** The ordinal at which user code starts. */
  readonly firstUser: number;

  constructor(readonly image: Image) {
    const end = Math.max(segmentEnd(image.code), segmentEnd(image.userCode));
    this.ordinals = new Int32Array(Math.ceil((end - CODE_START) / 4)).fill(-1);
    this.add(image.code);
    this.firstUser = this.instructions.length;
    this.add(image.userCode);
  }

  /** The index into `instructions` of the one that starts at `address`, or -1. */
  ordinalAt(address: number): number {
    const slot = (address - CODE_START) >>> 2;
    return address & 3 || slot >= this.ordinals.length ? -1 : this.ordinals[slot];
  }

  at(address: number): Decoded | undefined {
    const ordinal = this.ordinalAt(address);
    return ordinal < 0 ? undefined : this.instructions[ordinal];
  }

  /** The instruction that ends just before `address`. */
  before(address: number): Decoded | undefined {
    if (address & 3 || address < CODE_START) return undefined;
    for (let slot = Math.min((address - CODE_START) / 4, this.ordinals.length) - 1; slot >= 0; slot--) {
      if (this.ordinals[slot] < 0) continue;
      const instruction = this.instructions[this.ordinals[slot]];
      return instruction?.next === address ? instruction : undefined;
    }
    return undefined;
  }

  private add({ start, bytes }: Segment): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let offset = 0; offset < bytes.length; ) {
      const instruction = decode(view, offset);
      if (!instruction) {
        if (this.instructions.at(-1)) this.instructions.push(undefined);
        offset += 4;
        continue;
      }
      const decoded = new Decoded(instruction, start + offset);
      this.ordinals[(decoded.address - CODE_START) / 4] = this.instructions.length;
      this.instructions.push(decoded);
      offset = decoded.next - start;
    }
    this.instructions.push(undefined);
  }
}

const programs = new WeakMap<Image, Program>();

export function programOf(image: Image): Program {
  const program = programs.get(image) ?? new Program(image);
  programs.set(image, program);
  return program;
}
