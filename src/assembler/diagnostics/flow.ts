// Where control can go in assembled code, and what its instructions and routines do to registers.
// It serves warnings only, so where it cannot tell it says so, and nothing is reported.

import type { Instruction, Operand } from '../../isa/encoding';
import { ENDS_FLOW, Op, RELATIONS } from '../../isa/instructions';
import type { Written } from '../encoding/operands';
import type { Site, Word } from '../model';

/** An instruction at its address, with the words that it was written as. */
export interface Placed extends Instruction {
  readonly address: number;
  readonly next: number;
  readonly site: Site;
  readonly head: Word;
  readonly written: readonly Written[];
}

/** What a call does, as its caller sees it. */
export interface Effect {
  /** `oddly` is by any way that may leave `esp` elsewhere than a plain `ret` does. */
  readonly returns: 'never' | 'plainly' | 'oddly';
  /** A bit for each register that it is seen to write and not to restore. */
  readonly changes: number;
}

const UNKNOWN: Effect = { returns: 'oddly', changes: 0 };
const LONGEST_ROUTINE = 2000;
const DEEPEST_CALL = 100;

// biome-ignore format: a list of short names
const ONLY_READS = new Set([
  Op.Push, Op.Cmp, Op.Test, Op.Bt, Op.Mul, Op.Div, Op.Idiv, Op.Jmp, Op.Call, Op.Insque, Op.Poweroff,
  Op.Assert, Op.Print, Op.Probe,
]);
// biome-ignore format: a list of short names
const REPLACES_FIRST = new Set([
  Op.Mov, Op.Movzx, Op.Movsx, Op.Lea, Op.Pop, Op.Setcc, Op.Rdclr, Op.Remque, Op.Cpuid, Op.Choose,
]);

export function isRegister(operand: Operand | undefined, register: number): boolean {
  return operand?.kind === 'register' && operand.register === register;
}

/** The address that a jump or a call names. */
export function targetOf({ op, operands }: Instruction): number | undefined {
  const transfers = op === Op.Jmp || op === Op.Jcc || op === Op.Call;
  return transfers && operands[0].kind === 'constant' ? operands[0].value : undefined;
}

const bitOf = (operand: Operand | undefined): number =>
  operand?.kind === 'register' ? 1 << operand.register : 0;

/** A bit for each register operand that the instruction writes. */
export function writtenRegisters({ op, operands }: Instruction): number {
  if (ONLY_READS.has(op) || (op === Op.Imul && operands.length === 1)) return 0;
  return bitOf(operands[0]) | (op === Op.Xchg || op === Op.Xadd ? bitOf(operands[1]) : 0);
}

/** The position of an operand that uses the register's value, or -1. */
export function operandReading({ op, operands }: Instruction, register: number): number {
  const clears = (op === Op.Xor || op === Op.Sub) && operands.every((each) => isRegister(each, register));
  const replaced = REPLACES_FIRST.has(op) || (op === Op.Imul && operands.length === 3);
  return operands.findIndex((operand, i) =>
    operand.kind === 'memory'
      ? operand.base === register || operand.index === register
      : isRegister(operand, register) && !clears && !(i === 0 && replaced),
  );
}

/** An `assert` that is there to fail, as a panic is. */
function alwaysFails({ op, variant, operands }: Instruction): boolean {
  if (op !== Op.Assert) return false;
  const [a, b] = operands;
  if (a.kind !== 'constant' || b.kind !== 'constant') return false;
  return RELATIONS[variant] === (a.value === b.value ? '!=' : '==');
}

export class Flow {
  private readonly effects = new Map<number, Effect>();
  private depth = 0;

  constructor(readonly code: ReadonlyMap<number, Placed>) {}

  /** Whether the instruction after this one can run next, or once a call has returned. */
  goesOn(instruction: Placed): boolean {
    if (instruction.op === Op.Call) return this.effectOf(instruction).returns !== 'never';
    return !ENDS_FLOW.has(instruction.op) && !alwaysFails(instruction);
  }

  /** Within the routine: a call is stepped over. */
  successors(instruction: Placed): Placed[] {
    const jump = instruction.op === Op.Call ? undefined : this.code.get(targetOf(instruction) ?? -1);
    const next = this.goesOn(instruction) ? this.code.get(instruction.next) : undefined;
    if (jump) return next ? [jump, next] : [jump];
    return next ? [next] : [];
  }

  effectOf(call: Placed): Effect {
    const entry = this.code.get(targetOf(call) ?? -1);
    if (!entry) return { returns: 'plainly', changes: 0 };
    const known = this.effects.get(entry.address);
    if (known || this.depth >= DEEPEST_CALL) return known ?? UNKNOWN;
    // What a routine that calls itself is taken to do meanwhile.
    this.effects.set(entry.address, { returns: 'plainly', changes: 0 });
    this.depth++;
    const effect = this.survey(entry);
    this.depth--;
    this.effects.set(entry.address, effect);
    return effect;
  }

  private survey(entry: Placed): Effect {
    let returns: Effect['returns'] = 'never';
    let changes = 0;
    let restores = 0;
    const reached = new Set([entry]);
    for (const instruction of reached) {
      if (reached.size > LONGEST_ROUTINE) return UNKNOWN;
      const { op, operands } = instruction;
      const leaps = op === Op.Iret || (op === Op.Jmp && targetOf(instruction) === undefined);
      if (leaps || (op === Op.Ret && operands.length > 0)) returns = 'oddly';
      else if (op === Op.Ret && returns === 'never') returns = 'plainly';
      else if (op === Op.Pop) restores |= writtenRegisters(instruction);
      else if (op !== Op.Call) changes |= writtenRegisters(instruction);
      else if (this.goesOn(instruction)) changes |= this.effectOf(instruction).changes;
      for (const next of this.successors(instruction)) reached.add(next);
    }
    return { returns, changes: changes & ~restores };
  }
}
