// An image's code, decoded once. Code is read-only, so every machine that runs the image shares this.

import { type Effects, effectsOf } from '../isa/effects';
import { allOperands, decode, encodedLength, type Instruction, type Operand } from '../isa/encoding';
import { CODE_START, type Image, type Segment, segmentEnd } from '../isa/image';
import { flagsTested, type InstructionSpec, Op, specOf } from '../isa/instructions';
import { Flag, Reg } from '../isa/registers';

export const enum Kind {
  None = 0,
  Register = 1,
  Constant = 2,
  Memory = 3,
  Text = 4,
}

/**
 * An operand, in one shape for all kinds so that the code that reads it stays fast. Its address, or the value
 * of a register or constant, is always `segment + base + index * scale + value`.
 */
export interface Argument {
  readonly kind: Kind;
  readonly size: number;
  /** How far up its register it lies: 8 for `ah` and its kin, else 0. */
  readonly shift: number;
  /** `Reg.Gs` or `Reg.None`. In an address with no base, `Reg.Gs` stands as the base instead. */
  readonly segment: number;
  readonly base: number;
  readonly index: number;
  readonly scale: number;
  readonly value: number;
  readonly text: Uint8Array | undefined;
}

const NONE: Argument = {
  kind: Kind.None,
  size: 4,
  shift: 0,
  segment: Reg.None,
  base: Reg.None,
  index: Reg.None,
  scale: 1,
  value: 0,
  text: undefined,
};

/** As on x86, `lea` takes no notice of `gs`. */
function toArgument(operand: Operand, op: Op): Argument {
  const argument = { ...NONE };
  if (operand.kind === 'constant') {
    argument.kind = Kind.Constant;
    argument.value = operand.value;
  } else if (operand.kind === 'text') {
    argument.kind = Kind.Text;
    argument.size = 1;
    argument.text = operand.bytes;
  } else if (operand.kind === 'register') {
    argument.kind = Kind.Register;
    argument.size = operand.size;
    argument.shift = operand.high ? 8 : 0;
    argument.base = operand.register;
  } else {
    argument.kind = Kind.Memory;
    argument.size = operand.size;
    argument.base = operand.base;
    argument.index = operand.index;
    argument.scale = operand.scale;
    argument.value = operand.displacement;
    if (operand.gs && op !== Op.Lea) argument[operand.base === Reg.None ? 'base' : 'segment'] = Reg.Gs;
  }
  return argument;
}

/** An instruction at its address. */
export class Decoded implements Instruction {
  readonly op: Op;
  readonly variant: number;
  readonly lock: boolean;
  readonly x86: boolean;
  readonly operands: readonly Operand[];
  readonly next: number;
  readonly spec: InstructionSpec;
  readonly privileged: boolean;
  /** With those that its row implies. */
  readonly args: readonly Argument[];
  /** The first three of `args`; of kind `None` where there are fewer. */
  readonly a: Argument;
  readonly b: Argument;
  readonly c: Argument;
  private known: Effects | undefined = undefined;

  constructor(
    instruction: Instruction,
    readonly address: number,
  ) {
    const { op, variant, lock, x86 = false, operands } = instruction;
    this.op = op;
    this.variant = variant;
    this.lock = lock;
    this.x86 = x86;
    this.operands = operands;
    this.next = address + encodedLength(operands);
    this.spec = specOf(op) as InstructionSpec;
    this.privileged = this.spec.privileged === true;
    this.args = allOperands(instruction).map((operand) => toArgument(operand, op));
    [this.a = NONE, this.b = NONE, this.c = NONE] = this.args;
  }

  get effects(): Effects {
    this.known ??= effectsOf(this);
    return this.known;
  }
}

/** The flags that every program has. */
const USUAL_FLAGS = Flag.Carry | Flag.Zero | Flag.Sign | Flag.Overflow | Flag.Interrupts | Flag.User;

/** PF if the instruction can tell that it is there, and DF if it can set it. */
function unusualFlags({ op, spec, variant, x86 }: Decoded): number {
  if (op === Op.Lahf || (op === Op.Pushf && x86)) return Flag.Parity;
  if (op === Op.Std || (op === Op.Popf && x86)) return Flag.Direction;
  return spec.conditional ? flagsTested(variant) & Flag.Parity : 0;
}

export class Program {
  /** In address order. An undefined entry follows every run of instructions, where falling through faults. */
  readonly instructions: (Decoded | undefined)[] = [];
  /** For each dword from `CODE_START`: the ordinal of the instruction that starts there, or -1. */
  readonly ordinals: Int32Array;
  /** The ordinal at which user code starts. */
  readonly firstUser: number;
  /**
   * The bits of the flags word that can be set. PF and DF stay 0 in a program that has no use for them: that keeps
   * a search's states few, and the flags as recordings of version 1 have them.
   */
  readonly flags: number;
  /** What its code makes use of. A program with `threads` starts its own CPUs. */
  readonly uses: Readonly<Record<'threads' | 'heap' | 'choices' | 'poweroff' | 'handlers', boolean>>;

  constructor(readonly image: Image) {
    const end = Math.max(segmentEnd(image.code), segmentEnd(image.userCode));
    this.ordinals = new Int32Array(Math.ceil((end - CODE_START) / 4)).fill(-1);
    this.add(image.code);
    this.firstUser = this.instructions.length;
    this.add(image.userCode);
    this.flags = this.instructions.reduce(
      (set, each) => (each ? set | unusualFlags(each) : set),
      USUAL_FLAGS,
    );
    const ops = new Set(this.instructions.map((each) => each?.op));
    this.uses = {
      threads: ops.has(Op.Startcpu),
      heap: ops.has(Op.Allocate),
      choices: ops.has(Op.Choose),
      poweroff: ops.has(Op.Poweroff),
      handlers: ops.has(Op.Iret),
    };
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

  /** Whether this `sti` keeps interrupts out until the next instruction has run, as on x86. */
  castsShadow(sti: Decoded): boolean {
    return sti.x86 || this.at(sti.next)?.op === Op.Hlt;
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
