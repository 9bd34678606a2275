import { expect, test } from 'vitest';
import { symbolTable } from '../../src/language/symbols';
import { addressOf, build, codeOf, dwordsOf } from './support';

const bytesOf = (source) => [...build(source).data.bytes];

test('bytes and strings', () => {
  expect(bytesOf(String.raw`.db 1, -1, 'a', "é\0\x41\101\e\u00e9"`)).toEqual([
    1, 255, 97, 195, 169, 0, 65, 65, 27, 195, 169,
  ]);
  expect(bytesOf('.asciz "a", "b"\n.asciz "c", 10\n.ascii "d"')).toEqual([97, 0, 98, 0, 99, 10, 0, 100]);
  expect(bytesOf('.equ HI, "hi"\n.db HI\n.space 2, 7')).toEqual([104, 105, 0, 0, 7, 7]);
});

test("expressions follow C's precedence, on signed dwords", () => {
  const source =
    '.dd 1+2*3, 1<<2+1, 7-2-1, -7/2, -7%2, 1|2&3^4, !0, ~0, 2<3==1, 0?1:0?2:3, 0&&1/0, 0xffffffff, 0b11, 1_000, 010';
  expect(dwordsOf(source)).toEqual([7, 8, 4, -3, -1, 7, 1, -1, 1, 3, 0, -1, 3, 1000, 10]);
});

test('constants, sizes and data may name what comes later', () => {
  const source =
    '.dd A, last - first, next\nfirst: .space SIZE\nlast:\nnext: .dd $\n.equ A, B + 1\n.equ B, 2\n.equ SIZE, 4';
  expect(dwordsOf(source)).toEqual([3, 4, 0x1010, 0, 0x1010]);
});

test('a label gets the aligned address, and the size of its own data', () => {
  const image = build('a: .db 1\nb: .dd 2\n.dd 3\nc: .align 16\n.db 4');
  expect(image.symbols.map(({ name, value, size, type }) => [name, value, size, type])).toEqual([
    ['a', 0x1000, 1, 'byte'],
    ['b', 0x1004, 8, 'dword'],
    ['c', 0x1010, 1, 'byte'],
  ]);
});

test('the length of data above is known at once', () => {
  expect(
    codeOf('s: .ascii "abc"\n.equ LENGTH, $ - s\nend:\n.text\n.if end - s == 3\nmov eax, LENGTH\n.endif'),
  ).toEqual(['mov eax, 3']);
});

test('aligned code is padded with nop', () => {
  expect(codeOf('ret\n.align 16\nhalt')).toEqual(['ret', 'nop', 'nop', 'nop', 'halt']);
});

test('structs give offsets, initial values and types', () => {
  const source = `
all: .instance outer, 2
.dd inner.size, outer.in, outer.tag, outer.size
.struct inner
a: .dd 7
b: .db 1
.ends
.struct outer
in: .instance inner
tag: .db 9
.ends
own: .type inner
.dd 1, 2`;
  expect(dwordsOf(source)).toEqual([7, 1, 9, 7, 1, 9, 8, 0, 8, 12, 1, 2]);
  const table = symbolTable(build(source));
  expect([table.lookup('all').type, table.lookup('own').type]).toEqual(['outer', 'inner']);
  expect(table.struct('outer').fields[0]).toEqual({ name: 'in', offset: 0, size: 8, type: 'inner' });
});

test('stacks and synchronization variables', () => {
  const image = build('s: .stack 32, 2\nt: .space 8\n.sync\nu: .dd 0\nv: .dd 0, 0\n.sync v\n.sync t, 4');
  const relative = (extents) => extents.map(({ start, end }) => [start - 0x1000, end - 0x1000]);
  expect(relative(image.stacks)).toEqual([
    [16, 48],
    [64, 96],
    [96, 104],
  ]);
  expect(relative(image.sync)).toEqual([
    [104, 108],
    [108, 116],
    [96, 100],
  ]);
});

test('the four segments and their symbols', () => {
  const files = {
    'k.asm': 'k: .dd __user_code_start, __user_code_end, __user_data_start, __user_data_end, __image_end',
  };
  const image = build('_start: nop\n.user\n.include "k.asm"\nu: ret\nd: .dd 0', { files });
  expect(['_start', 'u', 'k', 'd'].map((name) => addressOf(image, name))).toEqual([
    0x1000, 0x2000, 0x3000, 0x4000,
  ]);
  expect([...new Int32Array(image.data.bytes.buffer)]).toEqual([0x2000, 0x2004, 0x4000, 0x4004, 0x5000]);
  expect(image.entry).toBe(0x1000);
});

test('.cpus, .expect and .invariant', () => {
  const source = '.equ N, 2\n.cpus N\nn: .dd 0\n.expect [n] == -N ; why\n.invariant cpu0.eax <= N && pc != 0';
  const image = build(source, { defines: { N: 3 } });
  expect(image.cpus).toBe(3);
  expect(image.expects).toEqual([{ file: 0, line: 4, text: '[n] == -N', resolved: '[0x1000] == -3' }]);
  expect(image.invariants[0].resolved).toBe('cpu0.eax <= 3 && $pc != 0');
});

test('two labels on the code after data are no mistake', () => {
  expect(codeOf('n: .dd 0\nworker:\nagain: jmp again')).toEqual(['jmp worker']);
});
