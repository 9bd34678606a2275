// The programs that the benchmark runs. Those for the bare machine are text that GNU as also reads. Each has a
// routine `round`, which leaves a result in eax; a driver calls it again and again, and mixes the results.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Image } from '../../src/isa/image';
import { Run, type RunControls, type RunResult } from '../../src/run/run';
import { type MachineOptions, prepare } from '../../src/schedule/setup';
import { ROOT } from './harness';

export interface Workload {
  readonly name: string;
  /** For about a thousand million instructions. */
  readonly rounds: number;
}

export const WORKLOADS: readonly Workload[] = [
  { name: 'sieve', rounds: 1000 },
  { name: 'fib', rounds: 2200 },
  { name: 'atomics', rounds: 4000 },
  { name: 'sort', rounds: 2500 },
  { name: 'matrix', rounds: 4200 },
  { name: 'crc', rounds: 4700 },
];

/** With a routine `work`, which leaves a checksum in eax. No instruction here takes two steps. */
export function textOf({ name, rounds }: Workload): string {
  const text = readFileSync(join(ROOT, `test/bench/workloads/${name}.asm`), 'utf8');
  return `${text.replace(/;.*/g, '')}
work:   mov     ebp, ${rounds}
        xor     eax, eax
more:   push    eax
        call    round
        pop     edx
        imul    edx, edx, 31
        add     eax, edx
        dec     ebp
        jnz     more
        ret
`;
}

/** The first `busy` CPUs each do the work, and the others wait for an interrupt until the last has done. */
export function programOf(workload: Workload, busy = 1): string {
  return `${textOf(workload)}
.data
checksum: .dd 0
finished: .dd 0
.text
_start: cmp     eax, ${busy}
        jae     idle
        call    work
        mov     [checksum], eax
        mov     eax, 1
        lock xadd [finished], eax
        cmp     eax, ${busy - 1}
        jb      idle
        poweroff 0
idle:   wfi
        jmp     idle
`;
}

/** Runs it in this process, and checks that it ends well. */
export function runToEnd(image: Image, options: MachineOptions & RunControls): RunResult {
  const run = new Run(prepare(image, options), options);
  run.advance(Infinity);
  const result = run.result();
  assert.equal(result.verdict, 'ok', result.message);
  return result;
}
