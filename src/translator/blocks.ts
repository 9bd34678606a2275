// A program as basic blocks: runs of instructions that the translator knows, entered only at the top.

import { Op } from '../isa/instructions';
import { Reg } from '../isa/registers';
import { DEVICE_START } from '../machine/devices/list';
import { type Argument, type Decoded, Kind, type Program } from '../machine/program';

/** So that a block's steps fit the six bits that an exit has for them. */
const MOST_INSTRUCTIONS = 31;

export interface Block {
  /** Its place in address order. */
  readonly index: number;
  readonly address: number;
  readonly instructions: readonly Decoded[];
  readonly last: Decoded;
  readonly steps: number;
  /** Whether it lies in the user's code segment. */
  readonly user: boolean;
}

/** What the translator knows for operands of any size, and for dwords alone. The rest is left to `step`. */
const ANY_SIZE = new Set([
  ...[Op.Mov, Op.Movzx, Op.Movsx, Op.Lea, Op.Xchg, Op.Setcc, Op.Cmovcc, Op.Xadd, Op.Cmpxchg, Op.Cmpxchg8b],
  ...[Op.Add, Op.Adc, Op.Sub, Op.Sbb, Op.Inc, Op.Dec, Op.Neg, Op.Cmp, Op.Not, Op.And, Op.Or, Op.Xor, Op.Test],
  ...[Op.Shl, Op.Shr, Op.Sar, Op.Rol, Op.Ror, Op.Movsb, Op.Movsw, Op.Stosb, Op.Stosw, Op.Assert],
]);
const ON_DWORDS = new Set([
  ...[Op.Push, Op.Pop, Op.Pushf, Op.Popf, Op.Leave, Op.Jmp, Op.Jcc, Op.Call, Op.Ret, Op.Nop],
  ...[Op.Imul, Op.Mul, Op.Div, Op.Idiv, Op.Cdq, Op.Cwde, Op.Shld, Op.Shrd, Op.Bswap, Op.Movsd, Op.Stosd],
  ...[Op.Bt, Op.Bts, Op.Btr, Op.Btc, Op.Bsf, Op.Bsr, Op.Tzcnt, Op.Lzcnt, Op.Popcnt],
  ...[Op.Mfence, Op.Sfence, Op.Lfence, Op.Rdclr, Op.Cas, Op.Insque, Op.Remque],
  ...[Op.Cli, Op.Sti, Op.Cpuid, Op.Probe, Op.Tally],
]);
/** What may have `esp` itself as its first operand. */
const ON_ESP = new Set([
  Op.Mov,
  Op.Lea,
  Op.Add,
  Op.Sub,
  Op.And,
  Op.Cmp,
  Op.Test,
  Op.Push,
  Op.Assert,
  Op.Probe,
]);

export function isEsp(operand: Argument): boolean {
  return operand.kind === Kind.Register && operand.base === Reg.Esp;
}

/** Whether a memory operand's address is a constant. */
export function isFixed({ base, index }: Argument): boolean {
  return base === Reg.None && index === Reg.None;
}

/** An instruction that repeats is taken for a branch to itself. */
export function targetOf({ effects, address }: Decoded): number | undefined {
  return effects.repeats ? address : effects.target;
}

export function isJump({ effects }: Decoded): boolean {
  return effects.flow !== 'next' || effects.repeats;
}

/** Whether the next instruction may run straight after this one. */
export function fallsThrough({ effects: { flow } }: Decoded): boolean {
  return flow === 'next' || flow === 'branch';
}

function isTranslated(program: Program, instruction: Decoded, user: boolean): boolean {
  const { op, a, b, privileged } = instruction;
  const isDevice = (operand: Argument): boolean =>
    operand.kind === Kind.Memory && isFixed(operand) && operand.value >>> 0 >= DEVICE_START;
  const { target } = instruction.effects;
  if (
    !(ANY_SIZE.has(op) || (ON_DWORDS.has(op) && a.size === 4)) ||
    (target !== undefined && !program.at(target))
  )
    return false;
  if (op === Op.Sti && program.castsShadow(instruction)) return false;
  // User code may also run in kernel mode, where these do something else.
  if (user && (privileged || op === Op.Popf)) return false;
  if (op === Op.Mov && (isDevice(a) || isDevice(b))) return false;
  if (isEsp(a) && (a.size < 4 || !ON_ESP.has(op))) return false;
  if (isEsp(b) && (op === Op.Xchg || op === Op.Xadd)) return false;
  return !(op === Op.Pop && (a.base === Reg.Esp || a.index === Reg.Esp));
}

export class Blocks {
  readonly all: Block[] = [];
  /** By ordinal: the index of the block that starts with the instruction, or -1. */
  readonly starting: Int32Array;
  /** By ordinal: the instructions from this one to the end of its block; 0 if it is in none. */
  readonly rest: Uint8Array;

  constructor(program: Program) {
    const { instructions, firstUser } = program;
    const targets = new Set(instructions.map((instruction) => instruction && targetOf(instruction)));
    this.starting = new Int32Array(instructions.length).fill(-1);
    this.rest = new Uint8Array(instructions.length);
    let open: Decoded[] = [];
    const close = (end: number): void => {
      if (open.length > 0) this.add(open, end - open.length, end > firstUser);
      open = [];
    };
    for (const [ordinal, instruction] of instructions.entries()) {
      if (!instruction || !isTranslated(program, instruction, ordinal >= firstUser)) {
        close(ordinal);
        continue;
      }
      if (targets.has(instruction.address) || open.length === MOST_INSTRUCTIONS) close(ordinal);
      open.push(instruction);
      if (isJump(instruction)) close(ordinal + 1);
    }
  }

  private add(instructions: readonly Decoded[], ordinal: number, user: boolean): void {
    const index = this.all.length;
    const steps = instructions.reduce((sum, instruction) => sum + instruction.effects.steps, 0);
    const last = instructions[instructions.length - 1];
    this.all.push({ index, address: instructions[0].address, instructions, last, steps, user });
    this.starting[ordinal] = index;
    for (let i = 0; i < instructions.length; i++) this.rest[ordinal + i] = instructions.length - i;
  }
}
