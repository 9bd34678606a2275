// Expectations are checked in child processes, one for each core. A process can be ended whatever it is doing, with
// any compiler that it waits for, so no program hangs or crashes the whole test.

import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../files/files';
import { check, limitOf, loader, overdueMessage, type TestResult, type TestSettings } from './check';
import type { Expectation } from './expectations';

/** The hidden command that makes a process a tester. */
export const TESTER_COMMAND = '__tester';
/** A tester keeps the limit by itself. It is ended only if it is this late, as when its compiler is stuck. */
const GRACE = { seconds: 10, share: 0.5 };
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const HAS_GROUPS = process.platform !== 'win32';

interface Job {
  readonly expectation: Expectation;
  readonly settings: TestSettings;
}

function untried({ file, line, text }: Expectation, message: string): TestResult {
  return { file, line, text, status: 'error', message, seconds: 0 };
}

/** The tester's side. Returns when the parent has gone. */
export async function serve(): Promise<void> {
  const load = loader();
  process.on('message', ({ expectation, settings }: Job) => {
    try {
      process.send?.(check(expectation, settings, load));
    } catch (error) {
      const text = process.env.SMPLAB_STACK ? (error as Error).stack : (error as Error).message;
      process.send?.(untried(expectation, `smplab itself failed, which is a bug in it: ${text}`));
    }
  });
  if (process.connected) await once(process, 'disconnect');
}

/** The parent's side. Its process is started when it is needed, and again after it has been lost. */
export class Tester {
  private child: ChildProcess | undefined;

  check(expectation: Expectation, settings: TestSettings): Promise<TestResult> {
    this.child ??= fork(join(PACKAGE_ROOT, 'dist/cli.js'), [TESTER_COMMAND], {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      detached: HAS_GROUPS,
    });
    const { child } = this;
    const limit = limitOf(expectation, settings);
    const patience = limit * (1 + GRACE.share) + GRACE.seconds;
    return new Promise((resolve) => {
      const settle = (result: TestResult): void => {
        clearTimeout(timer);
        child.off('message', settle).off('exit', exited).off('error', failed);
        resolve(result);
      };
      const lose = (result: TestResult): void => {
        this.close();
        settle(result);
      };
      const exited = (code: number | null, signal: string | null): void =>
        lose(untried(expectation, `its process ended (${signal ?? code}), perhaps for lack of memory`));
      const failed = (error: Error): void =>
        lose(untried(expectation, `its process failed: ${error.message}`));
      const overdue = untried(expectation, overdueMessage(limit));
      const timer = setTimeout(
        () => lose({ ...overdue, status: 'failed', verdict: 'incomplete', seconds: patience }),
        Math.min(patience * 1000, LONGEST_TIMER_MS),
      );
      child.on('message', settle).on('exit', exited).on('error', failed);
      child.send({ expectation, settings } satisfies Job);
    });
  }

  close(): void {
    const pid = this.child?.on('error', () => {}).pid;
    this.child = undefined;
    try {
      if (pid) process.kill(HAS_GROUPS ? -pid : pid, 'SIGKILL');
    } catch {
      // It has gone already.
    }
  }
}
