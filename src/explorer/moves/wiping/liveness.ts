// Which registers and flags can still matter at each instruction, worked out from the code alone. Two states
// that differ only in the others have the same future. A value that feeds nothing but dead values is dead too,
// so a spin loop that counts its turns for nobody still has few states.

import type { Decoded, Program } from '../../../machine/program';
import { discardsValues } from '../specials';
import { type Paths, pathsOf } from './control';

/** A set of registers and flags. Bits 0 to 15 are the registers, by number. */
export const enum Live {
  Esp = 1 << 4,
  Ebp = 1 << 5,
  Registers = 0xffff,
  /** The arithmetic flags lie this far above their places in the flags word. */
  FlagShift = 16,
  Flags = 0x8c5 << FlagShift,
  All = Registers | Flags,
}

export interface Dataflow {
  /** What the instruction needs in any case. */
  readonly needs: number;
  /** What it needs only if something that it changes is live. */
  readonly inputs: number;
  readonly changes: number;
  /** What it is sure to overwrite whole. */
  readonly kills: number;
}

const setOf = (registers: number, flags: number): number =>
  registers | ((flags << Live.FlagShift) & Live.Flags);

export function dataflowOf(instruction: Decoded): Dataflow {
  const { effects } = instruction;
  const read = discardsValues(instruction) ? 0 : setOf(effects.reads, effects.flagsRead);
  const onlyComputes = !effects.stores && !effects.special && effects.flow === 'next';
  return {
    needs: effects.addresses | (onlyComputes ? 0 : read),
    inputs: read,
    changes: setOf(effects.writes, effects.flagsWritten),
    kills: setOf(effects.replaces, effects.flagsReplaced),
  };
}

export interface LivenessRules {
  /** What is live everywhere, and what is live when a CPU halts. */
  readonly always: number;
  readonly atHalt: number;
  /** The rest are guesses. Whoever relies on one must check it as the code runs. */
  readonly plainReturns: boolean;
  readonly scratchRegisters: boolean;
  readonly blindHandlers: boolean;
}

/** What holds of any program. */
export const NO_HABITS: LivenessRules = {
  ...{ always: 0, atHalt: 0 },
  ...{ plainReturns: false, scratchRegisters: false, blindHandlers: false },
};

/** Beside a set of registers: that a `ret` can be reached. */
const RETURNS = 1 << 30;

class Analysis {
  private readonly instructions: readonly (Decoded | undefined)[];
  private readonly flows: (Dataflow | undefined)[];
  private readonly paths: Paths;
  /** From each instruction: the registers that may be changed on the way to a `ret`. */
  private scratch: Int32Array | undefined;

  constructor(
    program: Program,
    private readonly rules: LivenessRules,
  ) {
    this.instructions = program.instructions;
    this.flows = this.instructions.map((each) => each && dataflowOf(each));
    this.paths = pathsOf(program);
  }

  /**
   * With plain returns this takes two rounds. The first finds what each routine itself reads. In the second a call
   * needs that, and what is live after it, but not what is live after the other calls of the same routine.
   */
  solve(): Int32Array {
    const { plainReturns, scratchRegisters, always } = this.rules;
    if (plainReturns && scratchRegisters)
      this.scratch = this.settle(0, (at, sets) => this.scratchAt(at, sets));
    const read = plainReturns ? this.settle(always, (at, sets) => this.readAt(at, sets)) : undefined;
    return this.settle(always | Live.Esp, (at, sets) => this.liveAt(at, sets, read));
  }

  /** The least sets, one for each instruction, that hold `always` and what `rule` gives. */
  private settle(always: number, rule: (at: number, sets: Int32Array) => number): Int32Array {
    const sets = new Int32Array(this.flows.length).fill(always);
    for (let changed = true; changed; ) {
      changed = false;
      for (let at = sets.length - 1; at >= 0; at--) {
        const set = this.flows[at] ? sets[at] | rule(at, sets) : sets[at];
        changed ||= set !== sets[at];
        sets[at] = set;
      }
    }
    return sets;
  }

  private scratchAt(at: number, scratch: Int32Array): number {
    const { flow, writes, growth, reads, addresses } = (this.instructions[at] as Decoded).effects;
    if (flow === 'return') return RETURNS;
    const next = this.paths.goesOn[at] ? scratch[at + 1] : 0;
    const there = union(this.paths.targets[at], scratch);
    if (flow === 'call' ? !(next & there & RETURNS) : !((next | there) & RETURNS)) return 0;
    // On another stack, another process goes on, and leaves what it likes in the registers. A frame pointer is none.
    const switches =
      growth === undefined && flow === 'next' && !((reads | addresses) & (Live.Esp | Live.Ebp));
    return next | there | (switches ? Live.Registers : writes);
  }

  private readAt(at: number, read: Int32Array): number {
    const { needs, inputs, changes, kills } = this.flows[at] as Dataflow;
    const { flow } = (this.instructions[at] as Decoded).effects;
    const after = flow === 'return' ? 0 : this.after(at, read, read);
    return needs | inputs | (changes & ~kills & Live.Registers) | (after & ~kills);
  }

  private liveAt(at: number, live: Int32Array, read: Int32Array | undefined): number {
    const { needs, inputs, changes, kills } = this.flows[at] as Dataflow;
    const after = this.after(at, live, read) | this.rules.always | Live.Esp;
    return needs | (after & changes ? inputs : 0) | (after & ~kills);
  }

  private after(at: number, live: Int32Array, read: Int32Array | undefined): number {
    const { rules, paths, scratch } = this;
    const { flow, target, unmasks } = (this.instructions[at] as Decoded).effects;
    const targets = paths.targets[at];
    if (flow === 'return')
      return rules.plainReturns ? rules.atHalt | union(paths.returns[at], live) : Live.All;
    if (flow === 'halt') return rules.atHalt;
    if (flow === 'trap' || flow === 'resume' || (unmasks && !rules.blindHandlers)) return Live.All;
    const computed = (flow === 'jump' || flow === 'call') && target === undefined;
    if (computed && !rules.plainReturns) return Live.All;
    const there = union(targets, live) | (computed ? Live.Flags : 0);
    if (flow !== 'call')
      return there | (paths.goesOn[at] ? live[at + 1] : 0) | (flow === 'wait' ? rules.atHalt : 0);
    if (!read) return there;
    const changed = scratch ? union(targets, scratch) : RETURNS;
    const passed = changed & RETURNS ? live[at + 1] & ~changed : 0;
    return (
      ((union(targets, read) | passed | (changed & RETURNS ? 0 : rules.atHalt)) & Live.Registers) |
      (there & Live.Flags)
    );
  }
}

function union(ordinals: readonly number[], sets: Int32Array): number {
  let set = 0;
  for (const ordinal of ordinals) set |= sets[ordinal];
  return set;
}

const analysed = new WeakMap<Program, Map<string, Int32Array>>();

/** For each ordinal: what is live before the instruction. */
export function liveBefore(program: Program, rules: LivenessRules): Int32Array {
  const known = analysed.get(program) ?? new Map<string, Int32Array>();
  const key = Object.values(rules).join();
  const live = known.get(key) ?? new Analysis(program, rules).solve();
  analysed.set(program, known.set(key, live));
  return live;
}
