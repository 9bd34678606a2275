// Schedules that depart from round robin only a few times, every one of them (after Musuvathi and Qadeer).
// A departure is a preemption, an early interrupt or drain, or a `choose` that gives something other than 0.

import { Flag } from '../../isa/registers';
import { Status } from '../../machine/layout';
import { Agent, isEnabled, isTimer } from '../agents';
import { Locality } from '../graph/locality';
import { NOTHING_OBSERVED } from '../graph/observed';
import type { Disturber, Horizon, Player } from './player';

/** After so many steps the agent moves out of turn; or, if `value` is not 0, its `choose` gives that. */
export type Departure = readonly [step: number, agent: number, value: number];

/** Of a `choose` among more values than this, only these are tried. */
export const MOST_VALUES = 256;

export class BoundedSchedule implements Disturber {
  at: number;
  private done = 0;
  private value = 0;

  /** `survey` is called before each step that follows the last departure. */
  constructor(
    private readonly departures: readonly Departure[],
    private readonly survey?: (player: Player) => void,
  ) {
    this.at = departures[0]?.[0] ?? (survey ? 0 : Infinity);
  }

  act(player: Player): void {
    const step = player.steps;
    if (this.done === this.departures.length) this.survey?.(player);
    else {
      const [, agent, value] = this.departures[this.done++];
      this.value = value;
      if (agent >= Agent.Drain) player.fire(agent);
      else if (agent !== player.next()) {
        player.sendBack(player.cpu);
        player.put(agent, 0);
      }
    }
    this.at = this.departures[this.done]?.[0] ?? (this.survey ? step + 1 : Infinity);
  }

  choose(): number {
    const { value } = this;
    this.value = 0;
    return value;
  }
}

/** Every departure that can follow these. Those before a step that nobody else can see add nothing, and are left out. */
export function departuresAfter(
  player: Player,
  before: readonly Departure[],
  horizon: Horizon,
  observed = NOTHING_OBSERVED,
): Departure[] {
  const { machine } = player;
  const locality = new Locality(machine, { observed, privateStacks: false, wants: false, history: true });
  const found: Departure[] = [];
  const survey = (): void => {
    const step = player.steps;
    const next = player.next();
    if (next < Agent.Drain && next === player.cpu && step > 0 && locality.isLocal(next)) return;
    for (const agent of [...player.line, ...player.timers]) {
      if (!isEnabled(machine, agent)) continue;
      const cpu = agent - Agent.Timer;
      const masked =
        isTimer(agent) && !(machine.flags(cpu) & Flag.Interrupts) && machine.status(cpu) !== Status.Waiting;
      if (agent !== next && !(masked && !locality.noticesTimer(cpu))) found.push([step, agent, 0]);
      const values = agent < Agent.Drain ? Math.min(machine.alternatives(agent), MOST_VALUES) : 0;
      for (let value = 1; value < values; value++) found.push([step, agent, value]);
    }
  };
  player.play(new BoundedSchedule(before, survey), horizon);
  return found;
}
