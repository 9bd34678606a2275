// The instructions that a language's runtime is built on: threads, the heap, and ways to speak and to give up.

import { Op } from '../../isa/instructions';
import { Flag } from '../../isa/registers';
import { Cpu } from '../layout';
import { checkRam, readRam } from '../memory/bus';
import { drainAll, forward } from '../memory/store-buffer';
import { Access } from '../observer';
import type { Decoded } from '../program';
import type { State } from '../state';
import { addressOf, write } from './operands';
import { startCpu } from './reset';

const LONGEST_MESSAGE = 1000;

/** It may be a constant of the kernel's while the CPU is in user mode, so it is not read as the guest would. */
function messageAt(state: State, cpu: number, start: number): string {
  const bytes: number[] = [];
  for (let at = start; at >>> 0 < state.config.ram && bytes.length < LONGEST_MESSAGE; at++) {
    const byte = forward(state, cpu, at, 1);
    if (byte === 0) break;
    bytes.push(byte);
  }
  return new TextDecoder().decode(Uint8Array.from(bytes));
}

/** Checks every byte before it gives any, so that a fault prints nothing. */
function printMemory(state: State, cpu: number, start: number, length: number): void {
  for (let i = 0; i < length; i++) checkRam(state, cpu, start + i, 1, false);
  for (let i = 0; i < length; i++) {
    const byte = readRam(state, cpu, Access.Inspect, start + i, 1);
    state.host.output?.(byte, 0);
  }
}

/** Returns the address to go on from. */
export function runForRuntime(state: State, cpu: number, instruction: Decoded): number {
  const { op, a, b, c } = instruction;
  const { heap, observers, words } = state;
  const [x, y] = [addressOf(state, cpu, a), addressOf(state, cpu, b)];
  if (instruction.effects.fence) drainAll(state, cpu);
  switch (op) {
    case Op.Startcpu: {
      const flags = state.record(cpu) + Cpu.Flags;
      words[flags] = startCpu(state, cpu, x) ? words[flags] | Flag.Zero : words[flags] & ~Flag.Zero;
      break;
    }
    case Op.Allocate: {
      const start = heap.allocate(cpu, x, y, addressOf(state, cpu, c));
      if (start !== 0) observers.block?.(cpu, true, start, x);
      write(state, cpu, a, start);
      break;
    }
    case Op.Deallocate: {
      if (x === 0) break;
      const block = heap.owned(x);
      observers.block?.(cpu, false, x, block.size);
      heap.free(block, y);
      break;
    }
    case Op.Blocksize:
      write(state, cpu, a, y === 0 ? 0 : heap.owned(y).size);
      break;
    case Op.Printmem:
      printMemory(state, cpu, x, y);
      break;
    case Op.Failwith: {
      const message = messageAt(state, cpu, x) || 'the program has failed';
      state.end({ kind: 'assertion', cpu, message, left: 0, relation: '!=', right: 0 });
      break;
    }
    default:
      state.end({ kind: 'abandoned', cpu });
  }
  return state.ending ? instruction.address : instruction.next;
}
