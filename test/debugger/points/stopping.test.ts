import { expect, test } from 'vitest';
import { prepare } from '../../../src/schedule/setup';
import { hex } from '../../../src/text/words';
import { imageOf, imageOfFile, runProgram } from '../../support/programs';
import { COUNTER, DEVICES, debug, LOCKED, sessionOn } from '../support';

/** The step and the CPU of each stop, until there is none. */
function stops(run, command) {
  const found = [];
  for (let text = run(command); /point \d/.test(text); text = run(command))
    found.push(/\[step ([\d,]+)\] CPU (\d)/.exec(text).slice(1).join(' '));
  return found;
}

test('a breakpoint stops once for each time that its instruction runs, forward and back', () => {
  const run = debug(LOCKED);
  run('break test.asm:7');
  const forward = stops(run, 'continue');
  expect(forward).toHaveLength(6);
  expect(stops(run, 'reverse-continue')).toEqual(forward.toReversed());
  expect(stops(run, 'continue')).toEqual(forward);
});

test('a place is a label, a line or an address', () => {
  const run = debug(COUNTER, { name: 'labs/one/counter.asm' });
  const address = run.value('again');
  const places = [
    'again',
    '_start.again',
    '5',
    'counter.asm:5',
    'one/counter.asm:5',
    '+1',
    'counter.asm:again',
  ];
  for (const place of [...places, hex(address), `*${hex(address)}`, address, '*_start + 16'])
    expect(run(`break ${place}`), place).toContain(`at ${hex(address)}: _start at labs/one/counter.asm:5`);
  expect(run('break 1')).toContain('counter.asm:4');
  expect(run('break 9')).toContain('there is no code at or after');
  expect(run('break countr.asm:5')).toContain("did you mean 'counter.asm'?");
  expect(run('break agian')).toContain("did you mean 'again'?");
  expect(run('break total')).toContain("try 'watch total'");
  expect(run('break again if [totl] == 1')).toContain("did you mean 'total'?");
  expect(run('break again cpu 2')).toContain('there is no CPU 2');
});

test('a breakpoint at the entry stops each CPU', () => {
  const run = debug(COUNTER);
  expect(run('break _start') && stops(run, 'continue')).toHaveLength(2);
});

test('conditions, filters, ignore counts and temporary breakpoints', () => {
  const run = debug(LOCKED);
  run('break 8 if [total] == 3', 'continue');
  expect(run.value('[total]')).toBe(3);
  expect(run('delete', 'break 8 if ebp == 1 cpu 1', 'run')).toContain('CPU 1 in');
  expect(run.value('ebp')).toBe(1);
  run('delete', 'break 8', 'ignore 3 4', 'run');
  expect(run.value('[total]')).toBe(5);
  expect(run('info breakpoints')).toMatch(/^3 +breakpoint +y +5 +test.asm:8/m);
  expect(run('disable 3', 'tbreak again', 'run')).toContain('Temporary breakpoint 4');
  expect(run('continue')).toMatch(/^ok: /);
  expect(run('enable', 'condition 3 [0] == 1', 'run')).toContain('Its condition cannot be evaluated');
  expect(run('clear 8', 'info breakpoints')).toBe('No breakpoints or watchpoints.\n');
});

test.each(['total', '[total]', '*total', '*(int *)&total'])('watch %s stops after each write', (what) => {
  const run = debug(LOCKED);
  run(`watch ${what}`);
  for (const total of [1, 2, 3]) {
    expect(run('continue')).toContain(`Old value = ${total - 1}\nNew value = ${total}\n`);
    expect(run.value('[total]')).toBe(total);
  }
  for (const total of [2, 1, 0]) {
    expect(run('reverse-continue')).toContain('Stopped just before that.');
    expect(run.value('[total]')).toBe(total);
  }
});

test('watchpoints on reads, on expressions and on registers', () => {
  const count = (line) => {
    const run = debug(LOCKED);
    run(line);
    const forward = stops(run, 'continue').length;
    expect(stops(run, 'reverse-continue')).toHaveLength(forward);
    return forward;
  };
  expect(['rwatch total', 'awatch total', 'awatch total cpu 1', 'watch byte [total + 1]'].map(count)).toEqual(
    [6, 12, 6, 6],
  );
  expect(['watch [total] / 2', 'watch total if [total] > 4', 'watch cpu1.ebp'].map(count)).toEqual([3, 2, 4]);
});

test('interrupts, faults, device registers and switches are caught', () => {
  const devices = debug(DEVICES);
  expect(devices('catch interrupt timer', 'catch interrupt disk 0', 'continue')).toMatch(
    /^Catchpoint 2.* takes the disk 0 interrupt\n.* in handler/,
  );
  expect(devices('watch [DISKS + DISK_COMMAND]', 'reverse-continue 	', 'reverse-continue')).toContain(
    'test.asm:11',
  );

  const faulty =
    '.include "asm/machine.asm"\n_start: mov dword [VECTORS], offset handler\ndiv ecx\nhandler: halt';
  expect(debug(faulty)('catch fault', 'continue')).toContain('takes the divide fault');

  const kernel = debug(imageOfFile('examples/tutorial/processes.asm'));
  expect(kernel('tcatch switch process 3', 'continue')).toContain('turns to process 3 (worker)');
  expect(kernel('break sem_v process 4', 'run')).toMatch(/process 4 \(worker\) in sem_v/);
});

test.each([
  ['assertion', '_start: nop\nassert eax == 0, "not first"\nhalt', {}],
  ['assertion', `.invariant [total] < 4\n${COUNTER}`, {}],
  ['fault', '_start: mov eax, [0]', {}],
  ['exclusion', 'l: .dd 0\n_start: probe acquire, l\nhalt', {}],
  ['deadlock', '_start: wfi', {}],
  ['deadlock', LOCKED.replace('mov     dword [busy], 0', 'nop'), {}],
  ['race', COUNTER, { check: ['races'] }],
  ['failed', '_start: poweroff 3', {}],
])('%s stops the machine where it stops a run, and again after going back', (verdict, source, options) => {
  const straight = runProgram(source, { ...options, maxSteps: 1_000_000 });
  const run = debug(source, { ...options, maxSteps: 1_000_000 });
  for (const line of ['echo', 'backward 2', 'continue', 'goto 0']) {
    expect(run(line, 'continue')).toContain(`${verdict}: ${straight.message}`);
    expect(run.state()).toEqual([straight.steps, straight.digest]);
  }
});

test('reload keeps breakpoints with their statements, and a bad edit loses nothing', () => {
  let source = COUNTER;
  const host = { reload: () => prepare(imageOf(source), {}) };
  const run = sessionOn(host.reload(), { host });
  run('break 6 if [total] > 0', 'break again', 'watch total', 'display [total]', 'continue');
  const state = run.state();
  source = 'nonsense';
  expect(run('reload')).toContain('error: ');
  expect(run.state()).toEqual(state);
  source = `; a new line\nfirst: .dd 5\n${COUNTER.replaceAll('again', 'more').replace('dec ', 'nop\n        dec ')}`;
  const text = run('reload');
  expect(text).toMatch(
    /Breakpoint 1 at .* test.asm:9, if \[total\] > 0\nBreakpoint 2 is deleted: unknown symbol 'again'/,
  );
  expect(text).toContain('1: [total] = 0 (0x0)');
  expect(run('continue')).toContain('writes [total]');
});
