// Threads and the edges between them. A thread is a process, a CPU that runs none, the interrupt handlers of
// one CPU at one depth, or a disk.

import { interruptOf } from '../../../../machine/devices/list';
import { Vector } from '../../../../machine/ending';
import { ForkableMap } from '../../forkable-map';
import { Trait } from '../code';
import { type Call, called, returned } from './calls';
import { BEGINNING, type Clock, joined, NO_THREAD, type Order, type Stamp } from './clocks';

export const enum ThreadKind {
  Actor = 0,
  Handler = 1,
  Disk = 2,
  /** No thread, but whoever runs on an actor's stack. */
  Stack = 3,
}

/** Where one thread leaves its past for another to pick up. */
export const enum Channel {
  /** A lock or a semaphore, by address. */
  Lock = 0,
  Signal = 1,
  /** By the vector of its interrupt. */
  Device = 2,
  /** The vector's entry in the table. */
  Vector = 3,
  /** An interrupt that each CPU has for itself, by CPU and vector. */
  OfCpu = 4,
}

/** Each kind of thread or channel has its own numbers. */
export function keyOf(kind: ThreadKind | Channel, id: number): number {
  return id * 8 + kind;
}

/** The channel through which an interrupt's handler is ordered with whoever uses its device. */
export function interruptChannel(cpu: number, vector: number): number {
  const interrupt = interruptOf(vector);
  if (interrupt?.perCpu) return keyOf(Channel.OfCpu, cpu * Vector.Software + vector);
  return keyOf(Channel.Device, interrupt?.partner ? interrupt.partner + vector - interrupt.vector : vector);
}

export class Threads {
  /** By thread: its key, and what it knows. */
  readonly keys: number[];
  readonly clocks: Clock[];
  /** By thread: the calls that it is inside, and in a search the locks that it holds alone. */
  readonly calls: (Call | undefined)[];
  readonly held: (readonly number[])[];
  readonly channels: ForkableMap<number, Stamp>;
  private readonly numbers: ForkableMap<number, number>;
  private time: number;

  constructor(from?: Threads) {
    this.keys = from?.keys.slice() ?? [];
    this.clocks = from?.clocks.slice() ?? [];
    this.calls = from?.calls.slice() ?? [];
    this.held = from?.held.slice() ?? [];
    this.channels = from?.channels.fork() ?? new ForkableMap((key) => key >> 14);
    this.numbers = from?.numbers.fork() ?? new ForkableMap();
    this.time = from?.time ?? 0;
  }

  /** The thread's number, which is its place in a clock. */
  find(kind: ThreadKind, id: number): number {
    const key = keyOf(kind, id);
    const known = this.numbers.get(key);
    if (known !== undefined) return known;
    this.numbers.set(key, this.keys.length);
    this.clocks.push([]);
    this.calls.push(undefined);
    this.held.push([]);
    return this.keys.push(key) - 1;
  }

  /** After an access that an instruction with these traits makes, which may be to a return address. */
  follow(thread: number, traits: number, write: boolean, pc: number, address: number): void {
    const { calls } = this;
    if (traits & Trait.Return) calls[thread] = returned(calls[thread], address);
    else if (traits & Trait.Call && write) calls[thread] = called(calls[thread], pc, address);
  }

  tick(): number {
    return ++this.time;
  }

  now(thread: number): Stamp {
    return { thread, time: this.tick(), clock: this.clocks[thread] };
  }

  learn(thread: number, stamp: Stamp, order: Order): void {
    if (stamp.thread !== thread) this.clocks[thread] = joined(this.clocks[thread], stamp, order);
  }

  /** All that `from` has done happens before all that `to` will do. */
  edge(from: number, to: number, order: Order): void {
    this.learn(to, this.now(from), order);
  }

  release(thread: number, channel: number, order: Order): void {
    const { clock } = this.channels.get(channel) ?? BEGINNING;
    this.channels.set(channel, { thread: NO_THREAD, time: 0, clock: joined(clock, this.now(thread), order) });
  }

  acquire(thread: number, channel: number, order: Order): void {
    this.learn(thread, this.channels.get(channel) ?? BEGINNING, order);
  }
}
