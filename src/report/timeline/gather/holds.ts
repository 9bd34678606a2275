// Follows locks and semaphores: a bar for each hold and each wait, and totals for the table of contention.

import { isInternal } from '../../../analysis/places';
import { hasProbe } from '../../../analysis/uses';
import { Probe } from '../../../isa/probes';
import { Access, type Observer } from '../../../machine/observer';
import { isOnALock } from '../../story/effects';
import type { Contention } from '../model';
import type { Journal, Moment, Who } from './journal';

interface Claim {
  readonly who: Who;
  readonly cpu: number;
  readonly from: Moment;
  /** How many switches its CPU had made by then. */
  readonly switches: number;
  /** For a wait: whether anything has stood in its way. */
  hindered: boolean;
}

type Totals = { -readonly [Key in keyof Omit<Contention, 'name'>]: Contention[Key] };

interface Lock {
  readonly totals: Totals;
  readonly internal: boolean;
  holds: Claim[];
  waits: Claim[];
}

/** The takers of a semaphore that nobody gives back are not remembered for ever. */
const MAX_HOLDERS = 256;

export class Holds implements Observer {
  readonly locks = new Map<number, Lock>();
  /** In a program with no `want`, to look at a lock that another holds is to wait for it. */
  readonly access: Observer['access'];
  private readonly switches: number[];

  constructor(private readonly journal: Journal) {
    const { cpus, image } = journal.machine;
    this.switches = new Array<number>(cpus).fill(0);
    this.access =
      hasProbe(image, Probe.Acquire) && !hasProbe(image, Probe.Want)
        ? (cpu, kind, address) => {
            const holder = this.locks.get(address)?.holds[0];
            const reads = kind === Access.Read || kind === Access.AtomicRead;
            if (reads && holder && holder.who !== journal.whoOn(cpu)) this.want(cpu, address);
          }
        : undefined;
  }

  probe(cpu: number, kind: Probe, x: number): void {
    const who = this.journal.whoOn(cpu);
    if (isOnALock(kind)) this.journal.nameOf(x, cpu);
    switch (kind) {
      case Probe.Want:
        this.want(cpu, x);
        break;
      case Probe.Block:
        for (const wait of this.locks.get(x)?.waits ?? []) wait.hindered ||= wait.who === who;
        break;
      case Probe.Cancel:
        if (this.locks.has(x)) this.endWait(this.lock(x), who);
        break;
      case Probe.Acquire:
      case Probe.Share:
      case Probe.Down:
      case Probe.Adopt:
        this.take(cpu, kind, x);
        break;
      case Probe.Release:
      case Probe.Unshare:
      case Probe.Handoff:
      case Probe.Up:
        this.give(cpu, kind, x);
        break;
      case Probe.Switch:
      case Probe.Idle:
        this.switches[cpu]++;
        break;
    }
  }

  finish(): void {
    for (const lock of this.locks.values()) {
      for (const { who } of lock.waits) this.endWait(lock, who);
      for (const hold of lock.holds) this.endHold(lock, hold);
    }
  }

  private lock(address: number): Lock {
    const lock = this.locks.get(address) ?? {
      totals: { lock: address, kind: 'lock', taken: 0, waits: 0, waited: 0, held: 0, longest: [0, 0] },
      internal: isInternal(this.journal.machine.image, address),
      holds: [],
      waits: [],
    };
    this.locks.set(address, lock);
    return lock;
  }

  private claim(cpu: number, from: Moment, hindered: boolean): Claim {
    return { who: this.journal.whoOn(cpu), cpu, from, switches: this.switches[cpu], hindered };
  }

  private want(cpu: number, address: number): void {
    const { waits, holds, totals } = this.lock(address);
    if (waits.some(({ who }) => who === this.journal.whoOn(cpu))) return;
    const held = totals.kind === 'lock' && holds.length > 0;
    waits.push(this.claim(cpu, this.journal.now(cpu), held));
  }

  private take(cpu: number, kind: Probe, address: number): void {
    const lock = this.lock(address);
    const { totals } = lock;
    const who = this.journal.whoOn(cpu);
    const wait = lock.waits.find((each) => each.who === who);
    // Readers that were let in beside other readers have not waited for them.
    if (wait && kind === Probe.Share && lock.holds.some(({ from }) => from.step <= wait.from.step))
      wait.hindered = false;
    this.endWait(lock, who);
    if (kind === Probe.Down && totals.kind === 'lock') totals.kind = 'semaphore';
    if (kind === Probe.Acquire) for (const other of lock.waits) other.hindered = true;
    if (kind !== Probe.Adopt) totals.taken++;
    const from = wait ? { ...this.journal.now(), pc: wait.from.pc } : this.journal.now(cpu);
    if (totals.kind !== 'signal' && lock.holds.length < MAX_HOLDERS)
      lock.holds.push(this.claim(cpu, from, false));
  }

  private give(cpu: number, kind: Probe, address: number): void {
    const lock = this.lock(address);
    const own = lock.holds.find(({ who }) => who === this.journal.whoOn(cpu));
    const hold = own ?? (kind === Probe.Up ? undefined : lock.holds[0]);
    if (hold) this.endHold(lock, hold);
    else if (kind === Probe.Up) {
      lock.totals.kind = 'signal';
      lock.holds = [];
    }
  }

  private endWait(lock: Lock, who: Who): void {
    const wait = lock.waits.find((each) => each.who === who);
    if (!wait) return;
    lock.waits = lock.waits.filter((each) => each !== wait);
    if (!wait.hindered) return;
    const { totals } = lock;
    const length = this.journal.time - wait.from.time;
    totals.waits++;
    totals.waited += length;
    if (length >= totals.longest[1] - totals.longest[0]) totals.longest = [wait.from.time, this.journal.time];
    // A wait that slept shows on the process's lane already.
    if (wait.switches === this.switches[wait.cpu]) this.draw('wait', lock, wait);
  }

  private endHold(lock: Lock, hold: Claim): void {
    lock.holds = lock.holds.filter((each) => each !== hold);
    lock.totals.held += this.journal.time - hold.from.time;
    this.draw('hold', lock, hold);
  }

  /** On the CPU's lane; or, if the process left that CPU meanwhile, on its own. */
  private draw(kind: 'hold' | 'wait', { totals }: Lock, { who, cpu, from, switches }: Claim): void {
    const stayed = switches === this.switches[cpu] || who.id < 0;
    const lane = stayed ? (`cpu ${cpu}` as const) : (`process ${who.id}` as const);
    this.journal.add({ kind, lane, from, end: this.journal.time, who, about: totals.lock });
  }
}
