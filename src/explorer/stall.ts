// Whether a live run can still get anywhere.

import type { Machine } from '../machine/machine';
import { isBusy } from './stall/busy';
import { closureOf } from './stall/closure';
import { seemsStalled } from './stall/lasso';
import { onlyKernelMoves } from './stall/processes';

import { TimeWatch } from './stall/time';

/** A healthy run never gets as far as the proof, which may therefore cost more than the budget. */
const LEAST_PROOF = 1 << 21;
const PROOF_FOR_A_STEP = 8;

/**
 * True only if no choices lead from here to the end, to progress, to output, to a terminal that listens, or to
 * a use of the time.
 * Leaves the machine as it was.
 */
export function isStalled(machine: Machine, budgetSteps: number): boolean {
  if (!seemsStalled(machine, budgetSteps) || (!machine.timeless && isBusy(machine))) return false;
  const time = new TimeWatch(machine);
  const closure = closureOf(machine, time, Math.max(LEAST_PROOF, budgetSteps * PROOF_FOR_A_STEP));
  return closure === 'too-large' ? onlyKernelMoves(machine, time) : closure === 'closed';
}
