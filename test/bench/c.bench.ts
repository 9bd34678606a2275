// A C file from source to verdict, beside the compiler alone.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { translate } from '../../src/cli/foreign/tools';
import { best, figure, installed, ROOT, row, smplab } from './harness';

const TRIES = 7;
const path = join(ROOT, 'test/bench/workloads/bank.c');
const lines = readFileSync(path, 'utf8').trimEnd().split('\n').length;

for (const compiler of ['gcc', 'clang']) {
  const measure = `A C file of ${lines} lines, from source to the explorer's verdict, with ${compiler}`;
  if (!installed(compiler)) {
    row({ measure, result: `missing: ${compiler}` });
    continue;
  }
  process.env.CC = compiler;
  const alone = best(TRIES, () => translate({ path, language: 'c', forKernel: false })).seconds;
  const { value, seconds } = best(TRIES, () => smplab(['explore', path, '--json']));
  assert.equal(JSON.parse(value.stdout).verdict, 'ok', value.stderr);
  row({
    measure,
    result: `${figure(seconds)} s; the compiler alone ${figure(alone)} s`,
  });
}
