// Whether an instruction's operands suit it, and if not, why not.

import { acceptsLock, fitsForm, type Operand } from '../../isa/encoding';
import { type InstructionSpec, Op } from '../../isa/instructions';
import type { Assembly } from '../assembly';
import type { Label, Word } from '../model';
import { formsOf } from '../reading/mnemonics';
import { countOf, fail } from '../source';
import { fitsIn, type Resolved, SIZE_NAMES, type Written } from './operands';

/** An instruction that has been read, and waits for its addresses. */
export interface Pending {
  readonly spec: InstructionSpec;
  readonly variant: number;
  readonly lock: Word | undefined;
  readonly head: Word;
  readonly written: readonly Written[];
}

export const isShift = (op: Op): boolean => (op >= Op.Shl && op <= Op.Ror) || op === Op.Rcl || op === Op.Rcr;

export function checkOperands(
  pending: Pending,
  operands: readonly Operand[],
  resolved: readonly Resolved[],
): void {
  const { spec, lock, head } = pending;
  if (!fitsForm(spec, operands)) failMisfit(pending, operands, resolved);
  if (lock && !acceptsLock(spec, operands)) {
    if (spec.lockable) fail("'lock' needs a destination in memory", lock, 'no other CPU can see a register');
    const hint =
      spec.op === Op.Mov
        ? "a single load or store is atomic already; for a store that is also a fence, write 'lock xchg'"
        : "it is for a read-modify-write, as in 'lock inc [n]'";
    fail(`'lock' cannot stand before '${head.image}'`, lock, hint);
  }
  checkRange(pending, operands);
}

function checkRange({ spec: { op }, written }: Pending, operands: readonly Operand[]): void {
  const constant = operands[operands.length - 1];
  if (constant?.kind !== 'constant') return;
  const { value } = constant;
  const { first, last } = written[operands.length - 1];
  if (op === Op.Int && (value < 0 || value > 255))
    fail(`a vector is from 0 to 255, not ${value}`, first, undefined, last);
  if (op === Op.Push && written[0].size === 2)
    fail('a constant is pushed as a dword', first, 'push a word register');
  const size = 'size' in operands[0] && op !== Op.Assert && op !== Op.Print ? operands[0].size : 4;
  if (!fitsIn(value, size)) fail(`${value} does not fit in a ${SIZE_NAMES[size]}`, first, undefined, last);
}

const isStruct = ({ type, item }: Label): boolean =>
  type !== undefined || typeof item?.content.type === 'function';

export function warnOfHazards(
  { evaluator, report }: Assembly,
  { spec, lock, head, written }: Pending,
  resolved: readonly Resolved[],
): void {
  for (let i = 0; i < resolved.length; i++) {
    const { operand, label } = resolved[i];
    const next = resolved[i + 1]?.operand;
    if (
      operand.kind === 'text' &&
      next &&
      next.kind !== 'text' &&
      /%\d*[dux](\W|$)/.test(new TextDecoder().decode(operand.bytes))
    ) {
      const hint = 'put each value where it belongs: "n = ", eax, "\\n"';
      report.warn(`'${head.image}' has no patterns, and shows '%' as it stands`, written[i].first, hint);
    }
    if (operand.kind !== 'memory') continue;
    if (operand.size !== 2 && label?.item?.content.type === 'word' && !label.type && !written[i].size) {
      const message = `${SIZE_NAMES[operand.size]} access to '${label.word.image}', which is declared as words`;
      report.warn(
        message,
        written[i].first,
        "write 'word' before it, or the size that is meant",
        written[i].last,
      );
    }
    if (spec.op === Op.Xchg && !lock) {
      const hint = "write 'lock xchg': unlike x86, this machine does not lock it by itself";
      report.warn("'xchg' with memory is not atomic without 'lock'", head, hint);
    }
    if (operand.size === 4 && label?.item?.content.type === 'byte' && !label.type) {
      const { tree, first, last } = written[i];
      const name = label.word.image;
      const address =
        tree.kind === 'memory' || spec.op === Op.Print ? '' : `write 'offset ${name}' for its address, or `;
      const hint = `${address}declare it with .dd, or use 'byte' or a byte register`;
      report.warn(`dword access to '${name}', which is declared as bytes`, first, hint, last);
    }
    const loaded = spec.op === Op.Push || (spec.op === Op.Mov && i === 1);
    if (loaded && label && isStruct(label) && written[i].tree.kind !== 'memory' && !written[i].size) {
      const { tree, first, last } = written[i];
      if (evaluator.finalField(tree) && last.image.split('.').at(-1) !== 'size') continue;
      const name = label.word.image;
      const hint = `write 'offset ${name}' for its address, or [${name}] if this is meant`;
      report.warn(`this loads the first dword of '${name}', not its address`, first, hint, last);
    }
  }
}

function describeKind(operand: Operand): string {
  if (operand.kind === 'constant' || operand.kind === 'text') return `a ${operand.kind}`;
  const size = SIZE_NAMES[operand.size];
  if (operand.kind === 'memory') return operand.size === 4 ? 'memory' : `a ${size} of memory`;
  return operand.size === 4 ? 'a register' : `a ${size} register`;
}

/** Says why the operands fit no form of the instruction. */
function failMisfit(
  { spec, head, written }: Pending,
  operands: readonly Operand[],
  resolved: readonly Resolved[],
): never {
  const name = head.image;
  const forms = `the forms are: ${formsOf(spec, name.toLowerCase()).join('; ')}`;
  const counts = spec.forms.map((form) => form.length);
  const [least, most] = [Math.min(...counts), spec.rest ? Infinity : Math.max(...counts)];
  if (operands.length < least || operands.length > most) {
    const hint =
      spec.op === Op.Cpuid
        ? "'cpuid eax' gives the CPU's id; unlike x86's it tells nothing else and is no fence, as 'mfence' is"
        : most > 0
          ? forms
          : undefined;
    fail(`'${name}' takes ${countOf(least, most, 'operand')}, not ${operands.length}`, head, hint);
  }
  const failAt = (i: number, message: string, hint: string): never =>
    fail(message, written[i].first, hint, written[i].last);
  const bare = resolved.findLastIndex(({ label }, i) => label && written[i].tree.kind !== 'memory');
  const [a, b] = operands;
  if (spec.op === Op.Jcc && bare === 0) {
    failAt(0, `'${written[0].first.image}' labels data, not code`, 'a label belongs to what follows it');
  }
  if (a.kind === 'memory' && b?.kind === 'memory') {
    const address = bare === 1 ? `, or write 'offset ${resolved[1].label?.word.image}' for its address` : '';
    failAt(1, `'${name}' cannot take two memory operands`, `load one into a register first${address}`);
  }
  if (spec.op === Op.Lea && a.kind === 'register' && b.kind === 'register')
    failAt(1, 'a place in memory is needed here, not a register', `write [${written[1].first.image}]`);
  if (isShift(spec.op) && a.kind !== 'constant')
    failAt(1, 'a shift count is a constant or cl', 'put it in ecx, and write cl');
  if (a.kind === 'constant' && !spec.forms.some(([types]) => types?.includes('i'))) {
    const hint = b ? 'the destination comes first; a constant address goes in brackets' : forms;
    failAt(0, `the first operand of '${name}' cannot be a constant`, hint);
  }
  const widened = operands.map((operand) => ('size' in operand ? { ...operand, size: 4 as const } : operand));
  if (b && 'size' in a && 'size' in b && a.size !== b.size && fitsForm(spec, widened)) {
    failAt(1, `the operands of '${name}' differ in size`, "'movzx' and 'movsx' widen a byte or a word");
  }
  const message = `'${name}' cannot take ${operands.map(describeKind).join(' and ')}`;
  return fail(message, written[0].first, forms, written[written.length - 1].last);
}
