// The exhaustive search: breadth first through every state, and then a look at the cycles among them.
//
// It goes by guesses about the program, and starts again whenever one proves wrong (moves/lessons.ts). A small
// program is soon done with. For a larger one, scouts first learn most of what there is to learn.

import { createCheckers } from '../analysis/checkers/checkers';
import { Survey } from '../analysis/checkers/races/survey';
import { Judge } from '../analysis/judge';
import type { Machine, Snapshot } from '../machine/machine';
import { boot, type Setup } from '../schedule/setup';
import type { Verdict } from '../schedule/verdict';
import { Agent, cpusOf, DEVICES, timersOf } from './agents';
import type { Counterexample } from './confirm';
import { failingRun, type Hang, hangingRun } from './graph/counterexample';
import { findDeadlocks, findFairCycles, findNeglect } from './graph/cycles';
import { Futures } from './graph/futures';
import { StateGraph } from './graph/graph';
import { Scout } from './graph/scout';
import { Wants } from './graph/wants';
import { Lessons } from './moves/lessons';
import { type Observed, observedBy } from './moves/observed';
import type { Outcomes } from './outcomes';
import type { SearchEnd } from './result';

export interface SearchLimits {
  readonly maxStates?: number;
  readonly maxSteps?: number;
  /** In bytes. */
  readonly maxMemory: number;
  readonly input: Uint8Array;
  readonly reduce: boolean;
  /** How many states a program may have and still be small. */
  readonly small?: number;
}

/** The first scouts watch for last uses, and the second try the guesses that come of that. */
type Stage = 'small' | 'watching' | 'trying' | 'large';

const SMALL = 1500;
const LONGEST_MOVE = 1 << 20;
/** Scouting ends after so many paths in a row have taught nothing, or so many in all. */
const SCOUTS = { quiet: 6, most: 200 };
/** A graph that is stale may go on for this share of its work, since it may have more to teach. */
const GRACE = 1 / 4;
/** Cycles are looked at when this many states are expanded, and again each time that has grown fourfold. */
const FIRST_LOOK = 1 << 16;
/** Choosing among moves is given up if, after this many, it has not left out this share of them. */
const CHOOSING = { trial: 20_000, share: 1 / 3 };
/** The work that a failure may cost beyond what found it, in looking for a shorter way to it. */
const SHORTENING_WORK = 2_000_000;
/** Tables grow by doubling, and the look at cycles needs room of its own. */
const MEMORY_HEADROOM = 2;

export class ExhaustiveSearch {
  readonly machine: Machine;
  readonly observed: Observed;
  /** For each instruction, by ordinal: the `Reach` bits of what the search has done there. */
  readonly reached: Uint8Array;
  end: SearchEnd | undefined;
  /** States below this number are expanded. */
  expanded = 0;
  graph: StateGraph;
  /** A failure that a scout or a stale graph came upon. It is real, but the way to it may be long. */
  sighting: Counterexample | undefined;
  private readonly judge: Judge;
  private readonly reset: Snapshot;
  private readonly lessons = new Lessons();
  private readonly survey = new Survey();
  private readonly scout = new Scout();
  private stage: Stage = 'small';
  private walks = { quiet: 0, all: 0 };
  private futures: Futures | undefined;
  private choosingPays = true;
  /** The choices of states below this number have been looked at again, if they were in doubt. */
  private reviewed = 0;
  /** Whether the graph has all the edges that it needs. */
  private settled = false;
  private wants: Wants | undefined;
  private workBefore = 0;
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
    this.reached = new Uint8Array(this.machine.program.instructions.length);
    this.reset = this.machine.snapshot();
    this.graph = this.newGraph();
  }

  get work(): number {
    return this.workBefore + this.graph.work;
  }

  /** Whether every state has been seen, with room left to look at the cycles among them. */
  get complete(): boolean {
    return this.settled && this.graph.cuts.size === 0 && this.end !== 'memory';
  }

  /** Whether the program ever waited for a key. */
  get listened(): boolean {
    return this.graph.mover.listened;
  }

  get verdict(): Verdict | undefined {
    return this.graph.failure ?? (this.hang && (this.hang.starving ? 'starvation' : 'deadlock'));
  }

  /** Goes on until it has done this much work in all, or has ended. */
  advance(work: number): void {
    try {
      while (!this.end && this.work < work) {
        if (this.stage === 'watching' || this.stage === 'trying') this.sendScout();
        else this.searchSome(work);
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
    if (this.verdict || graph.stale || this.expanded === 0) return;
    this.hang = findDeadlocks(graph, this.settled);
    for (const starving of wants?.all() ?? []) {
      const trap = this.hang
        ? undefined
        : findFairCycles(graph, wants?.statesWith(starving) ?? (() => false));
      if (trap) this.hang = { ...trap, starving };
    }
  }

  /** The shortest run that shows the verdict, if there is one. */
  counterexample(): Counterexample | undefined {
    const { graph, hang } = this;
    if (!graph.failure) return hang && hangingRun(this.machine, graph, hang);
    const sure = graph.failure === 'race' ? failingRun(graph, graph.failure, 0) : undefined;
    const shortest = failingRun(graph, graph.failure, SHORTENING_WORK);
    return this.survey.stale ? (sure ?? shortest) : shortest;
  }

  /** Every outcome is wanted, even after a failure. */
  private get stopsAtFailure(): boolean {
    return this.judge.shows.length === 0;
  }

  private sendScout(): void {
    const { graph, walks } = this;
    const version = this.futures?.version;
    this.scout.walk(graph);
    this.heedSurvey();
    walks.all++;
    walks.quiet = graph.stale || version !== this.futures?.version ? 0 : walks.quiet + 1;
    const done = walks.quiet >= SCOUTS.quiet || walks.all >= SCOUTS.most;
    if (done) {
      if (this.stage === 'watching') this.scout.guessLastUses(this.lessons);
      this.stage = this.stage === 'watching' ? 'trying' : 'large';
      this.walks = { quiet: 0, all: 0 };
    }
    if (done || graph.stale || graph.failure) this.startAgain();
  }

  private searchSome(work: number): void {
    const { graph, limits } = this;
    const last = this.expanded + 256;
    const stops = (): boolean => graph.failure !== undefined && (this.stopsAtFailure || graph.stale);
    while (this.expanded < Math.min(last, graph.size) && this.work < work && !stops())
      graph.expand(this.expanded++);
    this.heedSurvey();
    const full = graph.cuts.has('states');
    if (this.expanded === graph.size && !graph.stale && !stops()) this.review(work);

    if (graph.stale) this.restartAt = Math.min(this.restartAt, graph.work * (1 + GRACE));
    const outgrown = full || graph.bytes * MEMORY_HEADROOM > limits.maxMemory;
    const large = (graph.size > (limits.small ?? SMALL) || outgrown) && !this.settled && !stops();
    if (this.stage === 'small' && limits.reduce && large) {
      this.stage = 'watching';
      this.startAgain();
    } else if (graph.stale) {
      if (stops() || outgrown || this.expanded === graph.size || graph.work >= this.restartAt)
        this.startAgain();
    } else if (!this.settled && !stops() && this.choosesInVain()) {
      this.choosingPays = false;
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
    const { graph, futures } = this;
    if (futures) {
      const { version } = futures;
      for (; this.reviewed < graph.size && this.work < work; this.reviewed++)
        if (graph.isExpanded(this.reviewed) && graph.isDoubtful(this.reviewed)) graph.expand(this.reviewed);
      if (this.reviewed < graph.size || this.expanded < graph.size) return;
      this.reviewed = 0;
      for (let state = 0; state < graph.size; state++) if (graph.isDoubtful(state)) return;
      const neglected = findNeglect(graph);
      for (const state of neglected) graph.expand(state, true);
      if (neglected.length > 0 || futures.version !== version) return;
    }
    this.settled = !graph.stale;
  }

  /** The race checker makes guesses of its own. */
  private heedSurvey(): void {
    if (this.survey.stale) this.lessons.count++;
    this.survey.stale = false;
  }

  private choosesInVain(): boolean {
    const { among, chosen } = this.graph.choice;
    return among > CHOOSING.trial && chosen > among * (1 - CHOOSING.share);
  }

  private startAgain(): void {
    const { graph } = this;
    if (graph.failure && !this.sighting && !(graph.failure === 'race' && graph.stale)) {
      this.sighting = failingRun(graph, graph.failure, 0);
      if (this.stopsAtFailure) this.giveUpAt = 2 * this.work + SHORTENING_WORK;
    }
    if (graph.stale) this.futures = undefined;
    this.workBefore = this.work;
    this.expanded = 0;
    this.reviewed = 0;
    this.restartAt = Infinity;
    this.nextLook = FIRST_LOOK;
    this.hang = undefined;
    this.machine.restore(this.reset);
    this.graph = this.newGraph();
  }

  /** Whether it is sound, and may pay, to follow only some of each state's moves. */
  private mayChoose(): boolean {
    const { observed, lessons, limits, setup } = this;
    const plain = !observed.throughout && !observed.cutShort && limits.maxSteps === undefined;
    const checked = setup.checks.check.some(
      (name) => name === 'starvation' || name === 'races' || name === 'order',
    );
    const unusual = (['no-devices', 'final-halts', 'own-arenas'] as const).some((habit) =>
      lessons.broken.has(habit),
    );
    const late = this.stage === 'trying' || this.stage === 'large';
    return late && plain && !checked && !unusual && this.choosingPays && this.machine.cpus > 1;
  }

  private newGraph(): StateGraph {
    const { machine, judge, limits } = this;
    const { check } = this.setup.checks;
    const cpus = cpusOf(machine);
    const checkers = createCheckers(machine, check, this.survey);
    const wants = check.includes('starvation') ? new Wants(machine) : undefined;
    this.futures = this.mayChoose() ? (this.futures ?? new Futures(machine)) : undefined;
    this.wants = wants;
    const graph = new StateGraph(machine, {
      ...limits,
      futures: this.futures,
      lessons: this.lessons,
      observed: this.observed,
      reached: this.reached,
      fair: wants !== undefined,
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
      everyState: this.observed.throughout,
      visit: wants && ((state) => wants.note(state)),
      checkers,
      fromReset: true,
    });
    const scouting = this.stage === 'watching' || this.stage === 'trying';
    graph.store.limit = scouting ? Infinity : (limits.maxStates ?? Infinity);
    return graph;
  }
}
