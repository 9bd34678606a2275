// Text to tokens, for source files and for expressions alike. It never fails: what belongs to no token
// becomes a `Stray`, which is an error only on a line that is assembled.

import { createToken, Lexer, type TokenType } from 'chevrotain';
import { BYTE_REGISTERS, HIGH_REGISTERS, REGISTERS, WORD_REGISTERS } from '../isa/registers';
import { UserError } from '../isa/user-error';

export interface Token {
  readonly image: string;
  readonly tokenType: TokenType;
  readonly tokenTypeIdx: number;
  readonly startOffset: number;
  /** The offset just past it. A token that a macro pasted together keeps the extent of the argument. */
  readonly end: number;
}

/** A hint that is costly to find is given as a function, and found only if it is shown. */
export type Hint = string | undefined | (() => string | undefined);

/** A mistake in the text from `token` to `last`. */
export class TokenError<T extends Token = Token> extends UserError {
  constructor(
    message: string,
    readonly token: T,
    readonly hint?: Hint,
    readonly last: T = token,
  ) {
    super(message);
  }
}

export function hintText(hint: Hint): string | undefined {
  return typeof hint === 'function' ? hint() : hint;
}

function define(name: string, pattern: RegExp | string, label?: string): TokenType {
  return createToken({ name, pattern, label: label ?? `'${pattern}'` });
}

const Blank = createToken({ name: 'Blank', pattern: /[ \t]+|;[^\n]*/, group: Lexer.SKIPPED });
export const Newline = define('Newline', /\n/, 'the end of a line');
export const Name = define('Name', /[A-Za-z_.$\\\u0080-\uffff](?:\\\(\)|[\w.@\\\u0080-\uffff])*/, 'a name');
export const Numeral = define('Numeral', /\d(?:\\\(\)|[\w.\\\u0080-\uffff])*/, 'a number');
export const Quoted = define('Quoted', /"(?:[^"\\\n]|\\[^\n])*"?|'(?:[^'\\\n]|\\[^\n])*'?/, 'a string');
export const Comma = define('Comma', ',');
export const Colon = define('Colon', ':');
export const Question = define('Question', '?');
export const OpenBracket = define('OpenBracket', '[');
export const CloseBracket = define('CloseBracket', ']');
export const OpenParen = define('OpenParen', '(');
export const CloseParen = define('CloseParen', ')');
export const Sign = define('Sign', /[+-]/, 'a sign');
export const Infix = define('Infix', /<<|>>|[<>=!]=|&&|\|\||[*/%<>&^|]/, 'an operator');
export const Prefix = define('Prefix', /[~!]/, 'an operator');
export const Equals = define('Equals', '=');
// biome-ignore lint/suspicious/noControlCharactersInRegex: it takes whatever is left
export const Stray = define('Stray', /[\x00-\x7f]/, 'a stray character');

// These are matched as names and told apart afterwards, which is quicker than a pattern for each.
export const Register = define('Register', Lexer.NA, 'a register');
export const SizeWord = define('SizeWord', Lexer.NA, 'a size');
export const Ptr = define('Ptr', Lexer.NA, "'ptr'");
export const Offset = define('Offset', Lexer.NA, "'offset'");
/** A word with `\parameter` in it. */
export const Template = define('Template', Lexer.NA, 'a macro parameter');

// biome-ignore format: the order matters, and reads best in rows
export const TOKEN_TYPES: TokenType[] = [
  Blank, Newline, Name, Numeral, Quoted, Comma, Colon, Question, OpenBracket, CloseBracket, OpenParen, CloseParen,
  Sign, Infix, Prefix, Equals, Stray, Register, SizeWord, Ptr, Offset, Template,
];

export interface RegisterName {
  readonly register: number;
  readonly size: 1 | 2 | 4;
  readonly high?: boolean;
}

/** By name in lower case. */
export const REGISTER_NAMES: ReadonlyMap<string, RegisterName> = new Map<string, RegisterName>([
  ...REGISTERS.map((name, register) => [name, { register, size: 4 }] as const),
  ...BYTE_REGISTERS.map((name, register) => [name, { register, size: 1 }] as const),
]);

/** These are not reserved, so the lexer takes them for names. */
export const NEWER_REGISTERS: ReadonlyMap<string, RegisterName> = new Map<string, RegisterName>([
  ...WORD_REGISTERS.map((name, register) => [name, { register, size: 2 }] as const),
  ...HIGH_REGISTERS.map((name, register) => [name, { register, size: 1, high: true }] as const),
]);

const RESERVED = new Map<string, TokenType>([
  ...[...REGISTER_NAMES.keys()].map((name) => [name, Register] as const),
  ['byte', SizeWord],
  ['dword', SizeWord],
  ['ptr', Ptr],
  ['offset', Offset],
]);

export function isReserved(word: string): boolean {
  return RESERVED.has(word.toLowerCase());
}

export function createLexer(validate: boolean): Lexer {
  return new Lexer(TOKEN_TYPES, {
    positionTracking: 'onlyOffset',
    ensureOptimizations: validate,
    skipValidations: !validate,
  });
}

let lexer: Lexer | undefined;

const UNUSUAL = /[\\\u0080-\uffff]/;
const NOT_IN_NAME = /[^\p{L}\p{N}\p{M}_.@$\\()]/u;

/** Called for each token in turn, so that the caller builds the kind of token that it needs. */
export type TokenSink = (type: TokenType, image: string, start: number, end: number) => void;

function emitUnusualWord(type: TokenType, image: string, start: number, emit: TokenSink): void {
  const stray = NOT_IN_NAME.exec(image);
  if (stray) emit(Stray, stray[0], start + stray.index, start + stray.index + stray[0].length);
  else emit(image.includes('\\') ? Template : type, image.normalize('NFC'), start, start + image.length);
}

export function scan(text: string, emit: TokenSink): void {
  lexer ??= createLexer(false);
  for (const { image, startOffset: start, tokenType } of lexer.tokenize(text).tokens) {
    const isWord = tokenType === Name || tokenType === Numeral;
    if (isWord && UNUSUAL.test(image)) emitUnusualWord(tokenType, image, start, emit);
    else emit((isWord && RESERVED.get(image.toLowerCase())) || tokenType, image, start, start + image.length);
  }
}

/** The tokens of a text, without its line ends. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  scan(text, (tokenType, image, startOffset, end) => {
    if (tokenType !== Newline)
      tokens.push({ image, tokenType, tokenTypeIdx: tokenType.tokenTypeIdx as number, startOffset, end });
  });
  return tokens;
}
