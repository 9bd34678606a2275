// FILE... in other languages: which tool gets a file, what it is told, and what is said when that goes wrong.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadFile } from '../../src/cli/files/load';
import { foreignSign } from '../../src/language/dialect';
import { NO_ASSEMBLERS, NO_COMPILER, useCompiler } from '../libc/support';
import { folderWith, runProgram, smplab } from '../support/programs';

const HELLO =
  '#include <stdio.h>\nint main(int n, char **words) { while (n--) printf("<%s>", *words++); return 0; }\n';

function loaded(files, options = {}) {
  const folder = folderWith(files);
  return loadFile(
    Object.keys(files).map((name) => join(folder, name)),
    options,
  );
}

test.each([
  ['section .text\nglobal _start', 'nasm'],
  ['[BITS 32]\nmov eax, 1', 'nasm'],
  ['%define N 3\nmov eax, N', 'nasm'],
  ['_start: movl $1, %eax', 'gas'],
  ['.intel_syntax noprefix\nmov eax, 1', 'gas'],
  ['.section .text\nret', 'gas'],
  ['mov eax, 1 ; as in movl $1, %eax', undefined],
  ['print "section .text %eax"', undefined],
  ['global _start\nproc _start\nendp', undefined],
  ['xhcg eax, [busy]', undefined],
])('%j is for %s', (text, language) => {
  expect(foreignSign(text)?.language).toBe(language);
});

test('our own assembly needs no tool, and C says which package to install', () => {
  const cwd = folderWith({
    'a.s': 'proc _start\ncall f\nhalt\nendp',
    'b.asm': 'f: ret',
    'a.c': HELLO,
    'n.asm': 'bits 32',
  });
  const run = (...args) => smplab(['run', ...args], { cwd, env: { PATH: '', CC: '' } });
  expect(run('a.s', 'b.asm').status).toBe(0);
  expect(run('a.c')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("install the package 'gcc'"),
  });
  expect(run('n.asm')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("install the package 'nasm'"),
  });
});

describe('a compiler that cannot target i386', () => {
  useCompiler('true');
  test('is not blamed on the file', () => {
    expect(() => loaded({ 'a.c': HELLO })).toThrow(/true cannot make code for i386.*'clang' on any host/);
  });
});

describe.skipIf(NO_COMPILER)('C', () => {
  test("the compiler's errors and warnings come through", () => {
    const cwd = folderWith({ 'a.c': 'int main(void) { return missing; }' });
    const { status, stderr } = smplab(['explore', 'a.c'], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/a\.c:1:25: error: .*missing/)]);
    expect(loaded({ 'a.c': '#warning mind this\nint main(void) { return 0; }' }).notes.join()).toContain(
      'mind this',
    );
  });

  test.each(['-o.c', '@options.c', 'a b;$(touch x).c'])('a file may be called %s', (name) => {
    const cwd = folderWith({ [name]: HELLO, 'options.c': '--no-such-option' });
    const { stdout, stderr } = smplab(['run', '--', name, '-x', ''], { cwd });
    expect(stdout, stderr).toBe(`<${name.slice(0, -2)}><-x><>`);
    expect(existsSync(join(cwd, 'x'))).toBe(false);
  });

  test('-D, -I, -O, --cflags and --lang reach the compiler', () => {
    const folder = folderWith();
    mkdirSync(join(folder, 'a b'));
    writeFileSync(join(folder, 'a b/n.h'), '#define N 5');
    const source =
      '#include <n.h>\n#include <stdio.h>\nint main(void) { T n = N; printf("%d %s %d", n, S, __NO_INLINE__); }';
    const options = {
      lang: 'c',
      O: '0',
      define: { T: 'unsigned char' },
      include: [join(folder, 'a b')],
      cflags: [`'-DS="x y"'`],
    };
    expect(runProgram(loaded({ program: source }, options).image).output).toBe('5 x y 1');
  });

  test('mistakes on the command line are named', () => {
    expect(() => loaded({ 'a.cpp': '' })).toThrow(/a\.cpp is not C or assembly/);
    expect(() => loaded({ 'a.c': HELLO }, { define: { '@a': 1 } })).toThrow('cannot be the name of a macro');
    expect(() => loaded({ 'a.asm': '_start: halt' }, { args: ['x'] })).toThrow("only a C program's main");
    expect(() => loaded({ 'a.c': 'int f(void); int main(void) { return f(); }' })).toThrow(
      "'f', used by 'main'",
    );
    expect(() => runProgram(loaded({ 'a.c': 'int f(void) { return 0; }' }).image)).toThrow("no 'main'");
    const threads =
      '#include <smplab/kernel.h>\n#include <pthread.h>\nint main(void) { return pthread_self(); }';
    expect(() => loaded({ 'a.c': threads })).toThrow("undefined symbol 'pthread_self'");
  });

  test('a recording replays, arguments and all, with no compiler and no source', () => {
    const [cwd, elsewhere] = [folderWith({ 'a.c': HELLO }), folderWith()];
    smplab(['run', 'a.c', '--record', join(elsewhere, 'a.smr'), '--', 'x'], { cwd });
    expect(smplab(['run', 'a.smr'], { cwd: elsewhere, env: { PATH: '' } }).stdout).toBe('<a><x>');
  });

  test.skipIf(NO_ASSEMBLERS)(
    'C, an object, both assemblers and our assembly link together, calling each other',
    () => {
      const folder = folderWith({
        'main.c':
          'int ours(int), gas(void), nasm(void), object(void);\nint twice(int n) { return 2 * n; }\nint main(void) { return ours(gas() + nasm() + object()) - 2 * (A + 23); }',
        'ours.asm': 'proc ours\npush dword [esp + 4]\ncall twice\nadd esp, 4\nret\nendp',
        'gas.s': '.globl gas\ngas: movl $A, %eax\nret\n',
        'nasm.asm': 'global nasm\nnasm: mov eax, 20\nret',
        'object.s': '.globl object\nobject: movl $3, %eax\nret\n',
      });
      execFileSync('as', ['--32', 'object.s', '-o', 'object.o'], { cwd: folder });
      const paths = ['main.c', 'ours.asm', 'gas.s', 'nasm.asm', 'object.o'].map((name) => join(folder, name));
      const { image, notes, warnings } = loadFile(paths, { define: { A: 100 } });
      expect(runProgram(image).verdict).toBe('ok');
      expect([notes.map((note) => /taken for (.*?),/.exec(note)[1]), warnings]).toEqual([
        ['GNU as', 'NASM'],
        [],
      ]);
    },
  );
});
