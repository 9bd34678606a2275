// The kernel at work, with the default checks on: the translator against the interpreter. Each try starts from a
// fresh image, so the translator's time includes its compiling.

import assert from 'node:assert/strict';
import { MODELS } from '../../src/machine/config';
import type { EngineName } from '../../src/translator/translator';
import { best, figure, imageOfFile, row } from './harness';
import { runToEnd } from './workloads';

const TRIES = 2;

for (const [title, name, ROUNDS] of [
  ['Semaphore hand-offs', 'semaphores', '150000'],
  ['The buffer cache', 'cache', '50000'],
]) {
  const image = imageOfFile(`test/bench/workloads/${name}.asm`, { ROUNDS });
  for (const cpus of [1, 4]) {
    const on = (engine: EngineName) => best(TRIES, () => runToEnd({ ...image }, { cpus, engine }));
    const [slow, fast] = [on('interpreter'), on('translator')];
    assert.equal(fast.value.digest, slow.value.digest);
    const ratio = slow.seconds / fast.seconds;
    const millions = fast.value.steps / 1e6;
    row({
      measure: `${title}, ${cpus === 1 ? '1 CPU' : `${cpus} CPUs`}: million steps a second`,
      result: `${figure(millions / fast.seconds)}; interpreter ${figure(millions / slow.seconds)}; ${figure(ratio)}x`,
    });
  }
}

const semaphores = imageOfFile('test/bench/workloads/semaphores.asm', { ROUNDS: '150000' });
const [sc, tso] = MODELS.map(
  (model) => best(TRIES, () => runToEnd({ ...semaphores }, { cpus: 4, model })).seconds,
);
row({
  measure: 'Semaphore hand-offs, 4 CPUs: the time under `--model tso`',
  result: `${figure(tso / sc)} times as long`,
});

const checked = best(TRIES, () => runToEnd({ ...semaphores }, { cpus: 4, check: ['races'] })).seconds;
row({
  measure: 'Semaphore hand-offs, 4 CPUs: the time under `--check races`',
  result: `${figure(checked / sc)} times as long`,
});
