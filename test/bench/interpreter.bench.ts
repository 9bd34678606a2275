// The interpreter's instructions a second.
import assert from 'node:assert/strict';
import { best, figure, geometricMean, imageOf, row } from './harness';
import { programOf, runToEnd, WORKLOADS } from './workloads';

const speeds = WORKLOADS.map(({ name, rounds }) => {
  const image = imageOf(programOf({ name, rounds: Math.ceil(rounds / 20) }));
  const { value, seconds } = best(2, () => runToEnd(image, { cpus: 1, engine: 'interpreter' }));
  assert.equal(value.digest, runToEnd(image, { cpus: 1 }).digest);
  return value.steps / 1e6 / seconds;
});

const mean = geometricMean(speeds);
const each = WORKLOADS.map(({ name }, i) => `${name} ${figure(speeds[i])}`).join(', ');
row({
  measure: 'The interpreter alone: million instructions a second, geometric mean',
  result: `${figure(mean)} (${each})`,
});
