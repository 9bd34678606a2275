// The kernel's stress programs, larger and over more schedules than `npm test` has time for.
import { describe, expect, test } from 'vitest';
import { expectedUpdates, LOCKS, memoryDisk, passes, schedules, stress } from '../kernel/support';

describe.each(LOCKS)('on %s', (LOCK) => {
  test('semaphores', () => {
    const image = stress('semaphores', { LOCK, WORKERS: 15, ROUNDS: 3, TIME_SLICE: 120 });
    for (const schedule of schedules(200, [1, 2, 4, 16, 64])) passes(image, schedule);
  });

  test.each([1, 3, 6])('the cache with %d buffers', (NBUF) => {
    const sizes = { WORKERS: 12, ROUNDS: 5, BLOCKS: 9 };
    const image = stress('cache', { ...sizes, LOCK, NBUF, NHASH: 4, TIME_SLICE: 90 });
    const expected = expectedUpdates(sizes).join();
    for (const schedule of schedules(60, [1, 2, 4, 8, 16])) {
      const disk = memoryDisk(sizes.BLOCKS);
      passes(image, { ...schedule, disks: [disk] });
      expect(disk.words.join(), `seed ${schedule.seed}`).toBe(expected);
    }
  });

  test.each(['signals', 'family', 'sleepers', 'transfers'])('%s', (name) => {
    for (const TIME_SLICE of [7, 200]) {
      const image = stress(name, { LOCK, TIME_SLICE });
      for (const schedule of schedules(name === 'transfers' ? 24 : 120)) passes(image, schedule);
    }
  });

  const input = `short\n${'long '.repeat(40)}\nerased\b\b\n`.repeat(2);
  const kernels = [
    { NBUF: 1, NHASH: 1, TIME_SLICE: 1, CLOCK_TICK: 1, KERNEL_STACK: 512 },
    { NBUF: 2, NHASH: 3, PREEMPT: 0, NPROC: 8, CLOCK_TICK: 250 },
    { NBUF: 3, NHASH: 2, TIME_SLICE: 300, NPROC: 8, CLOCK_TICK: 300 },
  ];

  describe.each(['storm', 'hostile'])('%s', (name) => {
    test.each(kernels)('with %o', (defines) => {
      const image = stress(name, { LOCK, ...defines });
      // User processes share their memory, and race on it freely.
      const checks = name === 'storm' ? ['races', 'order'] : ['order'];
      for (const schedule of schedules(10, [1, 2, 3, 4, 16])) {
        passes(image, { ...schedule, input, check: schedule.seed % 3 === 0 ? checks : [] });
      }
    });
  });
});

test('thousands of processes pass through a small table', () => {
  const image = stress('storm', { NPROC: 8, LIVES: 3000, ROUNDS: 2, CLOCK_TICK: 250 });
  for (const schedule of schedules(2, [3, 64])) passes(image, { ...schedule, maxSteps: 500_000_000 });
});
