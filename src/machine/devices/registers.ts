// The map of device registers. asm/machine.asm gives the guest the same numbers.

import { Fault, Vector } from '../ending';
import type { State } from '../state';
import { cpuRegisters, routes, vectors } from './controller';
import type { Device } from './device';
import { disks } from './disk';
import { terminals } from './terminal';
import { clockRegisters } from './timers';

export const DEVICE_START = 0xffff0000;

const DEVICES: readonly Device[] = [cpuRegisters, disks, terminals, clockRegisters, vectors, routes];

function deviceAt(address: number): Device | undefined {
  if (address & 3) return undefined;
  for (const device of DEVICES) {
    if ((address - device.start) >>> 0 < device.units * device.stride) return device;
  }
  return undefined;
}

export function readDevice(state: State, cpu: number, address: number): number {
  const device = deviceAt(address);
  const offset = (address - (device?.start ?? 0)) | 0;
  const value = device?.read(state, cpu, Math.floor(offset / device.stride), offset % device.stride);
  if (value === undefined) throw new Fault(Vector.Device, 'no device register can be read at {}', address);
  return value;
}

export function writeDevice(state: State, cpu: number, address: number, value: number): void {
  const device = deviceAt(address);
  const offset = (address - (device?.start ?? 0)) | 0;
  if (!device?.write(state, cpu, Math.floor(offset / device.stride), offset % device.stride, value)) {
    throw new Fault(Vector.Device, 'no device register can be written at {}', address);
  }
}
