// The instructions that push and pop more than a register. Each checks all that it will touch before it changes any.

import { Reg } from '../../isa/registers';
import { Fault, Vector } from '../ending';
import { checkGrowth, checkRam, peek, push, setEsp, store } from '../memory/bus';
import { Access } from '../observer';
import { type Decoded, Kind } from '../program';
import type { State } from '../state';
import { addressOf, isMidway, latch, read, unlatch, writeRegister } from './operands';

/** How many registers `pushad` and `popad` move. */
const SAVED = 8;

/** Returns the address to go on from. */
export function pop(state: State, cpu: number, { a, next }: Decoded): number {
  const esp = state.record(cpu) + Reg.Esp;
  const { size } = a;
  if (a.kind === Kind.Memory) {
    if (!isMidway(state, cpu)) return latch(state, cpu, peek(state, cpu, 0, size));
    // As on x86, an address that uses esp sees it after the pop.
    const popped = (a.base === Reg.Esp ? size : 0) + (a.index === Reg.Esp ? size * a.scale : 0);
    store(state, cpu, (addressOf(state, cpu, a) + popped) | 0, size, unlatch(state, cpu));
    state.words[esp] += size;
  } else {
    const value = peek(state, cpu, 0, size);
    state.words[esp] += size;
    writeRegister(state, cpu, a.base, size, value);
  }
  return next;
}

export function pushAll(state: State, cpu: number): void {
  const record = state.record(cpu);
  const values = state.words.slice(record, record + SAVED);
  const lowest = (values[Reg.Esp] - 4 * SAVED) | 0;
  checkGrowth(state, cpu, lowest);
  checkRam(state, cpu, lowest, 4, true);
  for (const value of values) push(state, cpu, value);
}

export function popAll(state: State, cpu: number): void {
  const record = state.record(cpu);
  const values = Array.from({ length: SAVED }, (_, i) => peek(state, cpu, 4 * i)).reverse();
  values[Reg.Esp] = state.words[record + Reg.Esp] + 4 * SAVED;
  state.words.set(values, record);
}

export function enter(state: State, cpu: number, { a, b }: Decoded): void {
  const record = state.record(cpu);
  if (b.value & 31)
    throw new Fault(Vector.Execute, `'enter' with a nesting level of ${b.value & 31}: only 0 is supported`);
  const frame = (state.words[record + Reg.Esp] - 4) | 0;
  const esp = (frame - (a.value & 0xffff)) | 0;
  checkGrowth(state, cpu, esp);
  push(state, cpu, state.words[record + Reg.Ebp]);
  state.words[record + Reg.Ebp] = frame;
  setEsp(state, cpu, esp);
}

export function leave(state: State, cpu: number, { a }: Decoded): void {
  const ebp = state.record(cpu) + Reg.Ebp;
  const saved = read(state, cpu, a, Access.Read);
  setEsp(state, cpu, (state.words[ebp] + 4) | 0);
  state.words[ebp] = saved;
}
