import { expect, test } from 'vitest';
import { completed } from '../../src/debugger/session';
import { imageOfFile } from '../support/programs';
import { COUNTER, debug, LOCKED } from './support';

/** The session, and a function that makes a move to its end. */
function open(program, options = {}) {
  const run = debug(program, options);
  const { session } = run;
  return { run, session, move: (kind, more = {}) => completed(session.move({ kind, ...more })) };
}

test("an update is lost by moves, and one CPU's last step is taken back", () => {
  const { session, move } = open(COUNTER);
  move('step-all');
  for (const cpu of [0, 1]) expect(move('half-step', { cpu })).toMatchObject({ reason: 'arrived', cpu });
  expect(session.cpus().map(({ state, place }) => [state, place.line])).toEqual([
    ['halfway', 5],
    ['halfway', 5],
  ]);
  for (const cpu of [0, 1]) move('half-step', { cpu });
  expect(session.value('total')).toMatchObject({ text: '1', number: 1, type: 'dword', members: 0 });
  expect(completed(session.steps(4, 9)).map(({ cpu, effects }) => `${cpu} ${effects}`)).toEqual([
    '0 [total] <- 1',
    '1 [total] <- 1',
  ]);
  expect(move('reverse-half-step', { cpu: 0 })).toMatchObject({ from: 6, step: 4, cpu: 0 });
  expect(move('step', { cpu: 1 }).forgotten).toBe(2);
  expect(move('goto', { count: 1 }).step).toBe(1);
  expect(session.cpus()[1].registers[1]).toMatchObject({ name: 'ecx', value: 0, was: '3' });
});

test('the REPL and another client share breakpoints, the selection and the stops', () => {
  const { run, session, move } = open(LOCKED);
  const point = session.addBreakpoint({ kind: 'break', at: 'test.asm:7', condition: '[total] == 2' });
  expect(point.places).toMatchObject([{ routine: '_start', file: 0, line: 7 }]);
  expect(run('continue')).toContain('Breakpoint 1, test.asm:7');
  expect(session.lastStop).toMatchObject({ reason: 'hit', hits: [{ id: 1, kind: 'break' }] });
  run('delete', 'watch total');
  expect(move('continue').hits[0].details).toEqual(['Old value = 2', 'New value = 3']);
  expect(() => session.addBreakpoint({ kind: 'break', at: 'take', condition: 'nope' })).toThrow('nope');
  expect(session.breakpoints().map(({ id }) => id)).toEqual([2]);
  session.removeBreakpoints([2]);
  expect(move('continue')).toMatchObject({ reason: 'verdict', finding: { verdict: 'ok' } });
  expect(move('step').reason).toBe('ended');
});

test('all that it tells of a deadlock survives cloning, and gives the cycle', () => {
  const { session, move } = open(imageOfFile('test/debugger/tiny-kernel.asm'), { model: 'tso' });
  const told = {
    stop: move('continue'),
    ...{ why: session.why(), locks: session.locks(), processes: session.processes(), cpus: session.cpus() },
    ...{ frames: session.frames({ pid: 2 }), globals: session.globals(), position: session.position() },
    write: completed(session.lastWrite('fork_a')),
  };
  expect(structuredClone(told)).toStrictEqual(told);
  expect(told.stop.finding.verdict).toBe('deadlock');
  expect(told.why.cycles).toEqual([[1, 2]]);
  expect(told.why.waits[0]).toMatchObject({
    who: { id: 1 },
    on: 'fork_b',
    heldUpBy: [{ id: 2 }],
    spins: false,
  });
  expect(told.locks[0]).toMatchObject({ name: 'fork_a', holders: [{ id: 1 }], waiters: [{ id: 2 }] });
  expect(told.frames.map(({ routine }) => routine)).toEqual(['sleep', 'take', 'right']);
});

test('data unfolds into elements and fields, each of which can be set', () => {
  const { session } = open(
    `.struct point\nx: .dd 1\ny: .dd -2\n.ends\npoints: .instance point, 2\n${COUNTER}`,
  );
  expect(session.globals().map(({ name, members }) => [name, members])).toEqual([
    ['points', 2],
    ['total', 0],
  ]);
  const [, second] = session.members('points');
  expect(second).toMatchObject({ name: '[1]', text: '{x: 1, y: -2}' });
  const [, y] = session.members(second.expression);
  session.assign(y.expression, '258');
  expect([...session.memory(y.address, 4)]).toEqual([2, 1, 0, 0]);
  expect(session.members(`(point) ${second.address}`)[1].number).toBe(258);
  expect(session.memory(0, 4)).toHaveLength(0);
});

test('an endless guest is interrupted, and its output comes piece by piece', () => {
  const { session } = open(
    '.cpus 1\nn: .dd 0\n_start: print "hi"\nagain: inc dword [n]\nprobe progress\njmp again',
  );
  const work = session.move({ kind: 'continue' });
  work.next();
  expect(session.takeOutput()).toBe('hi');
  session.interrupt();
  expect(completed(work).reason).toBe('interrupted');
  expect([session.takeOutput(), session.output()]).toEqual(['', 'hi']);
});

test('an interrupt that is pending and masked shows in cpus', () => {
  const { run, session } = open(COUNTER);
  expect(run('interrupt ipi cpu 1', 'cpus')).toMatch(/\npending +masked: inter-processor interrupt\n/);
  expect(session.cpus()[1]).toMatchObject({ masked: true, pending: [expect.any(String)] });
  expect(run('interrupt timer cpu 1', 'cpus')).toMatch(
    /\npending +masked: timer interrupt\npending +masked: inter-processor interrupt\n/,
  );
});

test('why tells of a masked interrupt, and of a lock that the interrupted code had just taken', () => {
  const { run, session } = open(`.include "asm/machine.asm"\n.cpus 1\nbusy: .dd 0
proc _start\nmov dword [VECTORS + 4 * VEC_TIMER], offset take\nsti\ncall take\nhalt\nendp
proc take\nprobe want, busy\nspin: lock bts dword [busy], 0\njc spin\nprobe acquire, busy\nret\nendp`);
  run('step 5', 'interrupt timer', 'step 6', 'interrupt ipi');
  const { lines } = session.why();
  expect(lines.join('\n')).toMatch(/pending.*masked/);
  expect(lines.join('\n')).toMatch(/CPU 0 wrote \[busy\] = 1 .* was then interrupted/);
  expect(run('continue')).toMatch(/^deadlock: .*was then interrupted/s);
});
