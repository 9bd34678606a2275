// Assembling and running programs, in this process and through the built command.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { assemble } from '../../src/assembler/assemble';
import { includeFromDisk } from '../../src/cli/files/includes';
import { AssemblyError } from '../../src/cli/files/load';
import { formatRun } from '../../src/run/report';
import { Run } from '../../src/run/run';
import { boot, prepare } from '../../src/schedule/setup';
import { typed } from '../../src/schedule/source';

export const ROOT = resolve(import.meta.dirname, '../..');
export const CLI = join(ROOT, 'dist/cli.js');

/** `edit(name, text)` may return other text for an included file: that is how a test plants a bug. */
export function imageOf(source, { defines = {}, name = 'test.asm', edit = undefined } = {}) {
  const fromDisk = includeFromDisk([]);
  const include = (path, from) => {
    const found = fromDisk(path, from);
    const text = found && edit?.(found.name, new TextDecoder().decode(found.content));
    return text === undefined ? found : { ...found, content: text };
  };
  const { image, diagnostics } = assemble({ name, content: source }, { defines, include });
  if (!image) throw new AssemblyError(diagnostics);
  return image;
}

/** `path` is from the root of the repository. */
export function imageOfFile(path, options = {}) {
  return imageOf(readFileSync(join(ROOT, path)), { name: join(ROOT, path), ...options });
}

const toImage = (program, options) => (typeof program === 'string' ? imageOf(program, options) : program);

/** A machine at reset, from source or an image. */
export function machineOf(program, options = {}) {
  return boot(prepare(toImage(program, options), options));
}

/** Runs source or an image to its verdict. Takes the options of `prepare` and of `Run`, and `input` as text. */
export function runProgram(program, options = {}) {
  const setup = prepare(toImage(program, options), options);
  const keyboard = typed(new TextEncoder().encode(options.input ?? ''));
  return finish(new Run(setup, { maxSteps: 200_000_000, keyboard, ...options }), setup.checks.show);
}

export function finish(run, shown = []) {
  run.advance(Infinity);
  const result = run.result();
  return {
    ...result,
    run,
    machine: run.machine,
    output: new TextDecoder().decode(run.output.take()),
    get report() {
      return formatRun(run, result, shown).join('\n');
    },
  };
}

/** Runs the built command. */
export function smplab(args, options = {}) {
  const env = { ...process.env, NO_COLOR: '1', ...options.env };
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    cwd: ROOT,
    encoding: 'utf8',
    input: '',
    timeout: 100_000,
    maxBuffer: 1 << 28,
    ...options,
    env,
  });
  return { status, stdout, stderr };
}

/** A folder with these files, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'smplab-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
