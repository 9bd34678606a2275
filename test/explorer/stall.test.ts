import { expect, test } from 'vitest';
import { isStalled } from '../../src/explorer/stall';
import { Run } from '../../src/run/run';
import { prepare } from '../../src/schedule/setup';
import { imageOf, runProgram } from '../support/programs';

const bare = (source) => `.include "asm/machine.asm"\nx: .dd 0\ny: .dd 0\n${source}`;

/** Whether the program is stalled after some steps. Asking must change nothing. */
function stalls(source, options = {}, steps = 3000) {
  const run = new Run(prepare(imageOf(source, { defines: { NPROC: 16 } }), options));
  const { machine } = run;
  run.advance(steps);
  const look = () => [
    machine.digest(),
    machine.steps,
    machine.progress,
    machine.timeless,
    machine.observers.all.length,
    run.output.length,
  ];
  const before = look();
  const stalled = isStalled(machine, 1 << 18);
  expect(look()).toEqual(before);
  return stalled;
}

test.each([
  [
    '64 CPUs spin on a lock',
    '_start: mov dword [x], 1\nspin: mov eax, 1\nlock xchg eax, [x]\ntest eax, eax\njnz spin\nhalt',
    { cpus: 64 },
  ],
  [
    'one spins and counts, and the other has halted',
    '_start: test eax, eax\njz done\nspin: inc ecx\ncmp dword [x], 0\nje spin\ndone: halt',
    {},
  ],
  ['they jump to themselves', '_start: jmp _start', {}],
  [
    'two keep undoing each other',
    '_start: mov [x], eax\ncmp dword [x], 2\njne _start\nhalt',
    { model: 'tso', bufferDepth: 2 },
  ],
])('stalled: %s', (_, source, options) => {
  expect(stalls(bare(source), options)).toBe(true);
});

test.each([
  ['it counts', '_start: inc dword [x]\njnz _start\nhalt'],
  ['it keeps busy', '_start: inc eax\njmp _start'],
  ['it makes progress', '_start: probe progress\njmp _start'],
  ['it prints', '_start: print "."\njmp _start'],
  ['it waits for the clock', '_start: cmp dword [CLOCK_TIME], 9000000\njl _start\nhalt'],
  [
    'it waits for the clock by way of a register',
    '_start: mov eax, [CLOCK_TIME]\nshr eax, 24\njz _start\nhalt',
  ],
  ['it waits for a counter', '_start: tally [x]\ncmp dword [x], 9000000\njl _start\nhalt'],
  ['one value in thousands leads on', '_start: choose eax, 5000\ncmp eax, 4321\njne _start\nhalt'],
  [
    'only one narrow interleaving leads on',
    `_start: test eax, eax\njnz look\nflip: mov dword [x], 1\nmov dword [x], 0\nmov dword [y], 1\nmov dword [y], 0\npause\njmp flip
     look: pause\n${'mov eax, [x]\nand eax, [y]\njz look\n'.repeat(8)}poweroff`,
  ],
])('not stalled: %s', (_, source) => {
  expect(stalls(bare(source))).toBe(false);
});

const spinners = (count, body) => `.include "kernel/kernel.asm"
flag: .dd 0
proc main
  mov ebx, ${count}
more: mov eax, spinner
  call spawn
  dec ebx
  jnz more
  jmp wait
endp
proc spinner
again: ${body}
  cmp dword [flag], 0
  je again
  ret
endp`;

test.each([
  [1, 2, 'pause'],
  [4, 6, 'nop'],
  [2, 3, 'call yield'],
])('a run on %i CPUs ends when %i processes spin with %s while timers preempt them', (cpus, count, body) => {
  const image = imageOf(spinners(count, body), { defines: { NPROC: 16 } });
  expect(runProgram(image, { cpus }).verdict).toBe('deadlock');
});

test('a process that sleeps for long is no stall, however the others spin', () => {
  const source = spinners(3, 'pause').replace(
    'jmp wait',
    'mov eax, 100000\ncall sleep_ticks\nmov dword [flag], 1\njmp wait',
  );
  expect(stalls(source, {}, 20_000)).toBe(false);
});
