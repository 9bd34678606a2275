import { expect, test } from 'vitest';
import { UserError } from '../../src/isa/user-error';
import { fragmentOf, projectIn } from '../../src/workbench/link';
import { saveProject } from '../../src/workbench/project';
import { folderWith, smplab } from '../support/programs';
import { dice } from '../support/random-programs';

const projectOf = (text) => ({
  main: '__proto__',
  files: new Map([['__proto__', text]]),
  settings: new Map([['__proto__', { cpus: 3, define: { FIX: '1' } }]]),
});

test('a link gives back its project, and a damaged one a plain error', () => {
  const project = projectOf('_start: halt ; é\n');
  const fragment = fragmentOf(project);
  expect(projectIn(fragment)).toEqual(project);
  const d = dice(1);
  for (let i = 0; i < 200; i++) {
    const at = 3 + d.below(fragment.length - 6);
    expect(() => projectIn(fragment.slice(0, at) + d.pick(['', '%', '=']) + fragment.slice(at + 2))).toThrow(
      UserError,
    );
  }
  expect(projectIn('#section')).toBeUndefined();
});

test('what is too large for a link gets none, and is refused in one', () => {
  const d = dice(2);
  expect(fragmentOf(projectOf(Array.from({ length: 20_000 }, () => d.below(1000)).join()))).toBeUndefined();
  const swollen = projectOf(' '.repeat(2 << 20));
  expect(fragmentOf(swollen)).toBeUndefined();
  expect(() => projectIn(`#p=${saveProject(swollen)}`)).toThrow('holds too much');
});

test.each([
  ['a.asm -o a.asm', 'it is one of the inputs'],
  ['a.asm --entry nowhere', "no label 'nowhere'"],
  ['a.asm --disk a.asm', 'cannot carry --disk'],
])('smplab web %s is refused', (line, words) => {
  const { status, stderr } = smplab(['web', ...line.split(' ')], {
    cwd: folderWith({ 'a.asm': '_start: halt\n' }),
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
});
