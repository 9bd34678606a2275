// All that a device declares. Everything else learns of devices from these declarations, through list.ts.

import type { DeviceEvent } from '../choice';
import { Fault, Vector } from '../ending';
import type { State } from '../state';

export interface Device {
  /** The dwords of the board that hold its state. Written with `memory.set`, they go into snapshots and digests. */
  readonly board: readonly [first: number, count: number];
  readonly registers: readonly Registers[];
  readonly interrupts: readonly Interrupt[];
  readonly events: readonly EventSource[];
  /** Its rows in the debugger's table of devices: a name, and the parts of what it is doing. */
  describe?(state: State, wording: Wording): [name: string, parts: (string | false)[]][];
}

/** A range of addresses: one register, or the same few for each of several units. */
export interface Registers {
  readonly start: number;
  /** 1 if not given. */
  readonly units?: number;
  /** The bytes from one unit's registers to the next: 4 if not given. */
  readonly stride?: number;
  /** Undefined if the register cannot be read. */
  read?(state: State, cpu: number, unit: number, offset: number): number | undefined;
  /** False if the register cannot be written. */
  write?(state: State, cpu: number, value: number, unit: number, offset: number): unknown;
  /** Left out if using it orders nothing. `value` is what was read or written. */
  orders?(cpu: number, value: number, unit: number): Ordering;
}

/** For the race checker: how using a register orders the CPU's work with the handler of a vector. */
export type Ordering =
  /** What came before a write comes before the handler. With `both`, a use also comes after the handler's work. */
  | { readonly way: 'to' | 'both'; readonly vector: number; readonly cpu?: number }
  /** What came before a write comes before any entry to the handler, by `int` or a fault too. */
  | { readonly way: 'installs'; readonly vector: number }
  /** It shows the CPU which interrupts are pending. */
  | { readonly way: 'pending' };

export interface Interrupt {
  /** From 16 to 31. Further units have the vectors after it. */
  readonly vector: number;
  readonly units?: number;
  /** As the debugger's commands take it. */
  readonly word: string;
  /** As in "the disk 0 interrupt". */
  name(unit: number): string;
  /** Each CPU has its own. */
  readonly perCpu?: boolean;
  /** The vector of another of the device's interrupts, if the same registers order both handlers. */
  readonly partner?: number;
}

/** Something that a device does by itself, at a step that the scheduler or the explorer chooses. */
export interface EventSource<Event extends DeviceEvent = DeviceEvent> {
  readonly kind: Event['kind'];
  /** Recordings store this for the kind, so it never changes. 0 to 10 are taken. */
  readonly number: number;
  readonly units: number;
  /** It has a unit for each CPU that has started. */
  readonly perCpu?: boolean;
  /** It brings input from outside, which only whoever makes the choices can supply. */
  readonly input?: boolean;
  /** It reads or writes RAM. */
  readonly transfers?: boolean;
  /** The event as the numbers that a recording stores, its unit first, and back. */
  fields(event: Event): number[];
  event(unit: number, detail?: number): Event;
  isArmed(state: State, unit: number): boolean;
  /** Whether it may happen, if that is not just when it is armed. */
  allows?(state: State, event: Event): boolean;
  happen(state: State, event: Event): void;
  /** For stories: "disk 0 finishes its request". */
  tell(event: Event): string;
  /** For the debugger: the word after `fire`, what that sets off, and why it cannot now. */
  readonly fire?: { readonly word: string; subject(unit: number): string; idle(unit: number): string };
}

/** What the debugger lends a device to describe itself with. */
export interface Wording {
  /** "due in 20 units". */
  due(kind: DeviceEvent['kind'], unit: number): string;
  address(address: number): string;
  key(byte: number): string;
  /** How many keys have been typed that have yet to reach the terminal. */
  typedAhead(terminal: number): number;
}

export function misuse(cause: string): Fault {
  return new Fault(Vector.Device, cause);
}
