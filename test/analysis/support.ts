// Programs and schedules for the tests of the checkers.
import { kernelImage, schedules } from '../kernel/support';
import { imageOf, runProgram } from '../support/programs';

export const KERNEL_PROGRAMS = ['cache', 'family', 'semaphores', 'signals', 'sleepers', 'transfers'];

export const SHELL_INPUT = [
  ...[
    'start lock 2',
    'start nap',
    'start disk',
    'write 2 kept',
    'read 2',
    'start crash',
    'sleep 2',
    'ps',
    'stats',
  ],
  ...[3, 4, 5, 6].map((pid) => `kill ${pid}`),
].join('\n');

/** Statements may be parted by ` | `, to keep small programs small. */
export const lines = (source) => source.replaceAll(' | ', '\n');

const LOCK_MACROS = `
.macro grab l, kind=acquire
        probe   want, l
again:  mov     eax, 1
        lock xchg eax, [l]
        test    eax, eax
        jnz     again
        probe   kind, l
.endm
.macro free l
        probe   release, l
        mov     dword [l], 0
.endm`;

/** A program with no kernel. It has the machine's constants, and the macros `grab` and `free`. */
export function bare(source) {
  return imageOf(`${LOCK_MACROS}\n.include "asm/machine.asm"\n${lines(source)}`);
}

/** A program on the kernel whose `main` starts these procs and waits for all. */
export function workers(entries, source, defines = {}) {
  const spawns = entries.map((entry) => `mov eax, ${entry} | call spawn`).join(' | ');
  return kernelImage(lines(`${source}\nproc main | ${spawns} | jmp wait_all | endp`), defines);
}

/** The results under several schedules, of both memory models. */
export function runs(image, check, count, cpuCounts = [2], options = {}) {
  return schedules(count, cpuCounts).map((schedule) =>
    runProgram(image, {
      ram: 1 << 20,
      maxSteps: 1_000_000,
      engine: 'interpreter',
      check,
      ...schedule,
      ...options,
    }),
  );
}

/** Each distinct verdict; with its report, unless it is the one expected. */
export function verdicts(results, expected) {
  return [...new Set(results.map((result) => (result.verdict === expected ? expected : result.report)))];
}
