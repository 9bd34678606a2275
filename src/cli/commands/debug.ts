// smplab debug

import { Command } from 'commander';
import type { DebuggerHost } from '../../debugger/debugger';
import { UserError } from '../../isa/user-error';
import { END_OF_INPUT } from '../../machine/choice';
import type { Recording } from '../../schedule/recording';
import type { Setup } from '../../schedule/setup';
import { checkOutput, readFile, writeWhole } from '../files';
import { checkKeptFiles, keep } from '../keep';
import { AssemblyError, load, reportDiagnostics } from '../load';
import {
  addMachineOptions,
  addResultOptions,
  type MachineFlags,
  type ResultFlags,
  setupOf,
} from '../options';
import { usesColor, write } from '../terminal';

/** Those that mean something in a session. The timeout is for each command, and the files are written at the end. */
const RESULT_FLAGS = ['maxSteps', 'timeout', 'record', 'timeline'] as const;

interface DebugFlags extends MachineFlags, Pick<ResultFlags, (typeof RESULT_FLAGS)[number]> {
  readonly command?: string[];
  readonly input?: string;
}

const MAX_TEXT_BYTES = 16 << 20;

function readText(path: string): string {
  return new TextDecoder().decode(readFile(path, () => MAX_TEXT_BYTES));
}

async function debugFile(path: string, flags: DebugFlags): Promise<void> {
  let inputs: readonly string[] = [];
  const open = (): Setup | Recording => {
    const loaded = load(path, flags);
    const setup = setupOf(loaded, flags, false);
    if (!loaded.recording && flags.check?.includes('starvation'))
      throw new UserError("--check starvation needs every schedule, not one: use 'smplab explore'");
    inputs = [
      ...loaded.paths,
      ...(flags.disk ?? []),
      ...(flags.command ?? []),
      ...(flags.input ? [flags.input] : []),
    ];
    return setup;
  };
  const host: DebuggerHost = {
    reload() {
      try {
        return open();
      } catch (error) {
        if (!(error instanceof AssemblyError)) throw error;
        reportDiagnostics(error.diagnostics);
        throw new UserError(`${path} has errors, so the session stays as it was`);
      }
    },
    read: readText,
    write(file, content) {
      checkOutput(file, inputs);
      writeWhole(file, content);
    },
  };

  const setup = open();
  checkKeptFiles(flags, inputs);
  const script = (flags.command ?? [])
    .flatMap((file) => readText(file).split(/\r\n?|\n/))
    .filter((line) => line.trim());
  const keys =
    flags.input === undefined
      ? []
      : [[...readFile(flags.input, () => MAX_TEXT_BYTES), END_OF_INPUT], [END_OF_INPUT]];
  const [{ Debugger }, { Prompt }] = await Promise.all([
    import('../../debugger/debugger'),
    import('../prompt'),
  ]);
  const { seed, quantum, engine, maxSteps } = flags;
  const target = new Debugger(setup, { seed, quantum, engine, maxSteps, keys, host, color: usesColor(1) });
  write(1, target.greeting());
  await new Prompt(target, flags.timeout).converse(script);
  if (flags.record !== undefined || flags.timeline !== undefined) await keep(flags, target.recording());
}

export function addDebugCommand(program: Command): void {
  const command = program
    .command('debug')
    .description('step any CPU, forward and back, or walk through a recording')
    .argument('<FILE>', 'source, an image or a recording')
    .option(
      '-x, --command <SCRIPT>',
      'run the commands in this file, and then those on standard input; repeatable',
      (file: string, before: string[] = []) => [...before, file],
    )
    .option('--input <FILE>', "the keys of terminal 0, as standard input is for 'run'");
  addMachineOptions(command).action(debugFile);
  for (const option of addResultOptions(new Command()).options) {
    if (RESULT_FLAGS.some((name) => name === option.attributeName())) command.addOption(option);
  }
}
