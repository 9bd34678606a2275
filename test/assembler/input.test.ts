import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assemble } from '../../src/assembler/assemble';
import { formatDiagnostic } from '../../src/assembler/diagnostics/diagnostics';
import { disassemble } from '../../src/assembler/disassembly/disassemble';
import { listing } from '../../src/assembler/disassembly/listing';
import { MAX_SOURCE_BYTES } from '../../src/assembler/reading/source-text';
import { attempt, build, complaints, segmentsOf } from './support';

const CLEAN = 'größe: .asciz "é x" ; note\n\nproc _start\n  mov eax, offset größe\nret\nendp\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const [head, tail] = CLEAN.split('note').map((part) => Buffer.from(part));

test.each([
  ['a byte order mark', Buffer.from(`\ufeff${CLEAN}`)],
  ['UTF-16LE', utf16(`\ufeff${CLEAN}`)],
  ['UTF-16BE', utf16(`\ufeff${CLEAN}`).swap16()],
  ['UTF-16 without a mark', utf16(CLEAN)],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['no-break spaces', Buffer.from(CLEAN.replaceAll(' ', '\u00a0'))],
  ['zero-width spaces', CLEAN.replace('mov', 'mov\u200b')],
  ['no final newline', CLEAN.trimEnd()],
  ['a final Ctrl-Z', `${CLEAN}\x1a`],
  ['a name in another normal form', CLEAN.replace('ö', 'o\u0308')],
  ['legacy bytes in a comment', Buffer.concat([head, Buffer.from([0xe9, 0x85, 0x93, 0xff, 0xc3]), tail])],
])('%s assembles as the clean file does', (_name, content) => {
  const [image, clean] = [build(content), build(CLEAN)];
  expect([segmentsOf(image), image.lines, image.symbols]).toEqual([
    segmentsOf(clean),
    clean.lines,
    clean.symbols,
  ]);
});

test('bytes that are not UTF-8 get a warning in a string or a name, and only there', () => {
  const legacy = Buffer.from(CLEAN.replaceAll('  ', '\u00a0').replaceAll('\n', '\r\n'), 'latin1');
  expect(segmentsOf(attempt(legacy).image)).toEqual(segmentsOf(build(CLEAN)));
  const warning = 'this is not UTF-8, and was read as Windows-1252 | save the file as UTF-8';
  expect(complaints(legacy)).toEqual([`1: ${warning}`, `4: ${warning}`]);
  const gbk = Buffer.from('; \xc4\xe3\nnop ; \xc4\xe3\nprint "a;\xc4\xe3\xba\xc3"', 'latin1');
  expect(complaints(gbk)).toEqual([`3: ${warning}`]);
});

test('an empty file is an empty program', () => {
  expect(build(new Uint8Array()).lines).toEqual([]);
});

describe('past a limit the assembler refuses', () => {
  const numbered = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');
  test.each([
    ['a large file', new Uint8Array(MAX_SOURCE_BYTES + 1), /larger than 16 MiB/],
    ['a binary file', Uint8Array.from([127, 69, 76, 70, 2, 1, 0, 0, 0, 0, 0, 0]), /not text/],
    ['a long line', `;${'x'.repeat(1_000_001)}`, /line 1 is longer/],
    ['a huge repeat', '.rept 1000000000\n.endr', /500,000 lines/],
    ['repeats of repeats', '.rept 400000\n.rept 400000\nnop\n.endr\n.endr', /500,000 lines/],
    ['a huge space', '.space 0x7fffffff', /a size must be/],
    ['a space that wraps round', '.space 65536 * 65536', /does not fit in 32 bits/],
    ['many large spaces', '.space 1 << 27\n.space 1 << 28\noops', /larger than the limit/],
    ['many stacks', '.stack 4, 1000000', /number of stacks/],
    ['endless recursion', '.macro m\nm\nm\n.endm\nm', /nested more than 256/],
    [
      'a macro that doubles its argument',
      '.macro m x\nm x x x x x x x x x x x x x x x x\n.endm\nm 1',
      /50,000 tokens/,
    ],
    ['nested parentheses', `.dd ${'('.repeat(900)}1${')'.repeat(900)}`, /nested more than 100/],
    ['a great many parentheses', `.dd ${'('.repeat(100_000)}1`, /more than 2000 parts/],
    ['nested signs', `.dd ${'-'.repeat(1000)}1`, /nested more than 100/],
    ['nested conditionals', '.if 1\n'.repeat(300), /nested more than 256/],
    [
      'a chain of definitions',
      `${numbered(1210, (i) => `.equ a${i}, a${i + 1}`)}\n.equ a1210, 0`,
      /chain of more/,
    ],
    [
      'nested structs',
      `${numbered(110, (i) => `.struct s${i}\n.instance s${i + 1}\n.ends`)}\n.struct s110\n.ends`,
      /nested more than 100/,
    ],
    ['a flood of errors', '?\n'.repeat(1000), /stopped after 200/],
  ])('%s', (_name, source, pattern) => {
    expect(complaints(source).join('\n')).toMatch(pattern);
  });

  test('endless includes', () => {
    const include = (_path, from) => ({ name: `${from.name}+`, content: '.include "next"' });
    const { diagnostics } = assemble({ name: 'a', content: '.include "next"' }, { include });
    expect(diagnostics).toMatchObject([{ message: 'includes are nested more than 64 deep' }]);
  });
});

describe('arbitrary text never crashes the assembler', () => {
  function survives(content) {
    const { image, diagnostics } = attempt(content, { files: { f: content }, defines: { b: 'a + 1' } });
    for (const diagnostic of diagnostics) expect(formatDiagnostic(diagnostic)).not.toContain('\x1b');
    expect(image === undefined).toBe(diagnostics.some(({ severity }) => severity === 'error'));
    if (!image) return;
    listing(image);
    expect(segmentsOf(attempt(disassemble(image)).image)).toEqual(segmentsOf(image));
  }
  const oneOf = (text, separator = ' ') => fc.constantFrom(...text.split(separator));
  const runs = Number(process.env.FUZZ_RUNS ?? 300);

  test('bytes and characters', () => {
    fc.assert(fc.property(fc.oneof(fc.uint8Array(), fc.string({ unit: 'binary' })), survives), {
      seed: 1,
      numRuns: runs,
    });
  });

  test('words of the language in any order', () => {
    const head = oneOf(
      'mov lea push jz call shl tst lock assert print probe proc endp a m a: b: .db .dd .asciz .space .stack .align .equ .set ' +
        '.default .macro .endm .rept .irp .endr .if .ifdef .ifb .elif .else .endif .struct .ends .instance .type .scope ' +
        '.endscope .export .globl .sync .user .text .expect .cpus .include .error',
    );
    const word = oneOf(
      String.raw`a a b m a.b a.size , , , eax al [ ] ( ) + - * == ? : = 0 4 $ "f" 'x' " byte offset want \a a... __PROC__ __image_end constructor`,
    );
    const line = fc
      .tuple(head, fc.array(word, { maxLength: 5 }))
      .map(([first, rest]) => [first, ...rest].join(' '));
    fc.assert(
      fc.property(fc.array(line), (lines) => survives(lines.join('\n'))),
      { seed: 1, numRuns: runs },
    );
  });

  test('sound lines in any order', () => {
    const line = oneOf(
      'a:|b:|c: .dd a|.db 1|.space b - a|.align 8|proc a|proc p|endp|jmp a|mov eax, $|lock|inc [b]|.struct a|.ends|.instance a|' +
        '.type a|.scope a|.endscope|.export a|.globl a|.equ a, $|.set b, 4|.default b, 8|.macro m a|.endm|m b|m|.rept 2|.endr|' +
        '.user|.text|.data|.sync|.sync a|.stack 8|.include "f"|.expect [a] == $|_start:|.cpus b|.if $ - a|.endif',
      '|',
    );
    fc.assert(
      fc.property(fc.array(line), (lines) => survives(lines.join('\n'))),
      { seed: 1, numRuns: 2 * runs },
    );
  });
});
