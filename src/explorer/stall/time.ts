// A search stops the clock and the counters of `tally`, or no state would ever repeat. In a live run they move,
// so a program that looks at them may go on where the search sees it stand still.

import { addressOf } from '../../machine/cpu/operands';
import { Timing } from '../../machine/devices/timers';
import type { Machine } from '../../machine/machine';
import type { Access, Observer } from '../../machine/observer';
import { Kind } from '../../machine/program';
import { isTally } from '../moves/specials';
import { dataflowOf, liveBefore, NO_HABITS } from '../moves/wiping/liveness';

export class TimeWatch implements Observer {
  /** Whether the time or a counter has been read, to some effect. */
  matters = false;
  private readonly timed: boolean;
  private readonly counters = new Set<number>();
  private readonly touched = new Set<number>();

  constructor(private readonly machine: Machine) {
    this.timed = !machine.timeless;
  }

  step(cpu: number): void {
    const instruction = this.machine.instruction(cpu);
    if (!this.timed || !instruction || !isTally(instruction)) return;
    const index = addressOf(this.machine, cpu, instruction.a) >> 2;
    this.counters.add(index);
    this.matters ||= this.touched.has(index);
  }

  access(_cpu: number, _kind: Access, address: number): void {
    this.touched.add(address >> 2);
    this.matters ||= this.counters.has(address >> 2);
  }

  device(cpu: number, _write: boolean, address: number): void {
    const { program } = this.machine;
    const instruction = this.machine.instruction(cpu);
    if (!this.timed || (address | 0) !== Timing.Time || !instruction) return;
    const live = liveBefore(program, NO_HABITS);
    const loads = instruction.effects.copies && instruction.a.kind === Kind.Register;
    this.matters ||=
      !loads || (live[program.ordinalAt(instruction.address) + 1] & dataflowOf(instruction).changes) !== 0;
  }
}
