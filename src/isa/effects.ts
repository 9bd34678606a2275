// What one instruction reads and writes and where it leads, worked out from its row and its operands.
// Every analysis asks here and none lists opcodes. A property test holds the answers to what `step` does.

import { allOperands, type Instruction, type Operand } from './encoding';
import { flagsTested, type InstructionSpec, Op, RELATIONS, Repeat, specOf } from './instructions';
import type { Probe } from './probes';
import { Reg } from './registers';
import type { Flow, Term } from './row';

/** What is done with an operand, as bits. Memory whose address alone is taken has neither. */
export const enum Use {
  None = 0,
  Read = 1,
  Write = 2,
}

/** Sets of registers have bit n for register n. Sets of flags are made of `Flag` bits. */
export interface Effects {
  /** For each of `allOperands`. */
  readonly uses: readonly Use[];
  /** The registers whose values it computes with, named or not. `xor eax, eax` has none. */
  readonly reads: number;
  /** The registers that say where in memory it goes, `esp` for a push or a pop among them. */
  readonly addresses: number;
  /** The registers that it may change, and of those the ones that it is sure to overwrite whole. */
  readonly writes: number;
  readonly replaces: number;
  /** The same three for flags. */
  readonly flagsRead: number;
  readonly flagsWritten: number;
  readonly flagsReplaced: number;

  /** The positions of the operands at which it touches memory. */
  readonly memory: readonly number[];
  /** Whether it also touches memory that is neither at those operands nor pushed or popped. */
  readonly elsewhere: boolean;
  /** Whether it may read memory, and write it, in any of these ways. */
  readonly loads: boolean;
  readonly stores: boolean;
  /** The bytes that it writes below `esp`, or if negative reads from `esp` up. */
  readonly stack: number;
  /** The bytes by which it lowers `esp`, as by `push` or `sub esp, 8`. Undefined if the code does not show it. */
  readonly growth: number | undefined;

  readonly flow: Flow;
  /** Where a direct jump, branch or call goes. */
  readonly target: number | undefined;
  /** Whether the next instruction can run after it, at once or when a call or a trap has come back. */
  readonly goesOn: boolean;

  /** It has a `rep` prefix, and so runs any number of times, even none. */
  readonly repeats: boolean;
  /** 2 if it touches memory twice and others can come between; else 1. */
  readonly steps: number;
  readonly atomic: boolean;
  /** It is a compare-and-swap. */
  readonly compares: boolean;
  /** It drains the store buffer. */
  readonly fence: boolean;
  readonly privileged: boolean;
  /** It may let interrupts in. */
  readonly unmasks: boolean;
  /** It does more than all this says: it may fault on a value, or it deals with the clock, the mask or the tools. */
  readonly special: boolean;
  /** It is a plain move: the first operand gets the value of the second. */
  readonly copies: boolean;
  /** What it gives is one of the run's choices. */
  readonly chooses: boolean;
  /** The kind, if it is a probe. */
  readonly probe: Probe | undefined;
}

const bit = (register: number): number => (register < Reg.None ? 1 << register : 0);

const isEsp = (operand: Operand | undefined): boolean =>
  operand?.kind === 'register' && operand.register === Reg.Esp && operand.size === 4;

const sizeOf = (operand: Operand | undefined): number => (operand && 'size' in operand ? operand.size : 4);

function addressRegisters(operand: Operand): number {
  return operand.kind === 'memory' ? bit(operand.base) | bit(operand.index) : 0;
}

/** What some terms of a row stand for. `whole` registers are named in all their bits, and like `sureFlags` without a `?`. */
interface Found {
  positions: number;
  registers: number;
  whole: number;
  flags: number;
  sureFlags: number;
}

function addRegister(found: Found, { maybe }: Term, register: number, size: number): void {
  found.registers |= bit(register);
  if (size === 4 && !maybe) found.whole |= bit(register);
}

function addOperand(found: Found, term: Term, operand: Operand | undefined, position: number): void {
  if (operand?.kind === 'register') addRegister(found, term, operand.register, operand.size);
  found.positions |= 1 << Math.min(position, 31);
}

function gather(terms: readonly Term[], operands: readonly Operand[], variant: number): Found {
  const found = { positions: 0, registers: 0, whole: 0, flags: 0, sureFlags: 0 };
  const width = sizeOf(operands[0]);
  for (let i = 0; i < terms.length; i++) {
    const term = terms[i];
    if (term.kind === 'operand' || term.kind === 'address') {
      const each = operands[term.position];
      if (term.kind === 'address' && each?.kind === 'memory') found.registers |= addressRegisters(each);
      else addOperand(found, term, each, term.position);
    } else if (term.kind === 'flags') {
      found.flags |= term.flags;
      if (!term.maybe) found.sureFlags |= term.flags;
    } else if (term.kind === 'register') addRegister(found, term, term.register, 4);
    else if (term.kind === 'acc') addRegister(found, term, Reg.Eax, width);
    else if (term.kind === 'ext') addRegister(found, term, width === 1 ? Reg.Eax : Reg.Edx, width);
    else if (term.kind === 'condition') found.flags |= flagsTested(variant);
    else for (let at = 0; at < operands.length; at++) addOperand(found, term, operands[at], at);
  }
  return found;
}

const has = ({ positions }: Found, position: number): number => (positions >>> Math.min(position, 31)) & 1;

/** `xor eax, eax` and `sub eax, eax` give 0 whatever the register held. */
function clears(op: Op, a: Operand, b: Operand): boolean {
  if ((op !== Op.Xor && op !== Op.Sub) || a.kind !== 'register' || b.kind !== 'register') return false;
  return a.register === b.register && a.size === 4;
}

function growthOf(op: Op, a: Operand, b: Operand, stack: number, setsEsp: boolean): number | undefined {
  if (!setsEsp) return op === Op.Ret && a?.kind === 'constant' ? stack - a.value : stack;
  if (op === Op.Enter && a.kind === 'constant') return stack + (a.value & 0xffff);
  if (!isEsp(a)) return undefined;
  if (b?.kind === 'constant') return op === Op.Sub ? b.value : op === Op.Add ? -b.value : undefined;
  const offset = op === Op.Lea && b.kind === 'memory' && b.base === Reg.Esp && b.index === Reg.None;
  return offset ? -b.displacement : undefined;
}

const NOWHERE: readonly number[] = [];

/** `assert 0 == 1`, which is how a program panics. */
function alwaysFails({ op, variant, operands: [a, b] }: Instruction): boolean {
  if (op !== Op.Assert || a.kind !== 'constant' || b.kind !== 'constant') return false;
  return RELATIONS[variant] === (a.value === b.value ? '!=' : '==');
}

const DEAD_ENDS: readonly Flow[] = ['jump', 'return', 'resume', 'halt', 'end'];

/** A machine's `Decoded` keeps the answer, as `effects`. The loops are plain, since every start asks of every instruction. */
export function effectsOf(given: Instruction): Effects {
  const { op, lock, variant } = given;
  const operands = allOperands(given);
  const first = operands[0];
  const spec = specOf(op) as InstructionSpec;
  const { rules, flow = 'next' } = spec;
  const stack = (spec.stack ?? 0) / (sizeOf(first) === 2 ? 2 : 1);
  const repeats = spec.repeats === true && variant !== Repeat.None;
  const counter = repeats ? bit(Reg.Ecx) : 0;
  const rule = rules[Math.min(rules.length, operands.length || 1) - 1];
  const read = gather(clears(op, first, operands[1]) ? [] : rule.reads, operands, variant);
  const written = gather(rule.writes, operands, variant);

  const uses = operands.map((_, i) => has(read, i) * Use.Read + has(written, i) * Use.Write);
  let memory = NOWHERE;
  let addresses = 0;
  let loads = 0;
  let stores = 0;
  for (let i = 0; i < operands.length; i++) {
    if (operands[i].kind !== 'memory' || uses[i] === Use.None) continue;
    memory = memory.concat(i);
    addresses |= addressRegisters(operands[i]);
    loads += has(read, i);
    stores += has(written, i);
  }
  const reaches = spec.elsewhere === 'bit' && memory.length > 0 && operands[1].kind === 'register';
  const unnamed = spec.elsewhere === 'reads' || spec.elsewhere === 'writes';
  const accesses = loads + stores + (stack ? 1 : 0);
  const onStack = stack ? bit(Reg.Esp) : 0;
  const atomic = lock || spec.atomic === true;
  const transfers = flow === 'jump' || flow === 'branch' || flow === 'call';
  return {
    uses,
    reads: read.registers | counter,
    addresses: addresses | onStack | (reaches || unnamed ? read.registers : 0),
    writes: written.registers | onStack | counter,
    replaces: repeats ? 0 : written.whole,
    flagsRead: read.flags,
    flagsWritten: written.flags,
    flagsReplaced: repeats ? 0 : written.sureFlags,
    memory,
    elsewhere: reaches || unnamed,
    loads: loads > 0 || stack < 0 || unnamed,
    stores: stores > 0 || stack > 0 || spec.elsewhere === 'writes',
    stack,
    growth: growthOf(op, first, operands[1], stack, (written.registers & bit(Reg.Esp)) !== 0),
    flow,
    target: transfers && first.kind === 'constant' ? first.value : undefined,
    goesOn: !DEAD_ENDS.includes(flow) && !alwaysFails(given),
    repeats,
    steps: accesses > 1 && !atomic && spec.group !== 'Testing' ? 2 : 1,
    atomic,
    compares: spec.compares === true,
    fence: atomic || spec.fence === true,
    privileged: spec.privileged === true,
    unmasks: spec.unmasks === true,
    special: spec.special === true || repeats,
    copies: op === Op.Mov,
    chooses: op === Op.Choose,
    probe: op === Op.Probe ? variant : undefined,
  };
}
