// Tokens to a tree. One grammar serves operands, constant expressions and expressions on a machine;
// each user of the tree refuses the nodes that mean nothing to it.

import { EmbeddedActionsParser, EOF, type IOrAlt, type IToken, tokenLabel } from 'chevrotain';
import type { Size } from '../isa/encoding';
import {
  CloseBracket,
  CloseParen,
  Colon,
  Equals,
  Infix,
  Name,
  NEWER_REGISTERS,
  Numeral,
  Offset,
  OpenBracket,
  OpenParen,
  Prefix,
  Ptr,
  Question,
  Quoted,
  REGISTER_NAMES,
  Register,
  type RegisterName,
  Sign,
  SizeWord,
  Stray,
  Template,
  TOKEN_TYPES,
  type Token,
  TokenError,
} from './lexer';
import { numberValue, stringBytes } from './literals';
import { BINARY_OPERATORS } from './operators';
import { describeStray } from './spelling';

const MAX_EXPRESSION_TOKENS = 2000;
const MAX_EXPRESSION_DEPTH = 100;

const SIZES: Readonly<Record<string, Size>> = { byte: 1, word: 2, dword: 4, qword: 8 };

/** `token` is the leaf itself, or the operator. */
export type Expr<T extends Token = Token> = { readonly token: T } & (
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'string'; readonly bytes: Uint8Array }
  | { readonly kind: 'name' }
  | ({ readonly kind: 'register' } & RegisterName)
  | { readonly kind: 'unary'; readonly operand: Expr<T> }
  | { readonly kind: 'offset'; readonly operand: Expr<T> }
  | { readonly kind: 'sized'; readonly size: Size; readonly operand: Expr<T> }
  | { readonly kind: 'binary'; readonly left: Expr<T>; readonly right: Expr<T> }
  | { readonly kind: 'choice'; readonly test: Expr<T>; readonly yes: Expr<T>; readonly no: Expr<T> }
  /** `[address]`, or `before[address]`. */
  | { readonly kind: 'memory'; readonly before: Expr<T> | undefined; readonly address: Expr<T> }
);

function leaf(token: Token): Expr | undefined {
  switch (token.tokenType) {
    case Name:
      return { kind: 'name', token };
    case Register: {
      const name = token.image.toLowerCase();
      const { register, size, high } = (REGISTER_NAMES.get(name) ??
        NEWER_REGISTERS.get(name)) as RegisterName;
      return { kind: 'register', token, register, size, high };
    }
    case Numeral:
      return { kind: 'number', token, value: numberValue(token) };
    case Quoted:
      return { kind: 'string', token, bytes: stringBytes(token) };
    default:
      return undefined;
  }
}

/** Groups `terms[0] operators[0] terms[1] ...` by precedence. */
function group(terms: readonly Expr[], operators: readonly Token[]): Expr {
  let next = 0;
  const climb = (weakest: number): Expr => {
    let left = terms[next];
    while (next < operators.length) {
      const token = operators[next];
      const { precedence } = BINARY_OPERATORS[token.image];
      if (precedence < weakest) break;
      next++;
      left = { kind: 'binary', token, left, right: climb(precedence + 1) };
    }
    return left;
  };
  return climb(0);
}

/** The parser hands back the very tokens that it was given. */
const ours = (token: IToken): Token => token as unknown as Token;

export class ExpressionParser extends EmbeddedActionsParser {
  private depth = 0;

  constructor(validate: boolean) {
    super(TOKEN_TYPES, {
      skipValidations: !validate,
      maxLookahead: 1,
      errorMessageProvider: {
        buildMismatchTokenMessage: ({ expected }) => `expected ${tokenLabel(expected)}`,
        buildNotAllInputParsedMessage: () => 'unexpected',
        buildNoViableAltMessage: () => 'expected a value',
        buildEarlyExitMessage: () => 'expected a value',
      },
    });
    this.performSelfAnalysis();
  }

  parse(tokens: readonly Token[]): Expr {
    this.depth = 0;
    this.input = tokens as unknown as IToken[];
    const tree = this.expression();
    const [error] = this.errors;
    if (error) throw syntaxError(error.message, error.token, tokens);
    return tree;
  }

  // The alternatives are built once, not at each call of their rule.
  private readonly operators: IOrAlt<IToken>[] = [
    { ALT: () => this.CONSUME(Sign) },
    { ALT: () => this.CONSUME(Infix) },
  ];

  /** expression = term (operator term)* ('?' expression ':' expression)? */
  private readonly expression: () => Expr = this.RULE('expression', (): Expr => {
    this.enter();
    const terms = [this.SUBRULE(this.term)];
    const operators: Token[] = [];
    this.MANY(() => {
      operators.push(ours(this.OR(this.operators)));
      terms.push(this.SUBRULE2(this.term));
    });
    const test = operators.length === 0 || this.RECORDING_PHASE ? terms[0] : group(terms, operators);
    const choice = this.OPTION((): Expr => {
      const token = ours(this.CONSUME(Question));
      const yes = this.SUBRULE(this.expression);
      this.CONSUME(Colon);
      return { kind: 'choice', token, test, yes, no: this.SUBRULE2(this.expression) };
    });
    this.depth--;
    return choice ?? test;
  });

  private readonly terms: IOrAlt<Expr>[] = [
    { ALT: () => this.indexed(0, leaf(ours(this.CONSUME(Name))) as Expr) },
    { ALT: () => this.indexed(1, leaf(ours(this.CONSUME(Numeral))) as Expr) },
    { ALT: () => leaf(ours(this.CONSUME(Register))) as Expr },
    { ALT: () => leaf(ours(this.CONSUME(Quoted))) as Expr },
    { ALT: () => this.indexed(5, this.brackets(2, undefined)) },
    {
      ALT: () => {
        this.CONSUME(OpenParen);
        const inner = this.subrule(3, this.expression);
        this.CONSUME(CloseParen);
        return this.indexed(4, inner);
      },
    },
    { ALT: () => ({ kind: 'unary', token: ours(this.CONSUME(Sign)), operand: this.inner(0) }) },
    { ALT: () => ({ kind: 'unary', token: ours(this.CONSUME(Prefix)), operand: this.inner(1) }) },
    { ALT: () => ({ kind: 'offset', token: ours(this.CONSUME(Offset)), operand: this.inner(2) }) },
    {
      ALT: () => {
        const token = ours(this.CONSUME(SizeWord));
        this.option(5, () => this.CONSUME(Ptr));
        return { kind: 'sized', token, size: SIZES[token.image.toLowerCase()], operand: this.inner(3) };
      },
    },
  ];

  /**
   * term = (name | number | '(' expression ')' | brackets) brackets* | register | string
   *      | ('+' | '-' | '~' | '!' | 'offset' | size 'ptr'?) term
   */
  private readonly term: () => Expr = this.RULE('term', (): Expr => this.OR(this.terms));

  /** brackets = '[' expression ']'. `use` tells apart the places in a rule that call this. */
  private brackets(use: number, before: Expr | undefined): Expr {
    const token = ours(this.consume(use, OpenBracket));
    const address = this.subrule(use, this.expression);
    this.consume(use, CloseBracket);
    return { kind: 'memory', token, before, address };
  }

  private indexed(use: number, before: Expr): Expr {
    let tree = before;
    this.many(use, () => {
      tree = this.brackets(use, tree);
    });
    return tree;
  }

  private inner(use: number): Expr {
    this.enter();
    const operand = this.subrule(use, this.term);
    this.depth--;
    return operand;
  }

  private enter(): void {
    if (++this.depth > MAX_EXPRESSION_DEPTH) {
      const message = `this expression is nested more than ${MAX_EXPRESSION_DEPTH} deep`;
      throw new TokenError(message, ours(this.LA(0)));
    }
  }
}

/** The error for a token that can stand nowhere, or undefined for any other. */
export function strayError<T extends Token>(token: T): TokenError<T> | undefined {
  if (token.tokenType === Template) {
    return new TokenError(`'${token.image}' names no parameter of a macro`, token);
  }
  if (token.tokenType !== Stray) return undefined;
  const { message, hint } = describeStray(token.image);
  return new TokenError(message, token, hint);
}

function syntaxError(expected: string, found: IToken, tokens: readonly Token[]): TokenError {
  if (found.tokenType === EOF) {
    const last = tokens[tokens.length - 1];
    return new TokenError(`${expected} after '${last.image}'`, last);
  }
  const token = ours(found);
  const message = `${expected}${expected === 'unexpected' ? '' : ', not'} '${token.image}'`;
  const hint = token.tokenType === Equals ? "a comparison is written '=='" : undefined;
  return strayError(token) ?? new TokenError(message, token, hint);
}

let parser: ExpressionParser | undefined;

/** Parses one or more tokens. The nodes, and any `TokenError`, hold the tokens that were passed. */
export function parseExpression<T extends Token>(tokens: readonly T[]): Expr<T> {
  if (tokens.length > MAX_EXPRESSION_TOKENS) {
    throw new TokenError(`this expression has more than ${MAX_EXPRESSION_TOKENS} parts`, tokens[0]);
  }
  parser ??= new ExpressionParser(false);
  return parser.parse(tokens) as Expr<T>;
}
