// Many small programs in one image, since assembling the kernel costs more than running one of them.
import { expect } from 'vitest';
import { imageOf, runProgram } from '../../support/programs';
import { passes } from '../support';

const SCHEDULES = [
  { cpus: 1, seed: 1 },
  { cpus: 2, seed: 2, quantum: 40 },
  { cpus: 3, seed: 3, quantum: 5, model: 'tso' },
];

const SMALL = { NPROC: 16, KERNEL_STACK: 1024, USER_STACK: 16, NBUF: 1, NHASH: 1 };

const PRELUDE = `
.include "test/kernel/programs/harness.asm"
.include "kernel/sync/all.asm"
.sync
chosen: .dd 0
proc main
        jmp     [chosen]
endp
.macro fork routine, argument=0
        mov     edx, argument
        mov     eax, routine
        call    spawn
.endm
; Lets every other process get as far as it can.
.macro settle
        mov     eax, 20
        call    sleep_ticks
.endm
`;

/** Each body becomes a `main` that ends by waiting for its children. Gives the image and options for one. */
export function programs(shared, bodies, defines = {}, edit = undefined) {
  const names = Object.keys(bodies);
  const mains = names.map(
    (name, i) => `proc start_${i}
        test eax, eax
        jnz _start
        mov dword [chosen], offset main_${i}
        jmp _start
endp
proc main_${i}\n${bodies[name]}\n jmp wait_all\nendp`,
  );
  let image: ReturnType<typeof imageOf> | undefined;
  const program = (name, options = {}) => {
    image ??= imageOf([PRELUDE, shared, ...mains].join('\n'), { defines: { ...SMALL, ...defines }, edit });
    return [image, { entry: [`start_${names.indexOf(name)}`], ram: 1 << 20, ...options }] as const;
  };
  return {
    names,
    program,
    run: (name, options = {}) => runProgram(...program(name, options)),
    /** On 1 to 3 CPUs, under both memory models, with the race and order checks. */
    prints(name, output) {
      for (const schedule of SCHEDULES) {
        const options = { ...schedule, check: ['races', 'order'], engine: 'interpreter' };
        expect(passes(...program(name, options)).output).toBe(output);
      }
    },
    panics(name, text) {
      const { verdict, message } = runProgram(...program(name, { cpus: 1 }));
      expect([verdict, message]).toEqual(['assertion', expect.stringContaining(`panic: ${text}`)]);
    },
    /** The report of a run that must hang. */
    hangs(name) {
      const result = runProgram(...program(name));
      expect(result.verdict).toBe('deadlock');
      return result.report;
    },
  };
}
