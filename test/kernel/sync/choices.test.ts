// What takes a model on the host, or many runs. The rest of kernel/sync is tested in kernel-tests/sync.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { passes } from '../support';
import { programs } from './support';

/** Steps on a pool of 24 units and a list of 8 triples, with what a plain model prints for them. */
function script(seed) {
  const draws = fc.sample(fc.tuple(fc.nat(3), fc.nat(23), fc.nat(4)), { seed, numRuns: 150, unbiased: true });
  const free = Array(24).fill(false);
  const list: string[] = [];
  const lines: string[] = [];
  let output = '';
  const extents = () =>
    [...free.map(Number).join('').matchAll(/1+/g)].map((run) => [run.index + 100, run[0].length]);
  for (const [kind, at, n] of draws) {
    const m = at % (list.length + 1);
    if (kind === 0 && at + n < 24 && free.slice(at, at + n + 1).every((unit) => !unit)) {
      free.fill(true, at, at + n + 1);
      lines.push(`FREE pool, ${at + 100}, ${n + 1}\n call show_pool`);
      output += `${extents().flat().join(' ')} \n`.trimStart();
    } else if (kind === 1) {
      const fit = extents().find(([, length]) => length > n);
      if (fit) free.fill(false, fit[0] - 100, fit[0] - 100 + n + 1);
      lines.push(`mov ebx, ${n + 1}\n call try_allocate`);
      output += `${fit?.[0] ?? 'none'}\n`;
    } else if (kind === 2 && list.length + n <= 8) {
      const triples = Array.from({ length: n }, (_, i) => LETTERS.slice(at + 3 * i, at + 3 * i + 3));
      list.splice(m, 0, ...triples);
      lines.push(`INSERT triples, ${m}, ${n}, [letters + ${at}]`);
    } else if (kind === 3 && m + n <= list.length) {
      lines.push(
        `REMOVE triples, ${m}, ${n}, text\n mov eax, offset text\n mov edx, ${3 * n}\n call console_write`,
      );
      output += list.splice(m, n).join('');
    }
  }
  return { body: lines.join('\n'), output };
}

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN';
const random = script(1);

const suite = programs(
  `
sequence triples, 8, 3
memory pool
letters: .ascii "${LETTERS}"
text: .space 16
room: .space 16
proc show_pool
        mov ecx, [pool + ssem.value]
        mov eax, [pool + ssem.elements]
next:   dec ecx
        js done
        print [eax + extent.start], " ", [eax + extent.length], " "
        add eax, extent.size
        jmp next
done:   print "\\n"
        ret
endp
proc try_allocate
        DELTA
        ALLOCATE pool, ebx, room
        OD none
        print [room], "\\n"
        ret
none:   print "none\\n"
        ret
endp

task server, either
entry a, server
entry b, server
proc caller
        CALL_ENTRY [eax]
        ret
endp
proc either
        SELECT
        ALWAYS  a, on_a
        ALWAYS  b, on_b
        END_SELECT
on_a:   print   "a"
        ret
on_b:   print   "b"
        ret
endp
`,
  { random: random.body, either: 'fork caller, offset a\n fork caller, offset b\n settle\n START server' },
);

test('random operations on structured semaphores agree with a model', () =>
  expect(passes(...suite.program('random')).output).toBe(random.output));

test('select may choose any open entry', () => {
  const outputs = Array.from({ length: 12 }, (_, seed) => suite.run('either', { seed }).output);
  expect(new Set(outputs)).toEqual(new Set(['a', 'b']));
});
