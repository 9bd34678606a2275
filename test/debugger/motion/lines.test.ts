import { describe, expect, test } from 'vitest';
import { completed } from '../../../src/debugger/session';
import { COMPILERS, HAS_GCC } from '../../x86/support';
import { bank, debug } from '../support';

function open(compiler, level) {
  const run = debug(bank(compiler, level), { engine: 'interpreter' });
  const { session } = run;
  const here = () => {
    const { routine, file, line } = session.cpus()[session.cpu].place;
    return file === 0 ? `${routine}:${line}` : 'elsewhere';
  };
  /** Where each of the moves ends. */
  const walk = (...kinds) => kinds.map((kind) => completed(session.move({ kind })) && here());
  return { run, session, walk };
}

describe.skipIf(!HAS_GCC)('stepping C (needs gcc for i386)', () => {
  test('step enters calls, next passes over them and over recursion, and both go back the same way', () => {
    const { run, walk } = open();
    expect(walk('step', 'step', 'step', 'next', 'next')).toEqual([
      'main:42',
      'fact:18',
      'fact:20',
      'fact:21',
      'fact:22',
    ]);
    expect(run.value('n * 10 + rest')).toBe(32);
    expect(walk('reverse-next', 'reverse-step')).toEqual(['fact:21', 'fact:22']);
    expect(run.value('n')).toBe(2);
    expect(run('finish')).toContain('fact returned 2.');
    expect(walk('reverse-finish', 'reverse-next')).toEqual(['main:42', 'main:42']);
    expect(run('reverse-next')).toContain('No more history');
    expect(run('stepi')).toMatch(/bank.c:42 +mov .*\n.*\n.*\n +at 0x/);
  });

  test('a thread on its way to pthread_join is not yet said to wait', () => {
    const { run } = open();
    expect(run('freeze 1', 'tbreak 44', 'continue', 'why')).toContain('Nobody is waiting');
    expect(run('next', 'next', 'why')).toMatch(/^main .* at \S*bank.c:45.*thread 1/);
  });

  test('a thread that waits in the runtime is shown at its own line, and resume finishes the step', () => {
    const { run, walk } = open();
    run('break 27', 'continue', 'delete', 'cpu 1', 'advance 26');
    expect(run('step')).toMatch(
      /waits for another thread.*'guard', held by main.*bank.c:26 \(inside pthread_mutex_lock\)/s,
    );
    expect(run.value('amount')).toBe(50);
    expect(run('locks')).toMatch(/guard +lock +- +main +thread 1 \(teller\)/);
    expect(walk('resume', 'reverse-next')).toEqual(['pay:27', 'pay:26']);
    expect(run('cpu 2')).toContain('CPU 2 has yet to be given a thread');
    run('cpu 0', 'advance 45', 'cpu 1', 'advance 35', 'next');
    expect(walk('until')).toEqual(['teller:37']);
  });

  test('a breakpoint stops next and reverse-next inside a call', () => {
    const { run, walk } = open();
    run('tbreak 44', 'continue', 'break fee');
    expect(walk('next')).toEqual(['fee:13']);
    run('advance 45');
    expect(walk('reverse-next')).toEqual(['fee:13']);
  });
});

const builds = COMPILERS.flatMap((compiler) => ['g', '2'].map((level) => [compiler, level]));

test.each(builds)(
  "under %s -O%s, steps keep to the user's lines, and reverse-step retraces them",
  (compiler, level) => {
    const { run, session, walk } = open(compiler, level);
    expect(run('tbreak 45', 'freeze 1', 'continue', 'cpu 1', 'step')).toContain('bank.c');
    const trail = Array.from({ length: 12 }, () => [walk('step')[0], session.machine.steps]);
    expect(trail.map(([place]) => place)).toEqual(expect.arrayContaining(['pay:27', 'teller:35']));
    expect(trail.join()).not.toContain('elsewhere');
    for (const visit of trail.reverse().slice(1))
      expect([walk('reverse-step')[0], session.machine.steps]).toEqual(visit);

    expect(
      run('restart', 'tbreak 45', 'freeze 1', 'continue', 'freeze 0', 'thaw 1', 'tbreak teller', 'continue'),
    ).toContain('in teller');
    expect(walk(...Array(4).fill('next')).join()).toMatch(/^(teller:3[345],?)+$/);
    run('restart', 'break pay if amount == 50', 'continue');
    expect(
      session
        .frames()
        .map(({ routine }) => routine)
        .slice(0, 2),
    ).toEqual(['pay', 'teller']);
  },
);
