// One instruction. Its length is fixed when its line is read; its operands are resolved, checked and
// encoded once every address is known.

import { Equals } from '../expression/lexer';
import { parseExpression } from '../expression/parser';
import { didYouMean, nearest } from '../expression/spelling';
import { acceptsLock, encode, encodedLength, fitsForm, type Operand, type Size } from '../isa/encoding';
import { type InstructionSpec, Op, RELATIONS } from '../isa/instructions';
import { PROBES } from '../isa/probes';
import type { Assembly } from './assembly';
import { MAX_OPERANDS } from './limits';
import { formsOf, type Mnemonic } from './mnemonics';
import { absolute, type Resolved, resolveOperand, splitSize, type Written } from './operands';
import { countOf, fail, nesting, operandsOf, type Statement, type Word } from './source';

interface Pending {
  readonly spec: InstructionSpec;
  readonly variant: number;
  readonly lock: Word | undefined;
  readonly head: Word;
  readonly written: readonly Written[];
}

const isShift = (op: Op): boolean => op >= Op.Shl && op <= Op.Ror;

/** Takes the kind off a probe's operands, and gives its number. */
function takeProbeKind(head: Word, parts: Word[][]): number {
  const [word, extra] = parts.shift() ?? fail("'probe' needs a kind", head, "as in 'probe acquire, busy'");
  const kind = PROBES.findIndex(({ name }) => name === word.image.toLowerCase());
  if (kind < 0) {
    const names = PROBES.map(({ name }) => name);
    const hint = didYouMean(word.image, nearest(word.image, names)) ?? `the kinds are ${names.join(', ')}`;
    fail(`unknown kind of probe '${word.image}'`, word, hint);
  }
  if (extra) fail(`expected ',' after '${word.image}'`, extra);
  const { name, operands } = PROBES[kind];
  const least = operands.filter((operand) => !operand.endsWith('?')).length;
  if (parts.length < least || parts.length > operands.length) {
    const usage = operands.map((operand) =>
      operand.endsWith('?') ? `[, ${operand.slice(0, -1)}]` : `, ${operand}`,
    );
    const message = `'probe ${name}' takes ${countOf(least, operands.length, 'operand')}, not ${parts.length}`;
    fail(message, word, `write probe ${name}${usage.join('')}`);
  }
  return kind;
}

/** Splits the first operand of `assert` in two at its relation, and gives the relation's number. */
function takeRelation(head: Word, parts: Word[][]): number {
  const relations: readonly string[] = RELATIONS;
  const words = parts[0] ?? [];
  const usage = `write assert a == b, "why", with one of ${RELATIONS.join(' ')}`;
  const joiner = words.find(({ image }) => image === '&&' || image === '||');
  let depth = 0;
  const found = words.flatMap((word, i) => {
    depth += nesting(word);
    return depth === 0 && relations.includes(word.image) ? [i] : [];
  });
  if (found.length > 1)
    fail("'assert' makes one comparison", joiner ?? words[found[1]], 'write an assert for each');
  const [at] = found;
  if (!(at > 0 && at < words.length - 1)) {
    const equals = words.find(({ tokenType }) => tokenType === Equals);
    fail("'assert' needs a comparison", equals ?? words[0] ?? head, usage, equals ?? words.at(-1));
  }
  parts.splice(0, 1, words.slice(0, at), words.slice(at + 1));
  return relations.indexOf(words[at].image);
}

function readOperand({ evaluator }: Assembly, words: readonly Word[], printed: boolean): Written {
  const { tree, size } = splitSize(parseExpression(words));
  const text = printed ? evaluator.text(tree) : undefined;
  return { tree, size, text, first: words[0], last: words[words.length - 1] };
}

function constantLike(written: Written, value: number): Written {
  return { ...written, size: undefined, tree: { kind: 'number', token: written.first, value } };
}

function lengthOf(written: readonly Written[]): number {
  const shapes = written.map(({ tree, text }): Operand => {
    if (text) return { kind: 'text', bytes: text };
    return tree.kind === 'register' ? tree : { kind: 'constant', value: 0 };
  });
  return encodedLength(shapes);
}

export function readInstruction(assembly: Assembly, statement: Statement, mnemonic: Mnemonic): void {
  const { head, site } = statement;
  const { layout, lock } = assembly;
  const { spec } = mnemonic;
  assembly.lock = undefined;
  if (layout.struct) fail('an instruction cannot stand in a struct', head, "is '.ends' missing?");
  const tst = spec.op === Op.Test && head.image.length === 3;
  const parts = tst ? operandsOf(statement, 1, 1, 'tst eax') : operandsOf(statement, 0, MAX_OPERANDS);
  let { variant } = mnemonic;
  if (spec.op === Op.Probe) variant = takeProbeKind(head, parts);
  if (spec.op === Op.Assert) variant = takeRelation(head, parts);
  const firstPrinted = spec.rest ? (spec.op === Op.Assert ? 2 : 0) : Infinity;
  const written = parts.map((words, i) => readOperand(assembly, words, i >= firstPrinted));
  if (tst) written.push(written[0].tree.kind === 'register' ? written[0] : constantLike(written[0], -1));
  if (isShift(spec.op) && written.length === 1) written.push(constantLike(written[0], 1));
  const pending = { spec, variant, lock, head, written };
  layout.addCode({
    word: head,
    type: 'code',
    alignment: 4,
    size: lengthOf(written),
    write: (view, { section, offset }) => {
      const operands = resolve(assembly, pending);
      encode({ op: spec.op, variant, lock: lock !== undefined, operands }, view, offset);
      const { from } = site.frame;
      const line = { address: (section.start as number) + offset, file: site.source.index, line: site.line };
      assembly.lines.push(from ? { ...line, from } : line);
    },
  });
}

/** The size of a memory operand that does not state one. */
function impliedSize({ spec: { op }, written }: Pending, position: number): Size {
  if (op === Op.Movzx || op === Op.Movsx || op === Op.Setcc) return 1;
  if (isShift(op) || op === Op.Print || position > 1) return 4;
  const other = written[1 - position];
  if (other?.tree.kind === 'register') return other.tree.size;
  // In `mov [flag], byte 1` the constant carries the size.
  return other?.size === 1 && other.tree.kind !== 'memory' && op !== Op.Assert ? 1 : 4;
}

/** `lea` and `probe` want an address and touch nothing, so any label will do and sizes mean nothing. */
function asAddress(op: Op, { tree }: Written, operand: Operand): Operand {
  if (operand.kind === 'constant') return op === Op.Lea ? absolute(operand.value, 4) : operand;
  if (operand.kind !== 'memory') return operand;
  if (op === Op.Probe && tree.kind !== 'memory') return { kind: 'constant', value: operand.displacement };
  return { ...operand, size: 4 };
}

function resolve(assembly: Assembly, pending: Pending): Operand[] {
  const { spec, lock, head, written } = pending;
  const { op } = spec;
  const resolved: Resolved[] = [];
  let mistake: unknown;
  for (let i = 0; i < written.length; i++) {
    try {
      resolved.push(resolveOperand(assembly.evaluator, written[i], impliedSize(pending, i)));
    } catch (thrown) {
      if (mistake) assembly.report.caught(mistake);
      mistake = thrown;
    }
  }
  if (mistake) throw mistake;
  const addressOnly = op === Op.Lea || op === Op.Probe;
  const operands = resolved.map(({ operand }, i) =>
    addressOnly ? asAddress(op, written[i], operand) : operand,
  );
  if (!fitsForm(spec, operands)) failMisfit(pending, operands, resolved);
  if (lock && !acceptsLock(spec, operands)) {
    if (spec.lockable) fail("'lock' needs a destination in memory", lock, 'no other CPU can see a register');
    const hint =
      op === Op.Mov
        ? 'a single load or store is atomic already'
        : "it is for a read-modify-write, as in 'lock inc [n]'";
    fail(`'lock' cannot stand before '${head.image}'`, lock, hint);
  }
  checkRange(pending, operands);
  if (!addressOnly) warn(assembly, pending, resolved);
  return operands;
}

function checkRange({ spec: { op }, written }: Pending, operands: readonly Operand[]): void {
  const constant = operands[operands.length - 1];
  if (constant?.kind !== 'constant') return;
  const { value } = constant;
  const { first, last } = written[operands.length - 1];
  if (op === Op.Int && (value < 0 || value > 255))
    fail(`a vector is from 0 to 255, not ${value}`, first, undefined, last);
  const target = operands[0];
  const byte = (target.kind === 'register' || target.kind === 'memory') && target.size === 1;
  if (byte && op !== Op.Assert && op !== Op.Print && (value < -128 || value > 255)) {
    fail(`${value} does not fit in a byte`, first, undefined, last);
  }
}

function warn(
  { report }: Assembly,
  { spec, lock, head, written }: Pending,
  resolved: readonly Resolved[],
): void {
  for (let i = 0; i < resolved.length; i++) {
    const { operand, label } = resolved[i];
    if (operand.kind !== 'memory') continue;
    if (spec.op === Op.Xchg && !lock) {
      const hint = "write 'lock xchg': unlike x86, this machine does not lock it by itself";
      report.warn("'xchg' with memory is not atomic without 'lock'", head, hint);
    }
    if (operand.size === 4 && label?.item?.content.type === 'byte' && !label.type) {
      const { tree, first, last } = written[i];
      const name = label.word.image;
      const address = tree.kind === 'memory' ? '' : `write 'offset ${name}' for its address, or `;
      const hint = `${address}declare it with .dd, or use 'byte' or a byte register`;
      report.warn(`dword access to '${name}', which is declared as bytes`, first, hint, last);
    }
  }
}

function describeKind(operand: Operand): string {
  if (operand.kind === 'constant' || operand.kind === 'text') return `a ${operand.kind}`;
  if (operand.kind === 'memory') return operand.size === 1 ? 'a byte of memory' : 'memory';
  return operand.size === 1 ? 'a byte register' : 'a register';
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
      spec.op === Op.Cpuid ? "here it gives the CPU's id: write 'cpuid eax'" : most > 0 ? forms : undefined;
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
  if (isShift(spec.op) && a.kind !== 'constant')
    failAt(1, 'a shift count is a constant or cl', 'put it in ecx, and write cl');
  if (a.kind === 'constant' && !spec.forms.some(([types]) => types?.includes('i'))) {
    const hint = b ? 'the destination comes first; a constant address goes in brackets' : forms;
    failAt(0, `the first operand of '${name}' cannot be a constant`, hint);
  }
  const widened = operands.map((operand) => ('size' in operand ? { ...operand, size: 4 as const } : operand));
  if (b && 'size' in a && 'size' in b && a.size !== b.size && fitsForm(spec, widened)) {
    failAt(1, `the operands of '${name}' differ in size`, "'movzx' and 'movsx' widen a byte");
  }
  const message = `'${name}' cannot take ${operands.map(describeKind).join(' and ')}`;
  return fail(message, written[0].first, forms, written[written.length - 1].last);
}
