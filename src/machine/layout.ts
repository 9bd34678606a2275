// Where everything lies in the machine's one array of dwords: guest RAM from 0, then the CPUs, the devices,
// the ledger and the disks. Holding all state in one array lets one mechanism save, restore and hash it.
// Offsets here count dwords. State that means nothing is kept at 0, so that equal states are equal bytes.

import { MAX_CPUS } from '../isa/image';
import { BLOCK_SIZE, type MachineConfig } from './config';

/** Writes are tracked, and access is allowed or refused, by the page. */
export const enum Page {
  ByteShift = 8,
  WordShift = 6,
  Words = 64,
}

/** A CPU's record, one page. The general registers come first, by number. */
export const enum Cpu {
  /** Always 0: what an absent base or index register reads as. */
  Zero = 16,
  Pc = 17,
  Flags = 18,
  Status = 19,
  /** What the first half of a two-step instruction read. */
  Latch = 20,
  /** Bit n: vector n is pending. */
  Pending = 21,
  /** The bounds of the stack that `esp` is in, both inclusive, compared as signed numbers. */
  StackLow = 22,
  StackHigh = 23,
  /** In user mode: where the kernel's stack was left. */
  KernelEsp = 24,
  TimerArmed = 25,
  FaultAddress = 26,
  FaultStack = 27,
  /** How many stores wait in this CPU's buffer. */
  Buffered = 28,
  /** The index of the `Actor` record of whoever runs here. */
  Actor = 29,
  /** 1 while an `sti` keeps interrupts out for one more instruction. */
  Shadow = 30,
  /** `Reg.Gs`. */
  GsBase = 31,
  /** An `Actor` record for the CPU itself. */
  Self = 32,
  /** The upper half of `Latch`, for `cmpxchg8b`. */
  LatchHigh = 48,
  Size = 64,
}

export const enum Status {
  Running = 0,
  /** Between the two steps of an instruction. */
  Midway = 1,
  /** In `wfi` or `hlt`. */
  Waiting = 2,
  /** Or off, as it is until `startcpu` in a program that has that. */
  Halted = 3,
}

/** An entry of a store buffer. The oldest comes first. */
export const enum Store {
  Address = 0,
  Bytes = 1,
  Value = 2,
  Size = 3,
}

/** One page for all the devices. Each declares which of the other dwords are its own. */
export const enum Board {
  /** Bit n: vector n is pending for whichever CPU takes it first. */
  Pending = 0,
  /** How many process records may be in use. */
  Processes = 2,
  /** How many of the last CPUs have never been on. */
  UnusedCpus = 3,
  /** For each vector from 16: 1 + the CPU that it is routed to, or 0 for any. */
  Routes = 48,
}

/** The ledger's record of a process, or of a CPU that runs none. */
export const enum Actor {
  /** A process's pid, or -1 - id for a CPU. */
  Id = 0,
  State = 1,
  Entry = 2,
  Parent = 3,
  BlockedOn = 4,
  /** 1 + the pid that is expected to end the sleep, the `Id` of such a CPU, or 0. */
  BlockedFor = 5,
  /** Where it was switched away from; 0 while it is on a CPU. */
  Pc = 6,
  Esp = 7,
  /** How many interrupt handlers it is inside. */
  Handlers = 8,
  WantCount = 9,
  /** What it wants, the innermost last. */
  Wants = 10,
  MaxWants = 6,
  Size = 16,
}

export const enum ActorState {
  /** A free record, or a CPU on its own. */
  None = 0,
  Ready = 1,
  Running = 2,
  Blocked = 3,
  Exited = 4,
  Idle = 5,
}

/** An entry of the ledger's hash tables of locks and semaphores. */
export const enum Hold {
  Mode = 0,
  Key = 1,
  Holder = 2,
  Size = 4,
  SlotBits = 14,
  Slots = 1 << SlotBits,
}

export const enum HoldMode {
  Empty = 0,
  Exclusive = 1,
  Shared = 2,
}

/** The holder of what was handed off, or of a semaphore given back. */
export const NOBODY = -1 - MAX_CPUS;

export const MAX_PROCESSES = 4096;

export interface Layout {
  readonly cpus: number;
  readonly buffers: number;
  /** The dwords from one CPU's store buffer to the next. */
  readonly bufferStride: number;
  readonly board: number;
  readonly vectors: number;
  readonly processes: number;
  readonly locks: number;
  readonly semaphores: number;
  /** For each disk: a bitmap of the blocks written in this run, and their contents. */
  readonly disks: readonly { readonly written: number; readonly blocks: number }[];
  readonly end: number;
}

export function layOut(config: MachineConfig): Layout {
  const wholePages = (words: number): number => Math.ceil(words / Page.Words) * Page.Words;
  let end = config.ram / 4;
  const reserve = (words: number): number => {
    const start = end;
    end += wholePages(words);
    return start;
  };
  const bufferStride = wholePages(config.bufferDepth * Store.Size);
  return {
    cpus: reserve(config.cpus * Cpu.Size),
    buffers: reserve(config.cpus * bufferStride),
    bufferStride,
    board: reserve(Page.Words),
    vectors: reserve(256),
    processes: reserve(MAX_PROCESSES * Actor.Size),
    locks: reserve(Hold.Slots * Hold.Size),
    semaphores: reserve(Hold.Slots * Hold.Size),
    disks: config.disks.map(({ blocks }) => ({
      written: reserve(blocks / 32),
      blocks: reserve((blocks * BLOCK_SIZE) / 4),
    })),
    end,
  };
}
