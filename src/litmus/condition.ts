// Places, values and propositions: the part of the format that the initial state and the condition share.

import { registerNamed } from './registers';
import {
  type Architecture,
  type IntegerType,
  LitmusError,
  NAME,
  type Piece,
  type Place,
  type Proposition,
  placeText,
  type Value,
} from './test';

const MAX_NESTING = 200;
const TOKEN = /\/\\|\\\/|=>|[=!]=|<>|(?:(?!\/\\)[\w/.-])+|\S/g;
const IS_NAME = new RegExp(`^${NAME}$`);
const TYPES = /^(u?int(32|64|ptr)_t|int|long|unsigned|atomic_t)$/;
const OTHER_TYPES = /^(_*(u?int\d+|pteval|ins|parel1)_t|char|short|float|double|__u?int128)$/;

/** What herd7 has for other architectures, by the word that starts it. */
const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [/^[fF]ault\($/, 'faults'],
  [/^(PTE|TTD|PA)\($|^(parel1_t|PAREL1_T):$/, 'page tables'],
  [/^(tag|TAG)\($|^:/, 'memory tags'],
  [/^pac([di][ab])?\($/, 'pointer authentication'],
  [/^SS(Cap)?\($/, 'shadow stacks'],
  [/^(instr|label):$|^(NOP|nop)\W?$/, 'code as a value'],
  [/^%/, 'symbolic registers'],
  [/^\{/, 'arrays'],
  [/^`/, 'quoted values'],
];

export function parseValue(word: string, line: number): Value {
  if (IS_NAME.test(word)) return word;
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

  private refuseForeign(): void {
    const found = FOREIGN.find(([start]) => start.test(this.peek() + this.peek(1)));
    if (found) throw new LitmusError(`cannot model ${found[1]}, as at '${this.peek()}'`, this.line);
  }

  private atRegister(): boolean {
    return this.peek(1) === ':' && /^P?\d+$/.test(this.peek());
  }

  /** A name that is followed by what would make it something else is refused. */
  private name(): string {
    this.refuseForeign();
    if (!IS_NAME.test(this.peek())) throw this.unexpected('a location or a register such as 0:EAX');
    if (this.peek(1) === '[') throw new LitmusError(`cannot model the array '${this.peek()}'`, this.line);
    if (this.peek(1) === ':')
      throw new LitmusError(`cannot model memory tags, as on '${this.peek()}'`, this.line);
    return this.next();
  }

  /** type: '_Atomic'? word* '*'? */
  type(): IntegerType | undefined {
    this.accept('_Atomic');
    const words: string[] = [];
    while (TYPES.test(this.peek())) words.push(this.next());
    if (OTHER_TYPES.test(this.peek()) && this.peek(1) !== '=' && this.peek(1) !== '*')
      throw new LitmusError(`cannot model the type '${this.peek()}'`, this.line);
    if (this.peek(1) === '*') this.next();
    while (this.accept('*')) words.length = 0;
    if (words.length === 0) return undefined;
    const long = this.architecture === 'X86_64' ? /64|long|ptr/ : /64|long long/;
    return { unsigned: words[0].startsWith('u'), bits: long.test(words.join(' ')) ? 64 : 32 };
  }

  /** place: thread ':' register | name | '[' name ']' */
  place(): Place {
    const { line } = this;
    if (this.atRegister()) {
      const thread = Number(this.next().replace('P', ''));
      this.next();
      this.refuseForeign();
      const word = this.next();
      const register = registerNamed(this.architecture, word, line);
      if (!register) throw new LitmusError(`'${word}' is not a register of ${this.architecture}`, line);
      return { kind: 'register', thread, name: register.name };
    }
    const bracketed = this.accept('[');
    const name = this.name();
    if (bracketed) this.expect(']');
    return { kind: 'memory', name };
  }

  /** value: number | '&'? name | 'ATOMIC_INIT' '(' value ')' */
  value(): Value {
    const wrapped = this.accept('ATOMIC_INIT');
    if (wrapped) this.expect('(');
    this.accept('&');
    this.refuseForeign();
    const { line } = this;
    if (this.atRegister()) throw new LitmusError(`cannot model the label '${this.peek(2)}' as a value`, line);
    if (!this.peek()) throw this.unexpected('a value');
    const value = IS_NAME.test(this.peek()) ? this.name() : parseValue(this.next(), line);
    if (wrapped) this.expect(')');
    return value;
  }

  /** proposition: conjunction ('\/' conjunction)*, where conjunction: implication ('/\' implication)* */
  proposition(depth = 0): Proposition {
    return this.joined('or', '\\/', () => this.joined('and', '/\\', () => this.implication(depth)));
  }

  /** observations: (comparison ';')* ('and' observations)? */
  observations(): Proposition {
    return this.joined('or', 'and', () => {
      const of: Proposition[] = [];
      while (!['', 'and', 'with'].includes(this.peek())) {
        of.push(this.comparison());
        this.expect(';');
      }
      return { kind: 'and', of };
    });
  }

  /** implication: simple ('=>' implication)?. In herd7 it binds tighter than the other two. */
  private implication(depth: number): Proposition {
    const left = this.simple(depth);
    return this.accept('=>')
      ? { kind: 'or', of: [{ kind: 'not', of: left }, this.implication(depth + 1)] }
      : left;
  }

  private joined(kind: 'and' | 'or', operator: string, part: () => Proposition): Proposition {
    const of = [part()];
    while (this.accept(operator)) of.push(part());
    return of.length === 1 ? of[0] : { kind, of };
  }

  /** simple: 'true' | 'false' | ('not' | '~') simple | '(' proposition ')' | comparison */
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
    return this.comparison();
  }

  /** comparison: place ('=' | '!=') (value | thread ':' register | '[' name ']' | '*' place) */
  private comparison(): Proposition {
    const place = this.place();
    const differs = this.accept('!=', '<>');
    if (!differs && !this.accept('=', '==')) throw this.unexpected("'='");
    const ofPlace = this.accept('*') || this.peek() === '[' || this.atRegister();
    const equals: Proposition = { kind: 'equals', place, value: ofPlace ? this.place() : this.value() };
    return differs ? { kind: 'not', of: equals } : equals;
  }
}

export function propositionText(proposition: Proposition, within?: 'and' | 'or'): string {
  switch (proposition.kind) {
    case 'constant':
      return String(proposition.value);
    case 'equals': {
      const { place, value } = proposition;
      return `${placeText(place)}=${typeof value === 'object' ? placeText(value) : value}`;
    }
    case 'not':
      return `not (${propositionText(proposition.of)})`;
    default: {
      const { kind, of } = proposition;
      const text = of.map((part) => propositionText(part, kind)).join(kind === 'and' ? ' /\\ ' : ' \\/ ');
      return kind === 'or' && within === 'and' ? `(${text})` : text;
    }
  }
}

export function isTrue(
  proposition: Proposition,
  equals: (place: Place, value: Value | Place) => boolean,
): boolean {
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
