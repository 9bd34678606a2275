// The command of an expectation. It may come from a student, so it gets only the options that are known to be safe:
// none writes a file or runs anything but the guest and its compiler. An option that is added to `run` or `explore`
// is refused here until it is listed.

import { dirname, isAbsolute, join } from 'node:path';
import { Command, CommanderError, Option } from 'commander';
import { UserError } from '../../isa/user-error';
import { addExploreCommand, checkStrategy, type ExploreFlags } from '../commands/explore';
import { addRunCommand } from '../commands/run';

/** Those that shape the program, and not the machine or the search. */
const SOURCE_OPTIONS = ['--define', '--include', '--lang', '-O'];
// biome-ignore format: grouped as the manual groups them
const SAFE_OPTIONS = new Set([
  ...SOURCE_OPTIONS,
  '--cpus', '--entry', '--model', '--buffer-depth', '--ram', '--disk', '--disk-error', '--input',
  '--seed', '--quantum', '--engine',
  '--expect', '--invariant', '--show', '--check',
  '--max-steps', '--max-states', '--max-memory', '--timeout',
  '--strategy', '--preemptions', '--schedules', '--shard', '--no-reduce', '--jobs',
]);

export interface StatedCommand {
  readonly verb: 'run' | 'explore';
  /** The file that holds the line, and those that the line names to be linked with it. */
  readonly files: readonly string[];
  /** What follows `--`. */
  readonly argv: readonly string[];
  readonly flags: ExploreFlags;
  /** The same for two commands that load the same program. */
  readonly program: string;
}

function nameOf({ long, short }: Option): string {
  return long ?? short ?? '';
}

function refusing(option: Option): Option {
  return new Option(option.flags).argParser(() => {
    throw new UserError(
      `${nameOf(option)} is not allowed in an expectation, which may only run the program and check it`,
    );
  });
}

function parserFor(verb: 'run' | 'explore'): Command {
  const program = new Command();
  (verb === 'run' ? addRunCommand : addExploreCommand)(program);
  const parser = new Command(verb)
    .helpOption(false)
    .argument('[FILE...]')
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  for (const option of program.commands[0].options)
    parser.addOption(SAFE_OPTIONS.has(nameOf(option)) ? option : refusing(option));
  // A test has no standard input, so a run is told its keys as a search is.
  return verb === 'run' ? parser.option('--input <TEXT>') : parser;
}

function besideFile(file: string, path: string): string {
  return isAbsolute(path) ? path : join(dirname(file), path);
}

/** Throws a `UserError` if the words are no such command. Paths in them start at the folder of `file`. */
export function parseCommand([verb, ...words]: readonly string[], file: string): StatedCommand {
  if (verb !== 'run' && verb !== 'explore')
    throw new UserError(`an expectation starts with 'run' or 'explore'${verb ? `, not '${verb}'` : ''}`);
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const parser = parserFor(verb);
  try {
    parser.parse(words.slice(0, end), { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw new UserError(error.message.replace(/^error: /, '').replaceAll('\n', ' '));
  }
  const flags = parser.opts<ExploreFlags>();
  checkStrategy(flags);
  const beside = (path: string): string => besideFile(file, path);
  const files = [file, ...parser.args.map(beside)];
  const argv = words.slice(end + 1);
  const shaping = parser.options
    .filter((option) => SOURCE_OPTIONS.includes(nameOf(option)))
    .map((option) => parser.getOptionValue(option.attributeName()));
  return {
    ...{ verb, files, argv },
    flags: { ...flags, include: flags.include?.map(beside), disk: flags.disk?.map(beside) },
    program: JSON.stringify([files, argv, shaping]),
  };
}
