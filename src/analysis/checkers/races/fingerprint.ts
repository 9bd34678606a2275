// The race checker's state without its times. All that can matter later is which of the remembered accesses
// lie in the past of each thread, channel and released word, so a time is replaced by its rank among the
// times that make such a difference.

import { BEGINNING, type Clock, joined, Order, type Stamp } from './clocks';
import type { Context, History } from './history';
import type { Mark, Pending, Shadow } from './shadow';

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

/** With `moreSync`, any write may yet turn out to have been a release. */
export function fingerprintOf(
  { threads, contexts, masked, scheduler, preemptive }: History,
  shadow: Shadow,
  buffers: readonly (readonly Pending[])[],
  moreSync: boolean,
): string {
  const { keys } = threads;
  const cells = shadow.cells.entries().sort(([a], [b]) => a - b);
  const accesses: [label: string, mark: Mark][] = [];
  const pasts: [label: string, clock: Clock][] = [];
  const past = (label: string, stamp: Stamp, order: Order): void => {
    if (stamp !== BEGINNING) pasts.push([label, joined([], stamp, order)]);
  };

  for (const [word, { sync, marks }] of cells) {
    for (const mark of marks) {
      const label = `${word}.${mark.bytes}${mark.write ? 'w' : 'r'}`;
      const isData = (mark.bytes & ~sync) !== 0;
      if (isData) accesses.push([`${label}${mark.order}${mark.stackOf ?? ''}`, mark]);
      if (mark.write && (moreSync || mark.bytes & sync))
        past(label, mark, isData ? Order.Program : mark.order);
    }
  }
  for (const [cpu, buffer] of buffers.entries()) {
    for (const [i, { address, mark }] of buffer.entries())
      if (moreSync || shadow.at(address).sync) past(`b${cpu}.${i}`, mark, Order.Program);
  }
  for (const [thread, clock] of threads.clocks.entries())
    past(`t${keys[thread]}`, { thread, time: Infinity, clock }, Order.Program);
  for (const [key, stamp] of threads.channels.entries()) past(`c${key}`, stamp, Order.Program);
  for (const [i, stamp] of masked.entries()) past(`m${i}`, stamp, i & 1);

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
    ...(moreSync ? cells.filter(([, { sync }]) => sync).map(([word, { sync }]) => `s${word}.${sync}`) : []),
    ...buffers.flatMap((buffer, cpu) =>
      buffer.map(({ address, mark }, i) => `p${cpu}.${i}:${address}.${mark.bytes}.${mark.order}`),
    ),
    ...scheduler.extents.map(({ start }) => `l${start}`),
    `x${contexts.map(nesting)};${scheduler.handed};${preemptive}`,
  ]
    .sort()
    .join('|');
}
