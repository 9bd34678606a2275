// The explorer: from source to verdict against SPIN, the memory of a state, and random schedules of the kernel.
import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { Exploration } from '../../src/explorer/explore';
import { prepare } from '../../src/schedule/setup';
import { best, execute, figure, imageOfFile, installed, ROOT, row, scratchFolder, smplab } from './harness';

const FILTER = 'test/bench/explorer-filter.asm';
const KERNEL_TEST = ['kernel-tests/stress/semaphores.asm', '-D', 'WORKERS=2', '-D', 'ROUNDS=2'];
const SCHEDULES = 150_000;

function spinStates(): number {
  const folder = scratchFolder();
  copyFileSync(join(ROOT, 'test/bench/explorer-filter.pml'), join(folder, 'filter.pml'));
  assert.equal(execute('spin', ['-a', 'filter.pml'], folder).status, 0);
  assert.equal(execute('gcc', ['-O2', '-DSAFETY', '-o', 'pan', 'pan.c'], folder).status, 0);
  const { stdout } = execute('./pan', ['-m1000000', '-w20'], folder);
  assert.match(stdout, /errors: 0/);
  assert.doesNotMatch(stdout, /too small/);
  return Number(/(\d+) states, stored/.exec(stdout)?.[1]);
}

const ours = best(3, () => JSON.parse(smplab(['explore', FILTER, '--json']).stdout));
assert.equal(ours.value.verdict, 'ok');
const spin = installed('spin') && installed('gcc') ? best(2, spinStates) : undefined;
const peer = spin
  ? `SPIN ${figure(spin.seconds)} s, ${spin.value.toLocaleString('en-US')} states`
  : 'SPIN or gcc is not installed';
row({
  measure: 'Filter lock, 4 CPUs, source to verdict',
  result: `${figure(ours.seconds)} s, ${ours.value.states.toLocaleString('en-US')} states; ${peer}`,
});

const exploration = new Exploration(prepare(imageOfFile(FILTER), {}, true));
for (const _ of exploration.pieces());
assert.equal(exploration.result().verdict, 'ok');
const bytes = exploration.bytes / exploration.states;
row({
  measure: 'Memory for a stored state there, with its edges',
  result: `${figure(bytes)} bytes`,
});

function schedulesPerSecond(jobs: number): number {
  const flags = ['--strategy', 'random', '--schedules', String(SCHEDULES), '--jobs', String(jobs), '--json'];
  const { value, seconds } = best(1, () => JSON.parse(smplab(['explore', ...KERNEL_TEST, ...flags]).stdout));
  assert.deepEqual([value.verdict, value.schedules], ['incomplete', SCHEDULES + 1]);
  return SCHEDULES / seconds;
}

const [one, two] = [1, 2].map(schedulesPerSecond);
row({
  measure: 'Random schedules of a small kernel test, 1 job',
  result: `${figure(one)} a second`,
});
row({
  measure: 'The same with 2 jobs',
  result: `${figure(two / one)}x`,
});
