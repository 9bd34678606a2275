// Collects the code of one function, and knows how it reaches the guest's registers and memory.
//
// Translated code handles only the usual case. An instruction first makes all its checks, and if one fails it
// bails out: it leaves the function with nothing changed, and `step` takes it from the start.

import { CODE_START } from '../isa/image';
import { Flag, maskOf, Reg } from '../isa/registers';
import { Cpu, Page } from '../machine/layout';
import { Direct, Granule } from '../machine/memory/memory';
import { Access } from '../machine/observer';
import { type Argument, type Decoded, Kind, type Program } from '../machine/program';
import { isFixed } from './blocks';
import type { Known } from './flags';
import { JournalWriter } from './journal';
import { Exit, Import, Local, type Target } from './locals';
import * as w from './wasm';

/** An operand that has passed its checks. */
export interface Place {
  /** Less than a dword is zero-extended. */
  readonly value: w.Code;
  write(value: w.Code): void;
}

/** `inspect` is a read and `tally` a write of which a `Swift` is not told. */
export type Use = 'read' | 'write' | 'modify' | 'inspect' | 'tally';

export class Emitter {
  readonly code: w.Code[] = [];
  /** Where the function writes back its locals and returns. */
  readonly exit: w.Label = {};
  /** The registers in locals that have been written. */
  readonly written = new Set<number>();
  localCount: number = Local.Temporaries;
  known: Known = 'nothing';
  /** False if the flags that this instruction sets will be set again before anything can see them. */
  flagsMatter = true;
  /** Under TSO. */
  readonly journal: JournalWriter | undefined;
  /** Of the instruction being written. */
  private address = 0;
  private atomic = false;
  private nextTemporary: number = Local.Temporaries;
  private bail: w.Label | undefined;

  constructor(
    readonly program: Program,
    readonly target: Target,
    /** Whether this is user code. It is held to the user's rights even if the kernel calls it. */
    readonly user: boolean,
    /** The registers that live in locals. The others stay in the CPU's record. */
    readonly inLocals: ReadonlySet<number>,
  ) {
    this.journal = target.journal && new JournalWriter((...code) => this.emit(code), target.journal);
  }

  emit(...code: w.Code[]): void {
    this.code.push(code);
  }

  /** Writes one instruction. `refund` counts its steps and those of the rest of its block. */
  instruction({ address, effects }: Decoded, refund: number, write: () => void): void {
    const start = this.code.push([]) - 1;
    this.nextTemporary = Local.Temporaries;
    this.bail = undefined;
    this.address = address;
    this.atomic = effects.atomic;
    write();
    if (!this.bail) return;
    // All its checks share one way out, since the host's optimizer pays dearly for each.
    const done: w.Label = {};
    this.code[start] = [w.block(done), w.block(this.bail)];
    const exit = w.set(Local.Exit, w.int(address | (refund << Exit.RefundShift)));
    this.emit(w.branch(done), w.END, exit, w.branch(this.exit), w.END);
  }

  bailIf(condition: w.Code): void {
    this.bail ??= {};
    this.emit(w.branchIf(condition, this.bail));
  }

  /** The host may look at `pc` and `esp`. */
  callHost(which: Import, ...args: w.Code[]): void {
    this.setField(Cpu.Pc, w.int(this.address));
    this.setField(Reg.Esp, this.register(Reg.Esp));
    this.bailIf(w.call(which, w.get(Local.Record), ...args));
  }

  /** A local for the rest of this instruction. */
  temporary(): number {
    this.localCount = Math.max(this.localCount, this.nextTemporary + 1);
    return this.nextTemporary++;
  }

  /** Evaluates it now, for use later in this instruction. */
  keep(value: w.Code): w.Code {
    const local = this.temporary();
    this.emit(w.set(local, value));
    return w.get(local);
  }

  setFlags(known: Known, ...code: w.Code[]): void {
    if (this.flagsMatter) this.emit(code);
    this.known = known;
  }

  /** Whether the program has PF. If not, nothing is spent on it. */
  get parity(): boolean {
    return (this.program.flags & Flag.Parity) !== 0;
  }

  /** A dword of the CPU's record. */
  field(index: number): w.Code {
    return w.load(w.get(Local.Record), index * 4);
  }

  setField(index: number, value: w.Code): void {
    this.emit(w.store(w.get(Local.Record), index * 4, value));
  }

  register(register: number): w.Code {
    return this.inLocals.has(register) ? w.get(Local.Registers + register) : this.field(register);
  }

  /** Checks nothing, even for `esp`. */
  setRegister(register: number, value: w.Code, size = 4, shift = 0): void {
    const mask = maskOf(size) << shift;
    const whole =
      size === 4 ? value : w.or(w.and(this.register(register), ~mask), w.and(w.shl(value, shift), mask));
    if (this.inLocals.has(register)) {
      this.written.add(register);
      this.emit(w.set(Local.Registers + register, whole));
    } else this.setField(register, whole);
  }

  /** As the machine's `addressOf`. */
  addressOf({ segment, base, index, scale, value }: Argument): w.Code {
    const terms: w.Code[] = [];
    if (segment !== Reg.None) terms.push(this.register(segment));
    if (base !== Reg.None) terms.push(this.register(base));
    if (index !== Reg.None) terms.push(w.shl(this.register(index), Math.log2(scale)));
    if (value !== 0 || terms.length === 0) terms.push(w.int(value));
    return terms.reduce((sum, term) => w.add(sum, term));
  }

  /** Makes the operand's checks. Writing to `esp` makes further ones, so do that before any other change. */
  place(operand: Argument, use: Use): Place {
    const { kind, size, shift, base, index, value } = operand;
    if (kind !== Kind.Memory) {
      return {
        value:
          size === 4 ? this.addressOf(operand) : w.and(w.shr(this.addressOf(operand), shift), maskOf(size)),
        write: (result) =>
          base === Reg.Esp ? this.setEsp(result) : this.setRegister(base, result, size, shift),
      };
    }
    if (isFixed(operand) && value >>> 0 < this.target.ram && value % size === 0) {
      this.checkPage(w.int(value >> Page.ByteShift), use);
      return this.at(w.int(value), use, size);
    }
    if (
      base === Reg.Esp &&
      index === Reg.None &&
      operand.segment === Reg.None &&
      Math.abs(value) <= CODE_START &&
      value % size === 0
    )
      return this.nearStack(this.addressOf(operand), use, size);
    return this.memory(this.addressOf(operand), use, size);
  }

  read(operand: Argument): w.Code {
    return this.place(operand, 'read').value;
  }

  memory(where: w.Code, use: Use, size = 4): Place {
    const address = this.keep(where);
    // Rotated, an unaligned address is a huge one, so one comparison finds both.
    const shift = Math.log2(size);
    const unit = shift ? this.keep(w.ror(address, shift)) : address;
    this.bailIf(w.notBelow(unit, this.target.ram >> shift));
    const page = w.shr(unit, Page.ByteShift - shift);
    const { granules } = this.target;
    if (granules === undefined || this.user) this.checkPage(page, use);
    else
      this.checkPageOrGranule(page, w.load(w.shr(address, Granule.Shift), granules, 1), address, use, size);
    return this.at(address, use, size);
  }

  /**
   * Translated code runs only while `esp` is aligned, and between the first page and the end of RAM. An address
   * near it is then sure to have an entry in the table of pages, which refuses whatever is not RAM.
   */
  isWild(esp: w.Code): w.Code {
    return w.above(w.ror(w.sub(esp, CODE_START), 2), (this.target.ram - CODE_START) >> 2);
  }

  push(value: w.Code): void {
    const esp = this.keep(w.sub(this.register(Reg.Esp), 4));
    this.bailIf(w.less(esp, this.field(Cpu.StackLow)));
    this.nearStack(esp, 'write', 4).write(value);
    this.setRegister(Reg.Esp, esp);
  }

  /** The checks of `leave`, and its new `esp`. Returns what it pops. */
  unwind(): w.Code {
    const frame = this.register(Reg.Ebp);
    const saved = this.keep(this.memory(frame, 'read').value);
    this.setEsp(w.add(frame, 4));
    return saved;
  }

  /** The dword on top of the stack. */
  peek(): w.Code {
    return this.keep(this.nearStack(this.register(Reg.Esp), 'read', 4).value);
  }

  drop(): void {
    this.setRegister(Reg.Esp, w.add(this.register(Reg.Esp), 4));
  }

  /** Bails out unless the page has this `Direct` bit. */
  requirePage(page: w.Code, bit: Direct): void {
    this.bailIf(w.isZero(w.and(w.load(page, this.target.direct, 1), bit)));
  }

  /** For `mov`, which unlike arithmetic may leave the present stack. */
  switchStack(value: w.Code): void {
    const esp = this.keep(value);
    this.bailIf(this.isWild(esp));
    this.emit(w.when(this.isOffStack(esp)));
    this.callHost(Import.Stack, esp);
    this.emit(w.END);
    this.setRegister(Reg.Esp, esp);
  }

  private setEsp(value: w.Code): void {
    const esp = this.keep(value);
    this.bailIf(w.or(this.isOffStack(esp), this.isWild(esp)));
    this.setRegister(Reg.Esp, esp);
  }

  private isOffStack(esp: w.Code): w.Code {
    return w.or(w.less(esp, this.field(Cpu.StackLow)), w.greater(esp, this.field(Cpu.StackHigh)));
  }

  private nearStack(where: w.Code, use: Use, size: number): Place {
    const address = this.keep(where);
    this.checkPage(w.shr(address, Page.ByteShift), use);
    return this.at(address, use, size);
  }

  private checkPage(page: w.Code, use: Use): void {
    if (use === 'read' || use === 'inspect')
      this.requirePage(page, this.user ? Direct.UserRead : Direct.Read);
    else this.requirePage(page, this.user ? Direct.UserWrite : Direct.Write);
  }

  /** Small blocks of the heap share their pages with bytes that must fault. */
  private checkPageOrGranule(page: w.Code, opened: w.Code, address: w.Code, use: Use, size: number): void {
    const reads = use === 'read' || use === 'inspect';
    const bits = this.keep(w.load(page, this.target.direct, 1));
    this.emit(w.when(w.isZero(w.and(bits, reads ? Direct.Read : Direct.Write))));
    this.bailIf(w.isZero(w.and(bits, reads ? Direct.GranuleRead : Direct.GranuleWrite)));
    this.bailIf(w.above(w.add(w.and(address, Granule.Bytes - 1), size), opened));
    this.emit(w.END);
  }

  private at(address: w.Code, use: Use, size: number): Place {
    const tell = (kind: Access): void => this.callHost(Import.Access, w.int(kind), address, w.int(size));
    if (this.target.swift) {
      if (use === 'read' || use === 'modify') tell(this.atomic ? Access.AtomicRead : Access.Read);
      if (use === 'write' || use === 'modify') tell(this.atomic ? Access.AtomicWrite : Access.Write);
    }
    const write = (value: w.Code): void => {
      if (!this.atomic) this.journal?.note(address, size);
      this.emit(w.store(address, 0, value, size));
    };
    return { value: w.load(address, 0, size), write };
  }
}
