// Happens-before: which thread each CPU is running, and the edges that probes, interrupts and devices make.

import { MAX_CPUS } from '../../../isa/image';
import { Op } from '../../../isa/instructions';
import { Probe } from '../../../isa/probes';
import { Flag } from '../../../isa/registers';
import { firstVector, pendingFor } from '../../../machine/cpu/lines';
import { orderingOf } from '../../../machine/devices/list';
import { isInterrupt } from '../../../machine/ending';
import { cpuActor } from '../../../machine/ledger/ledger';
import type { Machine } from '../../../machine/machine';
import { ForkableMap } from '../forkable-map';
import { BEGINNING, Order, type Stamp } from './clocks';
import { interruptChannel } from './devices';
import { SchedulerLocks } from './scheduler-locks';
import type { Author } from './shadow';
import { Channel, keyOf, ThreadKind, Threads } from './threads';

/** What a CPU is running. */
export interface Context {
  readonly thread: number;
  readonly author: Author;
  /** For a handler: what it interrupted. */
  readonly outer?: Context;
  readonly fromUser?: boolean;
}

/** Handlers that never return do not get a new thread each. */
const MAX_DEPTH = 8;

function depthOf({ outer }: Context): number {
  return outer ? 1 + depthOf(outer) : 0;
}

export class History {
  readonly threads: Threads;
  readonly scheduler: SchedulerLocks;
  readonly contexts: Context[];
  /** At `2 * cpu + order`: the latest access made with interrupts masked. */
  readonly masked: Stamp[];
  /** Whether a process may lose its CPU at any moment. Until that shows, a switch is taken to be by consent. */
  preemptive: boolean;
  private readonly entries: ForkableMap<number, number>;

  constructor(
    private readonly machine: Machine,
    from?: History,
  ) {
    const { cpus } = machine;
    this.threads = new Threads(from?.threads);
    this.scheduler = new SchedulerLocks(machine, from?.scheduler);
    this.entries = from?.entries.fork() ?? new ForkableMap();
    this.contexts =
      from?.contexts.slice() ?? Array.from({ length: cpus }, (_, cpu) => this.actor(cpuActor(cpu)));
    this.masked = from?.masked.slice() ?? new Array<Stamp>(2 * cpus).fill(BEGINNING);
    this.preemptive = from?.preemptive ?? false;
  }

  /** Before an access with interrupts masked. On one CPU, masking is a lock. */
  takeMask(cpu: number, order: Order): void {
    const { thread } = this.contexts[cpu];
    this.threads.learn(thread, this.masked[2 * cpu], Order.Full);
    if (order === Order.Program) this.threads.learn(thread, this.masked[2 * cpu + 1], order);
    // `wfi` may have told it of these.
    if (pendingFor(this.machine, cpu)) this.noticePending(cpu, order);
  }

  dropMask(cpu: number, stamp: Stamp, order: Order): void {
    this.masked[2 * cpu] = stamp;
    this.masked[2 * cpu + order] = stamp;
  }

  /** What is left of the handlers on this CPU is done as the process that they interrupted. */
  endHandlers(cpu: number): void {
    for (let context = this.contexts[cpu]; context.outer; context = context.outer) {
      this.threads.edge(context.thread, context.outer.thread, Order.Full);
      this.contexts[cpu] = context.outer;
    }
  }

  probe(cpu: number, kind: Probe, x: number, y: number): void {
    const { threads, scheduler } = this;
    const { thread } = this.contexts[cpu];
    scheduler.note(cpu, kind, x);
    const order = scheduler.covers(x) ? Order.Full : Order.Program;
    switch (kind) {
      case Probe.Acquire:
      case Probe.Share:
      case Probe.Adopt:
      case Probe.Down:
        threads.acquire(thread, keyOf(Channel.Lock, x), order);
        break;
      case Probe.Release:
      case Probe.Unshare:
      case Probe.Handoff:
      case Probe.Up:
        threads.release(thread, keyOf(Channel.Lock, x), order);
        break;
      case Probe.Signal:
        threads.release(thread, keyOf(Channel.Signal, x), Order.Program);
        break;
      case Probe.Await:
        threads.acquire(thread, keyOf(Channel.Signal, x), Order.Program);
        break;
      case Probe.Spawn:
      case Probe.Wake:
        if (kind === Probe.Spawn) this.entries.set(x, y);
        threads.edge(thread, this.actor(x).thread, Order.Program);
        break;
      case Probe.Reap:
        threads.edge(this.actor(x).thread, thread, Order.Program);
        break;
      case Probe.Switch:
      case Probe.Idle:
        this.turnTo(cpu, this.actor(kind === Probe.Idle ? cpuActor(cpu) : x));
        break;
    }
  }

  enter(cpu: number, vector: number): void {
    const { machine, threads } = this;
    const outer = this.contexts[cpu];
    if (isInterrupt(vector) && depthOf(outer) < MAX_DEPTH) {
      const instruction = machine.instruction(cpu);
      const called = instruction?.op === Op.Int && instruction.a.value === vector;
      const thread = threads.find(ThreadKind.Handler, depthOf(outer) * MAX_CPUS + cpu);
      const fromUser = (machine.flags(cpu) & Flag.User) !== 0;
      this.contexts[cpu] = called
        ? { ...outer, outer }
        : { thread, author: { kind: 'handler', cpu, vector }, outer, fromUser };
      threads.acquire(this.contexts[cpu].thread, interruptChannel(cpu, vector), Order.Program);
    }
    threads.acquire(this.contexts[cpu].thread, keyOf(Channel.Vector, vector), Order.Program);
  }

  leave(cpu: number, vector: number): void {
    const { thread, outer } = this.contexts[cpu];
    if (!isInterrupt(vector) || !outer) return;
    // Whoever turns the device off may then read what its handlers wrote.
    this.threads.release(thread, interruptChannel(cpu, vector), Order.Program);
    this.contexts[cpu] = outer;
  }

  device(cpu: number, write: boolean, address: number, value: number): void {
    const { thread } = this.contexts[cpu];
    const order = this.scheduler.heldOn(cpu) ? Order.Full : Order.Program;
    const use = orderingOf(cpu, address, value);
    if (use?.way === 'pending') this.noticePending(cpu, order, write ? value : 0);
    else if (use) {
      const channel =
        use.way === 'installs'
          ? keyOf(Channel.Vector, use.vector)
          : interruptChannel(use.cpu ?? cpu, use.vector);
      if (use.way === 'both') this.threads.acquire(thread, channel, order);
      if (write) this.threads.release(thread, channel, order);
    }
  }

  private noticePending(cpu: number, order: Order, withdrawn = 0): void {
    for (let bits = (pendingFor(this.machine, cpu) | withdrawn) & ~0xffff; bits; bits &= bits - 1) {
      const vector = firstVector(bits);
      this.threads.acquire(this.contexts[cpu].thread, interruptChannel(cpu, vector), order);
    }
  }

  private turnTo(cpu: number, next: Context): void {
    this.preemptive ||= this.contexts[cpu].outer !== undefined || this.scheduler.extents.length > 0;
    this.endHandlers(cpu);
    this.threads.edge(this.contexts[cpu].thread, next.thread, this.preemptive ? Order.Full : Order.Program);
    this.contexts[cpu] = next;
  }

  /** A pid that is used again goes on as the same thread, since its last owner was reaped first. */
  private actor(id: number): Context {
    const author: Author = { kind: 'actor', id, entry: this.entries.get(id) ?? 0 };
    return { thread: this.threads.find(ThreadKind.Actor, id), author };
  }
}
