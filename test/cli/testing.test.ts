// smplab test
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { check } from '../../src/cli/testing/check';
import { expectationsIn } from '../../src/cli/testing/expectations';
import { findExpectations } from '../../src/cli/testing/find';
import { CLI, folderWith, smplab } from '../support/programs';

const COUNTER = `
.expect [n] == 2
n:      .dd 0
_start:
.ifdef FIX
        lock inc dword [n]
.else
        inc dword [n]
.endif
        halt
`;
const HAS_COMPILER = ['gcc', 'clang'].some((name) => spawnSync(name, ['--version']).status === 0);
const ENDLESS = '_start: inc eax\n jmp _start\n';

/** The results of the lines, put above the program. */
function checked(lines, program = COUNTER, { files = {}, ...settings } = {}) {
  const folder = folderWith({
    ...files,
    'a.asm': `${lines.map((line) => `;? ${line}\n`).join('')}${program}`,
  });
  return findExpectations([join(folder, 'a.asm')]).map((line) => ({ folder, ...check(line, settings) }));
}

test.each([
  ['explore => assertion', 'passed'],
  ['explore -D FIX=>ok', 'passed'],
  ['explore => ok', 'expected ok, but got assertion'],
  ['explore => ok | assertion', 'passed'],
  ['explore => ok|race', 'expected ok or race, but got assertion'],
  ['explore -D FIX --strategy random --schedules 3 => ok', 'expected ok, but got incomplete'],
  ['explore -D FIX --strategy random --schedules 3 => ok|incomplete', 'passed'],
  ['explore => assertion "INC DWORD" \'[n] == 2\'', 'passed'],
  ['explore => assertion "inc dword" "dec"', 'neither the output nor the report contains "dec"'],
  ['explore --show [n] => assertion [[1], [2]]', 'passed'],
  ['explore --show [n] => assertion [[2]]', 'expected the outcomes [[2]], but got [[1],[2]]'],
  [`run -D FIX --show '[n] + 1' --show "[n] >= 2" => ok "[n] + 1" [3, 1]`, 'passed'],
  ['run -D FIX --show [n] => ok [1]', 'expected the values [1], but got [2]'],
  ['run --show [m] => error "\'m\'"', 'passed'],
  ['run --show [m] => ok', 'expected ok, but got error'],
  ['run -D FIX => error', 'expected error, but got ok'],
  ['run -D FIX --show n => ok "is an address"', 'passed'],
])('%s: %s', (line, outcome) => {
  const [{ status, message }] = checked([line]);
  expect(status === 'passed' ? status : message).toBe(outcome);
});

test.each([
  ['explore', "there is no '=>'"],
  ['explore --show "[n] => ok', 'a quote is not closed'],
  ['=> ok', "starts with 'run' or 'explore'"],
  ['debug => ok', "not 'debug'"],
  ['run =>', 'a verdict is missing'],
  ['run => ok|', 'a verdict is missing'],
  ['run => dedlock', "did you mean 'deadlock'?"],
  ['run => ok done', 'but not: done'],
  ['run => ok [1,', 'a JSON list'],
  ['run => ok "\\q"', 'bad escape'],
  ['run --cpus 0 => ok', 'from 1 to 64'],
  ['run --schedules 3 => ok', "unknown option '--schedules'"],
  ['explore --strategy bounded --schedules 3 => ok', 'is for the random search'],
  ['run --record x => ok', '--record is not allowed'],
  ['explore --timeline=x.html => error', '--timeline is not allowed'],
  ['run --trace => ok', '--trace is not allowed'],
  ['run --cflags -o => ok', '--cflags is not allowed'],
])('refuses %s', (line, problem) => {
  expect(expectationsIn(`\n;? ${line}\n`, 'a.asm')).toEqual([
    { file: 'a.asm', line: 2, text: line, problem: expect.stringContaining(problem) },
  ]);
});

test('knows the three marks, and no line that only looks like one', () => {
  const source = [
    ';? run => ok',
    '  //? run => ok',
    '#?run => ok',
    ';??? why',
    '; as in ;? run => ok',
    'nop ;? run => ok',
  ];
  expect(expectationsIn(source.join('\n'), 'a').map(({ line, problem }) => [line, problem])).toEqual([
    [1, undefined],
    [2, undefined],
    [3, undefined],
    [6, 'an expectation needs a line of its own'],
  ]);
});

test.skipIf(!HAS_COMPILER)(
  'a line of C links further files and has arguments, but gives its compiler no options',
  () => {
    const folder = folderWith({
      'a.c': `//? run @more.c -O2 -I @dir -- $'\\x41' --record => ok "A --record 7"
//? run @more.c -D @options => error "cannot be the name"
//? run => error "seven"
#include <stdio.h>
int seven(void);
int main(int argc, char **argv) { printf("%s %s %d", argv[1], argv[2], seven()); return argc - 3; }`,
      '@more.c': 'int seven(void) { return 7; }',
    });
    mkdirSync(join(folder, '@dir'));
    const { status, stderr } = smplab(['test', 'a.c', '--jobs', '1'], { cwd: folder });
    expect(status, stderr).toBe(0);
  },
);

test('a guest gets its keys and its disk, and its writes stay in memory', () => {
  const program = `.include "kernel/kernel.asm"
proc main
        xor     eax, eax
        mov     edx, 1
        call    bread
        mov     ebx, eax
        mov     eax, DEV_TERMINAL
        lea     edx, [ebx + buf.data + 6]
        mov     ecx, 2
        call    dev_read
        lea     eax, [ebx + buf.data]
        kprintf "%s", eax
        mov     eax, ebx
        call    bwrite
        xor     eax, eax
        ret
endp`;
  const disk = `${'\0'.repeat(512)}stored${'\0'.repeat(506)}`;
  const [result] = checked(['run --disk d.img --input k\\n => ok "storedk"'], program, {
    files: { 'd.img': disk },
  });
  expect(result.status, result.report).toBe('passed');
  expect(readFileSync(join(result.folder, 'd.img'), 'utf8')).toBe(disk);
});

test("an endless guest fails at the tester's limit, which its line cannot raise", () => {
  const lines = [
    'run --timeout 1000 => ok|incomplete',
    'run --timeout 0.01 => incomplete',
    'run --max-steps 9 => incomplete',
  ];
  expect(checked(lines, ENDLESS, { timeout: 0.05 })).toMatchObject([
    { status: 'failed', message: expect.stringContaining('did not finish in 0.05 seconds') },
    { status: 'passed' },
    { status: 'passed' },
  ]);
});

test('finds each line once, in any encoding, in the folders under a path', () => {
  const utf16 = Buffer.from('\ufeff;? run => ok\r\n;? explore => ok\r\n', 'utf16le');
  const folder = folderWith({
    'b.S': '#? run => ok',
    'a.asm': utf16,
    'notes.md': ';? no',
    '.#a.asm': ';? no',
  });
  mkdirSync(join(folder, 'more'));
  writeFileSync(join(folder, 'more/c.c'), '//? run => ok');
  symlinkSync(folder, join(folder, 'more/loop'));
  const found = findExpectations([folder, join(folder, 'b.S')]);
  expect(found.map(({ file, line, verdicts }) => `${file.slice(folder.length)}:${line} ${verdicts}`)).toEqual(
    ['/a.asm:1 ok', '/a.asm:2 ok', '/b.S:1 ok', '/more/c.c:1 ok'],
  );
});

test('the command tells the story of each failure, and keeps a run that replays', () => {
  const cwd = folderWith({
    'a.asm': `;? explore => ok\n;? explore -D FIX => ok\n;? run -D FIX => ok "<&\\u0001>"${COUNTER}`,
  });
  const { status, stdout, stderr } = smplab(['test', '.', '--junit', 'out.xml'], {
    cwd,
    env: { TMPDIR: cwd },
  });
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^FAIL {2}a.asm:1 .*\npass {2}a.asm:2 .*\nFAIL {2}a.asm:3 /);
  expect(stderr).toMatch(/a.asm:1: expected ok, but got assertion.*CPU 0 +CPU 1.*inc dword \[n\]/s);
  expect(stderr).toMatch(/failed: 1 of 3 expectations passed, 2 failed\n$/);
  expect(smplab(['run', /smplab debug (.*)/.exec(stderr)[1]]).stderr).toMatch(/^assertion/);
  const junit = readFileSync(join(cwd, 'out.xml'), 'utf8');
  expect(junit).toContain('<testsuite name="a.asm" tests="3" failures="2" errors="0"');
  expect(junit).toContain('contains &#34;&#60;&#38;\\u0001&#62;&#34;');
});

test('a malformed line or an empty path is an error with its place, and the rest still runs', () => {
  const cwd = folderWith({
    'a.asm': `;? run --record x => ok\n;? explore => ok${COUNTER}`,
    'b.asm': COUNTER,
  });
  const { status, stdout } = smplab(['test', 'a.asm', 'b.asm', '-D', 'FIX', '--json'], { cwd });
  expect(status).toBe(2);
  expect(JSON.parse(stdout)).toMatchObject({
    ...{ verdict: 'error', passed: 1, failed: 0, errors: 2 },
    tests: [
      { file: 'a.asm', line: 1, status: 'error' },
      { file: 'a.asm', line: 2, status: 'passed', verdict: 'ok' },
      { file: 'b.asm', line: 0, message: expect.stringContaining('no expectations') },
    ],
  });
  expect(readdirSync(cwd)).toEqual(['a.asm', 'b.asm']);
  expect(() => findExpectations([join(cwd, 'c.asm')])).toThrow(/there is no file or folder .*c\.asm/);
});

test('Ctrl-C ends it as incomplete', async () => {
  const cwd = folderWith({ 'a.asm': `;? run --max-steps 1 => incomplete\n;? run => ok\n${ENDLESS}` });
  const child = spawn(process.execPath, [CLI, 'test', '.', '--jobs', '1'], { cwd });
  let text = '';
  child.stderr.on('data', (data) => {
    if (text === '') child.kill('SIGINT');
    text += data;
  });
  expect(await once(child, 'close')).toEqual([3, null]);
  expect(text).toContain('1 not reached');
});
