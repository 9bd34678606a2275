// The machine, as its users see it: the choices that are open, taking one, and going back.

import type { Image } from '../isa/image';
import { Reg } from '../isa/registers';
import { UserError } from '../isa/user-error';
import { hex } from '../text/words';
import type { Choice, DeviceEvent } from './choice';
import type { MachineConfig } from './config';
import { pendingFor, raiseOn, takesNext } from './cpu/lines';
import { addressOf } from './cpu/operands';
import { clearCpu, resetCpu } from './cpu/reset';
import { step } from './cpu/step';
import { armedEvents, EVENT_SOURCES, sourceOf, unitOf, unitsOf } from './devices/list';
import { type Ending, isInterrupt } from './ending';
import type { Engine, EngineFactory } from './interpreter/engine';
import { Interpreter } from './interpreter/interpreter';
import { Board, Cpu, Page, Status } from './layout';
import { Ledger } from './ledger/ledger';
import { inUserMode, setEsp } from './memory/bus';
import { Journal } from './memory/journal';
import { Permit } from './memory/memory';
import { digestOf, PageSaver, type PageTree } from './memory/page-tree';
import { bufferedCount, drainOne } from './memory/store-buffer';
import { type Host, type Observer, Observers } from './observer';
import type { Decoded } from './program';
import { State } from './state';

/** Immutable, and good for any machine of the same image and configuration. */
export interface Snapshot {
  readonly pages: PageTree;
  readonly clock: Float64Array;
  readonly ending: Ending | undefined;
  readonly steps: number;
}

/** Engines count steps in 32 bits. */
const LONGEST_RUN = 1 << 30;

/** With fewer steps than this to take, the journal costs more than it saves. */
const SHORTEST_JOURNALED = 8;

export class Machine extends State {
  readonly ledger = new Ledger(this);
  private readonly saver = new PageSaver(this.memory);
  private readonly journal = this.tso ? new Journal(this) : undefined;
  private readonly engine: Engine;
  private breakpoints: ReadonlySet<number> = new Set();
  /** Whether engines may read and write memory themselves. */
  private directly = true;

  constructor(image: Image, config: MachineConfig, host: Host = {}, translator?: EngineFactory) {
    super(image, config, host, EVENT_SOURCES);
    this.reset();
    const interpreter = new Interpreter(this, this.ledger, this.journal);
    this.engine = translator?.(this, interpreter, this.ledger) ?? interpreter;
  }

  get cpus(): number {
    return this.config.cpus;
  }

  get steps(): number {
    return this.clock.steps;
  }

  register(cpu: number, register: number): number {
    return this.words[this.record(cpu) + register];
  }

  pc(cpu: number): number {
    return this.register(cpu, Cpu.Pc);
  }

  flags(cpu: number): number {
    return this.register(cpu, Cpu.Flags);
  }

  status(cpu: number): Status {
    return this.register(cpu, Cpu.Status);
  }

  /** Whether a tool may read these bytes. */
  isReadable(address: number, size: number): boolean {
    return (
      address >>> 0 < this.config.ram &&
      (address & (size - 1)) === 0 &&
      (this.memory.permits(address) & Permit.Read) !== 0
    );
  }

  /** What memory holds, for tools. It sees no buffered store and touches no device. */
  read(address: number, size: number): number {
    if (this.isReadable(address, size)) return this.memory.read(address, size);
    const why = this.isReadable(address, 1) ? 'a dword must be aligned to 4' : 'there is no memory there';
    throw new UserError(`cannot read ${hex(address)}: ${why}`);
  }

  canRun(cpu: number): boolean {
    const status = this.status(cpu);
    return status < Status.Waiting || (status === Status.Waiting && pendingFor(this, cpu) !== 0);
  }

  /** Whether the CPU's next step starts the instruction at its `pc`, rather than ending it or taking an interrupt. */
  atInstruction(cpu: number): boolean {
    return this.status(cpu) === Status.Running && takesNext(this, cpu) === 0;
  }

  instruction(cpu: number): Decoded | undefined {
    return this.program.at(this.pc(cpu));
  }

  /** If the CPU's next step is a `choose`, how many values it may give; else 0. */
  alternatives(cpu: number): number {
    const instruction = this.program.uses.choices ? this.instruction(cpu) : undefined;
    if (!instruction?.effects.chooses || !this.atInstruction(cpu)) return 0;
    if (inUserMode(this, cpu) && instruction.address < this.image.userCode.start) return 0;
    return Math.max(0, addressOf(this, cpu, instruction.b));
  }

  armedEvents(): DeviceEvent[] {
    return armedEvents(this);
  }

  /** Whether the choice may be applied now. */
  allows(choice: Choice): boolean {
    const below = (value: number, limit: number): boolean => value >>> 0 === value && value < limit;
    if (this.ending || ('cpu' in choice && !below(choice.cpu, this.cpus))) return false;
    switch (choice.kind) {
      case 'run':
        return choice.steps >= 1 && this.canRun(choice.cpu) && this.alternatives(choice.cpu) === 0;
      case 'choose':
        return below(choice.value, this.alternatives(choice.cpu));
      case 'drain':
        return bufferedCount(this, choice.cpu) > 0;
      case 'interrupt':
        return isInterrupt(choice.vector);
      case 'set-register':
        if (choice.register === Cpu.Pc) return this.status(choice.cpu) === Status.Running;
        return below(choice.register, Cpu.Zero) || choice.register === Cpu.Flags;
      case 'set-memory':
        return (
          this.isReadable(choice.address, choice.size) &&
          (this.memory.permits(choice.address) & Permit.Write) !== 0
        );
      default: {
        const source = sourceOf(choice);
        const unit = unitOf(choice);
        return (
          below(unit, unitsOf(this, source)) && (source.allows?.(this, choice) ?? source.isArmed(this, unit))
        );
      }
    }
  }

  /** Takes a choice that `allows` allows, or its first `limit` steps, and returns how many it took: at least one. */
  apply(choice: Choice, limit = Infinity): number {
    if (choice.kind === 'run') return this.run(choice.cpu, Math.min(choice.steps, limit));
    this.stopping = false;
    if (choice.kind === 'choose') {
      this.memory.touch(this.record(choice.cpu));
      step(this, this.ledger, choice.cpu, choice.value);
    } else {
      this.observers.event?.(choice);
      this.happen(choice);
    }
    this.clock.advance(1);
    return 1;
  }

  /** The choice `run`, for callers that would rather not make an object. */
  run(cpu: number, steps: number): number {
    const limit = Math.min(steps, LONGEST_RUN);
    this.memory.touch(this.record(cpu));
    this.stopping = false;
    let done = 0;
    do {
      if (this.atInstruction(cpu)) {
        if (!this.observers.step && !this.register(cpu, Cpu.Shadow)) {
          const taken = this.runEngine(cpu, limit - done);
          this.clock.advance(taken);
          done += taken;
          if (done === limit) break;
        }
        if (this.alternatives(cpu) > 0) break;
        if (
          done > 0 &&
          this.breakpoints.size > 0 &&
          this.atInstruction(cpu) &&
          this.breakpoints.has(this.pc(cpu))
        )
          break;
      }
      step(this, this.ledger, cpu, 0);
      this.clock.advance(1);
      done++;
    } while (done < limit && !this.stopping);
    return done;
  }

  /** From an observer: ends the present slice after this step. */
  stop(): void {
    this.stopping = true;
  }

  /** A slice stops before it starts an instruction at one of these addresses, unless that is its first step. */
  setBreakpoints(addresses: Iterable<number>): void {
    this.breakpoints = new Set(addresses);
    this.engine.setBreakpoints(this.breakpoints);
  }

  observe(observer: Observer): void {
    this.setObservers([...this.observers.all, observer]);
  }

  setObservers(observers: readonly Observer[]): void {
    this.markWatched(false);
    this.observers = new Observers(observers);
    this.markWatched(true);
    // Under TSO an engine would hide the drains from whoever watches.
    this.directly = observers.every((observer) => !observer.access || (observer.watch && !this.tso));
  }

  /** Costs what has changed since the last snapshot or restore. */
  snapshot(): Snapshot {
    return { pages: this.saver.save(), clock: this.clock.save(), ending: this.ending, steps: this.steps };
  }

  restore(snapshot: Snapshot): void {
    this.saver.restore(snapshot.pages);
    this.clock.restore(snapshot.clock);
    this.ending = snapshot.ending;
    this.heap.closePages();
  }

  /** A hash of all state but the step count and the time. */
  digest(): string {
    return digestOf(this.saver.save());
  }

  private runEngine(cpu: number, limit: number): number {
    const { engine, journal, directly } = this;
    if (!journal || !directly) return engine.run(cpu, limit, directly);
    if (limit < SHORTEST_JOURNALED || !journal.open(cpu)) return engine.run(cpu, limit, false);
    const taken = engine.run(cpu, limit, true);
    journal.close(cpu);
    return taken;
  }

  private markWatched(watched: boolean): void {
    for (const { start, end } of this.observers.all.flatMap((observer) => observer.watch ?? [])) {
      const last = (Math.min(end, this.config.ram) - 1) >> Page.ByteShift;
      for (let page = Math.max(0, start) >> Page.ByteShift; page <= last; page++)
        this.memory.watch(page, watched);
    }
  }

  private reset(): void {
    const on = this.program.uses.threads ? 1 : this.cpus;
    for (let cpu = 0; cpu < on; cpu++) resetCpu(this, cpu);
    if (on === this.cpus) return;
    for (let cpu = on; cpu < this.cpus; cpu++) {
      clearCpu(this, cpu);
      this.memory.set(this.record(cpu) + Cpu.Status, Status.Halted);
    }
    this.memory.set(this.layout.board + Board.UnusedCpus, this.cpus - on);
    this.clock.setAwake(on);
  }

  private happen(choice: Exclude<Choice, { kind: 'run' | 'choose' }>): void {
    switch (choice.kind) {
      case 'drain':
        drainOne(this, choice.cpu);
        break;
      case 'interrupt':
        raiseOn(this, choice.cpu, choice.vector);
        break;
      case 'set-register': {
        const { cpu, register, value } = choice;
        this.memory.set(
          this.record(cpu) + register,
          register === Cpu.Flags ? value & this.program.flags : value,
        );
        if (register === Reg.Esp) setEsp(this, cpu, value | 0);
        break;
      }
      case 'set-memory':
        this.memory.write(choice.address, choice.size, choice.value);
        break;
      default:
        this.clock.reach(choice.kind, unitOf(choice));
        sourceOf(choice).happen(this, choice);
    }
  }
}
