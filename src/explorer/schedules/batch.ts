// Schedules in batches. A batch and its result are plain data, and the result depends on nothing else, so it
// makes no difference which thread or machine plays it.

import { hasProcesses } from '../../analysis/uses';
import type { Setup } from '../../schedule/setup';
import type { EngineName } from '../../translator/translator';
import { engineNamed } from '../../translator/translator';
import { Outcomes } from '../outcomes';
import { BoundedSchedule, type Departure } from './bounded';
import { type Disturber, type Horizon, Player } from './player';
import { RandomSchedule, type Survey } from './random';

/** A random schedule's number, or the departures of a bounded one. */
export type Schedule = number | readonly Departure[];

export interface Batch extends Survey {
  readonly schedules: readonly Schedule[];
  readonly horizon: Horizon;
  /** What is known to have been reached, and so need not be watched for. */
  readonly reached: Uint8Array;
}

export interface BatchResult {
  /** How many schedules were played, and how many of those were cut off. */
  readonly played: number;
  readonly cut: number;
  readonly steps: number;
  readonly outcomes: number[][];
  readonly depthReached: boolean;
  readonly reached: Uint8Array;
  /** Whether the last one failed. */
  readonly failed: boolean;
}

export interface PlayOptions {
  /** Default 1. */
  readonly seed?: number;
  /** The mean steps in a slice, for the random schedules that are made of slices. By default it varies. */
  readonly quantum?: number;
  /** What is typed at terminal 0. By default nothing. */
  readonly input?: Uint8Array;
  readonly engine?: EngineName;
}

export class BatchPlayer {
  readonly player: Player;

  constructor(
    setup: Setup,
    private readonly options: PlayOptions,
  ) {
    const engine = engineNamed(options.engine);
    this.player = new Player(setup, options.input ?? new Uint8Array(), hasProcesses(setup.image), engine);
  }

  disturberFor(schedule: Schedule, batch: Batch): Disturber {
    const { seed = 1, quantum } = this.options;
    return typeof schedule === 'number'
      ? new RandomSchedule(seed, schedule, batch, quantum)
      : new BoundedSchedule(schedule);
  }

  play(batch: Batch): BatchResult {
    const { player } = this;
    const sums = { played: 0, cut: 0, steps: 0, failed: false };
    player.prepare(batch.sites.addresses, batch.reached);
    player.outcomes = new Outcomes();
    player.machine.depthReached = false;
    for (const schedule of batch.schedules) {
      const verdict = player.play(this.disturberFor(schedule, batch), batch.horizon);
      sums.played++;
      sums.steps += player.steps;
      if (verdict === 'incomplete') sums.cut++;
      sums.failed = verdict !== 'ok' && verdict !== 'incomplete';
      if (sums.failed) break;
    }
    const { outcomes, machine, lookout } = player;
    const reached = lookout.reached.bits.slice();
    return { ...sums, reached, outcomes: outcomes.sorted(), depthReached: machine.depthReached };
  }
}
