// A CPU's loads and stores: protection, store buffers, device registers, and the bounds of its stack.

import { CODE_START } from '../../isa/image';
import { Flag, maskOf, Reg } from '../../isa/registers';
import { DEVICE_START, readDevice, writeDevice } from '../devices/list';
import { Fault, Vector } from '../ending';
import { Cpu } from '../layout';
import { Access } from '../observer';
import type { State } from '../state';
import { Permit } from './memory';
import { drainAll, enqueue, forward } from './store-buffer';

export function inUserMode(state: State, cpu: number): boolean {
  return (state.words[state.record(cpu) + Cpu.Flags] & Flag.User) !== 0;
}

export function isDevice(address: number): boolean {
  return address >>> 0 >= DEVICE_START;
}

/** Faults unless the access is allowed and goes to RAM. Only lifted code may make one that is not aligned. */
export function checkRam(
  state: State,
  cpu: number,
  address: number,
  size: number,
  write: boolean,
  user = inUserMode(state, cpu),
): void {
  const permits = address >>> 0 < state.config.ram ? state.memory.permits(address) : 0;
  const needed = (write ? Permit.Write : Permit.Read) | (user ? Permit.User : 0);
  if (state.heap.contains(address)) state.heap.check(address, size, write, !state.timeless);
  if ((permits & needed) === needed && (address & (size - 1)) === 0) return;

  const doing = write ? 'write to {}' : 'read of {}';
  if (isDevice(address)) {
    if (user) throw new Fault(Vector.Privilege, `${doing}, a device register, in user mode`, address);
    throw new Fault(
      Vector.Device,
      `${doing}: a device register takes only plain dword loads and stores`,
      address,
    );
  }
  if (!(permits & Permit.Read)) {
    const where =
      address >>> 0 < CODE_START ? 'in the unmapped first page (a null pointer?)' : 'past the end of RAM';
    throw new Fault(Vector.Memory, `${doing}, ${where}`, address);
  }
  if (user && !(permits & Permit.User))
    throw new Fault(Vector.Privilege, `${doing}, kernel memory, in user mode`, address);
  if (write && !(permits & Permit.Write)) {
    const what = address < state.image.data.start ? 'code' : 'a constant';
    throw new Fault(Vector.Memory, `${doing}, which is ${what} and read-only`, address);
  }
  if (!state.program.at(state.words[state.record(cpu) + Cpu.Pc])?.x86)
    throw new Fault(Vector.Alignment, `unaligned ${size === 2 ? 'word' : 'dword'} ${doing}`, address);
  checkRam(state, cpu, address + size - 1, 1, write, user);
}

/** A load from RAM that has been checked. */
export function readRam(state: State, cpu: number, kind: Access, address: number, size: number): number {
  const value = state.tso ? forward(state, cpu, address, size) : state.memory.read(address, size);
  state.observers.access?.(cpu, kind, address, size, value);
  return value;
}

/** A store to RAM that has been checked. */
export function writeRam(
  state: State,
  cpu: number,
  kind: Access,
  address: number,
  size: number,
  value: number,
): void {
  const stored = value & maskOf(size);
  state.observers.access?.(cpu, kind, address, size, stored);
  if (state.tso && kind === Access.Write) enqueue(state, cpu, address, size, stored);
  else state.memory.write(address, size, stored);
}

export function load(state: State, cpu: number, kind: Access, address: number, size: number): number {
  const user = inUserMode(state, cpu);
  if (isDevice(address) && size === 4 && !user) {
    drainAll(state, cpu);
    const value = readDevice(state, cpu, address);
    state.observers.device?.(cpu, false, address, value);
    return value;
  }
  checkRam(state, cpu, address, size, false, user);
  return readRam(state, cpu, kind, address, size);
}

export function store(state: State, cpu: number, address: number, size: number, value: number): void {
  const user = inUserMode(state, cpu);
  if (isDevice(address) && size === 4 && !user) {
    drainAll(state, cpu);
    writeDevice(state, cpu, address, value);
    state.observers.device?.(cpu, true, address, value);
    return;
  }
  checkRam(state, cpu, address, size, true, user);
  writeRam(state, cpu, Access.Write, address, size, value);
}

/** Faults if moving `esp` down to this value would leave the stack that it is in. */
export function checkGrowth(state: State, cpu: number, esp: number): void {
  const record = state.record(cpu);
  if (esp >= state.words[record + Cpu.StackLow]) return;
  const { stack } = state.stacks.rangeAt(state.words[record + Cpu.StackHigh]);
  if (stack) throw stackOverflow(stack.start, stack.end);
}

export function stackOverflow(start: number, end: number): Fault {
  return new Fault(
    Vector.Stack,
    `stack overflow: the ${end - start} bytes of stack at {} are used up`,
    start,
  );
}

/** Sets `esp`, and if that leaves the present stack, finds the new one. */
export function setEsp(state: State, cpu: number, esp: number): void {
  const { words } = state;
  const record = state.record(cpu);
  words[record + Reg.Esp] = esp;
  if (esp >= words[record + Cpu.StackLow] && esp <= words[record + Cpu.StackHigh]) return;
  const { low, high } = state.stacks.rangeAt(esp);
  words[record + Cpu.StackLow] = low;
  words[record + Cpu.StackHigh] = high;
}

export function push(state: State, cpu: number, value: number, size = 4): void {
  const esp = (state.words[state.record(cpu) + Reg.Esp] - size) | 0;
  checkGrowth(state, cpu, esp);
  checkRam(state, cpu, esp, size, true);
  writeRam(state, cpu, Access.Write, esp, size, value);
  // Pushing and popping never look for a new stack, except to grow out of the gap between two.
  if (esp < state.words[state.record(cpu) + Cpu.StackLow]) setEsp(state, cpu, esp);
  else state.words[state.record(cpu) + Reg.Esp] = esp;
}

/** What lies at `esp + offset`. Leaves `esp` alone. */
export function peek(state: State, cpu: number, offset: number, size = 4): number {
  const address = (state.words[state.record(cpu) + Reg.Esp] + offset) | 0;
  checkRam(state, cpu, address, size, false);
  return readRam(state, cpu, Access.Read, address, size);
}
