// Which steps are local: nobody else can see them, and nobody else can change what they do. A local step
// commutes with every step of every other agent, so a search need not try it in more than one place.

import { Op } from '../../isa/instructions';
import { Probe } from '../../isa/probes';
import { Flag, Reg } from '../../isa/registers';
import { addressOf } from '../../machine/cpu/operands';
import { RETURN_TO_HALT } from '../../machine/cpu/step';
import { transferPending } from '../../machine/devices/list';
import { timerArmed } from '../../machine/devices/timers';
import { Cpu, Status, Store } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import { isDevice } from '../../machine/memory/bus';
import { Permit } from '../../machine/memory/memory';
import { bufferedCount, forward } from '../../machine/memory/store-buffer';
import { type Decoded, Kind } from '../../machine/program';
import { DEVICES, isEnabled } from '../agents';
import { effectsOf, Live } from './liveness';
import type { Observed } from './observed';

/** When an instruction is local, given kernel mode and masked interrupts. */
const enum Rule {
  Unknown,
  Never,
  Always,
  /** It does not overflow the stack: it moves `esp` and nothing else. */
  MovesStack,
  /** The stack is the CPU's own. */
  Pushes,
  Pops,
  /** Its memory operand is on the CPU's own stack, or it changes no memory yet: a buffered store, a `tally`. */
  Operand,
  Halts,
  EmptyBuffer,
  /** It is a probe that changes only the CPU's own record. */
  OwnRecord,
}

export interface LocalityRules {
  readonly observed: Observed;
  /** Nobody touches a CPU's first stack but that CPU. */
  readonly privateStacks: boolean;
  /** The ledger's wants are looked at in every state. */
  readonly wants: boolean;
  /** Checkers watch the order of stores. */
  readonly history: boolean;
}

const NEVER_LOCAL = new Set([
  ...[Op.Rdclr, Op.Cas, Op.Insque, Op.Remque, Op.Choose, Op.Div, Op.Idiv],
  ...[Op.Int, Op.Iret, Op.Wfi, Op.Poweroff],
]);

/** The most that one instruction may move `esp` down and still be local. */
const LARGEST_FRAME = 1024;

export class Locality {
  private readonly rules: Uint8Array;

  constructor(
    private readonly machine: Machine,
    private readonly given: LocalityRules,
  ) {
    this.rules = new Uint8Array(machine.program.instructions.length);
  }

  /** Whether the CPU's next step is local. With interrupts unmasked none is: one may arrive before it. */
  isLocal(cpu: number): boolean {
    const { machine } = this;
    const { words, program } = machine;
    const record = machine.record(cpu);
    if (
      words[record + Cpu.Status] > Status.Midway ||
      words[record + Cpu.Flags] & (Flag.Interrupts | Flag.User)
    )
      return false;
    const ordinal = program.ordinalAt(words[record + Cpu.Pc]);
    const instruction = ordinal < 0 ? undefined : program.instructions[ordinal];
    if (!instruction) return false;
    if (this.rules[ordinal] === Rule.Unknown) this.rules[ordinal] = this.ruleFor(instruction);
    const esp = words[record + Reg.Esp];
    switch (this.rules[ordinal]) {
      case Rule.Always:
        return true;
      case Rule.MovesStack:
        return esp - LARGEST_FRAME >= words[record + Cpu.StackLow];
      case Rule.Pushes:
        return esp - 4 >= words[record + Cpu.StackLow] && this.owns(cpu, esp - 4, 4) && this.hasRoom(cpu);
      case Rule.Pops:
        return (
          this.owns(cpu, esp, 4) &&
          (this.haltsUnseen(cpu) || forward(machine, cpu, esp, 4) !== RETURN_TO_HALT)
        );
      case Rule.Operand:
        return this.hasLocalOperand(cpu, instruction);
      case Rule.Halts:
        return this.haltsUnseen(cpu);
      case Rule.EmptyBuffer:
        return bufferedCount(machine, cpu) === 0;
      case Rule.OwnRecord:
        return words[record + Cpu.Actor] === record + Cpu.Self;
      default:
        return false;
    }
  }

  /** Whether the oldest store in the CPU's buffer is to its own stack. */
  drainsLocally(cpu: number): boolean {
    const { words, layout } = this.machine;
    const oldest = layout.buffers + cpu * layout.bufferStride;
    return bufferedCount(this.machine, cpu) > 0 && this.owns(cpu, words[oldest + Store.Address], 1);
  }

  /** Whether the CPU's next move can tell that its timer has fired. If not, the timer may as well wait. */
  noticesTimer(cpu: number): boolean {
    return this.isLocal(cpu) || !this.ignoresDevices(cpu);
  }

  /** Whether nothing can happen beside this CPU until it uses a device. Then all memory is as good as its own. */
  isAlone(cpu: number): boolean {
    const { machine } = this;
    for (let other = 0; other < machine.cpus; other++) {
      if (
        other !== cpu &&
        (machine.canRun(other) || timerArmed(machine, other) || bufferedCount(machine, other) > 0)
      )
        return false;
    }
    return !DEVICES.some((agent) => isEnabled(machine, agent));
  }

  /** Whether the CPU's next step neither uses a device nor can give way to an interrupt. */
  ignoresDevices(cpu: number): boolean {
    const { machine } = this;
    const instruction = machine.instruction(cpu);
    if (!instruction || instruction.op === Op.Wfi || machine.flags(cpu) & Flag.Interrupts) return false;
    for (const operand of instruction.args) {
      if (operand.kind === Kind.Memory && isDevice(addressOf(machine, cpu, operand))) return false;
    }
    return true;
  }

  private owns(cpu: number, address: number, size: number): boolean {
    const { start, end } = this.machine.stacks.ofCpu[cpu];
    return this.given.privateStacks && address >= start && address < end && (address & (size - 1)) === 0;
  }

  /** A halt drains the buffer. It may also end the run, and so forestall a disk's transfer or an invariant. */
  private haltsUnseen(cpu: number): boolean {
    if (transferPending(this.machine)) return false;
    return bufferedCount(this.machine, cpu) === 0 && !this.given.observed.throughout;
  }

  private hasRoom(cpu: number): boolean {
    return bufferedCount(this.machine, cpu) < this.machine.config.bufferDepth;
  }

  private hasLocalOperand(cpu: number, { op, a, b }: Decoded): boolean {
    const { machine, given } = this;
    const operand = a.kind === Kind.Memory ? a : b;
    const address = addressOf(machine, cpu, operand);
    if (!this.hasRoom(cpu)) return false;
    if (this.owns(cpu, address, operand.size)) return true;
    const buffered =
      machine.tso && op === Op.Mov && operand === a && !given.observed.cutShort && !given.history;
    return (
      (buffered || op === Op.Tally) &&
      machine.isReadable(address, a.size) &&
      (machine.memory.permits(address) & Permit.Write) !== 0
    );
  }

  private ruleFor(instruction: Decoded): Rule {
    const { op, args, a, b, variant, lock } = instruction;
    const { observed, wants, history } = this.given;
    const { changes } = effectsOf(instruction);
    if (observed.pc || changes & observed.running || lock || NEVER_LOCAL.has(op)) return Rule.Never;
    if (op === Op.Probe) {
      if (variant === Probe.Progress) return Rule.Always;
      const own = variant === Probe.Want || variant === Probe.Cancel || variant === Probe.Try;
      return own && !wants && !history ? Rule.OwnRecord : Rule.Never;
    }
    if (op === Op.Assert && observed.cutShort) return Rule.Never;
    if (op === Op.Halt) return Rule.Halts;
    if (op === Op.Mfence) return Rule.EmptyBuffer;
    if (op === Op.Sti) return Rule.Always;

    const inMemory = op === Op.Lea ? [] : args.filter((operand) => operand.kind === Kind.Memory);
    if (op === Op.Push || op === Op.Pushf || op === Op.Call)
      return inMemory.length > 0 ? Rule.Never : Rule.Pushes;
    if (op === Op.Pop || op === Op.Popf || op === Op.Ret) return inMemory.length > 0 ? Rule.Never : Rule.Pops;
    if (changes & Live.Esp) {
      const small =
        (op === Op.Add || op === Op.Sub) && b.kind === Kind.Constant && Math.abs(b.value) <= LARGEST_FRAME;
      return op === Op.Mov && inMemory.length === 0
        ? Rule.Always
        : small && a.size === 4
          ? Rule.MovesStack
          : Rule.Never;
    }
    if (inMemory.length === 0) return Rule.Always;
    const reaches = op === Op.Bt || op === Op.Bts || op === Op.Btr;
    return inMemory.length === 1 && (inMemory[0] === a || inMemory[0] === b) && !reaches
      ? Rule.Operand
      : Rule.Never;
  }
}
