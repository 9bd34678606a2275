// Drives an exploration in pieces, so that progress shows and Ctrl-C and the timeout are heard as it goes.

import { setImmediate } from 'node:timers/promises';
import { isatty } from 'node:tty';
import type { Exploration } from '../../explorer/explore';
import type { BatchResult } from '../../explorer/schedules/batch';
import { count } from '../../text/words';
import { write } from '../terminal/terminal';
import { Pool, type WorkerData } from './pool';
import { listenForStop } from './stopping';

/** Workers take a while to start, so a search that ends sooner than this does without. */
const WORKERS_AFTER_MS = 150;
const FIRST_PROGRESS_MS = 1000;
const PROGRESS_MS = { terminal: 200, log: 5000 };

/** One line that is written over on a terminal, and a line now and then elsewhere. */
class Progress {
  private readonly start = performance.now();
  private readonly onTerminal = isatty(2) && process.env.TERM !== 'dumb';
  private due = this.onTerminal ? FIRST_PROGRESS_MS : PROGRESS_MS.log;
  private shown = false;

  update({ states, schedules }: Exploration): void {
    const elapsed = performance.now() - this.start;
    if (elapsed < this.due) return;
    this.due = elapsed + (this.onTerminal ? PROGRESS_MS.terminal : PROGRESS_MS.log);
    const line = `exploring: ${count(states, 'state')}, ${count(schedules, 'schedule')}, ${Math.round(elapsed / 1000)} s`;
    write(2, this.onTerminal ? `\r${line} (Ctrl-C stops)\x1b[K` : `${line}\n`);
    this.shown = true;
  }

  clear(): void {
    if (this.shown && this.onTerminal) write(2, '\r\x1b[K');
  }
}

export interface SearchControls {
  readonly jobs: number;
  readonly timeout: number | undefined;
  readonly workerData: WorkerData;
}

/** Returns when the exploration has ended or been stopped. */
export async function driveSearch(
  exploration: Exploration,
  { jobs, timeout, workerData }: SearchControls,
): Promise<void> {
  let reason: string | undefined;
  let wake = (): void => {};
  const stop = (why: string): void => {
    reason ??= why;
    wake();
  };
  const stopListening = listenForStop(timeout, 'it was interrupted', stop);
  const progress = new Progress();
  const pieces = exploration.pieces();
  let pool: Pool | undefined;
  let firstBatchAt: number | undefined;
  try {
    for (let piece = pieces.next(); !piece.done; ) {
      const batches = piece.value;
      let result: BatchResult | undefined;
      if (batches && jobs > 1) {
        firstBatchAt ??= performance.now();
        if (!pool && performance.now() - firstBatchAt > WORKERS_AFTER_MS)
          pool = new Pool(jobs, workerData, (batch) => exploration.play(batch));
        result = await new Promise<BatchResult | undefined>((resolve) => {
          wake = () => resolve(undefined);
          if (pool) pool.result(batches).then(resolve);
          else wake();
        });
      }
      await setImmediate();
      progress.update(exploration);
      if (reason) {
        exploration.stop(reason);
        return;
      }
      piece = pieces.next(result);
    }
  } finally {
    progress.clear();
    stopListening();
    await pool?.close();
  }
}
