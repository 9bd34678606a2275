import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readPackage } from '../../../src/cli/files/includes';
import { isPlainlyOurs } from '../../../src/language/dialect';
import { folderWith, ROOT } from '../../support/programs';

test('the .vsix has what its manifest names, claims no ending, and runs the kernel with nothing installed', () => {
  const folder = folderWith({ 'a.asm': '.include "kernel/kernel.asm"\nproc main\nprint "hi"\nret\nendp' });
  const vsix = join(folder, 'smplab.vsix');
  execFileSync(process.execPath, ['scripts/extension.js', vsix], { cwd: ROOT, stdio: 'pipe' });
  const files = unzipSync(readFileSync(vsix));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  const { main, contributes } = JSON.parse(readFileSync(join(folder, 'extension/package.json'), 'utf8'));
  const [language] = contributes.languages;
  for (const path of [main, language.configuration, contributes.grammars[0].path])
    expect(Object.keys(files)).toContain(path.replace('.', 'extension'));
  expect(language.extensions).toBeUndefined();
  const run = ['extension/smplab/dist/cli.js', 'run', 'a.asm'];
  expect(execFileSync(process.execPath, run, { cwd: folder, encoding: 'utf8', stdio: 'pipe' })).toContain(
    'hi',
  );
});

test('every file that we ship is recognized by its text, but for bare lists of includes', () => {
  const shipped = readPackage(['asm', 'kernel', 'kernel-tests', 'examples']).filter(
    ([path]) => !path.endsWith('/all.asm'),
  );
  expect(shipped.filter(([, text]) => !isPlainlyOurs(text)).map(([path]) => path)).toEqual([]);
});

test.each([
  'section .text\nglobal _start\n_start: mov eax, 1',
  'org 0x7c00\nstart: cli\nhlt\ntimes 510-($-$$) db 0',
  '%macro print 1\n%endmacro\nprint "hello"',
  '.text\nmain: movl $1, %eax',
  '.model small\n.code\nmain proc\nret\nmain endp',
  'format PE\nproc main\nret\nendp',
  '.scope player\nlda #0\n.endscope',
  '.data\nx: .word 1\n.text\nmain: li $v0, 10',
  '',
])("another assembler's file is left alone: %j", (text) => expect(isPlainlyOurs(text)).toBe(false));
