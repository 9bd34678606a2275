// The kinds of `probe`: how guest code tells the tools about its locks and processes.

/** Images store these numbers, so they never change. */
export const enum Probe {
  Want = 0,
  Acquire = 1,
  Release = 2,
  Progress = 3,
  Try = 4,
  Cancel = 5,
  Share = 6,
  Unshare = 7,
  Handoff = 8,
  Adopt = 9,
  Down = 10,
  Up = 11,
  Spawn = 12,
  Switch = 13,
  Idle = 14,
  Block = 15,
  Wake = 16,
  Exit = 17,
  Reap = 18,
  Signal = 19,
  Await = 20,
  Sync = 21,
  Renew = 22,
  Glance = 23,
  Join = 24,
  Resume = 25,
}

export interface ProbeSpec {
  readonly name: string;
  /** Names of the operands; one that ends in `?` may be left out. */
  readonly operands: readonly string[];
  readonly summary: string;
}

// biome-ignore format: a table reads best with one row a line
const ROWS: readonly (readonly [name: string, operands: string, summary: string])[] = [
  ['want', 'L', 'Asks for lock or semaphore `L`, and will wait for it.'],
  ['acquire', 'L', 'Now holds `L` alone. If `L` is held, the verdict is `exclusion`.'],
  ['release', 'L', 'Gives up `L`, whoever acquired it.'],
  ['progress', 'x?', 'Useful work was done. For programs meant to loop for ever.'],
  ['try', 'L', 'The `acquire`, `share` or `down` of `L` that follows would not have waited, so it sets no lock order.'],
  ['cancel', 'L', 'No longer wants `L`.'],
  ['share', 'L', 'Now holds `L` with other readers. If `L` is held alone, the verdict is `exclusion`.'],
  ['unshare', 'L', 'Gives up a shared hold.'],
  ['handoff', 'L', 'Lock or semaphore `L` stays taken, but passes to a holder not yet known: the next process, or a handler.'],
  ['adopt', 'L', 'Becomes the holder of `L`, which was handed off.'],
  ['down', 'S', 'Has passed P on the semaphore whose value is the dword at `S`.'],
  ['up', 'S', 'Does V on `S`.'],
  ['spawn', 'pid entry', 'Has created a process, ready to start at `entry`.'],
  ['switch', 'pid', 'This CPU turns to process `pid`. Place it just before leaving the old stack.'],
  ['idle', '', 'This CPU turns to its idle loop. Place it as `switch`.'],
  ['block', 'X pid?', 'The running process goes to sleep on `X`, which process `pid` is expected to end.'],
  ['wake', 'pid', 'Makes process `pid` ready.'],
  ['exit', '', 'The running process has ended.'],
  ['reap', 'pid', 'Process `pid` is gone, and its number is free.'],
  ['signal', 'X', 'What was done so far happens before whatever follows a later `await` of `X`.'],
  ['await', 'X', 'The other end of `signal`.'],
  ['sync', 'X size?', 'The `size` bytes at `X` (4 by default) are synchronization variables, as with `.sync`.'],
  ['renew', 'L', 'Lock or semaphore `L` now stands for something else, so the order in which it was taken is forgotten.'],
  ['glance', 'X size?', 'Until its `cancel` of `X`, reads of these bytes by this actor or by a disk are meant to overlap writes, and are no race.'],
  ['join', 'X cpu', 'As `block`, but what is expected to end the sleep is the CPU with this id.'],
  ['resume', '', 'The running actor ends its own `block` or `join`: it has spun through the wait.'],
];

/** Indexed by `Probe`. */
export const PROBES: readonly ProbeSpec[] = ROWS.map(([name, operands, summary]) => ({
  name,
  operands: operands.split(' ').filter(Boolean),
  summary,
}));
