import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, lstatSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CLI, folderWith, ROOT, smplab } from '../support/programs';

const HELLO = '.cpus 1\n_start: print "hi\\n"\nhalt\n';
const TALKER = '.cpus 1\n_start: print "on and on and on and on\\n"\njmp _start\n';

function shell(line, cwd) {
  const script = `smplab() { "${process.execPath}" "${CLI}" "$@"; }\n${line}`;
  return spawnSync('bash', ['-c', script], { cwd, encoding: 'utf8', input: '' });
}

test.for(['disasm a.asm', 'run a.asm', 'run talker.asm', 'explore a.asm --json', 'litmus a.litmus'])(
  'a write that fails is an error: %s',
  (line, { skip }) => {
    if (!existsSync('/dev/full')) skip('needs /dev/full');
    const litmus = readFileSync(join(ROOT, 'examples/buffering.litmus'));
    const cwd = folderWith({ 'a.asm': HELLO, 'talker.asm': TALKER, 'a.litmus': litmus });
    const { status, stderr } = shell(`smplab ${line} >/dev/full`, cwd);
    expect(stderr).toContain('error: cannot write to standard output: the disk is full');
    expect(status).toBe(2);
  },
);

test.each(['/dev/stdout >>log', '/dev/fd/3 3>>log'])('--timeline %s adds to the log', (redirection) => {
  const cwd = folderWith({ 'a.asm': HELLO, log: 'yesterday\n' });
  expect(shell(`smplab run a.asm --timeline ${redirection}`, cwd).status).toBe(0);
  expect(readFileSync(join(cwd, 'log'), 'utf8')).toMatch(/^yesterday\n(hi\n)?<!doctype html/i);
});

test('SIGTERM ends a run whose reader takes nothing, and the run is still kept', async () => {
  const cwd = folderWith({ 'a.asm': TALKER });
  const child = spawn(process.execPath, [CLI, 'run', 'a.asm', '--record', 'a.smr'], { cwd });
  await once(child.stdout, 'readable');
  await setTimeout(300);
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([3, null]);
  expect(existsSync(join(cwd, 'a.smr'))).toBe(true);
});

test('a slow reader gets every byte', () => {
  const source = '.cpus 1\n_start: mov ecx, 50000\nagain: print "123456789\\n"\ndec ecx\njnz again\nhalt\n';
  const { stdout } = shell('smplab run a.asm | (sleep 1; wc -c)', folderWith({ 'a.asm': source }));
  expect(Number(stdout)).toBe(500_000);
});

test.each([
  ['new/', 'it names a folder'],
  ['a.asm/x.smr', 'part of the path is not a folder'],
  ['kept.smr', 'it is read-only'],
  ['astray.smr', 'no such file or folder'],
])('--record %s is refused before the run', (path, reason) => {
  const cwd = folderWith({ 'a.asm': HELLO, 'kept.smr': 'old' });
  chmodSync(join(cwd, 'kept.smr'), 0o444);
  symlinkSync('nowhere/x.smr', join(cwd, 'astray.smr'));
  expect(smplab(['run', 'a.asm', '--record', path], { cwd })).toEqual({
    status: 2,
    stdout: '',
    stderr: `error: cannot write ${path}: ${reason}\n`,
  });
  expect(readFileSync(join(cwd, 'kept.smr'), 'utf8')).toBe('old');
});

test('a dangling link is written through, and stays a link', () => {
  const cwd = folderWith({ 'a.asm': HELLO });
  symlinkSync('real.smx', join(cwd, 'link.smx'));
  expect(smplab(['asm', 'a.asm', '-o', 'link.smx'], { cwd }).status).toBe(0);
  expect(lstatSync(join(cwd, 'link.smx')).isSymbolicLink()).toBe(true);
  expect(readFileSync(join(cwd, 'real.smx'), 'latin1')).toMatch(/^SMP/);
});
