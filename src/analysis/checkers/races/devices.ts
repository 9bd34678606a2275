// The channel through which an interrupt's handler is ordered with whoever uses its device.

import { interruptOf } from '../../../machine/devices/list';
import { Vector } from '../../../machine/ending';
import { Channel, keyOf } from './threads';

export function interruptChannel(cpu: number, vector: number): number {
  const interrupt = interruptOf(vector);
  if (interrupt?.perCpu) return keyOf(Channel.OfCpu, cpu * Vector.Software + vector);
  return keyOf(Channel.Device, interrupt?.partner ? interrupt.partner + vector - interrupt.vector : vector);
}
