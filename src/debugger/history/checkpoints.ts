// Saved states from which any earlier step can be reached by replay. They are thinned to a budget, and lie
// close together near the newest and further apart away from it, so a short way back is always quick.

import type { Checker } from '../../analysis/checkers/checker';
import type { Snapshot } from '../../machine/machine';
import { bytesApart } from '../../machine/memory/page-tree';
import type { Cursor } from './route';

export interface Checkpoint {
  readonly snapshot: Snapshot;
  readonly cursor: Cursor;
  readonly checkers: readonly Checker[];
  /** How many bytes the guest had printed. */
  readonly printed: number;
  readonly lastRan: Float64Array;
  /** Whether a store buffer had been full, which a snapshot leaves out. */
  readonly depthReached: boolean;
}

export interface Budget {
  /** The steps from one checkpoint to the next, before thinning. */
  readonly spacing: number;
  /** A program that writes much memory gets fewer, so that they copy about this much for each step. */
  readonly bytesPerStep: number;
  /**
   * Fast code gets fewer too: one in so many milliseconds, or saving would take longer than running. Where they
   * lie changes only how long a replay takes, so the host's clock does no harm here.
   */
  readonly milliseconds?: number;
  readonly count: number;
  readonly bytes: number;
}

export const DEFAULT_BUDGET: Budget = {
  spacing: 1 << 16,
  bytesPerStep: 4,
  milliseconds: 8,
  count: 256,
  bytes: 160 << 20,
};

/** A guess at what a checker's copy takes, and what a checkpoint does besides its pages. */
const CHECKER_BYTES = 1 << 20;
const FIXED_BYTES = 2048;

interface Entry {
  readonly step: number;
  readonly checkpoint: Checkpoint;
  /** What it does not share with the one before. */
  bytes: number;
}

export class Checkpoints {
  /** About how much of the host's memory they take. */
  bytes = 0;
  /** In order. The first is at reset, and stays. */
  private readonly entries: Entry[] = [];
  private lastCopied = 0;
  private lastAddedAt = 0;

  constructor(private readonly budget: Budget) {}

  get count(): number {
    return this.entries.length;
  }

  /** The latest at or before the step. */
  upTo(step: number): Checkpoint {
    return this.entries[this.indexUpTo(step)].checkpoint;
  }

  /** Whether the last one before this step is far enough behind. */
  isDue(step: number): boolean {
    if (performance.now() - this.lastAddedAt < (this.budget.milliseconds ?? 0)) return false;
    const gap = step - this.upTo(step).snapshot.steps;
    return gap > 0 && gap >= this.lastCopied / this.budget.bytesPerStep;
  }

  add(checkpoint: Checkpoint): void {
    const step = checkpoint.snapshot.steps;
    const index = this.indexUpTo(step) + 1;
    this.entries.splice(index, 0, { step, checkpoint, bytes: 0 });
    this.weigh(index);
    this.weigh(index + 1);
    this.lastCopied = index > 0 ? this.entries[index].bytes : 0;
    while (this.count > 3 && (this.count > this.budget.count || this.bytes > this.budget.bytes))
      this.remove(this.leastMissed(step));
    this.lastAddedAt = performance.now();
  }

  dropAfter(step: number): void {
    while (this.entries[this.count - 1].step > step) this.remove(this.count - 1);
  }

  private indexUpTo(step: number): number {
    return this.entries.findLastIndex((entry) => entry.step <= step);
  }

  /** The one whose loss leaves the smallest gap, for its distance from the present. */
  private leastMissed(present: number): number {
    const { entries } = this;
    let best = 1;
    let least = Infinity;
    for (let i = 1; i < entries.length - 1; i++) {
      const loss = (entries[i + 1].step - entries[i - 1].step) / Math.abs(entries[i].step - present);
      if (loss < least) [best, least] = [i, loss];
    }
    return best;
  }

  private remove(index: number): void {
    this.bytes -= this.entries.splice(index, 1)[0].bytes;
    this.weigh(index);
  }

  private weigh(index: number): void {
    const entry = this.entries[index];
    if (!entry) return;
    const { snapshot, checkers } = entry.checkpoint;
    const pages = bytesApart(snapshot.pages, this.entries[index - 1]?.checkpoint.snapshot.pages);
    this.bytes -= entry.bytes;
    entry.bytes = pages + checkers.length * CHECKER_BYTES + FIXED_BYTES;
    this.bytes += entry.bytes;
  }
}
