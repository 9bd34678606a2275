// `.include` without a file system.

import type { SourceInput } from '../assembler/assemble';
import { fileFinder } from './offers';
import type { AssembleOptions } from './types';

/** The text of every file under asm/ and kernel/, by path. The bundler fills it in. */
declare const PACKAGE_FILES: Readonly<Record<string, string>>;

function normalized(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[\\/]/)) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part);
  }
  return parts.join('/');
}

/** Looks beside the including file, then from the top of `files`, then in the package. */
export function includeFromMemory(
  files: AssembleOptions['files'] = {},
): (path: string, from: SourceInput) => SourceInput | undefined {
  const own = new Map(Object.entries(files).map(([path, content]) => [normalized(path), content]));
  const packaged = new Map(Object.entries(PACKAGE_FILES));
  const find = (name: string, library: boolean): SourceInput | undefined => {
    const content = (library ? packaged : own).get(name);
    return content === undefined ? undefined : { name, content, library, id: `${library}:${name}` };
  };
  return (path, from) =>
    find(normalized(`${from.name}/../${path}`), from.library === true) ??
    find(normalized(path), false) ??
    find(normalized(path), true);
}

export const fileInMemoryWith = fileFinder(() => Object.entries(PACKAGE_FILES));
