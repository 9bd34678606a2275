// smplab debug

import { Command } from 'commander';
import { Judge } from '../../analysis/judge';
import { MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import type { Session } from '../../debugger/session';
import { END_OF_INPUT } from '../../machine/choice';
import type { Checks } from '../../schedule/setup';
import { exitCodeOf, type Finding } from '../../schedule/verdict';
import { readFile } from '../files/files';
import { checkKeptFiles, keep } from '../files/keep';
import { readText, SessionFiles } from '../files/session-files';
import {
  actOnFiles,
  addMachineOptions,
  addResultOptions,
  type MachineFlags,
  type ResultFlags,
} from '../options/options';
import { repeatable } from '../options/values';
import { usesColor, writeJson } from '../terminal/terminal';

/** Those that mean something in a session, and what. */
const RESULT_FLAGS = {
  maxSteps: "stop 'continue' at this step",
  timeout: 'interrupt any command that takes this long',
  record: 'when the session ends, keep its run as a recording',
  timeline: 'when the session ends, draw its run: a page (.html) or a trace for Perfetto (.json)',
  json: 'when the session ends, write its transcript and the verdict as one JSON object, and nothing else',
} as const;

interface DebugFlags extends MachineFlags, Pick<ResultFlags, keyof typeof RESULT_FLAGS> {
  readonly command?: string[];
  readonly input?: string;
}

/** The verdict is that of the step at which the session was left. */
function writeSession({ machine, history }: Session, checks: Checks, transcript: string): void {
  const { steps } = machine;
  const unfinished: Finding = {
    verdict: 'incomplete',
    message: `the session ended at step ${steps}, before the run did`,
  };
  const { verdict, message, details = [] } = history.finding ?? unfinished;
  const values = new Judge(machine, checks).values();
  writeJson({ verdict, message, details, steps, digest: machine.digest(), values, transcript });
  process.exitCode = exitCodeOf(verdict);
}

async function debugFile(paths: string[], flags: DebugFlags): Promise<void> {
  const host = new SessionFiles(paths, flags, [
    ...(flags.command ?? []),
    ...(flags.input ? [flags.input] : []),
  ]);
  const setup = host.open();
  checkKeptFiles(flags, host.inputs);
  const script = (flags.command ?? [])
    .flatMap((file) => readText(file).split('\n'))
    .filter((line) => line.trim());
  const keys =
    flags.input === undefined
      ? []
      : [[...readFile(flags.input, () => MAX_SOURCE_BYTES), END_OF_INPUT], [END_OF_INPUT]];
  const [{ Session, completed }, { Repl }, { Prompt }] = await Promise.all([
    import('../../debugger/session'),
    import('../../debugger/repl/repl'),
    import('../terminal/prompt'),
  ]);
  const { seed, quantum, engine, maxSteps } = flags;
  const session = new Session(setup, { seed, quantum, engine, maxSteps, keys });
  const repl = new Repl(session, { host, color: !flags.json && usesColor(1) });
  const transcript: string[] | undefined = flags.json ? [] : undefined;
  await new Prompt(repl, flags.timeout, transcript).converse(script);
  if (flags.record !== undefined || flags.timeline !== undefined)
    await keep(flags, completed(session.recording()));
  if (transcript) writeSession(session, setup.checks, transcript.join(''));
}

export function addDebugCommand(program: Command): void {
  const command = program
    .command('debug')
    .description('step any CPU, forward and back, or walk through a recording')
    .option(
      '-x, --command <SCRIPT>',
      'run the commands in this file, and then those on standard input; repeatable',
      repeatable(String),
    )
    .option('--input <FILE>', "the keys of terminal 0, as standard input is for 'run'");
  actOnFiles(addMachineOptions(command), 'sources to link, an image or a recording', debugFile);
  for (const option of addResultOptions(new Command()).options) {
    const [, description] =
      Object.entries(RESULT_FLAGS).find(([name]) => name === option.attributeName()) ?? [];
    if (description) command.addOption(Object.assign(option, { description }));
  }
}
