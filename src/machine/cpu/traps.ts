// Entering a handler, for an interrupt, a fault or `int`, and returning from one.

import { Flag, Reg } from '../../isa/registers';
import { vectorName } from '../devices/list';
import { Fault, isInterrupt, Vector } from '../ending';
import { Actor, Cpu, Status } from '../layout';
import { checkGrowth, checkRam, inUserMode, peek, setEsp, stackOverflow, writeRam } from '../memory/bus';
import { Access } from '../observer';
import type { State } from '../state';
import { firstVector, withdrawFrom } from './lines';

/** Byte offsets in the frame that a handler finds on its stack. */
export const enum Frame {
  Pc = 0,
  /** With the vector in bits 16 to 23, and `FRAME_MARK` above it. */
  Flags = 4,
  Esp = 8,
  Size = 12,
}

/** The top byte of saved flags, by which a backtrace knows a frame. */
export const FRAME_MARK = 0x5a;

const USER_ONLY = 1;

/** The handler's address, or 0. */
function handlerFor(state: State, cpu: number, vector: number): number {
  const entry = state.words[state.layout.vectors + vector];
  const user = state.words[state.record(cpu) + Cpu.Flags] & Flag.User;
  return entry & USER_ONLY && !user ? 0 : entry & ~USER_ONLY;
}

function countHandlers(state: State, cpu: number, change: number): void {
  const index = state.words[state.record(cpu) + Cpu.Actor] + Actor.Handlers;
  state.memory.set(index, Math.max(0, state.words[index] + change));
}

/** Pushes a frame below `top`, or on the kernel's stack if that is 0. Faults before it changes anything. */
export function enterHandler(state: State, cpu: number, vector: number, returnTo: number, top: number): void {
  const { words } = state;
  const record = state.record(cpu);
  const handler = handlerFor(state, cpu, vector);
  if (!handler) throw new Fault(vector, `${vectorName(vector)}, but vector ${vector} has no handler`);

  const flags = words[record + Cpu.Flags];
  const esp = words[record + Reg.Esp];
  const otherStack = top || (flags & Flag.User ? words[record + Cpu.KernelEsp] : 0);
  const frame = ((otherStack || esp) - Frame.Size) | 0;
  if (otherStack) {
    const { stack } = state.stacks.rangeAt(otherStack);
    if (stack && frame < stack.start) throw stackOverflow(stack.start, stack.end);
  } else checkGrowth(state, cpu, frame);
  checkRam(state, cpu, frame, 4, true, false);
  checkRam(state, cpu, frame + Frame.Esp, 4, true, false);

  writeRam(state, cpu, Access.Write, frame + Frame.Esp, 4, esp);
  writeRam(state, cpu, Access.Write, frame + Frame.Flags, 4, flags | (vector << 16) | (FRAME_MARK << 24));
  writeRam(state, cpu, Access.Write, frame + Frame.Pc, 4, returnTo);
  state.observers.enter?.(cpu, vector);
  if (isInterrupt(vector)) countHandlers(state, cpu, 1);
  setEsp(state, cpu, frame);
  words[record + Cpu.KernelEsp] = 0;
  words[record + Cpu.Flags] = flags & Flag.Arithmetic;
  words[record + Cpu.Pc] = handler;
}

export function takeInterrupt(state: State, cpu: number, pending: number, returnTo: number): void {
  const vector = firstVector(pending);
  enterHandler(state, cpu, vector, returnTo, 0);
  withdrawFrom(state, cpu, 1 << vector);
}

/** `int`. Returns the address to go on from. */
export function softwareInterrupt(state: State, cpu: number, vector: number, next: number): number {
  if (inUserMode(state, cpu) && (vector < Vector.Software || !state.words[state.layout.vectors + vector])) {
    throw new Fault(Vector.Privilege, `'int ${vector}' is not open to user mode`);
  }
  enterHandler(state, cpu, vector, next, 0);
  return state.words[state.record(cpu) + Cpu.Pc];
}

/** Gives the fault to the guest's handler, or ends the run with it. */
export function deliverFault(state: State, cpu: number, fault: Fault): void {
  const { words } = state;
  const record = state.record(cpu);
  words[record + Cpu.Status] = Status.Running;
  words[record + Cpu.Latch] = 0;
  words[record + Cpu.LatchHigh] = 0;
  const noRoom = fault.vector === Vector.Stack && !(words[record + Cpu.Flags] & Flag.User);
  const top = noRoom ? words[record + Cpu.FaultStack] : 0;
  try {
    if (noRoom && !top) throw fault;
    enterHandler(state, cpu, fault.vector, words[record + Cpu.Pc], top);
    words[record + Cpu.FaultAddress] = fault.address;
  } catch (second) {
    if (!(second instanceof Fault)) throw second;
    state.end({ kind: 'fault', cpu, fault });
  }
}

/** `iret`. Returns the address to go on from. */
export function leaveHandler(state: State, cpu: number): number {
  const { words } = state;
  const record = state.record(cpu);
  const pc = peek(state, cpu, Frame.Pc);
  const flags = peek(state, cpu, Frame.Flags);
  const esp = peek(state, cpu, Frame.Esp);
  const vector = (flags >> 16) & 0xff;
  state.observers.leave?.(cpu, vector);
  if (isInterrupt(vector)) countHandlers(state, cpu, -1);
  if (flags & Flag.User) words[record + Cpu.KernelEsp] = words[record + Reg.Esp] + Frame.Size;
  words[record + Cpu.Flags] = flags & state.program.flags;
  setEsp(state, cpu, esp);
  return pc;
}
