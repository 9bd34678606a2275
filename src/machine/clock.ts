// The step count and simulated time. They are saved with a snapshot but are no part of a digest, and
// nothing in the machine waits for them: a deadline is only advice to whoever makes the choices.

/** A kind of event that can be due, once for each of its units. */
export interface Timed {
  readonly kind: string;
  readonly units: number;
}

const enum Slot {
  Steps = 0,
  /** The time and the step count when the number of CPUs awake last changed. */
  BaseTime = 1,
  BaseSteps = 2,
  Awake = 3,
  NextDue = 4,
  /** The step count just after the latest `pause`. */
  PausedAt = 5,
  Due = 6,
}

export class Clock {
  private readonly slots: Float64Array;
  /** The slot of each kind's first deadline. */
  private readonly deadlines: Record<string, number> = {};

  constructor(cpus: number, events: readonly Timed[]) {
    let end: number = Slot.Due;
    for (const { kind, units } of events) {
      this.deadlines[kind] = end;
      end += units;
    }
    this.slots = new Float64Array(end);
    this.slots[Slot.Awake] = cpus;
    this.slots[Slot.PausedAt] = -1;
  }

  get steps(): number {
    return this.slots[Slot.Steps];
  }

  get awake(): number {
    return this.slots[Slot.Awake];
  }

  /** A function of the step count, so it does not matter how a run is cut into slices. */
  get time(): number {
    const { slots } = this;
    return slots[Slot.BaseTime] + (slots[Slot.Steps] - slots[Slot.BaseSteps]) / (slots[Slot.Awake] || 1);
  }

  /** No deadline is earlier. It may be too early: whoever finds nothing due then sets it anew. */
  get nextDue(): number {
    return this.slots[Slot.NextDue];
  }

  set nextDue(time: number) {
    this.slots[Slot.NextDue] = time;
  }

  /** How many more steps bring the time to `nextDue`. */
  get stepsUntilDue(): number {
    const { slots } = this;
    const sinceBase = Math.ceil((slots[Slot.NextDue] - slots[Slot.BaseTime]) * (slots[Slot.Awake] || 1));
    return slots[Slot.BaseSteps] + sinceBase - slots[Slot.Steps];
  }

  /** Whether the latest step was a `pause`. */
  get paused(): boolean {
    return this.slots[Slot.PausedAt] === this.slots[Slot.Steps];
  }

  advance(steps: number): void {
    this.slots[Slot.Steps] += steps;
  }

  /** Notes that the step under way is a `pause`. */
  pause(): void {
    this.slots[Slot.PausedAt] = this.steps + 1;
  }

  setAwake(awake: number): void {
    this.rebase(this.time);
    this.slots[Slot.Awake] = awake;
  }

  due(kind: string, unit: number): number {
    return this.slots[this.deadlines[kind] + unit];
  }

  /** Sets a deadline, and returns whether it is now the earliest. */
  schedule(kind: string, unit: number, delay: number): boolean {
    const due = this.time + delay;
    this.slots[this.deadlines[kind] + unit] = due;
    if (due >= this.nextDue) return false;
    this.nextDue = due;
    return true;
  }

  /** The deadline's event is happening. If every CPU waits, time jumps to it. */
  reach(kind: string, unit: number): void {
    if (this.awake === 0) this.rebase(Math.max(this.time, this.due(kind, unit)));
  }

  save(): Float64Array {
    return this.slots.slice();
  }

  restore(saved: Float64Array): void {
    this.slots.set(saved);
  }

  private rebase(time: number): void {
    this.slots[Slot.BaseTime] = time;
    this.slots[Slot.BaseSteps] = this.steps;
  }
}
