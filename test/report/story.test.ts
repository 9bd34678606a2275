import { expect, test } from 'vitest';
import { formatStory } from '../../src/report/story/columns';
import { tellStory } from '../../src/report/story/story';
import { prepare } from '../../src/schedule/setup';
import { COUNTER, LOCKED, PETERSON } from '../explorer/sources';
import { explore } from '../support/explore';
import { imageOf, runProgram } from '../support/programs';
import { testStated } from '../support/stated';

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

testStated('test/report/programs', { only: ({ file }) => file.endsWith('.asm') });

test('a compare-and-swap says what it expected and whether it succeeded', () => {
  const source = `g: .dd 5\n_start: mov eax, 1\nmov edx, 7\nlock cmpxchg [g], edx\nmov ecx, 5\ncas ecx, 9, [g]\nassert 0 == 1`;
  expect(storyOf(source, { cpus: 1 }).slice(1, 3)).toEqual([
    'test.asm:4 lock cmpxchg [g], edx expects 1 in eax, finds 5: fails',
    'test.asm:6 cas ecx, 9, [g] expects 5 in ecx, finds 5: succeeds, writes 9',
  ]);
});

const CALLERS = `.include "asm/locks/ticket.asm"
ticket_lock mutex
.expect 0
proc _start
        mov     eax, offset mutex
        call    ticket_acquire
        mov     eax, offset mutex
        call    ticket_release
        halt
endp`;

test("a step inside a lock routine names its caller's line", () => {
  expect(storyOf(CALLERS)).toContainEqual(
    expect.stringMatching(/^ticket.asm:\d+ lock xadd .* \(from test.asm:6\)$/),
  );
});

test.each([2, 3, 4, 8])(
  'with %i CPUs no line is too wide, and no text runs under the next heading',
  (cpus) => {
    for (const source of [CALLERS, `.expect 0\n${COUNTER}`]) {
      const story = tellStory(
        runProgram(source, { cpus, ram: 1 << 20, quantum: 3, record: true }).run.recording(),
      );
      for (const width of [80, 120]) {
        const [heading, ...lines] = formatStory(story, width);
        const starts = [...heading.matchAll(/CPU \d(?! \d)/g)].map(({ index }) => index);
        expect(heading.match(/\d/g)).toHaveLength(cpus);
        for (const line of lines) {
          expect(line.length).toBeLessThanOrEqual(width);
          const spans = /^(\.\.\.|---)/.test(line);
          for (const start of spans ? [] : starts.slice(1))
            expect(line.slice(start - 2, start).trim(), line).toBe('');
        }
        const letters = (text) => text.replace(/\s/g, '');
        for (const { effect } of story.rows) expect(letters(lines.join(''))).toContain(letters(effect));
      }
    }
  },
);
