// The instruction table: the one source for the assembler, the decoder, every analysis and the reference page.
// row.ts explains its notation, and effects.ts answers questions from it.

import { Flag } from './registers';
import { type OperandType, parseRow, type Row, type Traits } from './row';

export type { Form, OperandType } from './row';

/** Opcodes. Images store these numbers, so they never change. */
export const enum Op {
  Mov = 1,
  Movzx = 2,
  Movsx = 3,
  Lea = 4,
  Xchg = 5,
  Push = 6,
  Pop = 7,
  Pushf = 8,
  Popf = 9,
  Add = 10,
  Adc = 11,
  Sub = 12,
  Sbb = 13,
  Inc = 14,
  Dec = 15,
  Neg = 16,
  Not = 17,
  And = 18,
  Or = 19,
  Xor = 20,
  Cmp = 21,
  Test = 22,
  Shl = 23,
  Shr = 24,
  Sar = 25,
  Rol = 26,
  Ror = 27,
  Imul = 28,
  Mul = 29,
  Div = 30,
  Idiv = 31,
  Cdq = 32,
  Bt = 33,
  Bts = 34,
  Btr = 35,
  Xadd = 36,
  Cmpxchg = 37,
  Jmp = 38,
  Jcc = 39,
  Setcc = 40,
  Cmovcc = 41,
  Call = 42,
  Ret = 43,
  Nop = 44,
  Pause = 45,
  Mfence = 46,
  Rdclr = 47,
  Cas = 48,
  Insque = 49,
  Remque = 50,
  Cli = 51,
  Sti = 52,
  Int = 53,
  Iret = 54,
  Cpuid = 55,
  Wfi = 56,
  Halt = 57,
  Poweroff = 58,
  Assert = 59,
  Print = 60,
  Choose = 61,
  Probe = 62,
  Tally = 63,
}

/** Suffixes of `jcc`, `setcc` and `cmovcc` by condition number, the usual spelling first. Odd negates even. */
export const CONDITIONS: readonly (readonly string[])[] = [
  ['o'],
  ['no'],
  ['b', 'c', 'nae'],
  ['ae', 'nc', 'nb'],
  ['e', 'z'],
  ['ne', 'nz'],
  ['be', 'na'],
  ['a', 'nbe'],
  ['s'],
  ['ns'],
  ['l', 'nge'],
  ['ge', 'nl'],
  ['le', 'ng'],
  ['g', 'nle'],
];

const LESS = Flag.Sign | Flag.Overflow;
const TESTED = [
  Flag.Overflow,
  Flag.Carry,
  Flag.Zero,
  Flag.Carry | Flag.Zero,
  Flag.Sign,
  LESS,
  LESS | Flag.Zero,
];

/** The flags on which the condition with this number depends. */
export function flagsTested(condition: number): number {
  return TESTED[condition >> 1];
}

/** The relations of `assert`, by number. All are signed. */
export const RELATIONS = ['==', '!=', '<', '<=', '>', '>='] as const;

export interface InstructionSpec extends Row {
  readonly op: Op;
  /** The mnemonic; for a conditional instruction, its stem (`j`, `set`, `cmov`). */
  readonly name: string;
  readonly group: 'Moves' | 'Arithmetic' | 'Bits' | 'Control' | 'Atomic' | 'System' | 'Testing';
  readonly summary: string;
}

type Line = readonly [op: Op, name: string, forms: string, effects: string, summary: string, traits?: Traits];

function group(name: InstructionSpec['group'], shared: Traits, lines: readonly Line[]): InstructionSpec[] {
  return lines.map(([op, mnemonic, forms, effects, summary, traits]) => ({
    op,
    name: mnemonic,
    group: name,
    summary,
    ...parseRow(forms, effects, { ...shared, ...traits }),
  }));
}

const BINARY = 'r r/m/i | m r/i | r8 r8/m8/i | m8 r8/i';
const UNARY = 'r/m/r8/m8';
const SHIFT = 'r/m/r8/m8 i/cl';
const EXCHANGING = 'r/m r | r8/m8 r8';
const VALUE = 'r/r8/m/m8/i';
const PRINTABLE: readonly OperandType[] = ['text', 'r', 'r8', 'm', 'm8', 'i'];
const [lockable, conditional, privileged, atomic, fence, unmasks, special] = Array<boolean>(7).fill(true);

// biome-ignore format: a table reads best with one row a line
export const INSTRUCTIONS: readonly InstructionSpec[] = [
  ...group('Moves', {}, [
    [Op.Mov, 'mov', BINARY, 'b -> a', 'Copies the second operand to the first.'],
    [Op.Movzx, 'movzx', 'r r8/m8', 'b -> a', 'Copies a byte, filling with zeros.'],
    [Op.Movsx, 'movsx', 'r r8/m8', 'b -> a', 'Copies a byte, filling with its sign.'],
    [Op.Lea, 'lea', 'r m', '&b -> a', 'Gives the address of the memory operand, without touching it.'],
    [Op.Xchg, 'xchg', `${EXCHANGING} | r m | r8 m8`, 'a b -> a b', 'Swaps its operands. Unlike on x86, it is atomic only with `lock`.', { lockable }],
    [Op.Push, 'push', 'r/m/i', 'a', 'Pushes a dword.', { stack: 4 }],
    [Op.Pop, 'pop', 'r/m', '-> a', 'Pops a dword.', { stack: -4 }],
    [Op.Pushf, 'pushf', '', 'ZSCOI', 'Pushes the flags.', { stack: 4 }],
    [Op.Popf, 'popf', '', '-> ZSCO I?', 'Pops the flags; in kernel mode, the interrupt flag too.', { stack: -4, unmasks, special }],
    [Op.Setcc, 'set', 'r8/m8', 'cc -> a', 'Stores 1 if the condition holds, else 0.', { conditional }],
    [Op.Cmovcc, 'cmov', 'r r/m', 'b cc -> a?', 'Copies if the condition holds. Reads memory either way.', { conditional }],
  ]),
  ...group('Arithmetic', {}, [
    [Op.Add, 'add', BINARY, 'a b -> a ZSCO', 'Adds.', { lockable }],
    [Op.Adc, 'adc', BINARY, 'a b C -> a ZSCO', 'Adds, with the carry.', { lockable }],
    [Op.Sub, 'sub', BINARY, 'a b -> a ZSCO', 'Subtracts.', { lockable }],
    [Op.Sbb, 'sbb', BINARY, 'a b C -> a ZSCO', 'Subtracts, with the borrow.', { lockable }],
    [Op.Inc, 'inc', UNARY, 'a -> a ZSO', 'Adds 1.', { lockable }],
    [Op.Dec, 'dec', UNARY, 'a -> a ZSO', 'Subtracts 1.', { lockable }],
    [Op.Neg, 'neg', UNARY, 'a -> a ZSCO', 'Changes the sign.', { lockable }],
    [Op.Cmp, 'cmp', BINARY, 'a b -> ZSCO', 'Sets the flags as `sub` would.'],
    [Op.Imul, 'imul', 'r/m | r r/m/i | r r/m i', 'eax a -> eax edx CO | a b -> a CO | b c -> a CO', 'Multiplies, signed. With one operand, `edx:eax` = `eax` times it.'],
    [Op.Mul, 'mul', 'r/m', 'eax a -> eax edx CO', '`edx:eax` = `eax` times the operand, unsigned.'],
    [Op.Div, 'div', 'r/m', 'eax edx a -> eax edx', 'Divides `edx:eax`, unsigned: the quotient to `eax`, the remainder to `edx`.', { special }],
    [Op.Idiv, 'idiv', 'r/m', 'eax edx a -> eax edx', 'As `div`, signed.', { special }],
    [Op.Cdq, 'cdq', '', 'eax -> edx', 'Fills `edx` with the sign of `eax`.'],
    [Op.Xadd, 'xadd', EXCHANGING, 'a b -> a b ZSCO', 'Adds to the first operand and leaves its old value in the second.', { lockable }],
    [Op.Cmpxchg, 'cmpxchg', EXCHANGING, 'a b eax -> a eax? ZSCO', 'If the first operand equals `eax`, sets ZF and stores the second there; else loads it into `eax` and writes it back.', { lockable }],
  ]),
  ...group('Bits', {}, [
    [Op.Not, 'not', UNARY, 'a -> a', 'Inverts every bit.', { lockable }],
    [Op.And, 'and', BINARY, 'a b -> a ZSCO', 'Bitwise and.', { lockable }],
    [Op.Or, 'or', BINARY, 'a b -> a ZSCO', 'Bitwise or.', { lockable }],
    [Op.Xor, 'xor', BINARY, 'a b -> a ZSCO', 'Bitwise exclusive or.', { lockable }],
    [Op.Test, 'test', BINARY, 'a b -> ZSCO', 'Sets the flags as `and` would.'],
    [Op.Shl, 'shl', SHIFT, 'a b -> a ZSCO?', 'Shifts left by the count modulo 32.'],
    [Op.Shr, 'shr', SHIFT, 'a b -> a ZSCO?', 'Shifts right, filling with zeros.'],
    [Op.Sar, 'sar', SHIFT, 'a b -> a ZSCO?', 'Shifts right, filling with the sign.'],
    [Op.Rol, 'rol', SHIFT, 'a b -> a CO?', 'Rotates left.'],
    [Op.Ror, 'ror', SHIFT, 'a b -> a CO?', 'Rotates right.'],
    [Op.Bt, 'bt', 'r/m r/i', 'a b -> C', 'Copies a bit to CF. A bit number in a register may reach past a memory operand.', { elsewhere: 'bit' }],
    [Op.Bts, 'bts', 'r/m r/i', 'a b -> a C', 'As `bt`, then sets the bit.', { lockable, elsewhere: 'bit' }],
    [Op.Btr, 'btr', 'r/m r/i', 'a b -> a C', 'As `bt`, then clears the bit.', { lockable, elsewhere: 'bit' }],
  ]),
  ...group('Control', {}, [
    [Op.Jmp, 'jmp', 'target/r/m', 'a', 'Jumps.', { flow: 'jump' }],
    [Op.Jcc, 'j', 'target', 'cc', 'Jumps if the condition holds.', { conditional, flow: 'branch' }],
    [Op.Call, 'call', 'target/r/m', 'a', 'Pushes the address of the next instruction and jumps.', { flow: 'call', stack: 4 }],
    [Op.Ret, 'ret', ' | i', '', 'Pops an address and jumps to it, dropping as many further bytes as the operand says.', { flow: 'return', stack: -4 }],
    [Op.Nop, 'nop', '', '', 'Does nothing.'],
    [Op.Pause, 'pause', '', '', 'Does nothing, but lets the scheduler end the slice. Put it in spin loops.', { special }],
  ]),
  ...group('Atomic', {}, [
    [Op.Mfence, 'mfence', '', '', "Drains this CPU's store buffer.", { fence }],
    [Op.Rdclr, 'rdclr', 'r m', 'b -> a b Z', 'Reads and clears (AT&T 3B20). Sets ZF if it read 0.', { lockable, atomic }],
    [Op.Cas, 'cas', 'r r/i m', 'a b c -> a c? Z', '`cas old, new, [m]`: compare and swap (IBM 370). Sets ZF if it swapped; else `old` gets the value found.', { lockable, atomic }],
    [Op.Insque, 'insque', 'r/i r/m/i', 'a b -> Z', '`insque entry, after`: links an entry into a queue (VAX). Sets ZF if the queue was empty.', { lockable, atomic, elsewhere: 'writes' }],
    [Op.Remque, 'remque', 'r r/m/i', 'b -> a Z', '`remque r, entry`: unlinks an entry and leaves its address in `r` (VAX). If the queue was empty, gives 0 and sets ZF.', { lockable, atomic, elsewhere: 'writes' }],
  ]),
  ...group('System', {}, [
    [Op.Cli, 'cli', '', '-> I', 'Masks interrupts.', { privileged, special }],
    [Op.Sti, 'sti', '', '-> I', 'Unmasks interrupts, at once.', { privileged, unmasks, special }],
    [Op.Int, 'int', 'i', 'esp ZSCOI -> esp I', 'Enters the handler of a vector, 0 to 255. User mode may use 32 and up.', { flow: 'trap', elsewhere: 'writes', unmasks, special }],
    [Op.Iret, 'iret', '', 'esp -> esp ZSCOI', 'Returns from a handler: pops the address, the flags and `esp`.', { privileged, flow: 'resume', elsewhere: 'reads', unmasks, special }],
    [Op.Cpuid, 'cpuid', 'r', '-> a', "Gives this CPU's id, from 0."],
    [Op.Wfi, 'wfi', '', '', 'Waits until an interrupt is pending, even a masked one.', { privileged, flow: 'wait', special }],
    [Op.Halt, 'halt', '', '', 'Stops this CPU for good.', { privileged, flow: 'halt', fence, special }],
    [Op.Poweroff, 'poweroff', ' | r/m/i', 'a', 'Ends the run with a status, 0 if none is given.', { privileged, flow: 'end', fence, special }],
  ]),
  ...group('Testing', { special }, [
    [Op.Assert, 'assert', `${VALUE} ${VALUE}`, '*', '`assert a == b, "why"`: ends the run unless the signed relation holds. The message is written as for `print`.', { rest: PRINTABLE }],
    [Op.Print, 'print', PRINTABLE.join('/'), '*', 'Writes strings, and numbers in signed decimal, in one step.', { rest: PRINTABLE }],
    [Op.Choose, 'choose', 'r r/i', 'b -> a', '`choose r, n`: gives any of 0 to n-1.'],
    [Op.Probe, 'probe', ' | r/m/i | r/m/i r/m/i', '&a &b', '`probe kind, x`: tells the tools what the program is doing. A memory operand stands for its address.'],
    [Op.Tally, 'tally', 'm | m r/i', 'a b -> a', 'Adds 1, or the second operand, to a statistics counter in one step. Does nothing in the explorer.'],
  ]),
];

/** After these the next instruction never runs. `Effects.goesOn` says the same. */
export const ENDS_FLOW: ReadonlySet<Op> = new Set([Op.Jmp, Op.Ret, Op.Iret, Op.Halt, Op.Poweroff]);

const BY_OPCODE = new Map<number, InstructionSpec>(INSTRUCTIONS.map((spec) => [spec.op, spec]));

export function specOf(opcode: number): InstructionSpec | undefined {
  return BY_OPCODE.get(opcode);
}
