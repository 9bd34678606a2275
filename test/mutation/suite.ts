// The kernel's tests in a copy of the kernel, as a student has them, with what each reaches and costs.
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { copyKernel } from '../../src/cli/commands/examples';
import { machineOptionsOf } from '../../src/cli/files/setup';
import { limitOf, loader, mismatchOf } from '../../src/cli/testing/check';
import { findExpectations } from '../../src/cli/testing/find';
import { perform } from '../../src/cli/testing/perform';
import { tried, UserError } from '../../src/isa/user-error';
import { Run } from '../../src/run/run';
import { prepare } from '../../src/schedule/setup';
import { typed } from '../../src/schedule/source';

/** How much of a seeded run is watched, to learn which lines a test reaches. */
const WATCHED_STEPS = 100_000;
/** A run this many times as long as on the true kernel counts as hung, without waiting for `smplab test` to say so. */
const HUNG = { times: 50, least: 1_000_000 };
/** A search that takes this much longer than on the true kernel is given up, and catches nothing. */
const SLOW = { times: 10, least: 5 };

export function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export class Suite {
  readonly folder = mkdtempSync(join(tmpdir(), 'smplab-mutants-'));
  readonly tests;
  private loaders = new Map();

  constructor() {
    process.on('exit', () => rmSync(this.folder, { recursive: true, force: true }));
    copyKernel(this.folder);
    this.tests = findExpectations([this.folder])
      .filter(({ verdicts }) => !verdicts?.includes('error'))
      .map((line) => ({
        ...line,
        name: `${relative(this.folder, line.file)}: ${line.text}`,
        // It changes when the line or its program does.
        id: createHash('sha1')
          .update(line.text + readFileSync(line.file, 'utf8').replace(/^;.*\n/gm, ''))
          .digest('hex')
          .slice(0, 8),
      }));
  }

  /** Does the action while a file of the copy has other text. */
  withText(file, text, action) {
    const path = join(this.folder, file);
    const original = readFileSync(path);
    writeFileSync(path, text);
    this.loaders = new Map();
    try {
      return action();
    } finally {
      writeFileSync(path, original);
      this.loaders = new Map();
    }
  }

  /** A `failure` if the line does not hold, or an `error` if it does not assemble. A slow search is neither. */
  attempt(test, onTrueKernel = { steps: Infinity, seconds: Infinity }) {
    const image = tried(() => this.imageOf(test));
    if (image instanceof UserError) return { error: image.message };
    const { verb, flags } = test.command;
    const bound = Math.min(flags.maxSteps ?? Infinity, Math.max(HUNG.least, HUNG.times * onTrueKernel.steps));
    const command = verb === 'run' ? { ...test.command, flags: { ...flags, maxSteps: bound } } : test.command;
    const patience = Math.min(SLOW.least + SLOW.times * onTrueKernel.seconds, limitOf(test, {}));
    const seen = perform(image, command, verb === 'run' ? Infinity : patience);
    return { failure: seen.overdue ? undefined : mismatchOf(test, seen), steps: seen.steps };
  }

  /** On the true kernel: its cost, and for each file of the kernel how often it runs each line. */
  profile(test) {
    const start = cpuSeconds();
    const { error, failure, steps } = this.attempt(test);
    if (error ?? failure) throw new Error(`on the true kernel, ${test.name}: ${error ?? failure}`);
    const seconds = cpuSeconds() - start;

    const image = this.imageOf(test);
    const { flags } = test.command;
    const keyboard = typed(new TextEncoder().encode(flags.input?.replaceAll('\\n', '\n')));
    const run = new Run(prepare(image, { ...machineOptionsOf(flags, false), check: [] }), { keyboard });
    const visits = new Map();
    const step = (cpu) => visits.set(run.machine.pc(cpu), (visits.get(run.machine.pc(cpu)) ?? 0) + 1);
    run.machine.observe({ step });
    run.advance(WATCHED_STEPS);
    const lines = {};
    for (const code of image.lines.filter(({ address }) => visits.has(address))) {
      for (const { file, line } of code.from ? [code, code.from] : [code]) {
        const name = relative(this.folder, image.sources[file].name);
        lines[name] ??= {};
        lines[name][line] = (lines[name][line] ?? 0) + visits.get(code.address) / run.machine.steps;
      }
    }
    return { seconds, steps, lines };
  }

  private imageOf({ command }) {
    if (!this.loaders.has(command.program)) this.loaders.set(command.program, loader());
    return this.loaders.get(command.program)(command, {}).image;
  }
}
