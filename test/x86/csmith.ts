// Csmith writes random C programs that print a checksum of their globals. Ours must be the one that x86 gives.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { loadFile } from '../../src/cli/files/load';
import { boot, prepare } from '../../src/schedule/setup';
import { translatorWith } from '../../src/translator/translator';
import { folderWith } from '../support/programs';
import { translated } from '../translator/lockstep';
import { COMPILERS, has } from './support';

const HEADERS = '/usr/include/csmith';
const SMALL =
  '--max-funcs 4 --max-block-depth 3 --max-expr-complexity 7 --max-array-dim 2 --max-array-len-per-dim 4';
const MAX_STEPS = 2e9;
const SLICE = 1e6;
const MAX_RUNS = 4;

/** Why the comparison cannot be made on this host, if it cannot. */
export const LACKING = [
  !existsSync(join(HEADERS, 'csmith.h')) && 'csmith and libcsmith-dev',
  !existsSync('/usr/lib32/libc.a') && 'gcc-multilib',
  COMPILERS.length < 2 && 'gcc and clang',
  !has('qemu-i386') && 'qemu-user',
].filter(Boolean);

/** What the program prints on x86. Undefined if it takes over a second: not every one of them ends. */
function nativeOutput(folder) {
  execFileSync('gcc', ['-m32', '-static', '-w', '-I', HEADERS, 'random.c', '-o', 'random'], { cwd: folder });
  const under = (...runner) =>
    spawnSync('prlimit', ['--cpu=1', '--core=0', ...runner, './random'], { cwd: folder, encoding: 'utf8' });
  // Some sandboxes refuse to run 32-bit programs.
  const direct = under();
  const { signal, stdout } = direct.status === 0 || direct.signal ? direct : under('qemu-i386');
  return signal ? undefined : stdout;
}

/** Little in such a program is hot, so this compiles whatever has run once. Machines of one image share its code. */
const TRANSLATOR = translatorWith({ warmUp: 0, shortestRun: 1, hot: 1, regionCost: 1, stepCost: 1 });

/** Gives the share of the steps that compiled code took. */
function expectOutput(image, translating, output, way) {
  const bytes = [];
  const [setup, host] = [prepare(image, { cpus: 1 }), { output: (byte) => bytes.push(byte) }];
  const { machine, engine } = translating
    ? translated(setup, TRANSLATOR, host)
    : { machine: boot(setup, host) };
  while (!machine.ending && machine.steps < MAX_STEPS) machine.apply({ kind: 'run', cpu: 0, steps: SLICE });
  expect([machine.ending?.kind, String.fromCharCode(...bytes)], way).toEqual(['poweroff', output]);
  return (engine?.compiledSteps ?? 0) / machine.steps;
}

/** The seed also picks the compiler and the level. Gives false if the program does not end. */
export function compare(seed) {
  const folder = folderWith({ 'platform.info': 'integer size = 4\npointer size = 4\n' });
  execFileSync('csmith', ['--seed', String(seed), '--concise', ...SMALL.split(' '), '-o', 'random.c'], {
    cwd: folder,
  });
  const output = nativeOutput(folder);
  if (output === undefined) return false;
  expect(output).toMatch(/^checksum = /);
  const [compiler, level] = [COMPILERS[seed % 2], String((seed >> 1) % 4)];
  vi.stubEnv('CC', compiler);
  try {
    const { image, warnings } = loadFile(join(folder, 'random.c'), {
      include: [HEADERS],
      O: level,
      cflags: ['-w'],
    });
    const way = `seed ${seed}, ${compiler} -O${level}`;
    expect(warnings, way).toEqual([]);
    expectOutput(image, false, output, `${way}, interpreter`);
    let share = 0;
    for (let run = 0; run < MAX_RUNS && share < 0.95; run++)
      share = expectOutput(image, true, output, `${way}, translator`);
    expect(share, way).toBeGreaterThan(0.5);
  } finally {
    vi.unstubAllEnvs();
  }
  return true;
}
