// Worker threads that play batches of schedules ahead of need. A batch gives the same result wherever it is
// played, so a worker that is slow to start, or that fails, only leaves more to the main thread.

import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Batch, BatchResult, PlayOptions } from '../../explorer/schedules/batch';
import type { Setup } from '../../schedule/setup';

export interface WorkerData extends Omit<Setup, 'disks'> {
  readonly diskFiles: readonly string[];
  readonly options: PlayOptions;
}

interface Member {
  readonly worker: Worker;
  ready: boolean;
  /** Who waits for each batch that it has been sent, the oldest first. */
  readonly waiting: ((result: BatchResult | undefined) => void)[];
}

/** With more than one batch in hand, a worker never waits for the main thread. */
const BATCHES_IN_HAND = 3;

export class Pool {
  private readonly members: Member[];
  private readonly sent = new WeakMap<Batch, Promise<BatchResult | undefined>>();
  private upcoming: readonly Batch[] = [];

  /** The main thread is one of the jobs: it has warmed up already, and plays with `playHere`. */
  constructor(
    jobs: number,
    workerData: WorkerData,
    private readonly playHere: (batch: Batch) => BatchResult | undefined,
  ) {
    this.members = Array.from({ length: jobs - 1 }, () => {
      const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData });
      const member: Member = { worker, ready: false, waiting: [] };
      worker.on('message', (message: BatchResult | 'ready') => {
        if (message === 'ready') member.ready = true;
        else member.waiting.shift()?.(message);
        this.handOut();
      });
      worker.on('error', () => {
        member.ready = false;
        for (const resolve of member.waiting.splice(0)) resolve(undefined);
      });
      return member;
    });
  }

  /** The result of the first batch, or undefined if no worker can give it. The others are started early. */
  async result(upcoming: readonly Batch[]): Promise<BatchResult | undefined> {
    this.upcoming = [...upcoming];
    this.handOut();
    const result = this.sent.get(upcoming[0]);
    this.upcoming = upcoming.slice(1);
    while (result && (await Promise.race([result, setImmediate('pending' as const)])) === 'pending') {
      const spare = this.upcoming.find((batch) => !this.sent.has(batch));
      if (!spare) break;
      this.sent.set(spare, Promise.resolve(this.playHere(spare)));
    }
    return result;
  }

  async close(): Promise<void> {
    this.upcoming = [];
    await Promise.all(this.members.map(({ worker }) => worker.terminate()));
  }

  private handOut(): void {
    const ready = this.members.filter((member) => member.ready);
    for (const batch of ready.length > 0 ? this.upcoming : []) {
      if (this.sent.has(batch)) continue;
      const { worker, waiting } = ready.reduce((a, b) => (b.waiting.length < a.waiting.length ? b : a));
      if (waiting.length >= BATCHES_IN_HAND) return;
      this.sent.set(batch, new Promise((resolve) => waiting.push(resolve)));
      worker.postMessage(batch);
    }
  }
}
