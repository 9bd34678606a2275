// Who waits for what, and who holds that: from the ledger, and for a CPU that spins, from what it reads.

import { symbolTable } from '../../language/symbols';
import { anyListening } from '../../machine/devices/terminal';
import { ActorState, NOBODY, Status } from '../../machine/layout';
import type { HoldEntry } from '../../machine/ledger/hold-table';
import type { ActorView } from '../../machine/ledger/ledger';
import type { Machine } from '../../machine/machine';
import { placeOf } from '../places';
import { isSemaphore, semaphoreValue } from './semaphores';
import { type PolledWord, spinOf, wouldBePreempted } from './spin';

export type Awaited =
  | { readonly kind: 'lock'; readonly address: number }
  | { readonly kind: 'semaphore'; readonly address: number; readonly value: number | undefined }
  /** A sleep that a certain process is expected to end. */
  | { readonly kind: 'process'; readonly address: number }
  /** A sleep on something of which the ledger knows no more. */
  | { readonly kind: 'channel'; readonly address: number }
  /** A loop that reads `Wait.polled`, none of which is a lock that the ledger knows. */
  | { readonly kind: 'memory' };

export interface Wait {
  readonly actor: ActorView;
  readonly on: Awaited;
  /** Actor ids: the lock's holders, the last to pass the semaphore, or the expected process. */
  readonly holders: readonly number[];
  /** The innermost instruction in the user's own source. */
  readonly place: number | undefined;
  /** Set if it spins: what it keeps reading. */
  readonly polled: readonly PolledWord[] | undefined;
}

export interface WaitGraph {
  /** By id. */
  readonly actors: ReadonlyMap<number, ActorView>;
  /** By the id of the actor that waits. */
  readonly waits: ReadonlyMap<number, Wait>;
  /** In each, every wait is held up by the next, and the last by the first. They share no wait. */
  readonly cycles: readonly (readonly Wait[])[];
  /** Nobody runs but to spin, and no device has anything under way. */
  readonly still: boolean;
}

function byKey(entries: readonly HoldEntry[]): Map<number, number[]> {
  const holders = new Map<number, number[]>();
  for (const { key, holder } of entries) holders.set(key, [...(holders.get(key) ?? []), holder]);
  return holders;
}

type Reason = Pick<Wait, 'on' | 'holders'>;

class Reasons {
  private readonly locks: Map<number, number[]>;
  private readonly semaphores: Map<number, number[]>;

  constructor(private readonly machine: Machine) {
    this.locks = byKey(machine.ledger.locks.entries());
    this.semaphores = byKey(machine.ledger.semaphores.entries());
  }

  of(actor: ActorView, polled: readonly PolledWord[] | undefined): Reason | undefined {
    const wanted = actor.wants.at(-1);
    const held = wanted !== undefined && this.locks.has(wanted);
    if (actor.state === ActorState.Blocked && !(held && actor.cpu !== undefined))
      return this.ofSleeper(actor);
    if (held) return this.wanting(wanted);
    if (!polled) return undefined;
    const lock = polled.map(({ address }) => this.around(address)).filter((key) => key !== undefined);
    // A loop that backs off reads its own lock too, but it is the other's that stops it.
    const key = lock.find((each) => !this.wanting(each).holders.includes(actor.id)) ?? wanted ?? lock[0];
    return key === undefined ? { on: { kind: 'memory' }, holders: [] } : this.wanting(key);
  }

  private ofSleeper({ blockedOn, blockedFor, wants }: ActorView): Reason {
    if (blockedFor !== undefined)
      return { on: { kind: 'process', address: blockedOn }, holders: [blockedFor] };
    const known = (address: number): boolean => this.locks.has(address) || this.semaphores.has(address);
    const address = known(blockedOn) || wants.includes(blockedOn) ? blockedOn : wants.findLast(known);
    return address !== undefined && (known(address) || isSemaphore(this.machine, address))
      ? this.wanting(address)
      : { on: { kind: 'channel', address: blockedOn }, holders: [] };
  }

  private wanting(address: number): Reason {
    const holders = this.locks.get(address);
    if (holders || !isSemaphore(this.machine, address))
      return { on: { kind: 'lock', address }, holders: holders ?? [] };
    return {
      on: { kind: 'semaphore', address, value: semaphoreValue(this.machine, address) },
      holders: this.semaphores.get(address)?.filter((holder) => holder !== NOBODY) ?? [],
    };
  }

  /** The held lock or the semaphore that the word is, or is a field of. */
  private around(address: number): number | undefined {
    const symbols = symbolTable(this.machine.image);
    const name = symbols.describe(address);
    const keys = [...this.locks.keys(), ...this.semaphores.keys()];
    return keys.includes(address)
      ? address
      : keys.findLast((key) => key < address && name.startsWith(`${symbols.describe(key)}.`));
  }
}

/** Whom a wait depends on. To have been the last past a semaphore is no reason to expect one's own V. */
export function blockersOf({ actor, on, holders }: Wait): readonly number[] {
  const others = holders.filter((holder) => holder !== actor.id);
  return on.kind === 'semaphore' || others.length > 0 ? others : holders;
}

function cyclesOf(waits: ReadonlyMap<number, Wait>): Wait[][] {
  const cycles: Wait[][] = [];
  const seen = new Set<Wait>();
  const inCycle = new Set<Wait>();
  for (const first of waits.values()) {
    if (seen.has(first)) continue;
    seen.add(first);
    const path = [{ wait: first, left: [...blockersOf(first)] }];
    while (path.length > 0) {
      const id = path[path.length - 1].left.shift();
      const wait = id === undefined ? undefined : waits.get(id);
      if (id === undefined) path.pop();
      else if (wait && !seen.has(wait)) {
        seen.add(wait);
        path.push({ wait, left: [...blockersOf(wait)] });
      } else {
        const start = path.findIndex((entry) => entry.wait === wait);
        const cycle = start < 0 ? [] : path.slice(start).map((entry) => entry.wait);
        if (cycle.length === 0 || cycle.some((each) => inCycle.has(each))) continue;
        for (const each of cycle) inCycle.add(each);
        cycles.push(cycle);
      }
    }
  }
  return cycles;
}

function devicesAreQuiet(machine: Machine): boolean {
  return !anyListening(machine) && machine.armedEvents().every(({ kind }) => kind === 'timer');
}

/** Not to be called from an observer: it tries out the CPUs, and then puts the machine back. */
export function waitGraph(machine: Machine): WaitGraph {
  const polled = new Map<number, PolledWord[]>();
  let still = devicesAreQuiet(machine);
  for (let cpu = 0; cpu < machine.cpus; cpu++) {
    const spin = spinOf(machine, cpu);
    if (!spin && machine.canRun(cpu)) still = false;
    for (const [id, words] of spin ?? []) polled.set(id, words);
  }

  const reasons = new Reasons(machine);
  const actors = new Map(machine.ledger.actors().map((actor) => [actor.id, actor]));
  const waits = new Map<number, Wait>();
  let anyReady = false;
  for (const actor of actors.values()) {
    const { id, cpu, state, wants } = actor;
    const halted = cpu !== undefined && machine.status(cpu) === Status.Halted;
    if (halted || state === ActorState.Exited || (state === ActorState.Idle && wants.length === 0)) continue;
    const reason = reasons.of(actor, polled.get(id));
    if (reason) waits.set(id, { actor, ...reason, place: placeOf(machine, actor), polled: polled.get(id) });
    else anyReady ||= state === ActorState.Ready;
  }
  for (let cpu = 0; still && anyReady && cpu < machine.cpus; cpu++) still = !wouldBePreempted(machine, cpu);
  return { actors, waits, cycles: cyclesOf(waits), still };
}
