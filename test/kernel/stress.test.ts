// The programs of programs/, over many schedules. test/long has more of the same.
import { describe, expect, test } from 'vitest';
import { expectedUpdates, LOCKS, memoryDisk, passes, schedules, stress } from './support';

describe.each(LOCKS)('semaphores on %s', (LOCK) => {
  test('hold on 1, 2, 4, 16 and 64 CPUs', () => {
    const image = stress('semaphores', { LOCK, TIME_SLICE: 150 });
    for (const schedule of schedules(30, [1, 2, 4, 16, 64])) passes(image, schedule);
  });

  test('hold with a process for each of 64 CPUs', () => {
    const image = stress('semaphores', { LOCK, NPROC: 65, WORKERS: 64, ROUNDS: 1 });
    passes(image, { cpus: 64, quantum: 100, model: 'tso' });
  });
});

describe('the cache loses no update', () => {
  const sizes = { WORKERS: 5, ROUNDS: 4, BLOCKS: 5 };
  test.each([
    [{ NBUF: 1, NHASH: 1 }, 50],
    [{ NBUF: 2, NHASH: 3, TIME_SLICE: 100 }, 100],
    [{ NBUF: 3, NHASH: 2, LOCK: 'LOCK_RDCLR' }, 100],
    [{ NBUF: 2, NHASH: 2, PREEMPT: 0 }, 30],
  ])('with %o', (defines, count) => {
    const image = stress('cache', { ...sizes, ...defines });
    const expected = expectedUpdates(sizes).join();
    for (const schedule of schedules(count, [1, 2, 4, 8, 16])) {
      const disk = memoryDisk(sizes.BLOCKS);
      passes(image, { ...schedule, disks: [disk] });
      expect(disk.words.join(), `seed ${schedule.seed}`).toBe(expected);
    }
  });
});

test('processes that take two blocks in order never deadlock', () => {
  const image = stress('transfers', { TIME_SLICE: 200 });
  for (const schedule of schedules(30, [2, 3])) passes(image, schedule);
});

test('a signal races with V: each wins at times, and neither is lost', () => {
  const image = stress('signals', { TIME_SLICE: 60 });
  const results = schedules(120).map(
    (schedule) => passes(image, { ...schedule, show: ['[result]'] }).values[0],
  );
  expect(new Set(results)).toEqual(new Set([0, -1]));
});

test.each(['family', 'sleepers'])('%s.asm holds', (name) => {
  const image = stress(name, { TIME_SLICE: 80 });
  for (const schedule of schedules(48)) passes(image, schedule);
});

test('independent work takes close to 1/N of the time on N CPUs', () => {
  const image = stress('scaling', { NPROC: 17, WORK: 50_000 });
  const timeOn = (cpus) => passes(image, { cpus, quantum: 200, show: ['[elapsed]'] }).values[0];
  const alone = timeOn(1);
  for (const cpus of [2, 4, 8, 16]) expect(alone / timeOn(cpus)).toBeGreaterThan(0.9 * cpus);
});

test('every kind of routine at once keeps its contract, in a small stack', () => {
  const image = stress('storm', {
    NBUF: 2,
    NPROC: 8,
    KERNEL_STACK: 512,
    TIME_SLICE: 100,
    LIVES: 8,
    ROUNDS: 5,
  });
  for (const schedule of schedules(4)) passes(image, { ...schedule, input: 'one\ntwo\n' });
});
