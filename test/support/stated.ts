// The `;?` lines of a file or folder as tests of ours, checked in this process.
import { relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { check, loader } from '../../src/cli/testing/check';
import { findExpectations } from '../../src/cli/testing/find';
import { ROOT } from './programs';

/** Fails, with the report, unless the line holds. */
export function expectToHold(line, settings = {}, load = loader()) {
  expect(line.problem, `${line.file}:${line.line}`).toBeUndefined();
  const { status, message, report } = check(line, { timeout: 1700, ...settings }, load);
  expect(status, `${line.file}:${line.line}: ${message}\n${report}`).toBe('passed');
}

/**
 * A test for each line under `path`, which starts at the root of the repository. `only` picks among the lines, and
 * `skip` is a reason to run none. The other settings are those of `smplab test`: `define`, `include`, `timeout`.
 */
export function testStated(path, { only = (_line) => true, skip = undefined, ...settings } = {}) {
  const load = loader();
  const start = resolve(ROOT, path);
  for (const line of findExpectations([start]).filter(only)) {
    test(`${relative(start, line.file) || path}:${line.line} ${line.text}`, (context) => {
      if (skip) context.skip(skip);
      expectToHold(line, settings, load);
    });
  }
}
