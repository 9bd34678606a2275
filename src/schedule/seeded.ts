// Choices drawn from a seed. CPUs run in rounds, each once in a random order and for a random number of steps,
// so none starves. Timers and devices fire when simulated time says so.

import { MAX_CPUS } from '../isa/image';
import type { Choice } from '../machine/choice';
import type { Machine } from '../machine/machine';
import { bufferedCount } from '../machine/memory/store-buffer';
import { upcoming } from './deadlines';
import { Random } from './random';
import { type ChoiceSource, type Keyboard, NO_KEYS, type NoChoice } from './source';

/** By default the mean slice starts at a few steps and lengthens with the run. */
const FIRST_QUANTUM = 3;
const STEPS_FOR_ONE_MORE = 2048;
const LAST_QUANTUM = 16_384;
/** A CPU that has the machine to itself takes its slices together, up to this many steps. */
const LONGEST_ALONE = 1 << 20;

export interface SeededOptions {
  /** Default 1. */
  readonly seed?: number;
  /** The mean number of steps in a slice. */
  readonly quantum?: number;
}

export class SeededScheduler implements ChoiceSource {
  /** CPUs that are never chosen to run. */
  frozen: ReadonlySet<number> = new Set();
  private readonly random: Random;
  /** The CPUs that have yet to run in this round. */
  private readonly round = new Uint8Array(MAX_CPUS);
  private left = 0;
  private cpu = 0;
  /** The step count at which the present slice ends. */
  private sliceEnd = 0;
  /** Whether the latest choice lets the CPU run on past that. */
  private alone = false;

  constructor(
    private readonly options: SeededOptions = {},
    private readonly keyboard: Keyboard = NO_KEYS,
  ) {
    this.random = new Random(options.seed ?? 1);
  }

  /** A scheduler that will choose as this one would from here: the other half of a snapshot. */
  clone(): SeededScheduler {
    const copy = new SeededScheduler(this.options, this.keyboard);
    copy.random.copyFrom(this.random);
    copy.round.set(this.round);
    copy.frozen = this.frozen;
    copy.left = this.left;
    copy.cpu = this.cpu;
    copy.sliceEnd = this.sliceEnd;
    copy.alone = this.alone;
    return copy;
  }

  next(machine: Machine): Choice | NoChoice {
    const { clock } = machine;
    // The slices that were passed are drawn all the same, CPU and end, so that a seed means one run.
    while (this.alone && this.sliceEnd < clock.steps) {
      this.random.below(1);
      this.drawEnd(this.sliceEnd);
    }
    this.alone = false;
    if (clock.stepsUntilDue <= 0) {
      const { event, due } = upcoming(machine, this.keyboard, true);
      clock.nextDue = due;
      if (event && clock.stepsUntilDue <= 0) return event;
    }

    if (clock.steps >= this.sliceEnd || clock.paused || !this.mayRun(machine, this.cpu)) {
      this.sliceEnd = 0;
      const drain = machine.tso && this.random.next() < 0.5 ? this.someDrain(machine) : undefined;
      if (drain) return drain;
      if (!this.startSlice(machine))
        return this.someDrain(machine) ?? upcoming(machine, this.keyboard, false).event ?? 'stuck';
    }

    const { cpu } = this;
    const alternatives = machine.alternatives(cpu);
    if (alternatives > 0) return { kind: 'choose', cpu, value: this.random.below(alternatives) };
    this.alone = this.isAlone(machine);
    const steps = this.alone ? LONGEST_ALONE : this.sliceEnd - clock.steps;
    return { kind: 'run', cpu, steps: Math.min(steps, clock.stepsUntilDue) };
  }

  private mayRun(machine: Machine, cpu: number): boolean {
    return machine.canRun(cpu) && (this.frozen.size === 0 || !this.frozen.has(cpu));
  }

  /** Whether every slice will go to this CPU, until it stops the machine by starting or interrupting another. */
  private isAlone(machine: Machine): boolean {
    if (this.left > 0 || machine.clock.awake > 1 || machine.tso || this.options.quantum !== undefined)
      return false;
    for (let cpu = 0; cpu < machine.cpusStarted; cpu++)
      if (cpu !== this.cpu && machine.canRun(cpu)) return false;
    return true;
  }

  /** False if no CPU can run. */
  private startSlice(machine: Machine): boolean {
    const { round } = this;
    do {
      if (this.left === 0) {
        for (let cpu = 0; cpu < machine.cpusStarted; cpu++)
          if (this.mayRun(machine, cpu)) round[this.left++] = cpu;
        if (this.left === 0) return false;
      }
      const pick = this.random.below(this.left);
      this.cpu = round[pick];
      round[pick] = round[--this.left];
    } while (!this.mayRun(machine, this.cpu));
    this.drawEnd(machine.steps);
    return true;
  }

  /** Geometric: mostly short slices, and now and then one long enough to overtake the others. */
  private drawEnd(start: number): void {
    const mean = this.options.quantum ?? Math.min(LAST_QUANTUM, FIRST_QUANTUM + start / STEPS_FOR_ONE_MORE);
    this.sliceEnd = start + 1 + Math.floor(Math.log1p(-this.random.next()) / Math.log1p(-1 / mean));
  }

  private someDrain(machine: Machine): Choice | undefined {
    if (!machine.tso) return undefined;
    const cpus = machine.cpusStarted;
    const first = this.random.below(cpus);
    for (let i = 0; i < cpus; i++) {
      const cpu = (first + i) % cpus;
      if (bufferedCount(machine, cpu) > 0) return { kind: 'drain', cpu };
    }
    return undefined;
  }
}
