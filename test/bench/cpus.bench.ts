// What more CPUs cost: the same work in all, with the default slices.
import assert from 'node:assert/strict';
import { best, figure, geometricMean, imageOf, row } from './harness';
import { programOf, runToEnd, WORKLOADS } from './workloads';

/** These write to no shared memory, so every CPU must reach the same checksum. */
const PRIVATE = WORKLOADS.filter(({ name }) => name === 'fib' || name === 'crc');

function speed(cpus: number, busy: number): number {
  const speeds = PRIVATE.map(({ name, rounds }) => {
    const share = { name, rounds: Math.ceil(rounds / busy) };
    const image = imageOf(programOf(share, busy));
    const { value, seconds } = best(3, () => runToEnd(image, { cpus, show: ['[checksum]'] }));
    if (cpus > 1)
      assert.deepEqual(
        value.values,
        runToEnd(imageOf(programOf(share)), { cpus: 1, show: ['[checksum]'] }).values,
      );
    return value.steps / seconds;
  });
  return geometricMean(speeds);
}

const alone = speed(1, 1);
for (const [measure, cpus, busy] of [
  ['8 busy CPUs against 1', 8, 8],
  ['64 CPUs, 63 of them idle, against 1', 64, 1],
] as const) {
  const ratio = speed(cpus, busy) / alone;
  row({ measure, result: `${figure(ratio)}x` });
}
