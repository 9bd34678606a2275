// A hang or a fault is told with its cause.

import { describe, expect, test } from 'vitest';
import { prepare } from '../../src/schedule/setup';
import { explore } from '../support/explore';
import { runProgram } from '../support/programs';
import { bare, workers } from './support';

const SMALL = { ram: 1 << 20, engine: 'interpreter' };
const explored = (source, options = {}) => explore(prepare(bare(source), { ...SMALL, ...options }, true));
const told = ({ message, details = [] }) => [message, ...details].join('\n');

describe('a name that was meant for its address', () => {
  const fault = (body) =>
    runProgram(
      bare(`mutex: .dd 0 | saved: .dd 0 | table: .dd 0, 0 | far: .dd 0x4000000
        .macro pass x | mov ebx, x | .endm
        proc _start | ${body} | halt | endp
        proc take | push ebp | mov ebp, esp | mov edx, [ebp + 8] | lock bts dword [edx + 4], 0 | endp`),
      { ...SMALL, cpus: 1 },
    );

  test.each([
    'mov ebx, mutex | mov eax, [ebx]',
    'mov ebx, mutex | mov esi, ebx | add esi, 8 | lea edi, [esi + 4] | inc dword [edi]',
    'push mutex | call take',
    'pass mutex | push ebx | xor ebx, ebx | pop ecx | push ecx | call take',
    'mov ebx, mutex | mov [saved], ebx | mov ebx, 0 | mov ecx, [saved] | mov [ecx], eax',
  ])('%s', (body) => expect(told(fault(body))).toMatch(/loaded the 0 .*\n.*write 'offset mutex'/));

  test.each([
    'mov ebx, [mutex] | mov eax, [ebx]',
    'pass [mutex] | mov eax, [ebx]',
    'mov ebx, mutex | xor ebx, ebx | mov eax, [ebx]',
    'mov ebx, far | mov eax, [table + ebx*4]',
    'push mutex | pop eax | push 0 | call take',
  ])('but not after %s', (body) => {
    const result = fault(body);
    expect([result.verdict, result.details]).toEqual(['fault', undefined]);
  });

  test("through the kernel's spawn", () => {
    const source = `n: .dd 0 | proc child | mov eax, [eax] | endp
      proc parent | mov eax, child | mov edx, n | call spawn | jmp wait | endp`;
    expect(told(runProgram(workers(['parent'], source), SMALL))).toContain("'offset n'");
  });
});

describe('a handler that spins on what it interrupted', () => {
  const program = (take) =>
    `x: .dd 0 | proc tick | ${take} | mov dword [x], 0 | iret | endp
    proc _start | mov dword [VECTORS + 4 * VEC_TIMER], offset tick | mov dword [CPU_TIMER], 20 | sti
    ${take} | mov dword [x], 0 | halt | endp`;
  const spin = 'w: lock bts dword [x], 0 | jc w';

  test.each([spin, `probe want, x | ${spin}`])('%s', (take) => {
    const text = told(explored(program(take), { cpus: 1 }));
    expect(text).toMatch(
      /CPU 0 wrote \[x\] = 1 at test.asm:\d+, in _start, and was then interrupted .* timer/,
    );
    expect(text).not.toMatch(/nobody holds|meant to go on/);
  });
});

describe('a loop that never ends', () => {
  const loop = (body) => `l: .dd 0 | f: .dd 0 | proc _start | more: ${body} | jmp more | out: halt | endp`;

  test.each([
    'grab l | xor dword [f], 1 | free l',
    'w: lock bts dword [l], 0 | jc w | xor dword [f], 1 | mov dword [l], 0',
  ])('is told where the probe goes: %s', (body) => {
    const { verdict, message, details } = explored(loop(body));
    expect(verdict).toBe('deadlock');
    expect(message).toMatch(/^the program never ends: CPU 0 and CPU 1 keep taking and releasing 'l'/);
    expect(details).toEqual([
      expect.stringMatching(/'probe progress' in the critical section, before .* test.asm:\d+$/),
    ]);
  });

  test('on the kernel too', () => {
    const source = 'semaphore m, 1 | proc work | more: on sem_p, m | on sem_v, m | jmp more | endp';
    expect(told(runProgram(workers(['work'], source), SMALL))).toMatch(/releasing 'm'.*\n.*'probe progress'/);
  });

  test.each([
    ['a lock that is never released', 'grab l'],
    ['a wait for a flag', 'cmp dword [f], 0 | jne out'],
    ['a wait for a flag under a lock', 'grab l | cmp dword [f], 0 | jne out | free l'],
    ['one that has the probe, out of reach', 'grab l | free l | cmp dword [f], 0 | je more | probe progress'],
  ])('but not %s', (_, body) => {
    const result = explored(loop(body));
    expect(result.verdict).toBe('deadlock');
    expect(told(result)).not.toContain('meant to go on');
  });
});

test('a pending interrupt is told if its CPU stays masked or has halted, and not if it opens a window', () => {
  const hang = (other) =>
    told(
      explored(
        `f: .dd 0 | proc a | mov dword [VECTORS + 4 * VEC_IPI], offset h | more: mov dword [CPU_IPI], 1 | cmp dword [f], 0 | je more | halt | endp
        proc b | ${other} | endp | proc h | iret | endp`,
        { entry: ['a', 'b'] },
      ),
    );
  expect(hang('w: cmp dword [f], 0 | je w | halt')).toContain(
    'CPU 1 has the inter-processor interrupt pending, but its interrupts are masked',
  );
  expect(hang('halt')).toContain('CPU 1 has the inter-processor interrupt pending, but has halted');
  expect(hang('w: sti | nop | cli | cmp dword [f], 0 | je w | halt')).not.toContain('pending');
});
