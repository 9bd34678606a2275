// The explorer: from source to verdict, against SPIN and Nidhugg; the memory of a state, and random schedules of the kernel.
import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { Exploration } from '../../src/explorer/explore';
import { prepare } from '../../src/schedule/setup';
import { best, execute, figure, imageOfFile, installed, ROOT, row, scratchFolder, smplab } from './harness';

const FILTER = 'test/bench/explorer-filter.asm';
const KERNEL_TEST = ['kernel-tests/stress/semaphores.asm', '-D', 'WORKERS=2', '-D', 'ROUNDS=2'];
const SHARDS = 'test/libc/shared/shards.c';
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

/** From source to proof, as a whole command. */
function proof(tries: number, ...args: string[]): { seconds: number; text: string } {
  const { value, seconds } = best(tries, () => JSON.parse(smplab(['explore', ...args, '--json']).stdout));
  assert.equal(value.verdict, 'ok');
  return { seconds, text: `${figure(seconds)} s, ${value.states.toLocaleString('en-US')} states` };
}

const spin = installed('spin') && installed('gcc') ? best(2, spinStates) : undefined;
const peer = spin
  ? `SPIN ${figure(spin.seconds)} s, ${spin.value.toLocaleString('en-US')} states`
  : 'SPIN or gcc is not installed';
row({ measure: 'Proving the filter lock, 4 CPUs', result: `${proof(3, FILTER).text}; ${peer}` });
row({ measure: 'The same with 5 CPUs', result: proof(2, FILTER, '-D', 'N=5').text });

for (const name of ['handshake', 'respawn']) {
  const { text } = proof(
    2,
    `test/explorer/programs/${name}.asm`,
    '-D',
    'NPROC=2',
    '--strategy',
    'exhaustive',
  );
  row({ measure: `Proving \`${name}.asm\` on the kernel, 2 CPUs`, result: text });
}

function nidhuggSeconds(): number {
  const { value, seconds } = best(5, () =>
    execute('nidhuggc', ['-O1', '-DN=10', '--', '--sc', '--optimal', SHARDS]),
  );
  assert.match(value.stdout, /No errors were detected/);
  return seconds;
}

if (installed('gcc')) {
  const ours = proof(5, SHARDS, '-D', 'N=10');
  const theirs = installed('nidhuggc') ? nidhuggSeconds() : undefined;
  const beside = theirs
    ? `Nidhugg ${figure(theirs)} s, so ${figure(ours.seconds / theirs)} times as long; Nidhugg misses hangs that smplab finds`
    : 'Nidhugg is not installed';
  row({ measure: 'Proving `shards.c`, 10 threads', result: `${ours.text}; ${beside}` });
  row({
    measure: 'Proving `ticket.c`, 7 threads',
    result: proof(2, 'test/libc/shared/ticket.c', '-D', 'N=7').text,
  });
  row({
    measure: 'Proving `counter.c`, 6 threads',
    result: proof(2, 'test/libc/shared/counter.c', '-D', 'N=6').text,
  });
} else row({ measure: 'Proving C programs', result: 'gcc is not installed' });

const exploration = new Exploration(prepare(imageOfFile(FILTER, { N: '5' }), {}, true));
for (const _ of exploration.pieces());
assert.equal(exploration.result().verdict, 'ok');
const bytes = exploration.bytes / exploration.states;
row({
  measure: 'Memory for a state of the filter lock on 5 CPUs, with its edges',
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
