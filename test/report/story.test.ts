import { expect, test } from 'vitest';
import { formatStory } from '../../src/report/story/columns';
import { tellStory } from '../../src/report/story/story';
import { prepare } from '../../src/schedule/setup';
import { COUNTER, LOCKED, PETERSON } from '../explorer/sources';
import { explore } from '../support/explore';
import { imageOf } from '../support/programs';

function storyOf(source, options = {}) {
  const { recording } = explore(prepare(imageOf(source, options), options, true), options);
  return formatStory(tellStory(recording), 200).map((line) => line.trim().replace(/ +/g, ' '));
}

test('a store under TSO is told when it is buffered', () => {
  expect(storyOf(PETERSON, { model: 'tso' })).toContain(
    'test.asm:7 mov dword [wants + eax*4], 1 wants[0] = 1 (buffered)',
  );
});

test('starvation ends with its cycle, in which the starving CPU keeps trying', () => {
  const story = storyOf(LOCKED, { check: ['starvation'], defines: { FOREVER: 1 } });
  const cycle = story.slice(story.findIndex((line) => line.includes('for ever')));
  expect(cycle).toEqual(
    expect.arrayContaining(['test.asm:6 lock xchg eax, [busy] reads 1, writes 1', 'test.asm:9 holds busy']),
  );
});

test('a long loop is counted, and many CPUs share one column', () => {
  const story = storyOf(COUNTER.replace('ebp, 3', 'ebp, 500'), { cpus: 12, strategy: 'bounded' });
  expect(story.length).toBeLessThan(70);
  expect(story).toContain('CPU 11 test.asm:5 inc dword [total] reads 5500');
  expect(story).toContain('... the same 998 more times, with other values');
});

test("a kernel's routines are folded away, but not its switches", () => {
  const source = `.include "test/kernel/programs/harness.asm"
    n: .dd 0
    worker: inc dword [n]\nret
    main: mov eax, worker\nmov edx, 2\ncall spawn_many\ncall wait_all\nassert [n] == 2\nret`;
  const story = storyOf(source, { defines: { NPROC: 4 } });
  expect(story.length).toBeLessThan(40);
  expect(story.filter((line) => line.endsWith('inc dword [n] reads 0'))).toHaveLength(2);
  expect(story.join('\n')).toMatch(/runs process 3 \(worker\)/);
  expect(story.join('\n')).not.toMatch(/spinlock\.asm/);
});

test('control characters in the source stay text', () => {
  expect(storyOf('x: .dd 0\n_start: print "\u001b[2J", [x]\nassert 0 == 1').join('\n')).not.toContain(
    '\u001b',
  );
});
