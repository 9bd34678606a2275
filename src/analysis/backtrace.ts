// Backtraces of CPUs and of sleeping processes, through interrupts, system calls and context switches.

import { Op } from '../isa/instructions';
import { Reg } from '../isa/registers';
import { RETURN_TO_HALT } from '../machine/cpu/step';
import { FRAME_MARK, Frame } from '../machine/cpu/traps';
import { isInterrupt, Vector } from '../machine/ending';
import type { ActorView } from '../machine/ledger/ledger';
import type { Machine } from '../machine/machine';
import { forward } from '../machine/memory/store-buffer';
import { stackDepthAt } from './stack-depths';

export interface StackFrame {
  /** The instruction under way: in a caller, the `call`. */
  readonly pc: number;
  readonly esp: number;
  /** Set if this frame did not call the one before it, but was stopped for this vector's handler. */
  readonly vector?: number;
}

/** How far to look for a return address when it is not where the code says. */
const SEARCH_BYTES = 256;
const MAX_FRAMES = 100_000;

type Reader = (address: number) => number;

/** The frame that the dwords at `slot` return to, if they are a return address or a handler's frame. */
function frameAt(machine: Machine, read: Reader, slot: number): StackFrame | undefined {
  const { program } = machine;
  const pc = read(slot);
  const flags = read(slot + Frame.Flags);
  if (flags >>> 24 === FRAME_MARK) {
    const vector = (flags >> 16) & 0xff;
    const before = program.before(pc);
    const byInt =
      before?.op === Op.Int &&
      (vector >= Vector.Software || (!isInterrupt(vector) && before.a.value === vector));
    return { pc: byInt ? before.address : pc, esp: read(slot + Frame.Esp), vector };
  }
  const call = program.before(pc);
  return call?.op === Op.Call ? { pc: call.address, esp: slot + 4 } : undefined;
}

function callerOf(machine: Machine, read: Reader, { pc, esp }: StackFrame): StackFrame | undefined {
  const slot = esp + stackDepthAt(machine.program, pc);
  // On a stack that is quite full, esp also counts as the top of the gap below it.
  const { stacks } = machine;
  const top = stacks.rangeAt(stacks.rangeAt(esp).stack ? esp : esp + 1).high;
  if (slot >= top || read(slot) === RETURN_TO_HALT) return undefined;
  let caller = frameAt(machine, read, slot);
  for (let other = esp; !caller && other < Math.min(top, slot + SEARCH_BYTES); other += 4) {
    caller = frameAt(machine, read, other);
  }
  return caller;
}

function unwind(machine: Machine, cpu: number | undefined, pc: number, esp: number): StackFrame[] {
  // A CPU's own pushes may still be in its store buffer.
  const read: Reader = (address) => {
    if (!machine.isReadable(address, 4)) return 0;
    return cpu === undefined ? machine.read(address, 4) : forward(machine, cpu, address, 4);
  };
  const frames: StackFrame[] = [];
  const seen = new Set<number>();
  let frame: StackFrame | undefined = { pc, esp };
  for (
    ;
    frame && !seen.has(frame.esp) && frames.length < MAX_FRAMES;
    frame = callerOf(machine, read, frame)
  ) {
    frames.push(frame);
    seen.add(frame.esp);
  }
  return frames;
}

/** Innermost first. */
export function backtrace(machine: Machine, cpu: number): StackFrame[] {
  return unwind(machine, cpu, machine.pc(cpu), machine.register(cpu, Reg.Esp));
}

/** Of a process or a CPU's idle loop, running or not. Empty if it has yet to run. */
export function actorBacktrace(machine: Machine, actor: ActorView): StackFrame[] {
  return actor.pc === 0 && actor.cpu === undefined ? [] : unwind(machine, actor.cpu, actor.pc, actor.esp);
}
