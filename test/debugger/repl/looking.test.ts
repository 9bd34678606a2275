import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../../src/debugger/repl/commands/table';
import { imageOf, imageOfFile, ROOT } from '../../support/programs';
import { COUNTER, debug } from '../support';

const DATA = imageOf(`.cpus 2
.struct point
x:      .dd 1
y:      .dd -2
.ends
.struct shape
sides:  .dd 3
corner: .instance point
.ends
total:  .dd 42
table:  .dd 10, 20, 30
text:   .asciz "hi\\n"
shapes: .instance shape, 2
proc _start
        lea     ebx, [shapes + shape.size]
again:  jmp     again ; \u001b[2J
endp
`);

test.each([
  ['print [total]', '[total] = 42 (0x2a)'],
  ['p [total] - 43', '[total] - 43 = -1 (0xffffffff)'],
  ['print cpu1.eax', 'cpu1.eax = 1 (0x1)'],
  ['p $ecx == 0', '$ecx == 0 = 1 (0x1)'],
  ['p [total] >= 42', '[total] >= 42 = 1 (0x1)'],
  ['p 6 * 7 & 0xff', '6 * 7 & 0xff = 42 (0x2a)'],
  ['p *table * *total', '*table * *total = 420 (0x1a4)'],
  ['p/x [total]', '[total] = 0x2a'],
  ['p /t 5', '5 = 101'],
  ['p/c byte [text]', "byte [text] = 104 'h'"],
  ['p/s text', 'text = "hi\\n"'],
  ['p/a ebx', 'ebx = 0x2020 <shapes[1]>'],
  ['p &total', '&total = 8192 (0x2000)'],
  ['p table', 'table = 8196 (0x2004)\n  an address, which holds {10, 20, 30}'],
  ['p [table[cpu1.eax + 1]]', '[table[cpu1.eax + 1]] = 30 (0x1e)'],
  ['p [shapes[1].corner.y]', '[shapes[1].corner.y] = -2 (0xfffffffe)'],
  ['p shapes[1]', 'shapes[1] = 8224 (0x2020)\n  sides: 3\n  corner.x: 1\n  corner.y: -2'],
  ['p (point) ebx + 4', '(point) ebx + 4 = 8228 (0x2024)\n  x: 1\n  y: -2'],
  ['p shapes[0].side', "error: there is no field 'side' in 'shapes[0].side'; did you mean 'sides'?"],
  ['p [0]', 'error: cannot read 0x0: there is no memory there'],
  ['x/2x total', '0x2000 <total>:  0x0000002a  0x0000000a'],
  ['x/3dw &table', '0x2004 <table[0]>:  10  20  30'],
  ['x/2xb [text]', '0x2010 <text[0]>:  0x68  0x69'],
  ['x/s text', '0x2010 <text[0]>:  "hi\\n"'],
  ['x/i $pc', '=>  0x1010 <_start+0x10>:  jmp _start.again'],
  ['info registers ebx', 'ebx  0x2020  <shapes[1]>  (was 2)'],
  ['list 16,16', '=>   16  again:  jmp     again ; \\x1b[2J  <- CPU 0'],
  ['set $eax = 1', 'Set $eax to 1 (0x1).'],
  ['set var total += 1', 'Set [total] to 43 (0x2b).'],
  ['set {int}table = 5', 'Set [table] to 5 (0x5).'],
  ['print cpu1.al <<= 2', 'Set cpu1.al to 4 (0x4).'],
  ['set [_start] = 0', 'error: cannot set [_start]: code is read-only'],
  ['set 3 + eax = 0', "error: cannot set '3 + eax': it is neither a register nor memory"],
  ['stpe', "error: there is no command 'stpe'; did you mean 'step'?"],
  [
    'reverse-s 0 # a comment',
    '[step 1] CPU 0 in _start at test.asm:16\n=>   16  again:  jmp     again ; \\x1b[2J',
  ],
  ['fr', "error: 'fr' could be freeze, frame"],
  ['ps 1', "error: 'ps' takes no arguments"],
  ['cpu 2', 'error: there is no CPU 2; they are numbered 0 to 1'],
  ['save a.smr', 'error: this debugger has no access to files'],
])('%s', (line, answer) => {
  expect(debug(DATA, { ram: 1 << 18 })('step', line)).toBe(`${answer}\n`);
});

test('setting a word or a part of a register leaves its neighbours alone', () => {
  const run = debug('.cpus 1\nh: .dw 300, 7, 9\n_start: mov eax, 0x11223344\nhalt');
  expect(run('set h = 1', 'set word [h + 4] += 256', 'x/3dh h')).toBe('0x2000 <h[0]>:  1  7  265\n');
  expect(run('step', 'set ah = 0x1ff', 'print/x eax')).toBe('eax = 0x1122ff44\n');
  expect(run('set ax = 5', 'print/x eax')).toBe('eax = 0x11220005\n');
});

test('the CPUs stand side by side, with what the last command changed', () => {
  expect(
    debug(COUNTER)('cpu 1', 'step', 'half-step', 'step', 'step', 'cpus'),
  ).toBe(`       CPU 0       CPU 1 (selected)
state  running     running
in     _start      _start
at     test.asm:4  test.asm:7
next   mov ecx, 3  jnz again
eax    0           1
ecx    0           2 *
ebx    2           2
esp    0xfffffc    0xfefffc
flags  [ ]         [ ]
`);
});

test('Enter repeats a step, goes on with a listing, and never repeats a change', () => {
  const run = debug(COUNTER);
  expect(run('display ecx', 'step', '')).toMatch(/\[step 3\].*\n.*\n1: ecx = 3 \(0x3\)\n$/);
  expect(run('undisplay 1', 'list 1,2', '')).toMatch(/^ +3 {2}proc _start/);
  expect(run('x/2x total', '')).toMatch(/^0x2008:/);
  expect(run('set ecx += 1', '')).toBe('');
});

test('Tab completes commands, their words, symbols, registers and fields', () => {
  const { target } = debug(DATA);
  const offers = (line) => target.complete(line)[0];
  expect(offers('reverse-n')).toEqual(['reverse-next', 'reverse-nexti']);
  expect(offers('info bre')).toEqual(['breakpoints']);
  expect(offers('b ag')).toEqual(['again']);
  expect(offers('b t')).toEqual(['test.asm:']);
  expect(offers('b again if [to')).toEqual(['total']);
  expect(offers('p cpu1.es')).toEqual(['cpu1.esi', 'cpu1.esp']);
  expect(offers('p shapes.co')).toEqual(['shapes.corner']);
  expect(offers('nonsense x')).toEqual([]);
});

test('colour is used only when asked for', () => {
  const lines = ['step', 'list 1,9', 'registers', 'oops'];
  for (const line of lines) expect(debug(COUNTER, { color: true })('step', line)).toContain('\u001b[');
  for (const line of lines) expect(debug(COUNTER)('step', line)).not.toContain('\u001b[');
});

test('every command has help and a place in the manual, and no name has two meanings', () => {
  const run = debug(COUNTER);
  const manual = readFileSync(join(ROOT, 'docs/debugger.md'), 'utf8');
  for (const { name } of COMMANDS) {
    expect(run(`help ${name}`)).toMatch(new RegExp(`^${name}\\b.*\n {2}\\w`));
    expect(manual, name).toMatch(new RegExp(`\`${name}[\` /]`));
  }
  const names = COMMANDS.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  expect(new Set(names).size).toBe(names.length);
});

test('no line, however mistaken, throws', () => {
  const words =
    '0 1 -1 99 1e9 all total [total] eax again cpu process if = * , / /4x " [ ( : . disk eof end \u0000 é';
  const line = fc.tuple(
    fc.constantFrom(
      ...COMMANDS.flatMap(({ name, words = [] }) => [name, ...words.map((word) => `${name} ${word}`)]),
    ),
    fc.array(fc.constantFrom(...words.split(' ')), { maxLength: 3 }),
  );
  const image = imageOf(COUNTER);
  const property = fc.property(fc.array(line, { minLength: 40, maxLength: 40 }), (lines) => {
    const { target } = debug(image, { ram: 1 << 18, model: 'tso', engine: 'interpreter', maxSteps: 1000 });
    for (const [name, args] of lines) {
      const text = [name, ...args].join(' ');
      target.complete(text);
      expect(target.execute(text)).not.toMatch(/undefined|NaN|\[object/);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 20 });
});

test('ps, locks, why and sleeping stacks work on a kernel that shares no code with ours', () => {
  const image = imageOfFile('test/debugger/tiny-kernel.asm');
  expect(image.sources).toHaveLength(1);
  const run = debug(image);
  const brief = (text) => text.replaceAll(/\S*tiny-kernel.asm/g, 'tiny');
  expect(run('tbreak sleep', 'continue', 'ps')).toMatch(
    /1 +- +left +running +0 +fork_b .*\n +2 +- +right +ready/,
  );
  expect(run('continue')).toMatch(/^deadlock: /);
  expect(run('ps')).toMatch(
    /1 +- +left +asleep +- +fork_b .*\n +2 +- +right +asleep +- +fork_a .*\n +3 +- +guest +asleep +- +seats/,
  );
  expect(run('locks').replaceAll(/ +/g, ' ')).toBe(`NAME KIND VALUE HELD BY WAITERS
fork_a lock - process 1 (left) process 2 (right)
fork_b lock - process 2 (right) process 1 (left)
seats semaphore 0 last P: process 3 (guest) process 3 (guest)
`);
  expect(brief(run('why'))).toMatch(
    /^a cycle of 2 waits:\n {2}process 1 \(left\) sleeps at tiny:\d+ for 'fork_b', held by process 2 \(right\)\n/,
  );
  expect(run('backtrace 2').match(/(?<=#\d +)\w+/g)).toEqual(['sleep', 'take', 'right']);
  expect(run('process 2', 'up 2')).toMatch(/^#2 {2}right at .*\n=> +\d+ +call +take/);
  expect(run('print eax')).toContain('process 2 is on no CPU');
});
