// The host's compilers and assemblers, which turn a file into a 32-bit object. No shell is ever involved.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, extname, join, sep } from 'node:path';
import { UserError } from '../../isa/user-error';
import { attempt, PACKAGE_ROOT, statOf } from '../files/files';
import { wordsOf } from '../options/words';
import type { ForeignLanguage } from './language';

export interface ToolOptions {
  /** From `-D`. */
  readonly define?: Readonly<Record<string, string | number>>;
  /** From `-I`. */
  readonly include?: readonly string[];
  /** From `-O`. */
  readonly O?: string;
  /** From `--cflags`: each is some words for the C compiler. */
  readonly cflags?: readonly string[];
}

export interface Job extends ToolOptions {
  readonly path: string;
  readonly language: ForeignLanguage;
  /** C is to use the kernel's calling convention. */
  readonly forKernel?: boolean;
  /** The functions that are to run as atomic sections. */
  readonly atomic?: readonly string[];
}

export interface Translated {
  readonly object: Uint8Array;
  /** The tool's warnings. */
  readonly said: string;
}

export class ToolError extends UserError {}

interface Tool {
  /** The program, and any arguments that come with its name in `$CC`. */
  readonly command: readonly string[];
  argumentsFor(job: Job): string[];
}

const HEADERS = join(PACKAGE_ROOT, 'asm', 'libc', 'include');
const KERNEL_HEADERS = join(PACKAGE_ROOT, 'kernel', 'include');
const LONGEST_SECONDS = 120;
const MOST_SAID = 16 << 20;

// biome-ignore format: one reason a line
const C_FLAGS = [
  '-g', '-march=i686', '-fno-pic', '-fno-stack-protector', '-fcf-protection=none', '-fcommon',
  // Without these a 64-bit atomic load goes through a floating-point register.
  '-mno-80387', '-mno-mmx', '-mno-sse',
  // Every call keeps its frame, and the heap is really used, so that reports can name the line.
  '-fno-optimize-sibling-calls', ...['malloc', 'calloc', 'realloc', 'free'].map((name) => `-fno-builtin-${name}`),
  '-U_FORTIFY_SOURCE', '-D__SMPLAB__', '-isystem', HEADERS, '-isystem', KERNEL_HEADERS,
];

/** A tool takes a word that starts with `-` for an option, and one with `@` for a file of options. */
const asPath = (path: string): string => path.replace(/^(?=[-@+])/, `.${sep}`);

function definitions({ define = {} }: Job): string[] {
  return Object.entries(define).map(([name, value]) => {
    if (/^[A-Za-z_][\w$.]*(\([\w,. ]*\))?$/.test(name)) return `${name}=${value}`;
    throw new UserError(`-D ${name}: that cannot be the name of a macro`);
  });
}

const includes = ({ include = [] }: Job): string[] => include.map((folder) => `-I${asPath(folder)}${sep}`);
const needsPreprocessor = (path: string): boolean => extname(path) === '.S';

function compiler(command: readonly string[], clang = command.some((word) => /clang/.test(word))): Tool {
  const target = clang ? ['--target=i386-unknown-linux-gnu'] : ['-m32'];
  const argumentsFor = (job: Job): string[] => {
    const macros = definitions(job).map((definition) => `-D${definition}`);
    const rest = [...includes(job), ...(job.cflags ?? []).flatMap(wordsOf), '-c', '-x'];
    if (job.language === 'gas') {
      const symbols = definitions(job).flatMap((each) => ['-Xassembler', '-defsym', '-Xassembler', each]);
      const [given, kind] = needsPreprocessor(job.path) ? [macros, '-with-cpp'] : [symbols, ''];
      return [...target, '-g', `-I${asPath(dirname(job.path))}`, ...given, ...rest, `assembler${kind}`];
    }
    const lock = `-D__SMPLAB_LOCK__=${job.define?.LOCK ?? 'LOCK_XCHG'}`;
    const kernel = job.forKernel ? ['-mregparm=3', '-D__SMPLAB_KERNEL__', lock] : [];
    // Clang looks for the host's headers only when it compiles for the host.
    const host = clang ? ['-idirafter', '/usr/local/include', '-idirafter', '/usr/include'] : [];
    return [...target, `-O${job.O ?? 'g'}`, ...C_FLAGS, ...host, ...kernel, ...macros, ...rest, 'c'];
  };
  return { command, argumentsFor };
}

const GNU_AS: Tool = {
  command: ['as'],
  argumentsFor: (job) => [
    ...['--32', '-g', `-I${asPath(dirname(job.path))}`, ...includes(job)],
    ...definitions(job).flatMap((definition) => ['--defsym', definition]),
  ],
};

const NASM: Tool = {
  command: ['nasm'],
  argumentsFor: (job) => [
    ...['-f', 'elf32', '-g', '-F', 'dwarf', `-I${asPath(dirname(job.path))}${sep}`, ...includes(job)],
    ...definitions(job).map((definition) => `-D${definition}`),
  ],
};

/** In order of preference, and what to do if none of them will serve. */
function toolsFor({ language, path }: Job): [Tool[], string] {
  if (language === 'nasm') return [[NASM], "install the package 'nasm'"];
  const named = wordsOf(process.env.CC ?? '');
  if (language === 'gas' && !needsPreprocessor(path))
    return [[GNU_AS, compiler(['clang'])], "install the package 'binutils' on x86, or 'clang' on any host"];
  const advice = "install the package 'gcc' on x86, or 'clang' on any host";
  // A name such as `cc` does not say which of the two it is.
  if (named.length > 0)
    return [[compiler(named), compiler(named, true)], `unset CC, or ${advice} and name that`];
  return [[compiler(['gcc']), compiler(['clang'])], advice];
}

/** Has each function tell the runtime when it starts and ends, and lets the runtime name the atomic ones. */
function hooksFor({ atomic = [], language }: Job, folder: string): string[] {
  if (atomic.length === 0 || language !== 'c') return [];
  const header = join(folder, 'atomic.h');
  writeFileSync(header, atomic.map((name) => `__asm__(".weak ${name}");\n`).join(''));
  return ['-finstrument-functions', '-include', header];
}

/** Undefined if the tool is not there. The object is undefined if it failed. */
function invoke(tool: Tool, job: Job, folder: string): Partial<Translated> | undefined {
  const [program, ...first] = tool.command;
  const output = join(folder, 'out.o');
  // Compilers hand the bare name on to their own parts, which would read options from a file so named.
  const hidden = tool !== GNU_AS && tool !== NASM && basename(job.path).startsWith('@');
  const input = hidden ? join(folder, `in${extname(job.path)}`) : asPath(job.path);
  if (hidden) writeFileSync(input, `#line 1 ${JSON.stringify(job.path)}\n${readFileSync(job.path, 'utf8')}`);
  const beside = hidden ? ['-iquote', asPath(dirname(job.path))] : [];
  const hooks = hooksFor(job, folder);
  rmSync(output, { force: true });
  const { error, status, signal, stdout, stderr } = spawnSync(
    program,
    [...first, ...beside, ...hooks, ...tool.argumentsFor(job), input, '-o', output],
    {
      encoding: 'utf8',
      timeout: 1000 * LONGEST_SECONDS,
      maxBuffer: MOST_SAID,
      stdio: ['ignore', 'pipe', 'pipe'],
    },
  );
  const { code } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'EACCES') return undefined;
  if (code === 'ETIMEDOUT')
    throw new UserError(`${program} took more than ${LONGEST_SECONDS} s over ${job.path}`);
  const said = `${stdout ?? ''}${stderr ?? ''}`.trimEnd() || (signal ? `it was ended by ${signal}` : '');
  return { said, object: status === 0 && statOf(output) ? new Uint8Array(readFileSync(output)) : undefined };
}

/** An ELF file of class 32, for machine 3. */
const isFor386 = (object: Uint8Array | undefined): boolean => object?.[4] === 1 && object[18] === 3;

function translateIn(folder: string, job: Job): Translated {
  const [tools, advice] = toolsFor(job);
  const excuses = new Set<string>();
  for (const tool of tools) {
    const name = tool.command.join(' ');
    const result = invoke(tool, job, folder);
    const { object, said = '' } = result ?? {};
    if (object && isFor386(object)) return { object, said };
    if (!result) {
      excuses.add(`${name} is not installed`);
      continue;
    }
    // The fault is the file's only if the tool can make an object of an empty one.
    const empty = join(folder, `empty${extname(job.path)}`);
    writeFileSync(empty, '');
    const plain = { path: empty, language: job.language };
    if (isFor386(invoke(tool, plain, folder)?.object))
      throw new ToolError(`${name} made no 32-bit object of ${job.path}${said && `:\n${said}`}`);
    excuses.add(`${name} cannot make code for i386`);
  }
  throw new UserError(
    `${job.path} needs a tool that this host lacks (${[...excuses].join(', and ')}): ${advice}`,
  );
}

export function translate(job: Job): Translated {
  const folder = attempt(`write to ${tmpdir()}`, () => mkdtempSync(join(tmpdir(), 'smplab-cc-')));
  try {
    return translateIn(folder, job);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
