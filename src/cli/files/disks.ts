// Disk files: raw images, with no header of ours.

import { fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { UserError } from '../../isa/user-error';
import { BLOCK_SIZE } from '../../machine/config';
import type { Disk } from '../../schedule/setup';
import { attempt, isSameFile, statOf } from './files';

function openDisk(path: string, writable: boolean): Disk {
  const stats = statOf(path);
  if (!stats)
    throw new UserError(`there is no disk file ${path}; make an empty one with: truncate -s 1M ${path}`);
  if (!stats.isFile()) throw new UserError(`the disk ${path} is not a plain file`);
  const file = attempt(`open the disk ${path}`, () => openSync(path, writable ? 'r+' : 'r'));
  const { size } = fstatSync(file);
  if (size === 0 || size % BLOCK_SIZE !== 0) {
    const whole = size === 0 ? '1M' : Math.ceil(size / BLOCK_SIZE) * BLOCK_SIZE;
    throw new UserError(
      `the disk ${path} has ${size} bytes, but must be one or more whole blocks of ${BLOCK_SIZE}; make it so with: truncate -s ${whole} ${path}`,
    );
  }
  const read = (block: number): Uint8Array => {
    const bytes = new Uint8Array(BLOCK_SIZE);
    attempt(`read the disk ${path}`, () => readSync(file, bytes, 0, BLOCK_SIZE, block * BLOCK_SIZE));
    return bytes;
  };
  // Straight to the file, so that a completed write outlives the run however that ends.
  const write = (block: number, bytes: Uint8Array): void => {
    attempt(`write the disk ${path}`, () => writeSync(file, bytes, 0, BLOCK_SIZE, block * BLOCK_SIZE));
  };
  return { blocks: size / BLOCK_SIZE, read, write: writable ? write : undefined };
}

/** Only a live run opens them `writable`. */
export function openDisks(paths: readonly string[], writable: boolean): Disk[] {
  const twice = paths.find((path, i) => paths.slice(0, i).some((earlier) => isSameFile(earlier, path)));
  if (twice !== undefined) throw new UserError(`--disk ${twice} is given twice`);
  return paths.map((path) => openDisk(path, writable));
}
