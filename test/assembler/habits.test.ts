// What people bring from x86, NASM and GNU as: it means what it did there, or they are told.
import { expect, test } from 'vitest';
import { runProgram } from '../support/programs';
import { attempt, build, codeOf, complaints, dwordsOf } from './support';

const DATA = 'a: .dd 0\nw: .dw 0\n';

test.each([
  'lock; inc dword ptr [a]\nadd [a], ecx',
  'lock ; xadd [a], eax ; atomically\nret',
  'again: LOCK;inc later\nadd [a], ecx\nlater: .dd 0',
  'lock; cmpxchgl %edx, (%ebx)\nadd [a], ecx',
  '.macro bump n\nlock; inc n\nadd n, 1\n.endm\nbump a',
  '.macro bump n\ninc n\n.endm\nlock; bump a\nadd [a], 1',
])('%j loses its instruction, which is an error', (source) => {
  expect(complaints(DATA + source)).toEqual([expect.stringMatching(/is a comment/)]);
  expect(attempt(DATA + source).image).toBeUndefined();
});

test.each(['cli; hlt', 'mov eax, 1;inc dword [a]', 'dec ecx; lock inc a', 'nop; rep nop'])(
  '%j is a warning',
  (source) => {
    expect(complaints(DATA + source)).toEqual([expect.stringMatching(/this instruction is a comment/)]);
    expect(attempt(DATA + source).image).toBeDefined();
  },
);

test.each([
  'lock ; makes the next line atomic\ninc a',
  'lock; inc atomically\ninc a',
  'lock ; add one\ninc a',
  'nop; test the flag',
  'nop; add 1, then',
  'nop ; inc dword [a]',
  ';inc dword [a]',
  'again:;inc dword [a]\nnop',
  'print "a; nop"',
  '.if 0\nlock; inc a\n.endif',
])('%j is silent', (source) => {
  expect(complaints(DATA + source)).toEqual([]);
});

test.each([
  ['rep nop', 'pause'],
  ['rep ret', 'ret'],
  ['sfence', 'sfence'],
  ['REPZ cmpsb', 'repe cmpsb'],
  ['rep movsd', 'rep movsd'],
  ['lock btc [a], eax', 'lock btc [a], eax'],
  ['mov w, ax', 'mov word [w], ax'],
  ['mov word ptr [ebx], -1', 'mov word [ebx], -1'],
  ['movzx eax, ah', 'movzx eax, ah'],
  ['lock cmpxchg8b [ebx]', 'lock cmpxchg8b qword [ebx]'],
  ['mov eax, [gs:ebx + 4]', 'mov eax, gs:[ebx + 4]'],
  ['mov eax, gs:20', 'mov eax, gs:[20]'],
  ['rcl eax', 'rcl eax, 1'],
])('%s is accepted', (source, instruction) => {
  expect(codeOf(DATA + source)).toEqual([instruction]);
});

test.each([
  ['mov eax, ax\nax: .dd 1', 'mov eax, [ax]'],
  ['.equ si, 3\nmov eax, si', 'mov eax, 3'],
  ['mov eax, word[ebx]\nword: .dd 1', 'mov eax, [word + ebx]'],
  ['.equ gs, 2\nmov eax, 1 ? gs : 3', 'mov eax, 2'],
  ['loop: jmp loop', 'jmp loop'],
  ['.macro leave\nnop\n.endm\nleave', 'nop'],
  ['.scope s\n.export hlt\n.macro hlt\nwfi\n.endm\n.endscope\nhlt', 'wfi'],
  ['.macro rep n\n.if n\nrep n - 1\n.else\nnop\n.endif\n.endm\nrep 2', 'nop'],
  ['.macro m loop\nloop eax\n.endm\nm inc', 'inc eax'],
  ['.macro .dw\nnop\n.endm\n.dw', 'nop'],
])("%j keeps the program's own meaning", (source, instruction) => {
  expect(codeOf(source)).toEqual([instruction]);
});

test('words are laid out, and a wrong size for them is a warning', () => {
  expect(dwordsOf('.db 1\n.dw 2, -1, 3')).toEqual([0x20001, 0x3ffff]);
  expect(complaints(`${DATA}inc w`)).toEqual([expect.stringMatching(/dword access to 'w'/)]);
});

test.each([
  ['push &a', /write 'offset a'/],
  ['f:\n.spin: nop\ng:\n.spin: nop', /'proc name'/],
  ['rep; nop', /no ';' between/],
  ['rep inc eax', /string instruction/],
  ['mov ax, 65536', /does not fit in a word/],
  ['mov eax, [bx]', /word register/],
  ['sti\nwfi', /between 'sti' and 'wfi'.*'hlt'/],
  ['incb [a]', /'byte' before any memory/],
  ['movq [a], 1', /lacks that instruction/],
  ['fadd eax, 1', /lacks that instruction/],
  ['into', /lacks that instruction/],
  ['x dq 0', /'x: .dd ...' with two values/],
  ['x dw 0', /'x: .dw ...'/],
  ['x resd 4', /'x: .space 4 \* count'/],
  ['.p2align 4', /1 << n/],
  ['retf', /4 bytes less/],
  ['cpuid', /no fence/],
  ['mov eax, $a', /'offset x' for '\$x'/],
])('%j is told what differs', (source, pattern) => {
  expect(complaints(DATA + source)).toEqual([expect.stringMatching(pattern)]);
});

test('a check can read a word', () => {
  expect(
    runProgram('.cpus 1\nw: .dw 0x1234, 7\n.expect word [w + 2] == 7\n_start: halt', { show: ['word [w]'] }),
  ).toMatchObject({ verdict: 'ok', values: [0x1234] });
});

test("x86's idle loop assembles without a word", () => {
  expect(build('sti\nhlt').lines).toHaveLength(2);
});
