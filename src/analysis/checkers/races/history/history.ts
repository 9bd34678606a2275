// Happens-before: which thread each CPU is running, and the edges that probes, interrupts and devices make.

import { MAX_CPUS } from '../../../../isa/image';
import { Probe } from '../../../../isa/probes';
import { Flag, Reg } from '../../../../isa/registers';
import { firstVector, pendingFor } from '../../../../machine/cpu/lines';
import { Frame } from '../../../../machine/cpu/traps';
import { orderingOf } from '../../../../machine/devices/list';
import { isInterrupt } from '../../../../machine/ending';
import { Cpu } from '../../../../machine/layout';
import { cpuActor } from '../../../../machine/ledger/ledger';
import type { Machine } from '../../../../machine/machine';
import { Permit } from '../../../../machine/memory/memory';
import { ForkableMap } from '../../forkable-map';
import type { Author } from '../shadow';
import type { Survey } from '../survey';
import { called, leftTrap, TRAP } from './calls';
import { BEGINNING, Order, type Stamp } from './clocks';
import { SchedulerLocks } from './scheduler-locks';
import { Channel, interruptChannel, keyOf, ThreadKind, Threads } from './threads';

/** What a CPU is running. */
export interface Context {
  readonly thread: number;
  readonly author: Author;
  /** For a handler: what it interrupted. */
  readonly outer?: Context;
  readonly fromUser?: boolean;
}

/** How far above `esp` a stack is taken to reach, if the machine does not know its bounds. */
const LOOSE_STACK_BYTES = 64;

type Moving = { -readonly [Key in keyof Stamp]: Stamp[Key] };

/** Handlers that never return do not get a new thread each. */
const MAX_DEPTH = 8;

function depthOf({ outer }: Context): number {
  return outer ? 1 + depthOf(outer) : 0;
}

export class History {
  readonly threads: Threads;
  readonly scheduler: SchedulerLocks;
  /** By CPU, once it has done anything. */
  readonly contexts: (Context | undefined)[];
  /** At `2 * cpu + order`: the latest access made with interrupts masked. */
  readonly masked: Stamp[];
  /** Whether a process may lose its CPU at any moment. Until that shows, a switch is taken to be by consent. */
  preemptive: boolean;
  private readonly entries: ForkableMap<number, number>;
  /** The stack that was last looked up, by its `Cpu.StackHigh`, and where it ends if the machine knows. */
  private stackHigh = 0;
  private stackEnd: number | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly survey: Survey | undefined,
    from?: History,
  ) {
    const { cpus } = machine;
    this.threads = new Threads(from?.threads);
    this.scheduler = new SchedulerLocks(machine, from?.scheduler);
    this.entries = from?.entries.fork() ?? new ForkableMap();
    this.contexts = from?.contexts.slice() ?? new Array(cpus).fill(undefined);
    this.masked =
      from?.masked.map((stamp) =>
        stamp === BEGINNING ? stamp : { thread: stamp.thread, time: stamp.time, clock: stamp.clock },
      ) ?? new Array<Stamp>(2 * cpus).fill(BEGINNING);
    this.preemptive = from?.preemptive ?? false;
  }

  on(cpu: number): Context {
    this.contexts[cpu] ??= this.actor(cpuActor(cpu));
    return this.contexts[cpu];
  }

  /** Before an access with interrupts masked. On one CPU, masking is a lock. */
  takeMask(cpu: number, order: Order): void {
    const { thread } = this.on(cpu);
    this.threads.learn(thread, this.masked[2 * cpu], Order.Full);
    if (order === Order.Program) this.threads.learn(thread, this.masked[2 * cpu + 1], order);
    // `wfi` may have told it of these.
    if (pendingFor(this.machine, cpu)) this.noticePending(cpu, order);
  }

  dropMask(cpu: number, thread: number, time: number, order: Order): void {
    const clock = this.threads.clocks[thread];
    for (let index = 2 * cpu; index <= 2 * cpu + order; index++) {
      if (this.masked[index] === BEGINNING) this.masked[index] = { thread, time, clock };
      const stamp: Moving = this.masked[index];
      stamp.thread = thread;
      stamp.time = time;
      if (stamp.clock !== clock) stamp.clock = clock;
    }
  }

  isOnStack(cpu: number, address: number): boolean {
    const { machine } = this;
    // From user mode, only the entry to a handler can write to the kernel's memory.
    if (machine.flags(cpu) & Flag.User && !(machine.memory.permits(address) & Permit.User)) return true;
    const esp = machine.register(cpu, Reg.Esp);
    if (address < esp - Frame.Size) return false;
    const high = machine.register(cpu, Cpu.StackHigh);
    if (high !== this.stackHigh)
      [this.stackHigh, this.stackEnd] = [high, machine.stacks.rangeAt(high).stack?.end];
    return address < (this.stackEnd ?? esp + LOOSE_STACK_BYTES);
  }

  /** What is left of the handlers on this CPU is done as the process that they interrupted. */
  endHandlers(cpu: number): void {
    for (let context = this.on(cpu); context.outer; context = context.outer) {
      this.threads.edge(context.thread, context.outer.thread, Order.Full);
      this.contexts[cpu] = context.outer;
    }
  }

  probe(cpu: number, kind: Probe, x: number, y: number): void {
    const { threads, scheduler } = this;
    const { thread } = this.on(cpu);
    scheduler.note(cpu, kind, x);
    const order = scheduler.covers(x) ? Order.Full : Order.Program;
    if (this.survey) this.noteHold(this.survey, thread, kind, x);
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
        if (kind === Probe.Spawn) threads.calls[this.actor(x).thread] = undefined;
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
    const outer = this.on(cpu);
    if (isInterrupt(vector) && depthOf(outer) < MAX_DEPTH) {
      const instruction = machine.instruction(cpu);
      const byHand = instruction?.effects.flow === 'trap' && instruction.a.value === vector;
      const thread = threads.find(ThreadKind.Handler, depthOf(outer) * MAX_CPUS + cpu);
      const fromUser = (machine.flags(cpu) & Flag.User) !== 0;
      this.contexts[cpu] = byHand
        ? { ...outer, outer }
        : { thread, author: { kind: 'handler', cpu, vector }, outer, fromUser };
      threads.calls[thread] = undefined;
      threads.acquire(this.on(cpu).thread, interruptChannel(cpu, vector), Order.Program);
    } else threads.calls[outer.thread] = called(threads.calls[outer.thread], machine.pc(cpu), TRAP);
    threads.acquire(this.on(cpu).thread, keyOf(Channel.Vector, vector), Order.Program);
  }

  leave(cpu: number, vector: number): void {
    const { thread, outer } = this.on(cpu);
    if (!isInterrupt(vector)) this.threads.calls[thread] = leftTrap(this.threads.calls[thread]);
    if (!isInterrupt(vector) || !outer) return;
    // Whoever turns the device off may then read what its handlers wrote.
    this.threads.release(thread, interruptChannel(cpu, vector), Order.Program);
    this.contexts[cpu] = outer;
  }

  device(cpu: number, write: boolean, address: number, value: number): void {
    const { thread } = this.on(cpu);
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

  /** A lock orders all that is done under it only if it has one holder at a time, who is the one to give it up. */
  private noteHold(survey: Survey, thread: number, kind: Probe, lock: number): void {
    const gives = kind === Probe.Release || kind === Probe.Unshare || kind === Probe.Handoff;
    if (!gives && kind !== Probe.Acquire) return;
    const { held } = this.threads;
    const holder = held.findIndex((locks) => locks.includes(lock));
    if (holder >= 0) held[holder] = held[holder].filter((each) => each !== lock);
    if (!gives) held[thread] = [...held[thread], lock];
    if ((holder >= 0 && !(gives && holder === thread)) || this.scheduler.covers(lock))
      survey.noteBroken(lock);
  }

  private noticePending(cpu: number, order: Order, withdrawn = 0): void {
    for (let bits = (pendingFor(this.machine, cpu) | withdrawn) & ~0xffff; bits; bits &= bits - 1) {
      const vector = firstVector(bits);
      this.threads.acquire(this.on(cpu).thread, interruptChannel(cpu, vector), order);
    }
  }

  private turnTo(cpu: number, next: Context): void {
    this.preemptive ||= this.on(cpu).outer !== undefined || this.scheduler.extents.length > 0;
    this.endHandlers(cpu);
    this.threads.edge(this.on(cpu).thread, next.thread, this.preemptive ? Order.Full : Order.Program);
    this.contexts[cpu] = next;
  }

  /** A pid that is used again goes on as the same thread, since its last owner was reaped first. */
  private actor(id: number): Context {
    const author: Author = { kind: 'actor', id, entry: this.entries.get(id) ?? 0 };
    return { thread: this.threads.find(ThreadKind.Actor, id), author };
  }
}
