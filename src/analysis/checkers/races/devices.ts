// The channels that device registers and interrupts stand for.

import { cpuRegisters, routes, vectors } from '../../../machine/devices/controller';
import type { Device } from '../../../machine/devices/device';
import { disks } from '../../../machine/devices/disk';
import { terminals } from '../../../machine/devices/terminal';
import { clockRegisters } from '../../../machine/devices/timers';
import { Vector } from '../../../machine/ending';
import { Channel, keyOf } from './threads';

const CPU_TIMER = cpuRegisters.start + 4;
const CPU_IPI = cpuRegisters.start + 8;
const CLOCK_ALARM = clockRegisters.start + 4;

export function interruptChannel(cpu: number, vector: number): number {
  if (vector === Vector.Timer) return keyOf(Channel.Timer, cpu);
  if (vector === Vector.Ipi) return keyOf(Channel.Ipi, cpu);
  // A terminal's two interrupts are one device's.
  return keyOf(
    Channel.Device,
    vector >= Vector.TerminalOutput ? Vector.TerminalInput + (vector & 3) : vector,
  );
}

function unitOf(device: Device, address: number): number | undefined {
  const unit = Math.floor(((address - device.start) >>> 0) / device.stride);
  return unit < device.units ? unit : undefined;
}

export interface RegisterUse {
  readonly channel: number;
  /** Whether using the register also tells the CPU what the device and its handlers have done. */
  readonly answers: boolean;
}

/** Undefined for a register that orders nothing, such as the console. `value` is what was read or written. */
export function registerUse(cpu: number, address: number, value: number): RegisterUse | undefined {
  const device = (vector: number): RegisterUse => ({ channel: interruptChannel(cpu, vector), answers: true });
  if (address >>> 0 === CPU_IPI) return { channel: interruptChannel(value, Vector.Ipi), answers: false };
  if (address >>> 0 === CPU_TIMER) return device(Vector.Timer);
  if (address >>> 0 === CLOCK_ALARM) return device(Vector.Alarm);
  const disk = unitOf(disks, address);
  if (disk !== undefined) return device(Vector.Disk + disk);
  const terminal = unitOf(terminals, address);
  if (terminal !== undefined) return device(Vector.TerminalInput + terminal);
  const route = unitOf(routes, address);
  const vector = route === undefined ? unitOf(vectors, address) : Vector.Alarm + route;
  return vector === undefined ? undefined : { channel: keyOf(Channel.Vector, vector), answers: false };
}

/** Whether a read of this register shows the CPU its pending interrupts. */
export function showsPending(address: number): boolean {
  return address >>> 0 === cpuRegisters.start + 12;
}
