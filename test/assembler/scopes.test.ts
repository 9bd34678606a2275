import { expect, test } from 'vitest';
import { build, codeOf, complaints, dwordsOf } from './support';

const files = {
  'lib.asm': `
.scope lib
.export SHARED, pair, secret_of
.equ SHARED, 1
.equ PRIVATE, 2
.equ BIG, 50
.default SIZE, 3
.struct pair
a: .dd 0
b: .dd 0
.ends
.macro secret_of x
.dd PRIVATE, x
.endm
.dd SHARED, SIZE
.endscope`,
  'other.asm': '.scope other\n.dd SHARED, OWN\n.endscope',
};
const LIB = '.include "lib.asm"\n';

test('a program sees exports and full names', () => {
  expect(dwordsOf(`${LIB}${LIB}.dd SHARED, SIZE, pair.b, lib.PRIVATE, lib.pair.size`, { files })).toEqual([
    1, 3, 1, 3, 4, 2, 8,
  ]);
});

test('a program may reuse any name, and libraries still see their own', () => {
  const source = `.equ SHARED, 10\n.equ PRIVATE, 20\n.equ OWN, 30\n${LIB}.include "other.asm"\n.dd SHARED\nsecret_of PRIVATE`;
  expect(dwordsOf(source, { files })).toEqual([1, 3, 1, 30, 10, 2, 20]);
  const aliases = build(source, { files }).symbols.flatMap(({ alias }) => alias ?? []);
  expect(aliases.sort()).toEqual(['SIZE', 'pair.a', 'pair.b', 'pair.size']);
});

test('.default yields to the program and to -D', () => {
  expect(dwordsOf(`.equ SIZE, 7\n${LIB}`, { files })).toEqual([1, 7]);
  expect(dwordsOf(`.equ SIZE, 7\n${LIB}`, { files, defines: { SIZE: 8 } })).toEqual([1, 8]);
  expect(dwordsOf(LIB, { files, defines: { SIZE: 'BIG + 1' } })).toEqual([1, 51]);
  expect(complaints(`${LIB}.equ SIZE, 7`, { files })[0]).toMatch(/too late to set 'SIZE'/);
});

test("-D defines what nothing else does, and leaves a scope's .equ alone", () => {
  expect(dwordsOf('.ifdef X\n.dd X\n.endif\n.ifndef Y\n.dd 5\n.endif', { defines: { X: '' } })).toEqual([
    1, 5,
  ]);
  expect(complaints(LIB, { files, defines: { PRIVATE: 9, SIZF: 1 } })).toEqual([
    "0: nothing uses -D PRIVATE | -D sets only the program's own .equ and a library's .default",
    "0: nothing uses -D SIZF | did you mean 'SIZE'?",
  ]);
  expect(complaints('.equ N, 1', { defines: { N: 'N + 1' } })).toEqual([
    "1: 'N' is defined in terms of itself",
  ]);
  expect(complaints('.equ N, 1', { defines: { N: '1 +' } })).toEqual(["0: expected a value after '+'"]);
});

test('labels are local to a proc unless named in .globl, before or after', () => {
  const source =
    '.globl x\nproc f\nl: x: jmp l\ny: jmp g.l\nendp\nproc g\nl: jmp l\njmp x\njmp y\nendp\n.globl y';
  expect(codeOf(source)).toEqual(['jmp f', 'jmp g', 'jmp g', 'jmp f', 'jmp y']);
});

test('what is hidden is named with the way to reach it', () => {
  expect(complaints(`${LIB}.dd PRIVATE`, { files })).toEqual([
    "2: unknown symbol 'PRIVATE' | it is private to scope 'lib'; its full name is lib.PRIVATE",
  ]);
  expect(complaints('proc f\nl: ret\nendp\njmp l')[0]).toMatch(/local to proc 'f'; write f\.l/);
});

test('two exports of one name are an error only where it is used', () => {
  const two = '.scope a\n.export X\n.equ X, 1\n.endscope\n.scope b\n.export X\n.equ X, 2\n.endscope\n';
  expect(dwordsOf(`${two}.dd b.X`)).toEqual([2]);
  expect(complaints(`${two}.dd X`)).toEqual(["9: two scopes export 'X' | write a.X or b.X"]);
});

test("a missing main is reported at the user's include", () => {
  const kernel = { 'k.asm': '.scope k\nproc _start\ncall main\nhalt\nendp\n.endscope' };
  expect(complaints('\n.include "k.asm" ; boot', { files: kernel })).toEqual([
    "2: the program has no 'main' | scope 'k' starts the program there: add 'proc main' ... 'endp'",
  ]);
  expect(build('.include "k.asm"\nproc main\nret\nendp', { files: kernel }).entry).toBe(0x1000);
});

test("a proc's constant is its own, and is seen outside while its name is unique", () => {
  const procs = 'proc f\n.equ A, 1\n.equ B, 2\n.dd A\nendp\nproc g\n.equ A, 3\n.dd A\nendp\n';
  expect(dwordsOf(`${procs}.dd B`)).toEqual([1, 3, 2]);
  expect(complaints(`${procs}.dd A`)[0]).toMatch(/write f\.A/);
});

test.each(['.scope a', 'lock .scope a'])("'%s' with no end is reported at its line", (opening) => {
  expect(complaints(`nop\n${opening}\n.if 0\n.scope b\n.endif`)).toContain("2: scope 'a' has no '.endscope'");
});
