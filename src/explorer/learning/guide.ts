// Decides which reductions the next graph is built with. A small program is soon done with, and needs only the
// plainest. For a larger one, scouts first learn most of what there is to learn.

import { Survey } from '../../analysis/checkers/races/survey';
import type { Machine } from '../../machine/machine';
import type { Counterexample } from '../confirm';
import type { MoveMaker, MovePlan } from '../graph/maker';
import { Futures } from './futures';
import { type Habit, Lessons } from './lessons';
import { Scout } from './scout';
import { guessSpare } from './spare';

/** The first scouts watch for last uses, and the second try the guesses that have been made. */
type Stage = 'small' | 'watching' | 'trying' | 'large';

/** A stage of scouting ends after so many paths in a row have taught nothing, or after so much work. */
const SCOUTING = { quiet: 5, work: 3_000_000 };
/** Futures know nothing of devices, of CPUs that start twice, or of a heap that is used again. */
const FORESEEABLE: readonly Habit[] = ['no-devices', 'final-halts', 'own-arenas'];

export class Guide {
  readonly lessons = new Lessons();
  readonly survey = new Survey();
  private stage: Stage = 'small';
  private readonly scout = new Scout();
  /** Of this stage: the paths since the last that taught something, their work, and that of all. */
  private walks = { quiet: 0, quietWork: 0, work: 0 };
  /** A wrong guess of a last use may show only late in the search, so scouts spend this much work on ruling that out. */
  private patience = 0;
  private futures: Futures | undefined;
  /** Once choosing has proved vain: the futures as they were then. */
  private lastFutures: Futures | undefined;
  private mayWipe = (_word: number): boolean => false;

  /** `orderless`: nothing that is checked depends on the order of moves that commute. */
  constructor(
    private readonly machine: Machine,
    private orderless: boolean,
  ) {}

  get isSmall(): boolean {
    return this.stage === 'small';
  }

  get isScouting(): boolean {
    return this.stage === 'watching' || this.stage === 'trying';
  }

  /** For a new graph. If the last one was stale, the moves that it has seen may be made no more. */
  rules(afterStale: boolean): Pick<MovePlan, 'lessons' | 'futures' | 'labels' | 'spare'> {
    const { lessons, lastFutures } = this;
    const chooses = !this.isSmall && this.isForeseeable() && !lastFutures;
    const kept = afterStale ? undefined : this.futures;
    this.futures = chooses ? (kept ?? new Futures(this.machine)) : undefined;
    const spare =
      lastFutures && this.isForeseeable() ? guessSpare(lastFutures, lessons, this.mayWipe) : undefined;
    return { lessons, futures: this.futures, labels: chooses || spare !== undefined, spare };
  }

  /** After this much work, the program has turned out not to be small. */
  grow(work: number): void {
    this.stage = this.isForeseeable() || this.machine.tso ? 'trying' : 'watching';
    if (this.stage === 'watching') this.patience = work;
  }

  /** The CPUs meet too often for a choice of moves to pay. What was learned for it shows which dwords they can spare. */
  stopChoosing({ mover }: MoveMaker): void {
    this.lastFutures = this.futures;
    this.mayWipe = (word) => mover.stepper.deadWords.mayWipe(word);
    this.stage = 'trying';
  }

  doWithoutScouts(): void {
    this.stage = 'large';
  }

  tryEveryOrder(): void {
    this.orderless = false;
    this.doWithoutScouts();
  }

  /** Returns what the scout has come upon, and whether what follows needs a new graph. */
  sendScout(maker: MoveMaker, maxSteps?: number): { failure: Counterexample | undefined; again: boolean } {
    const { walks, lessons } = this;
    const [version, work] = [this.futures?.version, maker.work];
    const failure = this.scout.walk(maker, maxSteps);
    this.heedSurvey();
    const taught = maker.stale || version !== this.futures?.version;
    walks.work += maker.work - work;
    walks.quietWork = taught ? 0 : walks.quietWork + maker.work - work;
    walks.quiet = taught ? 0 : walks.quiet + 1;
    const quiet = walks.quiet >= SCOUTING.quiet && walks.quietWork >= this.patience;
    if (!quiet && walks.work < SCOUTING.work) return { failure, again: maker.stale };
    const { count } = lessons;
    if (this.stage === 'watching') this.scout.guessLastUses(lessons);
    this.stage = lessons.count > count ? 'trying' : 'large';
    this.walks = { quiet: 0, quietWork: 0, work: 0 };
    return { failure, again: maker.stale };
  }

  /** The race checker makes guesses of its own. */
  heedSurvey(): void {
    if (this.survey.stale) this.lessons.count++;
    this.survey.stale = false;
  }

  private isForeseeable(): boolean {
    return (
      this.orderless && this.machine.cpus > 1 && !FORESEEABLE.some((habit) => this.lessons.broken.has(habit))
    );
  }
}
