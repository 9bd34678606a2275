// smplab debug

import { Command } from 'commander';
import { Judge } from '../../analysis/judge';
import { decodeSource, MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import type { ReplHost } from '../../debugger/repl/dialog';
import type { Session } from '../../debugger/session';
import { naming, UserError } from '../../isa/user-error';
import { END_OF_INPUT } from '../../machine/choice';
import type { Recording } from '../../schedule/recording';
import type { Checks, Setup } from '../../schedule/setup';
import { exitCodeOf, type Finding } from '../../schedule/verdict';
import { checkOutput, readFile, writeWhole } from '../files/files';
import { checkKeptFiles, keep } from '../files/keep';
import { AssemblyError, load, reportDiagnostics } from '../files/load';
import { inputsOf, refuseStarvation, setupOf } from '../files/setup';
import { addMachineOptions, addResultOptions, type MachineFlags, type ResultFlags } from '../options/options';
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

function readText(path: string): string {
  const bytes = readFile(path, () => MAX_SOURCE_BYTES);
  return naming(`cannot read ${path}`, () => decodeSource(bytes));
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

/** The files of one session. None that it has read may be written over. */
class SessionFiles implements ReplHost {
  inputs: readonly string[] = [];

  constructor(
    private readonly path: string,
    private readonly flags: DebugFlags,
  ) {}

  open(): Setup | Recording {
    const { flags } = this;
    const loaded = load(this.path, flags);
    const setup = setupOf(loaded, flags, false);
    if (!loaded.recording) refuseStarvation(flags);
    this.inputs = [
      ...inputsOf(loaded, flags),
      ...(flags.command ?? []),
      ...(flags.input ? [flags.input] : []),
    ];
    return setup;
  }

  reload(): Setup | Recording {
    try {
      return this.open();
    } catch (error) {
      if (!(error instanceof AssemblyError)) throw error;
      reportDiagnostics(error.diagnostics);
      throw new UserError(`${this.path} has errors, so the session stays as it was`);
    }
  }

  read(file: string): string {
    return readText(file);
  }

  write(file: string, content: Uint8Array | string): void {
    checkOutput(file, this.inputs);
    writeWhole(file, content);
  }
}

async function debugFile(path: string, flags: DebugFlags): Promise<void> {
  const host = new SessionFiles(path, flags);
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
    .argument('<FILE>', 'source, an image or a recording')
    .option(
      '-x, --command <SCRIPT>',
      'run the commands in this file, and then those on standard input; repeatable',
      repeatable(String),
    )
    .option('--input <FILE>', "the keys of terminal 0, as standard input is for 'run'");
  addMachineOptions(command).action(debugFile);
  for (const option of addResultOptions(new Command()).options) {
    const [, description] =
      Object.entries(RESULT_FLAGS).find(([name]) => name === option.attributeName()) ?? [];
    if (description) command.addOption(Object.assign(option, { description }));
  }
}
