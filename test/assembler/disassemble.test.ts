import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assemble } from '../../src/assembler/assemble';
import { disassemble } from '../../src/assembler/disassembly/disassemble';
import { listing } from '../../src/assembler/disassembly/listing';
import { acceptsLock, encode, encodedLength } from '../../src/isa/encoding';
import { CONDITIONS, INSTRUCTIONS, Op, RELATIONS } from '../../src/isa/instructions';
import { PROBES } from '../../src/isa/probes';
import { Reg } from '../../src/isa/registers';
import { attempt, build, segmentsOf } from './support';

const value = fc.oneof(
  fc.integer(),
  fc.integer({ min: -8, max: 8 }),
  fc.integer({ min: 0x1000, max: 0x2020 }),
);
const anyRegister = fc.nat(15);
const optionalRegister = fc.oneof(anyRegister, fc.constant(Reg.None));

function operandOf(type, constant) {
  if (type === 'i' || type === 'target') return constant.map((value) => ({ kind: 'constant', value }));
  if (type === 'text') return fc.uint8Array().map((bytes) => ({ kind: 'text', bytes }));
  if (type === 'cl') return fc.constant({ kind: 'register', size: 1, register: Reg.Ecx });
  const size = Number(type.slice(1) || 32) / 8;
  if (type[0] === 'r')
    return fc.tuple(anyRegister, fc.boolean()).map(([register, high]) => ({
      kind: 'register',
      size,
      register,
      high: high && size === 1 && register < 4,
    }));
  return fc
    .record({
      base: optionalRegister,
      index: optionalRegister,
      scale: fc.constantFrom(1, 2, 4, 8),
      displacement: value,
      gs: fc.boolean(),
    })
    .map((address) => ({
      kind: 'memory',
      size,
      ...address,
      scale: address.index === Reg.None ? 1 : address.scale,
    }));
}

function instructionOf(spec, form) {
  const bytewise = spec.op === Op.Int || form[0]?.some((type) => /8|16/.test(type));
  const operand = (types) =>
    fc.oneof(...types.map((type) => operandOf(type, bytewise && !spec.rest ? fc.nat(255) : value)));
  const rest = spec.rest ? fc.array(operand(spec.rest), { maxLength: 3 }) : fc.constant([]);
  const probes = PROBES.flatMap(({ operands }, kind) => (operands.length === form.length ? [kind] : []));
  const variants = spec.conditional
    ? CONDITIONS.length
    : spec.op === Op.Assert
      ? RELATIONS.length
      : spec.repeats
        ? 3
        : 1;
  const variant = spec.op === Op.Probe ? fc.constantFrom(...probes) : fc.nat(variants - 1);
  return fc
    .tuple(fc.tuple(...form.map(operand)), rest, variant, fc.boolean(), fc.boolean())
    .map(([first, more, variant, lock, x86]) => {
      const operands = [...first, ...more];
      return { op: spec.op, variant, x86, lock: lock && acceptsLock(spec, operands), operands };
    });
}

test('random instructions of every form come back as the same bytes', () => {
  const everyForm = fc.tuple(
    ...INSTRUCTIONS.flatMap((spec) => spec.forms.map((form) => instructionOf(spec, form))),
  );
  const frame = build('_start: nop\na: .dd 1, 2\nb: .db 3, 4, 5\nc: .space 12');
  const comesBack = (instructions) => {
    const bytes = new Uint8Array(
      instructions.reduce((sum, { operands }) => sum + encodedLength(operands), 0),
    );
    let at = 0;
    for (const instruction of instructions) {
      encode(instruction, new DataView(bytes.buffer), at);
      at += encodedLength(instruction.operands);
    }
    const image = { ...frame, code: { start: 0x1000, bytes } };
    expect(segmentsOf(attempt(disassemble(image)).image)).toEqual(segmentsOf(image));
  };
  fc.assert(fc.property(everyForm, comesBack), { seed: 1, numRuns: 30, endOnFailure: true });
});

test('the whole kernel comes back as the same bytes', () => {
  const include = (path, from) => {
    const name = [join(dirname(from.name), path), path].find(existsSync);
    return name && { name, content: readFileSync(name) };
  };
  const { image } = assemble(
    { name: 'a.asm', content: '.include "kernel/kernel.asm"\nproc main\nret\nendp' },
    { include },
  );
  const again = attempt(disassemble(image)).image;
  expect(segmentsOf(again)).toEqual(segmentsOf(image));
  expect([again.entry, again.sync]).toEqual([image.entry, image.sync]);
  const stackEnds = new Map(again.stacks.map(({ start, end }) => [start, end]));
  expect(image.stacks.filter(({ start, end }) => stackEnds.get(start) !== end)).toEqual([]);
});

const SMALL =
  '.cpus 3\n.expect [n] == 3\nn: .dd 7\n.macro bump\nlock inc n\n.endm\nproc _start\nagain: bump\njz next\nnext: ret\nendp';

test('a disassembly speaks in the names of the source, and checks what the source did', () => {
  const text = disassemble(build(SMALL));
  expect(text).toMatch(/proc _start\n.*lock inc dword \[n\].*je +_start\.next.*n:\s+\.dd +7/s);
  expect(build(text)).toMatchObject({ cpus: 3, entry: 0x1000, expects: [{ resolved: '[0x2000] == 3' }] });
});

test('a listing puts addresses and bytecode beside the source', () => {
  const text = listing(build(SMALL));
  expect(text).toMatch(/8 {2}again: bump\n00001000 {2}0001800e 01101043 00002000 +\+ +lock inc dword \[n\]/);
  expect(text).toMatch(/00001018 {2}0000002b +10 {2}next: ret/);
  expect(text).toMatch(/00002000 {2}00000007 +n: 4 bytes/);
});
