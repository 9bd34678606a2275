// The graph of a program's states and the moves between them, built on demand.

import type { Checker } from '../../analysis/checkers/checker';
import type { Choice } from '../../machine/choice';
import { Cpu, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Observer } from '../../machine/observer';
import { VERDICTS, type Verdict } from '../../schedule/verdict';
import { Agent } from '../agents';
import { Histories } from './histories';
import { type MoveRules, Mover } from './mover';
import { Persistence } from './persistence';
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
  /** Whether the search starts at reset, where no device has anything to do. */
  readonly fromReset: boolean;
  readonly maxSteps?: number;
  /** If given, only the agents that it chooses are tried in each state. */
  readonly persistence?: Persistence;
}

export class StateGraph {
  readonly store: StateStore;
  readonly mover: Mover;
  /** Why moves were not followed. */
  readonly cuts = new Set<'states' | 'steps' | 'choose' | 'verdict'>();
  /** The first verdict other than `ok` that an edge leads to. */
  failure: Verdict | undefined;
  work = 0;
  /** For each state: where its edges start and end, or -1 if it has yet to be expanded. */
  private readonly starts = new IntList();
  private readonly ends = new IntList();
  private readonly targets = new IntList();
  private labels = new Uint16Array(64);
  /** With `maxSteps`: how many steps led to each state. */
  private readonly depths = new IntList();
  private readonly shortcuts: Shortcuts | undefined;
  private readonly histories: Histories | undefined;

  /** State 0 is the machine's present one. The graph takes the machine over, observers and all. */
  constructor(
    private readonly machine: Machine,
    private readonly plan: GraphPlan,
  ) {
    const mover = new Mover(machine, plan);
    mover.devicesUsed = !plan.fromReset;
    mover.wipeAll();
    this.mover = mover;
    this.store = new StateStore(machine);
    // A move that depends on what the other CPUs are doing cannot be remembered.
    const selfContained = !plan.runsAlone || machine.cpus === 1;
    const observers = [mover, ...(plan.observers ?? [])];
    if (plan.checkers?.length) this.histories = new Histories(machine, plan.checkers, observers);
    else if (plan.reduce && plan.fromReset && !plan.persistence && !machine.tso && selfContained) {
      const shortcuts = new Shortcuts(machine, this.store);
      mover.wiped = (index) => shortcuts.wiped(index);
      observers.push(shortcuts);
      this.shortcuts = shortcuts;
    }
    machine.setObservers(observers);
    this.addState(0);
  }

  get size(): number {
    return this.starts.length;
  }

  get bytes(): number {
    const lists =
      this.starts.bytes + this.ends.bytes + this.targets.bytes + this.labels.byteLength + this.depths.bytes;
    return lists + this.store.bytes + (this.shortcuts?.bytes ?? 0) + (this.histories?.bytes ?? 0);
  }

  isExpanded(state: number): boolean {
    return this.starts.items[state] >= 0;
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

  expand(state: number): void {
    const { plan } = this;
    const first = this.targets.length;
    this.store.select(state);
    if (plan.everyState || plan.visit || plan.persistence) this.store.load();
    const chosen = plan.persistence?.choose();
    plan.visit?.(state);
    const verdict = plan.everyState ? plan.judge() : undefined;
    if (verdict) this.addEdge(this.exit(verdict), Agent.None, 0, false);
    else {
      for (let i = 0; i < plan.agents.length; i++) {
        const agent = plan.agents[i];
        if (agent >= Agent.Timer && !this.mover.devicesUsed) break;
        if (chosen === undefined || Persistence.includes(chosen, agent)) this.addMoves(state, agent);
      }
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
    this.load(state);
    this.histories?.resume();
    this.mover.move(agent, edge - first, choices);
    this.store.noteChanges();
    this.store.dropChanges();
    return choices;
  }

  private addMoves(state: number, agent: number): void {
    const { machine, store, mover } = this;
    const shortcuts = mover.devicesUsed ? undefined : this.shortcuts;
    if (shortcuts?.follow(agent)) {
      this.work += Work.Shortcut;
      this.addEdge(
        this.arrive(state, shortcuts.steps, undefined),
        agent,
        shortcuts.steps,
        shortcuts.progress,
      );
      return;
    }
    if (shortcuts && store.word(machine.record(agent) + Cpu.Status) === Status.Halted) return;
    store.load();
    if (!mover.offers(agent)) return;
    const alternatives = agent < Agent.Drain ? machine.alternatives(agent) : 0;
    for (let value = 0; value === 0 || value < alternatives; value++) {
      const enough = value === MOST_ALTERNATIVES || this.work > (this.plan.maxWork ?? Infinity);
      if (value > 0 && (enough || store.size >= store.limit)) {
        this.cuts.add(enough ? 'choose' : 'states');
        this.addEdge(CUT, agent, 0, false);
        return;
      }
      store.load();
      this.addMove(state, agent, value, shortcuts);
    }
  }

  private addMove(state: number, agent: number, value: number, shortcuts: Shortcuts | undefined): void {
    const { machine, store, mover, histories } = this;
    const progressBefore = machine.progress;
    shortcuts?.begin(agent);
    histories?.resume();
    const steps = mover.move(agent, value);
    this.plan.wipe?.();
    const progress = machine.progress !== progressBefore;
    let verdict = mover.broken ? 'incomplete' : machine.ending && this.plan.judge();
    if (histories && (!verdict || verdict === 'ok'))
      verdict = histories.suspend(progress || verdict === 'ok') ?? verdict;
    store.noteChanges();
    if (!verdict) shortcuts?.learn(agent, steps, progress);
    this.work += steps + (histories ? Work.History + Work.Character * histories.length : Work.Move);
    this.addEdge(this.arrive(state, steps, verdict), agent, steps, progress);
  }

  /** Where the changes noted in the store lead. */
  private arrive(from: number, steps: number, verdict: Verdict | undefined): number {
    const { store } = this;
    const { maxSteps } = this.plan;
    const depth = maxSteps === undefined ? 0 : this.depths.items[from] + steps;
    if (maxSteps !== undefined && depth > maxSteps) {
      store.dropChanges();
      this.cuts.add('steps');
      return CUT;
    }
    if (verdict) {
      store.dropChanges();
      return this.exit(verdict);
    }
    const state = store.successor();
    if (state === this.size) this.addState(depth);
    if (state >= 0) return state;
    this.cuts.add('states');
    return CUT;
  }

  private exit(verdict: Verdict): number {
    if (verdict === 'incomplete') this.cuts.add('verdict');
    else if (verdict !== 'ok') this.failure ??= verdict;
    return exitFor(verdict);
  }

  private addState(depth: number): void {
    this.starts.push(-1);
    this.ends.push(-1);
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
