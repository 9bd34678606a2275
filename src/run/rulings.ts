// When a live run is over, and with what verdict. `run` and the debugger must agree on it to the step.

import type { Checker } from '../analysis/checkers/checker';
import { deadlockOf } from '../analysis/hangs/verdicts';
import type { Judge } from '../analysis/judge';
import { isStalled } from '../explorer/stall';
import type { Machine } from '../machine/machine';
import type { Recording } from '../schedule/recording';
import type { Finding } from '../schedule/verdict';

/** The first look for a stall. Each later one comes when the run is twice as long. */
const FIRST_STALL_CHECK = 1 << 17;
/** The share of the run so far that a look may cost. */
const STALL_BUDGET = 1 / 256;

/** The verdict on the present state and the way to it, or undefined if the run goes on. */
export function rulingOf(judge: Judge, checkers: readonly Checker[]): Finding | undefined {
  let finding = judge.finding();
  for (const checker of checkers) {
    if (finding && finding.verdict !== 'ok') break;
    finding = checker.finding ?? (finding && (checker.conclude?.() ?? finding));
  }
  return finding;
}

/** The first step after this one at which to call `stallOf`. */
export function nextStallCheck(step: number): number {
  let at = FIRST_STALL_CHECK;
  while (at <= step) at *= 2;
  return at;
}

export function stallOf(machine: Machine): Finding | undefined {
  if (!isStalled(machine, Math.max(FIRST_STALL_CHECK, machine.steps * STALL_BUDGET))) return undefined;
  return deadlockOf(machine, 'from here');
}

/** The verdict once a recording's choices have run out. */
export function closingOf(recording: Recording | undefined): Finding {
  return recording?.finding ?? { verdict: 'incomplete', message: 'the recording ends here' };
}
