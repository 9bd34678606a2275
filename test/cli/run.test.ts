import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, folderWith, smplab } from '../support/programs';

const COUNTER =
  '.equ N, 5\nn: .dd 0\nproc _start\nmov ecx, N\nagain: lock inc dword [n]\ndec ecx\njnz again\ncall say\nret\nendp\nproc say\nprint "hi\\n"\nret\nendp\n';
const DISK = `.include "asm/machine.asm"\n.cpus 1\npage: .space 512
.macro request command
mov dword [DISKS + DISK_COMMAND], command\nwfi\nmov dword [DISKS + DISK_ACK], 0
.endm
_start: mov dword [DISKS + DISK_BLOCK], 1\nmov dword [DISKS + DISK_ADDRESS], offset page
request DISK_READ\ninc dword [page]\nrequest DISK_WRITE\nprint [page]\n`;

function inFolder(files) {
  const cwd = folderWith(files);
  const run = (line, options = {}) => smplab(line.split(' '), { cwd, ...options });
  const json = (line, options = {}) => {
    const { status, stdout } = run(`${line} --json`, options);
    return { status, ...JSON.parse(stdout) };
  };
  return { cwd, run, json };
}

test('guest output goes to standard output, and the report to standard error', () => {
  const { status, stdout, stderr } = inFolder({ 'a.asm': COUNTER }).run('run a.asm --show [n]');
  expect([status, stdout]).toEqual([0, 'hi\nhi\n']);
  expect(stderr).toMatch(/^ok: all CPUs halted\n {2}\[n\] = 10\n.*\n {2}CPU 0 .*steps.*\n {2}CPU 1 /);
});

test('--json gives the documented keys, and the options take effect', () => {
  const result = inFolder({ 'a.asm': COUNTER }).json(
    'run a.asm --cpus 3 -D N=7 --show [n] --show cpu2.eax --ram 1M',
  );
  expect(result).toMatchObject({
    status: 0,
    verdict: 'ok',
    output: 'hi\n'.repeat(3),
    values: [21, 2],
    steps: 78,
  });
  expect(result.digest).toMatch(/^[0-9a-f]{16}$/);
});

test.each([
  ['assertion', 1, COUNTER, '--expect [n]==9', '[n] = 10'],
  ['assertion', 1, COUNTER, '--invariant [n]!=3', '[n] = 3'],
  ['exclusion', 1, 'l: .dd 0\n_start: probe acquire, l\nhalt', '--seed 2', "'l'"],
  ['ok', 0, 'l: .dd 0\n_start: probe acquire, l\nhalt', '--check none', 'halted'],
  ['deadlock', 1, '_start: nop\nwfi', '--cpus 1', 'asleep'],
  ['fault', 1, '_start: mov eax, [0]', '--cpus 1', 'a.asm:1'],
  ['failed', 1, '_start: poweroff 7', '--cpus 1', 'status 7'],
  ['incomplete', 3, '_start: inc eax\njmp _start', '--max-steps 1000', '1,000 steps'],
  ['incomplete', 3, '_start: inc eax\nadc ebx, 1\njmp _start', '--timeout 0.1', '--timeout'],
])('%s exits with %i (%#)', (verdict, status, source, flags, words) => {
  const result = inFolder({ 'a.asm': source }).json(`run a.asm ${flags}`);
  expect(result).toMatchObject({ verdict, status });
  expect(result.message).toContain(words);
  if (verdict !== 'ok') expect(result.report).toMatch(/CPU 0: .*\n +#0 +\w+ +a\.asm:\d/);
});

test.each([
  ['run missing.asm', 'cannot read missing.asm: no such file'],
  ['run .', 'it is a folder'],
  ['run a.litmus', "run it with 'smplab litmus'"],
  ['run /dev/zero', 'too large'],
  ['run bad.asm', "bad.asm:1:9: error: unknown instruction 'xhcg'"],
  ['run a.asm --cpus 65', 'from 1 to 64'],
  ['run a.asm --ram 5', 'multiple of 4K'],
  ['run a.asm --entry nowhere', "no label 'nowhere'"],
  ['run a.asm --show [m', '--show [m'],
  ['run a.asm --show cpu2.eax', 'no CPU 2'],
  ['run a.asm --check rcaes', 'races, order'],
  ['run a.asm --check starvation', 'explore'],
  ['run a.asm --trace-in sya', "did you mean 'say'"],
  ['run a.asm --disk none.img', 'truncate -s 1M none.img'],
  ['run a.asm --disk bad.asm', 'truncate -s 512 bad.asm'],
  ['run a.asm --record a.asm', 'one of the inputs'],
  ['run a.asm --record no/where.smr', 'cannot write no/where.smr'],
  ['rnu a.asm', 'Did you mean run?'],
])('%s is an error that names its cause', (line, cause) => {
  const { cwd, run } = inFolder({ 'a.asm': COUNTER, 'bad.asm': '_start: xhcg eax, ebx' });
  const { status, stdout, stderr } = run(`${line} --json`);
  expect(status).toBe(2);
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/\n +at /);
  expect(JSON.parse(stdout)).toMatchObject({ verdict: 'error', message: expect.stringContaining(cause) });
  expect(readFileSync(join(cwd, 'a.asm'), 'utf8')).toBe(COUNTER);
});

test("a user's text cannot put control characters into a report", () => {
  const { stderr } = inFolder({ 'a.asm': '_start: assert 0 == 1, "\\x1b[2Jgone"' }).run('run a.asm');
  expect(stderr).toContain('\\x1b[2Jgone');
  expect(stderr).not.toContain('\x1b');
});

test('a trace can be narrowed to a CPU and a routine', () => {
  const { stderr } = inFolder({ 'a.asm': COUNTER }).run('run a.asm --trace-cpu 1 --trace-in say');
  expect(
    stderr.match(/^ +\d+ +CPU \d +a\.asm.*/gm).map((line) => line.trim().split(/ {2,}/).slice(1)),
  ).toEqual([
    ['CPU 1', 'a.asm:12', 'print "hi\\n"'],
    ['CPU 1', 'a.asm:13', 'ret'],
  ]);
});

test('includes are found beside the file, then in -I folders, then in the package', () => {
  const { cwd, json } = inFolder({
    'a.asm':
      '.include "sub/b.asm"\n.include "c.asm"\n.include "asm/machine.asm"\n_start: print B, C, D, MAX_CPUS\npoweroff 0',
  });
  for (const [path, text] of [
    ['sub/b.asm', '.equ B, 1\n.include "d.asm"'],
    ['sub/d.asm', '.equ D, 3'],
    ['lib/c.asm', '.equ C, 2'],
    ['lib/d.asm', '.equ D, 9'],
  ]) {
    mkdirSync(join(cwd, path, '..'), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  expect(json('run a.asm -I lib --cpus 1').output).toBe('12364');
});

test('an image runs as its source does, and a failed assembly leaves the old one', () => {
  const { cwd, run, json } = inFolder({ 'a.asm': COUNTER });
  expect(run('asm a.asm --listing').stdout).toContain('lock inc dword [n]');
  const fromSource = json('run a.asm');
  writeFileSync(join(cwd, 'a.asm'), 'nonsense');
  expect(run('asm a.asm').status).toBe(2);
  expect(json('run a.smx')).toEqual(fromSource);
  expect(run('disasm a.smx').stdout).toMatch(/lock inc/);
  expect(readdirSync(cwd).sort()).toEqual(['a.asm', 'a.smx']);
});

describe('disk files', () => {
  test('keep a write through a failure, and a replay neither needs nor writes them', () => {
    const { cwd, json } = inFolder({ 'a.asm': `${DISK}assert 0 == 1`, 'd.img': Buffer.alloc(1024) });
    expect(json('run a.asm --disk d.img').output).toBe('1');
    const second = json('run a.asm --disk d.img --record r.smr');
    expect(second).toMatchObject({ verdict: 'assertion', output: '2' });
    expect(json('run r.smr')).toEqual(second);
    expect(readFileSync(join(cwd, 'd.img')).readInt32LE(512)).toBe(2);
  });

  test('keep a write through Ctrl-C, which says where the CPUs are', async () => {
    const { cwd } = inFolder({
      'a.asm': `${DISK}spin: inc eax\nadc ebx, 1\njmp spin`,
      'd.img': Buffer.alloc(1024),
    });
    const child = spawn(process.execPath, [CLI, 'run', 'a.asm', '--disk', 'd.img', '--record', 'r.smr'], {
      cwd,
      env: { NO_COLOR: '1' },
    });
    let stderr = '';
    child.stderr.on('data', (chunk) => {
      stderr += chunk;
    });
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    expect((await once(child, 'close'))[0]).toBe(3);
    expect(stderr).toMatch(/incomplete: interrupted[\s\S]*#0 +spin +a\.asm:1\d/);
    expect(readFileSync(join(cwd, 'd.img')).readInt32LE(512)).toBe(1);
    expect(readdirSync(cwd)).toContain('r.smr');
  });
});

test('piped input gives the same run however slowly it comes, and is kept in a recording', async () => {
  const echo = `.include "asm/machine.asm"\n.cpus 1\n_start: inc ecx\ntest dword [TERMINALS + TERM_STATUS], TERM_AT_END\njnz done
    mov eax, [TERMINALS + TERM_DATA]\ntest eax, eax\njs _start\nmov [CONSOLE], eax\njmp _start\ndone: halt`;
  const { cwd, json } = inFolder({ 'a.asm': echo });
  const atOnce = json('run a.asm --record r.smr --show ecx', { input: 'one\ntwo\n' });
  expect(atOnce.output).toBe('one\ntwo\n');
  expect(json('run r.smr')).toEqual(atOnce);

  const child = spawn(process.execPath, [CLI, 'run', 'a.asm', '--expect', `ecx == ${atOnce.values[0]}`], {
    cwd,
  });
  child.stdin.write('one\n');
  await once(child.stdout, 'data');
  child.stdin.end('two\n');
  expect((await once(child, 'close'))[0]).toBe(0);
});
