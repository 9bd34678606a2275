// Compiled programs, loaded as the command loads them.
import { spawnSync } from 'node:child_process';
import { afterAll, beforeAll } from 'vitest';
import { COMPILERS, HAS_NASM } from '../x86/support';

export { COMPILERS };

export const NO_COMPILER = COMPILERS.length > 0 ? undefined : 'no compiler can target i386';
export const NO_ASSEMBLERS =
  HAS_NASM && spawnSync('as', ['--32', '--version']).status === 0 ? undefined : 'nasm or GNU as is missing';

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
