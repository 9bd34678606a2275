// What a device offers to the bus.

import { Fault, Vector } from '../ending';
import type { State } from '../state';

export interface Device {
  /** The address of the first unit's registers. */
  readonly start: number;
  readonly units: number;
  /** The bytes from one unit's registers to the next. */
  readonly stride: number;
  /** Undefined if the register cannot be read. */
  read(state: State, cpu: number, unit: number, offset: number): number | undefined;
  /** False if the register cannot be written. */
  write(state: State, cpu: number, unit: number, offset: number, value: number): boolean;
}

export function misuse(cause: string): Fault {
  return new Fault(Vector.Device, cause);
}
