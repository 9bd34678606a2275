// States that differ only in values that nothing will use have the same future, so such values are overwritten
// with a mark. A mark may be copied from place to place like any value. If one is ever put to use, the guess
// that wiped it was wrong. So no guess here can hide anything: a wrong one only costs a fresh start.

import { Flag, Reg } from '../../../isa/registers';
import { Cpu, Status } from '../../../machine/layout';
import type { Machine } from '../../../machine/machine';
import { forward } from '../../../machine/memory/store-buffer';
import type { Decoded } from '../../../machine/program';
import type { Habit } from '../../learning/lessons';
import type { Footprint } from '../footprint';
import type { Policy } from '../rules';
import { registersUsed, Trait } from '../traits';
import type { DeadWords } from './dead-words';
import { dataflowOf, Live, liveBefore } from './liveness';
import { Mark } from './marks';

/** So much of the top of each stack is wiped at reset, as if it had been used before. */
export const WIPED_STACK = 2048;
/** On a stack that a CPU turns to, wiping goes down from `esp` until it meets this many wiped dwords. */
const CLEAN_RUN = 4;
/** If more dwords than this are used below `esp`, stacks are left alone. */
const MOST_KEPT = 48;

export class Wiper {
  /** How many of the marks from `Mark.Hidden` up have been given out. */
  hidden = 0;
  private readonly live: Int32Array;
  private readonly used: Int32Array;

  constructor(
    private readonly machine: Machine,
    private readonly policy: Policy,
    private readonly footprint: Footprint,
    private readonly deadWords: DeadWords,
  ) {
    const { observed, deadRegisters, deadFlags, plainReturns, scratchRegisters, devices, blindHandlers } =
      policy;
    this.live = liveBefore(machine.program, {
      always: observed.running | (deadRegisters ? 0 : Live.Registers) | (deadFlags ? 0 : Live.Flags),
      atHalt: observed.halted,
      plainReturns,
      scratchRegisters,
      blindHandlers: blindHandlers || !devices,
    });
    this.used = new Int32Array(this.live.length).fill(-1);
  }

  isMark(value: number): boolean {
    if (value >> Mark.Shift !== Mark.Family) return false;
    if (value >= Mark.Hidden) return value - Mark.Hidden < this.hidden;
    return value === Mark.Register || value === Mark.Word || value === Mark.Stack;
  }

  break(habit: Habit): void {
    this.policy.lessons.break(habit);
    this.footprint.spoiled = true;
  }

  /** The value, if it is a mark, has been put to use. `word` is where it was read, if in memory. */
  use(value: number, word?: number): void {
    if (!this.isMark(value)) return;
    const { policy } = this;
    const { known } = policy;
    if (value >= Mark.Hidden) this.break('blind-handlers');
    else if (value === Mark.Register) {
      // The boldest guess goes first.
      if (policy.scratchRegisters) this.break('scratch-registers');
      else if (policy.deadRegisters) this.break(policy.plainReturns ? 'plain-returns' : 'dead-registers');
    } else if (value === Mark.Stack && policy.deadStack) {
      if (word === undefined || known.kept.has(word) || known.kept.size >= MOST_KEPT)
        this.break('dead-stack');
      else this.keep(word);
    }
  }

  /** What is live in the CPU now. Where a handler that may look at them can come next, all is. */
  liveIn(cpu: number): number {
    const { machine, policy } = this;
    const status = machine.status(cpu);
    if (status === Status.Halted) return policy.observed.halted | Live.Esp;
    const ordinal = machine.program.ordinalAt(machine.pc(cpu));
    return ordinal < 0 || this.isExposed(machine.flags(cpu)) ? Live.All : this.live[ordinal];
  }

  wipeRegisters(cpu: number, flagsToo = true): void {
    const { words } = this.machine;
    const record = this.machine.record(cpu);
    const dead = ~this.liveIn(cpu) & Live.All;
    if (this.policy.deadRegisters) this.markRegisters(record, dead);
    if (flagsToo) words[record + Cpu.Flags] &= ~(dead >>> Live.FlagShift);
  }

  /** Before an instruction: checks the registers that it uses. Returns those that it will fill from wiped ones. */
  checkRegisters(cpu: number, ordinal: number, instruction: Decoded, traits: number): number {
    const { words } = this.machine;
    const record = this.machine.record(cpu);
    if (this.used[ordinal] < 0)
      this.used[ordinal] = traits & Trait.Copies ? instruction.effects.addresses : registersUsed(instruction);
    for (let left = this.used[ordinal]; left !== 0; left &= left - 1) {
      const value = words[record + 31 - Math.clz32(left & -left)];
      if (!this.isMark(value)) continue;
      const { needs, changes } = dataflowOf(instruction);
      const idle = !(needs & left & -left) && !(changes & this.live[ordinal + 1]);
      if (!idle || this.isExposed(words[record + Cpu.Flags]) || !this.policy.deadRegisters) this.use(value);
      else if (!this.marksAny(record, needs)) return changes;
    }
    return 0;
  }

  markRegisters(record: number, registers: number): void {
    for (let left = registers & Live.Registers; left !== 0; left &= left - 1)
      this.machine.words[record + 31 - Math.clz32(left & -left)] = Mark.Register;
  }

  /** Flags cannot hold a mark. So after a return, none may be live that was dead before. */
  checkArrival(cpu: number, from: number): void {
    const ordinal = this.machine.program.ordinalAt(this.machine.pc(cpu));
    const live =
      this.machine.status(cpu) === Status.Halted ? this.policy.observed.halted : this.live[ordinal];
    if (live & Live.Flags & ~this.live[from]) this.break('plain-returns');
  }

  /** At the end of a move: checks the registers that conditions look at. */
  checkObserved(cpu: number): void {
    const { machine, policy } = this;
    const { running, halted } = policy.observed;
    const registers = machine.status(cpu) === Status.Halted ? halted : running;
    for (let left = registers & Live.Registers; left !== 0; left &= left - 1)
      this.use(machine.register(cpu, 31 - Math.clz32(left & -left)));
  }

  /** Before an access to some of a dword's bytes. It `copies` if it moves the whole of it and no more. */
  checkWord(cpu: number, word: number, bytes: number, writes: boolean, copies: boolean): void {
    const { machine, policy } = this;
    if (writes && bytes === -1) return;
    const value = machine.tso ? forward(machine, cpu, word << 2, 4) : machine.words[word];
    if (value === Mark.Stack && writes) policy.lessons.learn(policy.lessons.patched, word);
    else if (this.isMark(value)) {
      if (value === Mark.Word) this.deadWords.misread(cpu, word);
      else if (!copies) this.use(value, word);
    } else if (!writes && policy.lessons.patched.size > 0 && policy.lessons.patched.has(word)) {
      // Some bytes of a mark may be left.
      const same = ~(value ^ Mark.Stack) & bytes;
      const left = [0, 8, 16, 24].some((shift) => ((same >> shift) & 0xff) === 0xff);
      if (left && policy.deadStack && !policy.known.kept.has(word)) this.use(Mark.Stack, word);
    }
  }

  /** After a step that has moved `esp`. `low` was the bottom of its stack before. */
  wipeStack(cpu: number, espBefore: number, low: number): void {
    const { machine, footprint } = this;
    const esp = machine.register(cpu, Reg.Esp);
    const stayed = machine.register(cpu, Cpu.StackLow) === low;
    if (!this.policy.deadStack || (stayed && esp < espBefore)) return;
    const { stack } = machine.stacks.rangeAt(esp);
    if (!stack || esp > stack.end) return;
    const { lessons, fromReset } = this.policy;
    if (!stayed && fromReset && !machine.stacks.ofCpu.includes(stack))
      lessons.learn(lessons.stacks, stack.start);
    const floor = Math.max(stack.start, esp - WIPED_STACK, stayed ? espBefore : 0);
    for (let word = (esp >> 2) - 1, clean = 0; word >= floor >> 2 && clean < CLEAN_RUN; word--) {
      if (!stayed) footprint.dependOn(word);
      if (!stayed && machine.words[word] === Mark.Stack) clean++;
      else if (this.mayWipe(word)) footprint.set(word, Mark.Stack);
    }
  }

  /** After a buffered store has reached a dword, which may have been popped in the meantime. */
  wipeDrained(cpu: number, word: number): void {
    const esp = this.machine.register(cpu, Reg.Esp);
    const { stack } = this.machine.stacks.rangeAt(esp);
    if (this.policy.deadStack && stack && word >= stack.start >> 2 && word < esp >> 2 && this.mayWipe(word))
      this.footprint.set(word, Mark.Stack);
  }

  /** For the state at reset. The top dword of a CPU's own stack is in use. */
  wipeEveryStack(): void {
    const { image, stacks, memory, words } = this.machine;
    if (!this.policy.deadStack) return;
    const used = image.stacks.filter(({ start }) => this.policy.known.stacks.has(start));
    for (const { start, end } of [...used, ...stacks.ofCpu]) {
      for (let word = Math.max(start, end - WIPED_STACK) >> 2; word < end >> 2; word++)
        if (words[word] === 0 && this.mayWipe(word)) memory.set(word, Mark.Stack);
    }
  }

  private mayWipe(word: number): boolean {
    const { known, observed } = this.policy;
    return (known.kept.size === 0 || !known.kept.has(word)) && !observed.looksAt(word);
  }

  private keep(word: number): void {
    this.policy.lessons.learn(this.policy.lessons.kept, word);
    this.footprint.spoiled = true;
  }

  private marksAny(record: number, registers: number): boolean {
    for (let left = registers & Live.Registers; left !== 0; left &= left - 1)
      if (this.isMark(this.machine.words[record + 31 - Math.clz32(left & -left)])) return true;
    return false;
  }

  private isExposed(flags: number): boolean {
    const { devices, blindHandlers } = this.policy;
    return devices && (flags & Flag.Interrupts) !== 0 && (!blindHandlers || (flags & Flag.User) !== 0);
  }
}
