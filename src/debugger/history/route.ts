// The choices of the run that is being debugged, from reset to the furthest step known, as a list of legs.
// A leg that the seeded scheduler chose stores no choices, since they can be drawn again. So a route takes
// room for what the user did, however long the run.

import type { Choice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import type { ChoiceLog } from '../../schedule/choice-log';
import { type SeededOptions, SeededScheduler } from '../../schedule/seeded';
import type { ChoiceSource, Keyboard, NoChoice } from '../../schedule/source';

/** What the scheduler has to go by. Two are the same only if each part is the very same object. */
export interface Terms {
  readonly frozen: ReadonlySet<number>;
  /** It must always give the same answers. */
  readonly keyboard: Keyboard;
}

/** It lasts until the next starts. */
type Leg = { readonly start: number } & (
  | { readonly kind: 'hand'; readonly choice: Choice }
  | { readonly kind: 'recorded'; readonly source: ChoiceSource }
  | { readonly kind: 'seeded'; readonly terms: Terms }
);

/** The scheduler as it stands within a seeded leg: the other half of a snapshot. */
export type Cursor = { readonly leg: Leg; readonly scheduler: SeededScheduler } | undefined;

/** Gives each leg a seed of its own, and the one at reset the user's. */
const SEED_STRIDE = 0x10001;

export class Route {
  /** The furthest step known. */
  end = 0;
  private readonly legs: Leg[] = [];
  private cursor: Cursor;
  /** Asking the scheduler changes it, so it is asked once for each choice taken. */
  private drawn: Choice | NoChoice | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly options: SeededOptions,
    recorded: ChoiceLog | undefined,
  ) {
    if (!recorded) return;
    this.legs.push({ start: 0, kind: 'recorded', source: recorded.replay() });
    this.end = recorded.steps;
  }

  /** The choice that follows the machine's present step, which must be before `end`. */
  known(): Choice {
    const { steps } = this.machine;
    const index = this.indexAt(steps);
    const choice = this.choiceOf(this.legs[index]);
    if (typeof choice === 'string') throw new Error(`the run does not repeat at step ${steps}`);
    if (choice.kind !== 'run') return choice;
    const left = (this.legs[index + 1]?.start ?? this.end) - steps;
    return choice.steps <= left ? choice : { ...choice, steps: left };
  }

  /** At `end`: what the scheduler chooses next. */
  draw(terms: Terms): Choice | NoChoice {
    const last = this.legs.at(-1);
    const same =
      last?.kind === 'seeded' && last.terms.frozen === terms.frozen && last.terms.keyboard === terms.keyboard;
    return this.choiceOf(same ? last : this.add({ start: this.end, kind: 'seeded', terms }));
  }

  /** At `end`: the user makes the next choice. */
  dictate(choice: Choice): void {
    const last = this.legs.at(-1);
    const before = last?.kind === 'hand' ? last.choice : undefined;
    if (choice.kind === 'run' && before?.kind === 'run' && before.cpu === choice.cpu) return;
    const lasting = choice.kind === 'run' ? { ...choice, steps: Infinity } : choice;
    this.add({ start: this.end, kind: 'hand', choice: lasting });
  }

  /** The machine has taken the choice, or a part of it. */
  taken(): void {
    this.drawn = undefined;
    this.end = Math.max(this.end, this.machine.steps);
  }

  /** Forgets all after the present step. */
  cut(): void {
    this.end = this.machine.steps;
    this.dropFrom(this.end);
  }

  /** Only straight after `taken`. */
  save(): Cursor {
    return copyOf(this.cursor);
  }

  restore(cursor: Cursor): void {
    this.cursor = copyOf(cursor);
    this.drawn = undefined;
  }

  private choiceOf(leg: Leg): Choice | NoChoice {
    if (leg.kind === 'hand') return leg.choice;
    if (leg.kind === 'recorded') return leg.source.next(this.machine);
    if (this.cursor?.leg !== leg) {
      // A leg's choices must depend on nothing but the state at its start.
      const seed = ((this.options.seed ?? 1) + leg.start * SEED_STRIDE) % 2 ** 53;
      const scheduler = new SeededScheduler({ seed, quantum: this.options.quantum }, leg.terms.keyboard);
      scheduler.frozen = leg.terms.frozen;
      this.machine.clock.nextDue = 0;
      this.cursor = { leg, scheduler };
      this.drawn = undefined;
    }
    this.drawn ??= this.cursor.scheduler.next(this.machine);
    return this.drawn;
  }

  private add(leg: Leg): Leg {
    this.dropFrom(leg.start);
    this.legs.push(leg);
    return leg;
  }

  private dropFrom(step: number): void {
    while ((this.legs.at(-1)?.start ?? -1) >= step) this.legs.pop();
  }

  private indexAt(step: number): number {
    let low = 0;
    for (let high = this.legs.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.legs[middle].start <= step) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

function copyOf(cursor: Cursor): Cursor {
  return cursor && { leg: cursor.leg, scheduler: cursor.scheduler.clone() };
}
