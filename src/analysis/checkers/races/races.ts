// The `races` checker: two accesses to the same byte, at least one a write, with neither happening before the
// other. docs/checkers.md has the rules.

import type { Extent } from '../../../isa/image';
import { Op } from '../../../isa/instructions';
import { Probe } from '../../../isa/probes';
import { Flag, Reg } from '../../../isa/registers';
import { BLOCK_SIZE } from '../../../machine/config';
import { Frame } from '../../../machine/cpu/traps';
import { DISK_VECTOR } from '../../../machine/devices/disk';
import type { Machine } from '../../../machine/machine';
import { Permit } from '../../../machine/memory/memory';
import { bufferedCount } from '../../../machine/memory/store-buffer';
import { Access } from '../../../machine/observer';
import type { Finding } from '../../../schedule/verdict';
import type { Checker } from '../checker';
import { ForkableMap } from '../forkable-map';
import { Order } from './clocks';
import { type CodeFacts, codeFacts, Trait } from './code';
import { interruptChannel } from './devices';
import { fingerprintOf } from './fingerprint';
import { History } from './history';
import { describeRace } from './report';
import { type Author, bytesOf, type Cell, type Mark, type Pending, Shadow, WHOLE_WORD } from './shadow';
import { ThreadKind } from './threads';

/** How far above `esp` a stack is taken to reach, if the machine does not know its bounds. */
const LOOSE_STACK_BYTES = 64;

/** From `probe glance`. */
interface Glance extends Extent {
  readonly actor: number;
}

export class RaceChecker implements Checker {
  finding: Finding | undefined;
  private readonly code: CodeFacts;
  private readonly history: History;
  private readonly shadow: Shadow;
  /** By CPU, oldest first. */
  private readonly buffers: (readonly Pending[])[];
  /** The sizes that `probe sync` has given, so that a probe in a loop costs little. */
  private readonly declared: ForkableMap<number, number>;
  private glances: readonly Glance[];

  constructor(
    private readonly machine: Machine,
    from?: RaceChecker,
  ) {
    this.finding = from?.finding;
    this.glances = from?.glances ?? [];
    this.code = codeFacts(machine.program);
    this.history = new History(machine, from?.history);
    this.shadow = new Shadow(from?.shadow);
    this.buffers = from?.buffers.slice() ?? Array.from({ length: machine.cpus }, () => []);
    this.declared = from?.declared.fork() ?? new ForkableMap();
    if (!from) for (const { start, end } of this.code.sync) this.declare(start, end - start);
  }

  clone(): RaceChecker {
    return new RaceChecker(this.machine, this);
  }

  fingerprint(): string {
    const glances = this.glances.map(({ actor, start, end }) => `|g${actor}:${start}:${end}`).sort();
    return fingerprintOf(this.history, this.shadow, this.buffers, this.code.moreSync) + glances.join('');
  }

  access(cpu: number, kind: Access, address: number, size: number): void {
    if (kind === Access.Drain) this.drain(cpu, address);
    else if (kind <= Access.AtomicWrite && address >= this.machine.image.data.start)
      this.touch(cpu, kind, address, size);
  }

  probe(cpu: number, kind: Probe, x: number, y: number): void {
    if (kind === Probe.Sync) this.declare(x, y || 4);
    else if (kind === Probe.Glance || kind === Probe.Cancel) {
      const actor = this.machine.ledger.actorOn(cpu);
      const others = this.glances.filter((glance) => glance.actor !== actor || glance.start !== x);
      this.glances = kind === Probe.Glance ? [...others, { actor, start: x, end: x + (y || 4) }] : others;
    } else this.history.probe(cpu, kind, x, y);
  }

  enter(cpu: number, vector: number): void {
    this.history.enter(cpu, vector);
  }

  leave(cpu: number, vector: number): void {
    this.history.leave(cpu, vector);
  }

  device(cpu: number, write: boolean, address: number, value: number): void {
    this.history.device(cpu, write, address, value);
  }

  dma(disk: number, write: boolean, start: number): void {
    const { threads } = this.history;
    const thread = threads.find(ThreadKind.Disk, disk);
    const channel = interruptChannel(0, DISK_VECTOR + disk);
    threads.acquire(thread, channel, Order.Program);
    const mark = this.mark(thread, WHOLE_WORD, write, Order.Program, undefined, { kind: 'disk', disk }, 0);
    for (let address = start; address < start + BLOCK_SIZE; address += 4) {
      if (!write && this.isGlance(undefined, address)) continue;
      const cell = this.shadow.at(address);
      this.check(undefined, address, cell, mark);
      if (write || cell.sync !== WHOLE_WORD) this.shadow.add(address, cell, mark);
    }
    threads.release(thread, channel, Order.Program);
  }

  private touch(cpu: number, kind: Access, address: number, size: number): void {
    const { machine, history, shadow } = this;
    const pc = machine.pc(cpu);
    const traits = this.code.traits[machine.program.ordinalAt(pc)] ?? 0;
    const write = kind === Access.Write || kind === Access.AtomicWrite;
    const masked = !(machine.flags(cpu) & Flag.Interrupts);
    const onStack = this.isOnStack(cpu, address);
    const order =
      traits & Trait.Own && !onStack && !history.scheduler.heldOn(cpu) ? Order.Program : Order.Full;
    if (masked) history.takeMask(cpu, order);
    else if (history.contexts[cpu].fromUser) history.endHandlers(cpu);

    if (kind >= Access.AtomicRead || (traits & Trait.Peek && !write && !onStack))
      shadow.declareSync(address, address + size);
    const cell = shadow.at(address);
    const bytes = bytesOf(address, size);
    const synchronises = (bytes & ~cell.sync) === 0;
    if (!write && bytes & cell.sync) this.readSync(cpu, address, cell, bytes & cell.sync);

    if (!write && this.isGlance(cpu, address)) return;

    const { thread, author } = history.contexts[cpu];
    const stackOf = onStack ? machine.ledger.actorOn(cpu) : undefined;
    const markOrder = synchronises && write ? this.releaseOrder(cpu, address) : order;
    const mark = this.mark(thread, bytes, write, markOrder, stackOf, author, pc);
    const buffered = machine.tso && kind === Access.Write;
    if (buffered) this.buffers[cpu] = [...this.buffers[cpu], { address, mark }];
    if (!synchronises) this.check(cpu, address, cell, mark);
    if (!synchronises || (write && !buffered)) shadow.add(address, cell, mark);
    if (masked) history.dropMask(cpu, mark, order);
  }

  private mark(
    thread: number,
    bytes: number,
    write: boolean,
    order: Order,
    stackOf: number | undefined,
    author: Author,
    pc: number,
  ): Mark {
    const { threads } = this.history;
    return {
      thread,
      time: threads.tick(),
      clock: threads.clocks[thread],
      bytes,
      write,
      order,
      stackOf,
      author,
      pc,
    };
  }

  private check(cpu: number | undefined, address: number, cell: Cell, mark: Mark): void {
    const rival = this.shadow.rival(cell, mark);
    if (!rival || this.finding) return;
    this.finding = describeRace(this.machine, cpu, address, rival, mark);
    this.machine.stop();
  }

  /** The reader learns what the writer of each byte knew. */
  private readSync(cpu: number, address: number, cell: Cell, bytes: number): void {
    const { threads, contexts } = this.history;
    let left = bytes;
    for (const { address: stored, mark } of this.buffers[cpu].toReversed()) {
      if (stored >> 2 !== address >> 2 || !(mark.bytes & left)) continue;
      threads.learn(contexts[cpu].thread, mark, mark.order);
      left &= ~mark.bytes;
    }
    for (const mark of cell.marks) {
      if (mark.write && mark.bytes & left) threads.learn(contexts[cpu].thread, mark, mark.order);
    }
  }

  /** The scheduler's lock words, and the queues that it keeps under them, order processes only by accident. */
  private releaseOrder(cpu: number, address: number): Order {
    const { scheduler } = this.history;
    const op = this.machine.instruction(cpu)?.op;
    const queues = (op === Op.Insque || op === Op.Remque) && scheduler.heldOn(cpu);
    return queues || scheduler.covers(address) ? Order.Full : Order.Program;
  }

  private drain(cpu: number, address: number): void {
    const [oldest, ...rest] = this.buffers[cpu];
    // A checker that was attached late has not seen the older stores.
    if (oldest?.address !== address || rest.length + 1 < bufferedCount(this.machine, cpu)) return;
    this.buffers[cpu] = rest;
    const cell = this.shadow.at(address);
    if (oldest.mark.bytes & ~cell.sync) return;
    const order = this.history.scheduler.covers(address) ? Order.Full : Order.Program;
    this.shadow.add(address, cell, order === oldest.mark.order ? oldest.mark : { ...oldest.mark, order });
  }

  private isGlance(cpu: number | undefined, address: number): boolean {
    for (const { actor, start, end } of this.glances) {
      if (
        address >= start &&
        address < end &&
        (cpu === undefined || actor === this.machine.ledger.actorOn(cpu))
      )
        return true;
    }
    return false;
  }

  private isOnStack(cpu: number, address: number): boolean {
    const { machine } = this;
    // From user mode, only the entry to a handler can write to the kernel's memory.
    if (machine.flags(cpu) & Flag.User && !(machine.memory.permits(address) & Permit.User)) return true;
    const esp = machine.register(cpu, Reg.Esp);
    if (address < esp - Frame.Size) return false;
    return address < (machine.stacks.rangeAt(esp).stack?.end ?? esp + LOOSE_STACK_BYTES);
  }

  private declare(start: number, size: number): void {
    if (start < 0 || size <= (this.declared.get(start) ?? 0)) return;
    this.declared.set(start, size);
    this.shadow.declareSync(start, Math.min(start + size, this.machine.config.ram));
  }
}
