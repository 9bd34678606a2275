import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EXAMPLES } from './support/gallery';
import { folderWith, smplab } from './support/programs';

const dekker = EXAMPLES.find(({ file }) => file === 'dekker.asm').source;

test('lists every example with its first line', () => {
  const { status, stdout } = smplab(['examples']);
  const { examples } = JSON.parse(smplab(['examples', '--json']).stdout);
  expect(status).toBe(0);
  for (const { file, source } of EXAMPLES) {
    const [name, summary] = [file.slice(0, -4), source.slice(2, source.indexOf('\n'))];
    expect(stdout.replace(/ +/g, ' ')).toContain(`\n ${name} ${summary}\n`);
    expect(examples).toContainEqual({ name, summary });
  }
});

test('prints one, named with or without its path', () => {
  expect(smplab(['examples', 'dekker']).stdout).toBe(dekker);
  expect(JSON.parse(smplab(['examples', 'examples/dekker.asm', '--json']).stdout).source).toBe(dekker);
});

test('has the examples in C and the litmus test too', () => {
  const cwd = folderWith();
  expect(smplab(['examples']).stdout).toMatch(
    /In C\n +c\/bank +Two withdrawals.*\n +buffering +Each thread raises/s,
  );
  expect(JSON.parse(smplab(['examples', 'count.c', '--copy', '.', '--json'], { cwd }).stdout).files).toEqual([
    join('c', 'count.c'),
  ]);
});

test.each([
  ['deker', "did you mean 'dekker'?"],
  ['philo', "did you mean 'philosophers'?"],
  ['../package.json', "'smplab examples' lists them"],
])('has no example %s', (name, hint) => {
  expect(smplab(['examples', name])).toMatchObject({ status: 2, stderr: expect.stringContaining(hint) });
});

test('a copy runs from any folder, and copying it again is harmless', () => {
  const cwd = folderWith();
  expect(smplab(['examples', 'lock-order', '--copy', 'new/folder'], { cwd }).status).toBe(0);
  expect(smplab(['examples', 'lock-order', '--copy', 'new/folder'], { cwd }).status).toBe(0);
  expect(readdirSync(join(cwd, 'new/folder'))).toEqual(['lock-order.asm']);
  expect(smplab(['run', 'new/folder/lock-order.asm', '-D', 'FIX'], { cwd }).status).toBe(0);
});

test("copies all the rest, and never over the user's file or through a link", () => {
  const cwd = folderWith({ 'dekker.asm': 'mine' });
  symlinkSync(join(cwd, 'elsewhere'), join(cwd, 'up.asm'));
  const { status, stderr } = smplab(['examples', '--copy', '.'], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/will not overwrite.*dekker\.asm, up\.asm/)]);
  expect(readFileSync(join(cwd, 'dekker.asm'), 'utf8')).toBe('mine');
  expect(existsSync(join(cwd, 'elsewhere'))).toBe(false);
  expect(readdirSync(cwd)).toEqual(expect.arrayContaining(EXAMPLES.map(({ file }) => file)));
  expect(smplab(['examples', '--copy', 'dekker.asm'], { cwd }).stderr).toContain('it is not a folder');
});
