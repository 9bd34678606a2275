// The race checker's state without its times. All that can matter later is which of the remembered accesses
// lie in the past of each thread, channel and released word, so a time is replaced by its rank among the
// times that make such a difference.

import type { CodeFacts } from './code';
import { BEGINNING, type Clock, joined, Order, type Stamp } from './history/clocks';
import type { Context, History } from './history/history';
import { Change, type Mark, type Pending, type Shadow } from './shadow';
import type { Survey } from './survey';

const ascending = (a: number, b: number): number => a - b;

function countUpTo(sorted: readonly number[], limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function fingerprintOf(
  { threads, contexts, masked, scheduler, preemptive }: History,
  shadow: Shadow,
  buffers: readonly (readonly Pending[])[],
  { sync: always, moreSync, mixes, sharesCpus }: CodeFacts,
  survey: Survey | undefined,
): string {
  const { keys } = threads;
  const cells = shadow.cells.entries().sort(([a], [b]) => a - b);
  const accesses: [label: string, mark: Mark][] = [];
  const pasts: [label: string, clock: Clock][] = [];
  const past = (label: string, stamp: Stamp, order: Order): void => {
    if (stamp !== BEGINNING) pasts.push([label, joined([], stamp, order)]);
  };

  /** What it takes to know whether an update is lost. */
  const changeOf = (word: number, { change, before }: Mark): string =>
    change !== Change.None && mixes && (survey?.isMixed(word) ?? (moreSync || always.has(word)))
      ? `c${change}.${before}`
      : '';

  for (const [word, { sync, marks }] of cells) {
    for (const mark of marks) {
      const label = `${word}.${mark.bytes}${mark.write ? 'w' : 'r'}`;
      const isData = (mark.bytes & ~sync) !== 0;
      const change = changeOf(word, mark);
      if (isData || change) accesses.push([`${label}${mark.order}${mark.stackOf ?? ''}${change}`, mark]);
      // If more words may turn out to synchronise, a plain write may turn out to have been a release.
      if (mark.write && (mark.bytes & sync || (moreSync && (survey?.isPlainToo(word) ?? true))))
        past(label, mark, isData ? Order.Program : mark.order);
    }
  }
  for (const [cpu, buffer] of buffers.entries()) {
    for (const [i, { address, mark }] of buffer.entries())
      if (moreSync || always.has(address >> 2)) past(`b${cpu}.${i}`, mark, Order.Program);
  }
  for (const [thread, clock] of threads.clocks.entries())
    past(`t${keys[thread]}`, { thread, time: Infinity, clock }, Order.Program);
  for (const [key, stamp] of threads.channels.entries()) past(`c${key}`, stamp, Order.Program);
  for (const [i, stamp] of sharesCpus ? masked.entries() : []) past(`m${i}`, stamp, i & 1);

  // For each thread: the times of its accesses, and then those of them that are the last that some past holds.
  const times = keys.map((): number[] => []);
  for (const [, { thread, time }] of accesses) times[thread].push(time);
  const cuts = times.map((list, thread) => {
    list.sort(ascending);
    const known = pasts.flatMap(([, clock]) => clock.slice(2 * thread, 2 * thread + 2));
    return [...new Set(known.map((time) => list[countUpTo(list, time) - 1] ?? 0))]
      .filter(Boolean)
      .sort(ascending);
  });

  const inOrder = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  const ranks = (clock: Clock): string =>
    inOrder
      .map((thread) => {
        const [full, program] = [0, 1].map((order) =>
          countUpTo(cuts[thread], clock[2 * thread + order] ?? 0),
        );
        return full ? `${keys[thread]}:${full}:${program} ` : '';
      })
      .join('');
  const nesting = ({ thread, outer, fromUser }: Context): string =>
    `${keys[thread]}${fromUser ? 'u' : ''}${outer ? `<${nesting(outer)}` : ''}`;
  return [
    ...accesses.map(
      ([label, { thread, time }]) => `${label}@${keys[thread]}:${countUpTo(cuts[thread], time - 1)}`,
    ),
    ...pasts.map(([label, clock]) => `${label}=${ranks(clock)}`).filter((entry) => !entry.endsWith('=')),
    ...cells
      .filter(([word, { sync }]) => sync & ~(always.get(word) ?? 0) && (survey?.isPlainToo(word) ?? true))
      .map(([word, { sync }]) => `s${word}.${sync}`),
    ...buffers.flatMap((buffer, cpu) =>
      buffer.map(
        ({ address, mark }, i) =>
          `p${cpu}.${i}:${address}.${mark.bytes}.${mark.order}${changeOf(address >> 2, mark)}`,
      ),
    ),
    ...scheduler.extents.map(({ start }) => `l${start}`),
    ...threads.held.flatMap((locks, thread) => locks.map((lock) => `h${lock}:${keys[thread]}`)),
    ...contexts.flatMap((context, cpu) =>
      context && (context.outer || keys[context.thread] >= 0) ? `x${cpu}:${nesting(context)}` : [],
    ),
    ...scheduler.handed.flatMap((lock, cpu) => (lock ? `o${cpu}:${lock}` : [])),
    ...(preemptive ? ['preemptive'] : []),
  ]
    .sort()
    .join('|');
}
