// A machine as expressions see it.

import type { MachineView } from '../language/expression';
import type { Machine } from '../machine/machine';

/** Bare register names mean those of `currentCpu`. */
export function viewOf(machine: Machine, currentCpu = 0): MachineView {
  return {
    cpus: machine.cpus,
    currentCpu,
    readWord: (address) => machine.read(address, 4),
    readByte: (address) => machine.read(address, 1),
    register: (cpu, register) => machine.register(cpu, register),
    pc: (cpu) => machine.pc(cpu),
    flags: (cpu) => machine.flags(cpu),
  };
}
