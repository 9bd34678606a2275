// Reading and writing an instruction's operands.

import { Reg } from '../../isa/registers';
import { load, setEsp, store } from '../memory/bus';
import type { Access } from '../observer';
import { type Argument, Kind } from '../program';
import type { State } from '../state';

/** A memory operand's address; the value of a constant or of a whole register. */
export function addressOf(state: State, cpu: number, operand: Argument): number {
  const { words } = state;
  const record = state.record(cpu);
  return (
    (words[record + operand.base] + Math.imul(words[record + operand.index], operand.scale) + operand.value) |
    0
  );
}

/** Bytes are zero-extended. */
export function read(state: State, cpu: number, operand: Argument, kind: Access): number {
  const value = addressOf(state, cpu, operand);
  if (operand.kind === Kind.Memory) return load(state, cpu, kind, value, operand.size);
  return operand.size === 4 ? value : value & 0xff;
}

export function writeRegister(
  state: State,
  cpu: number,
  register: number,
  size: number,
  value: number,
): void {
  const index = state.record(cpu) + register;
  const whole = size === 4 ? value : (state.words[index] & ~0xff) | (value & 0xff);
  if (register === Reg.Esp) setEsp(state, cpu, whole);
  else state.words[index] = whole;
}

export function write(state: State, cpu: number, operand: Argument, value: number): void {
  if (operand.kind === Kind.Memory) store(state, cpu, addressOf(state, cpu, operand), operand.size, value);
  else writeRegister(state, cpu, operand.base, operand.size, value);
}
