// One instruction. Its length is fixed when its line is read; its operands are resolved, checked and
// encoded once every address is known.

import { encode, encodedLength, type Operand, type Size } from '../../isa/encoding';
import { type InstructionSpec, Op, RELATIONS, Repeat } from '../../isa/instructions';
import { PROBES } from '../../isa/probes';
import { Equals } from '../../language/lexer';
import { parseExpression } from '../../language/parser';
import { suggestion } from '../../language/spelling';
import type { Assembly } from '../assembly';
import { AlreadyReported } from '../diagnostics/report';
import { MAX_OPERANDS } from '../limits';
import type { Content, Item, Site, Statement, Word } from '../model';
import { MNEMONICS, type Mnemonic, PREFIXES, probeUsage } from '../reading/mnemonics';
import { isNewerWord, splitSegment, withNewerWords } from '../reading/newer-words';
import { bindWords } from '../reading/statement';
import { warnOfEndLabel } from '../reading/symbols';
import { countOf, fail, nesting, operandsOf } from '../source';
import { checkOperands, isShift, type Pending, warnOfHazards } from './instruction-checks';
import {
  absolute,
  type Resolved,
  resolveOperand,
  splitSize,
  type Written,
  widenDisplacement,
} from './operands';

/** Takes the kind off a probe's operands, and gives its number. */
function takeProbeKind(head: Word, parts: Word[][]): number {
  const [word, extra] = parts.shift() ?? fail("'probe' needs a kind", head, "as in 'probe acquire, busy'");
  const kind = PROBES.findIndex(({ name }) => name === word.image.toLowerCase());
  if (kind < 0) {
    const names = PROBES.map(({ name }) => name);
    const hint = suggestion(word.image, names) ?? `the kinds are ${names.join(', ')}`;
    fail(`unknown kind of probe '${word.image}'`, word, hint);
  }
  if (extra) fail(`expected ',' after '${word.image}'`, extra);
  const { name, operands } = PROBES[kind];
  const least = operands.filter((operand) => !operand.endsWith('?')).length;
  if (parts.length < least || parts.length > operands.length) {
    const message = `'probe ${name}' takes ${countOf(least, operands.length, 'operand')}, not ${parts.length}`;
    fail(message, word, `write ${probeUsage(PROBES[kind])}`);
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
  const { words: plain, gs } = splitSegment(words);
  const { tree, size } = splitSize(parseExpression(plain));
  const text = printed ? evaluator.text(tree) : undefined;
  return { tree: widenDisplacement(tree), size, gs, text, first: words[0], last: words[words.length - 1] };
}

function constantLike(written: Written, value: number): Written {
  return { ...written, size: undefined, gs: false, tree: { kind: 'number', token: written.first, value } };
}

/** A memory operand is as long as a constant, so it does not matter yet which a bare name is. */
const ANY_CONSTANT: Operand = { kind: 'constant', value: 0 };

function shapeOf({ tree, text }: Written): Operand {
  if (text) return { kind: 'text', bytes: text };
  return tree.kind === 'register' ? tree : ANY_CONSTANT;
}

const lengthOf = (written: readonly Written[]): number => encodedLength(written.map(shapeOf));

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
  const read = (operands: readonly Word[][]): Written[] => {
    const written = operands.map((words, i) => readOperand(assembly, words, i >= firstPrinted));
    if (tst) written.push(written[0].tree.kind === 'register' ? written[0] : constantLike(written[0], -1));
    if (isShift(spec.op) && written.length === 1) written.push(constantLike(written[0], 1));
    return written;
  };
  // Whether `ax` is a register, and so how long the instruction is, rests on the lines further down.
  const written = statement.rest.some(isNewerWord)
    ? () => read(parts.map((words) => withNewerWords(assembly.names, words)))
    : read(parts);
  warnOfEndLabel(assembly);
  layout.addCode(new Code(assembly, spec, variant, lock, head, written, site));
}

/** `rep movsb` and its kin. As on x86, `rep nop` is `pause` and `rep ret` is `ret`. */
export function readRepeated(
  assembly: Assembly,
  { site, head: prefix, rest: [head, ...rest] }: Statement,
): void {
  const hint = "on the same line, and with no ';' between them, which would start a comment";
  if (!head) fail(`'${prefix.image}' needs its instruction`, prefix, hint);
  const variant = PREFIXES.get(prefix.image.toLowerCase()) ?? 0;
  const keyword = head.image.toLowerCase();
  const idle = variant === Repeat.Rep && (keyword === 'nop' || keyword === 'ret');
  const mnemonic = MNEMONICS.get(idle && keyword === 'nop' ? 'pause' : keyword);
  if (!mnemonic || !(idle || mnemonic.spec.repeats))
    fail(
      `'${prefix.image}' cannot stand before '${head.image}'`,
      head,
      "it repeats a string instruction, such as 'movsb'",
    );
  const statement = { site, head, rest };
  bindWords(assembly, keyword, statement);
  readInstruction(assembly, statement, idle ? mnemonic : { ...mnemonic, variant });
}

/** A class, since a closure for each instruction would take twice the memory. */
class Code implements Content, Pending {
  readonly type = 'code';
  readonly alignment = 4;
  readonly size: number | (() => number);
  private readonly x86: boolean;

  constructor(
    private readonly assembly: Assembly,
    readonly spec: InstructionSpec,
    readonly variant: number,
    readonly lock: Word | undefined,
    readonly head: Word,
    private operands: readonly Written[] | (() => Written[]),
    private readonly site: Site,
  ) {
    this.x86 = assembly.x86;
    this.size = typeof operands === 'function' ? () => lengthOf(this.written) : lengthOf(operands);
  }

  get written(): readonly Written[] {
    if (typeof this.operands === 'function') this.operands = this.operands();
    return this.operands;
  }

  get word(): Word {
    return this.head;
  }

  write(view: DataView, { section, offset, size }: Item): void {
    const { assembly, spec, variant, lock, head, written, site } = this;
    if (lock && assembly.strayLocks.has(lock)) throw new AlreadyReported();
    const operands = resolve(assembly, this);
    const address = (section.start as number) + offset;
    const next = address + size;
    const placed = {
      op: spec.op,
      variant,
      lock: lock !== undefined,
      x86: this.x86,
      operands,
      address,
      next,
      site,
      head,
      written,
    };
    encode(placed, view, offset);
    assembly.code.set(address, placed);
    const { source, line, frame } = site;
    const file = source.index;
    assembly.lines.push(frame.from ? { address, file, line, from: frame.from } : { address, file, line });
  }
}

/** The size of a memory operand that does not state one. */
function impliedSize({ spec: { op }, written }: Pending, position: number): Size {
  if (op === Op.Movzx || op === Op.Movsx || op === Op.Setcc) return 1;
  if (op === Op.Cmpxchg8b) return 8;
  if (isShift(op) || op === Op.Print || position > 1) return 4;
  const other = written[1 - position];
  if (other?.tree.kind === 'register') return other.tree.size;
  // In `mov [flag], byte 1` the constant carries the size.
  return other?.size && other.size < 4 && other.tree.kind !== 'memory' && op !== Op.Assert ? other.size : 4;
}

/** `lea` and `probe` want an address and touch nothing, so any label will do and sizes mean nothing. */
function asAddress(op: Op, { tree }: Written, operand: Operand): Operand {
  if (operand.kind === 'constant') return op === Op.Lea ? absolute(operand.value, 4) : operand;
  if (operand.kind !== 'memory') return operand;
  if (op === Op.Probe && tree.kind !== 'memory') return { kind: 'constant', value: operand.displacement };
  return { ...operand, size: 4 };
}

function resolveOrReport(
  { evaluator, report }: Assembly,
  written: Written,
  implied: Size,
): Resolved | undefined {
  try {
    return resolveOperand(evaluator, written, implied);
  } catch (thrown) {
    report.caught(thrown);
    return undefined;
  }
}

function resolve(assembly: Assembly, pending: Pending): Operand[] {
  const { spec, written } = pending;
  const { op } = spec;
  const resolved = written.map((operand, i) => resolveOrReport(assembly, operand, impliedSize(pending, i)));
  if (!resolved.every((operand) => operand !== undefined)) throw new AlreadyReported();
  const addressOnly = op === Op.Lea || op === Op.Probe;
  const operands = resolved.map(({ operand }, i) =>
    addressOnly ? asAddress(op, written[i], operand) : operand,
  );
  checkOperands(pending, operands, resolved);
  if (!addressOnly) warnOfHazards(assembly, pending, resolved);
  return operands;
}
