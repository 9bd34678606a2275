// Schedules that depart from round robin only a few times, every one of them (after Musuvathi and Qadeer).
// A departure is a preemption, an early interrupt or drain, or a `choose` that gives something other than 0.

import { Flag } from '../../isa/registers';
import { addressOf } from '../../machine/cpu/operands';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { isDevice } from '../../machine/memory/bus';
import { Agent, isEnabled, isTimer } from '../agents';
import { NOTHING_OBSERVED } from '../moves/observed';
import { Trait, Traits } from '../moves/traits';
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

function usesDevice(machine: Machine, cpu: number): boolean {
  const instruction = machine.instruction(cpu);
  if (!instruction || instruction.effects.flow === 'wait') return true;
  return instruction.effects.memory.some((i) => isDevice(addressOf(machine, cpu, instruction.args[i])));
}

/** Every departure that can follow these. Those before a step that nobody else can see add nothing, and are left out. */
export function departuresAfter(
  player: Player,
  before: readonly Departure[],
  horizon: Horizon,
  observed = NOTHING_OBSERVED,
): Departure[] {
  const { machine } = player;
  const traits = new Traits(machine, { observed, onlyLocks: false, devices: false });
  const isMasked = (cpu: number): boolean =>
    !(machine.flags(cpu) & Flag.Interrupts) && machine.status(cpu) < Status.Waiting;
  const isLocal = (cpu: number): boolean =>
    isMasked(cpu) && (traits.at(machine.program.ordinalAt(machine.pc(cpu))) & Trait.Local) !== 0;
  const ignoresTimer = (cpu: number): boolean => isMasked(cpu) && !isLocal(cpu) && !usesDevice(machine, cpu);
  const found: Departure[] = [];
  const survey = (): void => {
    const step = player.steps;
    const next = player.next();
    if (next < Agent.Drain && next === player.cpu && step > 0 && isLocal(next)) return;
    for (const agent of [...player.line, ...player.timers]) {
      if (!isEnabled(machine, agent)) continue;
      if (agent !== next && !(isTimer(agent) && ignoresTimer(agent - Agent.Timer)))
        found.push([step, agent, 0]);
      const values = agent < Agent.Drain ? Math.min(machine.alternatives(agent), MOST_VALUES) : 0;
      for (let value = 1; value < values; value++) found.push([step, agent, value]);
    }
  };
  player.play(new BoundedSchedule(before, survey), horizon);
  return found;
}
