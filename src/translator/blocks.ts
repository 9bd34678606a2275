// A program as basic blocks: runs of instructions that the translator knows, entered only at the top.

import { Op } from '../isa/instructions';
import { Reg } from '../isa/registers';
import { DEVICE_START } from '../machine/devices/registers';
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

const LEFT_TO_STEP = new Set([Op.Pause, Op.Int, Op.Iret, Op.Wfi, Op.Halt, Op.Poweroff, Op.Print, Op.Choose]);
const SHIFTS = new Set([Op.Shl, Op.Shr, Op.Sar, Op.Rol, Op.Ror]);
const JUMPS = new Set([Op.Jmp, Op.Jcc, Op.Call, Op.Ret]);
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
/** What reads and then writes its memory operand: two steps, without `lock`. */
const TWO_STEPS = new Set([
  ...[Op.Add, Op.Adc, Op.Sub, Op.Sbb, Op.Inc, Op.Dec, Op.Neg, Op.Not, Op.And, Op.Or, Op.Xor, ...SHIFTS],
  ...[Op.Bts, Op.Btr, Op.Xchg, Op.Xadd, Op.Cmpxchg, Op.Push, Op.Pop, Op.Call],
]);

export function isEsp(operand: Argument): boolean {
  return operand.kind === Kind.Register && operand.base === Reg.Esp;
}

/** Whether a memory operand's address is a constant. */
export function isFixed({ base, index }: Argument): boolean {
  return base === Reg.None && index === Reg.None;
}

export function stepsOf({ op, lock, a, b }: Decoded): number {
  const inMemory = a.kind === Kind.Memory || (op === Op.Xchg && b.kind === Kind.Memory);
  return inMemory && !lock && TWO_STEPS.has(op) ? 2 : 1;
}

/** Where a direct jump or call goes. */
export function targetOf({ op, a }: Decoded): number | undefined {
  return op !== Op.Ret && JUMPS.has(op) && a.kind === Kind.Constant ? a.value : undefined;
}

export function isJump({ op }: Decoded): boolean {
  return JUMPS.has(op);
}

function isTranslated(program: Program, instruction: Decoded, user: boolean): boolean {
  const { op, a, b, privileged } = instruction;
  const isDevice = (operand: Argument): boolean =>
    operand.kind === Kind.Memory && isFixed(operand) && operand.value >>> 0 >= DEVICE_START;
  const target = targetOf(instruction);
  if (LEFT_TO_STEP.has(op) || (target !== undefined && !program.at(target))) return false;
  // User code may also run in kernel mode, where these do something else.
  if (user && (privileged || op === Op.Popf)) return false;
  if (op === Op.Mov && (isDevice(a) || isDevice(b))) return false;
  if (isEsp(a) && (a.size === 1 || !ON_ESP.has(op))) return false;
  if (isEsp(b) && (op === Op.Xchg || op === Op.Xadd)) return false;
  if (op === Op.Pop && (a.base === Reg.Esp || a.index === Reg.Esp)) return false;
  return !(a.size === 1 && SHIFTS.has(op));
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
      // `step` makes a switch of stacks, and translated code should take over right after it.
      if (isJump(instruction) || (instruction.op === Op.Mov && isEsp(instruction.a))) close(ordinal + 1);
    }
  }

  private add(instructions: readonly Decoded[], ordinal: number, user: boolean): void {
    const index = this.all.length;
    const steps = instructions.reduce((sum, instruction) => sum + stepsOf(instruction), 0);
    const last = instructions[instructions.length - 1];
    this.all.push({ index, address: instructions[0].address, instructions, last, steps, user });
    this.starting[ordinal] = index;
    for (let i = 0; i < instructions.length; i++) this.rest[ordinal + i] = instructions.length - i;
  }
}
