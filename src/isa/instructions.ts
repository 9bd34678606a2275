// The instruction table: the one source for the assembler, the decoder, every analysis and the reference page.
// row.ts explains its notation, and effects.ts answers questions from it.

import { Op } from './opcodes';
import { type OperandType, parseRow, type Row, type Traits } from './row';

export * from './opcodes';
export type { Form, OperandType } from './row';

export interface InstructionSpec extends Row {
  readonly op: Op;
  /** The mnemonic; for a conditional instruction, its stem (`j`, `set`, `cmov`). */
  readonly name: string;
  readonly group:
    | 'Moves'
    | 'Arithmetic'
    | 'Bits'
    | 'Flags'
    | 'Strings'
    | 'Control'
    | 'Atomic'
    | 'System'
    | 'Testing'
    | 'Runtime';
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

const BINARY = 'r r/m/i | m r/i | r8 r8/m8/i | m8 r8/i | r16 r16/m16/i | m16 r16/i';
const UNARY = 'r/m/r8/m8/r16/m16';
const SHIFT = `${UNARY} i/cl`;
const DOUBLE_SHIFT = 'r/m r i/cl | r16/m16 r16 i/cl';
const EXCHANGING = 'r/m r | r8/m8 r8 | r16/m16 r16';
const EXTENDING = 'r r8/m8/r16/m16 | r16 r8/m8';
const LOADING = 'r r/m | r16 r16/m16';
const BIT = 'r/m r/i | r16/m16 r16/i';
const VALUE = 'r/r8/r16/m/m8/m16/i';
const PRINTABLE: readonly OperandType[] = ['text', 'r', 'r8', 'r16', 'm', 'm8', 'm16', 'i'];
const [lockable, conditional, privileged, atomic, fence, unmasks, special] = Array<boolean>(7).fill(true);

/** One string instruction in its three sizes, which have consecutive opcodes. */
function strings(first: Op, stem: string, implied: string, effects: string, summary: string): Line[] {
  return ([1, 2, 4] as const).map((size, i) => {
    const text = i === 0 ? summary : `As \`${stem}b\`, for a ${size === 2 ? 'word' : 'dword'}.`;
    return [first + i, stem + 'bwd'[i], '', effects, text, { implied: [size, implied], repeats: true }];
  });
}

// biome-ignore format: a table reads best with one row a line
export const INSTRUCTIONS: readonly InstructionSpec[] = [
  ...group('Moves', {}, [
    [Op.Mov, 'mov', BINARY, 'b -> a', 'Copies the second operand to the first.'],
    [Op.Movzx, 'movzx', EXTENDING, 'b -> a', 'Copies a byte or a word, filling with zeros.'],
    [Op.Movsx, 'movsx', EXTENDING, 'b -> a', 'Copies a byte or a word, filling with its sign.'],
    [Op.Lea, 'lea', 'r/r16 m', '&b -> a', 'Gives the address of the memory operand, without touching it.'],
    [Op.Xchg, 'xchg', `${EXCHANGING} | r m | r8 m8 | r16 m16`, 'a b -> a b', 'Swaps its operands. Unlike on x86, it is atomic only with `lock`.', { lockable }],
    [Op.Push, 'push', 'r/m/i/r16/m16', 'a', 'Pushes a dword, or a word.', { stack: 4 }],
    [Op.Pop, 'pop', 'r/m/r16/m16', '-> a', 'Pops a dword, or a word.', { stack: -4 }],
    [Op.Pushad, 'pushad', '', 'eax ecx edx ebx esp ebp esi edi', 'Pushes the first eight registers, in one step.', { stack: 32 }],
    [Op.Popad, 'popad', '', '-> eax ecx edx ebx ebp esi edi', 'Pops what `pushad` pushed, passing over `esp`.', { stack: -32 }],
    [Op.Enter, 'enter', 'i i', 'a b ebp esp -> ebp esp', '`enter n, 0`: pushes `ebp`, copies `esp` to it, and lowers `esp` by n. Any level but 0 faults.', { stack: 4, special }],
    [Op.Leave, 'leave', '', 'a ebp -> ebp esp', 'Copies `ebp` to `esp`, then pops `ebp`.', { implied: [4, '[ebp]'] }],
    [Op.Pushf, 'pushf', '', 'ZSPCODI', 'Pushes the flags.', { stack: 4 }],
    [Op.Popf, 'popf', '', '-> ZSPCOD I?', 'Pops the flags; in kernel mode, the interrupt flag too.', { stack: -4, unmasks, special }],
    [Op.Setcc, 'set', 'r8/m8', 'cc -> a', 'Stores 1 if the condition holds, else 0.', { conditional }],
    [Op.Cmovcc, 'cmov', LOADING, 'b cc -> a?', 'Copies if the condition holds. Reads memory either way.', { conditional }],
    [Op.Xlatb, 'xlatb', '', 'eax ebx -> eax?', 'Loads `al` from `[ebx + al]`.', { elsewhere: 'reads' }],
  ]),
  ...group('Arithmetic', {}, [
    [Op.Add, 'add', BINARY, 'a b -> a ZSPCO', 'Adds.', { lockable }],
    [Op.Adc, 'adc', BINARY, 'a b C -> a ZSPCO', 'Adds, with the carry.', { lockable }],
    [Op.Sub, 'sub', BINARY, 'a b -> a ZSPCO', 'Subtracts.', { lockable }],
    [Op.Sbb, 'sbb', BINARY, 'a b C -> a ZSPCO', 'Subtracts, with the borrow.', { lockable }],
    [Op.Inc, 'inc', UNARY, 'a -> a ZSPO', 'Adds 1.', { lockable }],
    [Op.Dec, 'dec', UNARY, 'a -> a ZSPO', 'Subtracts 1.', { lockable }],
    [Op.Neg, 'neg', UNARY, 'a -> a ZSPCO', 'Changes the sign.', { lockable }],
    [Op.Cmp, 'cmp', BINARY, 'a b -> ZSPCO', 'Sets the flags as `sub` would.'],
    [Op.Imul, 'imul', `${UNARY} | r r/m/i | r r/m i | r16 r16/m16/i | r16 r16/m16 i`, 'acc a -> acc ext CO | a b -> a CO | b c -> a CO', 'Multiplies, signed. With one operand, `edx:eax` = `eax` times it.'],
    [Op.Mul, 'mul', UNARY, 'acc a -> acc ext CO', '`edx:eax` = `eax` times the operand, unsigned. A word uses `dx:ax`, and a byte `ah:al`.'],
    [Op.Div, 'div', UNARY, 'acc ext a -> acc ext', 'Divides `edx:eax`, unsigned: the quotient to `eax`, the remainder to `edx`. A word uses `dx:ax`, and a byte `ah:al`.', { special }],
    [Op.Idiv, 'idiv', UNARY, 'acc ext a -> acc ext', 'As `div`, signed.', { special }],
    [Op.Cdq, 'cdq', '', 'eax -> edx', 'Fills `edx` with the sign of `eax`.'],
    [Op.Cwd, 'cwd', '', 'eax -> edx?', 'Fills `dx` with the sign of `ax`.'],
    [Op.Cwde, 'cwde', '', 'eax -> eax', 'Extends `ax` to `eax`, with its sign.'],
    [Op.Cbw, 'cbw', '', 'eax -> eax?', 'Extends `al` to `ax`, with its sign.'],
    [Op.Xadd, 'xadd', EXCHANGING, 'a b -> a b ZSPCO', 'Adds to the first operand and leaves its old value in the second.', { lockable }],
    [Op.Cmpxchg, 'cmpxchg', EXCHANGING, 'a b eax -> a eax? ZSPCO', 'If the first operand equals `eax`, sets ZF and stores the second there; else loads it into `eax` and writes it back.', { lockable, compares: true }],
    [Op.Cmpxchg8b, 'cmpxchg8b', 'm64', 'a eax edx ebx ecx -> a eax? edx? Z', 'If the eight bytes equal `edx:eax`, sets ZF and stores `ecx:ebx` there; else loads them into `edx:eax` and writes them back.', { lockable, compares: true }],
  ]),
  ...group('Bits', {}, [
    [Op.Not, 'not', UNARY, 'a -> a', 'Inverts every bit.', { lockable }],
    [Op.And, 'and', BINARY, 'a b -> a ZSPCO', 'Bitwise and.', { lockable }],
    [Op.Or, 'or', BINARY, 'a b -> a ZSPCO', 'Bitwise or.', { lockable }],
    [Op.Xor, 'xor', BINARY, 'a b -> a ZSPCO', 'Bitwise exclusive or.', { lockable }],
    [Op.Test, 'test', BINARY, 'a b -> ZSPCO', 'Sets the flags as `and` would.'],
    [Op.Shl, 'shl', SHIFT, 'a b -> a ZSPCO?', 'Shifts left by the count modulo 32.'],
    [Op.Shr, 'shr', SHIFT, 'a b -> a ZSPCO?', 'Shifts right, filling with zeros.'],
    [Op.Sar, 'sar', SHIFT, 'a b -> a ZSPCO?', 'Shifts right, filling with the sign.'],
    [Op.Rol, 'rol', SHIFT, 'a b -> a CO?', 'Rotates left.'],
    [Op.Ror, 'ror', SHIFT, 'a b -> a CO?', 'Rotates right.'],
    [Op.Rcl, 'rcl', SHIFT, 'a b C -> a CO?', 'Rotates left, through the carry.'],
    [Op.Rcr, 'rcr', SHIFT, 'a b C -> a CO?', 'Rotates right, through the carry.'],
    [Op.Shld, 'shld', DOUBLE_SHIFT, 'a b c -> a ZSPCO?', 'Shifts left, filling from the top of the second operand.'],
    [Op.Shrd, 'shrd', DOUBLE_SHIFT, 'a b c -> a ZSPCO?', 'Shifts right, filling from the bottom of the second operand.'],
    [Op.Bt, 'bt', BIT, 'a b -> C', 'Copies a bit to CF. A bit number in a register may reach past a memory operand.', { elsewhere: 'bit' }],
    [Op.Bts, 'bts', BIT, 'a b -> a C', 'As `bt`, then sets the bit.', { lockable, elsewhere: 'bit' }],
    [Op.Btr, 'btr', BIT, 'a b -> a C', 'As `bt`, then clears the bit.', { lockable, elsewhere: 'bit' }],
    [Op.Btc, 'btc', BIT, 'a b -> a C', 'As `bt`, then inverts the bit.', { lockable, elsewhere: 'bit' }],
    [Op.Bsf, 'bsf', LOADING, 'b -> a? Z', 'Gives the number of the lowest bit that is set. If none is, sets ZF and changes nothing else.'],
    [Op.Bsr, 'bsr', LOADING, 'b -> a? Z', 'As `bsf`, for the highest.'],
    [Op.Tzcnt, 'tzcnt', LOADING, 'b -> a ZC', 'Counts the zeros below the lowest bit that is set. Sets CF if none is.'],
    [Op.Lzcnt, 'lzcnt', LOADING, 'b -> a ZC', 'As `tzcnt`, above the highest.'],
    [Op.Popcnt, 'popcnt', LOADING, 'b -> a ZSPCO', 'Counts the bits that are set.'],
    [Op.Bswap, 'bswap', 'r', 'a -> a', 'Reverses the order of the bytes.'],
  ]),
  ...group('Flags', {}, [
    [Op.Clc, 'clc', '', '-> C', 'Clears CF.'],
    [Op.Stc, 'stc', '', '-> C', 'Sets CF.'],
    [Op.Cmc, 'cmc', '', 'C -> C', 'Inverts CF.'],
    [Op.Cld, 'cld', '', '-> D', 'Clears DF: string instructions go up through memory.'],
    [Op.Std, 'std', '', '-> D', 'Sets DF: string instructions go down.'],
    [Op.Lahf, 'lahf', '', 'ZSPC -> eax?', 'Copies the low byte of the flags to `ah`.'],
    [Op.Sahf, 'sahf', '', 'eax -> ZSPC', 'Copies `ah` to the low byte of the flags.'],
  ]),
  ...group('Strings', {}, [
    ...strings(Op.Movsb, 'movs', '[edi] [esi]', 'b esi edi D -> a esi edi', 'Copies a byte from `[esi]` to `[edi]`, and moves both on. With `rep`, does so `ecx` times.'),
    ...strings(Op.Stosb, 'stos', '[edi] eax', 'b edi D -> a edi', 'Stores `al` at `[edi]`, and moves `edi` on. With `rep`, does so `ecx` times.'),
    ...strings(Op.Lodsb, 'lods', 'eax [esi]', 'b esi D -> a esi', 'Loads `al` from `[esi]`, and moves `esi` on.'),
    ...strings(Op.Scasb, 'scas', 'eax [edi]', 'a b edi D -> edi ZSPCO', 'Compares `al` with `[edi]`, and moves `edi` on. With `repe` or `repne`, goes on while they are equal or unequal, at most `ecx` times.'),
    ...strings(Op.Cmpsb, 'cmps', '[esi] [edi]', 'a b esi edi D -> esi edi ZSPCO', 'Compares `[esi]` with `[edi]`, and moves both on. Repeats as `scasb` does.'),
  ]),
  ...group('Control', {}, [
    [Op.Jmp, 'jmp', 'target/r/m', 'a', 'Jumps.', { flow: 'jump' }],
    [Op.Jcc, 'j', 'target', 'cc', 'Jumps if the condition holds.', { conditional, flow: 'branch' }],
    [Op.Jecxz, 'jecxz', 'target', 'ecx', 'Jumps if `ecx` is 0.', { flow: 'branch' }],
    [Op.Loop, 'loop', 'target', 'ecx -> ecx', 'Subtracts 1 from `ecx`, and jumps unless that leaves 0.', { flow: 'branch' }],
    [Op.Loope, 'loope', 'target', 'ecx Z -> ecx', 'As `loop`, but jumps only if ZF is set.', { flow: 'branch' }],
    [Op.Loopne, 'loopne', 'target', 'ecx Z -> ecx', 'As `loop`, but jumps only if ZF is clear.', { flow: 'branch' }],
    [Op.Call, 'call', 'target/r/m', 'a', 'Pushes the address of the next instruction and jumps.', { flow: 'call', stack: 4 }],
    [Op.Ret, 'ret', ' | i', '', 'Pops an address and jumps to it, dropping as many further bytes as the operand says.', { flow: 'return', stack: -4 }],
    [Op.Nop, 'nop', '', '', 'Does nothing.'],
    [Op.Pause, 'pause', '', '', 'Does nothing, but lets the scheduler end the slice. Put it in spin loops.', { special }],
    [Op.Ud2, 'ud2', '', '', 'Faults: this point must never be reached.', { flow: 'end', special }],
    [Op.Int3, 'int3', '', '', 'Faults, as `ud2` does.', { flow: 'end', special }],
  ]),
  ...group('Atomic', {}, [
    [Op.Mfence, 'mfence', '', '', "Drains this CPU's store buffer.", { fence }],
    [Op.Sfence, 'sfence', '', '', 'Does nothing, since stores stay in order anyway. A later load may still pass an earlier store.'],
    [Op.Lfence, 'lfence', '', '', 'Does nothing, since loads stay in order anyway.'],
    [Op.Rdclr, 'rdclr', 'r m', 'b -> a b Z', 'Reads and clears (AT&T 3B20). Sets ZF if it read 0.', { lockable, atomic }],
    [Op.Cas, 'cas', 'r r/i m', 'a b c -> a c? Z', '`cas old, new, [m]`: compare and swap (IBM 370). Sets ZF if it swapped; else `old` gets the value found.', { lockable, atomic, compares: true }],
    [Op.Insque, 'insque', 'r/i r/m/i', 'a b -> Z', '`insque entry, after`: links an entry into a queue (VAX). Sets ZF if the queue was empty.', { lockable, atomic, elsewhere: 'writes' }],
    [Op.Remque, 'remque', 'r r/m/i', 'b -> a Z', '`remque r, entry`: unlinks an entry and leaves its address in `r` (VAX). If the queue was empty, gives 0 and sets ZF.', { lockable, atomic, elsewhere: 'writes' }],
  ]),
  ...group('System', {}, [
    [Op.Cli, 'cli', '', '-> I', 'Masks interrupts.', { privileged, special }],
    [Op.Sti, 'sti', '', '-> I', 'Unmasks interrupts, at once. Straight before `hlt`, and in lifted code, one more instruction runs first.', { privileged, unmasks, special }],
    [Op.Int, 'int', 'i', 'esp ZSPCODI -> esp DI', 'Enters the handler of a vector, 0 to 255. User mode may use 32 and up.', { flow: 'trap', elsewhere: 'writes', unmasks, special }],
    [Op.Iret, 'iret', '', 'esp -> esp ZSPCODI', 'Returns from a handler: pops the address, the flags and `esp`.', { privileged, flow: 'resume', elsewhere: 'reads', unmasks, special }],
    [Op.Cpuid, 'cpuid', 'r', '-> a', "Gives this CPU's id, from 0."],
    [Op.Rdtsc, 'rdtsc', '', '-> eax edx', 'Reads the time, as `CLOCK_TIME` does, into `edx:eax`.', { special }],
    [Op.Rdgsbase, 'rdgsbase', 'r', '-> a', "Gives the base that this CPU adds to an address with `gs:`."],
    [Op.Wrgsbase, 'wrgsbase', 'r', 'a', 'Sets that base.', { special }],
    [Op.Wfi, 'wfi', '', '', 'Waits until an interrupt is pending, even a masked one.', { privileged, flow: 'wait', special }],
    [Op.Hlt, 'hlt', '', 'ZSPCODI esp -> esp? DI?', 'Waits for an interrupt, whose handler returns to the next instruction. With interrupts masked it is `halt`.', { privileged, flow: 'wait', elsewhere: 'writes', special }],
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
  ...group('Runtime', { special }, [
    [Op.Startcpu, 'startcpu', 'r/i', 'a edx ecx esi -> Z', 'Resets the CPU with this id if it is off or halted, gives it our `edx`, `ecx` and `esi`, and sets ZF. In a program that has this instruction, only CPU 0 is on at first.', { privileged, fence, elsewhere: 'writes' }],
    [Op.Allocate, 'allocate', 'r r/i r/i', 'a b c -> a', '`allocate r, alignment, caller`: replaces the size in `r` with the address of a new block of the heap, or with 0. `caller` is a return address, for reports.', { privileged, elsewhere: 'writes' }],
    [Op.Deallocate, 'deallocate', 'r/i r/i', 'a b', '`deallocate block, caller`: frees a block, or does nothing for 0.', { privileged, fence, elsewhere: 'writes' }],
    [Op.Blocksize, 'blocksize', 'r r/i', 'b -> a', 'Gives the size of a block, and faults where `deallocate` would.', { privileged, elsewhere: 'reads' }],
    [Op.Printmem, 'printmem', 'r/i r/i', 'a b', '`printmem address, count`: writes these bytes, in one step.', { elsewhere: 'reads' }],
    [Op.Failwith, 'failwith', 'r/i', 'a', 'Ends the run as a failed `assert` does, with the string at this address.', { flow: 'end' }],
    [Op.Abandon, 'abandon', '', '', 'Ends a run that is of no interest. It has no outcome, and no `.expect` need hold.', { flow: 'end' }],
  ]),
];

/** After these the next instruction never runs. `Effects.goesOn` says the same. */
export const ENDS_FLOW: ReadonlySet<Op> = new Set([Op.Jmp, Op.Ret, Op.Iret, Op.Halt, Op.Poweroff]);

const BY_OPCODE = new Map<number, InstructionSpec>(INSTRUCTIONS.map((spec) => [spec.op, spec]));

export function specOf(opcode: number): InstructionSpec | undefined {
  return BY_OPCODE.get(opcode);
}
