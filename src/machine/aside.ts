// Trying something out on a live machine.

import type { Machine } from './machine';

/**
 * Runs `trial`, and leaves the machine exactly as it was. It reads the disks, but neither its host nor its observers
 * hear of anything else. The trial may give it a host and observers of its own, and may make it `timeless`.
 */
export function aside<T>(machine: Machine, trial: () => T): T {
  const { host, observers, timeless, progress, depthReached, stopping } = machine;
  const snapshot = machine.snapshot();
  machine.host = { readBlock: host.readBlock };
  machine.setObservers([]);
  try {
    return trial();
  } finally {
    machine.restore(snapshot);
    machine.setObservers(observers.all);
    Object.assign(machine, { host, timeless, progress, depthReached, stopping });
  }
}
