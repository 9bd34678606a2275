// What the commands share: the run, what is selected, and the text on its way to the user.

import { createColors } from 'picocolors';
import { actorBacktrace, backtrace, type StackFrame } from '../analysis/backtrace';
import type { Image } from '../isa/image';
import { UserError } from '../isa/user-error';
import { Cpu, Status } from '../machine/layout';
import type { ActorView } from '../machine/ledger/ledger';
import type { Machine } from '../machine/machine';
import type { Recording } from '../schedule/recording';
import type { Setup } from '../schedule/setup';
import { printable } from '../text/printable';
import { History, type HistoryOptions, type Work } from './history/history';
import type { Plan, Subject } from './motion/forward';
import { type Breakpoint, Breakpoints } from './points/breakpoints';
import type { Hit } from './points/points';

/** The files that commands name. Each method throws a `UserError` that says what went wrong. */
export interface DebuggerHost {
  /** The program as it is now, for `reload`. */
  reload?(): Setup | Recording;
  /** For `source`. */
  read?(path: string): string;
  /** For `save` and `timeline`. */
  write?(path: string, content: Uint8Array | string): void;
}

export interface SessionOptions extends HistoryOptions {
  readonly host?: DebuggerHost;
  readonly color?: boolean;
  /** The whole machine runs no further than this step. */
  readonly maxSteps?: number;
}

/** Why the machine stopped. */
export interface Stop {
  /** Whether the command did all that it set out to do. */
  readonly reached: boolean;
  readonly hits?: readonly Hit<Breakpoint>[];
  readonly notes?: readonly string[];
  /** The CPU to look at, if not the selected one. */
  readonly cpu?: number;
  /** A lone CPU could get no further. */
  readonly stuck?: boolean;
  readonly backward?: boolean;
}

export interface Display {
  readonly id: number;
  readonly format: string;
  readonly text: string;
  /** Where its names were looked up. */
  readonly pc: number;
}

export class Session {
  history: History;
  readonly breakpoints = new Breakpoints();
  displays: Display[] = [];
  readonly colors: ReturnType<typeof createColors>;

  cpu = 0;
  /** The process that stepping follows. */
  followed: number | undefined;
  /** A process on no CPU, whose stack is being looked at. */
  inspected: number | undefined;
  frame = 0;
  frozen: ReadonlySet<number> = new Set();

  /** The CPUs that have been shown where they now stand, and so pass a breakpoint there. */
  readonly seen = new Set<number>();
  /** The steps at which a command began inside an instruction, so that going back can end there too. */
  readonly midwayStarts = new Set<number>();
  /** What a lone CPU could not finish, for `resume`. */
  unfinished: Plan['aim'];
  /** What had been typed when the user was last told that the program waits for a key. */
  toldOfInput: object | undefined;
  /** Each CPU's record before the last command that moved the machine. */
  earlier: Int32Array[] = [];
  /** Where `list` and `x` go on from. */
  listed: { readonly file: number; readonly first: number; readonly last: number } | undefined;
  examined: { readonly address: number; readonly format: string } | undefined;

  /** How many `source` commands are under way. */
  scriptDepth = 0;
  interrupted = false;
  finished = false;
  private text = '';
  private midLine = false;
  private readonly decoder = new TextDecoder();

  constructor(
    setup: Setup | Recording,
    public options: SessionOptions,
  ) {
    this.history = new History(setup, options);
    this.colors = createColors(options.color ?? false);
  }

  get machine(): Machine {
    return this.history.machine;
  }

  get image(): Image {
    return this.machine.image;
  }

  /** Whose instructions `step` and its kin count. */
  get subject(): Subject {
    return this.followed === undefined ? { cpu: this.cpu } : { pid: this.followed };
  }

  /** Where names are looked up from. */
  get pc(): number {
    const plain = this.frame === 0 && this.inspected === undefined;
    return plain ? this.machine.pc(this.cpu) : (this.frames()[this.frame]?.pc ?? 0);
  }

  cpus(): number[] {
    return Array.from({ length: this.machine.cpus }, (_, cpu) => cpu);
  }

  process(pid: number): ActorView {
    const actor = this.machine.ledger.actor(pid);
    if (actor) return actor;
    throw new UserError(`there is no process ${pid} now; 'ps' lists them`);
  }

  /** The stack that is being looked at, innermost first. */
  frames(): StackFrame[] {
    const { machine, inspected } = this;
    return inspected === undefined
      ? backtrace(machine, this.cpu)
      : actorBacktrace(machine, this.process(inspected));
  }

  select(cpu: number): void {
    this.cpu = cpu;
    this.inspected = undefined;
    this.frame = 0;
    this.listed = undefined;
  }

  /** Back to reset, with no future but a recording's. */
  restart(setup: Setup | Recording): void {
    this.gatherOutput();
    this.history = new History(setup, this.options);
    this.select(0);
    this.frozen = new Set();
    this.followed = this.unfinished = this.toldOfInput = this.examined = undefined;
    this.earlier = [];
    this.seen.clear();
    this.midwayStarts.clear();
  }

  /** A copy of each CPU's registers, for `earlier`. */
  records(): Int32Array[] {
    const { machine } = this;
    return this.cpus().map((cpu) =>
      machine.words.slice(machine.record(cpu), machine.record(cpu) + Cpu.Status),
    );
  }

  /** A stepping command runs the CPU; `first` if this is the command's first step. */
  noteStepping(cpu: number, first: boolean): void {
    if (this.machine.status(cpu) !== Status.Midway) return;
    if (first) this.midwayStarts.add(this.history.step);
    else this.midwayStarts.delete(this.history.step);
  }

  /** Goes to a step of the known run, past any breakpoints. */
  *jump(step: number): Work {
    this.seen.clear();
    yield* this.history.seek(step);
  }

  /** Lines that may hold the user's own text. */
  say(...lines: readonly string[]): void {
    this.show(lines.map(printable));
  }

  complain(message: string): void {
    const [first, ...rest] = message.split('\n').map(printable);
    this.show([`${this.colors.red('error')}: ${first}`, ...rest]);
  }

  /** Lines that are already safe for a terminal, and may be coloured. */
  show(lines: readonly string[]): void {
    this.gatherOutput();
    if (lines.length === 0) return;
    this.text += `${this.midLine ? '\n' : ''}${lines.join('\n')}\n`;
    this.midLine = false;
  }

  /** All that the debugger and the program have printed since the last call. */
  takeText(): string {
    this.gatherOutput();
    const { text } = this;
    this.text = '';
    return text;
  }

  private gatherOutput(): void {
    const { fresh } = this.history.output;
    if (fresh.length === 0) return;
    const text = this.decoder.decode(fresh.take(), { stream: true });
    this.text += text;
    this.midLine = !text.endsWith('\n');
  }
}
