// What a translated function and its caller agree on: parameters, locals, and where things lie in memory.

import type { Layout } from '../machine/layout';

export const enum Local {
  // The parameters. The function returns what is left of `Budget`.
  /** The byte address of the CPU's record. */
  Record = 0,
  /** How many steps it may still take. */
  Budget = 1,
  /** The number of the block to go to. */
  Entry = 2,
  Mode = 3,
  Parameters = 4,

  /** The lazy flags. Only `Result` has 64 bits. */
  Result = 4,
  Minuend = 5,
  Subtrahend = 6,
  /** A copy of CF, good only while `Known` says so. */
  Carry = 7,
  /** On the way out: the `pc`, and above it the steps that were paid for and not taken. */
  Exit = 8,
  /** Under TSO: `Journal.Count`. */
  Stores = 9,
  /** One for each guest register, and then the temporaries. */
  Registers = 10,
  Temporaries = 26,
}

export const enum Exit {
  RefundShift = 26,
  AddressMask = (1 << RefundShift) - 1,
}

/** The host's functions, with how many parameters each has. Each returns 1 if `step` must take the instruction instead. */
export const IMPORTS = [
  ['note', 5],
  ['access', 4],
  ['probe', 4],
  ['stack', 2],
] as const;

export const enum Import {
  /** `(record, kind, x, y, hasY)` gives a probe to the ledger. */
  Note = 0,
  /** `(record, kind, address, size)` and `(record, kind, x, y)` are those of `Swift`. */
  Access = 1,
  Probe = 2,
  /** `(record, esp)` turns to another stack. */
  Stack = 3,
}

/** What may change between two calls. */
export const enum Mode {
  ProbesObserved = 1,
  Timeless = 2,
}

/** The table of entries has, for each dword of code, `region << Shift | entry`, or 0 if no entry is there. */
export const enum EntryTable {
  Shift = 12,
  Mask = (1 << Shift) - 1,
}

/** All that translated code assumes of a machine, besides its program. */
export interface Target {
  readonly ram: number;
  readonly layout: Layout;
  readonly sharedMemory: boolean;
  /** Whether accesses and probes are told to an observer's `Swift`. */
  readonly swift: boolean;
  /** The byte addresses of `Memory.direct` and of the table of entries. */
  readonly direct: number;
  readonly entries: number;
  /** In a program with a heap: the byte address of `Memory.granules`. */
  readonly granules?: number;
  /** Under TSO: the byte address of the journal, the entries in its ring, and the depth of a store buffer. */
  readonly journal?: { readonly start: number; readonly ring: number; readonly depth: number };
}
