// Scouts that go on beside a long search, on a machine of their own. Breadth first, a failure that lies deep is
// found last, but a random path may come upon it at any time.

import type { Counterexample } from '../confirm';
import type { MoveMaker } from '../graph/maker';
import { Scout } from './scout';

/** They start when a graph has cost this much work, and then get this share of it. */
const FIRST_WORK = 1_000_000;
const SHARE = 1 / 12;
/** What they have stored is of use only to save time, and is dropped at this size. */
const MOST_BYTES = 64 << 20;

export class Patrol {
  work = 0;
  private readonly scout = new Scout();
  private maker: MoveMaker | undefined;

  constructor(
    private readonly newMaker: () => MoveMaker,
    private readonly maxSteps?: number,
  ) {}

  /** Sends a scout, if one is due after so much work on the graph. Returns any failure. */
  keepUp(graphWork: number): Counterexample | undefined {
    if (this.work >= (graphWork - FIRST_WORK) * SHARE) return undefined;
    if (!this.maker || this.maker.bytes > MOST_BYTES) this.maker = this.newMaker();
    const { maker } = this;
    const before = maker.work;
    const failure = this.scout.walk(maker, this.maxSteps);
    this.work += maker.work - before;
    return failure;
  }
}
