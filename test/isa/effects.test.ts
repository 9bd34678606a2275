// Holds each row of the instruction table to what `step` really touches, on random operands and states.
import { expect, test } from 'vitest';
import { effectsOf, Use } from '../../src/isa/effects';
import { acceptsLock, encode, encodedLength } from '../../src/isa/encoding';
import { CONDITIONS, INSTRUCTIONS, Op, RELATIONS } from '../../src/isa/instructions';
import { PROBES } from '../../src/isa/probes';
import { Flag, Reg } from '../../src/isa/registers';
import { addressOf } from '../../src/machine/cpu/operands';
import { Vector } from '../../src/machine/ending';
import { Cpu, Status } from '../../src/machine/layout';
import { bufferedCount, enqueue } from '../../src/machine/memory/store-buffer';
import { Access } from '../../src/machine/observer';
import { imageOf, machineOf } from '../support/programs';
import { dice } from '../support/random-programs';

const INSTANCES = 12;
const STATES = 4;
const RAM = 1 << 20;
/** Every dword from here on points at another, and so do most registers. */
const DATA = 0x80000;
const DATA_WORDS = 16;
const FLAGS = Flag.Arithmetic | Flag.Direction | Flag.Interrupts;
const REGISTERS = Array.from({ length: 16 }, (_, number) => number);

const pointer = (d) => DATA + 4 * d.below(DATA_WORDS);
const value = (d) => (d.chance(0.7) ? pointer(d) : d.word());

function operandOf(d, type) {
  const size = { 8: 1, 16: 2, 64: 8 }[type.slice(1)] ?? 4;
  const register = () => d.below(d.chance(0.6) ? 4 : 16);
  if (type === 'text') return { kind: 'text', bytes: Uint8Array.of(65) };
  if (type === 'cl') return { kind: 'register', size: 1, register: Reg.Ecx };
  if (type === 'i' || type === 'target')
    return { kind: 'constant', value: d.pick([value(d), 4 * d.below(9), 0]) };
  if (type === 'r8' && d.chance(0.3)) return { kind: 'register', size, register: d.below(4), high: true };
  if (type[0] === 'r') return { kind: 'register', size, register: register() };
  const [base, index] = [0, 1].map(() => (d.chance(0.6) ? register() : Reg.None));
  const terms = [base, index].filter((each) => each !== Reg.None).length;
  return {
    kind: 'memory',
    size,
    base,
    index,
    scale: 1,
    displacement: (1 - terms) * DATA + d.pick([0, 0, 0, 1, 2]),
    gs: d.chance(0.1),
  };
}

function instanceOf(d, spec, form) {
  const operands = [...form, ...(spec.rest && d.chance(0.5) ? [spec.rest] : [])].map((types) =>
    operandOf(d, d.pick(types)),
  );
  const probes = PROBES.flatMap((probe, kind) => (probe.operands.length === form.length ? [kind] : []));
  const variants = spec.conditional ? CONDITIONS.length : spec.op === Op.Assert ? RELATIONS.length : 1;
  const variant = spec.op === Op.Probe ? d.pick(probes) : d.below(spec.repeats ? 3 : variants);
  return {
    op: spec.op,
    variant,
    lock: acceptsLock(spec, operands) && d.chance(0.3),
    x86: d.chance(0.5),
    operands,
  };
}

function machineWith(instructions) {
  const bytes = new Uint8Array(instructions.reduce((sum, each) => sum + encodedLength(each.operands), 0));
  let at = 0;
  for (const instruction of instructions) {
    encode(instruction, new DataView(bytes.buffer), at);
    at += encodedLength(instruction.operands);
  }
  const empty = { start: DATA, bytes: new Uint8Array() };
  const image = { ...imageOf('_start: halt'), code: { start: 0x1000, bytes } };
  const options = { cpus: 1, ram: RAM, model: 'tso', bufferDepth: 64, check: ['none'] };
  return machineOf({ ...image, userCode: empty, data: empty, userData: empty }, options);
}

/** Runs the instruction to its end, with one store waiting in the buffer, and tells all that it did. */
function attempt(machine, reset, instruction, { registers, flags, data }) {
  machine.restore(reset);
  const set = (register, value) => machine.apply({ kind: 'set-register', cpu: 0, register, value });
  for (const number of REGISTERS) set(number, registers[number]);
  set(Cpu.Flags, flags);
  machine.memory.set(machine.record(0) + Cpu.GsBase, 8);
  set(Cpu.Pc, instruction.address);
  for (const [i, word] of data.entries()) machine.memory.write(DATA + 4 * i, 4, word);
  for (let vector = Vector.Timer; vector < Vector.Count; vector++)
    machine.memory.set(machine.layout.vectors + vector, 8);
  enqueue(machine, 0, RAM / 4 + DATA, 4, 1);
  const places = instruction.args.map((operand) => addressOf(machine, 0, operand));

  const [accesses, told] = [[], []];
  let drained = false;
  machine.host = { output: (byte) => told.push(byte) };
  const access = (_cpu, kind, address, size, value) => {
    const writes = [Access.Write, Access.AtomicWrite, Access.Tally].includes(kind);
    const atomic = kind === Access.AtomicRead || kind === Access.AtomicWrite;
    if (kind === Access.Drain) drained = true;
    else accesses.push({ writes, atomic, address, size, value });
  };
  const device = (...what) => told.push('device', ...what);
  machine.setObservers([{ step() {}, access, device, probe: (...what) => told.push(...what) }]);
  let steps = 0;
  do {
    machine.apply(
      machine.alternatives(0) ? { kind: 'choose', cpu: 0, value: 0 } : { kind: 'run', cpu: 0, steps: 1 },
    );
    steps++;
  } while (machine.status(0) === Status.Midway);
  const after = REGISTERS.map((number) => machine.register(0, number));
  const { ending } = machine;
  drained ||= bufferedCount(machine, 0) === 0;
  const result = { accesses, told, pc: machine.pc(0), status: machine.status(0), ending };
  return { result, after, flags: machine.flags(0), steps, drained, places };
}

/** Each claim of the row that this run belies. */
function untruths(
  { effects: e, args, next, address },
  before,
  { result, after, flags, steps, drained, places },
) {
  const { accesses, pc, ending, status, told } = result;
  const esp = before.registers[Reg.Esp];
  const within = ({ address, size }, start, length) => address >= start && address + size <= start + length;
  const isNamed = (access) =>
    (e.stack &&
      access.writes === e.stack > 0 &&
      within(access, Math.min(esp, esp - e.stack), Math.abs(e.stack))) ||
    e.memory.some((i) => {
      // `pop [esp]` finds its address after the pop.
      const popped =
        e.stack < 0 ? -e.stack * [args[i].base, args[i].index].filter((r) => r === Reg.Esp).length : 0;
      return (
        e.uses[i] & (access.writes ? Use.Write : Use.Read) && within(access, places[i] + popped, args[i].size)
      );
    });
  const goes = {
    next: pc === next || (e.repeats && pc === address) || (e.special && ending),
    branch: pc === next || pc === e.target,
    jump: pc === (e.target ?? pc),
    call: pc === (e.target ?? pc) && accesses.at(-1)?.value === next,
    wait: pc === address && status >= Status.Waiting,
    halt: status === Status.Halted,
    end: ending,
  };
  return Object.entries({
    writes: REGISTERS.every(
      (number) => after[number] === before.registers[number] || e.writes & (1 << number),
    ),
    flagsWritten: ((flags ^ before.flags) & FLAGS & ~e.flagsWritten) === 0,
    memory: e.elsewhere || accesses.every(isNamed),
    loads: e.loads || accesses.every(({ writes }) => writes),
    stores: e.stores || accesses.every(({ writes }) => !writes),
    atomic: accesses.every(({ atomic }) => atomic === e.atomic),
    fence: drained === e.fence || e.flow === 'wait' || status === Status.Halted,
    steps: steps === e.steps || (e.repeats && before.registers[Reg.Ecx] === 0),
    growth: e.growth === undefined || after[Reg.Esp] === ((esp - e.growth) | 0),
    flow: e.flow in goes ? goes[e.flow] : true,
    unmasks: e.unmasks || !(flags & ~before.flags & Flag.Interrupts),
    special: e.special || (told.length === 0 && !ending && status === Status.Running),
  }).flatMap(([claim, holds]) => (holds ? [] : [claim]));
}

/** Changes all that the row says is not read, and expects the same to come of it. */
function checkReads(d, run, { effects: e }, before, first) {
  const kept = e.reads | e.addresses | (1 << Reg.Esp);
  const registers = before.registers.map((old, number) => (kept & (1 << number) ? old : value(d)));
  const flags =
    before.flags ^ (d.below(2 ** 12) & FLAGS & ~e.flagsRead & ~(e.flow === 'wait' ? Flag.Interrupts : 0));
  const second = run({ ...before, registers, flags });
  const bytes = (word) => [0, 8, 16, 24].map((shift) => (word >> shift) & 0xff);
  // What is not replaced may instead be left as it was, a byte or a flag at a time.
  const agrees = (number) => {
    const [a, b, oldA, oldB] = [first.after, second.after, before.registers, registers].map((all) =>
      bytes(all[number]),
    );
    const mayStay = first.result.ending || !(e.replaces & (1 << number));
    return a.every((byte, i) => byte === b[i] || (mayStay && byte === oldA[i] && b[i] === oldB[i]));
  };
  const stayed = ~(first.flags ^ before.flags) & ~(second.flags ^ flags) & ~e.flagsReplaced;
  return Object.entries({
    'reads, for the outcome': JSON.stringify(first.result) === JSON.stringify(second.result),
    'reads or replaces': REGISTERS.every(agrees),
    'flagsRead or flagsReplaced': ((first.flags ^ second.flags) & FLAGS & ~stayed) === 0,
  }).flatMap(([claim, holds]) => (holds ? [] : [claim]));
}

/** The claims that prove false, by row, and the rows that were seen to run. `alter` plants a mistake in the effects. */
function survey(specs, alter = (effects) => effects) {
  const d = dice(1);
  const instances = specs.flatMap((spec) =>
    spec.forms.flatMap((form) => Array.from({ length: INSTANCES }, () => instanceOf(d, spec, form))),
  );
  // With these two the program has PF and DF.
  const machine = machineWith([
    ...instances,
    ...[Op.Lahf, Op.Std].map((op) => ({ op, variant: 0, operands: [] })),
  ]);
  const reset = machine.snapshot();
  const decoded = machine.program.instructions.filter(Boolean).slice(0, -2);
  expect(decoded.length).toBe(instances.length);
  const [wrong, ran] = [new Set(), new Set()];
  for (const instruction of decoded) {
    const { name } = specs.find(({ op }) => op === instruction.op);
    const claimed = { ...instruction, effects: alter(effectsOf(instruction)) };
    const run = (state) => attempt(machine, reset, instruction, state);
    for (let i = 0; i < STATES; i++) {
      const before = {
        registers: REGISTERS.map((number) => (number === Reg.Esp ? DATA + 32 : value(d))),
        flags: d.below(2 ** 12) & FLAGS,
        data: Array.from({ length: 3 * DATA_WORDS }, () => pointer(d)),
      };
      const first = run(before);
      const fault = first.result.ending?.fault;
      const byAddress = [Vector.Memory, Vector.Alignment, Vector.Stack, Vector.Device].includes(
        fault?.vector,
      );
      if (byAddress || (first.result.told[0] === 'device' && !claimed.effects.special)) continue;
      if (!fault || claimed.effects.flow === 'end') ran.add(name);
      const claims = fault ? (claimed.effects.special ? [] : ['special']) : untruths(claimed, before, first);
      for (const claim of [...claims, ...checkReads(d, run, claimed, before, first)])
        wrong.add(`${name}: ${claim}`);
    }
  }
  return { wrong: [...wrong], ran };
}

test('every row says all that its instruction reads, writes and does', () => {
  const { wrong, ran } = survey(INSTRUCTIONS);
  expect(wrong).toEqual([]);
  expect(INSTRUCTIONS.map(({ name }) => name).filter((name) => !ran.has(name))).toEqual([]);
});

test.each([
  ['adc', { flagsRead: 0 }, 'reads, for the outcome'],
  ['cdq', { reads: 0 }, 'reads or replaces'],
  ['cdq', { writes: 0 }, 'writes'],
  ['cmov', { replaces: 0xffff }, 'reads or replaces'],
  ['inc', { flagsReplaced: Flag.Arithmetic }, 'flagsRead or flagsReplaced'],
  ['insque', { elsewhere: false }, 'memory'],
  ['mfence', { fence: false }, 'fence'],
  ['div', { special: false }, 'special'],
])('a wrong row for %s is found: %o', (name, mistake, claim) => {
  const specs = INSTRUCTIONS.filter((spec) => spec.name === name);
  expect(survey(specs, (effects) => ({ ...effects, ...mistake })).wrong).toContain(`${name}: ${claim}`);
});
