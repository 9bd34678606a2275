// What a run says of the usual mistakes, and of crowds that wait alike.

import { expect, test } from 'vitest';
import { waitGraph } from '../../src/analysis/hangs/wait-graph';
import { explainWants } from '../../src/analysis/hangs/waits';
import { lockTable } from '../../src/debugger/repl/tables';
import { lockViews } from '../../src/debugger/views/locks';
import { imageOf, machineOf, runProgram } from '../support/programs';
import { bare, lines } from './support';

const SMALL = { ram: 1 << 20, engine: 'interpreter' };

// One image serves all: `mistake` says which routine `main` goes to.
const KERNEL = imageOf(
  lines(`.include "kernel/sync/delta.asm" | semaphore s, 5 | semaphore none | delta_semaphore gate | spinlock l
.struct pair | n: .dd 0 | turn: .instance sem | .ends | pairs: .instance pair, 2
mistake: .dd 0
proc main | jmp [mistake] | endp
proc no_offset | mov eax, [s] | call sem_p | ret | endp
proc status | mov eax, 7 | ret | endp
proc exits | mov eax, 7 | call exit | endp
proc keeps_lock | mov eax, offset l | call spin_lock | ret | endp
proc bad_entry | mov eax, 1 | call spawn | call wait | ret | endp
proc no_wait | mov eax, sleeper | call spawn | xor eax, eax | ret | endp
proc halts | halt | endp
proc yields | again: call yield | jmp again | endp
proc crowd | mov ebx, 12 | again: mov eax, sleeper | call spawn | dec ebx | jnz again | POSITIVE gate | ret | endp
proc sleeper | mov eax, offset none | call sem_p | ret | endp`),
  { defines: { NPROC: 16, NBUF: 1 } },
);

function making(mistake) {
  const address = (name) => KERNEL.symbols.find((symbol) => symbol.name === name).value;
  const bytes = KERNEL.data.bytes.slice();
  new DataView(bytes.buffer).setInt32(address('mistake') - KERNEL.data.start, address(mistake), true);
  return runProgram({ ...KERNEL, data: { ...KERNEL.data, bytes } }, SMALL);
}

test.each([
  ['no_offset', /^fault: .* in spin_lock, from test.asm:\d+, in no_offset\)/],
  ['status', /status 7\n {2}process 1 \(main\) has returned, and its status is what it left in eax/],
  ['exits', /status 7\n\n/],
  ['keeps_lock', /spin lock held .* once process 1 \(main\) had returned/],
  ['bad_entry', /jump to 0x1, .* starting process 2, which was spawned with that as its entry/],
  ['no_wait', /^ok: .*\n {2}process 2 \(sleeper\) had not ended\n/],
  ['halts', /process 1 \(main\) has halted CPU 0 at test.asm:\d+: 'halt' stops a CPU/],
  ['yields', /spins at test.asm:\d+ in a loop that reads only a library's own data/],
])('on the kernel, the report of %s names its cause', (mistake, report) => {
  expect(making(mistake).report).toMatch(report);
});

test.each([
  ['push 3 | nop | ret', "(CPU 0, by a 'ret' it seems"],
  ['mov eax, 3 | call eax', '(CPU 0, by the call at test.asm:3, in _start)'],
  ['push 3 | call [esp]', '(CPU 0, by the call at test.asm:3, in _start)'],
  ['mov eax, 3 | jmp eax', '(CPU 0)'],
])('after %s, the fault says %s', (body, words) => {
  expect(runProgram(lines(`proc _start | ${body} | endp`), { ...SMALL, cpus: 1 }).message).toContain(words);
});

test.each([
  ['sti', 'ret', "CPU 0 has left a handler without 'iret', so its interrupts are still masked"],
  ['nop', 'iret', 'CPU 0 has the timer interrupt pending, but its interrupts are masked'],
])('a wait for a handler, after %s and with %s, is told why none comes', (unmask, end, why) => {
  const image =
    bare(`n: .dd 0 | proc _start | mov dword [VECTORS + 4 * VEC_TIMER], tick | mov dword [CPU_TIMER], 9
${unmask} | again: cmp n, 2 | jne again | halt | endp | proc tick | inc n | mov dword [CPU_TIMER], 9 | ${end} | endp`);
  expect(runProgram(image, { ...SMALL, cpus: 1 }).details).toEqual([expect.stringContaining('spins'), why]);
});

test('CPUs that wait alike are told as one', () => {
  const { details } = runProgram(bare('l: .dd 0 | proc _start | grab l | halt | endp'), {
    ...SMALL,
    cpus: 12,
  });
  expect(details).toEqual([
    expect.stringMatching(/^CPUs [-\d, ]+ spin at test.asm:\d+ for 'l', held by CPU \d+/),
  ]);
});

test('so are sleepers, whose backtraces start at the routine that they called', () => {
  const { details, report, machine } = making('crowd');
  expect(details).toEqual([
    expect.stringContaining("for the semaphore 'gate' (value 0)"),
    expect.stringMatching(
      /^processes 2-13 \(sleeper\) sleep at test.asm:\d+ for the semaphore 'none' \(value -12\)/,
    ),
  ]);
  expect(report).toMatch(/processes 2-13: asleep on 'none'\n +#\d +sem_p .*\n +#\d +sleeper /);
  expect(lockTable(lockViews(machine)).join('\n')).toMatch(/gate +semaphore +0 +- +process 1/);
});

test('declared semaphores are listed from reset, also within structs', () => {
  const rows = lockTable(lockViews(machineOf(KERNEL, SMALL))).map((row) =>
    row.split(/ +/).slice(0, 3).join(' '),
  );
  expect(rows.slice(1)).toEqual([
    's semaphore 5',
    'none semaphore 0',
    'gate semaphore 0',
    'pairs[0].turn semaphore 0',
    'pairs[1].turn semaphore 0',
  ]);
});

test('who wants a free lock is told, as at the end of a starving run', () => {
  const machine = machineOf(bare('l: .dd 0 | proc _start | grab l | halt | endp'), SMALL);
  for (const cpu of [0, 1]) machine.run(cpu, 1);
  expect(explainWants(machine, waitGraph(machine))).toEqual([
    "CPU 0 and CPU 1 want 'l', which nobody holds just now",
  ]);
  machine.run(0, 5);
  expect(explainWants(machine, waitGraph(machine))).toEqual([]);
});
