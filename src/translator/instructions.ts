// Each instruction that does not jump, as WebAssembly. machine/step.ts says what they must do.

import { Op } from '../isa/instructions';
import { Flag, Reg } from '../isa/registers';
import { X86_FLAGS } from '../machine/cpu/step';
import { Board, Cpu, Page } from '../machine/layout';
import { type Argument, type Decoded, Kind } from '../machine/program';
import { emitDivide, emitModify, emitMultiply } from './arithmetic';
import { isEsp, isFixed } from './blocks';
import type { Emitter } from './emitter';
import * as flags from './flags';
import { Local, Mode } from './locals';
import { emitProbe } from './probes';
import * as w from './wasm';

/** In the order of `RELATIONS`. */
const RELATED = [w.eq, w.ne, w.less, w.atMost, w.greater, w.atLeast];

/** Whether anything may see the flags as they are before this instruction, given the same for after it. */
export function flagsMatterBefore({ a, effects }: Decoded, after: boolean): boolean {
  const { loads, stores, special, flow, flagsRead, flagsReplaced } = effects;
  const mayLeave = isEsp(a) || loads || stores || special || flow !== 'next';
  return mayLeave || flagsRead !== 0 || (after && (flagsReplaced & Flag.Arithmetic) !== Flag.Arithmetic);
}

/** The flags word. The record always has the bits that are not arithmetic. */
export function flagsWord(e: Emitter): w.Code {
  return w.or(w.and(e.field(Cpu.Flags), ~Flag.Arithmetic), flags.pack(e.parity));
}

export function emitInstruction(e: Emitter, instruction: Decoded): void {
  const { op, a, b, variant } = instruction;
  const assign = (value: w.Code): void => e.place(a, 'write').write(value);
  switch (op) {
    case Op.Nop:
    case Op.Mfence:
    case Op.Sfence:
    case Op.Lfence:
      break;
    case Op.Mov:
    case Op.Movzx:
      if (isEsp(a)) e.switchStack(e.read(b));
      else assign(e.read(b));
      break;
    case Op.Movsx:
      assign(signExtended(e.read(b), b.size));
      break;
    case Op.Cwde:
      e.setRegister(Reg.Eax, signExtended(e.register(Reg.Eax), 2));
      break;
    case Op.Lea:
      assign(e.addressOf(b));
      break;
    case Op.Setcc:
      assign(flags.holds(variant, e.known));
      break;
    case Op.Cmovcc:
      assign(w.select(flags.holds(variant, e.known), e.read(b), e.read(a)));
      break;
    case Op.Cdq:
      e.setRegister(Reg.Edx, w.sar(e.register(Reg.Eax), 31));
      break;
    case Op.Imul:
    case Op.Mul:
      emitMultiply(e, instruction);
      break;
    case Op.Div:
    case Op.Idiv:
      emitDivide(e, instruction);
      break;

    case Op.Push:
      e.push(e.read(a));
      break;
    case Op.Pop:
      assign(e.peek());
      e.drop();
      break;
    case Op.Leave:
      e.setRegister(Reg.Ebp, e.unwind());
      break;
    case Op.Pushf:
      e.push(instruction.x86 ? w.or(flagsWord(e), X86_FLAGS) : flagsWord(e));
      break;
    case Op.Popf: {
      const word = e.peek();
      setModes(e, w.and(word, e.program.flags & (Flag.Interrupts | Flag.Direction)));
      e.setFlags('nothing', flags.unpack(word, e.parity));
      e.drop();
      break;
    }
    case Op.Cli:
      e.setField(Cpu.Flags, w.and(e.field(Cpu.Flags), ~Flag.Interrupts));
      break;
    case Op.Sti:
      setModes(e, w.or(e.field(Cpu.Flags), Flag.Interrupts));
      break;
    case Op.Cpuid:
      assign(w.shr(w.sub(w.get(Local.Record), e.target.layout.cpus * 4), Page.ByteShift));
      break;

    case Op.Rdclr:
    case Op.Cas:
    case Op.Insque:
    case Op.Remque:
      // Which words these touch depends on what they find.
      if (e.target.swift) e.bailIf(w.int(1));
      setZero(e, e.keep(emitAtomic(e, instruction)));
      break;
    case Op.Cmpxchg8b:
      setZero(e, emitCompareExchange8(e, instruction));
      break;
    case Op.Assert:
      e.bailIf(w.isZero(RELATED[variant](e.place(a, 'inspect').value, e.place(b, 'inspect').value)));
      break;
    case Op.Tally:
      emitTally(e, instruction);
      break;
    case Op.Probe:
      emitProbe(e, instruction);
      break;
    default:
      if (instruction.spec.repeats) emitString(e, instruction);
      else emitModify(e, instruction);
  }
}

const signExtended = (value: w.Code, size: number): w.Code =>
  w.sar(w.shl(value, 32 - 8 * size), 32 - 8 * size);

function setZero(e: Emitter, isZero: w.Code): void {
  e.setFlags('nothing', flags.setZero(isZero, e.parity));
}

/** One element of `movs` or `stos`. */
function emitString(e: Emitter, { a, b }: Decoded): void {
  const value = e.read(b);
  e.place(a, 'write').write(value);
  const down = w.and(e.field(Cpu.Flags), Flag.Direction);
  const stride =
    e.program.flags & Flag.Direction ? e.keep(w.select(down, w.int(-a.size), w.int(a.size))) : a.size;
  for (const { kind, base } of [a, b])
    if (kind === Kind.Memory) e.setRegister(base, w.add(e.register(base), stride));
}

/** The same with `rep`. Returns what is not 0 if it must go round again. */
export function emitRepeated(e: Emitter, instruction: Decoded): w.Code {
  const count = e.register(Reg.Ecx);
  e.bailIf(w.isZero(count));
  emitString(e, instruction);
  e.setRegister(Reg.Ecx, w.sub(count, 1));
  return count;
}

/** Returns the new ZF. */
function emitCompareExchange8(e: Emitter, { a }: Decoded): w.Code {
  const halves = [0, 4].map((offset) => e.memory(w.add(e.addressOf(a), offset), 'modify'));
  const [low, high] = halves.map(({ value }) => e.keep(value));
  const equal = e.keep(w.and(w.eq(low, e.register(Reg.Eax)), w.eq(high, e.register(Reg.Edx))));
  halves[0].write(w.select(equal, e.register(Reg.Ebx), low));
  halves[1].write(w.select(equal, e.register(Reg.Ecx), high));
  e.setRegister(Reg.Eax, low);
  e.setRegister(Reg.Edx, high);
  return equal;
}

/** Sets the flags that are not arithmetic, in kernel code. Letting an interrupt in is for `step`. */
function setModes(e: Emitter, word: w.Code): void {
  const pending = w.or(e.field(Cpu.Pending), w.load(w.int(0), (e.target.layout.board + Board.Pending) * 4));
  e.bailIf(w.select(w.and(word, Flag.Interrupts), pending, w.int(0)));
  e.setField(Cpu.Flags, word);
}

/** Returns the new ZF. */
function emitAtomic(e: Emitter, { op, a, b, c }: Decoded): w.Code {
  const pointer = (operand: Argument): w.Code => e.keep(e.place(operand, 'write').value);
  const next = (entry: w.Code) => e.memory(entry, 'write');
  const previous = (entry: w.Code) => e.memory(w.add(entry, 4), 'write');

  if (op === Op.Insque) {
    const [entry, after] = [pointer(a), pointer(b)];
    const link = next(after);
    const following = e.keep(link.value);
    const [forward, back, backToEntry] = [next(entry), previous(entry), previous(following)];
    forward.write(following);
    back.write(after);
    backToEntry.write(entry);
    link.write(entry);
    return w.eq(following, after);
  }
  if (op === Op.Remque) {
    const entry = pointer(b);
    const following = e.keep(next(entry).value);
    const empty = w.eq(following, entry);
    e.emit(w.when(w.isZero(empty)));
    const preceding = e.keep(previous(entry).value);
    const [forward, back] = [next(preceding), previous(following)];
    forward.write(following);
    back.write(preceding);
    e.emit(w.END);
    e.setRegister(a.base, w.select(empty, w.int(0), entry));
    return empty;
  }
  const word = e.place(op === Op.Cas ? c : b, 'write');
  const found = e.keep(word.value);
  const zero = e.keep(w.eq(found, op === Op.Cas ? e.read(a) : 0));
  word.write(op === Op.Cas ? w.select(zero, e.read(b), found) : w.int(0));
  e.setRegister(a.base, found);
  return zero;
}

function emitTally(e: Emitter, { a, b }: Decoded): void {
  // A timeless machine does not count, but it still faults on a bad address.
  const cannotFault =
    !e.user &&
    isFixed(a) &&
    a.value >= (e.program.image.readOnly?.end ?? e.program.image.data.start) &&
    a.value < e.target.ram &&
    a.value % 4 === 0;
  const checked = cannotFault ? undefined : e.place(a, 'tally');
  e.emit(w.when(w.isZero(w.and(w.get(Local.Mode), Mode.Timeless))));
  const counter = checked ?? e.place(a, 'tally');
  // It passes by the store buffer, and must not see what waits there.
  const address = e.keep(e.addressOf(a));
  if (e.journal) e.bailIf(e.journal.mayHold(address));
  e.emit(w.store(address, 0, w.add(counter.value, b.kind === Kind.None ? 1 : e.read(b))));
  e.emit(w.END);
}
