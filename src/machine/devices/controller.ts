// The interrupt controller: the vector table, the routes of devices, and each CPU's own registers.

import { pendingFor, raise, raiseOn, routeIndex, withdraw, withdrawFrom } from '../cpu/lines';
import { Vector } from '../ending';
import { Cpu } from '../layout';
import type { State } from '../state';
import { type Device, misuse } from './device';
import { setTimer } from './timers';

const ROUTE_ANY = -1;

const enum Register {
  Count = 0,
  Timer = 4,
  Ipi = 8,
  Pending = 12,
  FaultAddress = 16,
  FaultStack = 20,
}

function checkCpu(state: State, cpu: number, doing: string): void {
  if (cpu >>> 0 >= state.config.cpus)
    throw misuse(`${doing} CPU ${cpu}, but the last is CPU ${state.config.cpus - 1}`);
}

export const vectors: Device = {
  start: 0xffff0000,
  units: Vector.Count,
  stride: 4,
  read: (state, _cpu, vector) => state.words[state.layout.vectors + vector],
  write(state, _cpu, vector, _offset, handler) {
    state.memory.set(state.layout.vectors + vector, handler);
    return true;
  },
};

export const routes: Device = {
  start: 0xffff0400 + 4 * Vector.Alarm,
  units: Vector.Software - Vector.Alarm,
  stride: 4,
  read: (state, _cpu, unit) => state.words[routeIndex(state, Vector.Alarm + unit)] - 1,
  write(state, _cpu, unit, _offset, target) {
    if (target !== ROUTE_ANY) checkCpu(state, target, 'an interrupt was routed to');
    // An interrupt that is pending follows the new route.
    const vector = Vector.Alarm + unit;
    const index = routeIndex(state, vector);
    const pending = pendingFor(state, Math.max(0, state.words[index] - 1)) & (1 << vector);
    withdraw(state, vector);
    state.memory.set(index, target + 1);
    if (pending) raise(state, vector);
    return true;
  },
};

export const cpuRegisters: Device = {
  start: 0xffff1000,
  units: 1,
  stride: 0x100,
  read(state, cpu, _unit, offset) {
    const record = state.record(cpu);
    switch (offset) {
      case Register.Count:
        return state.config.cpus;
      case Register.Timer:
        return state.words[record + Cpu.TimerArmed];
      case Register.Pending:
        return pendingFor(state, cpu);
      case Register.FaultAddress:
        return state.words[record + Cpu.FaultAddress];
      case Register.FaultStack:
        return state.words[record + Cpu.FaultStack];
      default:
        return undefined;
    }
  },
  write(state, cpu, _unit, offset, value) {
    switch (offset) {
      case Register.Timer:
        setTimer(state, cpu, value);
        return true;
      case Register.Ipi:
        checkCpu(state, value, 'an interrupt was sent to');
        raiseOn(state, value, Vector.Ipi);
        return true;
      case Register.Pending:
        withdrawFrom(state, cpu, value);
        return true;
      case Register.FaultStack:
        state.memory.set(state.record(cpu) + Cpu.FaultStack, value);
        return true;
      default:
        return false;
    }
  },
};
