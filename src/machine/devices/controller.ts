// The interrupt controller: the vector table, the routes of devices, and each CPU's own registers.

import { pendingFor, raise, raiseOn, routeIndex, withdraw, withdrawFrom } from '../cpu/lines';
import { Vector } from '../ending';
import { Board, Cpu } from '../layout';
import type { State } from '../state';
import { type Device, misuse, type Registers } from './device';

const ROUTE_ANY = -1;

export const enum Control {
  Vectors = 0xffff0000 | 0,
  Routes = 0xffff0400 | 0,
  Count = 0xffff1000 | 0,
  Ipi = 0xffff1008 | 0,
  Pending = 0xffff100c | 0,
  FaultAddress = 0xffff1010 | 0,
  FaultStack = 0xffff1014 | 0,
}

function checkCpu(state: State, cpu: number, doing: string): void {
  if (cpu >>> 0 >= state.config.cpus)
    throw misuse(`${doing} CPU ${cpu}, but the last is CPU ${state.config.cpus - 1}`);
}

const vectors: Registers = {
  start: Control.Vectors,
  units: Vector.Count,
  read: (state, _cpu, vector) => state.words[state.layout.vectors + vector],
  write: (state, _cpu, handler, vector) => state.memory.set(state.layout.vectors + vector, handler),
  orders: (_cpu, _handler, vector) => ({ way: 'installs', vector }),
};

const routes: Registers = {
  start: Control.Routes + 4 * Vector.Routed,
  units: Vector.Software - Vector.Routed,
  read: (state, _cpu, unit) => state.words[routeIndex(state, Vector.Routed + unit)] - 1,
  write(state, _cpu, target, unit) {
    if (target !== ROUTE_ANY) checkCpu(state, target, 'an interrupt was routed to');
    // An interrupt that is pending follows the new route.
    const vector = Vector.Routed + unit;
    const index = routeIndex(state, vector);
    const pending = pendingFor(state, Math.max(0, state.words[index] - 1)) & (1 << vector);
    withdraw(state, vector);
    state.memory.set(index, target + 1);
    if (pending) raise(state, vector);
  },
  orders: (_cpu, _target, unit) => ({ way: 'installs', vector: Vector.Routed + unit }),
};

export const controller: Device = {
  board: [Board.Routes, Vector.Software - Vector.Timer],
  registers: [
    vectors,
    routes,
    { start: Control.Count, read: (state) => state.config.cpus },
    {
      start: Control.Ipi,
      write(state, _cpu, target) {
        checkCpu(state, target, 'an interrupt was sent to');
        raiseOn(state, target, Vector.Ipi);
      },
      orders: (_cpu, target) => ({ way: 'to', vector: Vector.Ipi, cpu: target }),
    },
    { start: Control.Pending, read: pendingFor, write: withdrawFrom, orders: () => ({ way: 'pending' }) },
    { start: Control.FaultAddress, read: (state, cpu) => state.words[state.record(cpu) + Cpu.FaultAddress] },
    {
      start: Control.FaultStack,
      read: (state, cpu) => state.words[state.record(cpu) + Cpu.FaultStack],
      write: (state, cpu, top) => state.memory.set(state.record(cpu) + Cpu.FaultStack, top),
    },
  ],
  interrupts: [{ vector: Vector.Ipi, word: 'ipi', name: () => 'inter-processor', perCpu: true }],
  events: [],
};
