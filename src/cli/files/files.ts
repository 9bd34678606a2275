// Reading and writing the user's files, with errors in the user's terms.

import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UserError } from '../../isa/user-error';
import { write } from '../terminal/terminal';
import { fileError } from './errors';

/** The folder that holds `asm/`, `kernel/` and `examples/`. Every bundle lies one folder below it. */
export const PACKAGE_ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Runs a file operation. `doing` is such as `read queue.asm`. */
export function attempt<T>(doing: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw fileError(doing, error);
  }
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

const scratch = new Uint8Array(0x10000);

/** Reads a file, a pipe or a device, but refuses one that is longer than `limitFor` its first bytes. */
export function readFile(path: string, limitFor: (start: Uint8Array) => number): Uint8Array {
  return attempt(`read ${path}`, () => {
    const file = openSync(path, 'r');
    try {
      const { size } = fstatSync(file);
      const chunks: Buffer[] = [];
      for (let length = 0; ; ) {
        const read = readSync(file, scratch);
        if (read === 0) return new Uint8Array(Buffer.concat(chunks));
        chunks.push(Buffer.from(scratch.subarray(0, read)));
        length += read;
        const limit = limitFor(chunks[0]);
        if (Math.max(size, length) > limit)
          throw new UserError(`${path} is too large: the limit is ${limit >> 20} MiB`);
      }
    } finally {
      closeSync(file);
    }
  });
}

export function isSameFile(a: string, b: string): boolean {
  const [first, second] = [statOf(a), statOf(b)];
  return first !== undefined && first.ino === second?.ino && first.dev === second.dev;
}

const MOST_LINKS = 40;

/**
 * What a write to `path` reaches once its links are followed: a file, which need not exist yet, or a descriptor that
 * the command was given, as for `/dev/stdout`.
 */
export function destinationOf(path: string): string | number {
  return attempt(`write ${path}`, () => {
    for (let at = path, links = 0; links < MOST_LINKS; links++) {
      if (at.endsWith('/') || at.endsWith(sep))
        throw new UserError(`cannot write ${path}: it names a folder`);
      const folder = realpathSync.native(dirname(at));
      if (!statSync(folder).isDirectory()) throw fileError(`write ${path}`, { code: 'ENOTDIR' });
      if ([`/proc/${process.pid}/fd`, '/dev/fd'].includes(folder) && statSync(at))
        return Number(basename(at));
      if (!lstatSync(at, { throwIfNoEntry: false })?.isSymbolicLink()) return join(folder, basename(at));
      const link = readlinkSync(at);
      at = isAbsolute(link) ? link : folder + sep + link;
    }
    throw fileError(`write ${path}`, { code: 'ELOOP' });
  });
}

/** Refuses, before any long work, an output that could not be written or that would replace an input. */
export function checkOutput(path: string, inputs: readonly string[]): void {
  if (path === '') throw new UserError('cannot write a file with an empty name');
  const stats = statOf(path);
  if (stats?.isDirectory()) throw new UserError(`cannot write ${path}: it is a folder`);
  if (stats?.isFile() && inputs.some((input) => isSameFile(path, input)))
    throw new UserError(`will not write ${path}: it is one of the inputs`);
  const target = destinationOf(path);
  if (typeof target === 'number') return;
  // The system lets root write to anything, but whoever made the file read-only meant it.
  if (stats && (stats.mode & 0o222) === 0) throw new UserError(`cannot write ${path}: it is read-only`);
  attempt(`write ${path}`, () => {
    if (stats) accessSync(target, constants.W_OK);
    if (!stats || stats.isFile()) accessSync(dirname(target), constants.W_OK);
  });
}

/** Replaces the file whole or not at all. A link stays a link, and a descriptor, pipe or device is written as it is. */
export function writeWhole(path: string, content: Uint8Array | string): void {
  checkOutput(path, []);
  const target = destinationOf(path);
  const stats = statOf(path);
  attempt(`write ${path}`, () => {
    if (target === 1 || target === 2) write(target, content);
    else if (typeof target === 'number' || (stats && !stats.isFile())) writeFileSync(target, content);
    else {
      const temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${process.pid}.tmp`);
      try {
        writeFileSync(temporary, content, { flush: true });
        if (stats) chmodSync(temporary, stats.mode);
        renameSync(temporary, target);
      } finally {
        rmSync(temporary, { force: true });
      }
    }
  });
}
