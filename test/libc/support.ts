// Compiled programs, loaded as the command loads them.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { afterAll, beforeAll } from 'vitest';
import { COMPILERS, HAS_NASM } from '../x86/support';

export { COMPILERS };

export const NO_COMPILER = COMPILERS.length > 0 ? undefined : 'no compiler can target i386';
export const NO_ASSEMBLERS =
  HAS_NASM && spawnSync('as', ['--32', '--version']).status === 0 ? undefined : 'nasm or GNU as is missing';

const NO_CK = existsSync('/usr/include/ck_spinlock.h') ? undefined : 'libck-dev is missing';

/** The folders of programs that state their own results. */
export const STATED = ['examples/c', 'test/libc/shared', 'test/libc/kernel', 'test/libc/programs'];

/** What the host lacks for one of them, if anything. */
export function lackOf(folder) {
  return NO_COMPILER ?? { 'test/libc/shared': NO_ASSEMBLERS, 'test/libc/programs': NO_CK }[folder];
}

/** For the tests of the enclosing `describe`. */
export function useCompiler(name) {
  const before = process.env.CC;
  beforeAll(() => {
    process.env.CC = name;
  });
  afterAll(() => {
    if (before === undefined) delete process.env.CC;
    else process.env.CC = before;
  });
}
