// Code that people write for NASM, GNU as and inline assembly means what it means on x86.
import { describe, expect, test } from 'vitest';
import { backtrace } from '../../src/analysis/backtrace';
import { placeName, routineName } from '../../src/analysis/names';
import { Op } from '../../src/isa/instructions';
import { Probe } from '../../src/isa/probes';
import { symbolTable } from '../../src/language/symbols';
import { imageOf, runProgram } from '../support/programs';
import { COMPILERS, HAS_GCC, HAS_NASM, imageFrom, linked, objectOf } from './support';

const POWERED_OFF = 'ok: powered off with status 0';
const run = (image) => runProgram(image, { cpus: 1 });
const gas = (text, options) => objectOf('a.s', text, options);

describe.skipIf(!HAS_NASM)('NASM', () => {
  const habits = (flags, debug) =>
    imageFrom([objectOf('habits.asm', undefined, { flags: [`-DPOWEROFF=${Op.Poweroff}`, ...flags], debug })]);

  test.each([
    [[], true],
    [[], false],
    [['-DARITHMETIC'], true],
    [['-DARITHMETIC'], false],
  ])('runs with %j, and debug information %s', (flags, debug) => {
    expect(run(habits(flags, debug)).report).toContain(POWERED_OFF);
  });

  test('keeps its labels, constants and lines', () => {
    const image = habits([], true);
    const symbols = symbolTable(image);
    const kinds = ['_start', '_start.sum', 'twenty', 'greeting', 'stack', 'LIMIT'].map(
      (name) => symbols.lookup(name).kind,
    );
    expect(kinds).toEqual(['proc', 'label', 'proc', 'data', 'data', 'constant']);
    expect(symbols.describe(symbols.lookup('routines').value + 4)).toBe('routines[1]');
    expect(image.sources[0]).toMatchObject({ name: 'habits.asm', language: 'nasm', library: false });
    expect(placeName(image, image.entry)).toBe('habits.asm:19');
  });
});

test.each(COMPILERS)('inline assembly for a kernel, under %s', (compiler) => {
  const machine = symbolTable(imageOf('.include "asm/machine.asm"'));
  const value = (name) => machine.lookup(name).value;
  const flags = [
    '-O2',
    `-DTIMER=${value('CPU_TIMER')}`,
    `-DTIMER_VECTOR=${value('VECTORS') + 4 * value('VEC_TIMER')}`,
  ];
  expect(run(imageFrom([objectOf('xv6-style.c', undefined, { compiler, flags })])).report).toContain(
    POWERED_OFF,
  );
});

describe.skipIf(!HAS_GCC)('GNU as', () => {
  test('one x86 instruction is one step, and an exchange with memory is locked', () => {
    const image = imageFrom([
      gas('.intel_syntax noprefix\n_start: mov eax, 1\n xchg eax, [x]\n rep nop\n hlt\n.data\nx: .long 0\n'),
    ]);
    const { verdict, steps, machine } = run(image);
    expect([verdict, steps]).toEqual(['ok', 4]);
    expect(image.lines.map(({ line }) => line)).toEqual([2, 3, 4, 5]);
    expect(machine.program.at(image.lines[1].address)).toMatchObject({ op: Op.Xchg, lock: true });
  });

  test('a marker gives an instruction of ours, with its operands and text', () => {
    const text = `_start: movl $3, %ebx
      .byte 15, 4, ${Op.Probe}, ${Probe.Acquire}, 1; pushl $guard
      .byte 15, 4, ${Op.Print}, 0, 3, 0x2e; pushl $words; pushl %ebx; pushl guard
      ret
      words: .asciz "got "
      .data
      guard: .long 7\n`;
    const { output, steps } = run(imageFrom([gas(text)]));
    expect([output, steps]).toEqual(['got 37', 4]);
  });

  test('code without lines is shown disassembled, and has a backtrace', () => {
    const text =
      '_start: call inner\n ret\ninner: pushl %ebp\n movl %esp, %ebp\n andl $-64, %esp\n pushl $back\n ud2\nback: ret\n';
    const image = imageFrom([{ ...gas(text, { debug: false }), name: 'a.o' }]);
    const { verdict, machine } = run(image);
    expect(verdict).toBe('fault');
    expect(
      backtrace(machine, 0).map(({ pc }) => `${routineName(image, pc)} ${placeName(image, pc)}`),
    ).toEqual(['inner a.o:7', '_start a.o:1']);
    expect(image.sources[0].text).toContain('inner:  push ebp\n        mov ebp, esp\n');
  });

  test.each([
    ['its source says so', 'pushl $bytes; call first; popl %ecx', true],
    ['it is read through a register', 'movl $bytes, %esi; lodsb', false],
  ])('data that could pass for code stays data if %s', (_, reading, debug) => {
    const text = `_start: xorl %eax, %eax; ${reading}
      .byte 15, 4, ${Op.Poweroff}, 0, 1; pushl %eax
      first: movl 4(%esp), %eax; movzbl (%eax), %eax; ret
      bytes: # inc eax; ret
        .byte 0x40, 0xc3\n`;
    expect(run(imageFrom([gas(text, { debug })])).machine.ending.status).toBe(0x40);
  });

  test('running off the end of the code is a fault', () => {
    expect(run(imageFrom([gas('_start: nop\n'), objectOf('b.s', '.globl f\nf: ret\n')])).report).toContain(
      'ran past the last instruction',
    );
  });

  test('what the machine lacks is refused, once for each routine', () => {
    const text = `_start: inb $0x60, %al
      outb %al, $0x20
      vector: addps %xmm0, %xmm1
      patcher: movb $0x90, _start
      segment: movl %fs:0, %eax
      marker: .byte 15, 4, ${Op.Choose}, 0, 1; pushl $1
      ret\n`;
    const { image, diagnostics } = linked([gas(text)]);
    expect(image).toBeUndefined();
    expect(diagnostics.map(({ line, message }) => `${line} ${message}`)).toEqual([
      "1 '_start' uses 'in al, 0x60', which this machine does not have: its devices have addresses, and no ports",
      "3 'vector' uses floating point or vector code ('addps xmm1, xmm0'), and this machine has only integers",
      "4 'patcher' writes to its own code ('mov byte [_start], 0x90'), and code cannot change on this machine",
      "5 'segment' uses 'mov eax, [fs:0]', which this machine does not have",
      "6 'marker' marks an instruction of smplab's that does not exist with those operands",
    ]);
  });
});
