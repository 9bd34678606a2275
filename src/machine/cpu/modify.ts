// The instructions that compute: each reads its first operand or the accumulator, and writes it back.
// On memory that takes two steps, unless it is locked. Those that can take two return the address to go on from.

import { Use } from '../../isa/effects';
import { Op } from '../../isa/instructions';
import { Flag, maskOf, Reg, signExtend } from '../../isa/registers';
import { Cpu } from '../layout';
import { checkGrowth, checkRam, readRam, writeRam } from '../memory/bus';
import { drainAll } from '../memory/store-buffer';
import { Access } from '../observer';
import { type Argument, type Decoded, Kind } from '../program';
import type { State } from '../state';
import { aluOut, compute, divide, multiply, shiftDouble } from './alu';
import { addressOf, isMidway, latch, read, unlatch, write, writeRegister } from './operands';

/** The address of a memory operand. The bit number of `bt`, if in a register, may reach past it. */
function targetOf(state: State, cpu: number, { b, effects }: Decoded, operand: Argument): number {
  const { size } = operand;
  const beyond = effects.elsewhere ? (signExtend(addressOf(state, cpu, b), size) >> 3) & -size : 0;
  return (addressOf(state, cpu, operand) + beyond) | 0;
}

export function modify(state: State, cpu: number, instruction: Decoded): number {
  const { words } = state;
  const { op, lock, c } = instruction;
  const record = state.record(cpu);
  const swapped = op === Op.Xchg && instruction.b.kind === Kind.Memory;
  const a = swapped ? instruction.b : instruction.a;
  const b = swapped ? instruction.a : instruction.b;
  const { size } = a;
  const writes = (instruction.effects.uses[0] & Use.Write) !== 0;
  const inMemory = a.kind === Kind.Memory;
  const target = inMemory ? targetOf(state, cpu, instruction, a) : 0;

  let old: number;
  if (inMemory) checkRam(state, cpu, target, size, writes);
  if (!inMemory) old = read(state, cpu, a, Access.Read);
  else if (isMidway(state, cpu)) old = unlatch(state, cpu);
  else {
    if (lock) drainAll(state, cpu);
    old = readRam(state, cpu, lock ? Access.AtomicRead : Access.Read, target, size);
    if (!lock && writes) return latch(state, cpu, old);
  }

  const flags = words[record + Cpu.Flags];
  const operand = read(state, cpu, b, Access.Read);
  let result =
    c.kind === Kind.None
      ? compute(op, size, old, operand, flags)
      : shiftDouble(op, size, old, operand, addressOf(state, cpu, c), flags);
  if (op === Op.Cmpxchg) {
    const expected = words[record + Reg.Eax] & maskOf(size);
    compute(Op.Cmp, size, expected, old, flags);
    if (expected !== old) {
      writeRegister(state, cpu, Reg.Eax, size, old);
      result = old;
    }
  } else if (op === Op.Xchg || op === Op.Xadd) write(state, cpu, b, old);
  else if (!inMemory && a.base === Reg.Esp && size !== 2 && (op === Op.Add || op === Op.Sub))
    checkGrowth(state, cpu, result);

  words[record + Cpu.Flags] = aluOut.flags;
  if (!writes) return instruction.next;
  if (inMemory) writeRam(state, cpu, lock ? Access.AtomicWrite : Access.Write, target, size, result);
  else write(state, cpu, a, result);
  return instruction.next;
}

export function compareExchange8(state: State, cpu: number, { a, lock, next }: Decoded): number {
  const { words } = state;
  const record = state.record(cpu);
  const target = addressOf(state, cpu, a);
  checkRam(state, cpu, target, 4, true);
  checkRam(state, cpu, target + 4, 4, true);
  let low: number;
  let high = words[record + Cpu.LatchHigh];
  if (isMidway(state, cpu)) {
    low = unlatch(state, cpu);
    words[record + Cpu.LatchHigh] = 0;
  } else {
    if (lock) drainAll(state, cpu);
    low = readRam(state, cpu, lock ? Access.AtomicRead : Access.Read, target, 4);
    high = readRam(state, cpu, lock ? Access.AtomicRead : Access.Read, target + 4, 4);
    if (!lock) {
      words[record + Cpu.LatchHigh] = high;
      return latch(state, cpu, low);
    }
  }

  const equal = low === words[record + Reg.Eax] && high === words[record + Reg.Edx];
  const kind = lock ? Access.AtomicWrite : Access.Write;
  writeRam(state, cpu, kind, target, 4, equal ? words[record + Reg.Ebx] : low);
  writeRam(state, cpu, kind, target + 4, 4, equal ? words[record + Reg.Ecx] : high);
  words[record + Reg.Eax] = low;
  words[record + Reg.Edx] = high;
  words[record + Cpu.Flags] = (words[record + Cpu.Flags] & ~Flag.Zero) | (equal ? Flag.Zero : 0);
  return next;
}

/** With one operand these work on `edx:eax`, `dx:ax` or `ah:al`. */
export function multiplyOrDivide(state: State, cpu: number, { op, a, b, c }: Decoded): void {
  const { words } = state;
  const { size } = a;
  const record = state.record(cpu);
  const flags = words[record + Cpu.Flags];
  const signed = op === Op.Imul || op === Op.Idiv;
  const operand = read(state, cpu, c.kind === Kind.None ? a : c, Access.Read);
  if (b.kind !== Kind.None) {
    write(state, cpu, a, multiply(size, operand, read(state, cpu, b, Access.Read), signed, flags));
    words[record + Cpu.Flags] = aluOut.flags;
    return;
  }

  const eax = words[record + Reg.Eax];
  let low: number;
  if (op === Op.Div || op === Op.Idiv)
    low = divide(size, size === 1 ? eax >> 8 : words[record + Reg.Edx], eax, operand, signed);
  else {
    low = multiply(size, eax, operand, signed, flags);
    words[record + Cpu.Flags] = aluOut.flags;
  }
  writeRegister(state, cpu, Reg.Eax, size, low);
  if (size === 1) writeRegister(state, cpu, Reg.Eax, 1, aluOut.high, 8);
  else writeRegister(state, cpu, Reg.Edx, size, aluOut.high);
}
