// Reading and writing an instruction's operands, and keeping one between its two steps.

import { maskOf, Reg } from '../../isa/registers';
import { Cpu, Status } from '../layout';
import { load, setEsp, store } from '../memory/bus';
import type { Access } from '../observer';
import { type Argument, Kind } from '../program';
import type { State } from '../state';

/** A memory operand's address; the value of a constant or of a whole register. */
export function addressOf(state: State, cpu: number, operand: Argument): number {
  const { words } = state;
  const record = state.record(cpu);
  return (
    (words[record + operand.segment] +
      words[record + operand.base] +
      Math.imul(words[record + operand.index], operand.scale) +
      operand.value) |
    0
  );
}

/** Less than a dword is zero-extended. */
export function read(state: State, cpu: number, operand: Argument, kind: Access): number {
  const value = addressOf(state, cpu, operand);
  if (operand.kind === Kind.Memory) return load(state, cpu, kind, value, operand.size);
  return operand.size === 4 ? value : (value >> operand.shift) & maskOf(operand.size);
}

export function writeRegister(
  state: State,
  cpu: number,
  register: number,
  size: number,
  value: number,
  shift = 0,
): void {
  const index = state.record(cpu) + register;
  const mask = maskOf(size) << shift;
  const whole = (state.words[index] & ~mask) | ((value << shift) & mask);
  if (register === Reg.Esp) setEsp(state, cpu, whole);
  else state.words[index] = whole;
}

export function write(state: State, cpu: number, operand: Argument, value: number): void {
  if (operand.kind === Kind.Memory) store(state, cpu, addressOf(state, cpu, operand), operand.size, value);
  else writeRegister(state, cpu, operand.base, operand.size, value, operand.shift);
}

export function isMidway(state: State, cpu: number): boolean {
  return state.words[state.record(cpu) + Cpu.Status] === Status.Midway;
}

/** Ends the first of an instruction's two steps, and returns the address to go on from: its own. */
export function latch(state: State, cpu: number, value: number): number {
  const record = state.record(cpu);
  state.words[record + Cpu.Latch] = value;
  state.words[record + Cpu.Status] = Status.Midway;
  return state.words[record + Cpu.Pc];
}

export function unlatch(state: State, cpu: number): number {
  const record = state.record(cpu);
  const value = state.words[record + Cpu.Latch];
  state.words[record + Cpu.Latch] = 0;
  state.words[record + Cpu.Status] = Status.Running;
  return value;
}
