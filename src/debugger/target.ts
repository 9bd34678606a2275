// What the parts of a session work on: the run, the breakpoints, and what is selected.

import type { Image } from '../isa/image';
import { Cpu, Status } from '../machine/layout';
import type { Machine } from '../machine/machine';
import type { Recording } from '../schedule/recording';
import type { Setup } from '../schedule/setup';
import { History, type HistoryOptions } from './history/history';
import type { Aim, Subject } from './motion/goals';
import { Breakpoints } from './points/breakpoints';
import { Scope } from './values/scope';

export interface SessionOptions extends HistoryOptions {
  /** The whole machine runs no further than this step. */
  readonly maxSteps?: number;
}

export class Target {
  history: History;
  readonly points = new Breakpoints();
  /** The selected CPU, process and frame. */
  scope: Scope;
  /** The process that stepping follows. */
  followed: number | undefined;
  /** The CPUs that are left out when the whole machine runs. */
  frozen: ReadonlySet<number> = new Set();
  interrupted = false;

  /** The CPUs that have been shown where they now stand, and so pass a breakpoint there. */
  readonly seen = new Set<number>();
  /** The steps at which a move began inside an instruction, so that going back can end there too. */
  readonly midwayStarts = new Set<number>();
  /** What a lone CPU could not finish, for `resume`. */
  unfinished: Aim | undefined;
  /** What had been typed when the user was last told that the program waits for a key. */
  toldOfInput: object | undefined;
  /** Each CPU's registers before the last move or change. */
  earlier: Int32Array[] = [];

  /** The machine starts at reset. If `setup` is a recording, its run is the known future. */
  constructor(
    setup: Setup | Recording,
    public options: SessionOptions = {},
  ) {
    this.history = new History(setup, options);
    this.scope = new Scope(this.machine);
  }

  /** For looking only. A restart makes a new one. */
  get machine(): Machine {
    return this.history.machine;
  }

  get image(): Image {
    return this.machine.image;
  }

  get cpu(): number {
    return this.scope.cpu;
  }

  get cpuNumbers(): number[] {
    return Array.from({ length: this.machine.cpus }, (_, cpu) => cpu);
  }

  /** Whose instructions `step` and its kin count. */
  get subject(): Subject {
    return this.followed === undefined ? { cpu: this.cpu } : { pid: this.followed };
  }

  /** Selects the CPU's innermost frame. */
  turnTo(cpu = this.cpu): void {
    this.scope = new Scope(this.machine, cpu);
  }

  /** Back to reset, with no future but a recording's. */
  restart(setup = this.history.setup, seed = this.options.seed): void {
    this.options = { ...this.options, seed };
    this.history = new History(setup, this.options);
    this.turnTo(0);
    this.frozen = new Set();
    this.followed = this.unfinished = this.toldOfInput = undefined;
    this.earlier = [];
    this.seen.clear();
    this.midwayStarts.clear();
  }

  /** A copy of each CPU's registers, for `earlier`. */
  records(): Int32Array[] {
    const { machine } = this;
    return this.cpuNumbers.map((cpu) =>
      machine.words.slice(machine.record(cpu), machine.record(cpu) + Cpu.Status),
    );
  }

  /** A move runs the CPU; `first` if this is its first step. */
  noteStepping(cpu: number, first: boolean): void {
    if (this.machine.status(cpu) !== Status.Midway) return;
    if (first) this.midwayStarts.add(this.history.step);
    else this.midwayStarts.delete(this.history.step);
  }
}
