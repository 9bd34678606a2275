import { expect, test } from 'vitest';
import { addressOf, build, codeOf, dwordsOf } from './support';

test('defaults, the rest, and commas inside brackets and strings', () => {
  const macro = '.macro m a, b=2, rest...\nprint a, b\n.ifnb rest\nprint rest\n.endif\n.endm\n';
  expect(codeOf(`${macro}m "x,y"\nm [ebx + (4)],, 5, 6`)).toEqual([
    'print "x,y", 2',
    'print dword [ebx + 4], 2',
    'print 5, 6',
  ]);
});

test('labels are local to each expansion, and do not capture arguments', () => {
  const source = '.macro m to\nagain: jz again\njmp to\n.endm\nagain: nop\nm again\nm again';
  expect(codeOf(source)).toEqual(['nop', 'je 0x1004', 'jmp again', 'je 0x101c', 'jmp again']);
});

test('a label from an argument, pasted or not, is defined where the macro was called', () => {
  const source = String.raw`
.scope lib
.export pair
.macro pair name
name: .dd 1
\name\()_next: .asciz "\name\n"
.endm
.endscope
pair a
proc p
pair b
ret
endp`;
  const image = build(source);
  expect(image.symbols.map(({ name }) => name)).toEqual(['a', 'a_next', 'p', 'p.b', 'p.b_next']);
  expect(new TextDecoder().decode(image.data.bytes.subarray(4, 6))).toBe('a\n');
});

test('recursion, .elif, .rept, .irp and .set', () => {
  const down =
    '.macro down n\n.if n > 1\n.dd n\ndown n - 1\n.elif n == 1\n.dd 100\n.else\n.error "no"\n.endif\n.endm\ndown 3';
  expect(dwordsOf(down)).toEqual([3, 2, 100]);
  expect(dwordsOf('.set i, 0\n.rept 3\n.dd i * i + LATER\n.set i, i + 1\n.endr\n.equ LATER, 10')).toEqual([
    10, 11, 14,
  ]);
  expect(dwordsOf('.macro bump c\n.set c, c + 1\n.dd c\n.endm\n.set n, 0\nbump n\nbump n')).toEqual([1, 2]);
  const nested = String.raw`.macro m p, xs...
.irp x, xs
\p\()_\x: .dd x
.endr
.endm
m v, 1, 2
m w
.dd v_2 - v_1`;
  expect(dwordsOf(nested)).toEqual([1, 2, 4]);
});

test('a long count by .set is no long chain', () => {
  expect(dwordsOf('.set i, 0\n.rept 2000\n.set i, i + 1\n.endr\n.dd i')).toEqual([2000]);
});

test("an .equ in a macro is each expansion's own, and the first is seen outside", () => {
  expect(dwordsOf('.macro m n\n.equ T, n\n.dd T\n.endm\nm 1\nm 2\n.dd T')).toEqual([1, 2, 1]);
});

test('a macro may open a proc, define a macro, and take lock', () => {
  const source = `
.macro routine name
proc name
print __PROC__
.endm
.macro maker name, op
.macro name x
op x
.endm
.endm
maker more, inc
routine f
lock more [ebx]
ret
endp f`;
  expect(codeOf(source)).toEqual(['print "f"', 'lock inc dword [ebx]', 'ret']);
});

test("a label before a macro belongs to the macro's code, even if data comes first", () => {
  const image = build(
    '.macro say s\ntext: .asciz s\nmov eax, offset text\n.endm\nproc f\nnop\nfail: say "x"\nret\nendp',
  );
  expect(addressOf(image, 'f.fail')).toBe(0x1004);
});

test('a parameter or a macro may have the name of an instruction', () => {
  expect(codeOf('.macro take lock\nlock xchg eax, [lock]\n.endm\ntake ebx')).toEqual([
    'lock xchg eax, [ebx]',
  ]);
  expect(codeOf('.macro print x\nprint x, "!"\n.endm\nprint 1')).toEqual(['print 1, "!"']);
});

test('a macro may be called lock, beside the prefix', () => {
  const source = '.macro lock l\nlock\nbts l, 0\n.endm\ntest: .dd 0\nlock test\nlock [ebx]\nlock inc [ebx]';
  expect(codeOf(source)).toEqual([
    'lock bts dword [test], 0',
    'lock bts dword [ebx], 0',
    'lock inc dword [ebx]',
  ]);
});

test('lines that are not assembled may hold anything', () => {
  expect(codeOf('.if 0\n“junk” #\n.if nonsense\n.else\n.endif\n.else\nnop\n.endif')).toEqual(['nop']);
});

test("the source map gives the macro's line and the outermost call", () => {
  const image = build('.macro a\nnop\n.endm\n.macro b\na\n.endm\nb\nret');
  expect(image.lines).toEqual([
    { address: 0x1000, file: 0, line: 2, from: { file: 0, line: 7 } },
    { address: 0x1004, file: 0, line: 8 },
  ]);
});

test('a count by .set may start from a constant defined later', () => {
  expect(dwordsOf('.set i, FIRST\n.rept 2000\n.set i, i + 1\n.endr\n.dd i\n.equ FIRST, 5')).toEqual([2005]);
});
