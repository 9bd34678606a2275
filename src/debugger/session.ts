// A debugging session: one run, which can be moved, stopped, looked at and changed. The REPL, the debug adapter and
// the workbench are its clients. A mistake in what it is asked throws a `UserError`, and leaves the session as it was.
//
// What may take long is `Work`, which the client runs to its end. Between two pieces it may call only `interrupt`
// and `takeOutput`.

import { UserError } from '../isa/user-error';
import { type Choice, END_OF_INPUT } from '../machine/choice';
import { inputEnded, keysReceived } from '../machine/devices/terminal';
import type { Recording } from '../schedule/recording';
import type { Setup } from '../schedule/setup';
import { completed, type Work } from './history/history';
import { lastWrite } from './motion/last-write';
import { findingOf, lookBack, type Outcome, settle } from './motion/outcome';
import { BACKWARD_MOVES } from './motion/reversing';
import { FORWARD_MOVES } from './motion/stepping';
import { breakpointView, configure } from './points/breakpoints';
import { Target } from './target';
import type * as T from './types';
import { assignment } from './values/assignment';
import { globalsOf, localsOf, membersOf, valueNamed } from './values/members';
import { frameViews, instructionViews } from './views/code';
import { cpuView } from './views/cpus';
import { lockViews, whyView } from './views/locks';
import { processViews } from './views/processes';
import { stepsBetween } from './views/trace';

const MOVES: Record<T.Move['kind'], (target: Target, count: number, place: string) => Work<Outcome>> = {
  ...FORWARD_MOVES,
  ...BACKWARD_MOVES,
};

/** The moves that may end in the C runtime on purpose. */
const BY_INSTRUCTION = /stepi|nexti|half|all|ward/;

export { completed };

export class Session extends Target {
  /** How the latest move ended, whichever client made it. */
  lastStop: T.Stop | undefined;
  private readonly decoder = new TextDecoder();

  // Moving

  move(move: T.Move): Work<T.Stop> {
    this.interrupted = false;
    if (move.cpu !== undefined) this.follow(undefined, move.cpu);
    return this.travel(move);
  }

  /** Makes the work under way end soon, with the machine in a state that it can go on from. */
  interrupt(): void {
    this.interrupted = true;
  }

  /** From now on stepping counts this process's instructions while the whole machine runs; without one, a lone CPU's. */
  follow(pid: number | undefined, cpu?: number): void {
    if (pid !== undefined) this.select({ pid });
    else if (cpu !== undefined) this.select({ cpu, frame: 0 });
    this.followed = pid;
  }

  /** Keeps CPUs out of `continue`, or lets them in again. Returns all that are frozen. */
  freeze(cpus: readonly number[], frozen = true): number[] {
    const all = [...this.frozen, ...cpus].filter((cpu) => frozen || !cpus.includes(cpu));
    this.frozen = new Set(all.sort((a, b) => a - b));
    return [...this.frozen];
  }

  /** Starts again on an edited program. Breakpoints stay with their statements; it says which could not. */
  reload(setup: Setup | Recording): { id: number; text: string }[] {
    const old = this.image;
    this.restart(setup);
    return this.points.carryOver(old, this.scope);
  }

  // Stopping

  breakpoints(): T.BreakpointView[] {
    return this.points.all.map((point) => breakpointView(this.image, point));
  }

  addBreakpoint(spec: T.BreakpointSpec, focus?: T.Focus): T.BreakpointView {
    return breakpointView(this.image, this.points.add(this.scopeAt(focus), spec));
  }

  /** An empty condition removes the one that it has. */
  changeBreakpoint(id: number, settings: T.BreakpointSettings): T.BreakpointView {
    configure(this.scope, this.points.get(id), settings);
    return breakpointView(this.image, this.points.get(id));
  }

  removeBreakpoints(ids: readonly number[]): void {
    this.points.remove(this.points.all.filter(({ id }) => ids.includes(id)));
  }

  // Looking. Without a focus, it is at the selected frame.

  position(): T.Position {
    const { cpu, pid, frame } = this.scope;
    const { step, route } = this.history;
    return { step, end: route.end, focus: { cpu, pid, frame }, finding: findingOf(this) };
  }

  select(focus: T.Focus): void {
    this.scope = this.scopeAt(focus);
  }

  cpus(): T.CpuView[] {
    return this.cpuNumbers.map((cpu) => cpuView(this, cpu));
  }

  /** Innermost first. Empty for a process that has yet to run. */
  frames(focus?: T.Focus): T.FrameView[] {
    return frameViews(this.image, this.scopeAt(focus).frames());
  }

  value(expression: string, focus?: T.Focus): T.Value {
    return valueNamed(this.scopeAt(focus), expression);
  }

  members(expression: string, focus?: T.Focus, first = 0, most = 1000): T.Value[] {
    return membersOf(this.scopeAt(focus), expression, first, most);
  }

  /** The parameters and local variables of a frame of C. */
  locals(focus?: T.Focus): T.Value[] {
    return localsOf(this.scopeAt(focus));
  }

  globals(focus?: T.Focus): T.Value[] {
    return globalsOf(this.scopeAt(focus));
  }

  /** Without buffered stores. It ends early where memory does. */
  memory(address: number, length: number): Uint8Array {
    const bytes: number[] = [];
    for (let at = address; bytes.length < length && this.machine.isReadable(at, 1); at++)
      bytes.push(this.machine.read(at, 1));
    return Uint8Array.from(bytes);
  }

  /** Up to `most`, starting up to `before` instructions before the address. They end where the code does. */
  instructions(address: number, most: number, before = 0): T.InstructionView[] {
    return instructionViews(this.image, address, most, before);
  }

  processes(): T.ProcessView[] {
    return processViews(this.machine);
  }

  locks(): T.LockView[] {
    return lockViews(this.machine);
  }

  why(): T.Why {
    return whyView(this);
  }

  /** What the known steps after `from`, up to `to`, did. */
  steps(from: number, to: number): Work<T.StepView[]> {
    return stepsBetween(this.history, from, to);
  }

  /** Undefined if nobody has written there, or the search was interrupted. */
  lastWrite(expression: string): Work<T.LastWrite | undefined> {
    this.interrupted = false;
    return lastWrite(this, expression);
  }

  /** The run, up to the furthest step known. */
  recording(): Work<Recording> {
    return this.history.recording();
  }

  /** All that the program has printed by the present step. */
  output(): string {
    return this.history.output.text();
  }

  /** What it has printed since the last call. What it prints again after going back is left out. */
  takeOutput(): string {
    const { fresh } = this.history.output;
    return fresh.length === 0 ? '' : this.decoder.decode(fresh.take(), { stream: true });
  }

  // Changing. Each change is a step of the run, so it is recorded and can be undone.

  /** Takes choices by hand: an interrupt, a device's event, a drain. If it cannot take the first, it says `refusal`. */
  cause(choices: readonly Choice[], refusal = 'the machine does not allow that now'): T.Progress {
    const { history, machine } = this;
    const progress = this.beginChange();
    if (choices.length === 0 || !machine.allows(choices[0])) throw new UserError(refusal);
    this.earlier = this.records();
    for (const choice of choices) if (!history.verdict && machine.allows(choice)) history.takeByHand(choice);
    return progress();
  }

  /** `target = value`, or with an operator `target += value`. `reading` is the expression that reads it back. */
  assign(
    target: string,
    value: string,
    focus?: T.Focus,
    operator = '',
  ): T.Progress & { reading: string; text: string } {
    const { choices, refusal, ...result } = assignment(this.scopeAt(focus), target, value, operator);
    return { ...this.cause(choices, refusal), ...result };
  }

  /** Types bytes, or `END_OF_INPUT`. The first arrives now if there is room, and those `waiting` as the machine runs. */
  type(typed: readonly number[], terminal = 0): T.Progress & { arrived?: number; waiting: number } {
    const { history, machine } = this;
    const progress = this.beginChange();
    const keys = [...history.keys.waiting(history.step, terminal, keysReceived(machine, terminal))];
    if (inputEnded(machine, terminal) || (typed.length > 0 && keys.includes(END_OF_INPUT)))
      throw new UserError(`the input of terminal ${terminal} has ended`);
    const all = keys.concat(typed);
    if (all.length === 0) throw new UserError(`say what to type, as in 'type ls' or 'type "y"'`);
    const first: Choice = { kind: 'key', terminal, byte: all[0] };
    const arrived = machine.allows(first) ? all.shift() : undefined;
    if (arrived !== undefined) this.cause([first]);
    history.fork();
    history.keys.set(history.step, terminal, keysReceived(machine, terminal), all);
    return { ...progress(), arrived, waiting: all.length };
  }

  private *travel({ kind, count = 1, place = '' }: T.Move): Work<T.Stop> {
    const { unfinished } = this;
    const progress = this.measure();
    let outcome: Outcome = { reached: false, reason: 'ended' };
    if (!this.history.verdict || kind in BACKWARD_MOVES) {
      const records = this.records();
      outcome = yield* MOVES[kind](this, count, place);
      this.earlier = records;
      if (this.unfinished === unfinished) this.unfinished = undefined;
    }
    yield* lookBack(this);
    this.lastStop = settle(this, outcome, progress(), BY_INSTRUCTION.test(kind));
    return this.lastStop;
  }

  /** Returns a function that tells what has happened to the run since. */
  private measure(): () => T.Progress {
    const { history } = this;
    const { step: from, forgotten } = history;
    return () => ({ from, step: history.step, forgotten: history.forgotten - forgotten });
  }

  private beginChange(): () => T.Progress {
    if (!this.history.verdict) return this.measure();
    throw new UserError("the run has ended; go back first, with 'reverse-step' or 'backward'");
  }
}
