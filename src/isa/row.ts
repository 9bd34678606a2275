// What a row of the instruction table says, and the short notation that the table is written in.

import { Flag, REGISTERS } from './registers';

/**
 * What may stand in one operand position: a register or memory (a dword, or so many bits), a constant,
 * `cl` alone, a jump target (a constant, written as a bare label), or a string.
 */
export type OperandType = 'r' | 'r8' | 'r16' | 'm' | 'm8' | 'm16' | 'm64' | 'i' | 'cl' | 'target' | 'text';

/** One way to write an instruction: the types allowed in each position. */
export type Form = readonly (readonly OperandType[])[];

/** Where control goes after an instruction. */
export type Flow =
  | 'next'
  | 'jump'
  /** To its target or to the next instruction. */
  | 'branch'
  | 'call'
  | 'return'
  /** Into a handler, which comes back to the next instruction. */
  | 'trap'
  /** Out of a handler. */
  | 'resume'
  /** To the next instruction, once an interrupt has come. */
  | 'wait'
  /** Nowhere: this CPU stops. */
  | 'halt'
  /** Nowhere: it ends the run, or faults. */
  | 'end';

export interface Traits {
  /** Types of any number of further operands. */
  readonly rest?: readonly OperandType[];
  /** Takes a condition suffix. */
  readonly conditional?: boolean;
  /** Takes a `rep` prefix. */
  readonly repeats?: boolean;
  /** The size and the operands of an instruction that is written with none: each a register, or `[register]`. */
  readonly implied?: readonly [size: 1 | 2 | 4, operands: string];
  /** Accepts `lock` when it reads and writes a memory operand. */
  readonly lockable?: boolean;
  /** Atomic with or without `lock`. */
  readonly atomic?: boolean;
  /** A compare-and-swap: it stores only if it finds what it expects, and sets ZF if so. */
  readonly compares?: boolean;
  /** Drains the store buffer, as every atomic instruction does too. */
  readonly fence?: boolean;
  /** Faults in user mode. */
  readonly privileged?: boolean;
  /** `next` if not given. */
  readonly flow?: Flow;
  /** The bytes that it pushes, or pops if negative; half as many with a word operand. */
  readonly stack?: number;
  /** It touches memory that no operand names. With `bit`, only by a bit number in a register. */
  readonly elsewhere?: 'reads' | 'writes' | 'bit';
  /** It may let interrupts in. */
  readonly unmasks?: boolean;
  /** It does more than its row can say: it may fault on a value, or it deals with the clock, the mask or the tools. */
  readonly special?: boolean;
}

/** Something that an instruction reads or writes. `maybe` marks a write that may leave it as it was. */
export type Term = { readonly maybe: boolean } & (
  | { readonly kind: 'operand' | 'address'; readonly position: number }
  | { readonly kind: 'register'; readonly register: number }
  | { readonly kind: 'flags'; readonly flags: number }
  | { readonly kind: 'operands' | 'condition' | 'acc' | 'ext' }
);

export interface Rule {
  readonly reads: readonly Term[];
  readonly writes: readonly Term[];
}

export interface Row extends Traits {
  readonly forms: readonly Form[];
  /** One for all forms, or one for each number of operands from 1. */
  readonly rules: readonly Rule[];
  /** The flags that it may change, as letters. */
  readonly flags: string;
}

const FLAG_LETTERS: Readonly<Record<string, number>> = {
  Z: Flag.Zero,
  S: Flag.Sign,
  P: Flag.Parity,
  C: Flag.Carry,
  O: Flag.Overflow,
  D: Flag.Direction,
  I: Flag.Interrupts,
};

const words = (text: string): string[] => text.split(' ').filter(Boolean);

function termOf(word: string): Term {
  const maybe = word.endsWith('?');
  const name = maybe ? word.slice(0, -1) : word;
  if (name === '*') return { maybe, kind: 'operands' };
  if (name[0] === '&') return { maybe, kind: 'address', position: 'abc'.indexOf(name[1]) };
  if (name === 'acc' || name === 'ext') return { maybe, kind: name };
  if (name === 'cc') return { maybe, kind: 'condition' };
  if (/^[abc]$/.test(name)) return { maybe, kind: 'operand', position: 'abc'.indexOf(name) };
  if (REGISTERS.includes(name)) return { maybe, kind: 'register', register: REGISTERS.indexOf(name) };
  if (![...name].every((letter) => letter in FLAG_LETTERS)) throw new Error(`unknown effect '${word}'`);
  return { maybe, kind: 'flags', flags: [...name].reduce((set, letter) => set | FLAG_LETTERS[letter], 0) };
}

function ruleOf(text: string): Rule {
  const [reads, writes = ''] = text.split('->');
  return { reads: words(reads).map(termOf), writes: words(writes).map(termOf) };
}

/**
 * In `forms`, `|` parts the forms, a space the operands, and `/` the types of one operand.
 *
 * `effects` is "what it reads -> what it writes", and `?` marks what it only may write:
 *
 *   a b c   the first, second and third operand      ZSPCODI   those flags
 *   *       every operand                            cc        the flags that its condition tests
 *   &a      as `a`, but of memory only the address   acc       al, ax or eax, as wide as the first operand
 *   eax     that register                            ext       what extends that: ah, dx or edx
 *
 * Where the effects depend on the number of operands, `|` parts those for one, two and three.
 */
export function parseRow(forms: string, effects: string, traits: Traits): Row {
  const rules = effects.split('|').map(ruleOf);
  const written = rules[0].writes.reduce((set, term) => (term.kind === 'flags' ? set | term.flags : set), 0);
  return {
    forms: forms.split('|').map((form) => words(form).map((types) => types.split('/') as OperandType[])),
    rules,
    flags: [...'ZSPCOD'].filter((letter) => written & FLAG_LETTERS[letter]).join(''),
    ...traits,
  };
}
