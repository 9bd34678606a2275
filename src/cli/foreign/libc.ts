// The C runtime in asm/libc/, as the linker's library: which of its files has which name.

import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import type { SourceInput } from '../../assembler/assemble';
import { PACKAGE_ROOT } from '../files/files';
import { fileOnDiskWith, sourceAt } from '../files/includes';

const FOLDER = join(PACKAGE_ROOT, 'asm', 'libc');

/** <smplab/kernel.h> declares this name, so that the kernel is linked. */
const KERNEL_MARK = '__smplab_kernel';

/** On the kernel there are processes instead, and it has routines of its own with some of these names. */
const NOT_ON_KERNEL = /^(threads\/|(start|exit|time|system|guard)\.asm|stdio\/printf\.asm)/;

/** The macros `function` and `synonyms` export names too. */
const OFFER = /^(?:function +(\w+)|(?:\.export +|synonyms +\w+, *)([\w, ]+))/gm;

let members: ReadonlyMap<string, string> | undefined;

/** By each name that the runtime offers: the file that has it, from asm/libc/. */
export function runtimeNames(): ReadonlyMap<string, string> {
  members ??= new Map(
    readdirSync(FOLDER, { recursive: true, encoding: 'utf8' })
      .filter((entry) => entry.endsWith('.asm'))
      .flatMap((entry) =>
        [...readFileSync(join(FOLDER, entry), 'utf8').matchAll(OFFER)]
          .flatMap(([, name, list]) => name ?? list.trim().split(/, */))
          .filter((name) => name !== 'name' && name !== 'each')
          .map((name): [string, string] => [name, entry.replaceAll(sep, '/')]),
      ),
  );
  return members;
}

/** `argv` as data, so that it is part of the image and of any recording. */
function startWith(argv: readonly string[]): SourceInput {
  const bytes = (text: string): string[] =>
    [...new TextEncoder().encode(text), 0].map((byte) => `.db ${byte}`);
  const lines = [
    '.include "start.asm"',
    '.scope libc',
    `.equ __argc, ${argv.length}`,
    '__argv:',
    ...argv.map((_, i) => `.dd __argument${i}`),
    '.dd 0',
    ...argv.flatMap((text, i) => [`__argument${i}:`, ...bytes(text)]),
    '.endscope',
  ];
  return { name: 'asm/libc/argv', id: join(FOLDER, 'argv'), content: lines.join('\n'), library: true };
}

export function runtimeLibrary(
  argv: readonly string[],
  onKernel: boolean,
): (name: string) => SourceInput | undefined {
  const read = (path: string): SourceInput => sourceAt(path, readFileSync(path));
  return (name) => {
    if (name === KERNEL_MARK) return read(join(PACKAGE_ROOT, 'kernel', 'include', 'c.asm'));
    const primitive = onKernel ? fileOnDiskWith(name) : undefined;
    if (primitive?.startsWith('kernel/sync/')) return read(join(PACKAGE_ROOT, primitive));
    const member = runtimeNames().get(name);
    if (member === undefined || (onKernel && NOT_ON_KERNEL.test(member))) return undefined;
    return name === '_start' ? startWith(argv) : read(join(FOLDER, member));
  };
}
