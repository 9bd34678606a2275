// One x86 instruction as instructions of ours. Nearly always that is one, of the same name.

import {
  encodedLength,
  type Instruction,
  isValid,
  type MemoryOperand,
  type Operand,
} from '../../isa/encoding';
import { CONDITIONS, INSTRUCTIONS, Op, Repeat } from '../../isa/instructions';
import { Reg } from '../../isa/registers';
import type { Reference, X86Instruction, X86Operand } from './decode';

/** What the linker knows. How long the result is depends only on whether there is a `dispatch`. */
export interface Surroundings {
  valueOf(reference: Reference): number;
  /** Where the first of our instructions lies. */
  readonly address: number;
  /** For a program that does arithmetic on code addresses: a dword for each byte of the x86 code's copy. */
  readonly dispatch?: { readonly copy: number; readonly size: number; readonly table: number };
}

/** x86 has neither, so no lifted code has anything in them. */
const [R8, R9] = [8, 9];

/** Ours that go by x86's name and mean something else. */
const FALSE_FRIENDS: readonly Op[] = [Op.Cpuid, Op.Pushf, Op.Popf, Op.Iret];

/** Position-independent code asks this routine for the address of a thread's variable, given its distance. */
export const THREAD_LOOKUP = '___tls_get_addr';

const BY_NAME = new Map<string, readonly [op: Op, variant: number]>([
  ...INSTRUCTIONS.filter(({ op }) => !FALSE_FRIENDS.includes(op)).flatMap(({ op, name, conditional }) =>
    conditional
      ? CONDITIONS.flatMap((suffixes, variant) =>
          suffixes.map((suffix) => [name + suffix, [op, variant]] as const),
        )
      : [[name, [op, 0]] as const],
  ),
  ['sal', [Op.Shl, 0]],
  ['pushfd', [Op.Pushf, 0]],
  ['popfd', [Op.Popf, 0]],
  ['iretd', [Op.Iret, 0]],
  ['invalid', [Op.Ud2, 0]],
]);

/** Hints to a cache or a branch predictor, which this machine does not have. */
const IDLE = /^(nop|reservednop|endbr32|prefetch.*|clflush.*)$/;

const register = (number: number): Operand => ({ kind: 'register', size: 4, register: number });
const constant = (value: number): Operand => ({ kind: 'constant', value });
const memory = (parts: Partial<MemoryOperand>): Operand => ({
  kind: 'memory',
  size: 4,
  base: Reg.None,
  index: Reg.None,
  scale: 1,
  displacement: 0,
  ...parts,
});

const instruction = (op: Op, ...operands: Operand[]): Instruction => ({
  op,
  variant: 0,
  lock: false,
  x86: true,
  operands,
});

export const lengthOf = (instructions: readonly Instruction[]): number =>
  instructions.reduce((length, { operands }) => length + encodedLength(operands), 0);

/** A jump or call that may be to a byte of the x86 code's copy, and then goes to what that was lifted to. */
function dispatched(
  op: Op,
  target: Operand,
  address: number,
  { copy, size, table }: NonNullable<Surroundings['dispatch']>,
): Instruction[] {
  const upToSkip = (skip: number): Instruction[] => [
    instruction(Op.Mov, register(R8), target),
    instruction(Op.Pushf),
    instruction(Op.Lea, register(R9), memory({ base: R8, displacement: -copy })),
    instruction(Op.Cmp, register(R9), constant(size)),
    { ...instruction(Op.Jcc, constant(skip)), variant: CONDITIONS.findIndex(([suffix]) => suffix === 'ae') },
    instruction(Op.Mov, register(R8), memory({ index: R9, scale: 4, displacement: table })),
  ];
  return [...upToSkip(address + lengthOf(upToSkip(0))), instruction(Op.Popf), instruction(op, register(R8))];
}

/** Whatever the leaf, this answers as leaf 1 with no features: the CPU's id is the top byte of `ebx`. */
const identify = (): Instruction[] => [
  instruction(Op.Mfence),
  instruction(Op.Cpuid, register(Reg.Ebx)),
  instruction(Op.Bswap, register(Reg.Ebx)),
  instruction(Op.Mov, register(Reg.Eax), constant(1)),
  instruction(Op.Mov, register(Reg.Ecx), constant(0)),
  instruction(Op.Mov, register(Reg.Edx), constant(0)),
];

function resolved({ reference, ...operand }: X86Operand, surroundings: Surroundings): Operand {
  if (!reference) return operand;
  const value = surroundings.valueOf(reference) | 0;
  return operand.kind === 'memory' ? { ...operand, displacement: value } : constant(value);
}

function translate(x86: X86Instruction, surroundings: Surroundings): Instruction[] | undefined {
  const { name, marked, repeat } = x86;
  if (IDLE.test(name)) return [instruction(Op.Nop)];
  if (!x86.expressible) return undefined;
  if (name === 'cpuid') return identify();
  if (name === 'call' && x86.operands[0].reference?.symbol.name === THREAD_LOOKUP)
    return [instruction(Op.Add, register(Reg.Eax), memory({ gs: true }))];
  const operands = x86.operands.map((operand) => resolved(operand, surroundings));
  if (marked) return [{ ...marked, lock: x86.lock, operands }];
  const [op, condition] = BY_NAME.get(name) ?? [];
  if (op === undefined) return undefined;
  const { dispatch, address } = surroundings;
  if (dispatch && (op === Op.Jmp || op === Op.Call) && operands[0].kind !== 'constant')
    return dispatched(op, operands[0], address, dispatch);
  const lock = x86.lock || (op === Op.Xchg && operands.some(({ kind }) => kind === 'memory'));
  const compares = /^(scas|cmps)/.test(name);
  const variant = !repeat ? (condition ?? 0) : repeat === 'repne' && compares ? Repeat.Repne : Repeat.Rep;
  return [{ op, variant, lock, x86: true, operands }];
}

/** Undefined if the machine has no such instruction. */
export function lift(x86: X86Instruction, surroundings: Surroundings): Instruction[] | undefined {
  const lifted = translate(x86, surroundings);
  return lifted?.every(isValid) ? lifted : undefined;
}

export function canLift(x86: X86Instruction): boolean {
  return lift(x86, { valueOf: () => 0, address: 0 }) !== undefined;
}

/** A call that is only there to learn its own address, which goes to a register or else on the stack. */
export function liftFetch(
  { operands }: X86Instruction,
  to: number | undefined,
  own: number,
  surroundings: Surroundings,
): Instruction[] {
  if (to !== undefined) return [instruction(Op.Mov, register(to), constant(own))];
  return [
    instruction(Op.Push, constant(own)),
    jumpTo(surroundings.valueOf(operands[0].reference as Reference)),
  ];
}

export const jumpTo = (address: number): Instruction => instruction(Op.Jmp, constant(address));

/** Stands for an instruction that cannot be lifted, in a function that nothing calls. */
export const TRAP = instruction(Op.Ud2);
