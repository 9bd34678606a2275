// Places, values and propositions: the part of the format that the initial state and the condition share.

import { registerNamed } from './registers';
import {
  type Architecture,
  LitmusError,
  type Piece,
  type Place,
  type Proposition,
  placeText,
  type Value,
} from './test';

const MAX_NESTING = 200;
const TOKEN = /\/\\|\\\/|=>|[=!]=|<>|-?\w+|\S/g;

export function parseValue(word: string, line: number): Value {
  if (/^[A-Za-z_]\w*$/.test(word)) return word;
  if (!/^-?(\d+|0x[0-9a-f]+)$/i.test(word))
    throw new LitmusError(`expected a number or a location, not '${word}'`, line);
  const value = word.startsWith('-') ? -Number(word.slice(1)) : Number(word);
  if (value < -(2 ** 31) || value >= 2 ** 32)
    throw new LitmusError(`cannot model ${word}, which needs more than 32 bits`, line);
  return value;
}

export class Tokens {
  private readonly tokens: Piece[];
  private at = 0;

  constructor(
    private readonly architecture: Architecture,
    private readonly piece: Piece,
  ) {
    this.tokens = piece.text
      .split('\n')
      .flatMap((text, i) =>
        (text.match(TOKEN) ?? []).map((token) => ({ text: token, line: piece.line + i })),
      );
  }

  get line(): number {
    return (this.tokens[this.at] ?? this.tokens.at(-1) ?? this.piece).line;
  }

  /** Empty at the end. */
  peek(ahead = 0): string {
    return this.tokens[this.at + ahead]?.text ?? '';
  }

  next(): string {
    return this.tokens[this.at++]?.text ?? '';
  }

  accept(...texts: string[]): boolean {
    if (!texts.includes(this.peek())) return false;
    this.at++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`'${text}'`);
  }

  unexpected(wanted: string): LitmusError {
    return new LitmusError(
      `expected ${wanted}, not ${this.peek() ? `'${this.peek()}'` : 'the end'}`,
      this.line,
    );
  }

  /** place: thread ':' register | name | '[' name ']' */
  place(): Place {
    const { line } = this;
    if (this.peek(1) === ':' && /^P?\d+$/.test(this.peek())) {
      const thread = Number(this.next().replace('P', ''));
      this.next();
      const word = this.next();
      const register = registerNamed(this.architecture, word, line);
      if (!register) throw new LitmusError(`'${word}' is not a register of ${this.architecture}`, line);
      return { kind: 'register', thread, name: register.name };
    }
    const bracketed = this.accept('[');
    if (!/^[A-Za-z_]/.test(this.peek())) throw this.unexpected('a location or a register such as 0:EAX');
    const name = this.next();
    if (bracketed) this.expect(']');
    if (this.peek() === '[') throw new LitmusError(`cannot model the array '${name}'`, line);
    return { kind: 'memory', name };
  }

  value(): Value {
    this.accept('&');
    if (!this.peek()) throw this.unexpected('a value');
    return parseValue(this.peek(), this.tokens[this.at++].line);
  }

  /** proposition: disjunction ('=>' proposition)? */
  proposition(depth = 0): Proposition {
    const left = this.joined('or', '\\/', () => this.joined('and', '/\\', () => this.simple(depth)));
    return this.accept('=>')
      ? { kind: 'or', of: [{ kind: 'not', of: left }, this.proposition(depth + 1)] }
      : left;
  }

  private joined(kind: 'and' | 'or', operator: string, part: () => Proposition): Proposition {
    const of = [part()];
    while (this.accept(operator)) of.push(part());
    return of.length === 1 ? of[0] : { kind, of };
  }

  /** simple: 'true' | 'false' | ('not' | '~') simple | '(' proposition ')' | place ('=' | '!=') value */
  private simple(depth: number): Proposition {
    if (depth > MAX_NESTING)
      throw new LitmusError(`the condition is nested more than ${MAX_NESTING} deep`, this.line);
    if (this.peek() === 'true' || this.peek() === 'false')
      return { kind: 'constant', value: this.next() === 'true' };
    if (this.accept('not', '~')) return { kind: 'not', of: this.simple(depth + 1) };
    if (this.accept('(')) {
      const inner = this.proposition(depth + 1);
      this.expect(')');
      return inner;
    }
    const place = this.place();
    const differs = this.accept('!=', '<>');
    if (!differs && !this.accept('=', '==')) throw this.unexpected("'='");
    const equals: Proposition = { kind: 'equals', place, value: this.value() };
    return differs ? { kind: 'not', of: equals } : equals;
  }
}

export function propositionText(proposition: Proposition, within?: 'and' | 'or'): string {
  switch (proposition.kind) {
    case 'constant':
      return String(proposition.value);
    case 'equals':
      return `${placeText(proposition.place)}=${proposition.value}`;
    case 'not':
      return `not (${propositionText(proposition.of)})`;
    default: {
      const { kind, of } = proposition;
      const text = of.map((part) => propositionText(part, kind)).join(kind === 'and' ? ' /\\ ' : ' \\/ ');
      return kind === 'or' && within === 'and' ? `(${text})` : text;
    }
  }
}

export function isTrue(proposition: Proposition, equals: (place: Place, value: Value) => boolean): boolean {
  switch (proposition.kind) {
    case 'constant':
      return proposition.value;
    case 'equals':
      return equals(proposition.place, proposition.value);
    case 'not':
      return !isTrue(proposition.of, equals);
    case 'and':
      return proposition.of.every((part) => isTrue(part, equals));
    case 'or':
      return proposition.of.some((part) => isTrue(part, equals));
  }
}
