// The words that synchronise: which they are, and what a reader learns from their writers, through store buffers too.

import type { Machine } from '../../../machine/machine';
import { bufferedCount } from '../../../machine/memory/store-buffer';
import { isSyncAccess, knownSyncAccess } from '../../c/places';
import { ForkableMap } from '../forkable-map';
import { type CodeFacts, Trait } from './code';
import { Order } from './history/clocks';
import type { History } from './history/history';
import { bytesWithin, type Cell, copyOf, type Mark, type Pending, type Shadow } from './shadow';
import type { Survey } from './survey';

export class SyncWords {
  /** By CPU, oldest first. */
  readonly buffers: (readonly Pending[])[];
  /** The sizes that `probe sync` has given, so that a probe in a loop costs little. */
  private readonly declared: ForkableMap<number, number>;

  constructor(
    private readonly machine: Machine,
    private readonly code: CodeFacts,
    private readonly history: History,
    private readonly shadow: Shadow,
    private readonly survey: Survey | undefined,
    from?: SyncWords,
  ) {
    this.buffers = from?.buffers.slice() ?? Array.from({ length: machine.tso ? machine.cpus : 0 }, () => []);
    this.declared = from?.declared.fork() ?? new ForkableMap();
  }

  /** The word's cell, once `declaring` are known to synchronise. So are the code's own, from their first use. */
  cellAt(address: number, declaring: number): Cell {
    const { shadow, survey } = this;
    const cell = shadow.at(address);
    const always = cell.marks.length === 0 || survey ? (this.code.sync.get(address >> 2) ?? 0) : 0;
    if ((cell.sync | declaring) & ~always) survey?.noteSync(address >> 2, declaring !== 0);
    return (always | declaring) & ~cell.sync ? shadow.declareSync(address, always | declaring) : cell;
  }

  /** Whether C says `_Atomic` or `volatile`. To find out for an instruction takes the registers, and so a step. */
  isTyped(cpu: number, address: number, size: number, swift: boolean): boolean | undefined {
    const { machine } = this;
    return swift
      ? knownSyncAccess(machine.image, machine.pc(cpu))
      : isSyncAccess(machine, cpu, address, size);
  }

  /** The reader learns what the writer of each byte knew. */
  read(cpu: number, address: number, cell: Cell, bytes: number): void {
    const { threads } = this.history;
    const { thread } = this.history.on(cpu);
    let left = bytes;
    for (let i = this.machine.tso ? this.buffers[cpu].length : 0; i > 0; i--) {
      const { address: stored, mark } = this.buffers[cpu][i - 1];
      if (stored >> 2 !== address >> 2 || !(mark.bytes & left)) continue;
      threads.learn(thread, mark, mark.order);
      left &= ~mark.bytes;
    }
    for (const mark of cell.marks) {
      if (mark.write && mark.bytes & left) threads.learn(thread, mark, mark.order);
    }
  }

  /** The scheduler's lock words, and the queues that it keeps under them, order processes only by accident. */
  releaseOrder(cpu: number, address: number, traits: number): Order {
    const { scheduler } = this.history;
    const queues = traits & Trait.Queues && scheduler.heldOn(cpu);
    return queues || scheduler.covers(address) ? Order.Full : Order.Program;
  }

  buffer(cpu: number, address: number, mark: Mark): void {
    this.buffers[cpu] = [...this.buffers[cpu], { address, mark: copyOf(mark) }];
  }

  /** A buffered store synchronises only now. `check` sees it first. */
  drain(cpu: number, address: number, check: (cell: Cell, mark: Mark) => void): void {
    const [oldest, ...rest] = this.buffers[cpu];
    // A checker that was attached late has not seen the older stores.
    if (oldest?.address !== address || rest.length + 1 < bufferedCount(this.machine, cpu)) return;
    this.buffers[cpu] = rest;
    const cell = this.shadow.at(address);
    if (oldest.mark.bytes & ~cell.sync) return;
    check(cell, oldest.mark);
    const order = this.history.scheduler.covers(address) ? Order.Full : Order.Program;
    this.shadow.add(address, cell, copyOf(oldest.mark, oldest.mark.bytes, order));
  }

  /** For `probe sync`. */
  declare(start: number, size: number): void {
    if (start < 0 || size <= (this.declared.get(start) ?? 0)) return;
    this.declared.set(start, size);
    const end = Math.min(start + size, this.machine.config.ram);
    for (let word = start & ~3; word < end; word += 4) {
      this.shadow.declareSync(word, bytesWithin(word, start, end));
      this.survey?.noteSync(word >> 2, true);
    }
  }

  /** For memory that starts a new life. */
  forget(address: number): void {
    this.shadow.forget(address);
    this.declared.delete(address);
  }
}
