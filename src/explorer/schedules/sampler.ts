// Decides which schedules to play, and keeps count of what they covered.

import { stepsOf } from '../../machine/choice';
import type { Setup } from '../../schedule/setup';
import type { Counterexample } from '../confirm';
import type { Observed } from '../moves/observed';
import type { Outcomes } from '../outcomes';
import type { Reached } from '../reached';
import { type Batch, BatchPlayer, type BatchResult, type PlayOptions, type Schedule } from './batch';
import { type Departure, departuresAfter } from './bounded';
import { type Disturber, type Horizon, UNDISTURBED } from './player';
import { PLAIN_SHARES, RandomSchedule } from './random';
import { attempt, shrink, type Trial } from './shrink';
import { findSites, NO_SITES } from './sites';

/**
 * Work that is done in pieces. It yields nothing between pieces of its own. When it yields batches, it wants the
 * result of the first; the others will be wanted next, so they may be started early. Given no result,
 * it plays the first itself.
 */
export type Pieces<T> = Generator<readonly Batch[] | undefined, T, BatchResult | undefined>;

export interface SampleOptions extends PlayOptions {
  /** The most steps in any one run. */
  readonly maxSteps?: number;
  /** Plays only this share of the schedules. `index` counts from 1. */
  readonly shard?: { readonly index: number; readonly count: number };
}

/** What a schedule costs beyond its own steps, in steps. */
const SCHEDULE_COST = 4000;
/** About how many steps make a batch, and how many batches are planned ahead. */
const BATCH_STEPS = 1_000_000;
const BATCHES_AHEAD = 128;
/** A run that has not ended after this many steps is taken for endless, and is then tried only this far. */
const LONGEST_RUN = 1 << 24;
const ENDLESS_LENGTH = 20_000;
/** `maxSteps` takes the place of `LONGEST_RUN` up to here. A run is played in one piece, deaf to Ctrl-C. */
const LONGEST_ALLOWED = 1 << 28;
/** A schedule that goes on far longer than round robin did is worth this many steps of looking for a stall. */
const SCRUTINY = 1 << 20;
/** Departures are made in no more than this many first steps. */
const SURVEYED_STEPS = 200_000;
/** A counterexample with more switches than this is worth so many steps of looking for another. */
const FEW_SWITCHES = 40;
const SECOND_SEARCH_STEPS = 40_000_000;
const COST_OF = { checkers: 16, invariants: 6, storeBuffers: 4 };

/** What a step costs where the engine cannot run freely, in ordinary steps. */
function weightOf({ image, config, checks }: Setup): number {
  if (checks.check.includes('races') || checks.check.includes('order')) return COST_OF.checkers;
  if (checks.invariant.length + image.invariants.length > 0) return COST_OF.invariants;
  return config.model === 'tso' ? COST_OF.storeBuffers : 1;
}

export class Sampler {
  /** How many schedules of each kind have been played, and how many of all were cut off. */
  readonly played = { bounded: 0, random: 0, cut: 0 };
  /** Every schedule with at most this many departures has been played. */
  bound = 0;
  /** The cost so far, in steps. */
  spent = 0;
  depthReached = false;
  counterexample: Counterexample | undefined;
  horizon: Horizon;
  /** About how many steps a schedule takes. */
  length = 0;
  readonly batches: BatchPlayer;
  private readonly weight: number;

  private sites = NO_SITES;
  private nextRandom = 0;
  /** How many schedules have exactly one departure. */
  private breadth: number | undefined;

  constructor(
    setup: Setup,
    private readonly options: SampleOptions,
    private readonly observed: Observed,
    private readonly outcomes: Outcomes,
    private readonly reached: Reached,
  ) {
    this.weight = weightOf(setup);
    this.batches = new BatchPlayer(setup, options);
    const { player } = this.batches;
    reached.add(player.lookout.reached.bits);
    player.prepare([], reached.bits);
    const allowed = Math.max(0, (options.maxSteps ?? Infinity) - this.bootSteps);
    this.horizon = {
      suspect: 4096,
      limit: Math.min(
        allowed,
        Math.floor((options.maxSteps === undefined ? LONGEST_RUN : LONGEST_ALLOWED) / this.weight),
      ),
    };
  }

  /** How many steps precede every schedule. */
  get bootSteps(): number {
    return this.batches.player.prelude.reduce((sum, choice) => sum + stepsOf(choice), 0);
  }

  /** About what a schedule costs. */
  get cost(): number {
    return (this.length + SCHEDULE_COST) * this.weight;
  }

  /** Whether departures are made all the way through a run. */
  get surveysAll(): boolean {
    return this.length <= SURVEYED_STEPS;
  }

  /** Plays plain round robin, which tells how long a run is. It must come first. */
  *measure(): Pieces<void> {
    const { player } = this.batches;
    const ended = player.play(UNDISTURBED, this.horizon) !== 'incomplete';
    this.reached.add(player.lookout.reached.bits);
    this.length = Math.max(1, ended ? player.steps : Math.min(ENDLESS_LENGTH, player.steps));
    const allowed = Math.max(0, (this.options.maxSteps ?? Infinity) - this.bootSteps);
    const limit = ended ? 16 * this.length + 100_000 : 2 * this.length;
    this.horizon = {
      suspect: (ended ? 3 : 1) * this.length + 2000,
      limit: Math.min(allowed, limit),
      scrutiny: ended ? SCRUTINY : 0,
    };
    yield* this.playAll([[]], 'bounded', Infinity);
  }

  /** About how many schedules have exactly this many departures. */
  estimate(departures: number): number {
    if (!this.surveysAll) return Infinity;
    this.breadth ??= this.survey([]).length;
    let count = 1;
    for (let i = 1; i <= departures; i++) count *= this.breadth / i;
    return count;
  }

  /** Plays every schedule with one departure more than `bound`, unless the cost passes `budget` first. */
  *widen(budget: number): Pieces<void> {
    if (yield* this.playAll(this.share(this.extending([], this.bound + 1)), 'bounded', budget)) this.bound++;
  }

  /** Plays random schedules up to this number, unless the cost passes `budget` first. */
  *sample(upTo: number, budget: number): Pieces<void> {
    const from = this.nextRandom;
    if (this.counterexample) return;
    if (from === 0) this.sites = findSites(this.batches.player, this.horizon);
    this.nextRandom = Math.max(from, upTo);
    function* numbers(): Generator<number> {
      for (let index = from; index < upTo; index++) yield index;
    }
    yield* this.playAll(this.share(numbers(), from), 'random', budget);
  }

  /** Keeps the failure at once, in case the search is stopped, and then looks for a simpler way to it. */
  private *explain(failing: Disturber): Pieces<void> {
    const { player } = this.batches;
    const { horizon, length, sites } = this;
    player.prepare(sites.addresses, this.reached.bits);
    const keep = ({ verdict, choices }: Trial): void => {
      this.counterexample = { verdict, choices: [...player.prelude, ...choices] };
    };
    const first = attempt(player, failing, horizon);
    keep(first);
    const shrunk = yield* shrink(player, first, horizon);
    keep(shrunk);
    // A tangled schedule seldom survives any change, but a plainer one may fail as well.
    for (let index = 0; shrunk.switches > FEW_SWITCHES && index * this.cost < SECOND_SEARCH_STEPS; index++) {
      const plain = (): Disturber => new RandomSchedule(0, index, { length, sites }, undefined, PLAIN_SHARES);
      yield;
      if (player.play(plain(), horizon) !== first.verdict) continue;
      const other = yield* shrink(player, attempt(player, plain(), horizon), horizon);
      if (other.switches < shrunk.switches) keep(other);
      return;
    }
  }

  private survey(before: readonly Departure[]): Departure[] {
    const horizon = { ...this.horizon, limit: Math.min(this.horizon.limit, SURVEYED_STEPS) };
    return departuresAfter(this.batches.player, before, horizon, this.observed);
  }

  private *extending(before: readonly Departure[], more: number): Generator<Schedule> {
    if (more === 0) yield before;
    else for (const departure of this.survey(before)) yield* this.extending([...before, departure], more - 1);
  }

  private *share(schedules: Iterable<Schedule>, first = 0): Generator<Schedule> {
    const { index = 1, count = 1 } = this.options.shard ?? {};
    let number = first;
    for (const schedule of schedules) if (number++ % count === index - 1) yield schedule;
  }

  /** Returns whether all were played. The budget is for all shards together. */
  private *playAll(all: Iterable<Schedule>, kind: 'bounded' | 'random', budget: number): Pieces<boolean> {
    const { horizon, length, sites } = this;
    const source = all[Symbol.iterator]();
    const size = Math.ceil(BATCH_STEPS / this.cost);
    const ahead: Batch[] = [];
    for (let more = true, planned = 1; !this.counterexample; planned = Math.min(2 * planned, BATCHES_AHEAD)) {
      while (more && ahead.length < planned) {
        const schedules: Schedule[] = [];
        while (more && schedules.length < size) {
          const next = source.next();
          if (next.done) more = false;
          else schedules.push(next.value);
        }
        if (schedules.length > 0)
          ahead.push({ schedules, horizon, length, sites, reached: this.reached.bits });
      }
      if (ahead.length === 0) return true;
      if (this.spent >= budget) break;
      const result = (yield ahead) ?? this.batches.play(ahead[0]);
      const [batch] = ahead.splice(0, 1);
      this.played[kind] += result.played;
      this.played.cut += result.cut;
      this.spent +=
        (result.steps + result.played * SCHEDULE_COST) * this.weight * (this.options.shard?.count ?? 1);
      this.depthReached ||= result.depthReached;
      this.reached.add(result.reached);
      for (const values of result.outcomes) this.outcomes.add(values);
      if (result.failed) {
        const failing = this.batches.disturberFor(batch.schedules[result.played - 1], batch);
        yield* this.explain(failing);
      }
    }
    return false;
  }
}
