// One cell of a litmus test, in Intel (X86) or AT&T (X86_64) syntax, as an instruction of this machine.

import { acceptsLock, fitsForm, type Instruction, type Operand } from '../isa/encoding';
import { CONDITIONS, INSTRUCTIONS, type InstructionSpec, Op } from '../isa/instructions';
import { Reg } from '../isa/registers';
import { parseValue } from './condition';
import { registerNamed } from './registers';
import { type Architecture, LitmusError, type Piece, type Value } from './test';

const MODELLED =
  'mov xchg add sub inc dec neg not and or xor cmp test xadd cmpxchg jmp j cmov nop pause mfence'.split(' ');

const MNEMONICS = new Map<string, { spec: InstructionSpec; variant: number }>();
for (const spec of INSTRUCTIONS.filter(({ name }) => MODELLED.includes(name))) {
  for (const [variant, suffixes] of (spec.conditional ? CONDITIONS : [['']]).entries()) {
    for (const suffix of suffixes) MNEMONICS.set(spec.name + suffix, { spec, variant });
  }
}

/** Under x86-TSO these order nothing that is not ordered already. */
const IDLE_FENCES = ['lfence', 'sfence'];

export interface Context {
  readonly architecture: Architecture;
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
  const inner = (context.architecture === 'X86' ? /^\[(.*)\]$/ : /^\((.*)\)$/).exec(text)?.[1].trim();
  const word = inner ?? text;
  const marked = context.architecture === 'X86' || word.startsWith('%');
  const register = marked ? registerNamed(context.architecture, word.replace(/^%/, ''), line) : undefined;
  if (inner !== undefined && (register || /^[A-Za-z_]\w*$/.test(inner))) {
    const displacement = register ? 0 : context.numberOf(inner, line);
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
  const name = IDLE_FENCES.includes(lower) ? 'nop' : lower;
  const suffix = MNEMONICS.has(name) ? '' : (context.architecture === 'X86' ? /l$/ : /[lq]$/).exec(name)?.[0];
  const known = suffix === undefined ? undefined : MNEMONICS.get(name.slice(0, name.length - suffix.length));
  if (!known) throw new LitmusError(`cannot model the instruction '${written}'`, line);

  const { spec, variant } = known;
  const jumps = spec.op === Op.Jmp || spec.op === Op.Jcc;
  const parsed =
    jumps || !rest ? [] : rest.split(/,(?![^(]*\))/).map((each) => parseOperand(context, each.trim(), line));
  const operands: Operand[] = jumps ? [{ kind: 'constant', value: 0 }] : parsed.map(({ operand }) => operand);
  if (context.architecture === 'X86_64') operands.reverse();
  if (!fitsForm(spec, operands))
    throw new LitmusError(`'${written}' does not take the operands '${rest}'`, line);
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
