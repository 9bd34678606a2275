// Finds the loops that can become loops of WebAssembly, which are entered only at the top.

import { type Block, fallsThrough, targetOf } from './blocks';

/** A slice that starts inside a loop is interpreted up to the top, so the way there must be short. */
const MOST_STEPS = 64;

/** The addresses that a block goes on to without a look at the stack or a register. */
function successors({ last }: Block): number[] {
  const target = targetOf(last);
  return [...(target === undefined ? [] : [target]), ...(fallsThrough(last) ? [last.next] : [])];
}

/** Parts blocks, in address order, into groups: the blocks of one innermost loop, or else a single block. */
export function groupLoops(blocks: readonly Block[]): Block[][] {
  const sources = new Map<number, number[]>(blocks.map(({ address }) => [address, []]));
  blocks.forEach((block, i) => {
    for (const address of successors(block)) sources.get(address)?.push(i);
  });
  const sourcesOf = (i: number): number[] => sources.get(blocks[i].address) ?? [];

  const isLoop = (first: number, last: number): boolean => {
    let steps = blocks[first].steps;
    for (let i = first + 1; i <= last; i++) {
      steps += blocks[i].steps;
      const from = sourcesOf(i);
      const onlyFromAbove = from.length > 0 && from.every((source) => source >= first && source < i);
      if (steps > MOST_STEPS || !onlyFromAbove || blocks[i - 1].last.effects.flow === 'call') return false;
    }
    return true;
  };

  const groups: Block[][] = [];
  for (let first = 0; first < blocks.length; ) {
    const last = sourcesOf(first).findLast((source) => source > first && isLoop(first, source)) ?? first;
    groups.push(blocks.slice(first, last + 1));
    first = last + 1;
  }
  return groups;
}
