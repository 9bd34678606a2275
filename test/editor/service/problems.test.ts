import { describe, expect, test } from 'vitest';
import { editing, PACKAGE } from './support';

function problems(given, settings?) {
  const { service, path, textAt } = editing(given, settings);
  return service
    .problems(path)
    .map(({ range, message }) => `${range.start.line + 1} ${textAt(range)}: ${message}`);
}

test('problems come from the unsaved text, and follow it', () => {
  const { service, path } = editing('n: .dd 0\nxchg eax, [n]\nxhcg eax, ebx');
  expect(service.problems(path)).toMatchObject([
    { severity: 'warning' },
    { severity: 'error', hint: "did you mean 'xchg'?", range: { start: { line: 2, character: 0 } } },
  ]);
  service.setText(path, 'nop');
  expect(service.problems(path)).toEqual([]);
});

test.each([
  'print "😀漢", oops',
  '\ufeffprint 1, oops',
  'print\u200b\t1,\u200b oops\u200b',
  'nop\r\nprint oops\r\n',
])('the range in %j is as the editor counts', (text) =>
  expect(problems(text)).toEqual([expect.stringMatching(/^\d oops: unknown symbol/)]),
);

test('an error in an included file shows at the include, and leads there', () => {
  const { service, places } = editing({ 'main.asm': 'nop\n  .include "a.asm"', 'a.asm': 'nop\nbogus' });
  const [{ range, message, related }] = service.problems('main.asm');
  expect([range.start, message]).toEqual([{ line: 1, character: 2 }, "a.asm:2: unknown instruction 'bogus'"]);
  expect(places(related)).toEqual(['a.asm:2 bogus']);
});

test('a part is understood within the program that includes it', () => {
  const files = {
    'lib/a.asm': '‸inc total\ninc totl',
    'main.asm': 'total: .dd 0\n.include "lib/a.asm"\nbogus',
  };
  expect(problems(files)).toEqual(["2 totl: unknown symbol 'totl'"]);
  expect(problems({ 'a.asm': '‸bogus', 'main.asm': '.if 0\n.include "a.asm"\n.endif' })).toHaveLength(1);
  expect(problems({ 'a.asm': '‸.include "b.asm"', 'b.asm': '.include "a.asm"' })).toEqual([]);
});

describe('a file of the package, opened by itself,', () => {
  test.each([
    'kernel/kernel.asm',
    'kernel/semaphore.asm',
    'kernel/drivers/disk.asm',
    'kernel/sync/delta-run.asm',
    'asm/locks/tas.asm',
  ])('%s has only the mistake that was typed', (path) => {
    expect(problems({ [path]: `${PACKAGE[path]}bogus 1` })).toEqual([
      expect.stringMatching(/ bogus: unknown/),
    ]);
  });

  test.each(['boot.asm', 'sync/monitor.asm'])('has none in a copy of the kernel: %s', (name) => {
    const inKernel = Object.entries(PACKAGE).filter(([path]) => path.startsWith('kernel/'));
    const copy = Object.fromEntries(inKernel.map(([path, text]) => [`lab/${path}`, text]));
    expect(problems({ ...copy, [`lab/kernel/${name}`]: `‸${copy[`lab/kernel/${name}`]}` })).toEqual([]);
  });
});

test("a program of the user's own still needs its main", () => {
  expect(problems('.include "kernel/kernel.asm"')).toEqual([expect.stringMatching(/no 'main'/)]);
});

test('nothing is reported that only follows from a missing file', () => {
  expect(problems('.include "gone.asm"\ncall its_routine')).toEqual([expect.stringMatching(/^1 "gone.asm"/)]);
});

test('-D and -I count', () => {
  const files = { 'main.asm': '.include "n.asm"\n.dd N, M', 'inc/n.asm': '.equ N, 1' };
  expect(problems(files, { defines: { M: 2, UNUSED: 1 }, includeFolders: ['inc'] })).toEqual([]);
});

test("C's runtime, into which a debugger may step, shows no errors for lack of a C program", () => {
  const path = 'asm/libc/start.asm';
  expect(problems({ [path]: PACKAGE[path] })).toEqual([]);
});

test('a file for NASM is left alone, and one that is no text is said to be that', () => {
  expect(problems('section .text\nglobal _start\n_start: ret')).toEqual([]);
  expect(problems('a\0b')).toEqual([expect.stringMatching(/not text/)]);
});

const N = 'n: .dd 0\n';
const SCOPE = '.scope s\nhidden: .dd 0\n.endscope\n';
const STRUCT = '.struct p\nx: .dd 0\n.ends\nv: .instance p\n';

test.each([
  [N, 'xhcg eax, ebx', 'xchg eax, ebx'],
  ['total: .dd 0\n', 'inc [totl]', 'inc [total]'],
  [N, 'xchg eax, [n]', 'lock xchg eax, [n]'],
  [N, 'push &n', 'push offset n'],
  [N, 'lock; inc [n]', 'lock inc [n]', '\nhalt'],
  [N, 'rep; nop', 'rep nop'],
  [N, '  cli; hlt', '  cli\n  hlt'],
  [N, '.expect n == 6', '.expect [n] == 6'],
  [N, '.expect [n] = 6', '.expect [n] == 6'],
  [N, 'probe aquire, n', 'probe acquire, n'],
  ['', 'count dd 0', 'count: .dd 0'],
  ['', 'count: dd 0', 'count: .dd 0'],
  ['', 'N equ 3', '.equ N, 3'],
  ['', 'f proc', 'proc f', '\nret\nendp'],
  ['', 'again', 'again:'],
  ['f: ret\n', 'f', 'call f'],
  ['', 'mov rax, 1', 'mov eax, 1'],
  ['', 'mov eax, FFh', 'mov eax, 0FFh'],
  ['', 'lea eax, ebx', 'lea eax, [ebx]'],
  ['', 'print “a”', 'print "a"'],
  ['', 'nop # why', 'nop ; why'],
  ['', 'nop // why', 'nop ; why'],
  [SCOPE, 'inc hidden', 'inc s.hidden'],
  ['proc f\nagain: ret\nendp\n', 'jmp again', 'jmp f.again'],
  [STRUCT, 'mov eax, p', 'mov eax, p.size'],
  [STRUCT, 'mov eax, [ebx + x]', 'mov eax, [ebx + p.x]'],
  [STRUCT, 'mov eax, v + 4', 'mov eax, offset v + 4'],
  ['proc f\nnop\n', 'endp', '        ret\nendp'],
  ['', '_start: mov [CPU_TIMER], 1', '.include "asm/machine.asm"\n_start: mov [CPU_TIMER], 1'],
  [
    '; Title\n\n.equ N, 1\n',
    '; Text\nf: mov [CPU_TIMER], N',
    '.include "asm/machine.asm"\n; Text\nf: mov [CPU_TIMER], N',
  ],
])('after %j, the fix of %j is %j', (before, wrong, right, after = '') => {
  const { service, path, edited } = editing(before + wrong + after);
  const [{ fixes }] = service.problems(path);
  expect(edited(fixes[0].edits)).toBe(before + right + after);
  expect(problems(before + right + after)).toEqual([]);
});

test.each(['x resd 4', 'incb [ebx]', 'jcxz $', '.p2align 4', 'x: dq 0', 'global f'])(
  'a hint that leaves something to decide is no fix: %j',
  (text) => {
    const { service, path } = editing(`.cpus 1\n${text}`);
    expect(service.problems(path)).toMatchObject([{ fixes: [] }]);
  },
);
