// Options that mean the same in every command that has them.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { didYouMean, nearest } from '../expression/spelling';
import { MAX_BUFFER_DEPTH, MAX_CPUS, type Model } from '../machine/config';
import type { EngineName } from '../run/run';
import { type Recording, withAddedChecks } from '../schedule/recording';
import { CHECK_NAMES, type CheckName, type MachineOptions, prepare, type Setup } from '../schedule/setup';
import { openDisks } from './disks';
import type { Loaded, SourceOptions } from './load';

export interface MachineFlags extends SourceOptions {
  readonly cpus?: number;
  readonly entry?: string[];
  readonly model?: Model;
  readonly bufferDepth?: number;
  readonly ram?: number;
  readonly disk?: string[];
  readonly diskError?: { disk: number; block: number }[];
  readonly expect?: string[];
  readonly invariant?: string[];
  readonly show?: string[];
  readonly check?: CheckName[];
  readonly seed?: number;
  readonly quantum?: number;
  readonly engine?: EngineName;
}

export interface ResultFlags {
  readonly maxSteps?: number;
  readonly timeout?: number;
  readonly record?: string;
  readonly timeline?: string;
  readonly trace?: boolean;
  readonly traceCpu?: number[];
  readonly traceIn?: string[];
  readonly json?: boolean;
}

/** Takes `1000000`, `1_000_000`, `1e6` and `0x100`. */
export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text.replaceAll('_', ''));
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`);
  };
}

/** Takes `65536`, `64K`, `16M`, `16MiB` and `1G`. */
export function byteSize(text: string): number {
  const [, digits, unit] = /^(0x[0-9a-f]+|\d+)\s*(?:([kmg])(?:i?b)?)?$/i.exec(text) ?? [];
  if (!digits) throw new InvalidArgumentError('It must be a size such as 512K or 64M.');
  return Number(digits) * 1024 ** (unit ? 'kmg'.indexOf(unit.toLowerCase()) + 1 : 0);
}

function seconds(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('It must be a number of seconds above 0.');
}

function repeatable<T>(parse: (text: string) => T): (text: string, before?: T[]) => T[] {
  return (text, before = []) => [...before, parse(text)];
}

function commaList<T>(parse: (text: string) => T): (text: string, before?: T[]) => T[] {
  return (text, before = []) => [...before, ...text.split(',').map((item) => parse(item.trim()))];
}

function definition(text: string, before: Record<string, string> = {}): Record<string, string> {
  const [, name, value = '1'] = /^([^=\s]+)(?:=(.+))?$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It must be NAME=VALUE, or NAME for 1.');
  return { ...before, [name]: value };
}

function checkName(text: string): CheckName {
  const name = CHECK_NAMES.find((each) => each === text);
  if (name) return name;
  if (/^(assertion|exclusion|deadlock|fault)s?$/.test(text))
    throw new InvalidArgumentError(`That is checked by default. The others are ${CHECK_NAMES.join(', ')}.`);
  const meant = didYouMean(
    text,
    nearest(text, CHECK_NAMES) ?? CHECK_NAMES.find((each) => text.endsWith(each)),
  );
  throw new InvalidArgumentError(`The checks are ${CHECK_NAMES.join(', ')}${meant ? `; ${meant}` : '.'}`);
}

function diskBlock(text: string): { disk: number; block: number } {
  const [, disk = '0', block] = /^(?:(\d):)?(\d{1,9})$/.exec(text) ?? [];
  if (!block) throw new InvalidArgumentError('It must be DISK:BLOCK, such as 0:17.');
  return { disk: Number(disk), block: Number(block) };
}

export const JSON_OPTION = ['--json', 'write one JSON object to standard output, and nothing else'] as const;

export function addSourceOptions(command: Command): Command {
  return command
    .option('-D, --define <NAME=VALUE>', 'define a constant, overriding an .equ of that name', definition)
    .option('-I, --include <DIR>', 'add a folder to search for .include', repeatable(String));
}

/** Includes the source options. */
export function addMachineOptions(command: Command): Command {
  return addSourceOptions(command)
    .option(
      '--cpus <N>',
      "the number of CPUs (default: the program's .cpus, else 2)",
      wholeNumber(1, MAX_CPUS),
    )
    .option('--entry <a,b>', 'start CPU 0 at a, CPU 1 at b, and so on round the list', commaList(String))
    .addOption(new Option('--model <MODEL>', 'the memory model (default: sc)').choices(['sc', 'tso']))
    .option(
      '--buffer-depth <N>',
      'how many stores a buffer holds under tso (default: 8)',
      wholeNumber(1, MAX_BUFFER_DEPTH),
    )
    .option('--ram <SIZE>', 'the size of memory (default: 16M)', byteSize)
    .option('--disk <FILE>', 'a raw disk image; repeatable. Only a live run writes to it', repeatable(String))
    .option(
      '--disk-error <DISK:BLOCK>',
      'make every request for this block fail; repeatable',
      commaList(diskBlock),
    )
    .option('--seed <S>', 'the seed of the schedule (default: 1)', wholeNumber(0))
    .option(
      '--quantum <Q>',
      'the mean steps in a slice (default: a few, growing with the run)',
      wholeNumber(1, 2 ** 30),
    )
    .option('--expect <E>', 'an expression that must hold at the end; repeatable', repeatable(String))
    .option('--invariant <E>', 'an expression that must hold in every state; repeatable', repeatable(String))
    .option('--show <E>', 'an expression whose final value is wanted; repeatable', repeatable(String))
    .option(
      '--check <LIST>',
      'add races, order, starvation; none turns off the checks that rest on probes',
      commaList(checkName),
    )
    .addOption(
      new Option('--engine <ENGINE>', 'what runs the code (default: translator)').choices([
        'translator',
        'interpreter',
      ]),
    );
}

export function addResultOptions(command: Command): Command {
  return command
    .option('--max-steps <N>', 'stop after this many steps', wholeNumber(0))
    .option('--timeout <SECONDS>', 'stop after this long', seconds)
    .option('--record <FILE>', 'keep the run as a recording')
    .option('--timeline <FILE>', 'draw the run: a page (.html) or a trace for Perfetto (.json)')
    .option('--trace', 'show every step')
    .option('--trace-cpu <N>', 'trace only these CPUs', commaList(wholeNumber(0, MAX_CPUS - 1)))
    .option('--trace-in <PROC>', 'trace only these routines', commaList(String))
    .option(...JSON_OPTION);
}

export function machineOptionsOf(flags: MachineFlags, writableDisks: boolean): MachineOptions {
  return { ...flags, disks: openDisks(flags.disk ?? [], writableDisks), diskErrors: flags.diskError };
}

/** For `run` and `debug`. */
export function setupOf(loaded: Loaded, flags: MachineFlags, writableDisks: boolean): Setup | Recording {
  if (loaded.recording)
    return withAddedChecks(loaded.recording, { ...flags, disks: flags.disk, diskErrors: flags.diskError });
  return prepare(loaded.image, machineOptionsOf(flags, writableDisks));
}
