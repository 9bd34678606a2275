// Follows what each CPU, process and disk is doing.

import { titleOf } from '../../../analysis/names';
import { hasThreads } from '../../../analysis/uses';
import { Probe } from '../../../isa/probes';
import type { Choice } from '../../../machine/choice';
import { MAX_DISKS } from '../../../machine/config';
import { isBusy, viewDisk } from '../../../machine/devices/disk';
import { isInterrupt } from '../../../machine/ending';
import { Status } from '../../../machine/layout';
import { cpuActor } from '../../../machine/ledger/ledger';
import type { Observer } from '../../../machine/observer';
import type { Happening, Journal, LaneId, Moment, Who } from './journal';

type Open = Omit<Happening, 'end' | 'lane'>;

/** Handlers that never return are not followed deeper than this. */
const MAX_NESTING = 4;

export class Activity implements Observer {
  /** The bar under way on each lane. */
  private readonly open = new Map<LaneId, Open>();
  /** By CPU: the handlers that it is in, and whether it is in its idle loop. */
  private readonly handlers: Open[][];
  private readonly idle: boolean[];
  /** By CPU: its latest V. */
  private readonly ups: ({ readonly at: Moment; readonly semaphore: number } | undefined)[] = [];
  /** By pid: the wakeups of processes that have yet to run. */
  private readonly wakeups = new Map<number, Omit<Happening, 'end'>>();

  constructor(private readonly journal: Journal) {
    const { cpus } = journal.machine;
    this.handlers = Array.from({ length: cpus }, () => []);
    this.idle = new Array<boolean>(cpus).fill(false);
    for (let cpu = 0; cpu < cpus; cpu++) this.settle(cpu);
  }

  /** Call it round each slice: a slice ends whenever a CPU starts or stops waiting. */
  settle(cpu: number, starting = false): void {
    const { journal } = this;
    const status = journal.machine.status(cpu);
    const resting = this.idle[cpu] || (status === Status.Waiting && !starting);
    const kind = status === Status.Halted ? undefined : resting ? 'idle' : 'run';
    if (kind !== this.open.get(`cpu ${cpu}`)?.kind)
      this.begin(`cpu ${cpu}`, kind && { kind, from: journal.now(cpu), who: journal.whoOn(cpu) });
  }

  probe(cpu: number, kind: Probe, x: number, y: number): void {
    const { journal } = this;
    switch (kind) {
      case Probe.Spawn:
        this.begin(`process ${x}`, { kind: 'ready', from: journal.now(cpu), who: journal.introduce(x, y) });
        break;
      case Probe.Switch:
        this.turnTo(cpu, journal.who(x));
        break;
      case Probe.Idle:
        this.turnTo(cpu, undefined);
        break;
      case Probe.Block: {
        const who = journal.whoOn(cpu);
        if (who.id >= 0)
          this.begin(`process ${who.id}`, { kind: 'asleep', from: journal.now(cpu), who, about: x });
        else if (hasThreads(journal.machine.image)) this.sleep(cpu, `waits on ${journal.nameOf(x, cpu)}`);
        break;
      }
      case Probe.Resume:
        this.sleep(cpu, undefined);
        break;
      case Probe.Join:
        this.sleep(cpu, `waits for ${titleOf(journal.machine.image, cpuActor(y))}`);
        break;
      case Probe.Up:
        this.ups[cpu] = { at: journal.now(cpu), semaphore: x };
        break;
      case Probe.Wake:
        this.wake(cpu, x);
        break;
      case Probe.Exit:
        this.begin(`process ${journal.whoOn(cpu).id}`, undefined);
        break;
      case Probe.Reap:
        journal.forget(x);
        break;
    }
  }

  enter(cpu: number, vector: number): void {
    if (this.handlers[cpu].length === MAX_NESTING) this.leave(cpu);
    const kind = isInterrupt(vector) ? 'interrupt' : 'trap';
    this.handlers[cpu].push({
      kind,
      from: this.journal.now(cpu),
      who: this.journal.whoOn(cpu),
      about: vector,
    });
  }

  leave(cpu: number, vector?: number): void {
    // After a switch, a process returns from handlers whose bars ended when it lost its CPU.
    const open = this.handlers[cpu].at(-1);
    if (!open || (vector !== undefined && open.about !== vector)) return;
    this.handlers[cpu].pop();
    this.journal.add({ ...open, lane: `cpu ${cpu}`, end: this.journal.time });
  }

  device(cpu: number, write: boolean): void {
    const { machine } = this.journal;
    for (let disk = 0; write && disk < MAX_DISKS; disk++) {
      if (!isBusy(machine, disk) || this.open.has(`disk ${disk}`)) continue;
      const { request, block } = viewDisk(machine, disk);
      this.begin(`disk ${disk}`, {
        kind: 'disk',
        from: this.journal.now(cpu),
        about: `${request} block ${block}`,
      });
    }
  }

  /** Call it after the choice has been taken, since time may jump to it. */
  happened(choice: Choice): void {
    if (choice.kind !== 'disk') return;
    const lane: LaneId = `disk ${choice.disk}`;
    const open = this.open.get(lane);
    if (open && viewDisk(this.journal.machine, choice.disk).error)
      this.open.set(lane, { ...open, about: `${open.about}, which fails` });
    this.begin(lane, undefined);
  }

  finish(): void {
    for (const [cpu, handlers] of this.handlers.entries()) while (handlers.length > 0) this.leave(cpu);
    for (const lane of [...this.open.keys()]) this.begin(lane, undefined);
  }

  private begin(lane: LaneId, next: Open | undefined): void {
    const last = this.open.get(lane);
    const end = this.journal.time;
    if (last && end > last.from.time) this.journal.add({ ...last, lane, end });
    if (next) this.open.set(lane, next);
    else this.open.delete(lane);
  }

  /** A thread has no lane but its CPU's, and sleeps there. */
  private sleep(cpu: number, about: string | undefined): void {
    const { journal } = this;
    this.idle[cpu] = about !== undefined;
    this.begin(`cpu ${cpu}`, {
      kind: about ? 'idle' : 'run',
      from: journal.now(cpu),
      who: journal.whoOn(cpu),
      about,
    });
  }

  private wake(cpu: number, pid: number): void {
    const { journal } = this;
    const sleep = this.open.get(`process ${pid}`);
    if (sleep?.kind !== 'asleep') return;
    const now = journal.now(cpu);
    const up = this.ups[cpu];
    const byV = up !== undefined && up.semaphore === sleep.about;
    this.ups[cpu] = undefined;
    const who = this.handlers[cpu].some(({ kind }) => kind === 'interrupt') ? undefined : journal.whoOn(cpu);
    this.wakeups.set(pid, {
      kind: 'wake',
      lane: `cpu ${cpu}`,
      from: byV ? up.at : now,
      who,
      about: byV ? up.semaphore : undefined,
    });
    this.begin(`process ${pid}`, { kind: 'ready', from: { ...now, pc: sleep.from.pc }, who: sleep.who });
  }

  private turnTo(cpu: number, who: Who | undefined): void {
    const { journal } = this;
    while (this.handlers[cpu].length > 0) this.leave(cpu);
    const last = journal.whoOn(cpu);
    if (this.open.get(`process ${last.id}`)?.kind === 'run')
      this.begin(`process ${last.id}`, { kind: 'ready', from: journal.now(cpu), who: last });
    this.ups[cpu] = undefined;
    this.idle[cpu] = !who;
    if (!who) {
      this.begin(`cpu ${cpu}`, { kind: 'idle', from: journal.now() });
      return;
    }
    const left = this.open.get(`process ${who.id}`)?.from;
    const resumed = journal.machine.ledger.actorOn(cpu) === who.id ? undefined : left;
    const from = { ...journal.now(), pc: resumed?.pc ?? 0 };
    this.begin(`cpu ${cpu}`, { kind: 'run', from, who });
    this.begin(`process ${who.id}`, { kind: 'run', from, who, about: cpu });
    const wakeup = this.wakeups.get(who.id);
    if (wakeup) journal.add({ ...wakeup, end: from.time, woken: { who, cpu } });
    this.wakeups.delete(who.id);
  }
}
