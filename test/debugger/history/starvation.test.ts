// The debugger on a starving run that the explorer found.
import { expect, test } from 'vitest';
import { explored } from '../../support/gallery';
import { imageOf } from '../../support/programs';
import { sessionOn } from '../support';

const PROGRAM = `
busy:   .dd 0
_start: probe   want, busy
again:  lock bts dword [busy], 0
        jc      again
        probe   acquire, busy
        probe   release, busy
        mov     dword [busy], 0
        probe   progress
        jmp     _start`;

test('it names the cycle, which leads back to the same state, and why says who is kept waiting', () => {
  const run = sessionOn(explored(imageOf(PROGRAM), { check: ['starvation'] }).recording);
  const [, starved, start] = /starvation: (CPU \d)[\s\S]*'goto (\d+)'/.exec(run('continue'));
  const [steps] = run.state();
  // Flags that nothing reads again may differ between the two ends of the cycle.
  const scene = () => ['cpu0.pc', 'cpu1.pc', '[busy]'].map(run.value);
  const atEnd = scene();
  expect(run('why')).toMatch(new RegExp(`${starved} .*'busy'`));
  run(`goto ${start}`);
  expect(Number(start)).toBeLessThan(steps);
  expect([run.state()[0], scene()]).toEqual([Number(start), atEnd]);
});
