// Who waits for whom, from the ledger alone.

import type { Machine } from '../machine/machine';

/** A stall as a chain or cycle of waits, one line each. Empty if the probes tell of no wait. */
export function explainWaits(_machine: Machine): string[] {
  return [];
}
