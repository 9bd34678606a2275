// A move from the state that is being expanded, as the search keeps it until it has decided whether to follow it.

import type { Verdict } from '../../schedule/verdict';

export interface Move {
  readonly agent: number;
  readonly steps: number;
  readonly progress: boolean;
  /** Its CPU waits, so it leads nowhere. */
  readonly blocked: boolean;
  /** If it is the first of its agent's moves: how many there are. */
  readonly variants: number;
  /** If it ends the run. It is `incomplete` if it cannot be followed. */
  readonly verdict: Verdict | undefined;
  /** What it touched, as in a `Footprint`, and whether any of that was in a step that is not a shared one. */
  readonly accesses: Int32Array;
  readonly unshared: boolean;
  /** What it changes, as `StateStore.successor` takes it. */
  readonly changes: readonly number[];
  /** The number of its edge among the `Futures`, once they have learned of it. */
  edge: number;
}

export function isFailure(verdict: Verdict | undefined): boolean {
  return verdict !== undefined && verdict !== 'ok' && verdict !== 'incomplete';
}
