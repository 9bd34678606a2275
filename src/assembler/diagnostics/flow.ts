// Where control can go in assembled code, and what its instructions and routines do to registers.
// It serves warnings only, so where it cannot tell it says so, and nothing is reported.

import { type Effects, effectsOf } from '../../isa/effects';
import type { Instruction, Operand } from '../../isa/encoding';
import type { Written } from '../encoding/operands';
import type { Site, Word } from '../model';

/** An instruction at its address, with the words that it was written as. */
export interface Placed extends Instruction {
  readonly address: number;
  readonly next: number;
  readonly site: Site;
  readonly head: Word;
  readonly written: readonly Written[];
  /** Kept by `does`. */
  effects?: Effects;
}

/** What the instruction's row says of it. */
export function does(instruction: Placed): Effects {
  instruction.effects ??= effectsOf(instruction);
  return instruction.effects;
}

export const isCall = (instruction: Placed): boolean => does(instruction).flow === 'call';

/** The bytes that a push or a pop moves `esp` down by; 0 for any other instruction, a call or a return too. */
export function pushes(instruction: Placed): number {
  const { flow, stack } = does(instruction);
  return flow === 'next' ? stack : 0;
}

/** What a call does, as its caller sees it. */
export interface CallEffect {
  /** `oddly` is by any way that may leave `esp` elsewhere than a plain `ret` does. */
  readonly returns: 'never' | 'plainly' | 'oddly';
  /** A bit for each register that it is seen to write and not to restore. */
  readonly changes: number;
}

const UNKNOWN: CallEffect = { returns: 'oddly', changes: 0 };
const LONGEST_ROUTINE = 2000;
const DEEPEST_CALL = 100;

export function isRegister(operand: Operand | undefined, register: number): boolean {
  return operand?.kind === 'register' && operand.register === register;
}

export class Flow {
  private readonly effects = new Map<number, CallEffect>();
  private depth = 0;

  constructor(readonly code: ReadonlyMap<number, Placed>) {}

  /** Whether the instruction after this one can run next, or once a call has returned. */
  goesOn(instruction: Placed): boolean {
    if (isCall(instruction)) return this.effectOf(instruction).returns !== 'never';
    return does(instruction).goesOn;
  }

  /** Where a direct jump, branch or call leads. */
  targetOf(instruction: Placed): Placed | undefined {
    return this.code.get(does(instruction).target ?? -1);
  }

  /** Within the routine: a call is stepped over. */
  successors(instruction: Placed): Placed[] {
    const jump = isCall(instruction) ? undefined : this.targetOf(instruction);
    const next = this.goesOn(instruction) ? this.code.get(instruction.next) : undefined;
    if (jump && next) return [jump, next];
    const only = jump ?? next;
    return only ? [only] : [];
  }

  effectOf(call: Placed): CallEffect {
    const entry = this.targetOf(call);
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

  private survey(entry: Placed): CallEffect {
    let returns: CallEffect['returns'] = 'never';
    let changes = 0;
    let restores = 0;
    const reached = new Set([entry]);
    for (const instruction of reached) {
      if (reached.size > LONGEST_ROUTINE) return UNKNOWN;
      const { flow, target, writes, stack, growth } = does(instruction);
      const leaps = flow === 'resume' || (flow === 'jump' && target === undefined);
      if (leaps || (flow === 'return' && growth !== stack)) returns = 'oddly';
      else if (flow === 'return' && returns === 'never') returns = 'plainly';
      else if (pushes(instruction) < 0) restores |= writes;
      else if (flow !== 'call') changes |= writes;
      else if (this.goesOn(instruction)) changes |= this.effectOf(instruction).changes;
      for (const next of this.successors(instruction)) reached.add(next);
    }
    return { returns, changes: changes & ~restores };
  }
}
