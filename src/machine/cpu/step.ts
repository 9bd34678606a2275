// One step of one CPU. This file defines what the machine does; every faster way must agree with it.

import { segmentEnd } from '../../isa/image';
import { Op, specOf } from '../../isa/instructions';
import { Flag, Reg } from '../../isa/registers';
import { Fault, Vector } from '../ending';
import { Cpu, Status } from '../layout';
import type { Ledger } from '../ledger/ledger';
import {
  checkGrowth,
  checkRam,
  inUserMode,
  peek,
  push,
  readRam,
  setEsp,
  store,
  writeRam,
} from '../memory/bus';
import { drainAll } from '../memory/store-buffer';
import { Access } from '../observer';
import { type Argument, type Decoded, Kind } from '../program';
import type { State } from '../state';
import { aluOut, compute, divide, holds, multiply } from './alu';
import { runAtomic } from './atomics';
import { pendingFor } from './lines';
import { addressOf, read, write, writeRegister } from './operands';
import { runAssert, runPrint, runTally } from './testing';
import { deliverFault, enterHandler, leaveHandler, takeInterrupt } from './traps';

/** The return address that each CPU finds on its stack at reset. Returning to it halts the CPU. */
export const RETURN_TO_HALT = -16;

/** `chosen` is what a `choose` gives. The caller has touched the CPU's record, and counts the step. */
export function step(state: State, ledger: Ledger, cpu: number, chosen: number): void {
  const { words } = state;
  const record = state.record(cpu);
  state.observers.step?.(cpu);
  try {
    const interruptible =
      words[record + Cpu.Status] === Status.Running && words[record + Cpu.Flags] & Flag.Interrupts;
    const pending = interruptible ? pendingFor(state, cpu) : 0;
    if (pending) takeInterrupt(state, cpu, pending);
    else words[record + Cpu.Pc] = execute(state, ledger, cpu, fetch(state, cpu), chosen);
  } catch (fault) {
    if (!(fault instanceof Fault)) throw fault;
    deliverFault(state, cpu, fault);
  }
}

function fetch(state: State, cpu: number): Decoded {
  const { image, program } = state;
  const pc = state.words[state.record(cpu) + Cpu.Pc];
  const instruction = program.at(pc);
  if (!instruction) {
    const cause = program.before(pc)
      ? "ran past the last instruction (is a 'halt' or 'ret' missing?)"
      : pc >= image.data.start && pc < segmentEnd(image.userData)
        ? 'jump to {}, which is data and not executable'
        : 'jump to {}, where no instruction starts';
    throw new Fault(Vector.Execute, cause, pc);
  }
  if (inUserMode(state, cpu)) {
    if (pc < image.userCode.start)
      throw new Fault(Vector.Privilege, 'jump to {}, kernel code, in user mode', pc);
    if (instruction.privileged)
      throw new Fault(Vector.Privilege, `'${specOf(instruction.op)?.name}' in user mode`, pc);
  }
  return instruction;
}

/** Runs one step of the instruction, and returns the address to go on from. */
function execute(state: State, ledger: Ledger, cpu: number, instruction: Decoded, chosen: number): number {
  const { words } = state;
  const { op, a, b, c, address, next } = instruction;
  const record = state.record(cpu);
  const flags = words[record + Cpu.Flags];
  switch (op) {
    case Op.Mov:
    case Op.Movzx:
      write(state, cpu, a, read(state, cpu, b, Access.Read));
      break;
    case Op.Movsx:
      write(state, cpu, a, (read(state, cpu, b, Access.Read) << 24) >> 24);
      break;
    case Op.Lea: {
      const value = addressOf(state, cpu, b);
      if (a.base === Reg.Esp && b.base === Reg.Esp) checkGrowth(state, cpu, value);
      write(state, cpu, a, value);
      break;
    }
    case Op.Setcc:
      write(state, cpu, a, Number(holds(instruction.variant, flags)));
      break;
    case Op.Cmovcc: {
      const value = read(state, cpu, b, Access.Read);
      if (holds(instruction.variant, flags)) write(state, cpu, a, value);
      break;
    }

    case Op.Cmp:
    case Op.Test:
      compute(op, a.size, read(state, cpu, a, Access.Read), read(state, cpu, b, Access.Read), flags);
      words[record + Cpu.Flags] = aluOut.flags;
      break;
    case Op.Imul:
    case Op.Mul:
    case Op.Div:
    case Op.Idiv:
      if (b.kind === Kind.None) multiplyOrDivide(state, cpu, instruction);
      else {
        const factor = read(state, cpu, c.kind === Kind.None ? a : c, Access.Read);
        write(state, cpu, a, multiply(factor, read(state, cpu, b, Access.Read), true, flags));
        words[record + Cpu.Flags] = aluOut.flags;
      }
      break;
    case Op.Cdq:
      words[record + Reg.Edx] = words[record + Reg.Eax] >> 31;
      break;

    case Op.Push:
    case Op.Call: {
      if (a.kind === Kind.Memory && !isMidway(state, cpu))
        return latch(state, cpu, read(state, cpu, a, Access.Read));
      const value = a.kind === Kind.Memory ? unlatch(state, cpu) : addressOf(state, cpu, a);
      push(state, cpu, op === Op.Call ? next : value);
      return op === Op.Call ? value : next;
    }
    case Op.Pop:
      return pop(state, cpu, instruction);
    case Op.Pushf:
      push(state, cpu, flags);
      break;
    case Op.Popf: {
      const settable = flags & Flag.User ? Flag.Arithmetic : Flag.Arithmetic | Flag.Interrupts;
      words[record + Cpu.Flags] = (flags & ~settable) | (peek(state, cpu, 0) & settable);
      words[record + Reg.Esp] += 4;
      break;
    }
    case Op.Jmp:
      return read(state, cpu, a, Access.Read);
    case Op.Jcc:
      return holds(instruction.variant, flags) ? a.value : next;
    case Op.Ret: {
      const target = peek(state, cpu, 0);
      words[record + Reg.Esp] += 4 + a.value;
      return target === RETURN_TO_HALT && !(flags & Flag.User) ? halt(state, cpu) : target;
    }
    case Op.Nop:
      break;
    case Op.Pause:
      state.clock.pause();
      state.stopping = true;
      break;

    case Op.Mfence:
      drainAll(state, cpu);
      break;
    case Op.Rdclr:
    case Op.Cas:
    case Op.Insque:
    case Op.Remque:
      words[record + Cpu.Flags] = runAtomic(state, cpu, instruction) ? flags | Flag.Zero : flags & ~Flag.Zero;
      break;

    case Op.Cli:
      words[record + Cpu.Flags] = flags & ~Flag.Interrupts;
      break;
    case Op.Sti:
      words[record + Cpu.Flags] = flags | Flag.Interrupts;
      break;
    case Op.Int:
      return softwareInterrupt(state, cpu, a.value & 0xff, next);
    case Op.Iret:
      return leaveHandler(state, cpu);
    case Op.Cpuid:
      write(state, cpu, a, cpu);
      break;
    case Op.Wfi:
      if (!pendingFor(state, cpu)) {
        state.setStatus(cpu, Status.Waiting);
        return address;
      }
      if (words[record + Cpu.Status] === Status.Waiting) state.setStatus(cpu, Status.Running);
      break;
    case Op.Halt:
      return halt(state, cpu);
    case Op.Poweroff: {
      const status = read(state, cpu, a, Access.Read);
      for (let each = 0; each < state.config.cpus; each++) drainAll(state, each);
      state.end({ kind: 'poweroff', cpu, status });
      return address;
    }

    case Op.Assert:
      return runAssert(state, cpu, instruction) ? next : address;
    case Op.Print:
      runPrint(state, cpu, instruction);
      break;
    case Op.Tally:
      runTally(state, cpu, instruction);
      break;
    case Op.Choose:
      if (addressOf(state, cpu, b) <= 0)
        throw new Fault(Vector.Divide, `'choose' among ${addressOf(state, cpu, b)} values`);
      write(state, cpu, a, chosen);
      break;
    case Op.Probe: {
      const x = addressOf(state, cpu, a);
      const y = addressOf(state, cpu, b);
      state.observers.probe?.(cpu, instruction.variant, x, y);
      ledger.note(cpu, instruction.variant, x, b.kind === Kind.None ? undefined : y);
      return state.ending ? address : next;
    }
    default:
      return modify(state, cpu, instruction);
  }
  return next;
}

function isMidway(state: State, cpu: number): boolean {
  return state.words[state.record(cpu) + Cpu.Status] === Status.Midway;
}

/** Ends the first of an instruction's two steps, and returns the address to go on from: its own. */
function latch(state: State, cpu: number, value: number): number {
  const record = state.record(cpu);
  state.words[record + Cpu.Latch] = value;
  state.words[record + Cpu.Status] = Status.Midway;
  return state.words[record + Cpu.Pc];
}

function unlatch(state: State, cpu: number): number {
  const record = state.record(cpu);
  const value = state.words[record + Cpu.Latch];
  state.words[record + Cpu.Latch] = 0;
  state.words[record + Cpu.Status] = Status.Running;
  return value;
}

/** The address of a memory operand. The bit number of `bt`, if in a register, may reach other dwords. */
function targetOf(state: State, cpu: number, { op, b }: Decoded, operand: Argument): number {
  const reaches = (op === Op.Bt || op === Op.Bts || op === Op.Btr) && b.kind === Kind.Register;
  return (addressOf(state, cpu, operand) + (reaches ? (addressOf(state, cpu, b) >> 5) * 4 : 0)) | 0;
}

/** Every instruction that reads its first operand and writes it back, and `bt`. */
function modify(state: State, cpu: number, instruction: Decoded): number {
  const { words } = state;
  const { op, lock } = instruction;
  const record = state.record(cpu);
  const swapped = op === Op.Xchg && instruction.b.kind === Kind.Memory;
  const a = swapped ? instruction.b : instruction.a;
  const b = swapped ? instruction.a : instruction.b;
  const { size } = a;
  const inMemory = a.kind === Kind.Memory;
  const target = inMemory ? targetOf(state, cpu, instruction, a) : 0;

  let old: number;
  if (!inMemory) old = read(state, cpu, a, Access.Read);
  else if (isMidway(state, cpu)) {
    checkRam(state, target, size, true, inUserMode(state, cpu));
    old = unlatch(state, cpu);
  } else {
    checkRam(state, target, size, op !== Op.Bt, inUserMode(state, cpu));
    if (lock) drainAll(state, cpu);
    old = readRam(state, cpu, lock ? Access.AtomicRead : Access.Read, target, size);
    if (!lock && op !== Op.Bt) return latch(state, cpu, old);
  }

  const flags = words[record + Cpu.Flags];
  let result = compute(op, size, old, read(state, cpu, b, Access.Read), flags);
  if (op === Op.Cmpxchg) {
    const expected = size === 4 ? words[record + Reg.Eax] : words[record + Reg.Eax] & 0xff;
    compute(Op.Cmp, size, expected, old, flags);
    if (expected !== old) {
      writeRegister(state, cpu, Reg.Eax, size, old);
      result = old;
    }
  } else if (op === Op.Xchg || op === Op.Xadd) write(state, cpu, b, old);
  else if (!inMemory && a.base === Reg.Esp && (op === Op.Add || op === Op.Sub))
    checkGrowth(state, cpu, result);

  words[record + Cpu.Flags] = aluOut.flags;
  if (op === Op.Bt) return instruction.next;
  if (inMemory) writeRam(state, cpu, lock ? Access.AtomicWrite : Access.Write, target, size, result);
  else write(state, cpu, a, result);
  return instruction.next;
}

/** The one-operand forms, which work on `edx:eax`. */
function multiplyOrDivide(state: State, cpu: number, { op, a }: Decoded): void {
  const { words } = state;
  const record = state.record(cpu);
  const operand = read(state, cpu, a, Access.Read);
  const eax = words[record + Reg.Eax];
  if (op === Op.Div || op === Op.Idiv)
    words[record + Reg.Eax] = divide(words[record + Reg.Edx], eax, operand, op === Op.Idiv);
  else {
    words[record + Reg.Eax] = multiply(eax, operand, op === Op.Imul, words[record + Cpu.Flags]);
    words[record + Cpu.Flags] = aluOut.flags;
  }
  words[record + Reg.Edx] = aluOut.high;
}

function pop(state: State, cpu: number, { a, next }: Decoded): number {
  const esp = state.record(cpu) + Reg.Esp;
  if (a.kind === Kind.Memory) {
    if (!isMidway(state, cpu)) return latch(state, cpu, peek(state, cpu, 0));
    // As on x86, an address that uses esp sees it after the pop.
    const popped = (a.base === Reg.Esp ? 4 : 0) + (a.index === Reg.Esp ? 4 * a.scale : 0);
    store(state, cpu, (addressOf(state, cpu, a) + popped) | 0, 4, unlatch(state, cpu));
    state.words[esp] += 4;
  } else {
    const value = peek(state, cpu, 0);
    state.words[esp] += 4;
    if (a.base === Reg.Esp) setEsp(state, cpu, value);
    else state.words[state.record(cpu) + a.base] = value;
  }
  return next;
}

function softwareInterrupt(state: State, cpu: number, vector: number, next: number): number {
  if (inUserMode(state, cpu) && (vector < Vector.Software || !state.words[state.layout.vectors + vector])) {
    throw new Fault(Vector.Privilege, `'int ${vector}' is not open to user mode`);
  }
  enterHandler(state, cpu, vector, next, 0);
  return state.words[state.record(cpu) + Cpu.Pc];
}

function halt(state: State, cpu: number): number {
  const record = state.record(cpu);
  drainAll(state, cpu);
  state.words[record + Cpu.TimerArmed] = 0;
  state.setStatus(cpu, Status.Halted);
  return state.words[record + Cpu.Pc];
}
