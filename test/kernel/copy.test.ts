// smplab examples kernel --copy: the tests there check the copy, and show bugs that are hard to find.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyKernel } from '../../src/cli/commands/examples';
import { check } from '../../src/cli/testing/check';
import { findExpectations } from '../../src/cli/testing/find';
import { folderWith, smplab } from '../support/programs';

function edit(path, from, to) {
  const text = readFileSync(path, 'utf8');
  expect(text).toMatch(from);
  writeFileSync(path, text.replace(from, to));
}

function copied() {
  const folder = folderWith();
  copyKernel(folder);
  return folder;
}

const firstLineOf = (folder, name) => check(findExpectations([join(folder, 'tests', name)])[0]);

// biome-ignore format: a table reads best with one row a line
test.each([
  ['a sleep looks for a signal before it takes run_lock', 'scheduler.asm', /( +take +\[run_lock\].*\n)( +cmp +r8d, INTERRUPTIBLE\n.*\n.*\n) +jne +signalled.*\nblock:/, '$2je block\n$1jmp signalled\nblock:$1', 'signals/before-sleep.asm', 'deadlock'],
  ['the IPI to an idle CPU is not sent', 'idle.asm', /mov +\[CPU_IPI\], ecx/, '', 'scheduler/idle-wakeup.asm', 'deadlock'],
  ['the IPI is wiped as stale', 'idle.asm', /(mov +dword \[CPU_PENDING\].*)([\s\S]*drop +\[run_lock\])/, '$2\n$1', 'scheduler/idle-wakeup.asm', 'deadlock'],
  ['eviction does not look at the pins again', 'cache.asm', /sete +dil/, 'mov dil, 1', 'cache/wanted-victim.asm', 'assertion'],
])('they show it when %s', (_, file, from, to, name, verdict) => {
  const folder = copied();
  edit(join(folder, 'kernel', file), from, to);
  expect(firstLineOf(folder, name)).toMatchObject({ status: 'failed', verdict, recording: expect.any(String) });
});

test('they never fall back on the installed kernel', () => {
  const folder = copied();
  rmSync(join(folder, 'kernel'), { recursive: true });
  const including = findExpectations([folder]).filter(
    ({ line }, i, all) => all[i - 1]?.line >= line || i === 0,
  );
  expect(new Set(including.map((line) => check(line).status))).toEqual(new Set(['failed']));
});

test("the command makes a copy that passes with the README's test, and keeps the user's changes", () => {
  const cwd = folderWith();
  expect(smplab(['examples', 'kernel', '--copy', '.'], { cwd }).status).toBe(0);
  const [, program] = /```asm\n(.*?)```/s.exec(readFileSync(join(cwd, 'README.md'), 'utf8'));
  writeFileSync(join(cwd, 'tests/locks/mine.asm'), program);
  expect(smplab(['test', 'tests/locks/mine.asm'], { cwd }).status).toBe(0);
  edit(join(cwd, 'kernel/semaphore.asm'), /^/, '; mine\n');
  expect(smplab(['examples', 'kernel', '--copy', '.'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/will not overwrite.*semaphore\.asm/),
  });
});
