// A C expression without calls or assignments, as a tree. Whether `(a) * b` is a cast depends on what `a` is, so the
// parser asks as it goes, as a compiler's does.

import type { TypeId } from '../../isa/debug-info';
import { UserError } from '../../isa/user-error';
import { tokenize } from '../lexer';
import { stringBytes } from '../literals';
import { BINARY_OPERATORS } from '../operators';
import { BASIC_WORDS, QUALIFIERS, TAGS, type TypeTable } from './types';

export type CExpr =
  | { readonly kind: 'constant'; readonly type: TypeId; readonly value: bigint }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: CExpr }
  | { readonly kind: 'cast'; readonly type: TypeId; readonly operand: CExpr }
  | { readonly kind: 'member'; readonly name: string; readonly operand: CExpr }
  | { readonly kind: 'index'; readonly operand: CExpr; readonly index: CExpr }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: CExpr; readonly right: CExpr }
  | { readonly kind: 'choice'; readonly test: CExpr; readonly yes: CExpr; readonly no: CExpr };

const MAX_TOKENS = 500;
const TOKEN =
  /\$?cpu\d+\.\w+|[\p{L}_$][\p{L}\p{N}_]*|\d[\w.]*|'(?:\\.|[^'\\])*'|->|<<|>>|\+\+|--|[<>=!]=|&&|\|\||\S/gu;

export function cTokens(text: string): string[] {
  return text.match(TOKEN) ?? [];
}

export function isName(token: string | undefined): token is string {
  return /^[\p{L}_$]/u.test(token ?? '');
}

class Parser {
  private at = 0;

  constructor(
    private readonly tokens: readonly string[],
    private readonly types: TypeTable,
    private readonly isVariable: (name: string) => boolean,
  ) {}

  whole(): CExpr {
    const tree = this.expression();
    const extra = this.tokens[this.at];
    if (extra === undefined) return tree;
    if (extra === '(') throw new UserError('an expression cannot call a function');
    throw new UserError(`unexpected '${extra}'${extra === '=' ? "; a comparison is written '=='" : ''}`);
  }

  /** expression = binary ('?' expression ':' expression)? */
  private expression(): CExpr {
    const test = this.binary(0);
    if (!this.takes('?')) return test;
    const yes = this.closed(this.expression(), ':');
    return { kind: 'choice', test, yes, no: this.expression() };
  }

  /** binary = unary (operator unary)*, grouped by precedence */
  private binary(weakest: number): CExpr {
    for (let left = this.unary(); ; ) {
      const operator = this.tokens[this.at];
      const precedence = Object.hasOwn(BINARY_OPERATORS, operator)
        ? BINARY_OPERATORS[operator].precedence
        : -1;
      if (precedence < weakest) return left;
      this.at++;
      left = { kind: 'binary', operator, left, right: this.binary(precedence + 1) };
    }
  }

  /** unary = ('+' | '-' | '~' | '!' | '*' | '&' | 'sizeof' | '(' type ')') unary | 'sizeof' '(' type ')' | postfix */
  private unary(): CExpr {
    const cast = this.bracketedType();
    if (cast !== undefined) return { kind: 'cast', type: cast, operand: this.unary() };
    const operator = this.takes('+', '-', '~', '!', '*', '&', 'sizeof');
    if (!operator) return this.postfix();
    const type = operator === 'sizeof' ? this.bracketedType() : undefined;
    return {
      kind: 'unary',
      operator,
      operand: type === undefined ? this.unary() : { kind: 'constant', type, value: 0n },
    };
  }

  /** postfix = primary ('[' expression ']' | '.' name | '->' name)* */
  private postfix(): CExpr {
    for (let operand = this.primary(); ; ) {
      const sign = this.takes('[', '.', '->');
      if (!sign) return operand;
      if (sign === '[') operand = { kind: 'index', operand, index: this.closed(this.expression(), ']') };
      else operand = { kind: 'member', operand, name: this.name() };
    }
  }

  /** primary = '(' expression ')' | number | character | name */
  private primary(): CExpr {
    if (this.takes('(')) return this.closed(this.expression(), ')');
    const token = this.tokens[this.at] ?? '';
    if (!/^(\d|'.)/.test(token)) return { kind: 'name', name: this.name('a value') };
    this.at++;
    if (!token.startsWith("'")) return this.number(token);
    const bytes = stringBytes(tokenize(token)[0]);
    if (bytes.length !== 1) throw new UserError(`${token} is not one character`);
    return { kind: 'constant', type: this.types.integer(1), value: BigInt.asIntN(8, BigInt(bytes[0])) };
  }

  /** It has the first type that can hold it. Only one that is not decimal can be unsigned without a `u`. */
  private number(token: string): CExpr {
    const [, digits, suffix] =
      /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(token.toLowerCase()) ?? [];
    if (!digits) throw new UserError(`'${token}' is no whole number`);
    const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
    const signs = suffix.includes('u') ? [false] : digits.startsWith('0') ? [true, false] : [true];
    const type = (suffix.includes('ll') ? [8] : [4, 8])
      .flatMap((size) => signs.map((signed) => this.types.integer(size, signed)))
      .find((each) => this.types.wrap(each)(value) === value);
    if (type === undefined) throw new UserError(`${token} is too large`);
    return { kind: 'constant', type, value };
  }

  /** '(' type ')', if that is what follows. type = (basic+ | tag name | typedef) '*'*, with qualifiers anywhere */
  private bracketedType(): TypeId | undefined {
    const { types } = this;
    const first = this.tokens[this.at + 1];
    if (this.tokens[this.at] !== '(' || !isName(first) || this.isVariable(first)) return undefined;
    if (![...BASIC_WORDS, ...QUALIFIERS, ...TAGS].includes(first) && types.named(first) === undefined)
      return undefined;
    this.at++;
    const words = this.all(...BASIC_WORDS, ...QUALIFIERS).filter((word) => BASIC_WORDS.includes(word));
    const tag = words.length > 0 ? undefined : this.takes(...TAGS);
    const name = words.length > 0 ? undefined : this.name('a type');
    const base = name === undefined ? types.basic(words) : types.named(name, tag);
    if (base === undefined) throw new UserError(`the program has no ${tag ?? 'type'} '${name}'`);
    const stars = this.all('*', ...QUALIFIERS).filter((word) => word === '*');
    return this.closed(
      stars.reduce((type) => types.pointerTo(type), base),
      ')',
    );
  }

  private takes(...wanted: readonly string[]): string | undefined {
    return wanted.includes(this.tokens[this.at]) ? this.tokens[this.at++] : undefined;
  }

  private all(...wanted: readonly string[]): string[] {
    const start = this.at;
    while (this.takes(...wanted));
    return this.tokens.slice(start, this.at);
  }

  private name(what = 'a name'): string {
    return isName(this.tokens[this.at]) ? this.tokens[this.at++] : this.expected(what);
  }

  private closed<T>(inner: T, by: string): T {
    return this.takes(by) ? inner : this.expected(`'${by}'`);
  }

  private expected(what: string): never {
    const found = this.tokens[this.at];
    throw new UserError(`expected ${what}${found ? `, not '${found}'` : ` after '${this.tokens.at(-1)}'`}`);
  }
}

export function parseC(
  tokens: readonly string[],
  types: TypeTable,
  isVariable: (name: string) => boolean,
): CExpr {
  if (tokens.length > MAX_TOKENS) throw new UserError(`this expression has more than ${MAX_TOKENS} parts`);
  return new Parser(tokens, types, isVariable).whole();
}
