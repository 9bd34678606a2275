// An endless loop that computes, and looks at nothing, is not waiting: it is how people keep a CPU busy.

import { Cpu } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { Access } from '../../machine/observer';
import { cpusOf } from '../agents';
import type { Counters } from './counters';
import { experiment } from './experiment';

const LEAST_TRIAL = 2048;

function computes(machine: Machine, cpu: number, counters: Counters, steps: number): boolean {
  return experiment(machine, () => {
    const registers = machine.words.subarray(machine.record(cpu), machine.record(cpu) + Cpu.Pc + 1);
    let mark = registers.slice();
    let reads = false;
    let counts = false;
    let branches = false;
    machine.setObservers([
      {
        access(_cpu, kind, address) {
          const own =
            address >= machine.register(cpu, Cpu.StackLow) && address < machine.register(cpu, Cpu.StackHigh);
          if (counters.has(address)) counts = true;
          else reads ||= !own && (kind === Access.Read || kind === Access.AtomicRead);
        },
        device(_cpu, write) {
          reads ||= !write;
        },
      },
    ]);
    for (let step = 1; step <= steps; step++) {
      if (!machine.allows({ kind: 'run', cpu, steps: 1 })) return false;
      branches ||= machine.instruction(cpu)?.effects.flow === 'branch';
      machine.run(cpu, 1);
      if (reads && branches) return false;
      if (!counts && registers.every((value, i) => value === mark[i])) return false;
      if ((step & (step - 1)) === 0) mark = registers.slice();
    }
    return true;
  });
}

/**
 * Whether some CPU's registers or counters keep changing in a loop that nothing it reads could end.
 * No loop is longer than `longest` steps, so a CPU that only backs off for a while is seen to read again.
 */
export function keepsBusy(machine: Machine, counters: Counters, longest: number): boolean {
  return cpusOf(machine).some((cpu) => computes(machine, cpu, counters, LEAST_TRIAL + longest));
}
