// Options that mean the same in every command that has them.

import { type Command, Option } from 'commander';
import { MAX_CPUS } from '../../isa/image';
import { MAX_BUFFER_DEPTH, MODELS, type Model } from '../../machine/config';
import type { CheckName } from '../../schedule/setup';
import { ENGINES, type EngineName } from '../../translator/translator';
import type { SourceOptions } from '../files/load';
import { LANGUAGES } from '../foreign/language';
import {
  byteSize,
  checkName,
  commaList,
  definition,
  diskBlock,
  repeatable,
  seconds,
  wholeNumber,
} from './values';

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

export const JSON_OPTION = ['--json', 'write one JSON object to standard output, and nothing else'] as const;

export function addSourceOptions(command: Command): Command {
  return command
    .option('-D, --define <NAME=VALUE>', 'define a constant or a macro, overriding an .equ', definition)
    .option('-I, --include <DIR>', 'add a folder to search for .include and #include', repeatable(String))
    .addOption(
      new Option('--lang <LANGUAGE>', "the files' language, where it is not plain").choices(LANGUAGES),
    )
    .addOption(new Option('-O <LEVEL>', 'how far to optimise C (default: g)').choices([...'0123gs']))
    .option('--cflags <FLAGS>', 'more options for the C compiler', repeatable(String));
}

/** Gives the command its FILE... and its action. The words after `--` go to the action as `args`. */
export function actOnFiles<Flags extends SourceOptions>(
  command: Command,
  description: string,
  action: (paths: string[], flags: Flags) => void | Promise<void>,
): Command {
  return command
    .usage('[options] <FILE...> [-- ARGUMENT...]')
    .argument('<FILE...>', description)
    .action((operands: string[], flags: Flags) => {
      const words = process.argv;
      const after = words.includes('--') ? words.length - words.indexOf('--') - 1 : 0;
      // With no file before it, `--` lets the file's name start with a dash.
      const files = Math.max(1, operands.length - after);
      return action(operands.slice(0, files), { ...flags, args: operands.slice(files) });
    });
}

/** Includes the source options. */
export function addMachineOptions(command: Command): Command {
  return addSourceOptions(command)
    .option(
      '--cpus <N>',
      "the number of CPUs (default: the program's .cpus, else 2; C gets as many as it needs)",
      wholeNumber(1, MAX_CPUS),
    )
    .option('--entry <a,b>', 'start CPU 0 at a, CPU 1 at b, and so on round the list', commaList(String))
    .addOption(new Option('--model <MODEL>', 'the memory model (default: sc)').choices(MODELS))
    .option(
      '--buffer-depth <N>',
      'how many stores a buffer holds under tso (default: 8)',
      wholeNumber(1, MAX_BUFFER_DEPTH),
    )
    .option('--ram <SIZE>', 'the size of memory (default: 16M, or 64M for C)', byteSize)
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
    .addOption(new Option('--engine <ENGINE>', 'what runs the code (default: translator)').choices(ENGINES));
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
