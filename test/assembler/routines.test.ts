// The warnings that need the whole program, each with the correct programs that must not get it.

import { expect, test } from 'vitest';
import { assemble } from '../../src/assembler/assemble';
import { fileOnDiskWith } from '../../src/cli/files/includes';

const LIBRARY = `
.scope os
.export _start, wait, exit, lock_it, careful, open, OPEN, gate, declare, WAIT
.struct gate
value: .dd 0
owner: .dd 0
.ends
.macro declare name, initial=0
.if initial < 0
.error "too low"
.endif
name: .type gate
.dd initial, 0
.endm
.macro WAIT
call wait
.endm
.macro OPEN place
lea eax, place
call open
.endm
proc open
jz go
assert 0 == 1
go: mov edx, eax
xor eax, eax
inc dword [edx + gate.owner]
ret
endp
proc _start
call main
halt
endp
proc wait
mov r8d, 1
jmp lock_it
endp
proc lock_it
cpuid ecx
ret
endp
proc careful
push ecx
call lock_it
pop ecx
ret
endp
proc exit
assert 0 == 1
endp
.endscope`;

/** Statements are parted by ` | `. Each complaint is the statement that it points at, and its message and hint. */
function complaints(source, library = true) {
  const content = `${library ? '.include "os.asm"' : ''}\n${source.replaceAll(' | ', '\n')}`;
  const include = () => ({ name: 'os.asm', content: LIBRARY, library: true });
  const { diagnostics } = assemble({ name: 'a.asm', content }, { include, fileWith: fileOnDiskWith });
  return diagnostics.map(({ source, message, hint }) => `${source} => ${message}; ${hint}`);
}

const inMain = (body, rest = '') => `proc main | ${body} | endp | ${rest}`;

// biome-ignore format: a table reads best with one row a line
test.each([
  [inMain('push ebx | nop | ret'), "ret => 'ret' with 4 bytes still pushed"],
  [inMain('sub esp, 16 | pushf | add esp, 8 | ret'), "'ret' with 12 bytes still pushed"],
  [inMain('pop ebx | ret'), "ret => 'ret' after popping 4 bytes more"],
  [inMain('push ebx | jz out | pop ebx | out: ret'), "the paths to this 'ret' differ"],
  [inMain('call f | ret', 'f: push eax | nop | ret'), '4 bytes still pushed'],
  [inMain('ret', 'proc handler | push eax | iret | endp'), "iret => 'iret' with 4 bytes"],
  [inMain('nop', 'proc worker | ret | endp'), "endp => proc 'main' runs past its end into 'worker'"],
  [inMain('call wait'), "proc 'main' runs past its end; is a 'ret'"],
  [inMain('jz done | ret | done:', 'proc worker | ret | endp'), 'runs past its end'],
  [inMain('mov ecx, 3 | again: call wait | dec ecx | jnz again | ret'), 'dec ecx => ecx is used after the call at a.asm:4'],
  [inMain('WAIT | jz out | mov eax, [r8d] | out: ret'), 'r8d is used after the call at a.asm:3'],
  [inMain('wait: nop | call wait | ret'), "this 'wait' is the label at a.asm:3, not the routine of scope 'os'; rename the label, or write 'call os.wait'"],
  [inMain('call exit | ret', 'exit: .dd 0'), "this 'exit' is the label"],
  [inMain('ret', '.user | proc u | call wait | ret | endp'), "user code cannot enter 'wait'"],
  [inMain('ret', 'proc _start | halt | endp'), "with this '_start', scope 'os' never starts"],
  [inMain('mov eax, s | ret', 'declare s'), "this loads the first dword of 's', not its address; write 'offset s'"],
  [inMain('push s + gate.size | pop eax | ret', 's: .instance gate, 2'), "this loads the first dword of 's'"],
  [inMain('mov eax, offset s | mov edx, 1 | call open | ret', 's: .dd 1'), "'open' takes a struct 'gate', and 's' is only 4 bytes"],
  [inMain('OPEN s | ret', '.struct other | x: .space 8 | .ends | s: .instance other'), "OPEN s => 'open' takes a struct 'gate', and 's' is a struct 'other'"],
  [inMain('OPEN ebx | ret'), 'OPEN ebx => a place in memory is needed here, not a register; write [ebx]'],
  [inMain('ret', 'declare s, -1 ; no'), 'declare s, -1 ; no => too low'],
  [inMain('print "n = %d", eax | ret'), "'print' has no patterns"],
  ['proc Main | ret | endp', "rename 'Main' to 'main'"],
  ['proc _start | ret | endp', "rename '_start' to 'main'"],
  [inMain('ret', 's: declare 1'), "'declare' takes a name first, not '1'; write declare name, initial"],
  [inMain('ret', 'declare s 1'), "expected ',' after 's'"],
  [inMain('call wait(1) | ret'), 'takes its arguments in registers'],
  [inMain('%define X 1 | ret'), "directives start with '.'"],
])('%s is a mistake', (source, complaint) => {
  expect(complaints(source)).toEqual([expect.stringContaining(complaint)]);
});

test.each([
  inMain('push ebx | jz out | call wait | out: pop ebx | ret'),
  inMain('push ebp | mov ebp, esp | sub esp, eax | mov esp, ebp | pop ebp | ret'),
  inMain('jz a | push eax | a: jz b | pop eax | b: ret'),
  inMain('push ebx | mov esp, eax | ret'),
  inMain('push offset there | ret | there: ret'),
  inMain('push 1 | call f | ret', 'proc f | ret 4 | endp'),
  inMain('push ebx | jmp leave_it', 'proc leave_it | pop ebx | ret | endp'),
  inMain('push 1 | push 2 | push 3 | iret'),
  inMain('jz out | push eax | call exit | out: ret'),
  inMain(
    'OPEN s | OPEN t | OPEN u | ret',
    'declare s | t: .space gate.size | .struct outer | g: .instance gate | .ends | u: .instance outer',
  ),
  inMain('print "100%done", eax, "%d" | ret'),
  inMain('call exit'),
  inMain('int 32'),
  inMain('ret | nop'),
  inMain('jmp worker', 'proc worker | call worker | ret | endp'),
  inMain('push ecx | call wait | pop ecx | dec ecx | ret'),
  inMain('call wait | xor ecx, ecx | add eax, ecx | add eax, r9d | ret'),
  inMain('call lock_it | inc r8d | ret'),
  inMain('call careful | inc ecx | ret'),
  inMain('call f | inc ecx | ret', 'proc f | mov ecx, 1 | ret | endp'),
  inMain('call wait | ret', 'proc wait | ret | endp'),
  inMain('wait: jnz wait | call os.wait | ret'),
  inMain('ret', 'proc _start | nop | jmp os._start | endp'),
  inMain('mov eax, [s] | mov eax, offset s | mov eax, s + gate.owner | cmp s, 0 | ret', 'declare s'),
])('%s is none', (source) => {
  expect(complaints(source)).toEqual([]);
});

test.each([
  ['semaphore s, 1 | mov eax, offset s', 'kernel/kernel.asm'],
  ['call sem_p', 'kernel/kernel.asm'],
  ['mov eax, [ebx + buf.data]', 'kernel/kernel.asm'],
  ['mov eax, NPROC', 'kernel/kernel.asm'],
  ['ENTER m', 'kernel/sync/monitor.asm'],
  ['mov eax, [CLOCK_TIME]', 'asm/machine.asm'],
  ['call ticket_acquire', 'asm/locks/ticket.asm'],
])('%s is told to include %s', (source, file) => {
  expect(complaints(source, false)).toEqual([expect.stringContaining(`is .include "${file}" missing?`)]);
});

test('a slip for a name of the program counts for more than a name of the package', () => {
  expect(complaints('count: .dd 0 | inc counter', false)).toEqual([expect.stringContaining("mean 'count'")]);
});

test('a label on an unknown instruction is not also reported as data', () => {
  expect(complaints('_start: movl eax, 1 | jz _start', false)).toHaveLength(1);
});

test('long chains of calls and jumps are followed without harm', () => {
  const chain = Array.from({ length: 3000 }, (_, i) => `f${i}: call f${i + 1} | ret`).join(' | ');
  expect(complaints(`${chain} | f3000: ret`, false)).toEqual([]);
});
