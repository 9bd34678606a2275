// `.include` on the user's disk, and in the package.

import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import type { SourceInput } from '../../assembler/assemble';
import { MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import { UserError } from '../../isa/user-error';
import { fileFinder } from '../../library/offers';
import { PACKAGE_ROOT, readFile, statOf } from './files';

/** A file of the package's `asm/` or `kernel/` goes by its name there, however it was reached. */
export function sourceAt(path: string, content: Uint8Array): SourceInput {
  const id = statOf(path)?.isFile() ? realpathSync(path) : path;
  const inPackage = relative(PACKAGE_ROOT, id).split(sep);
  const library = inPackage.length > 1 && ['asm', 'kernel'].includes(inPackage[0]);
  return { name: library ? inPackage.join('/') : path, content, id, library };
}

/** Finds includes beside the including file, then in `folders`, then in the package. Notes each in `paths`. */
export function includeFromDisk(
  folders: readonly string[],
  paths: string[] = [],
): (path: string, from: SourceInput) => SourceInput | undefined {
  const missing = folders.find((folder) => !statOf(folder)?.isDirectory());
  if (missing !== undefined) throw new UserError(`-I ${missing}: no such folder`);
  const read = new Map<string, SourceInput>();
  return (written, from) => {
    const path = written.replaceAll('\\', '/');
    const beside = dirname(from.library && from.id ? from.id : from.name);
    const candidates = isAbsolute(path)
      ? [path]
      : [beside, ...folders, PACKAGE_ROOT].map((folder) => join(folder, path));
    const found = candidates.find((candidate) => statOf(candidate)?.isFile());
    if (found === undefined) return undefined;
    const source =
      read.get(found) ??
      sourceAt(
        found,
        readFile(found, () => MAX_SOURCE_BYTES),
      );
    read.set(found, source);
    paths.push(found);
    return source;
  };
}

/** The assembly under these folders of the package. */
export function readPackage(folders = ['asm', 'kernel']): [path: string, text: string][] {
  return folders.flatMap((folder) =>
    readdirSync(join(PACKAGE_ROOT, folder), { recursive: true, encoding: 'utf8' })
      .filter((entry) => entry.endsWith('.asm'))
      .map((entry) => [folder, ...entry.split(sep)].join('/'))
      .map((path): [string, string] => [path, readFileSync(join(PACKAGE_ROOT, path), 'utf8')]),
  );
}

export const fileOnDiskWith = fileFinder(readPackage);
