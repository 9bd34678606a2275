// A caller's options, checked as the command line checks its own, and turned into a setup.

import { STRATEGIES } from '../explorer/result';
import { UserError } from '../isa/user-error';
import { BLOCK_SIZE, checkRange, MODELS } from '../machine/config';
import { type Contents, type Recording, withAddedChecks } from '../schedule/recording';
import { CHECK_NAMES, type Disk, prepare, type Setup } from '../schedule/setup';
import { ENGINES } from '../translator/translator';
import type { ExploreOptions, RunOptions } from './types';

function checkOneOf(name: string, value: string | undefined, allowed: readonly string[]): void {
  if (value !== undefined && !allowed.includes(value))
    throw new UserError(`${name} must be one of ${allowed.join(', ')}, not '${value}'`);
}

function checkOptions(options: RunOptions & ExploreOptions): void {
  for (const name of ['entry', 'disks', 'expect', 'invariant', 'show', 'check'] as const) {
    if (options[name] !== undefined && !Array.isArray(options[name]))
      throw new UserError(`${name} must be an array`);
  }
  const least = { seed: 0, quantum: 1, maxSteps: 0, maxStates: 1, preemptions: 0, schedules: 0 };
  for (const [name, from] of Object.entries(least)) {
    checkRange(name, options[name as keyof typeof least] ?? from, from, Number.MAX_SAFE_INTEGER);
  }
  if (!((options.timeout ?? 1) > 0))
    throw new UserError(`timeout must be a number of seconds above 0, not ${options.timeout}`);
  checkOneOf('model', options.model, MODELS);
  checkOneOf('engine', options.engine, ENGINES);
  checkOneOf('strategy', options.strategy, STRATEGIES);
  for (const name of options.check ?? []) checkOneOf('a check', name, CHECK_NAMES);
}

function diskOf(bytes: Uint8Array, writable: boolean): Disk {
  if (!(bytes.length > 0 && bytes.length % BLOCK_SIZE === 0)) {
    throw new UserError(
      `a disk has ${bytes.length} bytes, but must be one or more whole blocks of ${BLOCK_SIZE}`,
    );
  }
  return {
    blocks: bytes.length / BLOCK_SIZE,
    read: (block) => new Uint8Array(bytes.subarray(block * BLOCK_SIZE, (block + 1) * BLOCK_SIZE)),
    write: writable ? (block, data) => bytes.set(data, block * BLOCK_SIZE) : undefined,
  };
}

export function setupFor(
  use: 'run' | 'debug' | 'explore',
  { image, recording }: Contents,
  options: RunOptions & ExploreOptions,
): Setup | Recording {
  checkOptions(options);
  if (use !== 'explore' && options.check?.includes('starvation'))
    throw new UserError('the starvation check needs explore');
  if (recording && use === 'explore') throw new UserError('a recording is one run: explore its source');
  if (recording) return withAddedChecks(recording, options);
  const disks = options.disks?.map((bytes) => diskOf(bytes, use === 'run'));
  return prepare(image, { ...options, disks }, use === 'explore');
}
