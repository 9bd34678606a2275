// Text to tokens, for source files and for expressions alike. It never fails: what belongs to no token
// becomes a `Stray`, which is an error only on a line that is assembled.

import { createToken, type TokenType } from 'chevrotain';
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

/** Every kind of token, and in the order in which they are tried, the patterns of those that have one. */
export const TOKEN_TYPES: TokenType[] = [];
const PATTERNS: { readonly type: TokenType; readonly pattern: RegExp }[] = [];

function define(name: string, label: string, pattern?: RegExp): TokenType {
  const type = createToken({ name, label });
  TOKEN_TYPES.push(type);
  if (pattern) PATTERNS.push({ type, pattern });
  return type;
}

export const Name = define('Name', 'a name', /[A-Za-z_.$\\\u0080-\uffff](?:\\\(\)|[\w.@\\\u0080-\uffff])*/);
export const Numeral = define('Numeral', 'a number', /\d(?:\\\(\)|[\w.\\\u0080-\uffff])*/);
export const Newline = define('Newline', 'the end of a line', /\n/);
export const Quoted = define('Quoted', 'a string', /"(?:[^"\\\n]|\\[^\n])*"?|'(?:[^'\\\n]|\\[^\n])*'?/);
export const Comma = define('Comma', "','", /,/);
export const Colon = define('Colon', "':'", /:/);
export const Question = define('Question', "'?'", /\?/);
export const OpenBracket = define('OpenBracket', "'['", /\[/);
export const CloseBracket = define('CloseBracket', "']'", /]/);
export const OpenParen = define('OpenParen', "'('", /\(/);
export const CloseParen = define('CloseParen', "')'", /\)/);
export const Sign = define('Sign', 'a sign', /[+-]/);
export const Infix = define('Infix', 'an operator', /<<|>>|[<>=!]=|&&|\|\||[*/%<>&^|]/);
export const Prefix = define('Prefix', 'an operator', /[~!]/);
export const Equals = define('Equals', "'='", /=/);
export const Stray = define('Stray', 'a stray character', /[\s\S]/);

// These are matched as names and told apart afterwards.
export const Register = define('Register', 'a register');
export const SizeWord = define('SizeWord', 'a size');
export const Ptr = define('Ptr', "'ptr'");
export const Offset = define('Offset', "'offset'");
/** A word with `\parameter` in it. */
export const Template = define('Template', 'a macro parameter');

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

const BLANKS = /[ \t]*(?:;[^\n]*)?/y;
const TOKEN = new RegExp(PATTERNS.map(({ pattern }) => pattern.source).join('|'), 'y');
const UNUSUAL = /[\\\u0080-\uffff]/;
const NOT_IN_NAME = /[^\p{L}\p{N}\p{M}_.@$\\()]/u;

/** Called for each token in turn, so that the caller builds the kind of token that it needs. */
export type TokenSink = (type: TokenType, image: string, start: number, end: number) => void;

/** What a token's text amounts to. `from` and `to` are offsets within it. */
interface Spelling {
  readonly type: TokenType;
  readonly image: string;
  readonly from: number;
  readonly to: number;
}

function spellingOf(text: string): Spelling {
  const type = PATTERNS.find(({ pattern }) => text.search(pattern) === 0)?.type ?? Stray;
  const whole = (type: TokenType, image = text): Spelling => ({ type, image, from: 0, to: text.length });
  if (type !== Name && type !== Numeral) return whole(type);
  if (!UNUSUAL.test(text)) return whole(RESERVED.get(text.toLowerCase()) ?? type);
  const stray = NOT_IN_NAME.exec(text);
  if (stray) return { type: Stray, image: stray[0], from: stray.index, to: stray.index + stray[0].length };
  return whole(text.includes('\\') ? Template : type, text.normalize('NFC'));
}

/** Where a match that starts at `start` ends. */
function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(text);
  return pattern.lastIndex;
}

export function scan(text: string, emit: TokenSink): void {
  const known = new Map<string, Spelling>();
  for (let start = endOf(BLANKS, text, 0); start < text.length; ) {
    const end = endOf(TOKEN, text, start);
    const written = text.slice(start, end);
    let spelling = known.get(written);
    if (!spelling) {
      spelling = spellingOf(written);
      known.set(written, spelling);
    }
    emit(spelling.type, spelling.image, start + spelling.from, start + spelling.to);
    start = endOf(BLANKS, text, end);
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
