// Many small programs in one image, since assembling the kernel costs more than running one of them.
import { imageOf, runProgram } from '../../support/programs';

const SMALL = { NPROC: 16, KERNEL_STACK: 1024, USER_STACK: 16, NBUF: 1, NHASH: 1 };

const PRELUDE = `
.include "test/kernel/programs/harness.asm"
.include "kernel/sync/all.asm"
.sync
chosen: .dd 0
proc main
        jmp     [chosen]
endp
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
  };
}
