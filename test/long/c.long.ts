// The results that the C programs state hold under each compiler, with and without optimization.
import { describe } from 'vitest';
import { COMPILERS, lackOf, STATED, useCompiler } from '../libc/support';
import { testStated } from '../support/stated';

describe.each(['gcc', 'clang'])('%s', (compiler) => {
  useCompiler(compiler);
  const lack = COMPILERS.includes(compiler) ? undefined : `${compiler} cannot target i386`;
  describe.each(['0', 'g', '2'])('-O%s', (O) => {
    describe.each(STATED)('%s', (folder) => testStated(folder, { O, skip: lack ?? lackOf(folder) }));
  });
});
