// The package from a tarball, and the library in it. test/long/install.long.ts has every command, and a git URL.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { usePages } from '../support/browser';
import { ROOT } from '../support/programs';
import { sh, useInstalls } from './support';

const MANUAL = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');

const openPage = usePages();
const install = useInstalls();
let project: string;

beforeAll(() => {
  project = install('tarball');
});

test('it brings no other package', () => {
  expect(readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual([
    'smplab',
  ]);
});

test("the manual's example prints what its comments say, and passes the type checker", () => {
  const example = /```js\n(.*?)```/s.exec(MANUAL)[1];
  writeFileSync(join(project, 'example.js'), example);
  expect(sh(project, process.execPath, 'example.js').trim().split('\n')).toEqual(
    example.match(/(?<=; \/\/ ).*/g),
  );

  const typed = `${example.replace('open(recording)', 'open(recording!)')}\n// @ts-expect-error\nrun(program, { model: 'arm' });\n`;
  writeFileSync(join(project, 'example.ts'), typed);
  const tsc = [
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    'example.ts',
  ];
  expect(spawnSync(process.execPath, tsc, { cwd: project, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '',
  });
});

test('the library takes files and disks, and names the cause of an error', () => {
  const script = `import { assemble, explore, run, SmplabError } from 'smplab';
    const failure = (action) => { try { action(); } catch (error) { return error instanceof SmplabError && (error.diagnostics[0]?.line ?? error.message); } };
    const files = { 'lib/a.asm': '.include "b.asm"\\n.include "kernel/kernel.asm"', 'lib/b.asm': '.equ VALUE, 7' };
    const program = assemble('.include "lib/a.asm"\\nmain: xor eax, eax\\nmov edx, 1\\ncall bread\\nadd dword [eax + buf.data], VALUE\\njmp bwrite', { files });
    const disk = new Uint8Array(1024);
    run(program, { disks: [disk] });
    run(program, { disks: [disk] });
    explore(program, { disks: [disk], strategy: 'random', schedules: 3 });
    const endless = run(assemble('_start: inc eax\\nadc ebx, 1\\njmp _start'), { timeout: 0.05 }).verdict;
    console.log(JSON.stringify([disk[512], endless, failure(() => assemble('nop\\nxhcg')), failure(() => run(program, { model: 'arm' })), failure(() => run({}))]));`;
  expect(JSON.parse(sh(project, process.execPath, '--input-type=module', '-e', script))).toEqual([
    14,
    'incomplete',
    2,
    "model must be one of sc, tso, not 'arm'",
    'expected a program from assemble() or open()',
  ]);
});

test('the library says which file to include for a name of the package', () => {
  const script = `import { assemble } from 'smplab';
    try { assemble('_start: call sem_p'); } catch (error) { console.log(error.message); }`;
  expect(sh(project, process.execPath, '--input-type=module', '-e', script)).toContain(
    'is .include "kernel/kernel.asm" missing?',
  );
});

test('bundled for a browser, it boots the kernel in Chromium and makes the same run', async (context) => {
  const demo = readFileSync(join(ROOT, 'examples/demo.asm'), 'utf8');
  const contents = `import { assemble, run } from 'smplab';\nglobalThis.result = run(assemble(${JSON.stringify(demo)}), { cpus: 4 });`;
  const bundle = await build({
    stdin: { contents, resolveDir: project },
    bundle: true,
    platform: 'browser',
    write: false,
  });
  const inNode = JSON.parse(
    sh(project, 'node_modules/.bin/smplab', 'run', join(ROOT, 'examples/demo.asm'), '--cpus', '4', '--json'),
  );
  const page = await openPage(context);
  await page.addScriptTag({ content: bundle.outputFiles[0].text });
  expect(await page.evaluate('result')).toMatchObject({
    verdict: 'ok',
    output: inNode.output,
    digest: inNode.digest,
  });
  expect(page.problems).toEqual([]);
});
