// A recording: one self-contained file from which a run repeats in this or any later release.

import * as v from 'valibot';
import { byteArray, damaged, type Format, hasFormat, natural, pack, unpack } from '../isa/container';
import type { Image } from '../isa/image';
import { imageSchema, openImage } from '../isa/image-file';
import { UserError } from '../isa/user-error';
import { BLOCK_SIZE, checkConfig, MODELS } from '../machine/config';
import { ChoiceLog } from './choice-log';
import { CHECK_NAMES, type Checks, DiskStore, type Setup } from './setup';
import { type Finding, VERDICTS } from './verdict';

export interface Recording extends Setup {
  /** Keys are choices, so the input is here too. */
  readonly choices: ChoiceLog;
  /** How the run ended, if it did. */
  readonly finding: Finding | undefined;
}

const strings = v.pipe(v.array(v.string()), v.readonly());
const naturals = v.pipe(v.array(natural), v.readonly());

export const findingSchema = v.object({
  verdict: v.picklist(VERDICTS),
  message: v.string(),
  details: v.optional(strings),
  cycleStart: v.optional(natural),
});

const schema = v.object({
  image: imageSchema,
  config: v.object({
    cpus: natural,
    entries: naturals,
    model: v.picklist(MODELS),
    bufferDepth: natural,
    ram: natural,
    disks: v.pipe(v.array(v.object({ blocks: natural, failing: naturals })), v.readonly()),
    timeless: v.boolean(),
    exclusion: v.boolean(),
  }),
  checks: v.object({
    expect: strings,
    invariant: strings,
    show: strings,
    check: v.pipe(v.array(v.picklist(CHECK_NAMES)), v.readonly()),
  }),
  blocks: v.array(
    v.object({
      disk: natural,
      block: natural,
      bytes: v.pipe(
        byteArray,
        v.check((bytes) => bytes.length === BLOCK_SIZE),
      ),
    }),
  ),
  choices: byteArray,
  finding: v.optional(findingSchema),
});

const RECORDING: Format<v.InferOutput<typeof schema>> = {
  magic: 'SMP\0REC\n',
  noun: 'recording',
  version: 2,
  schema,
};

export function isRecordingFile(bytes: Uint8Array): boolean {
  return hasFormat(RECORDING, bytes);
}

export function saveRecording({ image, config, checks, disks, choices, finding }: Recording): Uint8Array {
  const stored = finding && {
    verdict: finding.verdict,
    message: finding.message,
    details: finding.details,
    cycleStart: finding.cycleStart,
  };
  return pack(RECORDING, {
    image,
    config,
    checks,
    blocks: disks.blocksRead(),
    choices: choices.toBytes(),
    finding: stored,
  });
}

export function openRecording(bytes: Uint8Array, name: string): Recording {
  const { image, config, checks, blocks, choices, finding } = unpack(RECORDING, bytes, name);
  try {
    checkConfig(config);
    return {
      image,
      config,
      checks,
      disks: new DiskStore([], blocks),
      choices: ChoiceLog.fromBytes(choices),
      finding,
    };
  } catch (error) {
    throw error instanceof UserError ? damaged(RECORDING, name, error.message) : error;
  }
}

/** An assembled program, and the run of it if it came in a recording. */
export interface Contents {
  readonly image: Image;
  readonly recording?: Recording;
}

export function openImageOrRecording(bytes: Uint8Array, name: string): Contents {
  const recording = isRecordingFile(bytes) ? openRecording(bytes, name) : undefined;
  return { image: recording?.image ?? openImage(bytes, name), recording };
}

/** What a recording fixes, each with its flag. */
const FIXED = {
  cpus: '--cpus',
  entry: '--entry',
  model: '--model',
  bufferDepth: '--buffer-depth',
  ram: '--ram',
  disks: '--disk',
  diskErrors: '--disk-error',
  seed: '--seed',
  quantum: '--quantum',
};

/** Checks and values may be added to a recording. An option that would change its run is refused. */
export function withAddedChecks(
  recording: Recording,
  options: Partial<Checks> & { readonly [name in keyof typeof FIXED]?: unknown },
): Recording {
  for (const [name, flag] of Object.entries(FIXED)) {
    if (options[name as keyof typeof FIXED] === undefined) continue;
    throw new UserError(`${flag} cannot be given with a recording, which fixes the machine and the schedule`);
  }
  const { expect, invariant, show, check } = recording.checks;
  const checks = {
    expect: [...expect, ...(options.expect ?? [])],
    invariant: [...invariant, ...(options.invariant ?? [])],
    show: options.show ?? show,
    check: [...check, ...(options.check ?? [])],
  };
  return { ...recording, checks, config: { ...recording.config, exclusion: !checks.check.includes('none') } };
}
