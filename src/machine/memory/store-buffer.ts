// x86-TSO: each CPU's stores wait in a FIFO, where only its own loads see them.

import { maskOf } from '../../isa/registers';
import { Cpu, Store } from '../layout';
import { Access } from '../observer';
import type { State } from '../state';

/** One store, which reaches memory in one step even if it is not aligned. */
export interface BufferedStore {
  readonly address: number;
  readonly size: number;
  readonly value: number;
}

export function firstEntry(state: State, cpu: number): number {
  return state.layout.buffers + cpu * state.layout.bufferStride;
}

export function bufferedCount(state: State, cpu: number): number {
  return state.words[state.record(cpu) + Cpu.Buffered];
}

/** Oldest first. */
export function bufferedStores(state: State, cpu: number): BufferedStore[] {
  return Array.from({ length: bufferedCount(state, cpu) }, (_, i) => {
    const [address, size, value] = state.words.subarray(firstEntry(state, cpu) + i * Store.Size);
    return { address, size, value };
  });
}

export function enqueue(state: State, cpu: number, address: number, size: number, value: number): void {
  if (bufferedCount(state, cpu) === state.config.bufferDepth) {
    state.depthReached = true;
    drainOne(state, cpu);
  }
  const { memory } = state;
  const count = bufferedCount(state, cpu);
  const entry = firstEntry(state, cpu) + count * Store.Size;
  memory.set(entry + Store.Address, address);
  memory.set(entry + Store.Bytes, size);
  memory.set(entry + Store.Value, value);
  memory.set(state.record(cpu) + Cpu.Buffered, count + 1);
}

export function drainOne(state: State, cpu: number): void {
  const { memory, words } = state;
  const first = firstEntry(state, cpu);
  const address = words[first + Store.Address];
  const size = words[first + Store.Bytes];
  const value = words[first + Store.Value];
  state.observers.access?.(cpu, Access.Drain, address, size, value);
  memory.write(address, size, value);

  const left = bufferedCount(state, cpu) - 1;
  const end = first + left * Store.Size;
  for (let index = first; index < end; index++) memory.set(index, words[index + Store.Size]);
  memory.clear(end, Store.Size);
  memory.set(state.record(cpu) + Cpu.Buffered, left);
}

export function drainAll(state: State, cpu: number): void {
  while (bufferedCount(state, cpu) > 0) drainOne(state, cpu);
}

/** What this CPU would read: memory, overlaid with its own waiting stores. */
export function forward(state: State, cpu: number, address: number, size: number): number {
  const { words } = state;
  let value = state.memory.read(address, size);
  const first = firstEntry(state, cpu);
  const end = first + bufferedCount(state, cpu) * Store.Size;
  for (let entry = first; entry < end; entry += Store.Size) {
    const offset = words[entry + Store.Address] - address;
    const bytes = words[entry + Store.Bytes];
    if (offset >= size || offset <= -bytes) continue;
    const stored = words[entry + Store.Value];
    const mask = maskOf(bytes);
    value =
      offset >= 0
        ? (value & ~(mask << (8 * offset))) | (stored << (8 * offset))
        : (value & ~(mask >>> (-8 * offset))) | (stored >>> (-8 * offset));
  }
  return value & maskOf(size);
}
