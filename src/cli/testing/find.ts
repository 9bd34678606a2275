// The expectations of the files and folders that the user names.

import { readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { decodeSource, MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import { tried, UserError } from '../../isa/user-error';
import { attempt, readFile, statOf } from '../files/files';
import { type Expectation, expectationsIn, type Malformed } from './expectations';

const SOURCE_NAME = /\.(asm|nasm|s|c)$/i;

/** In the order of their names. Hidden files are left out, and links to folders are not followed. */
function sourcesUnder(folder: string): string[] {
  return attempt(`read ${folder}`, () => readdirSync(folder, { withFileTypes: true }))
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return sourcesUnder(path);
      return SOURCE_NAME.test(entry.name) && statOf(path)?.isFile() ? [path] : [];
    });
}

function expectationsOf(file: string): (Expectation | Malformed)[] {
  const source = tried(() => decodeSource(readFile(file, () => MAX_SOURCE_BYTES)));
  if (source instanceof UserError) return [{ file, line: 0, text: '', problem: source.message }];
  return expectationsIn(source, file);
}

function expectationsAt(path: string): (Expectation | Malformed)[] {
  const stats = statOf(path);
  if (!stats) throw new UserError(`there is no file or folder ${path}`);
  if (!stats.isFile() && !stats.isDirectory()) throw new UserError(`${path} is not a plain file or a folder`);
  const found = (stats.isDirectory() ? sourcesUnder(path) : [path]).flatMap(expectationsOf);
  const problem =
    "there are no expectations here; add a line such as ';? explore => ok' (in C, start with '//?')";
  return found.length > 0 ? found : [{ file: path, line: 0, text: '', problem }];
}

/** A file that is named twice counts once. A problem with a whole file or folder is at line 0. */
export function findExpectations(paths: readonly string[]): (Expectation | Malformed)[] {
  const seen = new Set<string>();
  return paths.flatMap(expectationsAt).filter(({ file, line }) => {
    const key = `${realpathSync(file)}:${line}`;
    return !seen.has(key) && seen.add(key);
  });
}
