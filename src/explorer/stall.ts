// Whether a live run can still get anywhere.

import type { Machine } from '../machine/machine';

/** True only if no choices lead from here to the end or to progress. Leaves the machine as it was. */
export function isStalled(_machine: Machine, _budgetSteps: number): boolean {
  return false;
}
