// A shared dword is dead while every CPU is sure to overwrite it before it reads it again, as the `victim` of a
// level of the filter lock is while nobody waits there. This guesses, from the CPUs' futures, which dwords each can
// spare at each of its labels. The search wipes a dword that all can spare, and finds out if that was wrong.

import { overwrites } from '../moves/footprint';
import type { Spare } from '../moves/rules';
import { PairMap } from '../store/tables';
import type { Edge, Futures, Node } from './futures';
import { type Known, needOf } from './lessons';

/** A set of them is the bits of a number that is not negative. */
const MOST_WORDS = 31;

/** The dwords that CPUs share, and that some move overwrites without reading. */
function candidatesIn({ edges }: Futures, mayWipe: (word: number) => boolean): number[] {
  const found = new Set<number>();
  for (const { all } of edges) {
    const read = new Set<number>();
    for (const { place, use } of all) {
      if (!overwrites(use)) read.add(place.word);
      else if (place.several && !read.has(place.word) && mayWipe(place.word)) found.add(place.word);
    }
  }
  return [...found].slice(0, MOST_WORDS);
}

export function guessSpare(futures: Futures, known: Known, mayWipe: (word: number) => boolean): Spare {
  const words = candidatesIn(futures, mayWipe);
  const all = 2 ** words.length - 1;
  const bits = new Map(words.map((word, i) => [word, 1 << i]));
  const needs = new Map<Node, number>();
  for (const node of futures.nodes) {
    const taught = words.filter((word) => known.needs.has(needOf(node.cpu, node.label, word)));
    needs.set(
      node,
      taught.reduce((set, word) => set | (bits.get(word) ?? 0), 0),
    );
  }
  const neededFor = ({ all: touches, to }: Edge): number =>
    touches.reduceRight((set, { place, use, starts }) => {
      const bit = bits.get(place.word) ?? 0;
      return (overwrites(use) ? set & ~bit : set | bit) | (starts ? (needs.get(starts) ?? 0) : 0);
    }, needs.get(to) ?? 0);
  for (let grew = words.length > 0; grew; ) {
    grew = false;
    for (const node of futures.nodes.toReversed()) {
      const before = needs.get(node) ?? 0;
      const set = node.edges.reduce((sum, edge) => sum | neededFor(edge), before);
      grew ||= set !== before;
      needs.set(node, set);
    }
  }
  const byLabel = new PairMap();
  for (const [{ cpu, label }, set] of needs) byLabel.set(cpu, label, all & ~set);
  return { words, at: (cpu, label) => Math.max(0, byLabel.get(cpu, label)) };
}
