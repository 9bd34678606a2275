import { expect, test } from 'vitest';
import { assemble } from '../../src/assembler/assemble';
import { formatDiagnostic } from '../../src/assembler/diagnostics/diagnostics';
import { UserError } from '../../src/isa/user-error';
import { attempt, complaints } from './support';

const shown = (source, options?) =>
  attempt(source, options)
    .diagnostics.map((d) => formatDiagnostic(d))
    .join('\n');

test.each([
  ['xhcg eax, ebx', /did you mean 'xchg'/],
  ['movl $1, %eax', /Intel syntax/],
  ['mov %eax, %ebx', /Intel syntax/],
  ['mov eax, $1', /Intel syntax/],
  ['count dd 0\nmov eax, count', /write 'count: .dd/],
  ['s: db 0', /write '.db'/],
  ['N equ 3\nmov eax, N', /write '.equ N, value'/],
  ['.equ N 3\nmov eax, N', /takes 2 operands.*NAME, value/],
  ['section .text', /no sections/],
  ['.spcae 4', /did you mean '.space'/],
  ['mov r8, 1', /write 'r8d'/],
  ['mov [ebx], n', /two memory operands.*offset n/],
  ['mov 1, eax', /cannot be a constant/],
  ['mov al, ebx', /differ in size/],
  ['mov al, 256', /does not fit in a byte/],
  ['mov eax, 0x100000000', /does not fit in 32 bits/],
  ['mov eax', /takes 2 operands, not 1/],
  ['mov eax ebx', /comma missing/],
  ['mov eax, [n] + 1', /whole address inside/],
  ['mov eax, [ebx*3]', /scaled by 3/],
  ['mov eax, [ebx - ecx]', /subtracted/],
  ['mov eax, [eax + ebx + ecx]', /too many registers/],
  ['shl eax, ebx', /constant or cl/],
  ['int 256', /0 to 255/],
  ['jz n', /labels data/],
  ['lock mov [n], 1', /atomic already/],
  ['lock inc eax', /destination in memory/],
  ['lock', /no instruction follows/],
  ['probe aquire, n', /did you mean 'acquire'/],
  ['probe release', /takes 1 operand/],
  ['assert eax', /needs a comparison/],
  ['assert eax == 1 && ebx == 2', /one comparison/],
  ['.expect cpu0.eaz == 1', /did you mean 'cpu0.eax'/],
  ['n: nop', /defined twice.*main.asm:1/],
  ['eax: nop', /is a register/],
  ['print "a', /never closed/],
  ['print "\\q"', /unknown escape/],
  ['print “a”', /U\+201C.*straight quote/],
  ['print "a”', /U\+201D/],
  ['m\u043ev eax, 1', /did you mean 'mov'.*U\+043E/],
  ['t\u043etal: .dd total', /There.*U\+043E/],
  ['.dd 1/0', /division by zero/],
  ['.equ A, A', /in terms of itself/],
  ['a: .space b - a\nb: .dd 0', /depends on itself/],
  ['.struct s\nx: .instance s\n.ends', /depends on itself/],
  ['.if LATER\n.endif\n.equ LATER, 1', /must be defined above/],
  ['.if __image_end\n.endif', /^2: '__image_end' is not known/],
  ['m\n.macro m\n.endm', /defined above its first call/],
  ['.cpus 65', /from 1 to 64/],
  ['.error "N is ", 1 + 2', /N is 3/],
  ['proc f\nret', /has no 'endp'/],
  ['proc f\nendp g', /ends proc 'f'/],
  ['.macro m\nnop', /has no '.endm'/],
  ['.rept 2\nnop', /has no '.endr'/],
  ['.if 1', /has no '.endif'/],
  ['.struct s', /has no '.ends'/],
  ['.scope s', /has no '.endscope'/],
  ['.else', /without '.if'/],
  ['.scope s\n.export gone\n.endscope', /never defined/],
  ['.macro m a\n.endm\nm 1, 2', /takes 1 argument, not 2/],
  ['.include "gone.asm"\ncall its_routine', /cannot include 'gone.asm'/],
])('%j is one error', (source, pattern) => {
  expect(complaints(`n: .dd 0\n${source}`)).toEqual([expect.stringMatching(pattern)]);
  expect(attempt(`n: .dd 0\n${source}`).image).toBeUndefined();
});

test.each([
  ['n: .dd 0\nxchg eax, [n]', /not atomic without 'lock'/],
  ['flag: .db 0\nlock xchg eax, flag', /dword access to 'flag'/],
  ['text: .asciz "x"\nmov eax, text', /offset text/],
  ['.struct s\nb: .db 0\n.ends\ninc [ebx + s.b]', /dword access to 'b'/],
  ['n: .dd 0\n.expect n == 6', /write \[n\]/],
  ['.space 64\ntop:\nproc f\nendp', /'top' labels the code/],
  ['.space 64\ntop:\n_start: nop', /'top' labels the code/],
])('%j is one warning', (source, pattern) => {
  expect(complaints(source)).toEqual([expect.stringMatching(pattern)]);
  expect(attempt(source).image).toBeDefined();
});

test('all errors come in one go, in the order of the source', () => {
  const lines = attempt('mov [a], b\nbogus\n.dd c, d\nmov eax,\n.rept 5\nworse\n.endr').diagnostics.map(
    ({ line }) => line,
  );
  expect(lines).toEqual([1, 1, 2, 3, 3, 4, 6]);
});

test('the form of a diagnostic, with its chain', () => {
  const files = { 'a.asm': '.macro m\n\txhcg eax, ebx\n.endm\nm' };
  expect(shown('\n.include "a.asm"', { files })).toBe(
    [
      "a.asm:2:2: error: unknown instruction 'xhcg'",
      '    2 |         xhcg eax, ebx',
      "      |         ^^^^ did you mean 'xchg'?",
      "      = in macro 'm', called at a.asm:4",
      '      = included from main.asm:2',
    ].join('\n'),
  );
});

test('a mistake in an argument is shown where it was written', () => {
  expect(complaints('.macro m x\nmov eax, x\n.endm\nm nothing')).toEqual(["4: unknown symbol 'nothing'"]);
});

test('the caret stands under wide characters, and control characters are spelled out', () => {
  expect(shown('print "漢😀", 誤り ; \x1b[2J').split('\n')).toEqual([
    "main.asm:1:13: error: unknown symbol '誤り'",
    '    1 | print "漢😀", 誤り ; \\x1b[2J',
    '      |               ^^^^',
  ]);
});

test('a long line is shown around the mistake', () => {
  const [, text, caret] = shown(`.dd ${'1, '.repeat(500)}oops${', 1'.repeat(500)}`).split('\n');
  expect(text.length).toBeLessThan(140);
  expect(text.indexOf('oops')).toBe(caret.indexOf('^^^^'));
});

test("the host's refusal of a file is reported at the include", () => {
  const include = () => {
    throw new UserError('it is a folder');
  };
  const { diagnostics } = assemble({ name: 'a', content: '\n.include "b"' }, { include });
  expect(diagnostics).toMatchObject([{ line: 2, column: 10, message: "cannot include 'b': it is a folder" }]);
});
