// What a checker is: an observer that judges a run by its history rather than by its state.

import type { Observer } from '../../machine/observer';
import type { Finding } from '../../schedule/verdict';

export interface Checker extends Observer {
  /** Set, with a call of `machine.stop()`, at the step where it finds something. */
  readonly finding: Finding | undefined;
  /** What it finds once the run has ended well. Changes nothing. */
  conclude?(): Finding | undefined;
  /** An independent copy, for a search or a debugger that goes back. It shares all that it can. */
  clone(): Checker;
  /**
   * Equal for two checkers only if either can stand in for the other: it finds the same in any continuation.
   * That must hold even if they came from different states of the machine, since a search keeps only one.
   * A program with finitely many states has finitely many.
   */
  fingerprint(): string;
}
