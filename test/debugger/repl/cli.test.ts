import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, folderWith, ROOT, smplab } from '../../support/programs';
import { COUNTER, DEVICES } from '../support';

const ENDLESS =
  '.cpus 2\nturns: .dd 0\n_start: print "started", 1, "\\n"\nagain: lock inc dword [turns]\nprobe progress\njmp again\n';

test('-x runs first, then standard input; a mistake is reported and the script goes on', () => {
  const cwd = folderWith({
    'a.asm': COUNTER,
    'first.gdb': '\ufeff# a comment\r\nset pagination off\r\nstep 2\r\n\r\nstpe\r\nsource more.gdb\r\n',
    'more.gdb': 'print [total]\n',
  });
  const { status, stdout, stderr } = smplab(['debug', 'a.asm', '-x', 'first.gdb'], {
    cwd,
    input: 'continue\nsave a.asm\nsave a.smr\ntimeline a.json\ninfo run',
    env: { NO_COLOR: '' },
  });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/did you mean 'step'\?\n\[total\] = 1 \(0x1\)\nok: all CPUs halted\n/);
  expect(stdout).toContain('error: will not write a.asm: it is one of the inputs');
  expect(stdout).not.toMatch(/\(smplab\)|\[\d+m/);
  expect(JSON.parse(readFileSync(join(cwd, 'a.json'), 'utf8')).traceEvents.length).toBeGreaterThan(0);
  const { digest } = JSON.parse(smplab(['run', 'a.smr', '--json'], { cwd }).stdout);
  expect(stdout).toContain(`digest is ${digest}`);
});

test('a disk file is left as it was, and --record keeps the session', () => {
  const cwd = folderWith({ 'a.asm': DEVICES, disk: new Uint8Array(4096) });
  const { stdout } = smplab(['debug', 'a.asm', '--disk', 'disk', '--record', 'a.smr'], {
    cwd,
    input: 'continue\nquit\necho not reached\n',
  });
  expect(stdout).toMatch(/taken 1\nok: .*\nThe run is over after \d+ steps.\n$/);
  expect(readFileSync(join(cwd, 'disk')).some(Boolean)).toBe(false);
  expect(smplab(['debug', 'a.smr'], { cwd, input: 'continue' }).stdout).toMatch(/ends in ok.*\ntaken 1\n/s);
});

test('bounds end a continue that would not, and a missing script is an error', () => {
  const cwd = folderWith({ 'a.asm': ENDLESS });
  const input = 'continue\nprint 1\n';
  expect(smplab(['debug', 'a.asm', '--max-steps', '500'], { cwd, input }).stdout).toMatch(
    /\[step 500\].*1 = 1/s,
  );
  expect(smplab(['debug', 'a.asm', '--timeout', '0.05'], { cwd, input }).stdout).toMatch(
    /Interrupted.*1 = 1/s,
  );
  expect(smplab(['debug', 'a.asm', '-x', 'none'], { cwd })).toMatchObject({
    status: 2,
    stderr: 'error: cannot read none: no such file or folder\n',
  });
});

const hasPython = spawnSync('python3', ['-c', 'import pty']).status === 0;

test('on a terminal: completion, history, Enter, Ctrl-C, colour and Ctrl-D', ({ skip }) => {
  skip(!hasPython, 'it needs python3 to make a pseudo-terminal');
  const cwd = folderWith({ 'a.asm': ENDLESS, history: 'print 6 * 7\n' });
  const dialogue = [
    ['', '(smplab) '],
    ['\u001b[A\r', '6 * 7 = 42 (0x2a)'],
    ['prin\t', 'print '],
    ['[tur\t', 'turns'],
    [']\r', '[turns] = 0 (0x0)'],
    ['half typed\u0003', '^C'],
    ['cpu 1\r', 'CPU 1'],
    ['forward 0\r', '[step 0]'],
    ['continue\r', 'started1'],
    ['\u0003', 'Interrupted.'],
    ['print [turns] > 0\r', '[turns] > 0 = 1 (0x1)'],
    ['goto 10\r', '[step 10]'],
    ['backward\r', '[step 9]'],
    ['\r', '[step 8]'],
    ['\u0004', ''],
  ];
  const env = {
    ...process.env,
    NO_COLOR: '',
    FORCE_COLOR: '',
    TERM: 'xterm',
    SMPLAB_HISTORY: join(cwd, 'history'),
  };
  const driver = join(ROOT, 'test/debugger/repl/terminal.py');
  const { status, stdout, stderr } = spawnSync('python3', [driver, process.execPath, CLI, 'debug', 'a.asm'], {
    cwd,
    env,
    input: JSON.stringify(dialogue),
    encoding: 'utf8',
  });
  expect(status, stdout + stderr).toBe(0);
  expect(stdout).toContain('\u001b[1mCPU 1');
  expect(stdout).not.toContain('error');
  expect(readFileSync(join(cwd, 'history'), 'utf8')).toMatch(
    /^print 6 \* 7\nprint \[turns\]\n.*backward\n$/s,
  );
});
