// CPUs that back off for different times seldom come round together, yet each has few states. What it takes to
// search those is told by how long each goes between its looks at the program's data.

import { segmentEnd } from '../../isa/image';
import type { Machine } from '../../machine/machine';
import { cpusOf } from '../agents';
import { experiment } from './experiment';

const LOOKS = 8;

/** The steps in which each CPU, running alone, takes a few looks. One that takes none in its share counts for 0. */
export function pollingSteps(machine: Machine, budgetSteps: number): number {
  const { data, userData } = machine.image;
  const watched = {
    start: data.start,
    end: Math.max(segmentEnd(data), segmentEnd(userData), machine.heap.end),
  };
  return experiment(machine, () => {
    let total = 0;
    let looks = 0;
    const access = (_cpu: number, _kind: number, address: number): void => {
      if (address >= watched.start && address < watched.end && ++looks >= LOOKS) machine.stop();
    };
    machine.setObservers([{ watch: [watched], access }]);
    for (const cpu of cpusOf(machine)) {
      const share = Math.ceil(budgetSteps / machine.cpus);
      let steps = 0;
      for (looks = 0; looks < LOOKS && machine.allows({ kind: 'run', cpu, steps: share - steps }); )
        steps += machine.run(cpu, share - steps);
      if (looks > 0) total += steps;
    }
    return total;
  });
}
