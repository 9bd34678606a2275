import { expect, test } from 'vitest';
import { symbolTable } from '../../src/language/symbols';
import { attempt } from '../assembler/support';

const files = {
  'lib/os.asm': `.scope os
.export start
.struct buf
block: .dd 0
sem: .dd 0, 0
.ends
buffers: .instance buf, 3
count: .dd 0
proc start
done: nop
endp
.endscope`,
};
const { image } = attempt(
  `.include "lib/os.asm"
busy: .dd 0
flags: .dd 0, 0
count: .asciz "abc"
.macro twice
nop
nop
.endm
proc worker
twice
done: ret
endp
loose: nop
nop`,
  { files },
);
const table = symbolTable(image);
const at = (name) => table.lookup(name).value;

test('a name means the nearest thing that has it', () => {
  const found = (name, pc?) => table.lookup(name, pc)?.name;
  expect([
    found('count'),
    found('count', at('start')),
    found('start'),
    found('buffers'),
    found('buf.sem'),
  ]).toEqual(['count', 'os.count', 'os.start', 'os.buffers', 'os.buf.sem']);
  expect([found('done', at('worker')), found('done', at('start')), found('start.done')]).toEqual([
    'worker.done',
    'os.start.done',
    'os.start.done',
  ]);
  expect([found('done'), found('sem')]).toEqual([undefined, undefined]);
});

test.each([
  ['busy', 0, 'busy'],
  ['busy', 1, 'busy+1'],
  ['flags', 0, 'flags[0]'],
  ['flags', 4, 'flags[1]'],
  ['count', 2, 'count[2]'],
  ['buffers', 24, 'buffers[2]'],
  ['buffers', 28, 'buffers[2].sem[0]'],
  ['os.count', 0, 'os.count'],
  ['start', 0, 'start'],
  ['worker', 8, 'worker+0x8'],
  ['loose', 4, 'loose+0x4'],
  ['count', 0x100, '0x2134'],
])('%s + %i is described as %s', (name, offset, text) => {
  expect(table.describe(at(name) + offset)).toBe(text);
});

test('between addresses and lines', () => {
  expect([table.procAt(0x1008).name, table.procAt(at('loose'))]).toEqual(['worker', undefined]);
  expect([table.lineAt(0x1008).line, table.lineAt(0x1018), table.lineAt(0)]).toEqual([
    7,
    undefined,
    undefined,
  ]);
  expect([
    table.addressesOf('main.asm', 10),
    table.addressesOf(0, 7),
    table.addressesOf('os.asm', 10),
  ]).toEqual([[0x1004], [0x1008], [0x1000]]);
});

test('structs, completion and suggestions', () => {
  expect(table.struct('buf').size).toBe(12);
  expect(table.names()).toEqual(expect.arrayContaining(['buffers', 'os.buffers', 'start', 'worker.done']));
  expect([table.suggest('wroker'), table.suggest('zzz')]).toEqual(['worker', undefined]);
  expect(symbolTable(image)).toBe(table);
});
