// Notices that a CPU which runs alone is spinning.

import { LONGEST_LAP, spinOf } from '../../analysis/hangs/spin';
import { aside } from '../../machine/aside';
import { Cpu } from '../../machine/layout';
import type { Machine } from '../../machine/machine';

/** By then, a loop that counts its turns is taken for a spin too. */
const LONG_ALONE = 1 << 16;

/** Whether the CPU stands in a loop of at most `lap` steps that it would never leave alone. */
export function isSpinning(machine: Machine, cpu: number, lap: number): boolean {
  const registers = machine.words.subarray(machine.record(cpu), machine.record(cpu) + Cpu.Latch);
  const mark = registers.slice();
  const comesRound = (): boolean => {
    for (let i = 0; i < lap && machine.allows({ kind: 'run', cpu, steps: 1 }); i++) {
      machine.run(cpu, 1);
      if (mark.every((value, n) => value === registers[n])) return true;
    }
    return false;
  };
  return aside(machine, comesRound) && spinOf(machine, cpu) !== undefined;
}

/** Looks at a lone CPU whenever it has run twice as long. If it spins at two looks, a whole lap lay between. */
export class SpinWatch {
  /** The step of the next look. */
  due: number;
  private readonly start: number;
  private suspected = false;

  constructor(
    private readonly machine: Machine,
    private readonly cpu: number,
  ) {
    this.start = machine.steps;
    this.due = this.start + 32;
  }

  isStuck(): boolean {
    const { machine, cpu, suspected } = this;
    const done = machine.steps - this.start;
    if (machine.steps < this.due) return false;
    this.due += done;
    this.suspected =
      done < LONG_ALONE
        ? isSpinning(machine, cpu, Math.min(done, LONGEST_LAP))
        : spinOf(machine, cpu) !== undefined;
    return suspected && this.suspected;
  }
}
