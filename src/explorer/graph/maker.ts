// Makes the moves that are open in a stored state: on the machine, or by a shortcut where it has made them before.

import type { Checker } from '../../analysis/checkers/checker';
import type { Choice } from '../../machine/choice';
import { Board, Cpu, Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Observer } from '../../machine/observer';
import type { Verdict } from '../../schedule/verdict';
import { Agent, isTimer, partyOf } from '../agents';
import type { Futures } from '../learning/futures';
import { Races } from '../learning/races';
import { Entry, Use } from '../moves/footprint';
import { Mover } from '../moves/mover';
import type { MoveRules } from '../moves/rules';
import { Note } from '../moves/wiping/marks';
import { type Cut, MOST_ALTERNATIVES } from '../result';
import { StateStore } from '../store/states';
import { Histories } from './histories';
import type { Move } from './move';
import { Shortcuts } from './shortcuts';

/** What things cost, in units of about a fifth of a microsecond. Budgets count these, so that results repeat. */
const enum Work {
  Shortcut = 3,
  Move = 12,
  Step = 2,
  /** With checkers: this, and more for each character of what they remember. */
  History = 200,
  Character = 3,
}

/** A small bound on states leaves a `choose` this many values more, since many may lead to the same state. */
const SPARE_VARIANTS = 128;

export interface MovePlan extends MoveRules {
  readonly agents: readonly number[];
  /** The verdict on the machine's state, if it has one. Asked when a run ends, and if there are invariants, always. */
  readonly judge: () => Verdict | undefined;
  /** Called with the machine after each move, to wipe what the mover does not know to be dead. */
  readonly wipe?: () => void;
  /** Past this much work, no further values of a `choose` are tried. */
  readonly maxWork?: number;
  readonly checkers?: readonly Checker[];
  readonly observers?: readonly Observer[];
  /** If given, they learn of every move. */
  readonly futures?: Futures;
}

export class MoveMaker {
  readonly store: StateStore;
  readonly mover: Mover;
  /** The steps that lead to state 0. */
  readonly prelude: readonly Choice[];
  /** Why moves were not followed. */
  readonly cuts = new Set<Cut>();
  work = 0;
  private readonly shortcuts: Shortcuts | undefined;
  private readonly histories: Histories | undefined;
  private readonly races: Races;
  private readonly lessonsAtStart: number;

  /** It starts from the machine's present state, and takes the machine over, observers and all. */
  constructor(
    readonly machine: Machine,
    private readonly plan: MovePlan,
  ) {
    this.lessonsAtStart = plan.lessons.count;
    this.mover = new Mover(machine, plan);
    const observers = [...(plan.reduce ? [this.mover.stepper] : []), ...(plan.observers ?? [])];
    machine.setObservers(observers);
    this.prelude = this.mover.start();
    this.store = new StateStore(machine);
    this.races = new Races(plan.lessons);
    if (plan.checkers?.length) this.histories = new Histories(machine, plan.checkers, observers);
    else if (plan.reduce && plan.fromReset) this.shortcuts = new Shortcuts(machine, this.store);
  }

  /** Whether a guess has proved wrong since it began. Its moves are real, but some may be missing. */
  get stale(): boolean {
    return this.plan.lessons.count !== this.lessonsAtStart;
  }

  get agents(): readonly number[] {
    return this.plan.agents;
  }

  get bytes(): number {
    return this.store.bytes + (this.shortcuts?.bytes ?? 0) + (this.histories?.bytes ?? 0);
  }

  /** What the invariants say of the selected state. */
  verdict(): Verdict | undefined {
    if (!this.plan.observed.throughout) return undefined;
    this.store.load();
    return this.plan.judge();
  }

  /** Those of the selected state, each party's together and each agent's in the order of their variants. */
  moves(): Move[] {
    const { machine, store, mover } = this;
    const { devices, joinsTimers } = mover.policy;
    const started = machine.cpus - store.word(machine.layout.board + Board.UnusedCpus);
    const moves: Move[] = [];
    for (const agent of this.plan.agents) {
      const cpu = agent % Agent.Drain;
      if (agent >= Agent.Timer && !devices) break;
      if (agent >= Agent.Alarm && !mover.stepper.things.anyDevice) break;
      if ((agent < Agent.Alarm && cpu >= started) || (isTimer(agent) && joinsTimers)) continue;
      if (agent === cpu && store.word(machine.record(cpu) + Cpu.Status) === Status.Halted) continue;
      if (agent === Agent.Drain + cpu && store.word(machine.record(cpu) + Cpu.Buffered) === 0) continue;
      const first = this.moveOf(agent, 0);
      if (!first) continue;
      moves.push(first);
      if (first.variants > 1) this.addVariants(first, moves);
    }
    this.races.check(moves);
    return moves;
  }

  /** The choices that make up one of a state's moves. */
  choicesOf(state: number, agent: number, variant: number): Choice[] {
    const choices: Choice[] = [];
    this.visiting(state, () => this.mover.move(agent, variant, choices));
    return choices;
  }

  /** Lets the caller run the machine on from a state. */
  visiting<T>(state: number, act: () => T): T {
    const { store } = this;
    store.select(state);
    store.load();
    this.histories?.resume();
    const result = act();
    store.takeChanges();
    return result;
  }

  private addVariants(first: Move, moves: Move[]): void {
    for (let variant = 1; variant < first.variants; variant++) {
      const enough = variant === MOST_ALTERNATIVES || this.work > (this.plan.maxWork ?? Infinity);
      if (enough || variant > this.store.limit + SPARE_VARIANTS) {
        this.cuts.add(enough ? 'choose' : 'states');
        moves.push({ ...first, verdict: 'incomplete', steps: 0 });
        return;
      }
      moves.push(this.moveOf(first.agent, variant) as Move);
    }
  }

  /** Undefined if the agent cannot move. */
  private moveOf(agent: number, variant: number): Move | undefined {
    const { machine, store, mover } = this;
    const shortcuts = agent < Agent.Timer ? this.shortcuts : undefined;
    const known = shortcuts?.find(agent, variant);
    this.work += Work.Shortcut;
    if (known) return known;
    store.load();
    if (!mover.offers(agent)) return undefined;
    const made = this.make(agent, variant);
    const move = shortcuts?.learn(made, variant, mover.footprint) ?? made;
    this.plan.futures?.learn(store, move, machine.register(partyOf(agent), Note.Label), mover.footprint.wait);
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
    const { variants } = mover;
    const blocked = mover.blocked && !verdict;
    const changes = this.store.takeChanges();
    return { agent, steps, progress, blocked, variants, verdict, accesses, unshared, changes, edge: -1 };
  }
}
