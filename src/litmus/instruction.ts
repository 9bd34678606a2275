// One cell of a litmus test, in Intel (X86) or AT&T (X86_64) syntax, as an instruction of this machine.

import { acceptsLock, fitsForm, type Instruction, type Operand } from '../isa/encoding';
import { CONDITIONS, INSTRUCTIONS, type InstructionSpec, Op } from '../isa/instructions';
import { Reg } from '../isa/registers';
import { parseValue } from './condition';
import { registerNamed } from './registers';
import { type Architecture, LitmusError, NAME, type Piece, type Value } from './test';

const MODELLED =
  'mov xchg add sub inc dec neg not and or xor cmp test xadd cmpxchg jmp j cmov nop pause mfence'.split(' ');

const MNEMONICS = new Map<string, { spec: InstructionSpec; variant: number }>();
for (const spec of INSTRUCTIONS.filter(({ name }) => MODELLED.includes(name))) {
  for (const [variant, suffixes] of (spec.conditional ? CONDITIONS : [['']]).entries()) {
    for (const suffix of suffixes) MNEMONICS.set(spec.name + suffix, { spec, variant });
  }
}

/** herd7's own spellings, and what does nothing here: under x86-TSO these fences order nothing more. */
const SYNONYMS = new Map([
  ['jgt', 'jg'],
  ['jlt', 'jl'],
  ['lfence', 'nop'],
  ['sfence', 'nop'],
  ['endbr64', 'nop'],
]);

const IS_NAME = new RegExp(`^${NAME}$`);

export interface Context {
  readonly architecture: Architecture;
  addressOf(location: string, line: number): number;
  /** A number as it is; the address of a location. */
  numberOf(value: Value, line: number): number;
}

export interface Cell {
  readonly instruction: Instruction;
  /** For a jump: the label that its constant stands for. */
  readonly target: string | undefined;
  /** Whether it works on 64 bits. */
  readonly wide: boolean;
}

function parseOperand(context: Context, text: string, line: number): { operand: Operand; wide: boolean } {
  const [, square, round] = /^0?\s*(?:\[(.*)\]|\((.*)\))$/.exec(text) ?? [];
  const inner = (square ?? round)?.trim();
  const word = inner ?? text;
  const bare = context.architecture === 'X86' ? word : word.replace(/^%/, '');
  const register = registerNamed(context.architecture, bare, line);
  if (!register && /^%\w+$/.test(word))
    throw new LitmusError(`cannot model the symbolic register '${word}'`, line);
  if (inner !== undefined && (register || IS_NAME.test(inner))) {
    const displacement = register ? 0 : context.addressOf(inner, line);
    const base = register?.number ?? Reg.None;
    return {
      operand: { kind: 'memory', size: 4, base, index: Reg.None, scale: 1, displacement },
      wide: false,
    };
  }
  if (register)
    return { operand: { kind: 'register', size: 4, register: register.number }, wide: register.wide };
  if (!/^(\$-?\w+|-?\d\w*)$/.test(text)) throw new LitmusError(`cannot model the operand '${text}'`, line);
  return {
    operand: { kind: 'constant', value: context.numberOf(parseValue(text.replace('$', ''), line), line) },
    wide: false,
  };
}

export function parseCell(context: Context, { text, line }: Piece): Cell {
  const [, prefix, written = text, rest = ''] = /^(lock\s+)?([\w.]+)\s*(.*)$/is.exec(text) ?? [];
  const lower = written.toLowerCase();
  const name = SYNONYMS.get(lower) ?? lower;
  const suffix = MNEMONICS.has(name) ? '' : (context.architecture === 'X86' ? /l$/ : /[lq]$/).exec(name)?.[0];
  const known = suffix === undefined ? undefined : MNEMONICS.get(name.slice(0, name.length - suffix.length));
  if (!known) throw new LitmusError(`cannot model the instruction '${written}'`, line);

  const { spec, variant } = known;
  const att = context.architecture === 'X86_64';
  if (att && /^cmovc[lq]?$/.test(name))
    throw new LitmusError(
      `cannot model '${written}': herd7 writes its first operand, and GNU as its second`,
      line,
    );
  const jumps = spec.op === Op.Jmp || spec.op === Op.Jcc;
  const parsed =
    jumps || !rest ? [] : rest.split(/,(?![^(]*\))/).map((each) => parseOperand(context, each.trim(), line));
  const operands: Operand[] = jumps ? [{ kind: 'constant', value: 0 }] : parsed.map(({ operand }) => operand);
  // herd7 has the destination of cmpxchg first. With memory second, it can only be meant as in GNU as.
  if (att && (spec.op !== Op.Cmpxchg || operands[1]?.kind === 'memory')) operands.reverse();
  if (!fitsForm(spec, operands))
    throw new LitmusError(`cannot model '${written}' with the operands '${rest}'`, line);
  const lockable = acceptsLock(spec, operands);
  if (prefix && !lockable) throw new LitmusError(`'${written} ${rest}' cannot be locked`, line);
  return {
    instruction: {
      op: spec.op,
      variant,
      lock: lockable && (prefix !== undefined || spec.op === Op.Xchg),
      operands,
    },
    target: jumps ? rest : undefined,
    wide: suffix === 'q' || parsed.some(({ wide }) => wide),
  };
}
