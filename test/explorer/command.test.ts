import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { BatchPlayer } from '../../src/explorer/schedules/batch';
import { NO_SITES } from '../../src/explorer/schedules/sites';
import { prepare } from '../../src/schedule/setup';
import { CLI, folderWith, imageOf, smplab } from '../support/programs';
import { COUNTER, FLAG, LOCKED } from './sources';

const ENDLESS = 'n: .dd 0\n_start: inc dword [n]\nprobe progress\njmp _start';

function inFolder(files) {
  const [cwd, temp] = [folderWith(files), folderWith()];
  return { cwd, run: (...args) => smplab(args, { cwd, env: { TMPDIR: temp } }) };
}

test('a counterexample is told in columns, and ends with a command that opens it', () => {
  const { cwd, run } = inFolder({ 'flag.asm': FLAG });
  const { status, stdout, stderr } = run('explore', 'flag.asm');
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toContain(`exclusion: CPU 0 and CPU 1 both hold 'busy'

  CPU 0                                     CPU 1
  flag.asm:3  cmp dword [busy], 0  reads 0
                                            flag.asm:3  cmp dword [busy], 0  reads 0
                                            flag.asm:5  mov dword [busy], 1
                                            flag.asm:6  holds busy
  flag.asm:5  mov dword [busy], 1
  flag.asm:6  holds busy
`);
  const [, file] = /smplab debug (\S+)\n$/.exec(stderr);
  expect(run('explore', 'flag.asm').stderr).toBe(stderr);
  expect(readdirSync(cwd)).toEqual(['flag.asm']);
  expect(run('run', file).stderr).toContain('exclusion: ');
  expect(run('explore', file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is a recording'),
  });
});

test('--json, --record, --timeline and --trace', () => {
  const { cwd, run } = inFolder({ 'a.asm': COUNTER });
  const { stdout, stderr } = run(
    'explore',
    'a.asm',
    '--show',
    '[total]',
    '--json',
    '--record',
    'a b.smr',
    '--timeline',
    'a.html',
    '--trace',
  );
  expect(JSON.parse(stdout)).toMatchObject({
    verdict: 'assertion',
    complete: true,
    outcomes: [[2], [3], [4], [5], [6]],
    recording: 'a b.smr',
    report: expect.stringContaining("smplab debug 'a b.smr'"),
  });
  expect(stderr).toMatch(/^ +1 +CPU 0 +a.asm:4/);
  expect(readFileSync(join(cwd, 'a.html'), 'utf8')).toContain('total');
});

test('--coverage writes lcov, and is checked before the search', () => {
  const source = '_start: test eax, eax\njs never\njz first\nnop\nfirst: halt\nnever: jz never\nhalt';
  const { cwd, run } = inFolder({ 'a.asm': source });
  expect(run('explore', 'a.asm', '--coverage', 'a.info').status).toBe(0);
  expect(readFileSync(join(cwd, 'a.info'), 'utf8').split('\n')).toEqual([
    ...['TN:', `SF:${join(realpathSync(cwd), 'a.asm')}`],
    ...['BRDA:2,0,0,0', 'BRDA:2,0,1,1', 'BRDA:3,0,0,1', 'BRDA:3,0,1,1', 'BRDA:6,0,0,-', 'BRDA:6,0,1,-'],
    ...[
      'BRF:6',
      'BRH:3',
      'DA:1,1',
      'DA:2,1',
      'DA:3,1',
      'DA:4,1',
      'DA:5,1',
      'DA:6,0',
      'DA:7,0',
      'LF:7',
      'LH:5',
    ],
    ...['end_of_record', ''],
  ]);
  expect(run('explore', 'a.asm', '--coverage', 'a.asm').status).toBe(2);
  expect(run('explore', 'a.asm', '--coverage', 'b', '--record', 'b').stderr).toContain('name the same file');
});

test('the result does not depend on --jobs', () => {
  const { run } = inFolder({ 'a.asm': LOCKED });
  const [one, two] = ['1', '2'].map(
    (jobs) =>
      run(
        'explore',
        'a.asm',
        '--cpus',
        '8',
        '--strategy',
        'random',
        '--schedules',
        '4000',
        '--show',
        '[turn]',
        '--json',
        '--jobs',
        jobs,
      ).stdout,
  );
  expect(JSON.parse(two)).toMatchObject({ verdict: 'incomplete', schedules: 4001, outcomes: [[0]] });
  expect(two).toBe(one);
});

test('a worker thread gives the result that the main thread does', async () => {
  const setup = prepare(imageOf(COUNTER.replace(/\.expect.*/, '')), { show: ['[total]'] }, true);
  const batch = {
    schedules: [0, 1, 2, [[2, 1, 0]]],
    horizon: { limit: 1000, suspect: 1000 },
    length: 28,
    sites: NO_SITES,
    reached: new Uint8Array(),
  };
  const { image, config, checks } = setup;
  const worker = new Worker(join(CLI, '../worker.js'), {
    workerData: { image, config, checks, diskFiles: [], options: {} },
  });
  onTestFinished(async () => void (await worker.terminate()));
  await once(worker, 'message');
  worker.postMessage(batch);
  expect((await once(worker, 'message'))[0]).toEqual(new BatchPlayer(setup, {}).play(batch));
});

test('--timeout ends incomplete', () => {
  const { status, stderr } = inFolder({ 'a.asm': ENDLESS }).run('explore', 'a.asm', '--timeout', '0.1');
  expect([status, stderr]).toEqual([3, expect.stringMatching(/^incomplete: .*--timeout/)]);
});

test('Ctrl-C ends incomplete, with what was covered', async () => {
  const folder = folderWith({ 'a.asm': `w: .db 0, 0, 0, 0\n${ENDLESS}\nmov eax, [w]` });
  const child = spawn(process.execPath, [CLI, 'explore', 'a.asm', '--json', '--strategy', 'exhaustive'], {
    cwd: folder,
  });
  let output = '';
  child.stdout.on('data', (bytes) => {
    output += bytes;
  });
  // The assembler's warning shows that the command is under way.
  await once(child.stderr, 'data');
  await new Promise((resolve) => setTimeout(resolve, 1000));
  child.kill('SIGINT');
  expect((await once(child, 'close'))[0]).toBe(3);
  expect(JSON.parse(output)).toMatchObject({
    message: expect.stringContaining('interrupted'),
    complete: false,
  });
});

test.each([
  [['--shard', '3/2'], 'I/N'],
  [['--strategy', 'random', '--check', 'starvation'], 'needs the exhaustive search'],
])('%j is refused', (flags, why) => {
  expect(inFolder({ 'a.asm': FLAG }).run('explore', 'a.asm', ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(why),
  });
});
