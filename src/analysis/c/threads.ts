// A thread of a C program that has been created, but is still in the runtime's start-up.

import { Reg } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import type { Machine } from '../../machine/machine';

/** A new thread passes through these with its function in `edx`. It comes back only when that returns. */
const STARTING = ['libc._start', 'libc.thread_main'];

/** The function that the CPU's thread is about to begin in. Undefined for `main`, and once it has begun. */
export function functionToStart(machine: Machine, cpu: number): number | undefined {
  const symbols = symbolTable(machine.image);
  const pc = machine.pc(cpu);
  const returned = machine.program.before(pc)?.effects.flow === 'call';
  const starts = cpu > 0 && !returned && STARTING.includes(symbols.procAt(pc)?.name ?? '');
  return starts ? symbols.procAt(machine.register(cpu, Reg.Edx))?.value : undefined;
}
