// The exhaustive search: breadth first through every state, and then a look at the cycles among them.
// It goes by guesses about the program, and starts again whenever one proves wrong (learning/lessons.ts).

import { createCheckers } from '../analysis/checkers/checkers';
import { Judge } from '../analysis/judge';
import type { Machine, Snapshot } from '../machine/machine';
import { boot, type Setup } from '../schedule/setup';
import type { Verdict } from '../schedule/verdict';
import { Agent, cpusOf, DEVICES, timersOf } from './agents';
import type { Counterexample } from './confirm';
import { failingRun, type Hang, hangingRun } from './graph/counterexample';
import { findDeadlocks, findFairCycles, findNeglect } from './graph/cycles';
import { StateGraph } from './graph/graph';
import { MoveMaker, type MovePlan } from './graph/maker';
import { Wants } from './graph/wants';
import { Guide } from './learning/guide';
import { Patrol } from './learning/patrol';
import { type Observed, observedBy } from './moves/observed';
import type { Outcomes } from './outcomes';
import { Reached } from './reached';
import type { SearchEnd } from './result';

export interface SearchLimits {
  readonly maxStates?: number;
  readonly maxSteps?: number;
  /** In bytes. */
  readonly maxMemory: number;
  readonly input: Uint8Array;
  readonly reduce: boolean;
  /** For a short program in which nearly every access races, such as a litmus test. It has nothing to learn first. */
  readonly racy?: boolean;
  /** For tests: treats the program as a large one in which choosing among moves pays, or in which it does not. */
  readonly asLarge?: 'sparse' | 'dense';
}

/** A program with more states than this is large. */
const SMALL = 1000;
const LONGEST_MOVE = 1 << 20;
/** So many states are expanded before stock is taken. */
const BATCH = 256;
/** A graph that is stale may go on for this share of its work, since it may have more to teach. */
const GRACE = 1 / 4;
/** Cycles are looked at when this many states are expanded, and again each time that has grown fourfold. */
const FIRST_LOOK = 1 << 14;
/** The work that a failure may cost beyond what found it, in looking for a shorter way to it. */
const SHORTENING_WORK = 2_000_000;
/** Tables grow by doubling, and the look at cycles needs room of its own. */
const MEMORY_HEADROOM = 2;

export class ExhaustiveSearch {
  readonly machine: Machine;
  readonly observed: Observed;
  readonly reached: Reached;
  end: SearchEnd | undefined;
  /** States below this number are expanded. */
  expanded = 0;
  graph: StateGraph;
  /** A failure that a scout or a stale graph came upon. It is real, but the way to it may be long. */
  sighting: Counterexample | undefined;
  private readonly judge: Judge;
  private readonly reset: Snapshot;
  private readonly guide: Guide;
  /** The choices of states below this number have been looked at again, if they were in doubt. */
  private reviewed = 0;
  /** Whether the graph has all the edges that it needs. */
  private settled = false;
  private wants: Wants | undefined;
  private patrol: Patrol | undefined;
  /** Of the earlier graphs: all their work, and the most states that one had. */
  private readonly before = { work: 0, states: 0 };
  /** The most states that have waited at once to be expanded. */
  private widest = 0;
  /** The graph's work at which to start again, and the whole search's at which the sighting will have to do. */
  private restartAt = Infinity;
  private giveUpAt = Infinity;
  private nextLook = FIRST_LOOK;
  private hang: Hang | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly limits: SearchLimits,
    private readonly outcomes: Outcomes,
  ) {
    this.machine = boot(setup);
    this.judge = new Judge(this.machine, setup.checks);
    this.observed = observedBy(this.judge, setup.image);
    this.reached = new Reached(this.machine.program);
    this.reset = this.machine.snapshot();
    const historic = setup.checks.check.some((name) => ['starvation', 'races', 'order'].includes(name));
    const watched = this.observed.throughout || this.observed.cutShort || limits.maxSteps !== undefined;
    this.guide = new Guide(this.machine, !historic && !watched);
    if (limits.racy) this.guide.doWithoutScouts();
    if (limits.asLarge === 'sparse') this.guide.grow(0);
    this.graph = this.newGraph(false);
  }

  get work(): number {
    return this.before.work + this.graph.work + (this.patrol?.work ?? 0);
  }

  get states(): number {
    const found = this.sighting && !this.verdict;
    return found ? Math.max(this.before.states, this.graph.size) : this.graph.size;
  }

  /** Whether every state has been seen, with room left to look at the cycles among them. */
  get complete(): boolean {
    return this.settled && this.graph.maker.cuts.size === 0 && this.end !== 'memory';
  }

  /** Whether far fewer states wait to be expanded than once did, so that the end is in sight. */
  get isWaning(): boolean {
    return 4 * (this.graph.size - this.expanded) < 3 * this.widest;
  }

  /** Whether it has sighted a failure, and will soon end with the plainest way to one or without. */
  get isShortening(): boolean {
    return this.giveUpAt < Infinity;
  }

  get verdict(): Verdict | undefined {
    return this.graph.failure ?? (this.hang && (this.hang.starving ? 'starvation' : 'deadlock'));
  }

  /** Whether the way to its failure is the plainest there is. Where orders of moves are left out, it need not be. */
  get isPlain(): boolean {
    return this.verdict !== undefined && !this.graph.maker.mover.policy.labels;
  }

  /** Goes on until it has done this much work in all, or has ended. */
  advance(work: number): void {
    try {
      while (!this.end && this.work < work) {
        if (this.guide.isScouting) this.sendScout();
        else this.searchSome(work);
        this.seekPlainerWay();
        if (!this.end && this.work > this.giveUpAt) this.end = 'failure';
      }
    } catch (error) {
      // The host refused a larger table.
      if (!(error instanceof RangeError)) throw error;
      this.end = 'memory';
    }
  }

  /** Looks among the cycles found so far for a deadlock, and then for starvation. */
  lookAtCycles(): void {
    const { graph, wants } = this;
    if (this.verdict || graph.maker.stale || this.expanded === 0) return;
    this.hang = findDeadlocks(graph, this.settled);
    if (!wants) return;
    for (const starving of wants.all()) {
      const trap = this.hang ? undefined : findFairCycles(graph, wants.statesWith(starving));
      if (trap) this.hang = { ...trap, starving };
    }
  }

  /** The shortest run in the graph that shows the verdict, if there is one. */
  counterexample(): Counterexample | undefined {
    const { graph, hang } = this;
    if (!graph.failure) return hang && hangingRun(graph, hang);
    const sure = graph.failure === 'race' ? failingRun(graph, graph.failure, 0) : undefined;
    const shortest = failingRun(graph, graph.failure, this.isPlain ? SHORTENING_WORK : 0);
    return this.guide.survey.stale ? (sure ?? shortest) : shortest;
  }

  /** Every outcome is wanted, even after a failure. */
  private get stopsAtFailure(): boolean {
    return this.judge.shows.length === 0;
  }

  private get hasToStop(): boolean {
    return this.graph.failure !== undefined && (this.stopsAtFailure || this.graph.maker.stale);
  }

  private sendScout(): void {
    const { failure, again } = this.guide.sendScout(this.graph.maker, this.limits.maxSteps);
    if (failure) this.noteSighting(failure.verdict, () => failure);
    if (again) this.startAgain();
    else if (!this.guide.isScouting) {
      // The scouts' moves need not be made again, but the search numbers its states itself.
      this.graph.maker.store.forgetStates();
      this.graph.maker.store.limit = this.limits.maxStates ?? Infinity;
    }
  }

  private searchSome(work: number): void {
    const { graph, guide, limits } = this;
    const { maker } = graph;
    const last = this.expanded + BATCH;
    while (this.expanded < Math.min(last, graph.size) && this.work < work && !this.hasToStop)
      graph.expand(this.expanded++);
    this.widest = Math.max(this.widest, graph.size - this.expanded);
    const failure = this.sighting || maker.stale ? undefined : this.patrol?.keepUp(graph.work);
    guide.heedSurvey();
    if (failure) this.noteSighting(failure.verdict, () => failure);
    if (this.expanded === graph.size && !maker.stale && !this.hasToStop) this.review(work);

    const full = maker.cuts.has('states');
    const outgrown = full || graph.bytes * MEMORY_HEADROOM > limits.maxMemory;
    const goesOn = !this.settled && !this.hasToStop;
    if (maker.stale) this.restartAt = Math.min(this.restartAt, graph.work * (1 + GRACE));
    const large = limits.asLarge ? !maker.stale : goesOn && (graph.size > SMALL || outgrown);
    const dense = limits.asLarge ? limits.asLarge === 'dense' : goesOn && graph.chooser?.isInVain;
    if (guide.isSmall && limits.reduce && large) {
      guide.grow(this.work);
      this.startAgain();
    } else if (maker.stale) {
      if (!goesOn || outgrown || this.expanded === graph.size || graph.work >= this.restartAt)
        this.startAgain();
    } else if (graph.chooser && dense) {
      guide.stopChoosing(maker);
      this.startAgain();
    } else this.takeStock(full, outgrown);
  }

  private takeStock(full: boolean, outgrown: boolean): void {
    if (full) this.end = 'states';
    else if (this.settled) this.end = 'exhausted';
    else if (outgrown) this.end = 'memory';
    if (this.end || this.expanded >= this.nextLook) {
      this.nextLook *= 4;
      this.lookAtCycles();
    }
    if (this.verdict && this.stopsAtFailure) this.end = 'failure';
  }

  /** When every state is expanded: makes sure that each has all the edges that it needs. That may find new states. */
  private review(work: number): void {
    const { graph } = this;
    if (graph.chooser) {
      for (; this.reviewed < graph.size && this.work < work; this.reviewed++)
        if (graph.isExpanded(this.reviewed) && graph.isDoubtful(this.reviewed)) graph.expand(this.reviewed);
      if (this.reviewed < graph.size || this.expanded < graph.size) return;
      this.reviewed = 0;
      for (let state = 0; state < graph.size; state++) if (graph.isDoubtful(state)) return;
      const neglected = findNeglect(graph);
      for (const state of neglected) graph.expand(state, true);
      if (neglected.length > 0) return;
    }
    this.settled = !graph.maker.stale;
  }

  /** Where orders of moves are left out, the way to a failure may be tangled. One that tries them all may come to it too. */
  private seekPlainerWay(): void {
    const { verdict } = this;
    if (!this.stopsAtFailure || !this.graph.maker.mover.policy.labels) return;
    if (verdict) this.noteSighting(verdict, () => this.counterexample() as Counterexample);
    if (!this.sighting) return;
    this.end = undefined;
    this.guide.tryEveryOrder();
    this.startAgain();
  }

  /** A race is not to be believed while the checker has forgotten what matters. */
  private noteSighting(verdict: Verdict, run: () => Counterexample): void {
    if (this.sighting || (verdict === 'race' && this.graph.maker.stale)) return;
    this.sighting = run();
    if (this.stopsAtFailure)
      this.giveUpAt = this.work + Math.min(this.work, SHORTENING_WORK) + SHORTENING_WORK;
  }

  private startAgain(): void {
    const { graph, before } = this;
    const { failure, maker } = graph;
    if (failure) this.noteSighting(failure, () => failingRun(graph, failure, 0));
    before.work = this.work;
    before.states = Math.max(before.states, maker.store.size);
    this.expanded = 0;
    this.reviewed = 0;
    this.widest = 0;
    this.restartAt = Infinity;
    this.nextLook = FIRST_LOOK;
    this.hang = undefined;
    this.settled = false;
    this.machine.restore(this.reset);
    this.graph = this.newGraph(maker.stale);
  }

  private newGraph(afterStale: boolean): StateGraph {
    const { machine, limits, guide } = this;
    const wants = this.setup.checks.check.includes('starvation') ? new Wants(machine) : undefined;
    this.wants = wants;
    const rules = guide.rules(afterStale);
    this.patrol = new Patrol(() => {
      const own = boot(this.setup);
      return new MoveMaker(own, { ...this.planFor(own), ...rules, futures: undefined });
    }, limits.maxSteps);
    const graph = new StateGraph(machine, {
      ...this.planFor(machine),
      ...rules,
      visit: wants && ((state) => wants.note(state)),
    });
    if (!guide.isScouting) graph.maker.store.limit = limits.maxStates ?? Infinity;
    return graph;
  }

  private planFor(machine: Machine): Omit<MovePlan, 'lessons'> {
    const { limits, observed, reached } = this;
    const judge = machine === this.machine ? this.judge : new Judge(machine, this.setup.checks);
    const { check } = this.setup.checks;
    const cpus = cpusOf(machine);
    const checkers = createCheckers(machine, check, this.guide.survey);
    return {
      ...limits,
      ...{ observed, reached, checkers, fromReset: true },
      fair: check.includes('starvation'),
      history: checkers.length > 0,
      longest: Math.min(LONGEST_MOVE, (limits.maxSteps ?? Infinity) + 1),
      agents: [
        ...cpus.flatMap((cpu) => (machine.tso ? [cpu, Agent.Drain + cpu] : cpu)),
        ...timersOf(cpus),
        ...DEVICES,
      ],
      judge: () => {
        this.outcomes.note(machine, judge);
        return judge.finding()?.verdict;
      },
    };
  }
}
