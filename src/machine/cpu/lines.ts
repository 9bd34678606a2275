// Interrupt lines: which vectors are pending for which CPU.

import { Flag } from '../../isa/registers';
import { Vector } from '../ending';
import { Board, Cpu } from '../layout';
import type { State } from '../state';

/** Bit n: vector n is pending for this CPU. */
export function pendingFor(state: State, cpu: number): number {
  return state.words[state.record(cpu) + Cpu.Pending] | state.words[state.layout.board + Board.Pending];
}

/** The same, but only if the CPU, between two instructions, would now let an interrupt in. */
export function takesNext(state: State, cpu: number): number {
  const record = state.record(cpu);
  const open = state.words[record + Cpu.Flags] & Flag.Interrupts && !state.words[record + Cpu.Shadow];
  return open ? pendingFor(state, cpu) : 0;
}

/** Of the vectors whose bits are set, the one that a CPU takes first. */
export function firstVector(pending: number): number {
  return 31 - Math.clz32(pending & -pending);
}

function change(state: State, index: number, set: number, clear: number): void {
  const bits = (state.words[index] | set) & ~clear;
  if (bits === state.words[index]) return;
  state.memory.set(index, bits);
  // A CPU that waits may now run, and the scheduler must hear of it.
  if (set !== 0) state.stopping = true;
}

export function raiseOn(state: State, cpu: number, vector: number): void {
  change(state, state.record(cpu) + Cpu.Pending, 1 << vector, 0);
}

export function withdrawFrom(state: State, cpu: number, bits: number): void {
  change(state, state.record(cpu) + Cpu.Pending, 0, bits);
  change(state, state.layout.board + Board.Pending, 0, bits);
}

/** Where a device's route is kept: 1 + a CPU's id, or 0 for any. */
export function routeIndex(state: State, vector: number): number {
  return state.layout.board + Board.Routes + vector - Vector.Timer;
}

/** Raises a device's interrupt, wherever it is routed. */
export function raise(state: State, vector: number): void {
  const route = state.words[routeIndex(state, vector)];
  if (route) raiseOn(state, route - 1, vector);
  else change(state, state.layout.board + Board.Pending, 1 << vector, 0);
}

export function withdraw(state: State, vector: number): void {
  const route = state.words[routeIndex(state, vector)];
  withdrawFrom(state, route ? route - 1 : 0, 1 << vector);
}
