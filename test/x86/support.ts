// Objects made by the host's tools, linked with a runtime of a few lines, so that only the linker is on trial.

import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { formatDiagnostic } from '../../src/assembler/diagnostics/diagnostics';
import { loadDecoder } from '../../src/cli/files/decoder';
import { includeFromDisk } from '../../src/cli/files/includes';
import { link } from '../../src/x86/link';
import { folderWith } from '../support/programs';

export const has = (tool) => spawnSync(tool, ['--version']).status === 0;
export const COMPILERS = ['gcc', 'clang'].filter(
  (tool) => spawnSync(tool, ['-m32', '-fsyntax-only', '-xc', '-'], { input: '' }).status === 0,
);
export const HAS_GCC = COMPILERS.includes('gcc');
export const HAS_NASM = has('nasm');

export const programText = (name) => readFileSync(join(import.meta.dirname, 'programs', name), 'utf8');

const texts = new Map();

/** An input for `link`, by the tool that the name's extension calls for. */
export function objectOf(
  name,
  text = programText(name),
  { compiler = 'gcc', flags = [], debug = true } = {},
) {
  const folder = folderWith({ [name]: text });
  const [tool, ...options] = {
    '.c': [
      compiler,
      '-m32',
      '-march=i686',
      '-c',
      '-ffreestanding',
      '-fno-pic',
      '-Og',
      ...(debug ? ['-g'] : []),
    ],
    '.s': ['as', '--32', ...(debug ? ['-g'] : [])],
    '.asm': ['nasm', '-f', 'elf32', ...(debug ? ['-g', '-F', 'dwarf'] : [])],
  }[extname(name)];
  execFileSync(tool, [...options, ...flags, name, '-o', 'out.o'], { cwd: folder, stdio: 'pipe' });
  texts.set(name, text);
  return { name, object: new Uint8Array(readFileSync(join(folder, 'out.o'))) };
}

/** Gives the one thread its own data, runs the constructors, and ends with the status that `main` returns. */
const START = `
proc _start
        mov     esi, offset __tls_start
        mov     ecx, __tls_size
        mov     edi, offset base
        sub     edi, ecx
copy:   dec     ecx
        js      copied
        mov     al, [esi + ecx]
        mov     [edi + ecx], al
        jmp     copy
copied: mov     eax, offset base
        mov     [eax], eax
        wrgsbase eax
        mov     ebx, offset __init_array_start
next:   cmp     ebx, offset __init_array_end
        je      go
        call    [ebx]
        add     ebx, 4
        jmp     next
go:     call    main
        poweroff eax
endp
.align 64
room:   .space 256
base:   .space 64
`;

export function linked(inputs, options = {}) {
  const { image, diagnostics } = link(inputs, {
    decoder: loadDecoder,
    include: includeFromDisk([]),
    library: (name) => (name === '_start' ? { name: 'start.asm', content: START, library: true } : undefined),
    readSource: (path, folder) => {
      if (texts.has(path)) return { name: path, content: texts.get(path) };
      const found = resolve(folder, path);
      return statSync(found, { throwIfNoEntry: false })?.isFile()
        ? { name: basename(path), content: readFileSync(found), library: true }
        : undefined;
    },
    ...options,
  });
  return { image, diagnostics, messages: diagnostics.map((each) => formatDiagnostic(each)).join('\n') };
}

export function imageFrom(inputs, options = {}) {
  const { image, messages } = linked(inputs, options);
  if (!image) throw new Error(messages);
  return image;
}
