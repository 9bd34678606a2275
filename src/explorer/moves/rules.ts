// Which reductions a search may make, given what it checks and what it has learned.

import type { Machine } from '../../machine/machine';
import type { Habit, Known, Lessons } from '../learning/lessons';
import type { Reached } from '../reached';
import type { Observed } from './observed';

/** Some shared dwords, and as bits those of them that a CPU will overwrite before it reads them. */
export interface Spare {
  readonly words: readonly number[];
  readonly at: (cpu: number, label: number) => number;
}

export interface MoveRules {
  /** If not, a move is one step and nothing is wiped. */
  readonly reduce: boolean;
  readonly lessons: Lessons;
  readonly observed: Observed;
  /** Cycles are to be judged for fairness. */
  readonly fair: boolean;
  /** Checkers watch the run. */
  readonly history: boolean;
  /** Runs are cut off after so many steps. */
  readonly maxSteps?: number;
  /** Whether the search starts at reset, and not in the middle of a live run. */
  readonly fromReset: boolean;
  /** Every access outside a CPU's stack is taken to be shared, so that need not be learned. */
  readonly racy?: boolean;
  /** Whether each CPU's record is to say how far it has come. */
  readonly labels?: boolean;
  readonly spare?: Spare;
  readonly input: Uint8Array;
  /** The most steps in one move. */
  readonly longest: number;
  /** Is told of what moves come to. */
  readonly reached?: Reached;
}

export interface Policy extends MoveRules {
  readonly known: Known;
  /** Whether timers, interrupts and devices have to be thought of. */
  readonly devices: boolean;
  /** Whether nothing of the ledger matters but which locks are held. */
  readonly onlyLocks: boolean;
  /** The rest say which of the reductions are made. */
  readonly joinsTimers: boolean;
  readonly blindHandlers: boolean;
  readonly waits: boolean;
  readonly deadRegisters: boolean;
  readonly deadFlags: boolean;
  readonly deadStack: boolean;
  readonly plainReturns: boolean;
  readonly scratchRegisters: boolean;
  readonly finalHalts: boolean;
  readonly ownArenas: boolean;
}

export function policyOf(machine: Machine, rules: MoveRules): Policy {
  const { reduce, observed, fair, history, fromReset } = rules;
  const known = rules.lessons.soFar();
  const keeps = (habit: Habit): boolean => reduce && !known.broken.has(habit);
  const devices = !fromReset || !keeps('no-devices');
  const onlyLocks = reduce && !fair && !history;
  const deadStack = keeps('dead-stack') && !observed.anyAddress;
  const free = onlyLocks && fromReset && rules.maxSteps === undefined && !observed.running && !observed.pc;
  return {
    ...rules,
    known,
    devices,
    onlyLocks,
    joinsTimers: reduce && devices && !fair,
    blindHandlers:
      free && devices && !machine.tso && deadStack && known.kept.size === 0 && keeps('blind-handlers'),
    waits: free,
    deadRegisters: keeps('dead-registers'),
    deadFlags: keeps('dead-flags'),
    deadStack,
    plainReturns: keeps('plain-returns'),
    scratchRegisters: keeps('plain-returns') && keeps('scratch-registers'),
    finalHalts: keeps('final-halts'),
    ownArenas: keeps('own-arenas'),
  };
}
