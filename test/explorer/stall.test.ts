import { expect, test } from 'vitest';
import { isStalled } from '../../src/explorer/stall';
import { onlyKernelMoves } from '../../src/explorer/stall/processes';
import { TimeWatch } from '../../src/explorer/stall/time';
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

const backOff = (delay) => `_start: mov dword [x], 1
lea ebp, [eax * 8 + ${delay}]
again: lock bts dword [x], 0
jnc done
mov ecx, ebp
delay: pause
dec ecx
jnz delay
jmp again
done: halt`;

const counting = (rest) => `_start: inc dword [y]\n${rest}\ncmp dword [x], 0\nje _start\nhalt`;

test.each([
  ['deadlock', 'CPUs back off for long, each for its own time', backOff(1501), { cpus: 3 }],
  ['deadlock', 'waiters count their turns in one dword', counting('nop'), { cpus: 8 }],
  ['deadlock', 'they do so under TSO', counting('nop'), { model: 'tso' }],
  ['ok', 'the count is read', counting('mov eax, [y]\nshr eax, 17\nor [x], eax'), { cpus: 1 }],
  [
    'ok',
    'its flags are',
    '_start: add dword [y], 0x4000\njc done\ncmp dword [x], 0\nje _start\ndone: halt',
    { cpus: 1 },
  ],
  ['incomplete', 'it is only busy work', '_start: inc dword [y]\njmp _start', {}],
  [
    'incomplete',
    'it counts work under a lock',
    counting('lock bts dword [z], 0\nmov dword [z], 0\nz: .dd 0'),
    {},
  ],
])('a run ends %s if %s', (verdict, _, source, options) => {
  expect(runProgram(bare(source), { maxSteps: 1_400_000, ...options }).verdict).toBe(verdict);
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

test.each([
  ['a register', 'dec ebx'],
  ['memory, with interrupts masked', 'cli\ndec dword [left]\nmov ebx, [left]\nsti\ntest ebx, ebx'],
])('a process that one schedule starves is no stall while it counts in %s', (_, countDown) => {
  const source = spinners(2, 'call section').replace(
    'jmp wait',
    `mov ebx, [rounds]\nwork: call section\n${countDown}\njnz work\nmov dword [flag], 1\njmp wait`,
  );
  const section = `
rounds: .dd 1000000
left: .dd 1000000
busy: .dd 0
proc section
  cli
take: lock bts dword [busy], 0
  jc take
  mov ecx, 50
delay: dec ecx
  jnz delay
  mov dword [busy], 0
  sti
  ret
endp`;
  const run = new Run(prepare(imageOf(source + section, { defines: { NPROC: 16 } }), { cpus: 3 }));
  run.advance(50_000);
  expect(onlyKernelMoves(run.machine, new TimeWatch(run.machine))).toBe(false);
});
