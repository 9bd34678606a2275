// Exploring a program: which searches to make, in which order and for how long, and what they come to.
//
// Every budget counts work and not time, so the same command gives the same result on any host.

import { hasProcesses } from '../analysis/uses';
import type { Setup } from '../schedule/setup';
import { type Counterexample, confirm } from './confirm';
import { ExhaustiveSearch, type SearchLimits } from './exhaustive';
import { Outcomes } from './outcomes';
import type { Explored, Strategy } from './result';
import type { Batch, BatchResult } from './schedules/batch';
import { Player } from './schedules/player';
import { type Pieces, type SampleOptions, Sampler } from './schedules/sampler';
import { simplified } from './schedules/shrink';
import { varietyOf } from './store/variety';

export interface ExploreOptions extends SampleOptions, Pick<SearchLimits, 'racy' | 'asLarge'> {
  /** By default `auto`: the exhaustive search, and the other two if that does not end soon. */
  readonly strategy?: Strategy;
  /** Ends the search when this many states are stored. Until then the exhaustive search has no other budget. */
  readonly maxStates?: number;
  /** For stored states, in bytes. Default 1 GiB. */
  readonly maxMemory?: number;
  /** How many preemptions and interrupts the bounded search allows. By default, as many as the budget does. */
  readonly preemptions?: number;
  /** How many random schedules to play. By default, as many as the budget allows. */
  readonly schedules?: number;
  /** If false, every step makes a state and nothing is merged. Default true. */
  readonly reduce?: boolean;
}

interface Budget {
  /** For the exhaustive search, in its units of work: before any schedule is played, and in all. */
  readonly first: number;
  readonly all: number;
  /** For the schedules, in steps. */
  readonly steps: number;
}

const FOR_PROGRAMS: Budget = { first: 2_000_000, all: 110_000_000, steps: 250_000_000 };
/** A kernel has too many states unless the test is small, so there the schedules get more. */
const FOR_KERNELS: Budget = { first: 100_000, all: 32_000_000, steps: 900_000_000 };
/** The steps of a kernel's run beyond which its states are likely too many: on one CPU, on two, and on more. */
const LONGEST_PROVABLE = [20_000, 3000, 1000];
/** The exhaustive search then gets this share of its budget. */
const UNLIKELY = 1 / 8;
/** A search whose end is in sight may take so many times its budget. */
const OVERTIME = 2;
const PIECE = 200_000;
/** Shares of the schedules' budget: for a first look of each kind, and at most for the bounded search. */
const FIRST_LOOK = 1 / 32;
const BOUNDED_SHARE = 1 / 2;
const LEAST_FIRST_SCHEDULES = 12;
const MOST_DEPARTURES = 8;

export class Exploration {
  private readonly outcomes = new Outcomes();
  private readonly search: ExhaustiveSearch;
  private readonly strategy: Strategy;
  private readonly budget: Budget;
  private sampler: Sampler | undefined;
  private simplest: Counterexample | undefined;
  private stopped: string | undefined;

  /** `setup` must be timeless. Throws a `UserError` if an expression is malformed. */
  constructor(
    private readonly setup: Setup,
    readonly options: ExploreOptions = {},
  ) {
    const { maxMemory = 1 << 30, input = new Uint8Array(), reduce = true } = options;
    const { maxStates, maxSteps, racy, asLarge } = options;
    this.search = new ExhaustiveSearch(
      setup,
      { maxStates, maxSteps, maxMemory, input, reduce, racy, asLarge },
      this.outcomes,
    );
    this.strategy = options.strategy ?? 'auto';
    this.budget = hasProcesses(setup.image) ? FOR_KERNELS : FOR_PROGRAMS;
  }

  get states(): number {
    return this.search.states;
  }

  get schedules(): number {
    const { bounded = 0, random = 0 } = this.sampler?.played ?? {};
    return bounded + random;
  }

  /** What the stored states take of the host's memory, in bytes. */
  get bytes(): number {
    return this.search.graph.bytes;
  }

  /** The whole exploration. A caller that leaves it early calls `stop`. */
  *pieces(): Pieces<void> {
    const { search, setup, options } = this;
    if (this.strategy === 'exhaustive') yield* this.searchUntil(Infinity);
    else yield* this.mix();
    const rough = search.verdict
      ? !search.isPlain && search.counterexample()
      : !this.sampler?.counterexample && search.sighting;
    if (rough)
      this.simplest = yield* simplified(new Player(setup, options.input ?? new Uint8Array(), false), rough);
  }

  /** Plays one of the batches that `pieces` has yielded, ahead of need. */
  play(batch: Batch): BatchResult | undefined {
    return this.sampler?.batches.play(batch);
  }

  /** Says why the exploration was left early. */
  stop(reason: string): void {
    this.stopped ??= reason;
    this.search.lookAtCycles();
  }

  result(): Explored {
    const { search, sampler, strategy, schedules, stopped } = this;
    const { complete, expanded, end } = search;
    const { cuts, mover, store } = search.graph.maker;
    const searches = strategy === 'auto' || strategy === 'exhaustive';
    const states = searches ? this.states : 0;
    const counterexample =
      this.simplest ?? search.counterexample() ?? sampler?.counterexample ?? search.sighting;
    const tooMany = expanded > 0 && !counterexample && end !== 'exhausted';
    const variety = tooMany ? varietyOf(search.machine, store, mover.policy.known.stacks) : undefined;
    const searched = searches
      ? { expanded, cuts: [...cuts], end, listened: mover.listened, variety }
      : undefined;
    const sampled = sampler && {
      ...sampler.played,
      cutAt: sampler.bootSteps + sampler.horizon.limit,
      bound: sampler.bound,
      surveysAll: sampler.surveysAll,
      bootSteps: sampler.bootSteps,
    };
    const outcomes = this.outcomes.sorted();
    const depthReached = search.machine.depthReached || sampler?.depthReached === true;
    const recording = counterexample && confirm(this.setup, counterexample);
    return {
      verdict: recording?.finding.verdict ?? (complete ? 'ok' : 'incomplete'),
      ...{ strategy, states, schedules, complete, outcomes, depthReached, searched, sampled, stopped },
      reached: search.reached.bits,
      ...(recording && { recording }),
    };
  }

  private *mix(): Pieces<void> {
    const { strategy, options, budget, search } = this;
    if (strategy === 'auto') yield* this.searchUntil(budget.first);
    // Schedules may find a plainer way to a failure that the search has only sighted.
    if (this.isOver() && (search.verdict || !search.sighting)) return yield* this.gatherOutcomes();

    const sampler = new Sampler(this.setup, options, search.observed, this.outcomes, search.reached);
    this.sampler = sampler;
    yield* sampler.measure();
    const schedules = options.schedules ?? Math.ceil(budget.steps / sampler.cost);
    const steps = options.schedules === undefined ? budget.steps : Infinity;
    const bound = options.preemptions ?? MOST_DEPARTURES;
    if (strategy === 'random') return yield* sampler.sample(schedules, steps);
    if (strategy === 'bounded') return yield* this.widenUpTo(bound, sampler, budget.steps);

    // What is cheap comes first. Of that, one preemption comes before chance, since it makes the plainer story.
    const firstLook = FIRST_LOOK * budget.steps;
    yield* this.widenUpTo(Math.min(1, bound), sampler, firstLook);
    yield* sampler.sample(
      Math.min(schedules, Math.max(LEAST_FIRST_SCHEDULES, Math.ceil(firstLook / sampler.cost))),
      steps,
    );
    const allowed = this.workAllowed(sampler);
    if (!this.isOver()) yield* this.searchUntil(allowed);
    if (!this.isOver() && search.isWaning) yield* this.searchUntil(Math.max(OVERTIME * allowed, budget.all));
    if (!this.isOver()) yield* this.widenUpTo(bound, sampler, BOUNDED_SHARE * budget.steps);
    if (!this.isOver()) yield* sampler.sample(schedules, steps);
    yield* this.gatherOutcomes();
  }

  /** Whether nothing is left to do. Schedules store no states, so those under way go on when there is no room for more. */
  private isOver(): boolean {
    const { end, verdict, sighting } = this.search;
    const full =
      end === 'memory' || (end === 'states' && this.sampler !== undefined && this.budget === FOR_KERNELS);
    const failed = (verdict ?? sighting ?? this.sampler?.counterexample) !== undefined;
    return failed || (end !== undefined && !full);
  }

  /** A bound on states or memory takes the place of the budget. */
  private workAllowed(sampler: Sampler): number {
    const { options, budget } = this;
    if (options.maxStates !== undefined || options.maxMemory !== undefined) return Infinity;
    const { checks, config } = this.setup;
    if (budget === FOR_PROGRAMS || checks.check.includes('starvation')) return budget.all;
    const longest = LONGEST_PROVABLE[Math.min(config.cpus, LONGEST_PROVABLE.length) - 1];
    return sampler.length > longest ? UNLIKELY * budget.all : budget.all;
  }

  private *searchUntil(work: number): Pieces<void> {
    const { search } = this;
    const limit = (): number => (search.isShortening ? Infinity : work);
    while (!search.end && search.work < limit()) {
      search.advance(Math.min(limit(), search.work + PIECE));
      yield;
    }
    if (!search.end) search.lookAtCycles();
  }

  /** A failure ends the search, unless every outcome is wanted and may yet be had. */
  private *gatherOutcomes(): Pieces<void> {
    if (this.setup.checks.show.length > 0 && this.budget === FOR_PROGRAMS)
      yield* this.searchUntil(FOR_PROGRAMS.all / 2);
  }

  /** A bound that the user has set is reached whatever it costs. */
  private *widenUpTo(bound: number, sampler: Sampler, steps: number): Pieces<void> {
    const budget = this.options.preemptions === undefined ? steps : Infinity;
    for (
      let next = sampler.bound + 1;
      next <= bound && sampler.bound === next - 1 && !sampler.counterexample;
      next++
    ) {
      const before = sampler.played.bounded;
      if (this.strategy === 'auto' && sampler.spent + sampler.estimate(next) * sampler.cost > budget) return;
      yield* sampler.widen(budget);
      if (sampler.played.bounded === before && !this.options.shard) return;
    }
  }
}

/** Explores a setup from `prepare(image, options, true)` on this thread. */
export function explore(setup: Setup, options: ExploreOptions = {}): Explored {
  const exploration = new Exploration(setup, options);
  for (const _ of exploration.pieces());
  return exploration.result();
}
