// The graph of a program's states and the moves between them, built on demand.

import type { Choice } from '../../machine/choice';
import type { Machine } from '../../machine/machine';
import { VERDICTS, type Verdict } from '../../schedule/verdict';
import { Agent } from '../agents';
import { Chooser } from '../learning/chooser';
import type { StateStore } from '../store/states';
import { IntList } from '../store/tables';
import { MoveMaker, type MovePlan } from './maker';
import { isFailure, type Move } from './move';

/** An edge that leads to no state leads to one of these. `incomplete` is for a move that was not followed. */
export function exitFor(verdict: Verdict): number {
  return -1 - VERDICTS.indexOf(verdict);
}

const CUT = exitFor('incomplete');

const enum Label {
  Agent = 0xff,
  Progress = 0x100,
  StepShift = 9,
  MostSteps = 0x7f,
}

export interface GraphPlan extends MovePlan {
  /** Called with the machine in each state, as that is expanded. */
  readonly visit?: (state: number) => void;
}

const WHOLE = -1;

export class StateGraph {
  readonly maker: MoveMaker;
  /** With `futures`, only the moves that it chooses are followed from each state. */
  readonly chooser: Chooser | undefined;
  /** The first verdict other than `ok` that an edge leads to. */
  failure: Verdict | undefined;
  private readonly store: StateStore;
  /** For each state: where its edges start and end, or -1 if it has yet to be expanded. */
  private readonly starts = new IntList();
  private readonly ends = new IntList();
  private readonly targets = new IntList();
  private labels = new Uint16Array(64);
  /** With `maxSteps`: how many steps led to each state. */
  private readonly depths = new IntList();
  /** With `futures`: for each state, their version when its moves were chosen, or `WHOLE` if none was left out. */
  private readonly versions = new IntList();

  /** It starts from the machine's present state, and takes the machine over. */
  constructor(
    machine: Machine,
    private readonly plan: GraphPlan,
  ) {
    this.maker = new MoveMaker(machine, plan);
    this.store = this.maker.store;
    this.chooser = plan.futures && new Chooser(machine, plan.futures, this.store);
    this.addState(0);
  }

  get size(): number {
    return this.starts.length;
  }

  get work(): number {
    return this.maker.work + (this.chooser?.work ?? 0);
  }

  get bytes(): number {
    const lists = [this.starts, this.ends, this.targets, this.depths, this.versions];
    return lists.reduce((sum, { bytes }) => sum + bytes, this.labels.byteLength + this.maker.bytes);
  }

  isExpanded(state: number): boolean {
    return this.starts.items[state] >= 0;
  }

  /** Whether the state is expanded, and none of its moves was left out. */
  isWhole(state: number): boolean {
    return this.isExpanded(state) && (!this.chooser || this.versions.items[state] === WHOLE);
  }

  /** Whether its moves were chosen before the futures last grew. */
  isDoubtful(state: number): boolean {
    return !this.isWhole(state) && this.versions.items[state] !== this.plan.futures?.version;
  }

  /** A state's edges are numbered from `firstEdge` up to, but not including, `endEdge`. */
  firstEdge(state: number): number {
    return this.starts.items[state];
  }

  endEdge(state: number): number {
    return this.ends.items[state];
  }

  /** A state, or an exit if it is negative. */
  target(edge: number): number {
    return this.targets.items[edge];
  }

  agent(edge: number): number {
    return this.labels[edge] & Label.Agent;
  }

  makesProgress(edge: number): boolean {
    return (this.labels[edge] & Label.Progress) !== 0;
  }

  /** Long moves all count the same. */
  steps(edge: number): number {
    return this.labels[edge] >> Label.StepShift;
  }

  /** Gives the state its edges, or more of them if it needs more. */
  expand(state: number, whole = false): void {
    const { plan, store } = this;
    store.select(state);
    if (plan.visit) store.load();
    plan.visit?.(state);
    const verdict = this.maker.verdict();
    const moves = verdict ? [] : this.toFollow(state, this.maker.moves(), whole);
    if (!moves) return;
    const first = this.targets.length;
    if (verdict) this.addEdge(this.exit(verdict), Agent.None, 0, false);
    for (const move of moves)
      if (!move.blocked) this.addEdge(this.arrive(state, move), move.agent, move.steps, move.progress);
    this.starts.items[state] = first;
    this.ends.items[state] = this.targets.length;
  }

  /** The choices that make up one of the state's edges. */
  choicesOf(state: number, edge: number): Choice[] {
    const agent = this.agent(edge);
    if (agent === Agent.None) return [];
    let first = this.firstEdge(state);
    while (this.agent(first) !== agent) first++;
    return this.maker.choicesOf(state, agent, edge - first);
  }

  /** Undefined if the state has edges enough already. */
  private toFollow(state: number, moves: Move[], whole: boolean): Move[] | undefined {
    const { chooser, versions } = this;
    if (!chooser) return moves;
    versions.items[state] = WHOLE;
    if (whole || moves.some(({ verdict }) => verdict && verdict !== 'ok')) return moves;
    const tried: boolean[] = [];
    for (let edge = this.firstEdge(state); edge < this.endEdge(state); edge++) tried[this.agent(edge)] = true;
    const chosen = chooser.choose(moves, tried);
    if (moves.some((move) => !move.blocked && !chosen.includes(move)))
      versions.items[state] = chooser.version;
    return tried.length > 0 && chosen.every(({ agent }) => tried[agent]) ? undefined : chosen;
  }

  private arrive(from: number, { steps, verdict, changes }: Move): number {
    const { maxSteps } = this.plan;
    const depth = maxSteps === undefined ? 0 : this.depths.items[from] + steps;
    if (maxSteps !== undefined && depth > maxSteps) {
      this.maker.cuts.add('steps');
      return CUT;
    }
    if (verdict) return this.exit(verdict);
    const state = this.store.successor(changes);
    if (state === this.size) this.addState(depth);
    if (state >= 0) return state;
    this.maker.cuts.add('states');
    return CUT;
  }

  private exit(verdict: Verdict): number {
    if (isFailure(verdict)) this.failure ??= verdict;
    return exitFor(verdict);
  }

  private addState(depth: number): void {
    this.starts.push(-1);
    this.ends.push(-1);
    if (this.chooser) this.versions.push(0);
    if (this.plan.maxSteps !== undefined) this.depths.push(depth);
  }

  private addEdge(target: number, agent: number, steps: number, progress: boolean): void {
    const { targets } = this;
    targets.push(target);
    if (this.labels.length < targets.length) {
      const larger = new Uint16Array(targets.items.length);
      larger.set(this.labels);
      this.labels = larger;
    }
    this.labels[targets.length - 1] =
      agent | (progress ? Label.Progress : 0) | (Math.min(steps, Label.MostSteps) << Label.StepShift);
  }
}
