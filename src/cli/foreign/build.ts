// Several files, in any of the languages, to one image.

import { isAbsolute, relative, resolve } from 'node:path';
import {
  type AssembleOptions,
  type AssembleResult,
  assemble,
  type SourceInput,
} from '../../assembler/assemble';
import { decodeSource, MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import { tried, UserError } from '../../isa/user-error';
import { foreignSign } from '../../language/dialect';
import { isObjectFile } from '../../x86/elf';
import { type LinkInput, link } from '../../x86/link';
import { loadDecoder } from '../files/decoder';
import { readFile, statOf } from '../files/files';
import { fileOnDiskWith, includeFromDisk, sourceAt } from '../files/includes';
import { asShortWork } from '../work/optimizer';
import { type Language, languageByName } from './language';
import { runtimeLibrary } from './libc';
import { type Job, ToolError, type ToolOptions, type Translated, translate } from './tools';

export interface SourceOptions extends ToolOptions {
  readonly lang?: Language;
  /** What follows `--`: the arguments of a C program. */
  readonly args?: readonly string[];
}

export interface GivenFile {
  readonly path: string;
  readonly bytes: Uint8Array;
}

export interface Built extends AssembleResult {
  /** What the host's tools said, and which tool was chosen where that was a guess. */
  readonly notes: string[];
  /** Every file that was read. */
  readonly paths: string[];
}

const SHORT_INPUT_BYTES = 1 << 19;
const TOOL_NAMES = { c: 'C', gas: 'GNU as', nasm: 'NASM' } as const;

/** <smplab/kernel.h> stops a compiler with these words unless it has the kernel's calling convention. */
const NEEDS_KERNEL = 'needs -mregparm=3';

/** Programs for other verifiers expect a function so named to run as an atomic section. */
const ATOMIC_FUNCTION = /__VERIFIER_atomic_(?!begin\b|end\b)\w+/g;

/** Headers that came with the host or its compiler are no more the user's code than ours are. */
const SYSTEM_HEADER = /^\/(usr|opt|nix|Library|Applications)\/(.*\/)?include\//;

function languageOf(
  { path, bytes }: GivenFile,
  { lang, several }: { lang?: Language; several: boolean },
  options: AssembleOptions,
  notes: string[],
): Language | 'object' {
  if (isObjectFile(bytes) || (!lang && /\.(o|obj|a|so)$/.test(path))) return 'object';
  const named = languageByName(path);
  // With several files, --lang is about those whose names leave room for doubt.
  const isPlain = lang === 'c' ? /\.(asm|s)$/i.test(path) : named === 'c';
  if (lang && !(isPlain && several)) return lang;
  if (named === 'refused') throw new UserError(`${path} is not C or assembly; if it is, say so with --lang`);
  if (named) return named;
  const text = tried(() => decodeSource(bytes));
  const sign = text instanceof UserError ? undefined : foreignSign(text);
  if (!sign || assemble(sourceAt(path, bytes), options).image) return 'smplab';
  notes.push(
    `note: ${path} is taken for ${TOOL_NAMES[sign.language]}, since it has '${sign.words}'; --lang settles it`,
  );
  return sign.language;
}

/** A `-D` for C may be anything, so our assembler gets only those that may be meant for it. */
function definesForUs(
  { define = {} }: SourceOptions,
  ours: readonly GivenFile[],
): Record<string, string | number> {
  const words = new Set(ours.flatMap(({ bytes }) => new TextDecoder().decode(bytes).match(/\w+/g) ?? []));
  const isPlain = (value: string | number): boolean => /^(-?\d+|0x[\da-f]+|[a-z_]\w*)$/i.test(String(value));
  const isOurs = ([name, value]: [string, string | number]): boolean =>
    words.has(name) ||
    (isPlain(value) && /^\w+$/.test(name) && (ours.length > 0 || fileOnDiskWith(name) !== undefined));
  return Object.fromEntries(Object.entries(define).filter(isOurs));
}

function sourceReader(paths: string[]): (path: string, folder: string) => SourceInput | undefined {
  return (written, folder) => {
    const path = [resolve(folder, written), resolve(written)].find((each) => statOf(each)?.isFile());
    if (path === undefined) return undefined;
    const near = relative('.', path);
    const name =
      paths.find((given) => resolve(given) === path) ??
      (near.startsWith('..') && isAbsolute(written) ? path : near);
    const source = sourceAt(
      name,
      readFile(path, () => MAX_SOURCE_BYTES),
    );
    paths.push(name);
    return SYSTEM_HEADER.test(path) ? { ...source, library: true } : source;
  };
}

/** Two things show only once a file has been compiled, and then call for other options. */
function translateAll(jobs: readonly (Job | undefined)[]) {
  const all = (more: Partial<Job>): (Translated | undefined)[] =>
    jobs.map((job) => job && translate({ ...job, ...more }));
  const objects = tried(() => all({}));
  if (objects instanceof ToolError && objects.message.includes(NEEDS_KERNEL))
    return { objects: all({ forKernel: true }), onKernel: true, atomic: [] };
  if (objects instanceof UserError) throw objects;
  const text = objects.map((each, i) =>
    each && jobs[i]?.language === 'c' ? Buffer.from(each.object).toString('latin1') : '',
  );
  const atomic = [...new Set(text.join('\0').match(ATOMIC_FUNCTION))];
  return { objects: atomic.length > 0 ? all({ atomic }) : objects, onKernel: false, atomic };
}

/** Throws a `UserError` if a tool fails. Mistakes that we find ourselves are diagnostics. */
export function build(files: readonly GivenFile[], options: SourceOptions): Built {
  const paths = files.map(({ path }) => path);
  const notes: string[] = [];
  const include = includeFromDisk(options.include ?? [], paths);
  const common = { defines: options.define, include, fileWith: fileOnDiskWith };
  const languages = files.map((file) =>
    languageOf(file, { ...options, several: files.length > 1 }, common, notes),
  );

  const jobs = languages.map((language, i) =>
    language === 'smplab' || language === 'object' ? undefined : { ...options, path: paths[i], language },
  );
  const translation = tried(() => translateAll(jobs));
  if (translation instanceof UserError) throw new UserError([translation.message, ...notes].join('\n'));
  const { objects, onKernel, atomic } = translation;
  notes.push(...objects.flatMap((each) => (each?.said ? each.said.split('\n') : [])));

  const inputs = files.map(
    ({ path, bytes }, i): LinkInput =>
      languages[i] === 'smplab' ? sourceAt(path, bytes) : { name: path, object: objects[i]?.object ?? bytes },
  );
  const ours = files.filter((_, i) => languages[i] === 'smplab');
  const work = (): AssembleResult =>
    ours.length === 1 && files.length === 1
      ? assemble(sourceAt(paths[0], files[0].bytes), common)
      : link(inputs, {
          ...common,
          ...(ours.length < files.length && {
            defines: { ...definesForUs(options, ours), ...(onKernel && { __SMPLAB_KERNEL__: 1 }) },
          }),
          decoder: loadDecoder,
          library: runtimeLibrary({
            argv: [paths[0].replace(/\.\w+$/, ''), ...(options.args ?? [])],
            onKernel,
            atomic,
          }),
          readSource: sourceReader(paths),
        });
  const isShort = files.every(
    ({ bytes }) => bytes.length < SHORT_INPUT_BYTES / (ours.length < files.length ? 32 : 1),
  );
  const result = isShort ? asShortWork(work) : work();
  if (
    options.args?.length &&
    result.image &&
    !result.image.sources.some(({ name }) => name === 'asm/libc/start.asm')
  )
    throw new UserError(
      `only a C program's main takes the arguments after --, and ${paths[0]} does not start there`,
    );
  return { ...result, notes, paths };
}
