// The graph of a program's states and the moves between them, built on demand.

import type { Checker } from '../../analysis/checkers/checker';
import type { Choice } from '../../machine/choice';
import { Board, Cpu, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Observer } from '../../machine/observer';
import { VERDICTS, type Verdict } from '../../schedule/verdict';
import { Agent } from '../agents';
import { Entry, Use } from '../moves/footprint';
import { LABEL, Mover } from '../moves/mover';
import type { MoveRules } from '../moves/rules';
import type { Cut } from '../result';
import type { Futures } from './futures';
import { Histories } from './histories';
import type { Move } from './move';
import { partyOf, Races } from './races';
import { Shortcuts } from './shortcuts';
import { StateStore } from './states';
import { IntList } from './tables';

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

/** What things cost, in units of about a tenth of a microsecond. Budgets count these, so that results repeat. */
const enum Work {
  Shortcut = 3,
  Move = 12,
  Step = 2,
  /** So many touches that a choice of moves looks at make one. */
  Touches = 8,
  /** With checkers: this, and more for each character of what they remember. */
  History = 200,
  Character = 3,
}

export const MOST_ALTERNATIVES = 1 << 18;

export interface GraphPlan extends MoveRules {
  readonly agents: readonly number[];
  /** The verdict on the machine's state, if it has one. Asked when a run ends, and with `everyState` always. */
  readonly judge: () => Verdict | undefined;
  readonly everyState: boolean;
  /** Called with the machine in each state, as that is expanded. */
  readonly visit?: (state: number) => void;
  /** Called with the machine after each move, to wipe what the mover does not know to be dead. */
  readonly wipe?: () => void;
  /** Past this much work, no further values of a `choose` are tried. */
  readonly maxWork?: number;
  readonly checkers?: readonly Checker[];
  readonly observers?: readonly Observer[];
  /** If given, only the moves that they choose are followed from each state. */
  readonly futures?: Futures;
}

const WHOLE = -1;
const NOBODY: readonly boolean[] = [];

export class StateGraph {
  readonly store: StateStore;
  readonly mover: Mover;
  /** Why moves were not followed. */
  readonly cuts = new Set<Cut>();
  /** The first verdict other than `ok` that an edge leads to. */
  failure: Verdict | undefined;
  work = 0;
  /** How many moves there were to choose among, and how many of those were chosen. */
  readonly choice = { among: 0, chosen: 0 };
  /** For each state: where its edges start and end, or -1 if it has yet to be expanded. */
  private readonly starts = new IntList();
  private readonly ends = new IntList();
  private readonly targets = new IntList();
  private labels = new Uint16Array(64);
  /** With `maxSteps`: how many steps led to each state. */
  private readonly depths = new IntList();
  /** With `futures`: for each state, their version when its moves were chosen, or `WHOLE` if none was left out. */
  private readonly versions = new IntList();
  private readonly shortcuts: Shortcuts | undefined;
  private readonly histories: Histories | undefined;
  private readonly races: Races;
  private readonly lessonsAtStart: number;
  /** Those of the state that is being expanded, each party's together. */
  private readonly moves: Move[] = [];

  /** State 0 is the machine's present one. The graph takes the machine over, observers and all. */
  constructor(
    private readonly machine: Machine,
    private readonly plan: GraphPlan,
  ) {
    this.lessonsAtStart = plan.lessons.count;
    this.mover = new Mover(machine, { ...plan, labels: plan.futures !== undefined });
    this.mover.wipeAll();
    this.store = new StateStore(machine);
    this.races = new Races(plan.lessons);
    const observers = [...(plan.reduce ? [this.mover.stepper] : []), ...(plan.observers ?? [])];
    if (plan.checkers?.length) this.histories = new Histories(machine, plan.checkers, observers);
    else if (plan.reduce && plan.fromReset && !machine.tso)
      this.shortcuts = new Shortcuts(machine, this.store);
    machine.setObservers(observers);
    this.addState(0);
  }

  /** Whether a guess has proved wrong since it began. Its states and edges are real, but some may be missing. */
  get stale(): boolean {
    return this.plan.lessons.count !== this.lessonsAtStart;
  }

  get agents(): readonly number[] {
    return this.plan.agents;
  }

  get size(): number {
    return this.starts.length;
  }

  get bytes(): number {
    const lists =
      this.versions.bytes +
      this.starts.bytes +
      this.ends.bytes +
      this.targets.bytes +
      this.labels.byteLength +
      this.depths.bytes;
    return lists + this.store.bytes + (this.shortcuts?.bytes ?? 0) + (this.histories?.bytes ?? 0);
  }

  isExpanded(state: number): boolean {
    return this.starts.items[state] >= 0;
  }

  /** Whether the state is expanded, and none of its moves was left out. */
  isWhole(state: number): boolean {
    return this.isExpanded(state) && (!this.plan.futures || this.versions.items[state] === WHOLE);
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

  /** Puts the machine in the state. */
  load(state: number): void {
    this.store.select(state);
    this.store.load();
  }

  /** Gives the state its edges, or more of them if it needs more. */
  expand(state: number, whole = false): void {
    const { plan, moves } = this;
    this.store.select(state);
    if (plan.everyState || plan.visit) this.store.load();
    plan.visit?.(state);
    const verdict = plan.everyState ? plan.judge() : undefined;
    moves.length = 0;
    if (!verdict) this.findMoves();
    this.races.check(moves);
    const chosen = this.choose(state, whole);
    if (chosen === NOBODY) return;
    const first = this.targets.length;
    if (verdict) this.addEdge(this.exit(verdict), Agent.None, 0, false);
    for (const move of moves) {
      if (!move.blocked && (!chosen || chosen[partyOf(move.agent)]))
        this.addEdge(this.arrive(state, move), move.agent, move.steps, move.progress);
    }
    this.starts.items[state] = first;
    this.ends.items[state] = this.targets.length;
  }

  /** The choices that make up one of the state's edges. */
  choicesOf(state: number, edge: number): Choice[] {
    const agent = this.agent(edge);
    const choices: Choice[] = [];
    if (agent === Agent.None) return choices;
    let first = this.firstEdge(state);
    while (this.agent(first) !== agent) first++;
    this.visiting(state, () => this.mover.move(agent, edge - first, choices));
    return choices;
  }

  /** Lets the caller run the machine on from a state. */
  visiting<T>(state: number, act: () => T): T {
    this.load(state);
    this.histories?.resume();
    const result = act();
    this.store.takeChanges();
    return result;
  }

  private findMoves(): void {
    const { machine, store, mover } = this;
    const { agents } = this.plan;
    const started = machine.cpus - store.word(machine.layout.board + Board.UnusedCpus);
    for (let i = 0; i < agents.length; i++) {
      const agent = agents[i];
      if (agent >= Agent.Timer && !mover.policy.devices) break;
      const cpu = agent % Agent.Drain;
      if (agent < Agent.Alarm && cpu >= started) continue;
      if (agent >= Agent.Timer && agent < Agent.Alarm && mover.policy.joinsTimers) continue;
      if (agent >= Agent.Alarm && !mover.stepper.things.anyDevice) break;
      if (agent === cpu && store.word(machine.record(cpu) + Cpu.Status) === Status.Halted) continue;
      const first = this.moveOf(agent, 0);
      if (first) this.addVariants(first);
    }
  }

  private addVariants(first: Move): void {
    const { moves, store, plan } = this;
    moves.push(first);
    for (let variant = 1; variant < first.variants; variant++) {
      const enough = variant === MOST_ALTERNATIVES || this.work > (plan.maxWork ?? Infinity);
      if (enough || variant > store.limit + Label.MostSteps) {
        this.cuts.add(enough ? 'choose' : 'states');
        moves.push({ ...first, verdict: 'incomplete', steps: 0 });
        return;
      }
      moves.push(this.moveOf(first.agent, variant) as Move);
    }
  }

  /** Undefined if the agent cannot move. */
  private moveOf(agent: number, variant: number): Move | undefined {
    const { machine, store, mover, plan } = this;
    const shortcuts = agent < Agent.Drain ? this.shortcuts : undefined;
    const known = shortcuts?.find(agent, variant);
    this.work += Work.Shortcut;
    if (known) return known;
    store.load();
    if (!mover.offers(agent)) return undefined;
    const made = this.make(agent, variant);
    const move = shortcuts?.learn(made, variant, mover.footprint) ?? made;
    plan.futures?.learn(store, move, machine.register(partyOf(agent), LABEL));
    return move;
  }

  private make(agent: number, variant: number): Move {
    const { machine, mover, histories, plan } = this;
    const { footprint } = mover;
    const progressBefore = machine.progress;
    histories?.resume();
    const steps = mover.move(agent, variant);
    plan.wipe?.();
    const progress = machine.progress !== progressBefore;
    const spoiled = footprint.spoiled && this.stale;
    let verdict = spoiled ? 'incomplete' : machine.ending && plan.judge();
    if (histories && (!verdict || verdict === 'ok'))
      verdict = histories.suspend(progress || verdict === 'ok') ?? verdict;
    if (verdict === 'incomplete' && !spoiled) this.cuts.add('verdict');
    this.work +=
      Work.Step * steps + (histories ? Work.History + Work.Character * histories.length : Work.Move);
    const accesses = footprint.accesses.items.slice(0, spoiled ? 0 : footprint.accesses.length);
    let unshared = false;
    for (let at = Entry.Use; at < accesses.length; at += Entry.Size)
      unshared ||= !(accesses[at] & Use.Shared);
    const blocked = mover.blocked && !verdict;
    const changes = this.store.takeChanges();
    return {
      agent,
      steps,
      progress,
      blocked,
      variants: mover.variants,
      verdict,
      accesses,
      unshared,
      changes,
      edge: -1,
    };
  }

  /** The parties whose moves to follow: undefined for all, or `NOBODY` if the state has edges enough. */
  private choose(state: number, whole: boolean): readonly boolean[] | undefined {
    const { moves, store, choice } = this;
    const { futures } = this.plan;
    if (!futures) return undefined;
    this.versions.items[state] = WHOLE;
    // A move that ends the run keeps all others from being made.
    if (whole || moves.some(({ verdict }) => verdict)) return undefined;
    const tried: boolean[] = [];
    for (let edge = this.firstEdge(state); edge < this.endEdge(state); edge++)
      tried[partyOf(this.agent(edge))] = true;
    if (this.machine.tso) store.load();
    const before = futures.work;
    const chosen = futures.choose(store, moves, tried);
    this.work += (futures.work - before) / Work.Touches;
    const possible = moves.filter(({ blocked }) => !blocked).map(({ agent }) => partyOf(agent));
    const followed = possible.filter((party) => chosen[party] || tried[party]);
    if (followed.length < possible.length) this.versions.items[state] = futures.version;
    choice.among += possible.length;
    choice.chosen += followed.length;
    if (tried.length > 0 && followed.every((party) => tried[party])) return NOBODY;
    for (const party of followed) chosen[party] = true;
    return chosen;
  }

  private arrive(from: number, { steps, verdict, changes }: Move): number {
    const { maxSteps } = this.plan;
    const depth = maxSteps === undefined ? 0 : this.depths.items[from] + steps;
    if (maxSteps !== undefined && depth > maxSteps) {
      this.cuts.add('steps');
      return CUT;
    }
    if (verdict) return this.exit(verdict);
    const state = this.store.successor(changes);
    if (state === this.size) this.addState(depth);
    if (state >= 0) return state;
    this.cuts.add('states');
    return CUT;
  }

  private exit(verdict: Verdict): number {
    if (verdict !== 'incomplete' && verdict !== 'ok') this.failure ??= verdict;
    return exitFor(verdict);
  }

  private addState(depth: number): void {
    this.starts.push(-1);
    this.ends.push(-1);
    if (this.plan.futures) this.versions.push(0);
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
