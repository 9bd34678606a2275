// The kernel under both checkers: clean as it is, and caught when a lock is taken out.
import { expect, test } from 'vitest';
import { LOCKS, passes, schedules, stress } from '../kernel/support';
import { imageOfFile } from '../support/programs';
import { KERNEL_PROGRAMS, runs } from './support';

const check = ['races', 'order'];

/** The kernel's one deliberate race is in bsync. Nothing else may depend on the probe that excuses it. */
const noGlance = (_, text) => text.replace(/probe +glance.*/g, '');

test('the kernel glances in one place only', () => {
  const { sources } = imageOfFile('examples/demo.asm');
  const glances = sources.flatMap(({ name, text }) => [...text.matchAll(/probe +glance/g)].map(() => name));
  expect(glances).toEqual(['kernel/blockio.asm']);
});

test.each(KERNEL_PROGRAMS.map((name, i) => [name, LOCKS[i % LOCKS.length]]))(
  '%s with %s is clean',
  (name, LOCK) => {
    const image = stress(name, { LOCK, TIME_SLICE: 200, ROUNDS: 2 }, noGlance);
    for (const schedule of schedules(2, [3])) passes(image, { ...schedule, check, engine: 'interpreter' });
  },
);

test.each(['demo', 'shell'])('the %s is clean', (name) => {
  passes(imageOfFile(`examples/${name}.asm`, { edit: noGlance }), {
    cpus: 3,
    engine: 'interpreter',
    input: 'write 2 kept\nread 2\nstart crash\nps\n',
    check,
  });
});

test.each([
  [
    'race',
    'cache',
    'kernel/blockio.asm',
    /take +\[free_lock\]\n(.*buf\.dirty\], 1\n.*\n) +drop +\[free_lock\]/,
    '$1 inc dword [waiting]\n dec dword [waiting]',
  ],
  [
    'race',
    'sleepers',
    'kernel/sleep.asm',
    /take +\[sleepers_lock\]\n((?:.*\n){2}.*waitq_join\n) +drop +\[sleepers_lock\]/,
    'call irq_mask\n$1 call irq_unmask',
  ],
  [
    'lock-order',
    'family',
    'kernel/exit.asm',
    /( +)take +\[table_lock\]\n(.*EXITING\n) +drop +\[table_lock\]/,
    '$1take [run_lock]\n take [table_lock]\n$2 drop [table_lock]\n drop [run_lock]',
  ],
])('%s in %s when %s is broken', (verdict, program, file, pattern, replacement) => {
  const edit = (name, text) => {
    if (name !== file) return undefined;
    expect(text).toMatch(pattern);
    return text.replace(pattern, replacement);
  };
  const results = runs(stress(program, {}, edit), check, 6, verdict === 'race' ? [4] : [1]);
  expect(results.map((result) => result.verdict)).toContain(verdict);
});
