// Our kernel is clean under both checkers, on many more schedules than `npm test` has time for.
import { describe, test } from 'vitest';
import { KERNEL_PROGRAMS, SHELL_INPUT } from '../analysis/support';
import { LOCKS, passes, schedules, stress } from '../kernel/support';
import { imageOfFile } from '../support/programs';

const check = ['races', 'order'];

describe.each(LOCKS)('%s', (LOCK) => {
  test.each(KERNEL_PROGRAMS)('%s', (name) => {
    for (const defines of [
      { TIME_SLICE: 60, NHASH: 2, ...(name === 'cache' && { NBUF: 2 }) },
      { PREEMPT: 0 },
    ]) {
      const image = stress(name, { LOCK, ...defines });
      for (const schedule of schedules(24)) passes(image, { ...schedule, check });
    }
  });

  test.each(['demo', 'shell'])('%s', (name) => {
    const image = imageOfFile(`examples/${name}.asm`, { defines: { LOCK } });
    for (const schedule of schedules(8)) passes(image, { ...schedule, check, input: SHELL_INPUT });
  });
});
