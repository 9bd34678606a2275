// Whatever can take a step, as a small number: a CPU, its store buffer, its timer, or a device.

import { type Choice, END_OF_INPUT } from '../machine/choice';
import { EVENT_SOURCES } from '../machine/devices/list';
import { keysReceived } from '../machine/devices/terminal';
import type { Machine } from '../machine/machine';
import { bufferedCount } from '../machine/memory/store-buffer';

/** The first of each kind. A CPU goes by its own id. */
export const enum Agent {
  Drain = 64,
  Timer = 128,
  /** The first of the other devices. */
  Alarm = 192,
  None = 255,
}

/** From `Agent.Timer` on: each unit of each kind of event. The timers come first. */
const UNITS = EVENT_SOURCES.flatMap((source) => range(0, source.units).map((unit) => ({ source, unit })));

function range(first: number, length: number): number[] {
  return Array.from({ length }, (_, i) => first + i);
}

export function isTimer(agent: number): boolean {
  return agent >= Agent.Timer && agent < Agent.Alarm;
}

/** A CPU and its store buffer are one party, which does not race with itself. */
export function partyOf(agent: number): number {
  return agent < Agent.Timer ? agent % Agent.Drain : agent;
}

export function cpusOf(machine: Machine): number[] {
  return range(0, machine.cpus);
}

export function drainsOf(machine: Machine, cpus: readonly number[]): number[] {
  return machine.tso ? cpus.map((cpu) => Agent.Drain + cpu) : [];
}

export function timersOf(cpus: readonly number[]): number[] {
  return cpus.map((cpu) => Agent.Timer + cpu);
}

export const DEVICES: readonly number[] = range(Agent.Alarm, Agent.Timer + UNITS.length - Agent.Alarm);

export function bringsInput(agent: number): boolean {
  return agent >= Agent.Alarm && UNITS[agent - Agent.Timer].source.input === true;
}

export function isEnabled(machine: Machine, agent: number): boolean {
  if (agent < Agent.Drain) return machine.canRun(agent);
  if (agent < Agent.Timer) return bufferedCount(machine, agent - Agent.Drain) > 0;
  const { source, unit } = UNITS[agent - Agent.Timer];
  return source.isArmed(machine, unit);
}

/** The step of an agent that is not a CPU. `input` is what is typed at terminal 0. */
export function eventOf(machine: Machine, agent: number, input: Uint8Array): Choice {
  if (agent < Agent.Timer) return { kind: 'drain', cpu: agent - Agent.Drain };
  const { source, unit } = UNITS[agent - Agent.Timer];
  const event = source.event(unit);
  if (event.kind !== 'key' || unit !== 0) return event;
  return { ...event, byte: input[keysReceived(machine, unit)] ?? END_OF_INPUT };
}
