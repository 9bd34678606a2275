// Source as lines of words, and a statement as its operands.

import type { TokenType } from 'chevrotain';
import type { Token } from '../language/lexer';
import {
  CloseBracket,
  CloseParen,
  Colon,
  Comma,
  type Hint,
  Newline,
  OpenBracket,
  OpenParen,
  scan,
  TokenError,
} from '../language/lexer';
import { parseExpression } from '../language/parser';
import { count } from '../text/words';
import type { Frame, Line, Site, Source, Statement, Tree, Word } from './model';

export function makeWord(
  tokenType: TokenType,
  image: string,
  startOffset: number,
  end: number,
  site: Site,
): Word {
  return { image, tokenType, tokenTypeIdx: tokenType.tokenTypeIdx as number, startOffset, end, site };
}

export function fail(message: string, word: Word, hint?: Hint, last?: Word): never {
  throw new TokenError(message, word, hint, last);
}

/** `file:line`. */
export function placeOf({ site }: Word): string {
  const { name } = site.source.input;
  return site.line > 0 ? `${name}:${site.line}` : name;
}

/** The lines that are not blank. */
export function linesOf(source: Source, frame: Frame): Line[] {
  const lines: Line[] = [];
  let line = 1;
  let site: Site | undefined;
  const words: Word[] = [];
  let count = 0;
  scan(source.text, (type, image, start, end) => {
    if (type !== Newline) {
      site ??= { source, line, frame, scope: frame.scope, proc: undefined };
      words[count++] = makeWord(type, image, start, end, site);
      return;
    }
    if (site) {
      const last = words[count - 1];
      const gap =
        last.image.length === 4 && /^lock$/i.test(last.image)
          ? source.text.slice(last.end, start).search(/\S/)
          : 0;
      if (source.text[last.end + gap] === ';') site.comment = last.end + gap;
      // A slice has no spare room, where an array that was pushed to has much.
      lines.push({ site, words: words.slice(0, count) });
    }
    line++;
    site = undefined;
    count = 0;
  });
  return lines;
}

/** The index of the first word after the labels. */
export function skipLabels(words: readonly Token[]): number {
  let at = 0;
  while (at + 1 < words.length && words[at + 1].tokenType === Colon) at += 2;
  return at;
}

/** The directive or mnemonic of a line, in lower case. */
export function keywordOf({ words }: Line): string {
  return words[skipLabels(words)]?.image.toLowerCase() ?? '';
}

/** By how much a word changes the depth of brackets. */
export function nesting({ tokenType }: Word): number {
  if (tokenType === OpenBracket || tokenType === OpenParen) return 1;
  return tokenType === CloseBracket || tokenType === CloseParen ? -1 : 0;
}

/** Parts the words at commas outside brackets. A part may be empty. */
export function splitAtCommas(words: readonly Word[]): Word[][] {
  if (words.length === 0) return [];
  const parts: Word[][] = [];
  let start = 0;
  for (let i = 0, depth = 0; i < words.length; i++) {
    if (words[i].tokenType !== Comma) depth += nesting(words[i]);
    else if (depth <= 0) {
      parts.push(words.slice(start, i));
      start = i + 1;
    }
  }
  parts.push(words.slice(start));
  return parts;
}

export function countOf(least: number, most: number, noun: string): string {
  if (most === Infinity) return `at least ${count(least, noun)}`;
  if (least === most) return most === 0 ? `no ${noun}s` : count(most, noun);
  return `${least} ${most === least + 1 ? 'or' : 'to'} ${most} ${noun}s`;
}

/** The operands of a statement, none of them empty. */
export function operandsOf({ head, rest }: Statement, least = 0, most = Infinity, usage?: string): Word[][] {
  const parts = splitAtCommas(rest);
  for (let i = 0, passed = 0; i < parts.length; passed += parts[i++].length + 1) {
    if (parts[i].length > 0) continue;
    const hint = head.site.frame.kind === 'macro' ? 'was the macro given all its arguments?' : undefined;
    fail('an operand is missing beside this comma', rest[Math.min(passed, rest.length - 1)], hint);
  }
  if (parts.length < least || parts.length > most) {
    const message = `'${head.image}' takes ${countOf(least, most, 'operand')}, not ${parts.length}`;
    fail(message, parts[most]?.[0] ?? head, usage && `write ${usage}`);
  }
  return parts;
}

export function treesOf(statement: Statement, least: number, most: number, usage: string): Tree[] {
  return operandsOf(statement, least, most, usage).map(parseExpression);
}

/** The words as text, spaced as they were written. */
export function textOf(words: readonly Word[], spell = (word: Word): string => word.image): string {
  const touching = (a: Word, b: Word): boolean =>
    a.site === b.site ? a.end === b.startOffset : nesting(a) > 0 || nesting(b) < 0;
  return words.map((word, i) => (i === 0 || touching(words[i - 1], word) ? '' : ' ') + spell(word)).join('');
}

export const inPackage = ({ source }: Site): boolean => source.input.library === true;

/** The line that the user wrote: for one in a macro of the package's, the line that calls the macro. */
export function ownSite(site: Site): Site | undefined {
  if (!inPackage(site)) return site;
  const { kind, caller } = site.frame;
  return kind !== 'include' && caller ? ownSite(caller) : undefined;
}

/** The word moved to another line, where it stands for all but the comment. */
export function movedTo(site: Site, word: Word): Word {
  const { text } = site.source;
  let start = 0;
  for (let line = 1; line < site.line; line++) start = text.indexOf('\n', start) + 1;
  const line = text.slice(start, text.indexOf('\n', start));
  const from = line.search(/\S/);
  const length = line.slice(from).split(';', 1)[0].trimEnd().length;
  return makeWord(word.tokenType, word.image, start + from, start + from + length, site);
}
