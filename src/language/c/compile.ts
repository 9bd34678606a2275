// C expressions over a program's variables, with C's types and arithmetic. Like the others, each is compiled once, to
// closures. Values are bigints, since some have 64 bits.

import type { Member, TypeId, Variable } from '../../isa/debug-info';
import type { Image } from '../../isa/image';
import { UserError } from '../../isa/user-error';
import { findMember } from '../c-types';
import type { Expression, MachineView, Reads } from '../evaluation';
import { suggestion } from '../spelling';
import { symbolTable } from '../symbols';
import { OPERATIONS, PREDICATES } from './operations';
import { type CExpr, cTokens, isName, parseC } from './parser';
import { type CObject, loaded, partOf } from './storage';
import { BASIC_WORDS, TAGS, type TypeTable, typeTable } from './types';

export interface CNames {
  /** The variable that a name means where the expression stands. Without this, only globals are known. */
  variable?(name: string): Variable | undefined;
  /** Any other name: a register, a function, or a symbol of assembly. */
  other(name: string): Expression;
}

export interface Operand {
  readonly type: TypeId;
  /** Set if it is an object, or a part of one. */
  readonly object?: (view: MachineView) => CObject;
  /** The object's address, or without an object the value, if that is the same in every state. */
  readonly fixed?: number;
  /** Set if it is a variable that lives in a frame, or a part of one. */
  readonly local?: boolean;
  readonly value?: (view: MachineView) => bigint;
}

export interface CExpression extends Operand {
  readonly reads: Reads;
  /** As a number, in which an array is its address. Throws a `UserError` for a struct. */
  scalar(): (view: MachineView) => bigint;
}

type Scalar = Operand & Required<Pick<Operand, 'value'>>;

function constant(type: TypeId, value: bigint): Scalar {
  return { type, fixed: Number(value), value: () => value };
}

class Compiler {
  readonly reads: Reads = { addresses: [], computed: false, registers: [] };
  readonly types: TypeTable;

  constructor(
    readonly image: Image,
    private readonly names: CNames,
  ) {
    this.types = typeTable(image);
  }

  variable(name: string): Operand | undefined {
    const symbol = symbolTable(this.image).lookup(name);
    const variable = this.names.variable?.(name);
    if (!variable)
      return symbol?.cType === undefined
        ? undefined
        : this.inMemory(symbol.cType, constant(0, BigInt(symbol.value)));
    const { type, locations } = variable;
    const [{ during, pieces = [] } = {}] = locations;
    const [address, ...rest] =
      !during && pieces.length === 1 && pieces[0].kind === 'address' ? pieces[0].formula : [];
    if (typeof address === 'number' && rest.length === 0)
      return this.inMemory(type, constant(0, BigInt(address)));
    this.reads.computed = true;
    return {
      type,
      local: true,
      object: (view) => ({ type, storage: view.locate?.(variable) ?? { kind: 'absent' } }),
    };
  }

  compile(node: CExpr): Operand {
    const { types } = this;
    switch (node.kind) {
      case 'constant':
        return constant(node.type, node.value);
      case 'name':
        return this.variable(node.name) ?? this.otherName(node.name);
      case 'unary':
        return this.unary(node.operator, this.compile(node.operand));
      case 'cast':
        if (!types.isScalar(node.type))
          throw new UserError(`nothing can be cast to ${types.name(node.type)}`);
        return this.computed(node.type, [this.scalar(this.compile(node.operand))], (value) => value);
      case 'member':
        return this.member(this.compile(node.operand), node.name);
      case 'index':
        return this.element(this.compile(node.operand), this.scalar(this.compile(node.index)));
      case 'binary':
        return this.binary(
          node.operator,
          this.scalar(this.compile(node.left)),
          this.scalar(this.compile(node.right)),
        );
      case 'choice': {
        const [test, yes, no] = [node.test, node.yes, node.no].map((part) => this.scalar(this.compile(part)));
        const type =
          [yes, no].find((each) => this.target(each) !== undefined)?.type ?? types.common(yes.type, no.type);
        const wrap = types.wrap(type);
        return { type, value: (view) => wrap((test.value(view) ? yes : no).value(view)) };
      }
    }
  }

  /** The operand's value: what an object holds, or an array's address. */
  scalar(operand: Operand): Scalar {
    const { types, reads } = this;
    const { type, object, fixed, value } = operand;
    if (value) return { type, fixed, value };
    const bare = types.bare(type);
    if (bare.kind === 'array') return { ...this.address(operand), type: types.pointerTo(bare.of) };
    if (bare.kind === 'function') return this.address(operand);
    if (!object || !types.isScalar(type))
      throw new UserError(`a value of type ${types.name(type)} is not a whole number`);
    if (fixed === undefined) reads.computed = true;
    else for (let word = fixed & -4; word < fixed + types.size(type); word += 4) reads.addresses.push(word);
    return { type, value: (view) => loaded(types, view, object(view)) };
  }

  private otherName(name: string): Scalar {
    const { types, reads } = this;
    const known = types.enumerator(name);
    if (known) return constant(known.type, BigInt(known.value));
    const standard = ['false', 'true', 'NULL'].indexOf(name);
    if (standard >= 0)
      return constant(name === 'NULL' ? types.pointerTo(0) : types.integer(), BigInt(standard % 2));
    const other = this.names.other(name);
    reads.registers.push(...other.reads.registers);
    return { type: types.integer(), value: (view) => BigInt(other.evaluate(view)) };
  }

  /** The result of a function of some values, which is constant if they all are. */
  private computed(
    type: TypeId,
    [a, b = a]: readonly Scalar[],
    apply: (a: bigint, b: bigint) => bigint,
  ): Scalar {
    const wrap = this.types.wrap(type);
    const value = (view: MachineView): bigint => wrap(apply(a.value(view), b.value(view)));
    if (!Number.isSafeInteger(a.fixed) || !Number.isSafeInteger(b.fixed)) return { type, value };
    return constant(type, wrap(apply(BigInt(a.fixed ?? 0), BigInt(b.fixed ?? 0))));
  }

  /** What it points to, if it is a pointer. */
  private target({ type }: Operand): TypeId | undefined {
    const bare = this.types.bare(type);
    return bare.kind === 'pointer' ? this.types.completed(bare.of) : undefined;
  }

  private inMemory(type: TypeId, { value, fixed }: Scalar): Operand {
    return {
      type,
      fixed,
      object: (view) => ({ type, storage: { kind: 'memory', address: Number(value(view)) >>> 0 } }),
    };
  }

  private address({ type, object, fixed }: Operand): Scalar {
    if (!object) throw new UserError('only a variable, or a part of one, has an address');
    const value = (view: MachineView): bigint => {
      const { storage, bits } = object(view);
      if (storage.kind === 'memory' && !bits) return BigInt(storage.address);
      throw new UserError(
        bits ? 'a bit field has no address' : 'the compiler does not keep that in memory here',
      );
    };
    return { type: this.types.pointerTo(type), fixed, value };
  }

  private unary(operator: string, operand: Operand): Operand {
    const { types } = this;
    if (operator === 'sizeof') return constant(types.integer(4, false), BigInt(types.size(operand.type)));
    if (operator === '&') return this.address(operand);
    const zero = constant(types.integer(), 0n);
    if (operator === '*') return this.element(operand, zero);
    const value = this.scalar(operand);
    if (operator === '~') return this.binary('^', value, constant(types.integer(), -1n));
    return this.binary(operator === '!' ? '==' : operator, zero, value);
  }

  /** A plain number stands for the address of an `int`, as in gdb. */
  private element(base: Operand, index: Scalar): Operand {
    const { types } = this;
    const bare = types.bare(base.type);
    if (bare.kind === 'array' && base.object) return this.part(base, bare.of, index, types.size(bare.of));
    const pointer = this.scalar(base);
    const type = this.target(pointer) ?? types.integer();
    if (types.bare(type).kind === 'void')
      throw new UserError("a 'void *' must be cast first, as in '*(int *)p'");
    return this.inMemory(type, this.binary('+', { ...pointer, type: types.pointerTo(type) }, index));
  }

  /** `.` and `->` both go through a pointer, as in gdb. */
  private member(base: Operand, name: string): Operand {
    const { types } = this;
    const owner = this.target(base) === undefined ? base : this.unary('*', base);
    const bare = types.bare(owner.type);
    const member = 'members' in bare ? findMember(types.all, bare, name) : undefined;
    if (member) return this.part(owner, member.type, constant(0, 1n), member.offset, member.bits);
    const names = 'members' in bare ? bare.members.map((each) => each.name).filter(Boolean) : [];
    const hint = suggestion(name, names) ?? (names.length > 0 && `it has ${names.join(', ')}`);
    throw new UserError(`${types.name(owner.type)} has no member '${name}'${hint ? `; ${hint}` : ''}`);
  }

  /** What lies `index * stride` bytes into an object, which need not be in memory. */
  private part(whole: Operand, type: TypeId, index: Scalar, stride: number, bits?: Member['bits']): Operand {
    const { object, fixed, local } = whole;
    if (!object) throw new UserError('only a variable has parts');
    return {
      ...{ type, local },
      fixed: fixed === undefined || index.fixed === undefined ? undefined : fixed + index.fixed * stride,
      object: (view) => partOf(object(view), { type, bits, offset: Number(index.value(view)) * stride }),
    };
  }

  private binary(operator: string, a: Scalar, b: Scalar): Scalar {
    const { types } = this;
    const truth = types.integer();
    if (operator === '&&')
      return { type: truth, value: (view) => (a.value(view) && b.value(view) ? 1n : 0n) };
    if (operator === '||')
      return { type: truth, value: (view) => (a.value(view) || b.value(view) ? 1n : 0n) };
    const [left, right] = [a, b].map((each) => this.target(each));
    const stride = BigInt(types.size(left ?? right ?? 0) || 1);
    const apply = OPERATIONS[operator];
    if (operator === '-' && left !== undefined && right !== undefined)
      return this.computed(truth, [a, b], (x, y) => (x - y) / stride);
    if ((operator === '+' || operator === '-') && left !== undefined)
      return this.computed(a.type, [a, b], (x, y) => apply(x, y * stride));
    if (operator === '+' && right !== undefined) return this.binary('+', b, a);
    if (operator === '<<' || operator === '>>') return this.computed(types.common(a.type), [a, b], apply);
    const type = types.common(a.type, b.type);
    const wrap = types.wrap(type);
    return this.computed(PREDICATES.includes(operator) ? truth : type, [a, b], (x, y) =>
      apply(wrap(x), wrap(y)),
    );
  }
}

/** Whether the text is meant as C: it names something of C's, and has no `[address]` of assembly's. */
function isC(tokens: readonly string[], compiler: Compiler): boolean {
  const { types } = compiler;
  const opensOperand = (before = '('): boolean =>
    /^(byte|word|dword|ptr)$/.test(before) || !(isName(before) || ')]'.includes(before));
  if (tokens.some((token, i) => token === '[' && opensOperand(tokens[i - 1]))) return false;
  return tokens.some((token, i) => {
    if (!isName(token) || tokens[i - 1] === '.') return token === '->';
    if (tokens[i + 1] === '[' && !symbolTable(compiler.image).lookup(token)) return true;
    if (token === 'sizeof' || compiler.variable(token) || types.enumerator(token)) return true;
    return (
      tokens[i - 1] === '(' && ([...BASIC_WORDS, ...TAGS].includes(token) || types.named(token) !== undefined)
    );
  });
}

/** Undefined if the program has no C, or the text is not C. Throws a `UserError` if it is C with a mistake. */
export function compileC(text: string, image: Image, names: CNames): CExpression | undefined {
  if (!image.debug?.compilers.length) return undefined;
  const tokens = cTokens(text);
  if (!isC(tokens, new Compiler(image, names))) return undefined;
  const compiler = new Compiler(image, names);
  const operand = compiler.compile(
    parseC(tokens, compiler.types, (name) => compiler.variable(name) !== undefined),
  );
  return { ...operand, reads: compiler.reads, scalar: () => compiler.scalar(operand).value };
}
