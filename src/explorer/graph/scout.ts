// A breadth-first search comes late to the end of a program, and whatever it learns there makes it start again.
// So a large search first sends scouts down random paths, which learn the same for next to nothing.
//
// They also note which accesses seem to be the last that a value gets before it is overwritten, as a process's saved
// `esp` is dead once it has been loaded. The search wipes such a dword, and finds out if that was wrong.

import { Random } from '../../schedule/random';
import type { Lessons } from '../moves/lessons';
import type { StateGraph } from './graph';

const LONGEST_PATH = 1500;
const MOST_WORK = 400_000;

export class Scout {
  private readonly random = new Random(1);
  /** The sites after which a dword has been read again, and those after which it has been changed unread. */
  private readonly reread = new Set<number>();
  private readonly overwritten = new Set<number>();

  /** Follows one random path from state 0, with every move of its states made and checked. */
  walk(graph: StateGraph): void {
    const { random } = this;
    const { stepper } = graph.mover;
    const latest = new Map<number, number>();
    const tracer = (word: number, site: number, writes: boolean, changes: boolean): void => {
      const before = latest.get(word);
      if (before !== undefined && (!writes || changes)) (writes ? this.overwritten : this.reread).add(before);
      latest.set(word, site);
    };
    // Some paths stay long with one agent, and some seldom take a turning.
    const [stays, goesStraight] = [random.below(10), 3 + random.below(7)];
    const most = graph.work + MOST_WORK;
    let agent = 0;
    for (let state = 0, left = LONGEST_PATH; state >= 0 && left > 0 && graph.work < most; left--) {
      if (!graph.isExpanded(state)) graph.expand(state, true);
      const [first, end] = [graph.firstEdge(state), graph.endEdge(state)];
      const edges = Array.from({ length: end - first }, (_, i) => first + i).filter(
        (edge) => graph.target(edge) !== state,
      );
      if (edges.length === 0) return;
      if (random.below(10) >= stays || !edges.some((edge) => graph.agent(edge) === agent))
        agent = graph.agent(edges[random.below(edges.length)]);
      const own = edges.filter((edge) => graph.agent(edge) === agent);
      const edge = own[random.below(10) < goesStraight ? 0 : random.below(own.length)];
      if (graph.target(edge) >= 0) {
        stepper.tracer = tracer;
        graph.work += graph.choicesOf(state, edge).length;
        stepper.tracer = undefined;
      }
      state = graph.target(edge);
    }
  }

  guessLastUses(lessons: Lessons): void {
    for (const site of this.overwritten) if (!this.reread.has(site)) lessons.learn(lessons.lastUses, site);
  }
}
