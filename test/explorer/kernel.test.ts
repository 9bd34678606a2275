import { expect, test } from 'vitest';
import { Run } from '../../src/run/run';
import { prepare } from '../../src/schedule/setup';
import { explore } from '../support/explore';
import { finish, imageOf, imageOfFile } from '../support/programs';
import { kernelSetup, PLANTS, PROGRAMS } from './plants';

test.each(PLANTS)('finds it when $name', ({ program, edits }) => {
  const { verdict, recording } = explore(kernelSetup(program, edits), {
    strategy: 'random',
    schedules: 3000,
  });
  expect(['assertion', 'exclusion', 'deadlock']).toContain(verdict);
  expect(finish(new Run(recording)).verdict).toBe(verdict);
});

test.each(Object.keys(PROGRAMS))(
  'finds nothing in the true kernel with %s, and says what it covered',
  (program) => {
    const result = explore(kernelSetup(program), { strategy: 'random', schedules: 150 });
    expect(result).toMatchObject({ verdict: 'incomplete', complete: false, schedules: 151 });
    expect(result.coverage.join('\n')).toMatch(/150 random schedules from seed 1\n.*after boot/);
  },
);

test('a window that opens once in a long run is found', () => {
  const churn = (rounds) => `mov ebx, ${rounds}\ncall churn`;
  const image = imageOf(
    `.include "test/kernel/programs/harness.asm"
    open: .dd 0
    churn: call getpid\ndec ebx\njnz churn\nret
    opener: ${churn(2000)}\nmov dword [open], 1\nmov dword [open], 0\n${churn(2000)}\nret
    looker: ${churn(2000)}\nassert [open] == 0\nret
    main: mov eax, opener\ncall spawn\nmov eax, looker\ncall spawn\njmp wait_all`,
    { defines: { NPROC: 4 } },
  );
  expect(explore(prepare(image, {}, true), { strategy: 'random', schedules: 500 }).verdict).toBe('assertion');
});

test('processes that spin for ever after a lost update are a deadlock', () => {
  const image = imageOf(
    `.include "test/kernel/programs/harness.asm"
    n: .dd 0
    worker: inc dword [n]
    again: pause\ncmp dword [n], 2\njne again\nret
    main: mov eax, worker\nmov edx, 2\ncall spawn_many\njmp wait_all`,
    { defines: { NPROC: 4 } },
  );
  expect(explore(prepare(image, {}, true), { strategy: 'random' }).verdict).toBe('deadlock');
});

test('a semaphore between two processes is proved, on two CPUs that preempt', () => {
  const image = imageOfFile('test/explorer/programs/handshake.asm', { defines: { NPROC: 2 } });
  const { verdict, states } = explore(prepare(image, {}, true));
  expect(verdict).toBe('ok');
  expect(states).toBeLessThan(25_000);
});
