// What gcc and clang emit runs as it would on x86.
import { expect, test } from 'vitest';
import { runProgram } from '../support/programs';
import { COMPILERS, imageFrom, objectOf } from './support';

const WAYS = [
  '-O0 -DDISTANCES',
  '-O2',
  '-O2 -fPIC -DDISTANCES',
  '-Os -fPIE -fno-plt -ffunction-sections -g0',
];

test.each(COMPILERS.flatMap((compiler) => WAYS.map((flags) => [compiler, flags])))(
  '%s %s',
  (compiler, flags) => {
    const image = imageFrom([objectOf('features.c', undefined, { compiler, flags: flags.split(' ') })]);
    expect(runProgram(image, { cpus: 1 }).report).toContain('ok: powered off with status 0');
  },
);
