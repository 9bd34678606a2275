// Notices that a CPU which runs alone is spinning.

import { spinOf } from '../analysis/spin';
import { Cpu } from '../machine/layout';
import type { History } from './history';

const LONGEST_LAP = 1 << 13;
/** By then, a loop that counts its turns is taken for a spin too. */
const LONG_ALONE = 1 << 16;

/** Whether the CPU stands in a loop of at most `lap` steps that it would never leave alone. */
export function isSpinning(history: History, cpu: number, lap: number): boolean {
  const { machine } = history;
  const registers = machine.words.subarray(machine.record(cpu), machine.record(cpu) + Cpu.Latch);
  const mark = registers.slice();
  const comesRound = (): boolean => {
    for (let i = 0; i < lap && machine.allows({ kind: 'run', cpu, steps: 1 }); i++) {
      machine.run(cpu, 1);
      if (mark.every((value, n) => value === registers[n])) return true;
    }
    return false;
  };
  return history.aside(comesRound) && spinOf(machine, cpu) !== undefined;
}

/** Looks at a lone CPU whenever it has run twice as long. If it spins at two looks, a whole lap lay between. */
export class SpinWatch {
  /** The step of the next look. */
  due: number;
  private readonly start: number;
  private suspected = false;

  constructor(
    private readonly history: History,
    private readonly cpu: number,
  ) {
    this.start = history.step;
    this.due = this.start + 32;
  }

  isStuck(): boolean {
    const { history, cpu, suspected } = this;
    const done = history.step - this.start;
    if (history.step < this.due) return false;
    this.due += done;
    this.suspected =
      done < LONG_ALONE
        ? isSpinning(history, cpu, Math.min(done, LONGEST_LAP))
        : spinOf(history.machine, cpu) !== undefined;
    return suspected && this.suspected;
  }
}
