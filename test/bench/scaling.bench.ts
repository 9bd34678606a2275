// How well the kernel spreads independent work, in simulated time. The host has no part in these figures.

import { figure, imageOfFile, row } from './harness';
import { runToEnd } from './workloads';

const image = imageOfFile('test/kernel/programs/scaling.asm', { WORKERS: '64', WORK: '500000' });
const elapsed = (cpus: number): number => runToEnd(image, { cpus, show: ['[elapsed]'] }).values[0];

const alone = elapsed(1);
row({
  measure: '64 independent processes on N CPUs: speed-up in simulated time',
  result: [2, 4, 8, 16, 32, 64].map((cpus) => `${cpus}: ${figure(alone / elapsed(cpus))}x`).join('; '),
});
