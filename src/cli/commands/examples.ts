// smplab examples: lists the programs under examples/, prints one, or copies them to the user's folder.

import { lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { Command } from 'commander';
import { UserError } from '../../isa/user-error';
import { didYouMean, nearest } from '../../language/spelling';
import { printable } from '../../text/printable';
import { count } from '../../text/words';
import { attempt, PACKAGE_ROOT, statOf } from '../files/files';
import { JSON_OPTION } from '../options/options';
import { report, write, writeJson } from '../terminal/terminal';

const FOLDER = join(PACKAGE_ROOT, 'examples');
const GROUPS = ['Tutorial', 'On the bare machine', 'On the kernel'] as const;

interface Example {
  /** Its path under examples/, without the ending. */
  readonly name: string;
  /** Its first line. */
  readonly summary: string;
  readonly group: (typeof GROUPS)[number];
  readonly source: string;
}

interface ExamplesFlags {
  readonly copy?: string;
  readonly json?: boolean;
}

function readExamples(folder = ''): Example[] {
  const entries = attempt('read the examples', () =>
    readdirSync(join(FOLDER, folder), { withFileTypes: true }),
  );
  return entries.flatMap((entry): Example[] => {
    const path = posix.join(folder, entry.name);
    if (entry.isDirectory()) return readExamples(path);
    if (!path.endsWith('.asm')) return [];
    const source = readFileSync(join(FOLDER, path), 'utf8');
    const onKernel = /^\.include "kernel\//m.test(source);
    const group = folder === 'tutorial' ? 'Tutorial' : onKernel ? 'On the kernel' : 'On the bare machine';
    const summary = /^; *(.*)/.exec(source)?.[1] ?? '';
    return [{ name: path.slice(0, -'.asm'.length), summary, group, source }];
  });
}

/** The example of that name, written with or without its folder and ending, or all in the folder of that name. */
function select(all: readonly Example[], typed: string): Example[] {
  const name = typed
    .replaceAll('\\', '/')
    .replace(/^(\.\/)?(examples\/)?/, '')
    .replace(/(\.asm|\/)$/, '');
  const ways = [(path: string) => path, posix.basename, posix.dirname];
  const found = ways.map((way) => all.filter((each) => way(each.name) === name)).find((some) => some.length);
  if (found && name !== '.') return found;
  const names = all.flatMap((each) => [each.name, posix.basename(each.name)]);
  const near = nearest(name, names) ?? names.find((each) => name && each.includes(name.toLowerCase()));
  const hint = near ? didYouMean(name, near) : "'smplab examples' lists them";
  throw new UserError(`there is no example '${typed}'; ${hint}`);
}

function list(examples: readonly Example[]): string {
  const width = Math.max(...examples.map(({ name }) => name.length));
  const sections = GROUPS.flatMap((title) => {
    const members = examples.filter(({ group }) => group === title);
    const rows = members.map(({ name, summary }) => `  ${name.padEnd(width)}  ${summary}\n`);
    return rows.length > 0 ? [`${title}\n${rows.join('')}\n`] : [];
  });
  return `${sections.join('')}'smplab examples NAME' prints one, and 'smplab examples NAME --copy DIR' copies it.\n`;
}

/** Writes the file unless something is there already. Says whether the path now has this content. */
function place(path: string, content: string): boolean {
  return attempt(`write ${path}`, () => {
    if (lstatSync(path, { throwIfNoEntry: false }))
      return statOf(path)?.isFile() === true && readFileSync(path, 'utf8') === content;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { flag: 'wx' });
    return true;
  });
}

function copy(examples: readonly Example[], folder: string, json: boolean): void {
  if (folder === '') throw new UserError("--copy needs a folder; '.' is the current one");
  if (statOf(folder)?.isDirectory() === false)
    throw new UserError(`cannot copy into ${folder}: it is not a folder`);
  const files: string[] = [];
  const kept: string[] = [];
  for (const { name, source } of examples) {
    const path = join(folder, `${name}.asm`);
    (place(path, source) ? files : kept).push(path);
  }
  const copied = `copied ${examples.length === 1 ? files[0] : `${count(files.length, 'example')} to ${folder}`}`;
  if (kept.length > 0) {
    const cause = `will not overwrite what differs from the example: ${kept.join(', ')}`;
    throw new UserError(`${cause}; ${files.length > 0 ? copied : 'move it, or choose another folder'}`);
  }
  if (json) writeJson({ verdict: 'ok', message: copied, files });
  else report([printable(`${copied}; the commands to try are at the top of ${files[1] ? 'each' : 'it'}`)]);
}

function examples(name: string | undefined, flags: ExamplesFlags): void {
  const all = readExamples().sort((a, b) => (a.name < b.name ? -1 : 1));
  const chosen = name === undefined ? all : select(all, name);
  const one = name !== undefined && chosen.length === 1 ? chosen[0] : undefined;
  if (flags.copy !== undefined) copy(chosen, flags.copy, flags.json === true);
  else if (!flags.json) write(1, one?.source ?? list(chosen));
  else {
    const listed = chosen.map(({ name, summary }) => ({ name, summary }));
    const message = count(chosen.length, 'example');
    writeJson({ verdict: 'ok', message, examples: listed, source: one?.source });
  }
}

export function addExamplesCommand(program: Command): void {
  program
    .command('examples')
    .description('list the examples, print one, or copy them')
    .argument('[NAME]', 'one example (default: all)')
    .option('--copy <DIR>', 'copy into this folder, never over a file that differs')
    .option(...JSON_OPTION)
    .action(examples);
}
