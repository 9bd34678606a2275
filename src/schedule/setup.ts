// All that a run depends on besides its choices: the program, the machine, the disks and what is checked.

import type { Image } from '../isa/image';
import { UserError } from '../isa/user-error';
import { didYouMean } from '../language/spelling';
import { symbolTable } from '../language/symbols';
import {
  checkConfig,
  DEFAULT_RAM,
  type MachineConfig,
  type Model,
  SCRATCH_DISK_BLOCKS,
} from '../machine/config';
import type { EngineFactory } from '../machine/interpreter/engine';
import { Machine } from '../machine/machine';
import type { Host } from '../machine/observer';
import { programOf } from '../machine/program';

/** A compiled program needs room for a heap and for many large stacks. */
const RAM_FOR_THREADS = 64 << 20;

export const CHECK_NAMES = ['races', 'order', 'starvation', 'none'] as const;
export type CheckName = (typeof CHECK_NAMES)[number];

export interface Checks {
  /** Expressions that must hold at the end, besides the program's own `.expect`. */
  readonly expect: readonly string[];
  /** Expressions that must hold in every state, besides the program's own `.invariant`. */
  readonly invariant: readonly string[];
  /** Expressions whose final values are wanted. */
  readonly show: readonly string[];
  readonly check: readonly CheckName[];
}

/** What lies behind a disk. */
export interface Disk {
  readonly blocks: number;
  /** The block's 512 bytes; undefined stands for zeros. */
  read(block: number): Uint8Array | undefined;
  /** Told of each write that a live run completes. */
  write?(block: number, bytes: Uint8Array): void;
}

export interface MachineOptions extends Partial<Checks> {
  /** Defaults to the program's `.cpus`, else 2. */
  readonly cpus?: number;
  /** Labels at which the CPUs start, round the list. */
  readonly entry?: readonly string[];
  readonly model?: Model;
  readonly bufferDepth?: number;
  /** In bytes. */
  readonly ram?: number;
  readonly disks?: readonly Disk[];
  /** Blocks whose every request fails. */
  readonly diskErrors?: readonly { readonly disk: number; readonly block: number }[];
}

export interface DiskBlock {
  readonly disk: number;
  readonly block: number;
  readonly bytes: Uint8Array;
}

/** The disks as they were at the start. It keeps each block that is read, which is all that a replay needs. */
export class DiskStore {
  private readonly kept = new Map<string, DiskBlock>();

  constructor(
    readonly disks: readonly Disk[],
    known: readonly DiskBlock[] = [],
  ) {
    for (const block of known) this.kept.set(`${block.disk}:${block.block}`, block);
  }

  read(disk: number, block: number): Uint8Array | undefined {
    const key = `${disk}:${block}`;
    const bytes = this.kept.get(key)?.bytes ?? this.disks[disk]?.read(block)?.slice();
    if (bytes) this.kept.set(key, { disk, block, bytes });
    return bytes;
  }

  blocksRead(): DiskBlock[] {
    return [...this.kept.values()];
  }
}

export interface Setup {
  readonly image: Image;
  readonly config: MachineConfig;
  readonly checks: Checks;
  readonly disks: DiskStore;
}

function entriesOf(image: Image, names: readonly string[]): number[] {
  if (names.length === 0) {
    if (image.entry !== undefined) return [image.entry];
    if (image.debug?.compilers.length)
      throw new UserError(`${image.sources[0]?.name}: there is no 'main' to run`);
    throw new UserError(
      `${image.sources[0]?.name}: there is no '_start': add 'proc _start', give --entry, or include "kernel/kernel.asm" to run 'main'`,
    );
  }
  const symbols = symbolTable(image);
  return names.map((name) => {
    const symbol = symbols.lookup(name);
    if (symbol?.kind === 'proc' || symbol?.kind === 'label') return symbol.value;
    if (symbol) throw new UserError(`--entry: '${name}' is not a label of code`);
    const near = symbols.suggest(name);
    throw new UserError(`--entry: there is no label '${name}'${near ? `; ${didYouMean(name, near)}` : ''}`);
  });
}

/** `timeless` is for the explorer. */
export function prepare(image: Image, options: MachineOptions, timeless = false): Setup {
  const { disks = [], diskErrors = [], expect = [], invariant = [], show = [], check = [] } = options;
  const config: MachineConfig = {
    cpus: options.cpus ?? image.cpus ?? 2,
    entries: entriesOf(image, options.entry ?? []),
    model: options.model ?? 'sc',
    bufferDepth: options.bufferDepth ?? 8,
    ram: options.ram ?? (programOf(image).uses.threads ? RAM_FOR_THREADS : DEFAULT_RAM),
    disks: Array.from({ length: Math.max(2, disks.length) }, (_, disk) => ({
      blocks: disks[disk]?.blocks ?? SCRATCH_DISK_BLOCKS,
      failing: diskErrors.filter((error) => error.disk === disk).map((error) => error.block),
    })),
    timeless,
    exclusion: !check.includes('none'),
  };
  checkConfig(config);
  const stray = diskErrors.find((error) => error.disk >= config.disks.length);
  if (stray) throw new UserError(`--disk-error: there is no disk ${stray.disk}`);
  return { image, config, checks: { expect, invariant, show, check }, disks: new DiskStore(disks) };
}

/** A machine at reset. It reads the disks, and writes to them only if `host` does. */
export function boot(setup: Setup, host: Host = {}, translator?: EngineFactory): Machine {
  const readBlock = (disk: number, block: number): Uint8Array | undefined => setup.disks.read(disk, block);
  return new Machine(setup.image, setup.config, { readBlock, ...host }, translator);
}
