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
});
