import { expect, test } from 'vitest';
import { kernelSetup, PLANTS, PROGRAMS } from '../explorer/plants';
import { explore } from '../support/explore';

test.each(PLANTS)('with no options, the explorer finds it when $name', ({ program, edits }) => {
  expect(['assertion', 'exclusion', 'deadlock']).toContain(explore(kernelSetup(program, edits)).verdict);
});

test.each(Object.keys(PROGRAMS))(
  'with no options, it finds nothing in the true kernel with %s',
  (program) => {
    const { verdict, message } = explore(kernelSetup(program));
    expect(['ok', 'incomplete'], message).toContain(verdict);
  },
);

test.each(Object.keys(PROGRAMS))('nor with %s under TSO on 3 CPUs, with the checkers on', (program) => {
  const setup = kernelSetup(program, [], { cpus: 3, model: 'tso', check: ['races', 'order'] });
  const { verdict, message } = explore(setup, { strategy: 'random', schedules: 1000 });
  expect(verdict, message).toBe('incomplete');
});
