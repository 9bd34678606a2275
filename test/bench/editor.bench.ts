// The language server, as an editor meets it: from a keystroke to the diagnostics that it causes.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '../editor/lsp/support';
import { CLI, figure, ROOT, row } from './harness';

const KEYSTROKES = 30;

for (const [name, file] of [
  ['a program with the kernel', 'examples/demo.asm'],
  ['a file of the kernel', 'kernel/semaphore.asm'],
]) {
  const client = new Client(CLI);
  const path = join(ROOT, file);
  await client.start();
  assert.deepEqual(await client.open(path, `\n${readFileSync(path, 'utf8')}`), []);
  const times: number[] = [];
  for (let typed = 1; typed <= KEYSTROKES; typed++) {
    const start = performance.now();
    const [{ message }] = await client.type(path, 0, 'q');
    times.push(performance.now() - start);
    assert.ok(message.includes(`'${'q'.repeat(typed)}'`));
    await new Promise((next) => setTimeout(next, 100));
  }
  await client.end();
  times.sort((a, b) => a - b);
  row({
    measure: `Language server: from a keystroke to its diagnostics in ${name}, the median and the slowest of ${KEYSTROKES}`,
    result: `${figure(times[KEYSTROKES / 2])} ms; ${figure(times[KEYSTROKES - 1])} ms`,
  });
}
