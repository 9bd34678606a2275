// What the parts of a session work on: the run, the breakpoints, and what is selected.

import { isOwnCode } from '../analysis/places';
import type { Image } from '../isa/image';
import { UserError } from '../isa/user-error';
import { Cpu, Status } from '../machine/layout';
import type { Machine } from '../machine/machine';
import type { Recording } from '../schedule/recording';
import type { Setup } from '../schedule/setup';
import type { Finding } from '../schedule/verdict';
import { History, type HistoryOptions } from './history/history';
import type { Aim, Subject } from './motion/goals';
import { Breakpoints } from './points/breakpoints';
import type { Focus } from './types';
import { processOf, Scope } from './values/scope';
import { isRuntime } from './views/code';
import { unitIn } from './words';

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
  /** A verdict's finding with what its past adds to it, and the state that it is of. */
  hindsight: { readonly digest: string; readonly finding: Finding } | undefined;
  /** For each CPU that a step has left at the start of inlined calls: where, and how many it has yet to enter. */
  readonly unentered = new Map<number, { readonly pc: number; readonly count: number }>();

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

  /** Those that have been started. A C program starts one for each thread. */
  get cpuNumbers(): number[] {
    return Array.from({ length: this.machine.cpusStarted }, (_, cpu) => cpu);
  }

  /** Whose instructions `step` and its kin count. */
  get subject(): Subject {
    return this.followed === undefined ? { cpu: this.cpu } : { pid: this.followed };
  }

  /** Selects the CPU's innermost frame. `hidden` is how many inlined calls there it has yet to enter. */
  turnTo(cpu = this.cpu, hidden?: number): void {
    if (hidden !== undefined) this.unentered.set(cpu, { pc: this.machine.pc(cpu), count: hidden });
    this.scope = this.scopeAt({ cpu: cpu < this.machine.cpusStarted ? cpu : 0, frame: 0 });
  }

  /** The default frame is the innermost, but for the C runtime's, and those in which a process sleeps. */
  scopeAt(focus: Focus | undefined): Scope {
    if (!focus) return this.scope;
    const { machine, image } = this;
    const actor = focus.pid === undefined ? undefined : processOf(machine, focus.pid);
    const pid = actor?.cpu === undefined ? actor?.id : undefined;
    const cpu = actor?.cpu ?? unitIn(String(focus.cpu ?? this.cpu), 'CPU', machine.cpus);
    if (cpu >= machine.cpusStarted) throw new UserError(`CPU ${cpu} has yet to be given a thread`);
    const { pc, count } = this.unentered.get(cpu) ?? {};
    const hidden = pid === undefined && pc === machine.pc(cpu) ? count : 0;
    const scope = new Scope(machine, cpu, { pid, frame: focus.frame, hidden });
    if (focus.frame !== undefined || (pid === undefined && !isRuntime(image, scope.pc))) return scope;
    const own = scope.frames().findIndex((frame) => isOwnCode(image, frame.pc));
    return scope.but({ frame: Math.max(0, own) });
  }

  /** Back to reset, with no future but a recording's. */
  restart(setup = this.history.setup, seed = this.options.seed): void {
    this.options = { ...this.options, seed };
    this.history = new History(setup, this.options);
    this.turnTo(0);
    this.frozen = new Set();
    this.followed = this.unfinished = this.toldOfInput = this.hindsight = undefined;
    this.earlier = [];
    this.seen.clear();
    this.unentered.clear();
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
