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
          .map((name): [string, string] => [name, entry.replaceAll(sep, '/')]),
      ),
  );
  return members;
}

/** A file that gives one of the runtime's what only this program can say. */
function generated(name: string, lines: readonly string[], member: string): SourceInput {
  const content = ['.scope libc', ...lines, '.endscope', `.include "${member}"`].join('\n');
  return { name: `asm/libc/${name}`, id: join(FOLDER, name), content, library: true };
}

/** `argv` as data, so that it is part of the image and of any recording. */
function argumentLines(argv: readonly string[]): string[] {
  const bytes = (text: string): string[] =>
    [...new TextEncoder().encode(text), 0].map((byte) => `.db ${byte}`);
  return [
    `.equ __argc, ${argv.length}`,
    '__argv:',
    ...argv.map((_, i) => `.dd __argument${i}`),
    '.dd 0',
    ...argv.flatMap((text, i) => [`__argument${i}:`, ...bytes(text)]),
  ];
}

export interface Program {
  readonly argv: readonly string[];
  readonly onKernel: boolean;
  /** The names of the functions that run as atomic sections. */
  readonly atomic: readonly string[];
}

export function runtimeLibrary({
  argv,
  onKernel,
  atomic,
}: Program): (name: string) => SourceInput | undefined {
  const read = (path: string): SourceInput => sourceAt(path, readFileSync(path));
  return (name) => {
    if (name === KERNEL_MARK) return read(join(PACKAGE_ROOT, 'kernel', 'include', 'c.asm'));
    const primitive = onKernel ? fileOnDiskWith(name) : undefined;
    if (primitive?.startsWith('kernel/sync/')) return read(join(PACKAGE_ROOT, primitive));
    const member = runtimeNames().get(name);
    if (member === undefined || (onKernel && NOT_ON_KERNEL.test(member))) return undefined;
    if (member === 'start.asm') return generated('argv', argumentLines(argv), member);
    if (member !== 'threads/sections.asm') return read(join(FOLDER, member));
    const table = atomic.flatMap((each) => [`.ifdef ${each}`, `.dd ${each}`, '.endif']);
    return generated('atomic-functions', ['.sync', '__atomic_functions:', ...table, '.dd 0'], member);
  };
}
