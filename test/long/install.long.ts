// The installed command, from a tarball and from a git URL: each of its commands finds the files that it needs. CI runs it.
import { spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { useInstalls } from '../library/support';
import { COMPILERS, has } from '../x86/support';

const install = useInstalls();

describe.each(['tarball', 'git'])('from %s', (from) => {
  if (from === 'git' && !has('git')) return void test('it installs', ({ skip }) => skip('needs git'));
  let cwd: string;
  const command = () => join(cwd, 'node_modules/.bin/smplab');
  const smplab = (line, input = '') =>
    spawnSync(command(), line.split(' '), { cwd, input, encoding: 'utf8' });
  const json = (line, input = '') => JSON.parse(smplab(`${line} --json`, input).stdout);

  beforeAll(() => {
    cwd = install(from);
    expect(smplab('examples --copy .').status).toBe(0);
  }, 600_000);

  test("it runs, explores and debugs a user's kernel program", () => {
    expect(json('run tutorial/processes.asm')).toMatchObject({ verdict: 'ok', output: 'total = 6\n' });
    expect(
      json('explore tutorial/processes.asm --jobs 2 --strategy random --schedules 1500 --show [total]'),
    ).toMatchObject({ verdict: 'incomplete', outcomes: [[6]] });
    expect(json('debug tutorial/processes.asm', 'continue\nprint [total]\n').transcript).toContain(
      '[total] = 6',
    );
  });

  test('it assembles, disassembles, answers a litmus test and writes the workbench', () => {
    expect(smplab('asm tutorial/flag.asm -o flag.smx').status).toBe(0);
    expect(json('disasm flag.smx').source).toContain('probe');
    expect(json('litmus buffering.litmus').tests).toMatchObject([{ observation: 'Sometimes' }]);
    expect(smplab('web flag.smx -o flag.html').status).toBe(0);
    expect(readFileSync(join(cwd, 'flag.html'), 'utf8')).toMatch(/^<!doctype html/i);
  });

  test('it copies the kernel and tests the copy', () => {
    expect(smplab('examples kernel --copy mine').status).toBe(0);
    expect(json('test mine/tests/locks/conditional-p.asm')).toMatchObject({ verdict: 'ok', passed: 2 });
  });

  test('it compiles C, on its own and for the kernel', ({ skip }) => {
    if (COMPILERS.length === 0) skip('there is no C compiler for i386');
    expect(json('explore c/count.c').verdict).toBe('assertion');
    expect(json('disasm c/count.c').source).toMatch(/^proc add$/m);
    expect(json('run c/syscall.c --cpus 3').output).toContain('3 tickets were drawn');
  });

  test.each([
    ['lsp', { jsonrpc: '2.0', id: 1, method: 'initialize', params: { capabilities: {} } }, '"hoverProvider"'],
    [
      'dap',
      {
        seq: 1,
        type: 'request',
        command: 'initialize',
        arguments: { adapterID: 'smplab', pathFormat: 'path' },
      },
      '"supportsStepBack":true',
    ],
  ])('%s answers an editor', async (name, request, answer) => {
    const server = spawn(command(), [name], { cwd });
    onTestFinished(() => void server.kill());
    const body = JSON.stringify(request);
    server.stdin.write(`Content-Length: ${body.length}\r\n\r\n${body}`);
    let heard = '';
    server.stdout.on('data', (chunk) => {
      heard += chunk;
    });
    await expect.poll(() => heard, { timeout: 60_000 }).toContain(answer);
  });
});
