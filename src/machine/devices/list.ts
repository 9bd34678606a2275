// The machine's devices, and what follows from their declarations.

import type { Choice, DeviceEvent } from '../choice';
import { FAULT_NAMES, Fault, Vector } from '../ending';
import type { State } from '../state';
import { controller } from './controller';
import type { Device, EventSource, Interrupt, Ordering, Registers } from './device';
import { disks } from './disk';
import { terminals } from './terminal';
import { timers } from './timers';

/** Of two events that are due at once, the earlier device's comes first. So add at the end. */
export const DEVICES: readonly Device[] = [timers, controller, disks, terminals];

export const DEVICE_START = 0xffff0000;

export const INTERRUPTS: readonly Interrupt[] = DEVICES.flatMap(({ interrupts }) => interrupts).sort(
  (a, b) => a.vector - b.vector,
);

export const EVENT_SOURCES: readonly EventSource[] = DEVICES.flatMap(({ events }) => events);

const SOURCES = new Map<Choice['kind'], EventSource>(EVENT_SOURCES.map((source) => [source.kind, source]));

export function isDeviceEvent(choice: Choice): choice is DeviceEvent {
  return SOURCES.has(choice.kind);
}

export function sourceOf({ kind }: DeviceEvent): EventSource {
  return SOURCES.get(kind) as EventSource;
}

export function unitOf(event: DeviceEvent): number {
  return sourceOf(event).fields(event)[0] ?? 0;
}

export function unitsOf(state: State, { perCpu, units }: EventSource): number {
  return perCpu ? state.cpusStarted : units;
}

/** The timers and devices that may fire now. Keys are not among them: only the chooser knows the input. */
export function armedEvents(state: State): DeviceEvent[] {
  const events: DeviceEvent[] = [];
  for (const source of EVENT_SOURCES) {
    for (let unit = 0; !source.input && unit < unitsOf(state, source); unit++)
      if (source.isArmed(state, unit)) events.push(source.event(unit));
  }
  return events;
}

const TRANSFERRING = EVENT_SOURCES.filter(({ transfers }) => transfers);

/** Whether some device may yet read or write RAM, with no further word from a CPU. */
export function transferPending(state: State): boolean {
  for (const source of TRANSFERRING)
    for (let unit = 0; unit < source.units; unit++) if (source.isArmed(state, unit)) return true;
  return false;
}

export function interruptOf(vector: number): Interrupt | undefined {
  return INTERRUPTS.find((each) => vector >= each.vector && vector < each.vector + (each.units ?? 1));
}

export function vectorName(vector: number): string {
  if (vector < FAULT_NAMES.length) return `${FAULT_NAMES[vector]} fault`;
  const interrupt = interruptOf(vector);
  return interrupt ? `${interrupt.name(vector - interrupt.vector)} interrupt` : `int ${vector}`;
}

/** One register, in one shape for all devices so that the code that uses it stays fast. */
interface Located extends Pick<Registers, 'read' | 'write' | 'orders'> {
  readonly unit: number;
  readonly offset: number;
}

const NOWHERE: Located = { read: undefined, write: undefined, orders: undefined, unit: 0, offset: 0 };

/** By the distance from `DEVICE_START`. */
const LOCATED = new Map<number, Located>();
for (const registers of DEVICES.flatMap((device) => device.registers)) {
  const { start, units = 1, stride = 4, read, write, orders } = registers;
  for (let at = 0; at < units * stride; at += 4) {
    const register = { read, write, orders, unit: Math.floor(at / stride), offset: at % stride };
    LOCATED.set((start + at - DEVICE_START) | 0, register);
  }
}

const locate = (address: number): Located => LOCATED.get((address - DEVICE_START) | 0) ?? NOWHERE;

export function readDevice(state: State, cpu: number, address: number): number {
  const { read, unit, offset } = locate(address);
  const value = read?.(state, cpu, unit, offset);
  if (value === undefined) throw new Fault(Vector.Device, 'no device register can be read at {}', address);
  return value;
}

export function writeDevice(state: State, cpu: number, address: number, value: number): void {
  const { write, unit, offset } = locate(address);
  if (!write || write(state, cpu, value, unit, offset) === false)
    throw new Fault(Vector.Device, 'no device register can be written at {}', address);
}

/** Undefined for a register that orders nothing, such as the console. */
export function orderingOf(cpu: number, address: number, value: number): Ordering | undefined {
  const { orders, unit } = locate(address);
  return orders?.(cpu, value, unit);
}
