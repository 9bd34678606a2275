// The values of expressions while assembling.

import { characterValue } from '../language/literals';
import { BINARY_OPERATORS, divides, UNARY_OPERATORS } from '../language/operators';
import { grouped } from '../text/words';
import { STRUCTS } from './definitions';
import type { NameHints } from './diagnostics/name-hints';
import { MAX_EVALUATION_DEPTH } from './limits';
import type { Constant, Definition, Label, StructType, Tree, Value, Word } from './model';
import type { Names } from './names';
import { fail } from './source';

/** The word with which an expression starts, for an error to point at. */
export function firstWord(tree: Tree): Word {
  let node = tree;
  for (;;) {
    const left = node.kind === 'binary' ? node.left : node.kind === 'choice' ? node.test : undefined;
    if (!left) return node.kind === 'memory' && node.before ? firstWord(node.before) : node.token;
    node = left;
  }
}

export class Evaluator {
  /** Whether there is source still to read, which may define more names. */
  reading = true;
  private depth = 0;
  /** The last operator whose result wrapped round. */
  private overflow: Word | undefined;

  constructor(
    private readonly names: Names,
    private readonly hints: NameHints,
  ) {}

  struct(word: Word): StructType {
    const struct = this.names.search(STRUCTS, word);
    return struct ?? fail(`unknown struct '${word.image}'`, word, () => this.hints.structHint(word));
  }

  number(tree: Tree): number {
    return this.toNumber(this.value(tree), tree.token);
  }

  /** The value of a size or a count, which unlike other values may not wrap round. */
  count(tree: Tree): number {
    this.overflow = undefined;
    const value = this.number(tree);
    return this.overflow ? fail('the result does not fit in 32 bits', this.overflow) : value;
  }

  /** The value, which must lie in a range. `what` names it in the error. */
  within(tree: Tree, least: number, most: number, what: string): number {
    const value = this.count(tree);
    if (value >= least && value <= most) return value;
    return fail(`${what} must be from ${grouped(least)} to ${grouped(most)}, not ${value}`, firstWord(tree));
  }

  toNumber(value: Value, word: Word): number {
    if (typeof value === 'number') return value;
    const { start } = value.section;
    if (start !== undefined) return (start + value.offset) | 0;
    const hint = 'the distance between two labels above is known, but no address is until sizes are';
    return fail('this needs an address, which is not known yet', word, hint);
  }

  /** The bytes, if the expression is a string or the name of one. */
  text(tree: Tree): Uint8Array | undefined {
    let node = tree;
    for (let hops = 0; node.kind === 'name' && hops < MAX_EVALUATION_DEPTH; hops++) {
      const found = this.names.find(node.token);
      if (found?.kind !== 'constant' || typeof found.formula === 'function') return undefined;
      node = found.formula;
    }
    return node.kind === 'string' && (node === tree || node.bytes.length !== 1 || node.token.image[0] === '"')
      ? node.bytes
      : undefined;
  }

  /** The field of a struct that is the last term of a sum, if one is. */
  finalField(sum: Tree): Label | undefined {
    const term = sum.kind === 'binary' && sum.token.image === '+' ? sum.right : sum;
    const found =
      term.kind === 'name' && term.token.image.includes('.') ? this.names.find(term.token) : undefined;
    return found?.kind === 'label' && found.item?.section.kind === 'struct' ? found : undefined;
  }

  value(tree: Tree): Value {
    if (tree.kind === 'number') return tree.value;
    if (this.depth >= MAX_EVALUATION_DEPTH) {
      fail(`this value rests on a chain of more than ${grouped(MAX_EVALUATION_DEPTH)} others`, tree.token);
    }
    this.depth++;
    try {
      return this.compute(tree);
    } finally {
      this.depth--;
    }
  }

  valueOf(definition: Definition, use: Word): Value {
    if (definition.kind === 'constant') return definition.value ?? this.define(definition, use);
    const { item } = definition;
    if (!item) return fail(`'${use.image}' has no address yet, since nothing follows it so far`, use);
    const { section } = item;
    const offset = section.offsetOf(item);
    if (section.kind === 'struct') return offset;
    return { section, offset, label: section.kind === 'data' && use.image !== '$' ? definition : undefined };
  }

  /** `left + right` or `left - right`. An address stays one when a number is added. */
  sum(left: Value, right: Value, sign: 1 | -1, word: Word): Value {
    if (typeof right === 'number') {
      if (typeof left === 'number') return (left + sign * right) | 0;
      return { section: left.section, offset: (left.offset + sign * right) | 0, label: left.label };
    }
    if (typeof left === 'number') {
      if (sign > 0) return this.sum(right, left, 1, word);
    } else if (sign < 0 && left.section === right.section) return (left.offset - right.offset) | 0;
    return (this.toNumber(left, word) + sign * this.toNumber(right, word)) | 0;
  }

  private define(constant: Constant, use: Word): Value {
    const { formula, word } = constant;
    if (constant.evaluating) fail(`'${word.image}' is defined in terms of itself`, word);
    constant.evaluating = true;
    const { overflow } = this;
    try {
      constant.value = typeof formula === 'function' ? formula(use) : this.value(formula);
      return constant.value;
    } finally {
      constant.evaluating = false;
      this.overflow = overflow;
    }
  }

  private compute(tree: Exclude<Tree, { kind: 'number' }>): Value {
    const { token } = tree;
    switch (tree.kind) {
      case 'name': {
        const definition = this.names.find(token);
        if (!definition) throw this.hints.unknown(token, this.reading);
        return this.valueOf(definition, token);
      }
      case 'string':
        return characterValue(tree.bytes, token);
      case 'offset': {
        const value = this.value(tree.operand);
        return typeof value === 'number' ? value : { ...value, label: undefined };
      }
      case 'unary':
        return UNARY_OPERATORS[token.image](this.number(tree.operand));
      case 'binary':
        return this.binary(token, this.value(tree.left), tree.right);
      case 'choice':
        return this.value(this.number(tree.test) ? tree.yes : tree.no);
      case 'register': {
        const hint = 'a register is an operand by itself, or part of an address in brackets';
        return fail(`'${token.image}' is a register, and a constant is needed here`, token, hint);
      }
      case 'memory':
      case 'sized': {
        const hint = 'a memory operand stands by itself, with the whole address inside the brackets';
        return fail('memory cannot be read while assembling', token, hint);
      }
    }
  }

  private binary(operator: Word, left: Value, rightTree: Tree): Value {
    const { image } = operator;
    if (image === '&&' && left === 0) return 0;
    if (image === '||' && left !== 0) return 1;
    const right = this.value(rightTree);
    if (image === '+' || image === '-') return this.sum(left, right, image === '+' ? 1 : -1, operator);
    const a = this.toNumber(left, operator);
    const b = this.toNumber(right, operator);
    if (b === 0 && divides(image)) fail('division by zero', operator);
    if (Math.abs(image === '*' ? a * b : image === '<<' ? a * 2 ** b : 0) >= 2 ** 32)
      this.overflow = operator;
    return BINARY_OPERATORS[image].apply(a, b);
  }
}
