// Whether a live run can still get anywhere.

import type { Machine } from '../machine/machine';
import { keepsBusy } from './stall/busy';
import { Prover } from './stall/closure';
import { Counters } from './stall/counters';
import { seemsStalled } from './stall/lasso';
import { pollingSteps } from './stall/polls';
import { onlyKernelMoves } from './stall/processes';
import { TimeWatch } from './stall/time';

/** A healthy run seldom seems stalled. If one does, the proof may therefore cost more than the budget. */
const LEAST_PROOF = 1 << 21;
const PROOF_FOR_A_STEP = 8;
/** A run this long can afford the trial of its processes, whether it seems stalled or not. */
const LONG_RUN = 1 << 28;
const FIRST_CHANCE = 1 << 19;
const LEAST_CHANCE = 256;
const MOST_FOR_POLLS = 1 << 17;

/** The work allowed for a proof when a live run does not seem stalled. Healthy runs pay this, so it is small. */
function workOnChance(machine: Machine, budgetSteps: number): number {
  const { steps } = machine;
  const polls = machine.timeless || steps < FIRST_CHANCE ? 0 : pollingSteps(machine, budgetSteps);
  if (polls === 0) return 0;
  const least = LEAST_CHANCE * machine.cpusStarted * (machine.tso ? 2 * machine.config.bufferDepth : 1);
  return least + Math.min(2 * polls, Math.max(MOST_FOR_POLLS, steps / 1024));
}

/**
 * True only if no choices lead from here to the end, to progress, to output, to a terminal that listens, or to
 * a use of the time.
 * Leaves the machine as it was.
 */
export function isStalled(machine: Machine, budgetSteps: number): boolean {
  const suspect = seemsStalled(machine, budgetSteps);
  const work = suspect
    ? Math.max(LEAST_PROOF, budgetSteps * PROOF_FOR_A_STEP)
    : workOnChance(machine, budgetSteps);
  if (work === 0) return false;
  const time = new TimeWatch(machine);
  const counters = new Counters(machine);
  const prover = new Prover(machine, time, counters, work);
  const closure = prover.prove();
  const tried = closure === 'too-large' && (suspect || machine.steps >= LONG_RUN);
  const stuck = tried ? onlyKernelMoves(machine, time) : closure === 'closed';
  return stuck && (machine.timeless || !keepsBusy(machine, counters, prover.spent));
}
