// The exhaustive search: breadth first through every state, and then a look at the cycles among them.

import { createCheckers } from '../analysis/checkers/checkers';
import { Judge } from '../analysis/judge';
import { hasInstruction } from '../analysis/uses';
import { Op } from '../isa/instructions';
import type { Choice } from '../machine/choice';
import type { Machine, Snapshot } from '../machine/machine';
import { boot, type Setup } from '../schedule/setup';
import type { Verdict } from '../schedule/verdict';
import { cpusOf, DEVICES, drainsOf, timersOf } from './agents';
import type { Counterexample, Want } from './confirm';
import { findDeadlocks, findFairCycles, type Trap } from './graph/cycles';
import { exitFor, StateGraph } from './graph/graph';
import type { Assumption } from './graph/mover';
import { type Observed, observedBy } from './graph/observed';
import { cheapestPath, fairCycle, firstPath, type Hop } from './graph/paths';
import { Persistence } from './graph/persistence';
import { Wants } from './graph/wants';
import type { Outcomes } from './outcomes';
import type { SearchEnd } from './result';

export interface SearchLimits {
  readonly maxStates?: number;
  readonly maxSteps?: number;
  /** In bytes. */
  readonly maxMemory: number;
  readonly input: Uint8Array;
  readonly reduce: boolean;
}

const LONGEST_MOVE = 1 << 20;
/** Cycles are looked at when this many states are expanded, and again each time that has grown fourfold. */
const FIRST_LOOK = 1 << 16;
/** The work that a failure may cost beyond what found it, in looking for a shorter way to it. */
const SHORTENING_WORK = 2_000_000;
/** Past this many, the way by which the failure was found will do. */
const MOST_PATH_NODES = 1_500_000;
/** Tables grow by doubling, and the look at cycles needs room of its own. */
const MEMORY_HEADROOM = 2;

export class ExhaustiveSearch {
  readonly machine: Machine;
  readonly observed: Observed;
  end: SearchEnd | undefined;
  /** States below this number are expanded. */
  expanded = 0;
  graph: StateGraph;
  private readonly judge: Judge;
  private readonly reset: Snapshot;
  private readonly refuted = new Set<Assumption>();
  private wants: Wants | undefined;
  /** Whether moves that commute are tried in every order. The shortest counterexample needs that. */
  private everyOrder = false;
  private workBefore = 0;
  private nextLook = FIRST_LOOK;
  private trap: (Trap & { readonly starving?: Want }) | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly limits: SearchLimits,
    private readonly outcomes: Outcomes,
  ) {
    this.machine = boot(setup);
    this.judge = new Judge(this.machine, setup.checks);
    this.observed = observedBy(this.judge, setup.image);
    this.reset = this.machine.snapshot();
    this.graph = this.newGraph();
  }

  get work(): number {
    return this.workBefore + this.graph.work;
  }

  /** Whether every state has been seen, with room left to look at the cycles among them. */
  get complete(): boolean {
    return this.expanded === this.graph.size && this.graph.cuts.size === 0 && this.end !== 'memory';
  }

  /** Whether the program ever waited for a key. */
  get listened(): boolean {
    return this.graph.mover.listened;
  }

  get verdict(): Verdict | undefined {
    return this.graph.failure ?? (this.trap && (this.trap.starving ? 'starvation' : 'deadlock'));
  }

  /** Goes on until it has done this much work in all, or has ended. */
  advance(work: number): void {
    try {
      while (!this.end && this.work < work) this.expandSome(work);
    } catch (error) {
      // The host refused a larger table.
      if (!(error instanceof RangeError)) throw error;
      this.end = 'memory';
    }
  }

  /** Looks among the cycles found so far for a deadlock, and then for starvation. */
  lookAtCycles(): void {
    const { graph, wants } = this;
    if (this.verdict) return;
    this.trap = findDeadlocks(graph);
    for (const starving of wants?.all() ?? []) {
      const trap = this.trap
        ? undefined
        : findFairCycles(graph, wants?.statesWith(starving) ?? (() => false));
      if (trap) this.trap = { ...trap, starving };
    }
  }

  /** The shortest run that shows the verdict, if there is one. */
  counterexample(): Counterexample | undefined {
    const { graph, verdict } = this;
    if (!verdict) return undefined;
    const trap = graph.failure ? undefined : this.trap;
    const componentOf = (state: number): number => trap?.componentOf[state] ?? 0;
    const allowance = graph.work + SHORTENING_WORK;
    const passes = (state: number): boolean => {
      if (!trap && !graph.isExpanded(state) && graph.work < allowance && !graph.mover.broken)
        graph.expand(state);
      return graph.isExpanded(state);
    };
    const endsWith = (edge: number): boolean =>
      trap ? componentOf(graph.target(edge)) > 0 : graph.target(edge) === exitFor(verdict);
    const path =
      componentOf(0) > 0
        ? []
        : (cheapestPath(graph, { start: 0, endsWith, passes, most: MOST_PATH_NODES }) ??
          firstPath(graph, endsWith));
    if (!path) throw new Error('no path leads to the failure');
    const choicesOf = (hops: readonly Hop[]): Choice[] =>
      hops.flatMap(({ from, edge }) => graph.choicesOf(from, edge));
    if (!trap) return { verdict, choices: choicesOf(path) };
    const entry = path.length > 0 ? graph.target(path[path.length - 1].edge) : 0;
    const cycle = fairCycle(graph, entry, (state) => componentOf(state) === componentOf(entry));
    return { verdict, choices: choicesOf(path), cycle: choicesOf(cycle), starving: trap.starving };
  }

  private expandSome(work: number): void {
    const { graph } = this;
    const last = this.expanded + 256;
    // Every outcome is wanted, even after a failure.
    const stopsAtFailure = this.judge.shows.length === 0;
    while (
      this.expanded < Math.min(last, graph.size) &&
      this.work < work &&
      !(stopsAtFailure && graph.failure)
    ) {
      graph.expand(this.expanded);
      this.expanded++;
      if (graph.mover.broken || (graph.failure && !this.everyOrder)) {
        this.startAgain(graph.mover.broken);
        return;
      }
    }
    if (this.expanded === graph.size) this.end = graph.cuts.has('states') ? 'states' : 'exhausted';
    else if (graph.cuts.has('states')) this.end = 'states';
    else if (graph.bytes * MEMORY_HEADROOM > this.limits.maxMemory) this.end = 'memory';
    if (this.end || this.expanded >= this.nextLook) {
      this.nextLook *= 4;
      this.lookAtCycles();
    }
    if (this.verdict && stopsAtFailure) this.end = 'failure';
  }

  private startAgain(without: Assumption | undefined): void {
    if (without) this.refuted.add(without);
    this.everyOrder = true;
    this.workBefore = this.work;
    this.expanded = 0;
    this.trap = undefined;
    this.machine.restore(this.reset);
    this.graph = this.newGraph();
  }

  private newGraph(): StateGraph {
    const { machine, judge, limits } = this;
    const { check } = this.setup.checks;
    const cpus = cpusOf(machine);
    const checkers = createCheckers(machine, check);
    const wants = check.includes('starvation') ? new Wants(machine) : undefined;
    const skipsStates = limits.reduce && !wants && !this.observed.throughout;
    const skipsOrders =
      skipsStates && checkers.length === 0 && limits.maxSteps === undefined && !this.everyOrder;
    const persistence = skipsOrders ? Persistence.of(machine) : undefined;

    const graph = new StateGraph(machine, {
      ...limits,
      persistence,
      localApart: persistence !== undefined,
      runsAlone: skipsStates && (hasInstruction(machine.image, Op.Wfi) || machine.cpus === 1),
      refuted: this.refuted,
      observed: this.observed,
      fair: wants !== undefined,
      history: checkers.length > 0,
      longest: Math.min(LONGEST_MOVE, (limits.maxSteps ?? Infinity) + 1),
      agents: [...cpus, ...drainsOf(machine, cpus), ...timersOf(cpus), ...DEVICES],
      judge: () => {
        this.outcomes.note(machine, judge);
        return judge.finding()?.verdict;
      },
      everyState: this.observed.throughout,
      visit: wants && ((state) => wants.note(state)),
      checkers,
      fromReset: true,
    });
    graph.store.limit = limits.maxStates ?? Infinity;
    this.wants = wants;
    this.everyOrder = !persistence;
    return graph;
  }
}
