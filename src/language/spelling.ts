// Help with what was mistyped: the nearest known name, and characters that only look right.

import { distance } from 'fastest-levenshtein';
import { codePoint } from '../text/printable';

const LONGEST_COMPARED = 100;

function sameLetters(a: string, b: string): boolean {
  return a.length === b.length && [...a].sort().join('') === [...b].sort().join('');
}

/** The candidate that `word` is most likely a slip for, if any is near enough. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > LONGEST_COMPARED) return undefined;
  const typed = word.toLowerCase();
  const plain = plainLetters(word).toLowerCase();
  let best: string | undefined;
  let bestCost = Math.min(3, Math.floor((word.length + 1) / 3)) + 0.5;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) > 3) continue;
    const known = candidate.toLowerCase();
    let cost = plainLetters(candidate).toLowerCase() === plain ? 0 : distance(typed, known);
    // Two letters changing places is one slip, and a likelier one than a wrong letter.
    if (cost === 2 && sameLetters(typed, known)) cost = 0.9;
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}

const LOOK_ALIKES = 'аеорсухіјѕАВЕКМНОРСТХІοναικρΑΒΕΖΗΙΚΜΝΟΡΤΥΧ';
const LOOKS_LIKE = 'aeopcyxijsABEKMHOPCTXIovaikpABEZHIKMNOPTYX';
const NOT_ASCII = /[^ -~]/gu;

/** The word with Cyrillic, Greek and full-width look-alikes replaced by the Latin letters that they resemble. */
function plainLetters(word: string): string {
  if (!/[^ -~]/.test(word)) return word;
  return word.replace(NOT_ASCII, (c) => LOOKS_LIKE[LOOK_ALIKES.indexOf(c)] ?? c.normalize('NFKC'));
}

/** Names the letters of `word` that are outside ASCII and missing from `other`. */
function foreignLetters(word: string, other: string): string | undefined {
  const letters = [...new Set(word.match(NOT_ASCII))].filter((c) => !other.includes(c)).slice(0, 4);
  return letters.length > 0 ? letters.map((c) => `'${c}' is ${codePoint(c)}`).join(', ') : undefined;
}

/** `did you mean 'x'?`, with the code points of any letters that make the two differ unseen. */
export function didYouMean(word: string, meant: string | undefined): string | undefined {
  if (meant === undefined) return plainLetters(word) === word ? undefined : foreignLetters(word, '');
  const here = foreignLetters(word, meant);
  const there = foreignLetters(meant, word);
  return `did you mean '${meant}'?${here ? ` Here ${here}` : there ? ` There ${there}` : ''}`;
}

/** `didYouMean` for the nearest of the candidates. */
export function suggestion(word: string, candidates: Iterable<string>): string | undefined {
  return didYouMean(word, nearest(word, candidates));
}

/** What word processors and keyboards put for each kind of quote. */
export const QUOTE_LIKES: Readonly<Record<string, string>> = { '"': '“”„‟«»″＂', "'": '‘’‚‛′´`' };

const STRAY_HINTS: readonly (readonly [characters: string, hint: string])[] = [
  [QUOTE_LIKES['"'], 'write a straight quote, "'],
  [QUOTE_LIKES["'"], "write a straight quote, '"],
  ['‐‑‒–—−', "write a plain '-'"],
  ['×∗', "write '*'"],
  ['≤', "write '<='"],
  ['≥', "write '>='"],
  ['≠', "write '!='"],
  ['\u037e', "write a plain ';'"],
  ['#', "a comment starts with ';', and a constant needs no mark"],
  ['{}', "memory operands are in square brackets, and a routine runs from 'proc' to 'endp'"],
  ['@', 'a name starts with a letter; labels in a proc or a macro are local already'],
];

/** What to say of a character that belongs to no token. */
export function describeStray(character: string): { message: string; hint: string | undefined } {
  const visible = /^[\p{L}\p{N}\p{P}\p{S}]/u.test(character);
  const plain = character.normalize('NFKC');
  const shown = visible ? `'${character}'` : codePoint(character);
  const point = visible && character > '~' ? ` (${codePoint(character)})` : '';
  const known = STRAY_HINTS.find(([characters]) => characters.includes(character))?.[1];
  const fallback = plain !== character && /^[!-~]+$/.test(plain) ? `write a plain '${plain}'` : undefined;
  return { message: `unexpected character ${shown}${point}`, hint: known ?? fallback };
}
