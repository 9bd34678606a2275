// The string instructions. One that repeats stays at its own address until it is done, so that other CPUs and
// interrupts can come between its elements, as on x86. Each access to memory is a step of its own.

import { Op, Repeat } from '../../isa/instructions';
import { Flag, Reg } from '../../isa/registers';
import { Cpu } from '../layout';
import { Access } from '../observer';
import { type Decoded, Kind } from '../program';
import type { State } from '../state';
import { aluOut, compute } from './alu';
import { isMidway, latch, read, unlatch, write } from './operands';

/** Takes one step, and returns the address to go on from. */
export function runString(
  state: State,
  cpu: number,
  { a, b, variant, effects, address, next }: Decoded,
): number {
  const { words } = state;
  const record = state.record(cpu);
  const flags = words[record + Cpu.Flags];
  const compares = effects.flagsWritten !== 0;
  const midway = isMidway(state, cpu);
  if (effects.repeats && !midway && words[record + Reg.Ecx] === 0) return next;

  const value = midway ? unlatch(state, cpu) : read(state, cpu, compares ? a : b, Access.Read);
  if (effects.steps === 2 && !midway) return latch(state, cpu, value);
  if (compares) {
    compute(Op.Cmp, a.size, value, read(state, cpu, b, Access.Read), flags);
    words[record + Cpu.Flags] = aluOut.flags;
  } else write(state, cpu, a, value);

  const stride = flags & Flag.Direction ? -a.size : a.size;
  if (a.kind === Kind.Memory) words[record + a.base] += stride;
  if (b.kind === Kind.Memory) words[record + b.base] += stride;
  if (!effects.repeats) return next;
  words[record + Reg.Ecx]--;
  const equal = (words[record + Cpu.Flags] & Flag.Zero) !== 0;
  return words[record + Reg.Ecx] === 0 || (compares && equal === (variant === Repeat.Repne)) ? next : address;
}
