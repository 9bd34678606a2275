// Random schedules, of two kinds that find different bugs.
//
// Most are PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte): random priorities, changed at a few random
// steps or sites, so that one CPU stands still in the middle of something while the others run far. The rest
// change often, for bugs that need many small coincidences.

import { Random } from '../../schedule/random';
import { Agent, isEnabled, isTimer } from '../agents';
import { mix } from '../store/tables';
import type { Disturber, Player } from './player';
import type { Sites } from './sites';

const MOST_CHANGES = 6;
const MOST_CHANGES_AT_SITES = 4;
const WEIGHT_OF_UNVISITED = 0.1;
const SHARE_MIDWAY = 0.4;
const LEAST_GAP = 4;

/** How likely each kind is. What is left over goes to the schedules that change often. */
export interface Shares {
  readonly atSteps: number;
  readonly atSites: number;
}

const USUAL_SHARES: Shares = { atSteps: 0.35, atSites: 0.3 };
export const PLAIN_SHARES: Shares = { atSteps: 0.5, atSites: 0.5 };

/** What round robin showed of a run. */
export interface Survey {
  /** About how many steps it takes. */
  readonly length: number;
  readonly sites: Sites;
}

export class RandomSchedule implements Disturber {
  at = 0;
  visit: Disturber['visit'];
  private readonly random: Random;
  /** For PCT: the change points to come, the next last. Otherwise the mean gap between two. */
  private readonly points: number[] = [];
  private gap = 0;
  private begun = false;

  constructor(
    seed: number,
    index: number,
    private readonly survey: Survey,
    quantum: number | undefined,
    shares = USUAL_SHARES,
  ) {
    const random = new Random((mix(seed | 0, Math.floor(seed / 2 ** 32)) >>> 0) * 2 ** 21 + index);
    const { length, sites } = survey;
    const kind = random.next();
    this.random = random;
    if (kind < shares.atSites && sites.addresses.length > 0) this.changeAtSites();
    else if (kind < shares.atSites + shares.atSteps) this.changeAtSteps();
    else {
      // Every order of magnitude is as likely, but a long run is not cut into so many pieces that it crawls.
      const least = Math.max(LEAST_GAP, length / 1000);
      this.gap = quantum ?? least * Math.max(1, length / 8 / least) ** random.next();
    }
  }

  act(player: Player): void {
    const { random } = this;
    if (this.begun) this.change(player);
    else {
      for (let i = 1; i < player.line.length; i++) player.put(player.line[i], random.below(i + 1));
      if (random.next() < 0.75) player.patience = Math.max(player.patience, this.survey.length);
      this.begun = true;
    }
    const next =
      this.gap > 0 ? player.steps + 1 - Math.log1p(-random.next()) * (this.gap - 1) : this.points.pop();
    this.at = Math.max(player.steps + 1, Math.floor(next ?? Infinity));
  }

  choose(alternatives: number): number {
    return this.random.below(alternatives);
  }

  place(length: number): number {
    return this.random.below(length);
  }

  private changeAtSteps(): void {
    const { random, points } = this;
    for (let left = random.below(MOST_CHANGES); left >= 0; left--)
      points.push(1 + random.below(this.survey.length));
    points.sort((a, b) => b - a);
  }

  /** Each site is as likely, however often it runs. The change comes just before its instruction, or a step later. */
  private changeAtSites(): void {
    const { random } = this;
    const { addresses, visits } = this.survey.sites;
    const targets: { address: number; left: number }[] = [];
    for (const wanted = 1 + random.below(MOST_CHANGES_AT_SITES); targets.length < wanted; ) {
      const site = random.below(addresses.length);
      if (visits[site] > 0 || random.next() < WEIGHT_OF_UNVISITED)
        targets.push({ address: addresses[site], left: 1 + random.below(visits[site]) });
    }
    this.visit = (player, address) => {
      for (const target of targets) {
        if (target.address === address && --target.left === 0)
          this.at = player.steps + (random.next() < SHARE_MIDWAY ? 1 : 0);
      }
    };
  }

  /** Interrupts the running CPU, lets a device finish, or has another agent overtake. */
  private change(player: Player): void {
    const { random } = this;
    const { machine, cpu } = player;
    const roll = random.next();
    // A tick takes some hundred steps to serve, so they must not come so thick that nothing else is done.
    const ticks = this.gap > 0 ? Math.min(0.3, this.gap / 500) : 0.3;
    if (roll < ticks && isEnabled(machine, player.timers[cpu])) {
      player.fire(player.timers[cpu]);
      return;
    }
    const others = player.others();
    const agent = others.length > 0 ? others[random.below(others.length)] : player.timers[cpu];
    if (isTimer(agent)) {
      if (roll < 3 * ticks && isEnabled(machine, agent)) player.fire(agent);
    } else if (agent >= Agent.Drain && random.next() < 0.5) player.fire(agent);
    else {
      player.sendBack(cpu);
      player.put(agent, 0);
    }
  }
}
