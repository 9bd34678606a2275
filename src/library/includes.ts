// `.include` without a file system.

import type { AssembleOptions, SourceInput } from '../assembler/assemble';
import { fileFinder, type PackageFiles } from './offers';

type Files = Iterable<readonly [path: string, content: string | Uint8Array]>;

/** A relative path with `/` between its parts, and without the `.` and `..` that can be left out. */
export function normalized(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[\\/]/)) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part);
  }
  return parts.join('/');
}

/** `.include` looks beside the including file, then from the top of the user's `files`, then in the package's. */
export function filesInMemory(
  files: Files,
  packageFiles: PackageFiles,
): Required<Pick<AssembleOptions, 'include' | 'fileWith'>> {
  const own = new Map([...files].map(([path, content]) => [normalized(path), content]));
  const packaged = new Map(packageFiles);
  const find = (name: string, library: boolean): SourceInput | undefined => {
    const content = (library ? packaged : own).get(name);
    return content === undefined ? undefined : { name, content, library, id: `${library}:${name}` };
  };
  return {
    include: (path, from) =>
      find(normalized(`${from.name}/../${path}`), from.library === true) ??
      find(normalized(path), false) ??
      find(normalized(path), true),
    fileWith: fileFinder(() => packaged),
  };
}
