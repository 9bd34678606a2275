// What the sections of the benchmark share. A section checks every result (`node:assert`) before it reports it.

import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { assemble } from '../../src/assembler/assemble';
import { includeFromDisk } from '../../src/cli/files/includes';
import { AssemblyError } from '../../src/cli/files/load';
import type { Image } from '../../src/isa/image';

/** Sections run from a bundle one folder below the root. */
export const ROOT = resolve(import.meta.dirname, '..');
export const CLI = join(ROOT, 'dist/cli.js');

export interface Row {
  readonly measure: string;
  readonly result: string;
}

/** Adds a line to the table. */
export function row(line: Row): void {
  console.error(`  ${line.measure}: ${line.result}`);
  process.send?.(line);
}

/** Whether a peer is installed. If it is not, the row should say so. */
export function installed(command: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, command)));
}

export interface Timed<T> {
  readonly value: T;
  readonly seconds: number;
  /** Of this process, on all its threads. */
  readonly cpuSeconds: number;
}

export function timed<T>(action: () => T): Timed<T> {
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  const value = action();
  const { user, system } = process.cpuUsage(cpu);
  return { value, seconds: (performance.now() - start) / 1000, cpuSeconds: (user + system) / 1e6 };
}

/** The quickest of several tries: whatever else the host does can only add time. */
export function best<T>(tries: number, action: () => T): Timed<T> {
  return Array.from({ length: tries }, () => timed(action)).reduce((a, b) => (b.seconds < a.seconds ? b : a));
}

export interface Finished {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export function execute(command: string, args: readonly string[], cwd: string = ROOT): Finished {
  const env = { ...process.env, NO_COLOR: '1' };
  const options = { cwd, env, input: '', timeout: 120_000, maxBuffer: 1 << 28 };
  const { status, stdout, stderr, error } = spawnSync(command, args, { ...options, encoding: 'utf8' });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Runs the built command. */
export function smplab(args: readonly string[], cwd: string = ROOT): Finished {
  return execute(process.execPath, [CLI, ...args], cwd);
}

/** A folder that is removed when the section ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'smplab-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function imageOf(content: string, defines: Record<string, string> = {}, name = 'bench.asm'): Image {
  const { image, diagnostics } = assemble({ name, content }, { defines, include: includeFromDisk([]) });
  if (!image) throw new AssemblyError(diagnostics);
  return image;
}

/** `path` is from the root of the repository. */
export function imageOfFile(path: string, defines: Record<string, string> = {}): Image {
  return imageOf(readFileSync(join(ROOT, path), 'utf8'), defines, join(ROOT, path));
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** Three significant digits, with commas: `1,870`, `2.31`, `0.0450`. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
}
