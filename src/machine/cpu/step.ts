// One step of one CPU. This file defines what the machine does; every faster way must agree with it.

import { segmentEnd } from '../../isa/image';
import { Op } from '../../isa/instructions';
import { Flag, Reg, signExtend } from '../../isa/registers';
import { Timing, timeOf } from '../devices/timers';
import { Fault, Vector } from '../ending';
import { Cpu, Status } from '../layout';
import type { Ledger } from '../ledger/ledger';
import { checkGrowth, inUserMode, load, peek, push } from '../memory/bus';
import { drainAll } from '../memory/store-buffer';
import { Access } from '../observer';
import { type Decoded, Kind } from '../program';
import type { State } from '../state';
import { aluOut, compute, holds } from './alu';
import { runAtomic } from './atomics';
import { pendingFor, takesNext } from './lines';
import { compareExchange8, modify, multiplyOrDivide } from './modify';
import { addressOf, isMidway, latch, read, unlatch, write, writeRegister } from './operands';
import { RETURN_TO_HALT } from './reset';
import { runForRuntime } from './runtime';
import { enter, leave, pop, popAll, pushAll } from './stack';
import { runString } from './strings';
import { runAssert, runPrint, runTally } from './testing';
import { deliverFault, leaveHandler, softwareInterrupt, takeInterrupt } from './traps';

/** The bit of its flags that x86 always shows as 1. */
export const X86_FLAGS = 0x2;

/** What `lahf` and `sahf` move. */
const LOW_FLAGS = Flag.Arithmetic & 0xff;

export { RETURN_TO_HALT };

/** `chosen` is what a `choose` gives. The caller has touched the CPU's record, and counts the step. */
export function step(state: State, ledger: Ledger, cpu: number, chosen: number): void {
  const { words } = state;
  const record = state.record(cpu);
  state.observers.step?.(cpu);
  try {
    const pending = words[record + Cpu.Status] === Status.Running ? takesNext(state, cpu) : 0;
    words[record + Cpu.Shadow] = 0;
    if (pending) takeInterrupt(state, cpu, pending, words[record + Cpu.Pc]);
    else words[record + Cpu.Pc] = execute(state, ledger, cpu, fetch(state, cpu), chosen);
    words[record + Cpu.Flags] &= state.program.flags;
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
      throw new Fault(Vector.Privilege, `'${instruction.spec.name}' in user mode`, pc);
  }
  return instruction;
}

/** Runs one step of the instruction, and returns the address to go on from. */
function execute(state: State, ledger: Ledger, cpu: number, instruction: Decoded, chosen: number): number {
  const { words } = state;
  const { op, a, b, address, next } = instruction;
  const record = state.record(cpu);
  const flags = words[record + Cpu.Flags];
  switch (op) {
    case Op.Mov:
    case Op.Movzx:
      write(state, cpu, a, read(state, cpu, b, Access.Read));
      break;
    case Op.Movsx:
      write(state, cpu, a, signExtend(read(state, cpu, b, Access.Read), b.size));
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
    case Op.Xlatb: {
      const entry = (words[record + Reg.Ebx] + (words[record + Reg.Eax] & 0xff)) | 0;
      writeRegister(state, cpu, Reg.Eax, 1, load(state, cpu, Access.Read, entry, 1));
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
      multiplyOrDivide(state, cpu, instruction);
      break;
    case Op.Cdq:
      words[record + Reg.Edx] = words[record + Reg.Eax] >> 31;
      break;
    case Op.Cwd:
      writeRegister(state, cpu, Reg.Edx, 2, signExtend(words[record + Reg.Eax], 2) >> 31);
      break;
    case Op.Cwde:
      words[record + Reg.Eax] = signExtend(words[record + Reg.Eax], 2);
      break;
    case Op.Cbw:
      writeRegister(state, cpu, Reg.Eax, 2, signExtend(words[record + Reg.Eax], 1));
      break;
    case Op.Cmpxchg8b:
      return compareExchange8(state, cpu, instruction);

    case Op.Clc:
    case Op.Cld:
      words[record + Cpu.Flags] = flags & ~instruction.effects.flagsWritten;
      break;
    case Op.Stc:
    case Op.Std:
      words[record + Cpu.Flags] = flags | instruction.effects.flagsWritten;
      break;
    case Op.Cmc:
      words[record + Cpu.Flags] = flags ^ Flag.Carry;
      break;
    case Op.Lahf:
      writeRegister(state, cpu, Reg.Eax, 1, (flags & LOW_FLAGS) | X86_FLAGS, 8);
      break;
    case Op.Sahf:
      words[record + Cpu.Flags] = (flags & ~LOW_FLAGS) | ((words[record + Reg.Eax] >> 8) & LOW_FLAGS);
      break;

    case Op.Push:
    case Op.Call: {
      if (a.kind === Kind.Memory && !isMidway(state, cpu))
        return latch(state, cpu, read(state, cpu, a, Access.Read));
      const value = a.kind === Kind.Memory ? unlatch(state, cpu) : addressOf(state, cpu, a);
      push(state, cpu, op === Op.Call ? next : value, a.size);
      return op === Op.Call ? value : next;
    }
    case Op.Pop:
      return pop(state, cpu, instruction);
    case Op.Pushad:
      pushAll(state, cpu);
      break;
    case Op.Popad:
      popAll(state, cpu);
      break;
    case Op.Enter:
      enter(state, cpu, instruction);
      break;
    case Op.Leave:
      leave(state, cpu, instruction);
      break;
    case Op.Pushf:
      push(state, cpu, instruction.x86 ? flags | X86_FLAGS : flags);
      break;
    case Op.Popf: {
      const settable = Flag.Arithmetic | Flag.Direction | (flags & Flag.User ? 0 : Flag.Interrupts);
      words[record + Cpu.Flags] = (flags & ~settable) | (peek(state, cpu, 0) & settable);
      words[record + Reg.Esp] += 4;
      break;
    }

    case Op.Jmp:
      return read(state, cpu, a, Access.Read);
    case Op.Jcc:
      return holds(instruction.variant, flags) ? a.value : next;
    case Op.Jecxz:
      return words[record + Reg.Ecx] === 0 ? a.value : next;
    case Op.Loop:
    case Op.Loope:
    case Op.Loopne: {
      words[record + Reg.Ecx]--;
      const again = op === Op.Loop || (op === Op.Loope) === ((flags & Flag.Zero) !== 0);
      return again && words[record + Reg.Ecx] !== 0 ? a.value : next;
    }
    case Op.Ret: {
      const target = peek(state, cpu, 0);
      words[record + Reg.Esp] += 4 + a.value;
      return target === RETURN_TO_HALT && !(flags & Flag.User) ? halt(state, cpu) : target;
    }
    case Op.Nop:
    case Op.Sfence:
    case Op.Lfence:
      break;
    case Op.Pause:
      state.clock.pause();
      state.stopping = true;
      break;
    case Op.Ud2:
    case Op.Int3:
      throw new Fault(Vector.Execute, `reached '${instruction.spec.name}', a trap set in the program`);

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
      if (!(flags & Flag.Interrupts) && state.program.castsShadow(instruction))
        words[record + Cpu.Shadow] = 1;
      break;
    case Op.Int:
      return softwareInterrupt(state, cpu, a.value & 0xff, next);
    case Op.Iret:
      return leaveHandler(state, cpu);
    case Op.Cpuid:
      write(state, cpu, a, cpu);
      break;
    case Op.Rdtsc: {
      const time = timeOf(state);
      words[record + Reg.Eax] = time;
      words[record + Reg.Edx] = time / 2 ** 32;
      state.observers.device?.(cpu, false, Timing.Time, time | 0);
      break;
    }
    case Op.Rdgsbase:
      write(state, cpu, a, words[record + Cpu.GsBase]);
      break;
    case Op.Wrgsbase:
      words[record + Cpu.GsBase] = addressOf(state, cpu, a);
      break;
    case Op.Wfi:
      return awaken(state, cpu) ? next : address;
    case Op.Hlt:
      if (!(flags & Flag.Interrupts)) return halt(state, cpu);
      if (awaken(state, cpu)) takeInterrupt(state, cpu, pendingFor(state, cpu), next);
      return words[record + Cpu.Pc];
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
      if (instruction.spec.group === 'Runtime') return runForRuntime(state, cpu, instruction);
      return instruction.spec.repeats ? runString(state, cpu, instruction) : modify(state, cpu, instruction);
  }
  return next;
}

/** Whether an interrupt is pending. The CPU waits for as long as none is. */
function awaken(state: State, cpu: number): boolean {
  const status = pendingFor(state, cpu) ? Status.Running : Status.Waiting;
  if (status !== state.words[state.record(cpu) + Cpu.Status]) state.setStatus(cpu, status);
  return status === Status.Running;
}

function halt(state: State, cpu: number): number {
  const record = state.record(cpu);
  drainAll(state, cpu);
  state.words[record + Cpu.TimerArmed] = 0;
  state.setStatus(cpu, Status.Halted);
  return state.words[record + Cpu.Pc];
}
