// Going back in a long run of the kernel: how long one step back takes, and what the history costs.
import assert from 'node:assert/strict';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Repl } from '../../src/debugger/repl/repl';
import { Session } from '../../src/debugger/session';
import { prepare } from '../../src/schedule/setup';
import { figure, imageOfFile, row, timed } from './harness';

const STEPS = 100_000_000;
const TRIES = 20;

setFlagsFromString('--expose-gc');
const collectGarbage: () => void = runInNewContext('gc');

function megabytesInUse(): number {
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1e6;
}

/** The slowest of several steps back, each of another CPU, and each checked by going forward again. */
function slowestStepBack(repl: Repl): number {
  const { machine } = repl.session;
  const times = Array.from({ length: TRIES }, (_, i) => {
    const [steps, digest] = [machine.steps, machine.digest()];
    repl.execute(`cpu ${i % machine.cpus}`);
    const { seconds } = timed(() => repl.execute('reverse-step'));
    const earlier = machine.steps;
    assert.ok(earlier < steps);
    repl.execute(`goto ${steps}`);
    assert.equal(machine.digest(), digest);
    repl.execute(`goto ${earlier}`);
    return seconds * 1000;
  });
  return Math.max(...times);
}

const image = imageOfFile('test/bench/workloads/cache.asm', { ROUNDS: '1000000000' });
const repl = new Repl(new Session(prepare(image, { cpus: 4 })));
const atReset = megabytesInUse();
for (const [steps, name] of [
  [STEPS, '100 million'],
  [10 * STEPS, '1,000 million'],
] as const) {
  repl.execute(`goto ${steps}`);
  assert.equal(repl.session.machine.steps, steps);
  const history = megabytesInUse() - atReset;
  const milliseconds = slowestStepBack(repl);
  row({
    measure: `Debugger, after ${name} steps of the kernel: one step back, the slowest of ${TRIES}`,
    result: `${figure(milliseconds)} ms`,
  });
  row({
    measure: `Debugger, after ${name} steps of the kernel: history`,
    result: `${figure(history)} MB; the whole process ${figure(process.resourceUsage().maxRSS / 1000)} MB at its peak`,
  });
}
