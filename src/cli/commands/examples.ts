// smplab examples: lists the programs under examples/, prints one, or copies them to the user's folder.
// `kernel` names the kernel itself, with its tests.

import { lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import type { Command } from 'commander';
import { UserError } from '../../isa/user-error';
import { didYouMean, nearest } from '../../language/spelling';
import { printable } from '../../text/printable';
import { count } from '../../text/words';
import { attempt, PACKAGE_ROOT, statOf } from '../files/files';
import { JSON_OPTION } from '../options/options';
import { report, write, writeJson } from '../terminal/terminal';

const FOLDER = join(PACKAGE_ROOT, 'examples');
const KERNEL_README = join(PACKAGE_ROOT, 'kernel-tests/README.md');
const GROUPS = ['Tutorial', 'On the bare machine', 'On the kernel', 'In C', 'Litmus tests'] as const;
const ENDING = /\.(asm|c|litmus)$/;

type Content = readonly [path: string, text: string];

interface Example {
  /** Under examples/. */
  readonly path: string;
  /** That without the ending. */
  readonly name: string;
  /** Its first comment. */
  readonly summary: string;
  readonly group: (typeof GROUPS)[number];
  readonly source: string;
}

interface ExamplesFlags {
  readonly copy?: string;
  readonly json?: boolean;
}

/** The programs under a folder, in the order of their paths from there. */
function readSources(folder: string): Content[] {
  return attempt(`read ${folder}`, () => readdirSync(folder, { recursive: true, encoding: 'utf8' }))
    .filter((path) => ENDING.test(path))
    .map((path): Content => [path.replaceAll(sep, '/'), readFileSync(join(folder, path), 'utf8')])
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

function groupOf([path, source]: Content): Example['group'] {
  if (path.startsWith('tutorial/')) return 'Tutorial';
  if (path.endsWith('.c')) return 'In C';
  if (path.endsWith('.litmus')) return 'Litmus tests';
  return /^\.include "kernel\//m.test(source) ? 'On the kernel' : 'On the bare machine';
}

function readExamples(): Example[] {
  return readSources(FOLDER).map(([path, source]) => {
    const [, comment, quoted] = /^(?:(?:;|\/\/) *(.*)|"(.*)")/m.exec(source) ?? [];
    const summary = comment ?? quoted ?? '';
    return { path, name: path.replace(ENDING, ''), summary, group: groupOf([path, source]), source };
  });
}

/** The example of that name, written with or without its folder and ending, or all in the folder of that name. */
function select(all: readonly Example[], typed: string): Example[] {
  const name = typed
    .replaceAll('\\', '/')
    .replace(/^(\.\/)?(examples\/)?/, '')
    .replace(/\/$/, '')
    .replace(ENDING, '');
  const ways = [(path: string) => path, posix.basename, posix.dirname];
  const found = ways.map((way) => all.filter((each) => way(each.name) === name)).find((some) => some.length);
  if (found && name !== '.') return found;
  const names = [...all.flatMap((each) => [each.name, posix.basename(each.name)]), 'kernel'];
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
  return `${sections.join('')}'smplab examples NAME' prints one, and 'smplab examples NAME --copy DIR' copies it.\n'smplab examples kernel --copy DIR' gives you the kernel to change, with its tests.\n`;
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

/** Returns the paths. Copies all that it can, before it complains of files that differ. */
function copyFiles(contents: readonly Content[], folder: string): string[] {
  if (folder === '') throw new UserError("--copy needs a folder; '.' is the current one");
  if (statOf(folder)?.isDirectory() === false)
    throw new UserError(`cannot copy into ${folder}: it is not a folder`);
  const files: string[] = [];
  const kept: string[] = [];
  for (const [name, text] of contents) {
    const path = join(folder, name);
    (place(path, text) ? files : kept).push(path);
  }
  if (kept.length === 0) return files;
  const rest =
    files.length > 0 ? `copied ${count(files.length, 'other file')}` : 'move it, or choose another folder';
  throw new UserError(`will not overwrite what differs from the example: ${kept.join(', ')}; ${rest}`);
}

/** The tests reach the kernel as `../kernel`, so in the copy they can only mean the copied one. */
export function copyKernel(folder: string): string[] {
  const under = (from: string, to: string): Content[] =>
    readSources(join(PACKAGE_ROOT, from)).map(([name, text]) => [posix.join(to, name), text]);
  const contents: Content[] = [
    ['README.md', readFileSync(KERNEL_README, 'utf8')],
    // C is always linked with the installed kernel.
    ...under('kernel', 'kernel').filter(([name]) => !name.startsWith('kernel/include/')),
    ...under('kernel-tests', 'tests'),
  ];
  return copyFiles(contents, folder);
}

function reportCopy(files: readonly string[], message: string, advice: string, json = false): void {
  if (json) writeJson({ verdict: 'ok', message, files });
  else report([printable(`${message}; ${advice}`)]);
}

function copy(examples: readonly Example[], folder: string, json?: boolean): void {
  const files = copyFiles(
    examples.map(({ path, source }) => [path, source]),
    folder,
  );
  const message = `copied ${files.length === 1 ? files[0] : `${count(files.length, 'example')} to ${folder}`}`;
  reportCopy(files, message, `the commands to try are at the top of ${files[1] ? 'each' : 'it'}`, json);
}

function kernel({ copy: folder, json }: ExamplesFlags): void {
  if (folder !== undefined) {
    const advice = "'smplab test .' there checks it, and README.md says more";
    reportCopy(copyKernel(folder), `copied the kernel and its tests to ${folder}`, advice, json);
    return;
  }
  const source = readFileSync(KERNEL_README, 'utf8');
  if (json) writeJson({ verdict: 'ok', message: 'the kernel, with its tests', source });
  else write(1, source);
}

function examples(name: string | undefined, flags: ExamplesFlags): void {
  const all = readExamples().sort((a, b) => (a.name < b.name ? -1 : 1));
  const chosen = name === undefined ? all : select(all, name);
  const one = name !== undefined && chosen.length === 1 ? chosen[0] : undefined;
  if (flags.copy !== undefined) copy(chosen, flags.copy, flags.json);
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
    .argument('[NAME]', "one example, or 'kernel' for the kernel and its tests (default: all)")
    .option('--copy <DIR>', 'copy into this folder, never over a file that differs')
    .option(...JSON_OPTION)
    .action((name, flags) => (name?.replace(/\/$/, '') === 'kernel' ? kernel(flags) : examples(name, flags)));
}
