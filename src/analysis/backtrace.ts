// Backtraces of CPUs and of sleeping processes, through interrupts, system calls and context switches.

import type { Unwinding } from '../isa/debug-info';
import type { Image } from '../isa/image';
import { Reg } from '../isa/registers';
import { lastAtOrBelow } from '../language/symbols';
import { RETURN_TO_HALT } from '../machine/cpu/step';
import { FRAME_MARK, Frame } from '../machine/cpu/traps';
import { isInterrupt, Vector } from '../machine/ending';
import type { ActorView } from '../machine/ledger/ledger';
import type { Machine } from '../machine/machine';
import { forward } from '../machine/memory/store-buffer';
import { evaluate } from './c/formulas';
import { depthsAt, SCRATCH_REGISTERS } from './stack-depths';

/** The eight that x86 has, by number. One is undefined if its value is lost. */
type Registers = readonly (number | undefined)[];

export interface StackFrame {
  /** The instruction under way: in a caller, the `call`. */
  readonly pc: number;
  readonly esp: number;
  /** Set if this frame did not call the one before it, but was stopped for this vector's handler. */
  readonly vector?: number;
  /** The CPU that the frame's process is on. */
  readonly cpu: number | undefined;
  readonly registers: Registers;
}

/** How far to look for a return address when it is not where the code says. */
const SEARCH_BYTES = 256;
const MAX_FRAMES = 100_000;
const X86_REGISTERS = 8;

type Reader = (address: number) => number;

/** Reads memory as the frame's CPU would, whose own stores may still be in its buffer. Undefined where there is none. */
export function frameReader(
  machine: Machine,
  { cpu }: Pick<StackFrame, 'cpu'>,
): (address: number, size: number) => number | undefined {
  return (address, size) => {
    if (!machine.isReadable(address, 1) || !machine.isReadable(address + size - 1, 1)) return undefined;
    return cpu === undefined ? machine.memory.read(address, size) : forward(machine, cpu, address, size);
  };
}

/** The frame that the dwords at `slot` return to, if they are a return address or a handler's frame. */
function frameAt(
  machine: Machine,
  read: Reader,
  slot: number,
): Omit<StackFrame, 'cpu' | 'registers'> | undefined {
  const { program } = machine;
  const pc = read(slot);
  const flags = read(slot + Frame.Flags);
  if (flags >>> 24 === FRAME_MARK) {
    const vector = (flags >> 16) & 0xff;
    const before = program.before(pc);
    const byInt =
      before?.effects.flow === 'trap' &&
      (vector >= Vector.Software || (!isInterrupt(vector) && before.a.value === vector));
    return { pc: byInt ? before.address : pc, esp: read(slot + Frame.Esp), vector };
  }
  const call = program.before(pc);
  return call?.effects.flow === 'call' ? { pc: call.address, esp: slot + 4 } : undefined;
}

/** Where a frame's return address may be, and the caller's registers if it is there. */
interface Exit {
  readonly slot: number;
  registers(): Registers;
}

function unwindingAt({ debug }: Image, pc: number): Unwinding | undefined {
  const rule = debug?.unwinding[lastAtOrBelow(debug.unwinding, pc, ({ start }) => start)];
  return rule && pc < rule.end ? rule : undefined;
}

/** What the compiler says comes first, and then what the code shows. */
function exitsOf(machine: Machine, { pc, esp, registers, cpu }: StackFrame): Exit[] {
  const read = frameReader(machine, { cpu });
  const exits: Exit[] = [];
  const rule = unwindingAt(machine.image, pc);
  const frame = rule && evaluate(rule.frame, { registers, read });
  if (rule && frame !== undefined) {
    const restored = (value: number | undefined, register: number): number | undefined => {
      const saved = rule.saved.find((each) => each.register === register);
      const address = saved && evaluate(saved.at, { registers, read, frame });
      return saved ? read(address ?? 0, 4) : value;
    };
    exits.push({ slot: frame - 4, registers: () => registers.map(restored) });
  }
  const depths = depthsAt(machine.program, pc);
  const exitAt = (slot: number): Exit => ({
    slot,
    registers: () =>
      registers.map((value, register) => {
        const depth = depths.saved.get(register);
        return depth !== undefined
          ? read(slot - depth, 4)
          : depths.changed & (1 << register)
            ? undefined
            : value;
      }),
  });
  const ebp = registers[Reg.Ebp];
  exits.push(exitAt(esp + Math.max(0, depths.esp)));
  if (ebp !== undefined && depths.ebp !== undefined) exits.push(exitAt(ebp + depths.ebp));
  return exits;
}

/** What `esp` was before the call that made the frame. */
export function frameAddress(machine: Machine, frame: StackFrame): number {
  return exitsOf(machine, frame)[0].slot + 4;
}

function callerOf(machine: Machine, frame: StackFrame): StackFrame | undefined {
  const { esp, cpu } = frame;
  const reader = frameReader(machine, frame);
  const read: Reader = (address) => reader(address, 4) ?? 0;
  const through = ({ slot, registers }: Exit): StackFrame | undefined => {
    const caller = frameAt(machine, read, slot);
    if (!caller) return undefined;
    const lost = caller.vector === undefined ? SCRATCH_REGISTERS : 0;
    const kept = registers().map((value, register) => (lost & (1 << register) ? undefined : value));
    return { ...caller, cpu, registers: kept.with(Reg.Esp, caller.esp) };
  };
  // On a stack that is quite full, esp also counts as the top of the gap below it.
  const { stacks } = machine;
  const top = stacks.rangeAt(stacks.rangeAt(esp).stack ? esp : esp + 1).high;
  const exits = exitsOf(machine, frame);
  for (const exit of exits) {
    if (exit.slot >= top || read(exit.slot) === RETURN_TO_HALT) return undefined;
    const caller = through(exit);
    if (caller) return caller;
  }
  for (let slot = esp; slot < Math.min(top, Math.max(esp, exits[0].slot) + SEARCH_BYTES); slot += 4) {
    const caller = through({ slot, registers: exits[0].registers });
    if (caller) return caller;
  }
  return undefined;
}

/** The innermost frame of a CPU, or with `pc` and `esp` of a process that is on none. */
export function topFrame(
  machine: Machine,
  cpu: number | undefined,
  pc = machine.pc(cpu ?? 0),
  esp = machine.register(cpu ?? 0, Reg.Esp),
): StackFrame {
  const registers = Array.from({ length: X86_REGISTERS }, (_, register) =>
    register === Reg.Esp ? esp : cpu === undefined ? undefined : machine.register(cpu, register),
  );
  return { pc, esp, cpu, registers };
}

function unwind(machine: Machine, top: StackFrame): StackFrame[] {
  const frames: StackFrame[] = [];
  const seen = new Set<number>();
  let frame: StackFrame | undefined = top;
  for (; frame && !seen.has(frame.esp) && frames.length < MAX_FRAMES; frame = callerOf(machine, frame)) {
    frames.push(frame);
    seen.add(frame.esp);
  }
  return frames;
}

/** Innermost first. */
export function backtrace(machine: Machine, cpu: number): StackFrame[] {
  return unwind(machine, topFrame(machine, cpu));
}

/** Of a process or a CPU's idle loop, running or not. Empty if it has yet to run. */
export function actorBacktrace(machine: Machine, actor: ActorView): StackFrame[] {
  return actor.pc === 0 && actor.cpu === undefined
    ? []
    : unwind(machine, topFrame(machine, actor.cpu, actor.pc, actor.esp));
}
