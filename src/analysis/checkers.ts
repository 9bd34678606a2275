// The optional checkers, which judge a run by its history rather than by its state.

import type { Machine } from '../machine/machine';
import type { Observer } from '../machine/observer';
import type { CheckName } from '../schedule/setup';
import type { Finding } from '../schedule/verdict';

export interface Checker extends Observer {
  /** Set, with a call of `machine.stop()`, at the step where it finds something. */
  readonly finding: Finding | undefined;
  /** What it finds once the run has ended well. */
  conclude?(): Finding | undefined;
  /** An independent copy, for a search or a debugger that goes back. */
  clone(): Checker;
}

/** The checkers for these names. The caller attaches them to the machine, which must be at reset. */
export function createCheckers(_machine: Machine, _names: readonly CheckName[]): Checker[] {
  return [];
}
