import { expect, test } from 'vitest';
import { imageOfFile, runProgram } from '../../support/programs';
import { COUNTER, DEVICES, debug, LOCKED } from '../support';

test('an update is lost by hand', () => {
  const run = debug(COUNTER);
  const transcript = [
    'step',
    'half-step',
    'cpu 1',
    'step 2',
    'cpu 0',
    'step',
    'print [total]',
    'who total',
  ].map((line) => `> ${line}\n${run(line)}`);
  expect(transcript.join('')).toBe(`> step
  1  CPU 0  test.asm:4  mov ecx, 3  ecx <- 3
[step 1] CPU 0 in _start at test.asm:5
=>    5  again:  inc     dword [total]
> half-step
  2  CPU 0  test.asm:5  inc dword [total]  reads 0 from [total]
[step 2] CPU 0 in _start at test.asm:5 (halfway: it has read 0 and has yet to write)
=>    5  again:  inc     dword [total]
> cpu 1
[step 2] CPU 1 in _start at test.asm:4
=>    4          mov     ecx, 3
> step 2
  3  CPU 1  test.asm:4  mov ecx, 3         ecx <- 3
  4  CPU 1  test.asm:5  inc dword [total]  reads 0 from [total]
  5  CPU 1  test.asm:5  inc dword [total]  [total] <- 1
[step 5] CPU 1 in _start at test.asm:6
=>    6          dec     ecx
> cpu 0
[step 5] CPU 0 in _start at test.asm:5 (halfway: it has read 0 and has yet to write)
=>    5  again:  inc     dword [total]
> step
  6  CPU 0  test.asm:5  inc dword [total]  [total] <- 1
[step 6] CPU 0 in _start at test.asm:6
=>    6          dec     ecx
> print [total]
[total] = 1 (0x1)
> who total
At step 6, CPU 0 at test.asm:5 writes [total]
Old value = 1
New value = 1 (unchanged)
  #0  _start  test.asm:5  inc dword [total]
'goto 5' goes to just before that.
`);
});

test('reverse-step undoes what others did in between, and leaves a CPU that has not run', () => {
  const run = debug(COUNTER);
  expect(run('step 2', 'cpu 1', 'reverse-step')).toContain('It has yet to run');
  expect(run('step 4', 'cpu 0', 'reverse-step')).toMatch(/^Went back 7 steps.*\n\[step 1\] CPU 0/);
  expect(run('reverse-step 9')).toContain('No more history');
  expect(run('step 2', 'reverse-half-step')).toContain('halfway');
});

const CALLS = `.cpus 1
.macro twice what
        call    what
        call    what
.endm
calls:  .dd 0
proc _start
        mov     eax, 3
        call    down
        twice   leaf
        mov     ecx, 5
loop:   dec     ecx
        jnz     loop
done:   halt
endp
proc down
        dec     eax
        jz      bottom
        call    down
bottom: inc     dword [calls]
        ret
endp
proc leaf
        mov     eax, 42
        ret
endp
`;

test('next, finish and until keep to their own frame, through recursion, macros and loops', () => {
  const run = debug(CALLS);
  expect(run('step 4', 'next')).toContain('test.asm:20');
  expect(run.value('[calls]')).toBe(2);
  expect(run('finish')).toContain('_start at test.asm:10');
  expect(run('nexti')).toContain('_start at test.asm:10');
  expect(run('step')).toMatch(/^ +\d+ +CPU 0 +test.asm:10 +call leaf\n/);
  expect(run('finish')).toMatch(/^It returned, with 42 in eax.\n.*test.asm:11/);
  expect(run('until', 'until', 'until')).toContain('test.asm:14');
  expect(run('finish')).toContain('error: nothing called the outermost frame');
  expect(run('goto 0', 'next 3')).toContain('test.asm:11');
  expect(run('goto 2', 'until done')).toContain('test.asm:10');
  expect(run('goto 2', 'advance done')).toContain('test.asm:14');
});

test('reverse-next retraces next, and reverse-finish goes to the call', () => {
  const run = debug(CALLS);
  const states = [0, 1, 2, 3].map(() => [run.state(), run('next')][0]);
  for (const state of states.reverse()) expect([run('reverse-next'), run.state()][1]).toEqual(state);
  expect(run('tbreak bottom', 'continue', 'up', 'reverse-finish')).toMatch(/\[step 4\].*test.asm:19/);
});

test('next and reverse-next pass over an interrupt', () => {
  const run = debug(DEVICES);
  expect(run('next 7', 'set pc = woken', 'interrupt timer', 'cpu')).toContain(
    'about to take the timer interrupt',
  );
  const { steps } = run.session.machine;
  expect(run('next')).toMatch(/^taken 1\n/);
  expect(run('reverse-next')).toContain('test.asm:14');
  expect(run(`goto ${steps}`, 'step', 'backtrace')).toMatch(/#0 +handler.*\n#1 +_start.*<- timer interrupt/);
  expect(run('finish', 'reverse-next')).toContain('test.asm:12');
});

test('a lone CPU that spins says for what, and resume lets the others help', () => {
  const run = debug(LOCKED);
  const waits = /CPU 1 can get no further alone.*\n {2}CPU 1 spins at test.asm:\d+ for 'busy', held by CPU 0/;
  expect(run('next 2', 'cpu 1', 'next 2')).toMatch(waits);
  expect(run.session.machine.steps).toBeLessThan(200);
  expect(run('until nowhere')).toContain('error: ');
  expect(run('resume')).toMatch(/CPU 1 in _start at test.asm:7/);
  expect(run('restart', 'next 2', 'cpu 1', 'step 50')).toMatch(waits);
  expect(run('cpu 0', 'step')).not.toContain('no further');
  expect(run('step 1000')).toMatch(/^Stopped after \d+ of 1,000 instructions.\nCPU 0 has halted/);
});

test('a long loop that does end is not taken for a spin, and one that counts its turns for ever is', () => {
  const source = (body) =>
    `.cpus 1\nflag: .dd 0\n_start: call work\nhalt\nproc work\nagain: ${body}\nret\nendp`;
  expect(debug(source('inc ecx\ncmp ecx, 100000\njb again'))('next')).toMatch(/^\[step 300,002\]/);
  expect(debug(source('inc ecx\npause\ncmp dword [flag], 0\nje again'))('next')).toContain(
    'reading [flag] = 0',
  );
});

test('a sleeping CPU names what could wake it, and devices act on command', () => {
  const run = debug(DEVICES);
  expect(run('disk')).toBe('error: no disk has a request under way\n');
  expect(run('step 20')).toMatch(/waits in wfi for an interrupt.\nIt may come from disk 0 \('fire disk 0'\)/);
  expect(run('devices')).toMatch(/disk 0 +1,024 blocks, writing block 3 from 0x\w+ <block\[0\]>, due in/);
  expect(run('fire disk 0 fail')).toContain('disk 0 fails its request');
  expect(run('devices')).toMatch(/pending: disk 0 interrupt\n.*block 3 failed/);
  expect(run('step 2')).toContain('in handler');
  expect(run('fire timer')).toContain('not armed');
  expect(run('interrupt 3')).toContain('no interrupt');
  expect(run('interrupt a\u2028b')).toContain('is no vector');
});

test('step-all takes one instruction of each CPU, and a frozen CPU is left out', () => {
  const run = debug(COUNTER, { cpus: 3 });
  run('freeze 1', 'step-all 2');
  expect([0, 1, 2].map((cpu) => run.value(`cpu${cpu}.ecx`))).toEqual([3, 0, 3]);
  expect(run('continue')).toContain('The others can get no further while CPU 1 is frozen');
  expect(run.value('cpu1.ecx')).toBe(0);
  expect(run('thaw', 'continue')).toMatch(/^ok: /);
});

test('freezing the holder of a lock stops continue with the waits, and is no deadlock', () => {
  const run = debug(LOCKED);
  expect(run('next 2', 'freeze', 'continue')).toMatch(/CPU 0 is frozen.*\n {2}CPU 1 spins .* held by CPU 0/);
  expect(run('thaw 0', 'continue')).toMatch(/^ok: /);
});

test('choose takes the value that is asked for', () => {
  const run = debug('.cpus 1\n_start: choose eax, 5\nhalt');
  expect(run('choose 5')).toBe('error: it chooses among 0 to 4\n');
  run('choose 3', 'reverse-step', 'step');
  expect(run.value('eax')).toBe(3);
});

test('under TSO, buffers are shown and drained by hand', () => {
  const source = `.cpus 2\nx: .dd 0\ny: .dd 0
writer: mov dword [x], 1\nmov dword [y], 2\nnop\nhalt
reader: cmp dword [x], 0\nje reader\nhalt`;
  const run = debug(source, { model: 'tso', entry: ['writer', 'reader'] });
  expect(run('step 2', 'buffers')).toBe('CPU 0  [x] <- 1, [y] <- 2 (oldest first)\nCPU 1  empty\n');
  expect(run('print [x]')).toBe('[x] = 0 (0x0)\n  CPU 0 has a store of 1 to [x] in its buffer\n');
  expect(run('cpu 1', 'step 10')).toContain("A store to [x] waits in the buffer of CPU 0 ('drain 0').");
  run('drain 0 1');
  expect([run.value('[x]'), run.value('[y]')]).toEqual([1, 0]);
  expect(run('who x')).toMatch(
    /the store buffer of CPU 0 writes \[x\].*It was stored at step 1, by 'mov dword \[x\], 1'/s,
  );
  expect(run('drain all', 'drain 0')).toBe('error: the store buffer of CPU 0 is empty\n');
  expect(debug(COUNTER)('drain')).toContain('--model tso');
});

test('a program that polls for a key stops each continue until it gets one', () => {
  const source =
    '.include "asm/machine.asm"\n.cpus 1\n_start: mov eax, [TERMINALS + TERM_DATA]\ntest eax, eax\njs _start\nhalt';
  const run = debug(source);
  for (const _ of [1, 2]) expect(run('continue')).toContain('waits for a key');
  expect(run('type "y"', 'continue')).toMatch(/^ok: /);
  expect(run.value('eax')).toBe(121);
});

test('the shell is typed into, and going back takes the keys back', () => {
  const image = imageOfFile('examples/shell.asm');
  const run = debug(image, { engine: 'interpreter' });
  expect(run('continue')).toContain('The program waits for a key at terminal 0');
  const { steps } = run.session.machine;
  expect(run('type help', 'continue')).toMatch(/help\n.*\bps\b.*waits for a key/s);
  expect(run(`goto ${steps}`, 'type eof', 'continue')).toMatch(/^ok: /m);
  expect(run('info output').trimEnd()).toBe(runProgram(image, { engine: 'interpreter' }).output.trimEnd());
});

test('a process is followed through its sleeps and from CPU to CPU', () => {
  const run = debug(imageOfFile('examples/demo.asm'));
  const [, pid] = /process (\d+) \(baker\)/.exec(run('tbreak baker', 'continue'));
  run('follow');
  const stops = Array.from({ length: 24 }, () =>
    /CPU (\d), process (\d+) \(baker\) in (\w+)/.exec(run('next')),
  );
  expect(new Set(stops.map(([, , each, routine]) => `${each} ${routine}`))).toEqual(
    new Set([`${pid} baker`]),
  );
  expect(new Set(stops.map(([, cpu]) => cpu)).size).toBeGreaterThan(1);
  const state = run.state();
  run('reverse-next 12', 'next 12');
  expect(run.state()).toEqual(state);
  expect(run('follow 1')).toMatch(
    /process 1 \(main\) is asleep\n#\d+ {2}main at .*\n=> +\d+ +reap: +call +wait/,
  );
  expect(run('next')).toMatch(/process 1 \(main\) in main at .*\n=> +\d+ +test +eax, eax/);
  run(`goto ${state[0]}`, `follow ${pid}`);
  expect(run('step 1000000')).toContain(`Process ${pid} has exited.`);
});
