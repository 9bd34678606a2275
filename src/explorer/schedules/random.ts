// Random schedules, of two kinds that find different bugs.
//
// Most are PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte): random priorities, changed at a few random
// steps, so that one CPU stands still in the middle of something while the others run far. The rest change
// often, for bugs that need many small coincidences.

import { Random } from '../../schedule/random';
import { Agent, isEnabled, isTimer } from '../agents';
import type { Disturber, Player } from './player';

const MOST_CHANGES = 6;
const SHARE_OF_PCT = 0.6;
const LEAST_GAP = 4;

export class RandomSchedule implements Disturber {
  at = 0;
  private readonly random: Random;
  /** For PCT: the change points to come, the next last. Otherwise the mean gap between two. */
  private points: number[] = [];
  private gap = 0;
  private begun = false;

  /** `length` is about how many steps a schedule takes. */
  constructor(
    seed: number,
    index: number,
    private readonly length: number,
    quantum: number | undefined,
    shareOfPct = SHARE_OF_PCT,
  ) {
    const random = new Random(
      (seed % 2 ** 20) * 2 ** 32 + ((index + Math.floor(seed / 2 ** 20) * 0x9e3779b1) % 2 ** 32),
    );
    this.random = random;
    if (random.next() < shareOfPct) {
      const points = Array.from({ length: 1 + random.below(MOST_CHANGES) }, () => 1 + random.below(length));
      this.points = points.sort((a, b) => b - a);
    } else {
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
      if (random.next() < 0.5) player.patience = Math.max(player.patience, this.length);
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

  /** Interrupts the running CPU, lets a device finish, or has another agent overtake. */
  private change(player: Player): void {
    const { random } = this;
    const { machine, cpu, line } = player;
    const roll = random.next();
    // A tick takes some hundred steps to serve, so they must not come so thick that nothing else is done.
    const ticks = this.gap > 0 ? Math.min(0.3, this.gap / 500) : 0.3;
    if (roll < ticks && isEnabled(machine, player.timers[cpu])) {
      player.fire(player.timers[cpu]);
      return;
    }
    const others = line.filter((agent) => agent !== cpu && isEnabled(machine, agent));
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
