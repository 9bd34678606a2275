// Command lines that are nearly right, and the debugger as a script uses it.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { expressionWarnings } from '../../src/cli/options/bare-labels';
import { addMachineOptions } from '../../src/cli/options/options';
import { withAdvice } from '../../src/cli/options/usage';
import { timelineFormatOf } from '../../src/report/timeline/format';
import { folderWith, imageOf, ROOT, smplab } from '../support/programs';

test("another command's option, and a file in place of a command, get their own advice", () => {
  const program = new Command();
  program.command('run');
  program.command('explore').option('--jobs <N>');
  expect(withAdvice(program, "error: unknown option '--jobs=2'\n")).toContain("It goes after 'explore'.");
  expect(withAdvice(program, "error: unknown option '--job'\n")).toBe("error: unknown option '--job'\n");
  const file = join(ROOT, 'examples/demo.asm');
  expect(withAdvice(program, `error: unknown command '${file}'\n`)).toContain(`smplab run ${file}`);
});

test.each([
  ['race', "did you mean 'races'?"],
  ['lock-order', "did you mean 'order'?"],
  ['deadlock', 'checked by default'],
])('--check %s is answered', (name, words) => {
  const command = addMachineOptions(new Command().exitOverride().configureOutput({ writeErr() {} }));
  expect(() => command.parse(['--check', name], { from: 'user' })).toThrow(words);
});

test('a label that was meant for its contents gets a warning', () => {
  const image = imageOf('.equ N, 2\ntotal: .dd 0');
  expect(
    expressionWarnings(image, {
      show: ['total', '[total]', 'N', '('],
      expect: ['total == N', 'eax == total'],
    }),
  ).toEqual([
    "warning: --expect total == N: here 'total' is an address; write [total] for its value",
    "warning: --show total: here 'total' is an address; write [total] for its value",
  ]);
});

test('debug --json gives one object, and reads a script saved as UTF-16', () => {
  const script = join(
    folderWith({ s: Buffer.from('\ufeffcontinue\r\nprint\u00a0[total]\r\n', 'utf16le') }),
    's',
  );
  const args = ['debug', 'examples/tutorial/counter.asm', '--seed', '2', '--show', '[total]', '--json'];
  const { status, stdout } = smplab([...args, '-x', script]);
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    { verdict: 'assertion', values: [5], transcript: expect.stringContaining('[total] = 5 (0x5)') },
  ]);
  const early = smplab(args, { input: 'step\n' });
  expect([early.status, JSON.parse(early.stdout)]).toMatchObject([3, { verdict: 'incomplete', steps: 1 }]);
});

test("a timeline's format follows from its name", () => {
  const pages = ['a.html', 'a.HTM', 'a', 'v1.2/a', '.hidden', '/dev/stdout'];
  expect(pages.map((path) => timelineFormatOf(path))).toEqual(pages.map(() => 'html'));
  expect(timelineFormatOf('a.fifo', true)).toBe('html');
  expect(timelineFormatOf('a.html.JSON')).toBe('json');
});

test('a timeline with another ending is refused before the run', () => {
  const cwd = folderWith({ 'a.asm': '_start: print "ran"\nhalt' });
  expect(smplab(['run', 'a.asm', '--timeline', 'x.png'], { cwd })).toEqual({
    status: 2,
    stdout: '',
    stderr:
      'error: cannot write x.png: a timeline is a page (.html) or a trace for Perfetto (.json), not .png\n',
  });
  expect(readdirSync(cwd)).toEqual(['a.asm']);
});
