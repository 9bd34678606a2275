// What a program's code has in it.

import type { Image } from '../isa/image';
import { Probe } from '../isa/probes';
import { programOf } from '../machine/program';

export function hasProbe(image: Image, kind: Probe): boolean {
  return programOf(image).instructions.some((each) => each?.effects.probe === kind);
}

/** Whether it tells of processes, as a kernel does. */
export function hasProcesses(image: Image): boolean {
  return hasProbe(image, Probe.Switch);
}

/** Whether it is a C program without a kernel, in which each thread has a CPU to itself. */
export function hasThreads(image: Image): boolean {
  return programOf(image).uses.threads && image.debug !== undefined;
}
