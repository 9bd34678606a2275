// smplab test

import { availableParallelism } from 'node:os';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { createColors } from 'picocolors';
import { exitCodeOf } from '../../schedule/verdict';
import { checkOutput, writeWhole } from '../files/files';
import { addSourceOptions, JSON_OPTION } from '../options/options';
import { seconds, wholeNumber } from '../options/values';
import { report, usesColor, write, writeJson } from '../terminal/terminal';
import type { TestResult, TestSettings } from '../testing/check';
import type { Expectation, Malformed } from '../testing/expectations';
import { findExpectations } from '../testing/find';
import { formatFailure, formatJunit, formatStatus, numberWith, summaryOf } from '../testing/results';
import { serve, TESTER_COMMAND, Tester } from '../testing/testers';
import { listenForStop } from '../work/stopping';

interface TestFlags extends TestSettings {
  readonly jobs?: number;
  readonly junit?: string;
  readonly json?: boolean;
}

const MOST_JOBS = 256;

/** Lists the results in the order of their lines. On a terminal a count stands below them. */
class Progress {
  private readonly onTerminal = isatty(2) && process.env.TERM !== 'dumb';
  private listed = 0;

  constructor(private readonly results: readonly (TestResult | undefined)[]) {}

  update(): void {
    const { results } = this;
    this.clear();
    for (let next = results[this.listed]; next; next = results[++this.listed])
      report([formatStatus(next, usesColor(2))]);
    const done = results.filter(Boolean).length;
    if (this.onTerminal) write(2, `testing: ${done} of ${results.length} done (Ctrl-C stops)`);
  }

  clear(): void {
    if (this.onTerminal) write(2, '\r\x1b[K');
  }
}

/** After Ctrl-C, the lines that had not ended have no result. */
async function checkAll(
  lines: readonly (Expectation | Malformed)[],
  flags: TestFlags,
): Promise<TestResult[]> {
  const results = lines.map((each): TestResult | undefined =>
    'problem' in each
      ? {
          file: each.file,
          line: each.line,
          text: each.text,
          status: 'error',
          message: each.problem,
          seconds: 0,
        }
      : undefined,
  );
  const progress = flags.json ? undefined : new Progress(results);
  const testers = Array.from({ length: flags.jobs ?? availableParallelism() }, () => new Tester());
  let stopped = false;
  const stop = (): void => {
    stopped = true;
    for (const tester of testers) tester.close();
  };
  const stopListening = listenForStop(undefined, 'interrupted', stop);
  // The testers share one iterator, so each takes the next line that nobody has.
  const queue = lines.entries();
  const work = async (tester: Tester): Promise<void> => {
    for (const [index, line] of queue) {
      if ('problem' in line) continue;
      const result = await tester.check(line, flags);
      if (stopped) return;
      results[index] = result;
      progress?.update();
    }
  };
  try {
    progress?.update();
    await Promise.all(testers.map(work));
  } finally {
    stop();
    stopListening();
    progress?.clear();
  }
  return results.filter((result) => result !== undefined);
}

async function test(paths: readonly string[], flags: TestFlags): Promise<void> {
  const lines = findExpectations(paths);
  const files = lines.map(({ file }) => file);
  if (flags.junit !== undefined) checkOutput(flags.junit, files);
  const tests = await checkAll(lines, flags);

  const [passed, failed, errors] = (['passed', 'failed', 'error'] as const).map((status) =>
    numberWith(status, tests),
  );
  const verdict = errors > 0 ? 'error' : failed > 0 ? 'failed' : passed < lines.length ? 'incomplete' : 'ok';
  const message = summaryOf(tests, lines.length);
  if (!flags.json) {
    const color = usesColor(2);
    const { bold, green, red } = createColors(color);
    const failures = tests.filter(({ status }) => status === 'failed');
    report(failures.flatMap((failure) => formatFailure(failure, color)));
    report(['', `${bold((verdict === 'ok' ? green : red)(verdict))}: ${message}`]);
  }
  if (flags.junit !== undefined) writeWhole(flags.junit, formatJunit(tests));
  if (flags.json) writeJson({ verdict, message, passed, failed, errors, tests });
  process.exitCode = exitCodeOf(verdict);
}

export function addTestCommand(program: Command): void {
  const command = program
    .command('test')
    .description("check the results that programs state in their ';?' lines")
    .argument('<PATH...>', 'source files, and folders to search for them');
  addSourceOptions(command)
    .option('--timeout <SECONDS>', 'fail a line that takes longer (default: run 20, explore 120)', seconds)
    .option('--jobs <N>', 'lines to check at once (default: one for each core)', wholeNumber(1, MOST_JOBS))
    .option('--junit <FILE>', "write the results as JUnit's XML")
    .option(...JSON_OPTION)
    .action(test);
  program.command(TESTER_COMMAND, { hidden: true }).action(serve);
}
