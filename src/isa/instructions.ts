// The instruction table: the one source for the assembler, the decoder and the reference page.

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

/** The relations of `assert`, by number. All are signed. */
export const RELATIONS = ['==', '!=', '<', '<=', '>', '>='] as const;

/**
 * What may stand in one operand position: a dword or byte register, dword or byte memory, a constant,
 * `cl` alone, a jump target (a constant, written as a bare label), or a string.
 */
export type OperandType = 'r' | 'r8' | 'm' | 'm8' | 'i' | 'cl' | 'target' | 'text';

/** One way to write an instruction: the types allowed in each position. */
export type Form = readonly (readonly OperandType[])[];

export interface InstructionSpec {
  readonly op: Op;
  /** The mnemonic; for a conditional instruction, its stem (`j`, `set`, `cmov`). */
  readonly name: string;
  readonly group: 'Moves' | 'Arithmetic' | 'Bits' | 'Control' | 'Atomic' | 'System' | 'Testing';
  readonly forms: readonly Form[];
  /** Types of any number of further operands. */
  readonly rest?: readonly OperandType[];
  /** Takes a condition suffix. */
  readonly conditional?: boolean;
  /** Accepts `lock` when it reads and writes a memory operand. */
  readonly lockable?: boolean;
  /** Faults in user mode. */
  readonly privileged?: boolean;
  /** The flags that it may change, of `ZSCO`. */
  readonly flags: string;
  readonly summary: string;
}

type Traits = Pick<InstructionSpec, 'rest' | 'conditional' | 'lockable' | 'privileged'>;
type Row = readonly [op: Op, name: string, forms: string, flags: string, summary: string, traits?: Traits];

/** In `forms`, `|` parts the forms, a space the operands, and `/` the types of one operand. */
function group(name: InstructionSpec['group'], rows: readonly Row[]): InstructionSpec[] {
  const parseForm = (form: string): Form =>
    form
      .split(' ')
      .filter(Boolean)
      .map((operand) => operand.split('/') as OperandType[]);
  return rows.map(([op, mnemonic, forms, flags, summary, traits]) => ({
    op,
    name: mnemonic,
    group: name,
    forms: forms.split('|').map(parseForm),
    flags,
    summary,
    ...traits,
  }));
}

const BINARY = 'r r/m/i | m r/i | r8 r8/m8/i | m8 r8/i';
const UNARY = 'r/m/r8/m8';
const SHIFT = 'r/m/r8/m8 i/cl';
const EXCHANGING = 'r/m r | r8/m8 r8';
const VALUE = 'r/r8/m/m8/i';
const PRINTABLE: readonly OperandType[] = ['text', 'r', 'r8', 'm', 'm8', 'i'];
const lockable: Traits = { lockable: true };
const privileged: Traits = { privileged: true };
const conditional: Traits = { conditional: true };

// biome-ignore format: a table reads best with one row a line
export const INSTRUCTIONS: readonly InstructionSpec[] = [
  ...group('Moves', [
    [Op.Mov, 'mov', BINARY, '', 'Copies the second operand to the first.'],
    [Op.Movzx, 'movzx', 'r r8/m8', '', 'Copies a byte, filling with zeros.'],
    [Op.Movsx, 'movsx', 'r r8/m8', '', 'Copies a byte, filling with its sign.'],
    [Op.Lea, 'lea', 'r m', '', 'Gives the address of the memory operand, without touching it.'],
    [Op.Xchg, 'xchg', `${EXCHANGING} | r m | r8 m8`, '', 'Swaps its operands. Unlike on x86, it is atomic only with `lock`.', lockable],
    [Op.Push, 'push', 'r/m/i', '', 'Pushes a dword.'],
    [Op.Pop, 'pop', 'r/m', '', 'Pops a dword.'],
    [Op.Pushf, 'pushf', '', '', 'Pushes the flags.'],
    [Op.Popf, 'popf', '', 'ZSCO', 'Pops the flags; in kernel mode, the interrupt flag too.'],
    [Op.Setcc, 'set', 'r8/m8', '', 'Stores 1 if the condition holds, else 0.', conditional],
    [Op.Cmovcc, 'cmov', 'r r/m', '', 'Copies if the condition holds. Reads memory either way.', conditional],
  ]),
  ...group('Arithmetic', [
    [Op.Add, 'add', BINARY, 'ZSCO', 'Adds.', lockable],
    [Op.Adc, 'adc', BINARY, 'ZSCO', 'Adds, with the carry.', lockable],
    [Op.Sub, 'sub', BINARY, 'ZSCO', 'Subtracts.', lockable],
    [Op.Sbb, 'sbb', BINARY, 'ZSCO', 'Subtracts, with the borrow.', lockable],
    [Op.Inc, 'inc', UNARY, 'ZSO', 'Adds 1.', lockable],
    [Op.Dec, 'dec', UNARY, 'ZSO', 'Subtracts 1.', lockable],
    [Op.Neg, 'neg', UNARY, 'ZSCO', 'Changes the sign.', lockable],
    [Op.Cmp, 'cmp', BINARY, 'ZSCO', 'Sets the flags as `sub` would.'],
    [Op.Imul, 'imul', 'r/m | r r/m/i | r r/m i', 'CO', 'Multiplies, signed. With one operand, `edx:eax` = `eax` times it.'],
    [Op.Mul, 'mul', 'r/m', 'CO', '`edx:eax` = `eax` times the operand, unsigned.'],
    [Op.Div, 'div', 'r/m', '', 'Divides `edx:eax`, unsigned: the quotient to `eax`, the remainder to `edx`.'],
    [Op.Idiv, 'idiv', 'r/m', '', 'As `div`, signed.'],
    [Op.Cdq, 'cdq', '', '', 'Fills `edx` with the sign of `eax`.'],
    [Op.Xadd, 'xadd', EXCHANGING, 'ZSCO', 'Adds to the first operand and leaves its old value in the second.', lockable],
    [Op.Cmpxchg, 'cmpxchg', EXCHANGING, 'ZSCO', 'If the first operand equals `eax`, sets ZF and stores the second there; else loads it into `eax` and writes it back.', lockable],
  ]),
  ...group('Bits', [
    [Op.Not, 'not', UNARY, '', 'Inverts every bit.', lockable],
    [Op.And, 'and', BINARY, 'ZSCO', 'Bitwise and.', lockable],
    [Op.Or, 'or', BINARY, 'ZSCO', 'Bitwise or.', lockable],
    [Op.Xor, 'xor', BINARY, 'ZSCO', 'Bitwise exclusive or.', lockable],
    [Op.Test, 'test', BINARY, 'ZSCO', 'Sets the flags as `and` would.'],
    [Op.Shl, 'shl', SHIFT, 'ZSCO', 'Shifts left by the count modulo 32.'],
    [Op.Shr, 'shr', SHIFT, 'ZSCO', 'Shifts right, filling with zeros.'],
    [Op.Sar, 'sar', SHIFT, 'ZSCO', 'Shifts right, filling with the sign.'],
    [Op.Rol, 'rol', SHIFT, 'CO', 'Rotates left.'],
    [Op.Ror, 'ror', SHIFT, 'CO', 'Rotates right.'],
    [Op.Bt, 'bt', 'r/m r/i', 'C', 'Copies a bit to CF. A bit number in a register may reach past a memory operand.'],
    [Op.Bts, 'bts', 'r/m r/i', 'C', 'As `bt`, then sets the bit.', lockable],
    [Op.Btr, 'btr', 'r/m r/i', 'C', 'As `bt`, then clears the bit.', lockable],
  ]),
  ...group('Control', [
    [Op.Jmp, 'jmp', 'target/r/m', '', 'Jumps.'],
    [Op.Jcc, 'j', 'target', '', 'Jumps if the condition holds.', conditional],
    [Op.Call, 'call', 'target/r/m', '', 'Pushes the address of the next instruction and jumps.'],
    [Op.Ret, 'ret', ' | i', '', 'Pops an address and jumps to it, dropping as many further bytes as the operand says.'],
    [Op.Nop, 'nop', '', '', 'Does nothing.'],
    [Op.Pause, 'pause', '', '', 'Does nothing, but lets the scheduler end the slice. Put it in spin loops.'],
  ]),
  ...group('Atomic', [
    [Op.Mfence, 'mfence', '', '', "Drains this CPU's store buffer."],
    [Op.Rdclr, 'rdclr', 'r m', 'Z', 'Reads and clears (AT&T 3B20). Sets ZF if it read 0.', lockable],
    [Op.Cas, 'cas', 'r r/i m', 'Z', '`cas old, new, [m]`: compare and swap (IBM 370). Sets ZF if it swapped; else `old` gets the value found.', lockable],
    [Op.Insque, 'insque', 'r/i r/m/i', 'Z', '`insque entry, after`: links an entry into a queue (VAX). Sets ZF if the queue was empty.', lockable],
    [Op.Remque, 'remque', 'r r/m/i', 'Z', '`remque r, entry`: unlinks an entry and leaves its address in `r` (VAX). If the queue was empty, gives 0 and sets ZF.', lockable],
  ]),
  ...group('System', [
    [Op.Cli, 'cli', '', '', 'Masks interrupts.', privileged],
    [Op.Sti, 'sti', '', '', 'Unmasks interrupts, at once.', privileged],
    [Op.Int, 'int', 'i', '', 'Enters the handler of a vector, 0 to 255. User mode may use 32 and up.'],
    [Op.Iret, 'iret', '', 'ZSCO', 'Returns from a handler: pops the address, the flags and `esp`.', privileged],
    [Op.Cpuid, 'cpuid', 'r', '', "Gives this CPU's id, from 0."],
    [Op.Wfi, 'wfi', '', '', 'Waits until an interrupt is pending, even a masked one.', privileged],
    [Op.Halt, 'halt', '', '', 'Stops this CPU for good.', privileged],
    [Op.Poweroff, 'poweroff', ' | r/m/i', '', 'Ends the run with a status, 0 if none is given.', privileged],
  ]),
  ...group('Testing', [
    [Op.Assert, 'assert', `${VALUE} ${VALUE}`, '', '`assert a == b, "why"`: ends the run unless the signed relation holds. The message is written as for `print`.', { rest: PRINTABLE }],
    [Op.Print, 'print', PRINTABLE.join('/'), '', 'Writes strings, and numbers in signed decimal, in one step.', { rest: PRINTABLE }],
    [Op.Choose, 'choose', 'r r/i', '', '`choose r, n`: gives any of 0 to n-1.'],
    [Op.Probe, 'probe', ' | r/m/i | r/m/i r/m/i', '', '`probe kind, x`: tells the tools what the program is doing. A memory operand stands for its address.'],
    [Op.Tally, 'tally', 'm | m r/i', '', 'Adds 1, or the second operand, to a statistics counter in one step. Does nothing in the explorer.'],
  ]),
];

/** After these the next instruction never runs. */
export const ENDS_FLOW: ReadonlySet<Op> = new Set([Op.Jmp, Op.Ret, Op.Iret, Op.Halt, Op.Poweroff]);

const BY_OPCODE = new Map<number, InstructionSpec>(INSTRUCTIONS.map((spec) => [spec.op, spec]));

export function specOf(opcode: number): InstructionSpec | undefined {
  return BY_OPCODE.get(opcode);
}
