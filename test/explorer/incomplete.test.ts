// What a search says when it cannot prove.
import { expect, test } from 'vitest';
import { prepare } from '../../src/schedule/setup';
import { explore } from '../support/explore';
import { imageOf } from '../support/programs';

const TICKS = `ticks: .dd 0
_start: lock inc dword [ticks]
  probe progress
  cmp dword [ticks], 3000
  jne early
  nop
early: cmp dword [ticks], -5
  jne _start
  nop
  ; the end
  halt`;

const detailsOf = (source, machine, options) =>
  explore(prepare(imageOf(source), machine, true), options).details;
const after = (heading, details) => details.slice(details.indexOf(heading) + 1);

test('it lists the lines and the ways that were not reached, and the variable with many values', () => {
  const details = detailsOf(TICKS, { cpus: 1 }, { strategy: 'exhaustive', maxStates: 2, reduce: false });
  expect(after('No schedule reached:', details)[0]).toBe('- lines 4-11 of test.asm');
  expect(after('No schedule reached:', detailsOf(TICKS, {}, { maxStates: 3000, reduce: false }))).toEqual([
    '- lines 6, 9-11 of test.asm',
    '- the way past the jump at test.asm:5: jne early',
    '- the way past the jump at test.asm:8: jne _start',
    'What makes the states many:',
    expect.stringMatching(/^- \[ticks\] takes \d\d values$/),
  ]);
});

test.each(['interpreter', 'auto'])(
  'what only a long schedule reaches counts, under the engine %s',
  (engine) => {
    expect(
      after(
        'No schedule reached:',
        detailsOf(TICKS, {}, { strategy: 'random', schedules: 1, maxSteps: 30_000, engine }),
      ),
    ).toEqual(['- lines 9-11 of test.asm', '- the way past the jump at test.asm:8: jne _start']);
  },
);

test('so does what only one schedule in many reaches', () => {
  const source = '_start: choose eax, 200\ncmp eax, 77\njne done\nnop\ndone: halt';
  const last = (schedules) => detailsOf(source, { cpus: 1 }, { strategy: 'random', schedules }).at(-1);
  expect(last(1)).toBe('- the way past the jump at test.asm:3: jne done');
  expect(last(3000)).toBe('Every line of yours was reached, and every branch went both ways.');
});

test('it names a register that counts, or else blames the orders of steps', () => {
  const counting =
    'x: .dd 0\n_start: inc esi\nlock or dword [x], 0\nprobe progress\ncmp esi, -1\njne _start\nhalt';
  const options = { strategy: 'exhaustive', maxStates: 2000, reduce: false };
  expect(detailsOf(counting, { cpus: 1 }, options).at(-1)).toBe('- esi of CPU 0 takes 401 values');
  const flipping = 'x: .dd 0\n_start: xor dword [x], 1\nprobe progress\njmp _start';
  expect(detailsOf(flipping, { cpus: 9 }, options).at(-1)).toMatch(/orders of steps. Try fewer CPUs/);
});
