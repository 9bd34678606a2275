// From the tree of an operand to a register, a constant, a memory operand or a string.

import type { MemoryOperand, Operand, Size } from '../../isa/encoding';
import { Reg } from '../../isa/registers';
import type { Evaluator } from '../evaluate';
import type { Label, Tree, Value, Word } from '../model';
import { fail } from '../source';

/** An operand as far as it is known when its line is read, which is enough to know its length. */
export interface Written {
  /** Without any `byte` or `dword`. */
  readonly tree: Tree;
  readonly size: Size | undefined;
  readonly gs?: boolean;
  readonly text: Uint8Array | undefined;
  readonly first: Word;
  readonly last: Word;
}

export interface Resolved {
  readonly operand: Operand;
  /** What a memory operand names: the field that its address ends with, or else its data label. */
  readonly label: Label | undefined;
}

export const SIZE_NAMES = { 1: 'byte', 2: 'word', 4: 'dword', 8: 'qword' } as const;

/** Whether so many bytes hold the value, signed or unsigned. */
export const fitsIn = (value: number, size: Size): boolean =>
  size >= 4 || (value >= -(1 << (8 * size - 1)) && value < 1 << (8 * size));

/** Takes the size off the front, also of `dword ptr table + 4`, where the parser gave it to `table` alone. */
export function splitSize(tree: Tree): { tree: Tree; size: Size | undefined } {
  if (tree.kind === 'sized') return { tree: tree.operand, size: tree.size };
  if (tree.kind !== 'binary') return { tree, size: undefined };
  const { tree: left, size } = splitSize(tree.left);
  return { tree: size ? { ...tree, left } : tree, size };
}

/** In `-8[ebp]` and `table + 4[ebx]` the parser gave the brackets only the last term before them. */
export function widenDisplacement(tree: Tree): Tree {
  const inner = tree.kind === 'unary' ? tree.operand : tree.kind === 'binary' ? tree.right : undefined;
  if (inner?.kind !== 'memory' || !inner.before || inner.before.kind === 'memory') return tree;
  if (tree.kind === 'unary') return { ...inner, before: { ...tree, operand: inner.before } };
  return tree.kind === 'binary' ? { ...inner, before: { ...tree, right: inner.before } } : tree;
}

function hasRegister(tree: Tree): boolean {
  if (tree.kind === 'binary') return hasRegister(tree.right) || hasRegister(tree.left);
  return tree.kind === 'register' || (tree.kind === 'unary' && hasRegister(tree.operand));
}

const ADDRESS_FORM = 'an address is [base + index*scale + constant], with a scale of 1, 2, 4 or 8';

/** Gathers the terms of an address. */
class AddressSum {
  base: number = Reg.None;
  index: number = Reg.None;
  scale = 1;
  displacement: Value = 0;

  constructor(private readonly evaluator: Evaluator) {}

  /** Adds `tree * factor`. `scaled` tells `eax*1`, an index, from `eax`. */
  add(tree: Tree, factor: number, scaled: boolean): void {
    const { evaluator } = this;
    const { image } = tree.token;
    if (tree.kind === 'register') this.addRegister(tree, factor, scaled);
    else if (!hasRegister(tree)) {
      const term = factor === 1 ? evaluator.value(tree) : Math.imul(evaluator.number(tree), factor);
      this.displacement = evaluator.sum(this.displacement, term, 1, tree.token);
    } else if (tree.kind === 'binary' && (image === '+' || image === '-')) {
      this.add(tree.left, factor, scaled);
      this.add(tree.right, image === '+' ? factor : -factor, scaled);
    } else if (tree.kind === 'binary' && image === '*') {
      const [variable, constant] = hasRegister(tree.left) ? [tree.left, tree.right] : [tree.right, tree.left];
      this.add(variable, factor * evaluator.number(constant), true);
    } else fail(`'${image}' cannot be applied to a register in an address`, tree.token, ADDRESS_FORM);
  }

  addBrackets({ before, address }: Tree & { kind: 'memory' }): void {
    if (before?.kind === 'memory') this.addBrackets(before);
    else if (before) this.add(before, 1, false);
    this.add(address, 1, false);
  }

  private addRegister(
    { token, register, size }: Tree & { kind: 'register' },
    factor: number,
    scaled: boolean,
  ): void {
    if (size !== 4)
      fail(`'${token.image}' is a ${SIZE_NAMES[size]} register, and cannot be part of an address`, token);
    if (factor < 0) fail('a register cannot be subtracted in an address', token, ADDRESS_FORM);
    if (factor !== 1 && factor !== 2 && factor !== 4 && factor !== 8) {
      fail(
        `a register cannot be scaled by ${factor}`,
        token,
        "the scale is 1, 2, 4 or 8; for others use 'imul' first",
      );
    }
    if (!scaled && this.base === Reg.None) this.base = register;
    else if (this.index === Reg.None) {
      this.index = register;
      this.scale = factor;
    } else if (this.base === Reg.None && (factor === 1 || this.scale === 1)) {
      this.base = factor === 1 ? register : this.index;
      if (factor !== 1) [this.index, this.scale] = [register, factor];
    } else fail('this address has too many registers', token, ADDRESS_FORM);
  }
}

export function absolute(displacement: number, size: Size): MemoryOperand {
  return { kind: 'memory', size, base: Reg.None, index: Reg.None, scale: 1, displacement };
}

/** `implied` is the size of a memory operand that does not state one. */
export function resolveOperand(evaluator: Evaluator, written: Written, implied: Size): Resolved {
  const { tree, text, gs } = written;
  if (text) return { operand: { kind: 'text', bytes: text }, label: undefined };
  if (tree.kind === 'register') {
    const { register, size, high, token } = tree;
    if (gs) fail("'gs:' goes before an address", token, `write gs:[${token.image}]`);
    if (written.size && written.size !== size)
      fail(`'${token.image}' is not a ${written.first.image}`, token);
    return { operand: { kind: 'register', size, register, high }, label: undefined };
  }
  const size = written.size ?? implied;
  if (tree.kind === 'memory') {
    const sum = new AddressSum(evaluator);
    sum.addBrackets(tree);
    const { base, index, scale, displacement: value } = sum;
    const displacement = evaluator.toNumber(value, tree.token);
    const label = evaluator.finalField(tree.address) ?? (typeof value === 'number' ? undefined : value.label);
    return { operand: { kind: 'memory', size, base, index, scale, displacement, gs }, label };
  }
  const value = evaluator.value(tree);
  const number = evaluator.toNumber(value, tree.token);
  const label = typeof value === 'number' ? undefined : value.label;
  if (gs) return { operand: { ...absolute(number, size), gs }, label };
  return { operand: label ? absolute(number, size) : { kind: 'constant', value: number }, label };
}
