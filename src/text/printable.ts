// A user's text with its control characters made visible, so that it cannot move the cursor or reorder a report.

import { hexDigits } from './words';

const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** `U+001B`. */
export function codePoint(character: string): string {
  return `U+${hexDigits(character.codePointAt(0) ?? 0, 4).toUpperCase()}`;
}

/** For reports: a tab becomes a space, and the others are escaped as a string would write them. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    if (character === '\t') return ' ';
    return character === '\n' ? '\\n' : `\\x${hexDigits(character.charCodeAt(0), 2)}`;
  });
}

/** For source, where an escape could be taken for what the user wrote: tabs stay, and the others are `<U+001B>`. */
export function printableSource(text: string): string {
  return text.replace(UNPRINTABLE, (character) =>
    character === '\t' ? character : `<${codePoint(character)}>`,
  );
}
