// The disk, as the language service sees it.

import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { version } from '../../../package.json';
import { MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import type { Host } from '../../editor/lsp/server';
import { PACKAGE_ROOT, readFile, statOf } from '../files/files';
import { fileOnDiskWith } from '../files/includes';

/** A home folder or /tmp may hold anything, so only this many of a file's neighbours are looked at. */
const MAX_NEIGHBOURS = 500;
const MAX_FOLDERS = 50;

/** Where a document that is no file is taken to be. */
const NO_FOLDER = '/unsaved document/';

function orElse<T>(action: () => T, fallback: T): T {
  try {
    return action();
  } catch {
    return fallback;
  }
}

const withSlashes = (path: string): string => path.split(sep).join('/');
const realPath = (path: string): string => withSlashes(orElse(() => realpathSync.native(path), path));
const entriesOf = (folder: string): Dirent[] =>
  orElse(() => readdirSync(folder, { withFileTypes: true }), []);

/** The assembly in a file's folder, in the one above, and in those straight below. */
function near(path: string): string[] {
  const folder = dirname(path);
  const below = entriesOf(folder)
    .filter((entry) => entry.isDirectory() && entry.name[0] !== '.')
    .map(({ name }) => join(folder, name));
  const filesIn = (each: string): string[] =>
    entriesOf(each)
      .filter((entry) => entry.isFile() && /\.(asm|inc|s)$/i.test(entry.name))
      .map(({ name }) => withSlashes(join(each, name)));
  return [folder, dirname(folder), ...below.slice(0, MAX_FOLDERS)].flatMap(filesIn).slice(0, MAX_NEIGHBOURS);
}

export const disk: Host = {
  version,
  files: ({ defines, include }, root = '.') => ({
    packageRoot: realPath(resolve(PACKAGE_ROOT)),
    includeFolders: include.map((folder) => realPath(resolve(root, folder))),
    defines,
    read: (path) =>
      orElse(() => statOf(path)?.isFile(), false) ? readFile(path, () => MAX_SOURCE_BYTES) : undefined,
    near,
    realPath,
    fileWith: fileOnDiskWith,
  }),
  pathOf: (uri) => orElse(() => realPath(fileURLToPath(uri)), NO_FOLDER + encodeURIComponent(uri)),
  uriOf: (path) =>
    path.startsWith(NO_FOLDER) ? decodeURIComponent(path.slice(NO_FOLDER.length)) : pathToFileURL(path).href,
};
