// The debugger on a starving run that the explorer found.
import { expect, test } from 'vitest';
import { assemble, debug, explore, open } from '../../src/index';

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
  const session = debug(open(explore(assemble(PROGRAM), { check: ['starvation'] }).recording));
  const digest = () => /digest is (\w+)/.exec(session.execute('info run'))[1];
  const [, starved, start] = /starvation: (CPU \d)[\s\S]*'goto (\d+)'/.exec(session.execute('continue'));
  const atEnd = digest();
  expect(session.execute('why')).toMatch(new RegExp(`${starved} .*'busy'`));
  session.execute(`goto ${start}`);
  expect(digest()).toBe(atEnd);
});
