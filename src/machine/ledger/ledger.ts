// What the probes have said: who holds and wants which lock, and what each process is doing. It lies in the
// machine's state, out of the guest's reach, so it goes back in time with everything else.

import { Probe } from '../../isa/probes';
import { Reg } from '../../isa/registers';
import { Actor, ActorState, Board, Cpu, Hold, HoldMode, MAX_PROCESSES, NOBODY } from '../layout';
import type { State } from '../state';
import { HoldTable } from './hold-table';

/** An actor is a process, known by its pid, or a CPU that runs none, known by this negative number. */
export function cpuActor(cpu: number): number {
  return -1 - cpu;
}

export interface ActorView {
  readonly id: number;
  readonly state: ActorState;
  /** The CPU that it is on. */
  readonly cpu: number | undefined;
  readonly entry: number;
  readonly parent: number;
  readonly blockedOn: number;
  /** The actor that is expected to end its sleep. */
  readonly blockedFor: number | undefined;
  /** Where it is, or where it was switched away from; 0 if it has yet to run. */
  readonly pc: number;
  readonly esp: number;
  /** How many interrupt handlers it is inside. */
  readonly handlers: number;
  /** The innermost last. */
  readonly wants: readonly number[];
}

const PID_MASK = 0x7fffffff;

export class Ledger {
  readonly locks: HoldTable;
  /** Every semaphore used so far. Its holder is the last to pass P, until the next V. */
  readonly semaphores: HoldTable;
  /** Where each pid's record was last found. Only a guess, so it need not be saved. */
  private readonly guesses = new Int32Array(1024);

  constructor(private readonly state: State) {
    this.locks = new HoldTable(state.memory, state.layout.locks);
    this.semaphores = new HoldTable(state.memory, state.layout.semaphores);
  }

  /** The id of whoever runs on this CPU. */
  actorOn(cpu: number): number {
    return this.state.words[this.recordOn(cpu) + Actor.Id];
  }

  /** How many interrupt handlers the actor on this CPU is inside. */
  handlersOn(cpu: number): number {
    return this.state.words[this.recordOn(cpu) + Actor.Handlers];
  }

  /** The index of every actor's record: the CPUs, then the processes. */
  records(): number[] {
    const { words, layout, cpusStarted } = this.state;
    const records = Array.from({ length: cpusStarted }, (_, cpu) => this.state.record(cpu) + Cpu.Self);
    for (let record = layout.processes; record < this.processesEnd(); record += Actor.Size) {
      if (words[record + Actor.State] !== ActorState.None) records.push(record);
    }
    return records;
  }

  actors(): ActorView[] {
    const { state } = this;
    const { words } = state;
    const running = Array.from({ length: state.cpusStarted }, (_, cpu) => this.recordOn(cpu));
    return this.records().map((record) => {
      const cpu = running.indexOf(record);
      const wants = record + Actor.Wants;
      const awaited = words[record + Actor.BlockedFor];
      return {
        id: words[record + Actor.Id],
        state: words[record + Actor.State],
        cpu: cpu < 0 ? undefined : cpu,
        entry: words[record + Actor.Entry],
        parent: words[record + Actor.Parent],
        blockedOn: words[record + Actor.BlockedOn],
        blockedFor: awaited > 0 ? awaited - 1 : awaited || undefined,
        pc: words[cpu < 0 ? record + Actor.Pc : state.record(cpu) + Cpu.Pc],
        esp: words[cpu < 0 ? record + Actor.Esp : state.record(cpu) + Reg.Esp],
        handlers: words[record + Actor.Handlers],
        wants: [...words.subarray(wants, wants + words[record + Actor.WantCount])],
      };
    });
  }

  actor(id: number): ActorView | undefined {
    return this.actors().find((actor) => actor.id === id);
  }

  /** Takes note of a probe. `y` is undefined if it has no second operand. */
  note(cpu: number, kind: Probe, x: number, y: number | undefined): void {
    const { memory, words } = this.state;
    const self = this.recordOn(cpu);
    const id = words[self + Actor.Id];
    switch (kind) {
      case Probe.Want:
        this.want(self, x);
        break;
      case Probe.Cancel:
        this.stopWanting(self, x);
        break;
      case Probe.Acquire:
      case Probe.Share:
        this.take(cpu, x, kind === Probe.Share ? HoldMode.Shared : HoldMode.Exclusive);
        break;
      case Probe.Release:
      case Probe.Unshare: {
        const own = this.locks.find(x, id);
        const entry = own >= 0 ? own : this.locks.find(x);
        if (entry >= 0) this.locks.remove(entry);
        break;
      }
      case Probe.Handoff:
      case Probe.Adopt: {
        const lock = this.locks.find(x);
        const entry = lock >= 0 ? lock : this.semaphores.find(x);
        if (entry >= 0) memory.set(entry + Hold.Holder, kind === Probe.Adopt ? id : NOBODY);
        break;
      }
      case Probe.Down:
        this.stopWanting(self, x);
        this.noteSemaphore(cpu, x, id);
        break;
      case Probe.Up:
        this.noteSemaphore(cpu, x, NOBODY);
        break;
      case Probe.Progress:
        this.state.progress++;
        break;
      default:
        this.noteProcess(cpu, kind, x, y);
    }
  }

  /** For engines, since only `step` may end a run. Returns false for a probe that would, which can be noted again. */
  noteUnlessFinal(cpu: number, kind: Probe, x: number, y: number | undefined): boolean {
    const { state } = this;
    this.note(cpu, kind, x, y);
    if (!state.ending) return true;
    state.ending = undefined;
    return false;
  }

  private noteProcess(cpu: number, kind: Probe, x: number, y: number | undefined): void {
    const { memory, words } = this.state;
    const self = this.recordOn(cpu);
    switch (kind) {
      case Probe.Spawn: {
        const parent = words[self + Actor.Id];
        const record = this.create(cpu, x);
        if (record < 0) break;
        memory.set(record + Actor.Entry, y ?? 0);
        memory.set(record + Actor.Parent, parent);
        break;
      }
      case Probe.Switch: {
        const known = this.find(x);
        const record = known >= 0 ? known : this.create(cpu, x);
        if (record >= 0) this.turnTo(cpu, record, ActorState.Running);
        break;
      }
      case Probe.Idle:
        this.turnTo(cpu, this.state.record(cpu) + Cpu.Self, ActorState.Idle);
        break;
      case Probe.Block:
        memory.set(self + Actor.State, ActorState.Blocked);
        memory.set(self + Actor.BlockedOn, x);
        memory.set(self + Actor.BlockedFor, y === undefined || y < 0 ? 0 : y + 1);
        break;
      case Probe.Join:
        this.setState(self, ActorState.Blocked);
        memory.set(self + Actor.BlockedOn, x);
        if ((y ?? -1) >>> 0 < this.state.config.cpus) memory.set(self + Actor.BlockedFor, cpuActor(y ?? 0));
        break;
      case Probe.Resume:
        this.setState(self, words[self + Actor.Id] < 0 ? ActorState.None : ActorState.Running);
        break;
      case Probe.Wake: {
        const record = this.find(x);
        if (record >= 0 && words[record + Actor.State] === ActorState.Blocked)
          this.setState(record, ActorState.Ready);
        break;
      }
      case Probe.Exit:
        this.setState(self, ActorState.Exited);
        memory.clear(self + Actor.WantCount, 1 + Actor.MaxWants);
        break;
      case Probe.Reap:
        this.reap(this.find(x));
        break;
    }
  }

  private recordOn(cpu: number): number {
    return this.state.words[this.state.record(cpu) + Cpu.Actor];
  }

  private processesEnd(): number {
    const { words, layout } = this.state;
    return layout.processes + words[layout.board + Board.Processes] * Actor.Size;
  }

  private want(self: number, lock: number): void {
    const { memory, words } = this.state;
    const count = words[self + Actor.WantCount];
    for (let i = 0; i < count; i++) if (words[self + Actor.Wants + i] === lock) return;
    const slot = Math.min(count, Actor.MaxWants - 1);
    memory.set(self + Actor.Wants + slot, lock);
    memory.set(self + Actor.WantCount, slot + 1);
  }

  private stopWanting(self: number, lock: number): void {
    const { memory, words } = this.state;
    const end = self + Actor.Wants + words[self + Actor.WantCount];
    let index = self + Actor.Wants;
    while (index < end && words[index] !== lock) index++;
    if (index === end) return;
    for (; index < end - 1; index++) memory.set(index, words[index + 1]);
    memory.set(index, 0);
    memory.set(self + Actor.WantCount, words[self + Actor.WantCount] - 1);
  }

  private take(cpu: number, lock: number, mode: HoldMode): void {
    const { state } = this;
    const actor = this.actorOn(cpu);
    const held = this.locks.find(lock);
    if (held >= 0 && (mode === HoldMode.Exclusive || state.words[held + Hold.Mode] === HoldMode.Exclusive)) {
      if (state.config.exclusion) {
        state.end({ kind: 'exclusion', cpu, lock, actor, holder: state.words[held + Hold.Holder] });
        return;
      }
      this.locks.remove(held);
    }
    this.stopWanting(this.recordOn(cpu), lock);
    if (!this.locks.add(lock, actor, mode)) this.overflow(cpu, 'locks held at once');
  }

  private noteSemaphore(cpu: number, semaphore: number, holder: number): void {
    const entry = this.semaphores.find(semaphore);
    if (entry >= 0) this.state.memory.set(entry + Hold.Holder, holder);
    else if (!this.semaphores.add(semaphore, holder, HoldMode.Exclusive)) this.overflow(cpu, 'semaphores');
  }

  private overflow(cpu: number, of: string): void {
    if (this.state.config.exclusion) this.state.end({ kind: 'ledger-full', cpu, of });
  }

  /** The index of a process's record, or -1. */
  private find(pid: number): number {
    const { words, layout } = this.state;
    const id = pid & PID_MASK;
    const guess = this.guesses[id % this.guesses.length];
    if (guess && words[guess + Actor.Id] === id && words[guess + Actor.State] !== ActorState.None)
      return guess;
    for (let record = layout.processes, end = this.processesEnd(); record < end; record += Actor.Size) {
      if (words[record + Actor.Id] !== id || words[record + Actor.State] === ActorState.None) continue;
      this.guesses[id % this.guesses.length] = record;
      return record;
    }
    return -1;
  }

  /** A fresh record for the pid, in place of any that it had; -1 if there is no room. */
  private create(cpu: number, pid: number): number {
    const { memory, words, layout } = this.state;
    let record = this.find(pid);
    if (record < 0) {
      const end = this.processesEnd();
      record = layout.processes;
      while (record < end && words[record + Actor.State] !== ActorState.None) record += Actor.Size;
      const count = (record - layout.processes) / Actor.Size + 1;
      if (count > MAX_PROCESSES) {
        this.overflow(cpu, 'processes');
        return -1;
      }
      if (record === end) memory.set(layout.board + Board.Processes, count);
    }
    memory.clear(record, Actor.Size);
    memory.set(record + Actor.Id, pid & PID_MASK);
    memory.set(record + Actor.State, ActorState.Ready);
    return record;
  }

  private reap(record: number): void {
    if (record < 0) return;
    const { state } = this;
    // A kernel may free a process that a CPU has yet to leave. That CPU is then on its own.
    for (let cpu = 0; cpu < state.config.cpus; cpu++) {
      if (this.recordOn(cpu) === record) this.turnTo(cpu, state.record(cpu) + Cpu.Self, ActorState.None);
    }
    state.memory.clear(record, Actor.Size);
  }

  private setState(record: number, state: ActorState): void {
    const { memory } = this.state;
    memory.set(record + Actor.State, state);
    memory.set(record + Actor.BlockedOn, 0);
    memory.set(record + Actor.BlockedFor, 0);
  }

  private turnTo(cpu: number, next: number, nextState: ActorState): void {
    const { memory, words } = this.state;
    const record = this.state.record(cpu);
    const last = words[record + Cpu.Actor];
    if (words[last + Actor.State] === ActorState.Running) this.setState(last, ActorState.Ready);
    memory.set(last + Actor.Pc, words[record + Cpu.Pc]);
    memory.set(last + Actor.Esp, words[record + Reg.Esp]);
    this.setState(next, nextState);
    memory.set(next + Actor.Pc, 0);
    memory.set(next + Actor.Esp, 0);
    memory.set(record + Cpu.Actor, next);
  }
}
