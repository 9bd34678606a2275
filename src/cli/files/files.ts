// Reading and writing the user's files, with errors in the user's terms.

import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UserError } from '../../isa/user-error';

/** The folder that holds `asm/`, `kernel/` and `examples/`. Every bundle lies one folder below it. */
export const PACKAGE_ROOT = fileURLToPath(new URL('..', import.meta.url));

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  ELOOP: 'its links go round in a circle',
  ENAMETOOLONG: 'the name is too long',
};

/** Runs a file operation. `doing` is such as `read queue.asm`. */
export function attempt<T>(doing: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw new UserError(`cannot ${doing}: ${REASONS[code] ?? message}`);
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

/** Refuses, before any long work, an output that could not be written or that would replace an input. */
export function checkOutput(path: string, inputs: readonly string[]): void {
  const stats = statOf(path);
  if (stats?.isDirectory()) throw new UserError(`cannot write ${path}: it is a folder`);
  if (stats && !stats.isFile()) return;
  if (inputs.some((input) => isSameFile(path, input)))
    throw new UserError(`will not write ${path}: it is one of the inputs`);
  attempt(`write ${path}`, () => accessSync(dirname(path), constants.W_OK));
}

/** Replaces the file whole or not at all. */
export function writeWhole(path: string, content: Uint8Array | string): void {
  attempt(`write ${path}`, () => {
    const stats = statOf(path);
    if (stats && !stats.isFile()) {
      writeFileSync(path, content);
      return;
    }
    const target = stats ? realpathSync(path) : path;
    const temporary = join(dirname(target), `.${basename(target).slice(0, 200)}.${process.pid}.tmp`);
    try {
      writeFileSync(temporary, content, { flush: true });
      if (stats) chmodSync(temporary, stats.mode);
      renameSync(temporary, target);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}
