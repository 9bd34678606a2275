// Taking a CPU out of reset: at the start of a run, or later by `startcpu`.

import { Reg } from '../../isa/registers';
import { Actor, Board, Cpu, Status } from '../layout';
import { cpuActor } from '../ledger/ledger';
import { setEsp } from '../memory/bus';
import type { State } from '../state';

/** The return address that each CPU finds on its stack at reset. Returning to it halts the CPU. */
export const RETURN_TO_HALT = -16;

/** Clears all but the CPU's status, and gives it its place in the ledger. */
export function clearCpu(state: State, cpu: number): void {
  const { memory } = state;
  const record = state.record(cpu);
  memory.clear(record, Cpu.Status);
  memory.clear(record + Cpu.Status + 1, Cpu.Size - Cpu.Status - 1);
  memory.set(record + Cpu.Actor, record + Cpu.Self);
  memory.set(record + Cpu.Self + Actor.Id, cpuActor(cpu));
}

export function resetCpu(state: State, cpu: number): void {
  const { memory, config } = state;
  const record = state.record(cpu);
  const esp = state.stacks.ofCpu[cpu].end - 4;
  clearCpu(state, cpu);
  memory.write(esp, 4, RETURN_TO_HALT);
  memory.set(record + Reg.Eax, cpu);
  memory.set(record + Reg.Ebx, config.cpus);
  memory.set(record + Cpu.Pc, config.entries[cpu % config.entries.length]);
  setEsp(state, cpu, esp);
}

/** `startcpu`. Returns whether the other CPU was free to be started. */
export function startCpu(state: State, cpu: number, other: number): boolean {
  const { memory, words, layout } = state;
  if (other >>> 0 >= state.config.cpus) {
    state.end({ kind: 'no-cpu', cpu });
    return false;
  }
  if (words[state.record(other) + Cpu.Status] !== Status.Halted) return false;
  resetCpu(state, other);
  for (const register of [Reg.Edx, Reg.Ecx, Reg.Esi])
    memory.set(state.record(other) + register, words[state.record(cpu) + register]);
  const unused = layout.board + Board.UnusedCpus;
  memory.set(unused, Math.min(words[unused], state.config.cpus - 1 - other));
  state.setStatus(other, Status.Running);
  return true;
}
