// A user's text with its control characters made visible, so that it cannot move the cursor or reorder a report.

import { hexDigits } from './words';

const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** `U+001B`. */
export function codePoint(character: string): string {
  return `U+${hexDigits(character.codePointAt(0) ?? 0, 4).toUpperCase()}`;
}

/** Escapes them as a string would write them, but for tabs, which a listing of source sets itself. */
export function printableSource(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    if (character === '\t') return character;
    if (character === '\n') return '\\n';
    const code = character.charCodeAt(0);
    return code > 0xff ? `\\u${hexDigits(code, 4)}` : `\\x${hexDigits(code, 2)}`;
  });
}

/** The same with a space for a tab. */
export function printable(text: string): string {
  return printableSource(text).replaceAll('\t', ' ');
}
