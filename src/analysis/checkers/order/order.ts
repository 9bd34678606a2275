// The `order` checker: deadlocks that this run did not have, but another schedule could.
// docs/checkers.md has the rules.

import { Probe } from '../../../isa/probes';
import { Flag } from '../../../isa/registers';
import { cpuActor } from '../../../machine/ledger/ledger';
import type { Machine } from '../../../machine/machine';
import type { Finding } from '../../../schedule/verdict';
import { backtrace } from '../../backtrace';
import { semaphoreValue } from '../../hangs/semaphores';
import type { Checker } from '../checker';
import { ForkableMap } from '../forkable-map';
import { type Edge, edgeKey, OrderGraph, type Taking, type Witness } from './graph';
import { describeCycle, describeUnmasked, type OpenUse, type Use } from './report';

interface Hold extends Taking {
  /** For a semaphore: the edges from it, which count only if its taker is the one to give it back. */
  readonly pending?: ReadonlyMap<string, Omit<Edge, 'actors'>>;
  /** For a semaphore: what was held when it was taken. */
  readonly under?: readonly number[];
}

interface Actor extends Witness {
  /** How many processes have had its pid. */
  readonly generation: number;
  readonly holds: readonly Hold[];
  /** The lock of its latest `try`. */
  readonly trying?: number;
}

/** What is known of one lock or semaphore. */
interface Facts {
  /** For a semaphore: the most that could pass at once, as far as has been seen. */
  readonly capacity?: number;
  /** It was given a V by someone who had not taken it, so it is a signal and no lock. */
  readonly signals?: boolean;
  /** A semaphore that has yet to be given back by its taker. */
  readonly unproven?: boolean;
  readonly inHandler?: Use;
  readonly open?: OpenUse;
}

/** These bounds keep the checker's states finite when a program spawns, or a semaphore counts, for ever. */
const MAX_GENERATION = 64;
const MAX_CAPACITY = 64;
const MAX_CALLS = 24;

export class OrderChecker implements Checker {
  finding: Finding | undefined;
  /** Watching every step is slow, and only a program with handlers needs it. */
  readonly step: ((cpu: number) => void) | undefined;
  private readonly graph: OrderGraph;
  private readonly actors: ForkableMap<number, Actor>;
  private readonly facts: ForkableMap<number, Facts>;
  /** By CPU: the holds that were last noted as having interrupts on. Only saves work. */
  private readonly noted: (readonly Hold[] | undefined)[] = [];
  private gaveUp: boolean;

  constructor(
    private readonly machine: Machine,
    from?: OrderChecker,
  ) {
    this.finding = from?.finding;
    this.gaveUp = from?.gaveUp ?? false;
    this.graph = new OrderGraph(from?.graph);
    this.actors = from?.actors.fork() ?? new ForkableMap();
    this.facts = from?.facts.fork() ?? new ForkableMap();
    const handlers = from ? from.step : machine.program.uses.handlers;
    this.step = handlers ? (cpu) => this.watchInterrupts(cpu, true) : undefined;
  }

  clone(): OrderChecker {
    return new OrderChecker(this.machine, this);
  }

  fingerprint(): string {
    const held = ({ lock, shared, pending, under }: Hold): string =>
      `${lock}${shared ? 's' : ''}(${under?.toSorted()};${[...(pending?.keys() ?? [])].sort().join(' ')})`;
    return [
      ...this.graph.all().map((edge) => `${edgeKey(edge)}:${edge.actors.map(({ key }) => key).sort()}`),
      ...this.actors
        .entries()
        .filter(
          ([, { generation, holds, trying }]) => generation > 0 || holds.length > 0 || trying !== undefined,
        )
        .map(([, { key, holds, trying }]) => `a${key}:${trying}:${holds.map(held)}`),
      ...this.facts
        .entries()
        .map(([lock, f]) => `f${lock}:${[f.capacity, f.signals, f.unproven, !f.inHandler, !f.open]}`),
      String(this.gaveUp),
    ]
      .sort()
      .join('|');
  }

  /** A semaphore that seemed to guard a cycle may have turned out to be no lock since. */
  conclude(): Finding | undefined {
    let { gaveUp } = this;
    for (const edge of this.graph.all()) {
      const cycle = this.graph.cycleThrough(edge, (lock) => this.capacity(lock));
      if (cycle === 'too many') gaveUp = true;
      else if (cycle) return describeCycle(this.machine, cycle);
    }
    const message = 'the locks are taken in too many orders for the order checker to try every cycle';
    return gaveUp ? { verdict: 'incomplete', message } : undefined;
  }

  probe(cpu: number, kind: Probe, x: number, y: number): void {
    const actor = this.actor(this.machine.ledger.actorOn(cpu));
    switch (kind) {
      case Probe.Want:
        if (this.inHandler(cpu) && !this.facts.get(x)?.inHandler)
          this.noteHandler(cpu, this.taking(cpu, x, false));
        break;
      case Probe.Try:
        this.actors.set(actor.id, { ...actor, trying: x });
        break;
      case Probe.Acquire:
      case Probe.Share:
        this.take(cpu, actor, this.taking(cpu, x, kind === Probe.Share), actor.trying !== x);
        break;
      case Probe.Down:
        this.down(cpu, actor, x);
        break;
      case Probe.Adopt: {
        const pending = this.facts.get(x)?.capacity ? new Map() : undefined;
        this.take(cpu, actor, { ...this.taking(cpu, x, false), pending }, false);
        break;
      }
      case Probe.Release:
      case Probe.Unshare:
      case Probe.Handoff:
        this.drop(this.holderOf(x, actor), x);
        break;
      case Probe.Up:
        this.up(actor, x);
        break;
      case Probe.Spawn: {
        const generation = Math.min(this.actor(x).generation + 1, MAX_GENERATION);
        this.actors.set(x, { key: `${x}.${generation}`, id: x, entry: y, generation, holds: [] });
        break;
      }
      case Probe.Renew:
        this.renew(x);
        break;
    }
  }

  /** Whatever comes to lie where a freed lock did is another lock. */
  block(_cpu: number, allocated: boolean, start: number, size: number): void {
    if (allocated) return;
    const known = [
      ...this.graph.all().flatMap(({ from, to }) => [from.lock, to.lock]),
      ...this.facts.entries().map(([lock]) => lock),
    ];
    for (const lock of new Set(known)) if (lock >= start && lock < start + size) this.renew(lock);
  }

  private actor(id: number): Actor {
    return this.actors.get(id) ?? { key: String(id), id, entry: 0, generation: 0, holds: [] };
  }

  private holderOf(lock: number, likely: Actor): Actor {
    const holds = (actor: Actor): boolean => actor.holds.some((hold) => hold.lock === lock);
    return holds(likely) ? likely : (this.actors.entries().find(([, actor]) => holds(actor))?.[1] ?? likely);
  }

  private capacity(lock: number): number {
    const facts = this.facts.get(lock);
    return facts?.signals ? Infinity : (facts?.capacity ?? 1);
  }

  private calls(cpu: number): number[] {
    return backtrace(this.machine, cpu)
      .slice(0, MAX_CALLS)
      .map(({ pc }) => pc);
  }

  private taking(cpu: number, lock: number, shared: boolean): Taking {
    return { lock, shared, calls: this.calls(cpu) };
  }

  private take(cpu: number, actor: Actor, hold: Hold, waited: boolean): void {
    const to: Taking = { lock: hold.lock, shared: hold.shared, calls: hold.calls };
    const guards = actor.holds
      .map(({ lock, shared }) => ({ lock, shared, calls: [] }))
      .sort((a, b) => a.lock - b.lock);
    const holds = actor.holds.map((held) => {
      if (!waited || held.lock === to.lock) return held;
      const edge = { from: { lock: held.lock, shared: held.shared, calls: held.calls }, to, guards };
      if (!held.pending) {
        this.addEdge(edge, actor);
        return held;
      }
      const key = edgeKey(edge);
      return held.pending.has(key) ? held : { ...held, pending: new Map(held.pending).set(key, edge) };
    });
    const again = holds.some(({ lock }) => lock === hold.lock);
    this.actors.set(actor.id, { ...actor, holds: again ? holds : [...holds, hold], trying: undefined });
    if (waited && this.inHandler(cpu)) this.noteHandler(cpu, to);
    this.watchInterrupts(cpu, false);
  }

  private drop(actor: Actor, lock: number): void {
    const hold = actor.holds.find((each) => each.lock === lock);
    if (!hold) return;
    this.actors.set(actor.id, { ...actor, holds: actor.holds.filter((each) => each !== hold) });
    for (const edge of hold.pending?.values() ?? []) {
      // Taken and given back under the same other lock, it is held for a group, as by the first of some readers.
      const inner = edge.to.lock;
      if (!hold.under?.includes(inner) || !actor.holds.some((each) => each.lock === inner))
        this.addEdge(edge, actor);
    }
  }

  private down(cpu: number, actor: Actor, lock: number): void {
    const facts = this.facts.get(lock);
    if (facts?.signals) {
      if (actor.trying !== undefined) this.actors.set(actor.id, { ...actor, trying: undefined });
      return;
    }
    const holders = this.actors.entries().filter(([, { holds }]) => holds.some((hold) => hold.lock === lock));
    const seats = Math.max(0, semaphoreValue(this.machine, lock) ?? 0) + holders.length + 1;
    const capacity = Math.min(Math.max(seats, facts?.capacity ?? this.initialValue(lock)), MAX_CAPACITY);
    if (capacity !== facts?.capacity) this.learn(lock, { capacity, unproven: facts?.unproven ?? true });
    const under = actor.holds.map((hold) => hold.lock);
    this.take(
      cpu,
      actor,
      { ...this.taking(cpu, lock, false), pending: new Map(), under },
      actor.trying !== lock,
    );
  }

  private up(actor: Actor, lock: number): void {
    const facts = this.facts.get(lock);
    if (facts?.signals) return;
    if (actor.holds.some((hold) => hold.lock === lock)) {
      if (facts?.unproven) this.learn(lock, { unproven: false });
      this.drop(actor, lock);
      return;
    }
    this.facts.set(lock, { signals: true });
    for (const [id, each] of this.actors.entries()) {
      const holds = each.holds.filter((hold) => hold.lock !== lock);
      if (holds.length < each.holds.length) this.actors.set(id, { ...each, holds });
    }
  }

  private renew(lock: number): void {
    this.graph.forget(lock);
    const facts = this.facts.get(lock);
    for (const [id, actor] of this.actors.entries()) {
      const holds = actor.holds.map((hold) => {
        if (!hold.pending?.size) return hold;
        const kept = [...hold.pending].filter(([, { from, to }]) => from.lock !== lock && to.lock !== lock);
        return { ...hold, pending: new Map(kept) };
      });
      if (actor.holds.length > 0) this.actors.set(id, { ...actor, holds });
    }
    if (facts && this.holderOf(lock, this.actor(-1)).holds.every((hold) => hold.lock !== lock))
      this.facts.delete(lock);
  }

  private initialValue(address: number): number {
    const { start, bytes } = this.machine.image.data;
    const offset = address - start;
    return offset >= 0 && offset + 4 <= bytes.length
      ? new DataView(bytes.buffer, bytes.byteOffset).getInt32(offset, true)
      : 0;
  }

  private addEdge(seen: Omit<Edge, 'actors'>, { key, id, entry }: Witness): void {
    const edge = this.graph.add(seen, { key, id, entry });
    const cycle = edge && !this.gaveUp && this.graph.cycleThrough(edge, (lock) => this.capacity(lock));
    if (cycle === 'too many') this.gaveUp = true;
    else if (cycle) this.report(describeCycle(this.machine, cycle));
  }

  /** A handler that has unmasked interrupts is going on as the process that it interrupted. */
  private inHandler(cpu: number): boolean {
    return this.machine.ledger.handlersOn(cpu) > 0 && !(this.machine.flags(cpu) & Flag.Interrupts);
  }

  private noteHandler(cpu: number, taking: Taking): void {
    if (!this.facts.get(taking.lock)?.inHandler)
      this.learn(taking.lock, { inHandler: { taking, actor: this.actor(cpuActor(cpu)) } });
  }

  private watchInterrupts(cpu: number, later: boolean): void {
    if (!this.step || !(this.machine.flags(cpu) & Flag.Interrupts)) return;
    const actor = this.actors.get(this.machine.ledger.actorOn(cpu));
    if (!actor || actor.holds === this.noted[cpu]) return;
    this.noted[cpu] = actor.holds;
    for (const taking of actor.holds) {
      if (this.facts.get(taking.lock)?.open) continue;
      this.learn(taking.lock, { open: { taking, actor, openedAt: later ? this.calls(cpu) : undefined } });
    }
  }

  private learn(lock: number, news: Facts): void {
    const facts = { ...this.facts.get(lock), ...news };
    this.facts.set(lock, facts);
    if (facts.inHandler && facts.open && !facts.unproven && this.capacity(lock) === 1)
      this.report(describeUnmasked(this.machine, facts.inHandler, facts.open));
  }

  private report(finding: Finding): void {
    this.finding ??= finding;
    this.machine.stop();
  }
}
