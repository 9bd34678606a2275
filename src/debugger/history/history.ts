// A machine that can be put at any step of its run. Going forward follows the known future, until a
// different choice is made by hand: that starts a new one.

import type { Checker } from '../../analysis/checkers/checker';
import { createCheckers } from '../../analysis/checkers/checkers';
import { Judge } from '../../analysis/judge';
import type { Choice } from '../../machine/choice';
import { cpuOf } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import type { Observer } from '../../machine/observer';
import { closingOf, rulingOf } from '../../run/rulings';
import { ChoiceLog } from '../../schedule/choice-log';
import type { Recording } from '../../schedule/recording';
import type { SeededOptions } from '../../schedule/seeded';
import { boot, type Setup } from '../../schedule/setup';
import type { Finding } from '../../schedule/verdict';
import type { EngineName } from '../../translator/translator';
import { engineNamed } from '../../translator/translator';
import { type Budget, type Checkpoint, Checkpoints, DEFAULT_BUDGET } from './checkpoints';
import { GuestOutput } from './guest-output';
import { Keys } from './keys';
import { Route } from './route';

/** A job that may take long. It yields every millisecond or so, to let output out and Ctrl-C in. */
export type Work<T = void> = Generator<void, T, void>;

/** Runs the work to its end at once. */
export function completed<Result>(work: Work<Result>): Result {
  for (;;) {
    const piece = work.next();
    if (piece.done) return piece.value;
  }
}

export interface HistoryOptions extends SeededOptions {
  /** Default `translator`. */
  readonly engine?: EngineName;
  /** For each terminal, the keys that are there from the start. */
  readonly keys?: readonly (readonly number[])[];
  readonly budget?: Budget;
}

/** A choice costs about as much as this many steps; `isRestDue` is true after `STRETCH` of them. */
const CHOICE_COST = 64;
const STRETCH = 1 << 18;
const SHORT_REPLAY = 2048;
const STAGE_RATIO = 4;

function isSame(a: Choice, b: Choice): boolean {
  if (a.kind === 'run') return b.kind === 'run' && a.cpu === b.cpu;
  const [first, second] = [a, b].map((choice) => new Map(Object.entries(choice)));
  return [...first.keys(), ...second.keys()].every((key) => (first.get(key) || 0) === (second.get(key) || 0));
}

export class History {
  readonly machine: Machine;
  readonly judge: Judge;
  readonly route: Route;
  readonly checkpoints: Checkpoints;
  readonly keys: Keys;
  readonly output = new GuestOutput();
  /** The verdict on the present state, past which no CPU goes. */
  verdict: Finding | undefined;
  /** What holds at the end of the route though the state does not show it: a deadlock, or a recording's verdict. */
  closing: Finding | undefined;
  /** How many steps of known future have been given up so far. */
  forgotten = 0;
  /** For each CPU, the step count after its latest step. */
  readonly lastRan: Float64Array;
  private readonly spacing: number;
  private checkers: readonly Checker[];
  private observers: readonly Observer[] = [];
  private breakpoints = '';
  /** No step before this one has a verdict that matters, so a replay need not look for one. */
  private judged = 0;
  private effort = 0;

  constructor(
    readonly setup: Setup | Recording,
    options: HistoryOptions = {},
  ) {
    const recording = 'choices' in setup ? setup : undefined;
    const { budget = DEFAULT_BUDGET } = options;
    const engine = engineNamed(options.engine);
    this.machine = boot(setup, { output: (byte) => this.output.add(byte) }, engine);
    this.judge = new Judge(this.machine, setup.checks);
    this.checkers = createCheckers(this.machine, setup.checks.check);
    this.route = new Route(this.machine, options, recording?.choices);
    this.keys = new Keys(options.keys);
    this.closing = recording && closingOf(recording);
    this.lastRan = new Float64Array(setup.config.cpus);
    this.spacing = budget.spacing;
    this.checkpoints = new Checkpoints(budget);
    this.checkpoints.add(this.save());
    this.observe([]);
    this.rule();
  }

  get step(): number {
    return this.machine.steps;
  }

  get atEnd(): boolean {
    return this.step === this.route.end;
  }

  /** Whatever verdict there is to tell of at the present step. */
  get finding(): Finding | undefined {
    return this.verdict ?? (this.atEnd ? this.closing : undefined);
  }

  /** The CPU that takes the next step of the known future, if a CPU does. */
  nextCpu(): number | undefined {
    return this.atEnd || this.verdict ? undefined : cpuOf(this.route.known());
  }

  /** Replaces the debugger's observers. The checkers always listen. */
  observe(observers: readonly Observer[]): void {
    this.observers = observers;
    this.machine.setObservers([...this.checkers, ...observers]);
  }

  /** They are left in place afterwards, since changing them costs the translator its work. */
  stopAt(addresses: readonly number[]): void {
    const sorted = [...new Set(addresses)].sort((a, b) => a - b);
    if (sorted.join() !== this.breakpoints) this.machine.setBreakpoints(sorted);
    this.breakpoints = sorted.join();
  }

  /** Takes what the route gave as its next choice, or the first `limit` steps of it. */
  take(choice: Choice, limit = Infinity): number {
    const { machine, step } = this;
    // An invariant must hold in every state.
    const stride = this.judge.invariants.length > 0 ? Math.max(1, this.judged - step) : Infinity;
    const taken = machine.apply(choice, Math.min(limit, stride, this.spacing - (step % this.spacing)));
    if (step === this.route.end) this.closing = undefined;
    this.route.taken();
    const cpu = cpuOf(choice);
    if (cpu !== undefined) this.lastRan[cpu] = this.step;
    this.effort += taken + CHOICE_COST;
    this.rule();
    if (this.step % this.spacing === 0 && this.checkpoints.isDue(this.step)) this.checkpoint();
    return taken;
  }

  /** Takes a choice of the user's, which the machine must allow. */
  takeByHand(choice: Choice, limit = Infinity): number {
    if (!this.atEnd) {
      const known = this.route.known();
      if (isSame(choice, known)) return this.take(known, limit);
      this.fork();
    }
    this.route.dictate(choice);
    return this.take(choice, limit);
  }

  /** Gives up the known future. */
  fork(): void {
    if (this.atEnd) return;
    this.forgotten += this.route.end - this.step;
    this.route.cut();
    this.checkpoints.dropAfter(this.step);
    this.keys.dropAfter(this.step);
    this.output.fork();
    this.closing = undefined;
    this.judged = this.step;
  }

  /** Whether a loop that takes choices should yield now. */
  isRestDue(): boolean {
    if (this.effort < STRETCH) return false;
    this.effort = 0;
    return true;
  }

  /** Goes to a step of the route, or to a verdict on the way there. */
  *seek(step: number): Work {
    const nearest = this.checkpoints.upTo(step);
    if (step < this.step || nearest.snapshot.steps > this.step) this.restore(nearest);
    while (this.step < step && !this.verdict) {
      // Whoever comes here is likely to go a little further back, so leave checkpoints ever closer to it.
      const left = step - this.step;
      const stage = left > SHORT_REPLAY ? step - Math.ceil(left / STAGE_RATIO) : step;
      while (this.step < stage && !this.verdict) {
        this.take(this.route.known(), stage - this.step);
        if (this.isRestDue()) yield;
      }
      if (stage < step) this.checkpoint();
    }
  }

  /** The whole route as a recording. It replays the run to learn the choices, and comes back. */
  *recording(): Work<Recording> {
    const present = this.step;
    const choices = new ChoiceLog();
    yield* this.seek(0);
    while (!this.atEnd && !this.verdict) {
      const choice = this.route.known();
      choices.append(choice, this.take(choice));
      if (this.isRestDue()) yield;
    }
    const { finding } = this;
    yield* this.seek(present);
    return { ...this.setup, choices, finding };
  }

  private rule(): void {
    this.verdict = this.step < this.judged ? undefined : rulingOf(this.judge, this.checkers);
    this.judged = Math.max(this.judged, this.step);
  }

  private checkpoint(): void {
    if (this.checkpoints.upTo(this.step).snapshot.steps < this.step) this.checkpoints.add(this.save());
  }

  private save(): Checkpoint {
    return {
      snapshot: this.machine.snapshot(),
      cursor: this.route.save(),
      checkers: this.checkers.map((checker) => checker.clone()),
      printed: this.output.printed,
      lastRan: this.lastRan.slice(),
      depthReached: this.machine.depthReached,
    };
  }

  private restore({ snapshot, cursor, checkers, printed, lastRan, depthReached }: Checkpoint): void {
    this.machine.restore(snapshot);
    this.machine.depthReached = depthReached;
    this.route.restore(cursor);
    this.output.printed = printed;
    this.lastRan.set(lastRan);
    this.checkers = checkers.map((checker) => checker.clone());
    this.observe(this.observers);
    this.rule();
  }
}
