// The values of numbers and strings.

import { type Token, TokenError } from './lexer';
import { didYouMean } from './spelling';

const NUMBER_FORMS: readonly (readonly [pattern: RegExp, radix: number])[] = [
  [/^(\d+)$/, 10],
  [/^0x([\da-f]+)$/i, 16],
  [/^([\da-f]+)h$/i, 16],
  [/^0b([01]+)$/i, 2],
  [/^0o([0-7]+)$/i, 8],
];

function numberHint(text: string): string {
  if (/^\d[bf]$/.test(text)) return 'there are no numbered labels; a label in a proc is local already';
  if (/^\d+(\.\d*|e\d+)$/i.test(text)) return 'numbers are whole, and written out in full';
  return didYouMean(text, undefined) ?? "numbers look like 10, 0x1f, 1Fh, 0b11 or 'a'";
}

/** As a signed dword: numbers from 2^31 up wrap round. */
export function numberValue(token: Token): number {
  const plain = Number(token.image) | 0;
  if (String(plain) === token.image) return plain;
  const text = token.image.replaceAll('_', '');
  for (const [pattern, radix] of NUMBER_FORMS) {
    const digits = pattern.exec(text)?.[1];
    if (digits === undefined) continue;
    const value = Number.parseInt(digits, radix);
    if (value > 0xffffffff) throw new TokenError(`${token.image} does not fit in 32 bits`, token);
    return value | 0;
  }
  throw new TokenError(`'${token.image}' is not a number`, token, numberHint(text));
}

// biome-ignore format: a table
export const ESCAPES: Readonly<Record<string, number>> = {
  n: 10, t: 9, r: 13, a: 7, b: 8, e: 27, f: 12, v: 11, '\\': 92, '"': 34, "'": 39,
};

const STRING_PIECE =
  /\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|u([\da-fA-F]{4})|u\{([\da-fA-F]{1,6})\}|(.))|[^\\]+/gsu;
const CLOSED = /^(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')$/s;
const utf8 = new TextEncoder();

/** The bytes of a quoted string, in UTF-8. */
export function stringBytes(token: Token): Uint8Array {
  const { image } = token;
  if (!CLOSED.test(image)) {
    const curly = /[\u2018\u2019\u201c\u201d]/.exec(image)?.[0];
    const hint = curly ? `${didYouMean(curly, image[0])}` : `end it with ${image[0]} on the same line`;
    throw new TokenError('this string is never closed', token, hint);
  }
  const body = image.slice(1, -1);
  if (!body.includes('\\')) return utf8.encode(body);
  const bytes: number[] = [];
  for (const [piece, hex, octal, short, long, letter] of body.matchAll(STRING_PIECE)) {
    const point = Number.parseInt(short ?? long, 16);
    const byte = hex ? Number.parseInt(hex, 16) : octal ? Number.parseInt(octal, 8) : ESCAPES[letter];
    if (byte <= 0xff) bytes.push(byte);
    else if (piece[0] !== '\\' || point <= 0x10ffff) {
      for (const unit of utf8.encode(piece[0] === '\\' ? String.fromCodePoint(point) : piece))
        bytes.push(unit);
    } else {
      const hint = String.raw`the escapes are \n \t \r \0 \a \b \e \f \v \\ \" \' \x41 \101 and \u00e9`;
      throw new TokenError(`unknown escape '${piece}'`, token, hint);
    }
  }
  return Uint8Array.from(bytes);
}

/** The value of a string that stands where a number should: that of its one character. */
export function characterValue(bytes: Uint8Array, token: Token): number {
  if (bytes.length === 1) return bytes[0];
  const characters = [...new TextDecoder().decode(bytes)];
  if (characters.length === 1) return characters[0].codePointAt(0) as number;
  const hint = 'only a single character has a value; give a string a label and .asciz, and use its offset';
  throw new TokenError('a string cannot stand for a number', token, hint);
}
