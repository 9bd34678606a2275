// Vector clocks for two orders at once.
//
// The full order has every edge. The program's order leaves out those that are accidents of scheduling: that
// one process happened to pass through the run queue's lock before another does not protect the data they share.

export const enum Order {
  Full = 0,
  /** A part of the full order: an edge of this one is an edge of both. */
  Program = 1,
}

/** At `2 * thread + order`: the latest time of that thread that is known to lie in the past. */
export type Clock = readonly number[];

export const NO_THREAD = -1;

/** A moment of one thread. `clock` need not hold the thread's own time, so that a stamp costs no copy. */
export interface Stamp {
  readonly thread: number;
  readonly time: number;
  readonly clock: Clock;
}

export const BEGINNING: Stamp = { thread: NO_THREAD, time: 0, clock: [] };

/** Whether the moment lies in the clock's past. */
export function knows(clock: Clock, { thread, time }: Stamp, order: Order): boolean {
  const index = 2 * thread + order;
  return thread !== NO_THREAD && index < clock.length && clock[index] >= time;
}

/** The clock, once it has learned all that the stamp knows. */
export function joined(clock: Clock, stamp: Stamp, order: Order): Clock {
  if (stamp === BEGINNING || knows(clock, stamp, order)) return clock;
  const result = clock.slice();
  while (result.length < Math.max(stamp.clock.length, 2 * stamp.thread + 2)) result.push(0);
  const stride = order === Order.Program ? 1 : 2;
  for (let i = 0; i < stamp.clock.length; i += stride)
    if (stamp.clock[i] > result[i]) result[i] = stamp.clock[i];
  if (stamp.thread === NO_THREAD) return result;
  for (let i = 2 * stamp.thread; i <= 2 * stamp.thread + order; i++)
    result[i] = Math.max(result[i], stamp.time);
  return result;
}
