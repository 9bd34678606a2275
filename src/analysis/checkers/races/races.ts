// The `races` checker: two accesses to the same byte, at least one a write, with neither happening before the
// other. docs/checkers.md has the rules.

import type { Extent } from '../../../isa/image';
import { Probe } from '../../../isa/probes';
import { Flag } from '../../../isa/registers';
import { BLOCK_SIZE } from '../../../machine/config';
import { DISK_VECTOR } from '../../../machine/devices/disk';
import type { Machine } from '../../../machine/machine';
import { forward } from '../../../machine/memory/store-buffer';
import { Access } from '../../../machine/observer';
import type { Finding } from '../../../schedule/verdict';
import type { Checker } from '../checker';
import { type CodeFacts, codeFacts, Trait } from './code';
import { fingerprintOf } from './fingerprint';
import { Order } from './history/clocks';
import { type Context, History } from './history/history';
import { interruptChannel, keyOf, ThreadKind } from './history/threads';
import { describeRace } from './report';
import { bytesOf, type Cell, Change, copyOf, type Mark, Shadow, WHOLE_WORD } from './shadow';
import { takeShortcut } from './shortcut';
import type { Survey } from './survey';
import { SyncWords } from './sync-words';
import { hasRivalChange, Updates } from './updates';

/** From `probe glance`. */
interface Glance extends Extent {
  readonly actor: number;
}

export class RaceChecker implements Checker {
  finding: Finding | undefined;
  /** The same as the hooks, but for whatever needs the CPU's registers or would end the run. */
  readonly swift = {
    access: (cpu: number, kind: Access, address: number, size: number): boolean =>
      (kind <= Access.Write &&
        size === 4 &&
        this.isPlain() &&
        takeShortcut(
          this.machine,
          this.code,
          this.history,
          this.shadow,
          cpu,
          kind === Access.Write,
          address,
        )) ||
      this.touch(cpu, kind, address, size, true),
    probe: (cpu: number, kind: Probe, x: number, y: number): boolean => {
      this.probe(cpu, kind, x, y);
      return true;
    },
  };
  private readonly code: CodeFacts;
  private readonly history: History;
  private readonly shadow: Shadow;
  private readonly sync: SyncWords;
  private glances: readonly Glance[];
  private readonly updates: Updates;

  constructor(
    private readonly machine: Machine,
    private readonly survey?: Survey,
    from?: RaceChecker,
  ) {
    this.finding = from?.finding;
    this.glances = from?.glances ?? [];
    this.updates = new Updates(machine, from?.updates);
    this.code = from?.code ?? codeFacts(machine.program);
    this.history = new History(machine, survey, from?.history);
    this.shadow = new Shadow(from?.shadow);
    this.sync = new SyncWords(machine, this.code, this.history, this.shadow, survey, from?.sync);
  }

  clone(): RaceChecker {
    return new RaceChecker(this.machine, this.survey, this);
  }

  fingerprint(): string {
    const { history, shadow, sync, code, survey } = this;
    const others = [
      ...this.glances.map(({ actor, start, end }) => `|g${actor}:${start}:${end}`),
      ...this.updates.overlaps.map(({ thread, address }) => `|u${history.threads.keys[thread]}:${address}`),
    ];
    return fingerprintOf(history, shadow, sync.buffers, code, survey) + others.sort().join('');
  }

  access(cpu: number, kind: Access, address: number, size: number): void {
    if (kind === Access.Drain) this.drain(cpu, address);
    else if (kind <= Access.AtomicWrite) this.touch(cpu, kind, address, size, false);
  }

  probe(cpu: number, kind: Probe, x: number, y: number): void {
    if (kind === Probe.Sync) this.sync.declare(x, y || 4);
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
    const mark = this.markOf({ thread, author: { kind: 'disk', disk } }, 0, WHOLE_WORD, write, Order.Program);
    for (let address = start; address < start + BLOCK_SIZE; address += 4) {
      if (!write && this.isGlance(undefined, address)) continue;
      const cell = this.sync.cellAt(address, 0);
      if (cell.sync !== WHOLE_WORD) this.check(address, cell, mark, false);
      if (cell.sync === WHOLE_WORD ? write : this.matters(address, mark))
        this.shadow.add(address, cell, copyOf(mark));
    }
    threads.release(thread, channel, Order.Program);
  }

  /** To free a block is to write it all. Whoever is given it next finds no trace of its last life. */
  block(cpu: number, allocated: boolean, start: number, size: number): void {
    const { machine, history, shadow } = this;
    if (allocated) return;
    const mark = this.markOf(history.on(cpu), machine.pc(cpu), WHOLE_WORD, true, Order.Full);
    for (const address of this.survey?.wordsIn(start, start + size) ?? [])
      if (shadow.at(address).sync !== WHOLE_WORD) this.matters(address, mark);
    for (const cell of shadow.cellsIn(start, start + size)) {
      const address = 4 * cell.word;
      const rival = shadow.rival(cell, mark);
      if (rival) this.report(describeRace(machine, cpu, address, rival, mark, 'frees'));
      this.sync.forget(address);
    }
  }

  private drain(cpu: number, address: number): void {
    this.sync.drain(cpu, address, (cell, mark) => {
      if (mark.change === Change.Update) this.report(this.updates.end(cpu, address, cell, mark));
    });
  }

  private isPlain(): boolean {
    return this.survey === undefined && this.glances.length === 0 && this.updates.overlaps.length === 0;
  }

  /** Returns false, if `swift`, for an access that must be told again from a step. */
  private touch(cpu: number, kind: Access, address: number, size: number, swift: boolean): boolean {
    const { machine, history, shadow } = this;
    if (address < machine.image.data.start) return true;
    const pc = machine.pc(cpu);
    const traits = this.code.traits[machine.program.ordinalAt(pc)] ?? 0;
    const typed = traits & Trait.Typed ? this.sync.isTyped(cpu, address, size, swift) : false;
    if (typed === undefined) return false;
    const write = kind === Access.Write || kind === Access.AtomicWrite;
    const masked = !(machine.flags(cpu) & Flag.Interrupts);
    const onStack = history.isOnStack(cpu, address);
    const order =
      traits & Trait.Own && !onStack && !history.scheduler.heldOn(cpu) ? Order.Program : Order.Full;
    if (masked) history.takeMask(cpu, order);
    else if (history.on(cpu).fromUser) history.endHandlers(cpu);

    if (traits & Trait.Pushes && write && onStack && shadow.at(address).sync) this.sync.forget(address);
    const bytes = bytesOf(address, size);
    const declares = typed || kind >= Access.AtomicRead || (traits & Trait.Peek && !write && !onStack);
    const cell = this.sync.cellAt(address, declares ? bytes : 0);
    const mark = this.markOf(history.on(cpu), pc, bytes, write, order);
    if (onStack) mark.stackOf = machine.ledger.actorOn(cpu);
    if (
      !(write
        ? this.store(cpu, kind, address, cell, mark, traits, swift)
        : this.load(cpu, kind, address, cell, mark, traits, swift))
    )
      return false;
    if (masked) history.dropMask(cpu, mark.thread, mark.time, order);
    history.threads.follow(mark.thread, traits, write, pc, address);
    return true;
  }

  private load(
    cpu: number,
    kind: Access,
    address: number,
    cell: Cell,
    mark: Mark,
    traits: number,
    swift: boolean,
  ): boolean {
    const sync = cell.sync & mark.bytes;
    if (
      sync &&
      (kind === Access.AtomicRead || traits & Trait.UpdateRead) &&
      hasRivalChange(cell, mark.thread, kind)
    ) {
      if (swift) return false;
      this.report(this.updates.begin(cpu, kind, address, cell, mark));
    }
    if (sync) this.sync.read(cpu, address, cell, sync);
    if (sync === mark.bytes || this.isGlance(cpu, address)) return true;
    mark.clock = this.history.threads.clocks[mark.thread];
    if (!this.check(address, cell, mark, swift, cpu)) return false;
    if (this.matters(address, mark) && !(traits & Trait.Pops)) this.shadow.add(address, cell, mark);
    return true;
  }

  private store(
    cpu: number,
    kind: Access,
    address: number,
    cell: Cell,
    mark: Mark,
    traits: number,
    swift: boolean,
  ): boolean {
    const { machine, updates } = this;
    const sync = cell.sync & mark.bytes;
    if (kind === Access.AtomicWrite || traits & Trait.UpdateWrite) {
      mark.change = kind === Access.AtomicWrite ? Change.Atomic : Change.Update;
      mark.before = machine.tso ? forward(machine, cpu, address & ~3, 4) : machine.words[address >> 2];
      this.survey?.noteUpdate(address >> 2, kind === Access.AtomicWrite);
    }
    if (sync === mark.bytes) mark.order = this.sync.releaseOrder(cpu, address, traits);
    if (
      sync &&
      mark.change === Change.Update &&
      (hasRivalChange(cell, mark.thread, kind) || updates.overlaps.length > 0)
    ) {
      if (swift) return false;
      this.report(updates.end(cpu, address, cell, mark));
    }
    if (mark.stackOf === undefined) updates.abandon(mark.thread);
    if (sync !== mark.bytes && !this.check(address, cell, mark, swift, cpu)) return false;
    const buffered = machine.tso && kind === Access.Write;
    if (buffered) this.sync.buffer(cpu, address, mark);
    if (sync === mark.bytes ? !buffered : this.matters(address, mark)) this.shadow.add(address, cell, mark);
    return true;
  }

  private markOf({ thread, author }: Context, pc: number, bytes: number, write: boolean, order: Order): Mark {
    const { threads } = this.history;
    const time = threads.tick();
    const clock = threads.clocks[thread];
    const calls = threads.calls[thread];
    return {
      thread,
      time,
      clock,
      bytes,
      write,
      order,
      stackOf: undefined,
      author,
      pc,
      calls,
      change: Change.None,
      before: 0,
    };
  }

  /** Whether an access to data must be remembered. */
  private matters(address: number, { thread, stackOf, write }: Mark): boolean {
    if (!this.survey) return true;
    const { keys, held } = this.history.threads;
    const owner = stackOf === undefined ? keys[thread] : keyOf(ThreadKind.Stack, stackOf);
    return this.survey.noteData(address >> 2, owner, write, held[thread]);
  }

  private check(address: number, cell: Cell, mark: Mark, swift: boolean, cpu?: number): boolean {
    const rival = this.shadow.rival(cell, mark);
    if (rival && !swift) this.report(describeRace(this.machine, cpu, address, rival, mark));
    return !rival || !swift;
  }

  private report(finding: Finding | undefined): void {
    if (!finding) return;
    this.finding ??= finding;
    this.machine.stop();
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
}
