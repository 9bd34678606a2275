// One-shot timers, one for each CPU and an alarm for the whole machine; the time; the console.

import { MAX_CPUS } from '../../isa/image';
import { grouped } from '../../text/words';
import type { DeviceEvent } from '../choice';
import { raise, raiseOn, withdraw, withdrawFrom } from '../cpu/lines';
import { Vector } from '../ending';
import { Cpu } from '../layout';
import type { State } from '../state';
import type { Device, EventSource } from './device';

declare module '../choice' {
  interface DeviceEvents {
    timer: { readonly kind: 'timer'; readonly cpu: number };
    alarm: { readonly kind: 'alarm' };
  }
}

export const enum Timing {
  Timer = 0xffff1004 | 0,
  Time = 0xffff2000 | 0,
  Alarm = 0xffff2004 | 0,
  Console = 0xffff2008 | 0,
}

/** On the board. */
const ALARM_ARMED = 1;
const ALARM_VECTOR = 18;

/** The time as the guest sees it. */
export function timeOf(state: State): number {
  return state.timeless ? 0 : Math.floor(state.clock.time);
}

export function timerArmed(state: State, cpu: number): boolean {
  return state.words[state.record(cpu) + Cpu.TimerArmed] !== 0;
}

function alarmArmed(state: State): boolean {
  return state.words[state.layout.board + ALARM_ARMED] !== 0;
}

const timer: EventSource<DeviceEvent<'timer'>> = {
  kind: 'timer',
  number: 3,
  units: MAX_CPUS,
  perCpu: true,
  fields: ({ cpu }) => [cpu],
  event: (cpu) => ({ kind: 'timer', cpu }),
  isArmed: timerArmed,
  happen(state, { cpu }) {
    state.memory.set(state.record(cpu) + Cpu.TimerArmed, 0);
    raiseOn(state, cpu, Vector.Timer);
  },
  tell: () => 'the timer fires',
  fire: {
    word: 'timer',
    subject: () => 'its timer',
    idle: (cpu) => `the timer of CPU ${cpu} is not armed; 'interrupt timer' raises its interrupt anyway`,
  },
};

const alarm: EventSource<DeviceEvent<'alarm'>> = {
  kind: 'alarm',
  number: 4,
  units: 1,
  fields: () => [],
  event: () => ({ kind: 'alarm' }),
  isArmed: alarmArmed,
  happen(state) {
    state.memory.set(state.layout.board + ALARM_ARMED, 0);
    raise(state, ALARM_VECTOR);
  },
  tell: () => 'the alarm fires',
  fire: {
    word: 'alarm',
    subject: () => 'the alarm',
    idle: () => "the alarm is not armed; 'interrupt alarm' raises its interrupt anyway",
  },
};

export const timers: Device = {
  board: [ALARM_ARMED, 1],
  registers: [
    {
      start: Timing.Timer,
      read: (state, cpu) => Number(timerArmed(state, cpu)),
      write(state, cpu, delay) {
        withdrawFrom(state, cpu, 1 << Vector.Timer);
        state.memory.set(state.record(cpu) + Cpu.TimerArmed, delay ? 1 : 0);
        if (delay) state.schedule('timer', cpu, delay >>> 0);
      },
      orders: (cpu) => ({ way: 'both', vector: Vector.Timer, cpu }),
    },
    {
      start: Timing.Alarm,
      read: (state) => Number(alarmArmed(state)),
      write(state, _cpu, delay) {
        withdraw(state, ALARM_VECTOR);
        state.memory.set(state.layout.board + ALARM_ARMED, delay ? 1 : 0);
        if (delay) state.schedule('alarm', 0, delay >>> 0);
      },
      orders: () => ({ way: 'both', vector: ALARM_VECTOR }),
    },
    { start: Timing.Time, read: (state) => timeOf(state) | 0 },
    { start: Timing.Console, write: (state, _cpu, byte) => void state.host.output?.(byte & 0xff, 0) },
  ],
  interrupts: [
    { vector: Vector.Timer, word: 'timer', name: () => 'timer', perCpu: true },
    { vector: ALARM_VECTOR, word: 'alarm', name: () => 'alarm' },
  ],
  events: [timer, alarm],
  describe: (state, { due }) => [
    ['clock', [`time ${grouped(state.clock.time)}`, `alarm ${alarmArmed(state) ? due('alarm', 0) : 'off'}`]],
  ],
};
