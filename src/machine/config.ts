// What a machine is built from. A recording stores all of it.

import { MAX_CPUS } from '../isa/image';
import { UserError } from '../isa/user-error';

export const MAX_DISKS = 4;
export const TERMINAL_COUNT = 2;
export const BLOCK_SIZE = 512;
export const MAX_BUFFER_DEPTH = 64;
export const DEFAULT_RAM = 16 << 20;
const MIN_RAM = 64 << 10;
const MAX_RAM = 1 << 30;
/** For all disks together. With RAM, it keeps every offset into the state a positive 32-bit number. */
const MAX_DISK_BYTES = 512 << 20;
/** The size of disks 0 and 1 when no file is behind them. */
export const SCRATCH_DISK_BLOCKS = 1024;

export const MODELS = ['sc', 'tso'] as const;
export type Model = (typeof MODELS)[number];

export interface DiskConfig {
  readonly blocks: number;
  /** Blocks whose every request ends in an error. */
  readonly failing: readonly number[];
}

export interface MachineConfig {
  readonly cpus: number;
  /** Where the CPUs start, round the list. */
  readonly entries: readonly number[];
  readonly model: Model;
  readonly bufferDepth: number;
  /** In bytes, a multiple of 4096. */
  readonly ram: number;
  readonly disks: readonly DiskConfig[];
  /** The explorer's machine: the clock reads 0 and `tally` does nothing. */
  readonly timeless: boolean;
  /** Whether acquiring a held lock ends the run. */
  readonly exclusion: boolean;
}

export function checkRange(what: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new UserError(`${what} must be a whole number from ${least} to ${most}, not ${value}`);
  }
}

export function checkConfig(config: MachineConfig): void {
  checkRange('the number of CPUs', config.cpus, 1, MAX_CPUS);
  checkRange('the depth of a store buffer', config.bufferDepth, 1, MAX_BUFFER_DEPTH);
  if (!(config.ram >= MIN_RAM && config.ram <= MAX_RAM && config.ram % 4096 === 0)) {
    throw new UserError(`RAM must be a multiple of 4K from 64K to 1G, not ${config.ram} bytes`);
  }
  if (config.entries.length === 0) throw new UserError('the machine needs at least one entry');
  if (config.disks.length > MAX_DISKS) {
    throw new UserError(`the machine takes at most ${MAX_DISKS} disks, not ${config.disks.length}`);
  }
  for (const disk of config.disks) checkRange("a disk's number of blocks", disk.blocks, 0, 2 ** 31);
  if (config.disks.reduce((sum, disk) => sum + disk.blocks, 0) * BLOCK_SIZE > MAX_DISK_BYTES) {
    throw new UserError(`the disks together may hold at most ${MAX_DISK_BYTES >> 20} MiB`);
  }
}
