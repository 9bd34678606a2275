// The arguments of a debug adapter's `launch`. They are the command line's options in camel case, so they are put to
// the command line's own parser, and mean just what they mean there.

import { dirname, join, relative, resolve } from 'node:path';
import { Command, CommanderError, type Option } from 'commander';
import * as v from 'valibot';
import { checked, type Launched } from '../../editor/dap/debuggee';
import type { SourceFile } from '../../isa/image';
import { tried, UserError } from '../../isa/user-error';
import { END_OF_INPUT } from '../../machine/choice';
import { attempt, isSameFile, PACKAGE_ROOT, statOf } from '../files/files';
import { readText, SessionFiles } from '../files/session-files';
import { addMachineOptions, type MachineFlags } from '../options/options';
import { wholeNumber } from '../options/values';

/** The library's names for those options that it spells otherwise. */
const SYNONYMS: Record<string, string> = {
  define: 'defines',
  disk: 'disks',
  diskError: 'diskErrors',
  O: 'optimize',
};

const path = v.pipe(v.string(), v.nonEmpty());
const schema = v.looseObject({
  program: v.union([path, v.pipe(v.array(path), v.nonEmpty())]),
  args: v.optional(v.array(v.string())),
  cwd: v.optional(v.string()),
  input: v.optional(v.string()),
});

function wordsFor(option: Option, value: unknown): string[] {
  if (value === undefined || value === null) return [];
  if (Array.isArray(value)) return value.flatMap((each) => wordsFor(option, each));
  if (typeof value === 'object')
    return Object.entries(value).flatMap(([name, each]) =>
      wordsFor(option, `${name}=${each === true ? 1 : each}`),
    );
  const flag = option.long ?? option.short ?? '';
  return option.required || option.optional ? [flag, String(value)] : value ? [flag] : [];
}

function flagsOf(args: Record<string, unknown>): MachineFlags & { maxSteps?: number } {
  const parser = addMachineOptions(new Command().exitOverride().configureOutput({ outputError: () => {} }));
  parser.option('--max-steps <N>', '', wholeNumber(0));
  const words = parser.options.flatMap((option) => {
    const name = option.attributeName();
    return wordsFor(option, args[name] ?? args[SYNONYMS[name]]);
  });
  try {
    return parser.parse(words, { from: 'user' }).opts();
  } catch (error) {
    throw error instanceof CommanderError ? new UserError(error.message.replace(/^error: /, '')) : error;
  }
}

export function launch(args: Record<string, unknown>): Launched {
  const { program, cwd, input, args: words } = checked(schema, args);
  const files = [program].flat();
  if (cwd) attempt(`work in ${cwd}`, () => process.chdir(cwd));
  const flags = { ...flagsOf(args), args: words };
  // Reports are easier to read with short names.
  const short = (file: string): string =>
    /^(\.\.|[-@]|$)/.test(relative('.', file)) ? file : relative('.', file);
  const host = new SessionFiles(files.map(short), flags);
  const setup = host.open();
  const keys =
    input === undefined ? [] : [[...new TextEncoder().encode(input), END_OF_INPUT], [END_OF_INPUT]];
  const pathOf = ({ name, text, library }: SourceFile): string | undefined =>
    (library
      ? [join(PACKAGE_ROOT, name), resolve(name)]
      : [resolve(name), resolve(dirname(files[0]), name)]
    ).find((path) => statOf(path)?.isFile() && tried(() => readText(path)) === text);
  const { warnings } = host;
  return { setup, host, warnings, pathOf, isSameFile, options: { ...flags, keys } };
}
