// The demo, the shell, and the programs in docs/kernel.md.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, imageOf, imageOfFile, ROOT, smplab } from '../support/programs';
import { passes, schedules } from './support';

const manual = readFileSync(join(ROOT, 'docs/kernel.md'), 'utf8');

test('the demo sells each loaf once, after it is baked', () => {
  const image = imageOfFile('examples/demo.asm');
  for (const schedule of schedules(6, [4, 1, 16])) {
    const { output } = passes(image, schedule);
    for (let loaf = 1; loaf <= 6; loaf++) {
      const events = [...output.matchAll(new RegExp(`(\\w+) loaf ${loaf}\n`, 'g'))].map((match) => match[1]);
      expect(events).toEqual(['bakes', 'buys']);
    }
    expect(output).toContain('the ledger on disk shows 6 loaves');
  }
});

test('a session at the shell', () => {
  const session = [
    ['help', /start WORKLOAD/],
    ['start spin', /\[3\] spin/],
    ['start lock 2', /\[4\] lock\n\[5\] lock/],
    ['start nap', /\[6\] nap/],
    ['start disk', /\[7\] disk/],
    ['ps', /1 +0 +asleep +kernel +main\n +2 +1 +running +user +shell\n +3 +2 +(ready|running) +user +spin/],
    ...[4, 5, 6, 7, 3].map((pid) => [`kill ${pid}`, new RegExp(`\\[${pid}\\] ended by signal 15`)]),
    ['kill 1', /no user process 1/],
    ['kill 2', /this shell/],
    ['kill 99999999999', /usage: kill PID/],
    ['start', /which workload/],
    ['write 3 two  words', /^\n$/],
    ['  read   3 ', /block 3: two {2}words\n/],
    ['read 4', /all zeros/],
    ['read 5000', /cannot read block 5000/],
    ['write 5000 x', /cannot write block 5000/],
    ['nonsense', /nonsense: no such command/],
    ['x'.repeat(300), /too long/],
    ['stats', /idle time.* [1-9]\d*\nswitches +[1-9][\s\S]*contention +[1-9][\s\S]*cache hits +[1-9]/],
  ];
  const input = `${session.map(([line]) => line).join('\n')}\nstart crash\nsleep 9\nquit\nps\n`;
  const { output } = passes(imageOfFile('examples/shell.asm'), { input, quantum: 200 });
  const answers = output.split('$ ').slice(1);
  session.forEach(([line, answer], i) => {
    expect(answers[i].slice(`${line}`.length)).toMatch(answer);
  });
  expect(output).toMatch(
    /process 3 killed: privilege violation[\s\S]*\[3\] ended by signal 11[\s\S]*quit\n$/,
  );
});

test('a second run of the shell reads what the first wrote', () => {
  const disk = join(folderWith({ 'disk.img': new Uint8Array(4096) }), 'disk.img');
  const shell = (input) => smplab(['run', 'examples/shell.asm', '--disk', disk], { input });
  expect(shell('write 2 kept for later').status).toBe(0);
  expect(shell('read 2\n').stdout).toContain('block 2: kept for later\n');
});

test("the manual's programs run", () => {
  const programs = [...manual.matchAll(/```asm\n([^`]*)```/g)].map((match) => match[1]);
  expect(programs.map((source) => passes(imageOf(source)).output)).toEqual([
    'the child got 42\n',
    'hello\n',
    'read 512 bytes\n',
  ]);
});

test('the manual names all that the kernel exports', () => {
  const files = readdirSync(join(ROOT, 'kernel'), { recursive: true, encoding: 'utf8' });
  const exported = files
    .filter((file) => file.endsWith('.asm') && !/^(sync|include)/.test(file))
    .flatMap((file) => [
      ...readFileSync(join(ROOT, 'kernel', file), 'utf8').matchAll(
        /^(?:\.export (.*)|(?:\.default|system_call) (\w+))/gm,
      ),
    ])
    .flatMap((match) => (match[1] ?? match[2]).split(', '));
  expect(exported.length).toBeGreaterThan(100);
  expect(exported.filter((name) => !new RegExp(`\\b${name}\\b`).test(manual))).toEqual([]);
});

test("the shell's stats stay unsigned near 2^32, and say that they wrap", () => {
  const edit = (name, text) =>
    name === 'kernel/counters.asm' ? text.replace(/^(syscalls: +\.dd) 0/m, '$1 0xffff0000') : undefined;
  const { output } = passes(imageOfFile('examples/shell.asm', { edit }), { input: 'stats\n' });
  expect(output).toMatch(/system calls +429490\d{4}\n[^$]*modulo 2\^32/);
});
