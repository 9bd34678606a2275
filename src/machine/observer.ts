// How tools watch a run, and how the machine reaches the world outside.

import type { Extent } from '../isa/image';
import type { Probe } from '../isa/probes';
import { maskOf } from '../isa/registers';
import type { Choice } from './choice';

export const enum Access {
  Read = 0,
  /** Under TSO: when the store enters the buffer. */
  Write = 1,
  AtomicRead = 2,
  AtomicWrite = 3,
  /** A read by `assert` or `print`. */
  Inspect = 4,
  /** A write by `tally`. */
  Tally = 5,
  /** A buffered store reaches memory. */
  Drain = 6,
}

/**
 * An observer must not change the machine, though it may call `machine.stop()`. During a call, `steps` and
 * the CPU's `pc` are still those from before the step. `step`, and `access` without `watch`, slow the run
 * down; the other hooks cost only when they are called.
 */
export interface Observer {
  /** If given, `access` need only be told of these addresses, though it may hear of others. */
  readonly watch?: readonly Extent[];
  /** Lets translated code run under this observer. */
  readonly swift?: Swift;
  /** Before each step of a CPU. */
  step?(cpu: number): void;
  /** Before each step that is not a CPU's. */
  event?(choice: Choice): void;
  /** For a write, before memory changes. An unaligned access is told in aligned pieces, all in one step. */
  access?(cpu: number, kind: Access, address: number, size: number, value: number): void;
  /** After a device register was read or written. */
  device?(cpu: number, write: boolean, address: number, value: number): void;
  /** Before a disk copies a block to or from memory at `address`. */
  dma?(disk: number, toMemory: boolean, address: number): void;
  /** After a block of the heap was allocated, or before it is freed, which is as good as writing all of it. */
  block?(cpu: number, allocated: boolean, start: number, size: number): void;
  /** Before the heap reads a dword of its own bookkeeping, or gives it a value. */
  bookkeeping?(index: number, value?: number): void;
  /** Before the ledger takes note of the probe. */
  probe?(cpu: number, kind: Probe, x: number, y: number): void;
  /** The CPU enters a handler, for an interrupt, a fault or `int`; its frame is already pushed. */
  enter?(cpu: number, vector: number): void;
  /** The CPU executes `iret` on a frame made for this vector. */
  leave?(cpu: number, vector: number): void;
}

/**
 * A quick way to tell an observer of the usual accesses and probes. Of the machine's state, only memory and the CPU's
 * `pc` and `esp` are up to date during a call. An answer of false leaves the instruction to `step`, which tells it in
 * the ordinary way. That may also happen after an answer of true. `assert` and `tally` are not told.
 */
export interface Swift {
  access(cpu: number, kind: Access, address: number, size: number): boolean;
  probe(cpu: number, kind: Probe, x: number, y: number): boolean;
}

export interface Host {
  /** One byte of guest output. `print` and the console write to terminal 0. */
  output?(byte: number, terminal: number): void;
  /** A block as it was when the run began; zeros if there is no answer. */
  readBlock?(disk: number, block: number): Uint8Array | undefined;
  /** A write has completed. The bytes are valid only during the call. */
  writeBlock?(disk: number, block: number, bytes: Uint8Array): void;
}

/** The observers of one machine, as one. A hook that none of them has is undefined. */
export class Observers {
  step: Observer['step'];
  event: Observer['event'];
  access: Observer['access'];
  device: Observer['device'];
  dma: Observer['dma'];
  block: Observer['block'];
  bookkeeping: Observer['bookkeeping'];
  probe: Observer['probe'];
  enter: Observer['enter'];
  leave: Observer['leave'];
  /** Only if no other observer hears of accesses or probes. */
  readonly swift: Swift | undefined;

  constructor(readonly all: readonly Observer[]) {
    this.step = merge(all.map((o) => o.step?.bind(o)));
    this.event = merge(all.map((o) => o.event?.bind(o)));
    this.access = inPieces(merge(all.map((o) => o.access?.bind(o))));
    this.device = merge(all.map((o) => o.device?.bind(o)));
    this.dma = merge(all.map((o) => o.dma?.bind(o)));
    this.block = merge(all.map((o) => o.block?.bind(o)));
    this.bookkeeping = merge(all.map((o) => o.bookkeeping?.bind(o)));
    this.probe = merge(all.map((o) => o.probe?.bind(o)));
    this.enter = merge(all.map((o) => o.enter?.bind(o)));
    this.leave = merge(all.map((o) => o.leave?.bind(o)));
    const listeners = all.filter((o) => o.access || o.probe);
    this.swift = listeners.length === 1 ? listeners[0].swift : undefined;
  }
}

function inPieces(access: Observer['access']): Observer['access'] {
  if (!access) return undefined;
  return (cpu, kind, address, size, value) => {
    if ((address & (size - 1)) === 0) return access(cpu, kind, address, size, value);
    for (let done = 0; done < size; ) {
      const piece = (address + done) & 1 || done === size - 1 ? 1 : 2;
      access(cpu, kind, address + done, piece, (value >>> (8 * done)) & maskOf(piece));
      done += piece;
    }
  };
}

type Hook<Args extends unknown[]> = ((...args: Args) => void) | undefined;

function merge<Args extends unknown[]>(hooks: Hook<Args>[]): Hook<Args> {
  const present = hooks.filter((hook) => hook !== undefined);
  if (present.length < 2) return present[0];
  return (...args) => {
    for (const hook of present) hook(...args);
  };
}
