// The package as users get it: installed outside the checkout, from a tarball and from git.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { usePages } from '../support/browser';
import { ROOT } from '../support/programs';

const MANUAL = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
const OWN_PROGRAM = readFileSync(join(ROOT, 'examples/tutorial/processes.asm'), 'utf8');

// npm tells its scripts which project they belong to, and that must not reach the npm that the tests start.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(config_(local_)?prefix|package|lifecycle)/i.test(name),
  ),
);
const sh = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env: { ...env, NO_COLOR: '1' }, encoding: 'utf8', stdio: 'pipe' });

const openPage = usePages();
let top: string;
let source: string;
let project: string;

function install(name, spec) {
  const folder = join(top, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'mine.asm'), OWN_PROGRAM);
  sh(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', spec);
  return folder;
}

function expectCommandWorks(cwd) {
  const smplab = (...args) =>
    JSON.parse(
      spawnSync(join(cwd, 'node_modules/.bin/smplab'), [...args, '--json'], { cwd, encoding: 'utf8' }).stdout,
    );
  expect(smplab('run', 'mine.asm')).toMatchObject({ verdict: 'ok', output: 'total = 6\n' });
  const search = smplab(
    'explore',
    'mine.asm',
    '--jobs',
    '2',
    '--strategy',
    'random',
    '--schedules',
    '1500',
    '--show',
    '[total]',
  );
  expect(search).toMatchObject({ verdict: 'incomplete', outcomes: [[6]] });
}

beforeAll(() => {
  top = mkdtempSync(join(tmpdir(), 'smplab-'));
  source = join(top, 'source');
  const left = ['.git', 'node_modules', 'dist', '.compiled', '.bench', 'test'];
  for (const name of readdirSync(ROOT).filter((each) => !left.includes(each)))
    cpSync(join(ROOT, name), join(source, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
  sh(source, 'npm', 'pack', '--pack-destination', top);
  project = install(
    'packed',
    join(
      top,
      readdirSync(top).find((name) => name.endsWith('.tgz')),
    ),
  );
});

afterAll(() => rmSync(top, { recursive: true, force: true }));

test("from a tarball, the command runs and explores a user's kernel program", () => {
  expectCommandWorks(project);
  expect(readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual([
    'smplab',
  ]);
});

test('from git, it does too', ({ skip }) => {
  if (spawnSync('git', ['--version']).status !== 0) skip('needs git');
  sh(source, 'git', 'init', '-q');
  sh(source, 'git', 'add', '.');
  sh(
    source,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '-qm',
    'test',
  );
  expectCommandWorks(install('cloned', `git+${pathToFileURL(source)}`));
}, 300_000);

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
