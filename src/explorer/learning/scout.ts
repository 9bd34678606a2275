// A breadth-first search comes late to the end of a program, and whatever it learns there makes it start again.
// So a large search first sends scouts down random paths, which learn the same for next to nothing.
//
// They also note which accesses seem to be the last that a value gets before it is overwritten, as a process's saved
// `esp` is dead once it has been loaded. The search wipes such a dword, and finds out if that was wrong.

import type { Choice } from '../../machine/choice';
import { Random } from '../../schedule/random';
import type { Counterexample } from '../confirm';
import { stuckRun } from '../graph/counterexample';
import type { MoveMaker } from '../graph/maker';
import { isFailure, type Move } from '../graph/move';
import { Entry, Use } from '../moves/footprint';
import type { Lessons } from './lessons';

/** A path ends after so many moves, or so much work. */
const LONGEST_PATH = { moves: 500, work: 200_000 };

/** What it costs to pick a move and follow it. */
const HOP_WORK = 40;

type Hop = readonly [state: number, agent: number, variant: number];

export class Scout {
  private readonly random = new Random(1);
  /** The sites after which a dword has been read again, and those after which it has been changed unread. */
  private readonly reread = new Set<number>();
  private readonly overwritten = new Set<number>();

  /** Follows one random path from state 0, with every move of its states made and checked. Returns any failure. */
  walk(maker: MoveMaker, maxSteps = Infinity): Counterexample | undefined {
    const { store } = maker;
    const pick = this.newPicker();
    const latest = new Map<number, number>();
    const path: Hop[] = [];
    const choices = (): Choice[] => [...maker.prelude, ...path.flatMap((hop) => maker.choicesOf(...hop))];
    const most = maker.work + LONGEST_PATH.work;
    for (let state = 0, steps = 0; path.length < LONGEST_PATH.moves && maker.work < most; ) {
      store.select(state);
      maker.work += HOP_WORK;
      const verdict = maker.verdict();
      if (verdict) return { verdict, choices: choices() };
      const all = maker.moves();
      const staysPut = ({ blocked, verdict, progress, changes }: Move): boolean =>
        blocked || (!verdict && !progress && store.successor(changes) === state);
      if (all.every(staysPut)) return maker.stale ? undefined : stuckRun(maker, state, choices());
      const moves = all.filter((move) => !move.blocked && steps + move.steps <= maxSteps);
      const move = moves.find(({ verdict }) => isFailure(verdict)) ?? pick(moves);
      if (!move) break;
      path.push([state, move.agent, all.filter(({ agent }) => agent === move.agent).indexOf(move)]);
      if (move.verdict && isFailure(move.verdict)) return { verdict: move.verdict, choices: choices() };
      this.noteUses(maker, move, latest);
      if (move.verdict) break;
      steps += move.steps;
      state = store.successor(move.changes);
    }
    return undefined;
  }

  guessLastUses(lessons: Lessons): void {
    for (const site of this.overwritten) if (!this.reread.has(site)) lessons.learn(lessons.lastUses, site);
  }

  /** Some paths stay long with one agent, and some seldom take a turning. */
  private newPicker(): (moves: readonly Move[]) => Move | undefined {
    const { random } = this;
    const [stays, goesStraight] = [random.below(10), 3 + random.below(7)];
    let agent = 0;
    return (moves) => {
      if (moves.length === 0) return undefined;
      if (random.below(10) >= stays || !moves.some((move) => move.agent === agent))
        agent = moves[random.below(moves.length)].agent;
      const own = moves.filter((move) => move.agent === agent);
      return own[random.below(10) < goesStraight ? 0 : random.below(own.length)];
    };
  }

  /** `latest` has the site of the latest access to each dword. */
  private noteUses({ store, mover }: MoveMaker, { accesses }: Move, latest: Map<number, number>): void {
    const written = new Map<number, number>();
    for (let at = 0; at < accesses.length; at += Entry.Size) {
      const [word, use, value] = [Entry.Word, Entry.Use, Entry.Value].map((field) => accesses[at + field]);
      if (!(use & Use.Whole) || !mover.stepper.deadWords.mayWipe(word)) continue;
      const before = latest.get(word);
      latest.set(word, accesses[at + Entry.Site]);
      const changes = value !== (written.get(word) ?? store.word(word));
      if (use & Use.Write) written.set(word, value);
      if (before === undefined) continue;
      if (!(use & Use.Write)) this.reread.add(before);
      else if (changes) this.overwritten.add(before);
    }
  }
}
