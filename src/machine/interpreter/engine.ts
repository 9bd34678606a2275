// A fast way to take a CPU's ordinary steps.

import type { Ledger } from '../ledger/ledger';
import type { State } from '../state';

export interface Engine {
  /**
   * Takes at most `limit` steps of a CPU, exactly as `step` would, and returns how many. It may stop at any
   * point, even at once, and must stop before a breakpoint and before any step that could be observed, end the
   * slice or let an interrupt in. At the call the CPU is between instructions, has no interrupt to take or to keep waiting, and its
   * record is touched. Unless `directly` is set, it must leave every access to memory to `step`.
   * If it is set under TSO, the journal is open, and must hear of every store and fence.
   */
  run(cpu: number, limit: number, directly: boolean): number;
  setBreakpoints(addresses: ReadonlySet<number>): void;
}

/** Makes an engine for a machine whose memory is, if the host allows, a WebAssembly memory. It may hand work to the interpreter. */
export type EngineFactory = (state: State, interpreter: Engine, ledger: Ledger) => Engine;
