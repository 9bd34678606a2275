// One-shot timers, one for each CPU and an alarm for the whole machine; the time; the console.

import { Deadline } from '../clock';
import { raise, raiseOn, withdraw, withdrawFrom } from '../cpu/lines';
import { Vector } from '../ending';
import { Board, Cpu } from '../layout';
import type { State } from '../state';
import type { Device } from './device';

const enum Register {
  Time = 0,
  Alarm = 4,
  Console = 8,
}

const START = 0xffff2000;

export const CLOCK_TIME = (START + Register.Time) | 0;

/** The time as the guest sees it. */
export function timeOf(state: State): number {
  return state.timeless ? 0 : Math.floor(state.clock.time);
}

function arm(state: State, index: number, deadline: number, delay: number): void {
  state.memory.set(index, delay ? 1 : 0);
  if (delay) state.schedule(deadline, delay >>> 0);
}

export function timerArmed(state: State, cpu: number): boolean {
  return state.words[state.record(cpu) + Cpu.TimerArmed] !== 0;
}

export function setTimer(state: State, cpu: number, delay: number): void {
  withdrawFrom(state, cpu, 1 << Vector.Timer);
  arm(state, state.record(cpu) + Cpu.TimerArmed, cpu, delay);
}

export function fireTimer(state: State, cpu: number): void {
  state.clock.reach(cpu);
  state.memory.set(state.record(cpu) + Cpu.TimerArmed, 0);
  raiseOn(state, cpu, Vector.Timer);
}

export function alarmArmed(state: State): boolean {
  return state.words[state.layout.board + Board.AlarmArmed] !== 0;
}

export function fireAlarm(state: State): void {
  state.clock.reach(Deadline.Alarm);
  state.memory.set(state.layout.board + Board.AlarmArmed, 0);
  raise(state, Vector.Alarm);
}

export const clockRegisters: Device = {
  start: START,
  units: 1,
  stride: 0x100,
  read(state, _cpu, _unit, offset) {
    if (offset === Register.Time) return timeOf(state) | 0;
    return offset === Register.Alarm ? Number(alarmArmed(state)) : undefined;
  },
  write(state, _cpu, _unit, offset, value) {
    if (offset === Register.Console) state.host.output?.(value & 0xff, 0);
    else if (offset === Register.Alarm) {
      withdraw(state, Vector.Alarm);
      arm(state, state.layout.board + Board.AlarmArmed, Deadline.Alarm, value);
    } else return false;
    return true;
  },
};
