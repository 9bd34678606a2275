// Whatever can take a step, as a small number: a CPU, its store buffer, its timer, or a device.

import { type Choice, END_OF_INPUT } from '../machine/choice';
import { MAX_DISKS, TERMINAL_COUNT } from '../machine/config';
import { isBusy } from '../machine/devices/disk';
import { isListening, isSending, keysReceived } from '../machine/devices/terminal';
import { alarmArmed, timerArmed } from '../machine/devices/timers';
import type { Machine } from '../machine/machine';
import { bufferedCount } from '../machine/memory/store-buffer';

/** The first of each kind. A CPU goes by its own id. */
export const enum Agent {
  Drain = 64,
  Timer = 128,
  Alarm = 192,
  Disk = 193,
  Transmit = 197,
  Key = 199,
  None = 255,
}

function range(first: number, length: number): number[] {
  return Array.from({ length }, (_, i) => first + i);
}

export function isTimer(agent: number): boolean {
  return agent >= Agent.Timer && agent < Agent.Alarm;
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

export const DEVICES: readonly number[] = range(Agent.Alarm, 1 + MAX_DISKS + 2 * TERMINAL_COUNT);

export function isEnabled(machine: Machine, agent: number): boolean {
  if (agent < Agent.Drain) return machine.canRun(agent);
  if (agent < Agent.Timer) return bufferedCount(machine, agent - Agent.Drain) > 0;
  if (agent < Agent.Alarm) return timerArmed(machine, agent - Agent.Timer);
  if (agent === Agent.Alarm) return alarmArmed(machine);
  if (agent < Agent.Transmit) return isBusy(machine, agent - Agent.Disk);
  if (agent < Agent.Key) return isSending(machine, agent - Agent.Transmit);
  return isListening(machine, agent - Agent.Key);
}

/** The step of an agent that is not a CPU. `input` is what is typed at terminal 0. */
export function eventOf(machine: Machine, agent: number, input: Uint8Array): Choice {
  if (agent < Agent.Timer) return { kind: 'drain', cpu: agent - Agent.Drain };
  if (agent < Agent.Alarm) return { kind: 'timer', cpu: agent - Agent.Timer };
  if (agent === Agent.Alarm) return { kind: 'alarm' };
  if (agent < Agent.Transmit) return { kind: 'disk', disk: agent - Agent.Disk };
  if (agent < Agent.Key) return { kind: 'transmit', terminal: agent - Agent.Transmit };
  const terminal = agent - Agent.Key;
  const byte = terminal === 0 ? input[keysReceived(machine, terminal)] : undefined;
  return { kind: 'key', terminal, byte: byte ?? END_OF_INPUT };
}
