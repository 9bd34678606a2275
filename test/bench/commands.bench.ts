// Whole commands, from the start of the process to its end: booting the kernel, the assembler, the litmus tests.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { assemble as assembleSource } from '../../src/assembler/assemble';
import { best, CLI, execute, figure, installed, ROOT, row, scratchFolder, smplab } from './harness';

const TRIES = 7;
const folder = scratchFolder();

function time(args: readonly string[], tries = TRIES) {
  const { value, seconds } = best(tries, () => smplab(args, folder));
  assert.equal(value.status, 0, value.stderr);
  return { ...value, seconds };
}

function bareNode(): void {
  const { seconds } = best(TRIES, () => execute(process.execPath, ['-e', '0']));
  row({ measure: 'Node itself, starting and ending', result: `${figure(seconds)} s` });
}

function kernel(): void {
  writeFileSync(
    join(folder, 'boot.asm'),
    '.include "kernel/kernel.asm"\nproc main\nxor eax, eax\nret\nendp\n',
  );
  const args = ['run', 'boot.asm', '--cpus', '4'];
  const { seconds, stderr } = time(args);
  assert.match(stderr, /powered off with status 0/);

  const gauge = join(folder, 'gauge.mjs');
  writeFileSync(
    gauge,
    `process.on('exit', () => console.log(process.resourceUsage().maxRSS));
     await import(${JSON.stringify(CLI)});`,
  );
  const megabytes = (Number(execute(process.execPath, [gauge, ...args], folder).stdout) * 1024) / 1e6;
  row({
    measure: 'Assemble, boot and power off the kernel',
    result: `${figure(seconds)} s, ${figure(megabytes)} MB`,
  });
}

/** Ten lines, with names of their own so that no line repeats another routine's. */
const routine = (n: number): string => `count${n}: .dd ${n}
proc routine${n}
        mov     ecx, ${(n % 7) + 1}             ; how often
again${n}: mov eax, [count${n}]
        lea     eax, [eax + ecx*2 + ${n}]
        mov     [count${n}], eax
        dec     ecx
        jnz     again${n}
        jmp     routine${n + 1}
endp
`;

function assemble(lines: number, tries: number): number {
  const count = lines / 10;
  const routines = Array.from({ length: count }, (_, n) => routine(n)).join('');
  writeFileSync(join(folder, 'long.asm'), `_start: nop\n${routines}routine${count}: halt\n`);
  const { seconds } = time(['asm', 'long.asm', '-o', 'long.smx'], tries);
  const { values } = JSON.parse(
    time(['run', 'long.smx', '--cpus', '1', '--json', '--show', '[count701]'], 1).stdout,
  );
  assert.deepEqual(values, [3 * 701 + 4 + 2]);
  return seconds;
}

/** The assembler alone, on the file that `assemble` last wrote. Its first call is the first in this process. */
function assemblerAlone(): void {
  const content = readFileSync(join(folder, 'long.asm'));
  const once = () => assert.ok(assembleSource({ name: 'long.asm', content }).image);
  const [first, later] = [best(1, once).seconds, best(TRIES, once).seconds];
  row({
    measure: 'Assemble 10,000 lines, the assembler alone',
    result: `${figure(first)} s at its first call, ${figure(later)} s after`,
  });
}

function assembler(): void {
  const short = assemble(10_000, TRIES);
  assemblerAlone();
  const long = assemble(100_000, 2);
  row({
    measure: 'The same as a whole command, with writing the image',
    result: `${figure(short)} s`,
  });
  row({
    measure: '100,000 lines as a whole command',
    result: `${figure(long)} s; ${figure(long / short)} times as long`,
  });
}

function litmus(): void {
  const suite = process.env.LITMUS_TESTS ?? join(ROOT, '../shared/litmus/public');
  if (!existsSync(suite)) {
    row({
      measure: 'The public litmus tests',
      result: 'missing: set LITMUS_TESTS to their folder',
    });
    return;
  }
  const files = readdirSync(suite)
    .filter((file) => file.endsWith('.litmus'))
    .map((file) => join(suite, file));
  const { seconds, stdout } = time(['litmus', ...files, '--model', 'tso']);
  const verdicts = (text: string) => text.match(/^Observation \S+ \w+/gm) ?? [];
  assert.equal(verdicts(stdout).length, files.length);
  const expected = join(suite, 'expected.json');
  if (existsSync(expected)) {
    const answers = JSON.parse(readFileSync(expected, 'utf8'));
    const observations = verdicts(stdout).map((line) => line.split(' ')[2]);
    assert.deepEqual(
      observations,
      files.map((file) => answers[basename(file)].tso.observation),
    );
  }
  let peer = 'peer missing: herd7';
  if (installed('herd7')) {
    const herd = best(3, () => execute('herd7', files));
    assert.deepEqual(verdicts(stdout), verdicts(herd.value.stdout));
    peer = `herd7 ${figure(herd.seconds)} s`;
  }
  row({
    measure: `The ${files.length} public litmus tests under TSO, one process`,
    result: `${figure(seconds)} s; ${peer}`,
  });
}

bareNode();
kernel();
assembler();
litmus();
