// Parameters, arguments, and the copying of a body with the one put for the other.

import { Comma, Equals, Name, Quoted, scan, Template } from '../../language/lexer';
import { ESCAPES } from '../../language/literals';
import { grouped } from '../../text/words';
import { MAX_EXPANDED_LINE_TOKENS, MAX_LINE_LENGTH } from '../limits';
import type { Frame, Line, Macro, Parameter, Site, Statement, Word } from '../model';
import { checkName } from '../names';
import { countOf, fail, keywordOf, makeWord, skipLabels, splitAtCommas, textOf } from '../source';
import { MNEMONICS } from './mnemonics';

export type Arguments = ReadonlyMap<string, readonly Word[]>;

/** The directives that open a block of lines, with those that close them. */
export const BLOCKS: ReadonlyMap<string, string> = new Map([
  ['.macro', '.endm'],
  ['.rept', '.endr'],
  ['.irp', '.endr'],
]);

/** The index of the line that closes the block opened at `start`, or -1. */
export function endOfBlock(lines: readonly Line[], start: number, closer: string): number {
  for (let i = start + 1, depth = 1; i < lines.length; i++) {
    const keyword = keywordOf(lines[i]);
    if (BLOCKS.get(keyword) === closer) depth++;
    else if (keyword === closer && --depth === 0) return i;
  }
  return -1;
}

/** The lines of a block, with any labels on the line that closes it. */
export function bodyOf(lines: readonly Line[], start: number, end: number): Line[] {
  const { site, words } = lines[end];
  const labels = words.slice(0, skipLabels(words));
  return [...lines.slice(start + 1, end), ...(labels.length > 0 ? [{ site, words: labels }] : [])];
}

/** parameters = (name ('=' default)? | name '...') separated by commas */
export function readParameters(words: readonly Word[]): Parameter[] {
  const parts = splitAtCommas(words[0]?.tokenType === Comma ? words.slice(1) : words);
  const seen = new Set<string>();
  return parts.map(([word, equals, ...fallback], i) => {
    if (!word) fail('a parameter is missing beside a comma', words[0]);
    const rest = checkName(word).image.endsWith('...');
    const name = rest ? word.image.slice(0, -3) : word.image;
    if (name === '' || name.includes('.')) fail(`'${word.image}' cannot be the name of a parameter`, word);
    if (seen.has(name)) fail(`two parameters are called '${name}'`, word);
    if (rest && i < parts.length - 1) fail(`only the last parameter can end in '...'`, word);
    if (equals && equals.tokenType !== Equals)
      fail(`unexpected '${equals.image}'`, equals, 'is a comma missing?');
    seen.add(name);
    return { name, fallback, rest };
  });
}

/** Whether the body, outside its conditionals, has `name:`. */
function definesLabel(body: readonly Line[], name: string): boolean {
  let conditionals = 0;
  return body.some((line) => {
    const keyword = keywordOf(line);
    if (conditionals === 0 && skipLabels(line.words) > 0 && line.words[0].image === name) return true;
    conditionals += Number(keyword.startsWith('.if')) - Number(keyword === '.endif');
    return false;
  });
}

/** An argument that is left out is blank, or its parameter's default. */
export function bindArguments({ parameters, body }: Macro, { head, rest: words }: Statement): Arguments {
  const parts = splitAtCommas(words);
  const usage = (): string => `write ${head.image} ${parameters.map(({ name }) => name).join(', ')}`;
  if (parts.length > parameters.length && !parameters.at(-1)?.rest) {
    const message = `macro '${head.image}' takes ${countOf(parameters.length, parameters.length, 'argument')}`;
    fail(`${message}, not ${parts.length}`, parts[parameters.length][0] ?? head, usage);
  }
  // A macro that declares something takes its name first. Left to the body, a slip would show as a bad label.
  const [name, extra] = parts[0] ?? [];
  if (name && (name.tokenType !== Name || extra) && definesLabel(body, parameters[0].name)) {
    if (name.tokenType === Name) fail(`expected ',' after '${name.image}'`, extra, usage);
    fail(`'${head.image}' takes a name first, not '${name.image}'`, name, usage);
  }
  const bound = new Map<string, readonly Word[]>();
  let passed = 0;
  parameters.forEach(({ name, fallback, rest }, i) => {
    const given = rest ? words.slice(passed) : (parts[i] ?? []);
    bound.set(name, given.length > 0 ? given : fallback);
    passed += given.length + 1;
  });
  return bound;
}

const REFERENCE = /\\(@|[\w\u0080-\uffff]+)(\\\(\))?|\\[^(]/g;

function copy(word: Word, site: Site): Word {
  return makeWord(word.tokenType, word.image, word.startOffset, word.end, site);
}

function checkLength(text: string, word: Word): string {
  return text.length > MAX_LINE_LENGTH ? fail('pasting makes this too long', word) : text;
}

/** `\name\()_queue`. The result counts as written where its first argument was. */
function paste(word: Word, given: Arguments, frame: Frame, into: Word[]): void {
  let origin: Word | undefined;
  const text = word.image.replace(REFERENCE, (reference, name: string | undefined) => {
    if (name === '@') return String(frame.serial);
    const argument = given.get(name ?? '');
    origin ??= argument?.[0];
    return argument ? textOf(argument) : reference;
  });
  const { startOffset, end, site } = origin ?? word;
  // A `\()` before a reference that is left for an inner macro still has its work to do.
  const joined = /\\[^(]/.test(text) ? text : text.replaceAll('\\()', '');
  scan(checkLength(joined, word), (type, image) => into.push(makeWord(type, image, startOffset, end, site)));
}

/** In a string `\name` gives the argument's text, though `\n` stays a newline unless written `\n\()`. */
function interpolate(word: Word, given: Arguments): Word {
  const text = word.image.replace(REFERENCE, (reference, name: string | undefined, separator?: string) => {
    const argument = name && (separator || !Object.hasOwn(ESCAPES, name)) ? given.get(name) : undefined;
    if (!argument) return reference;
    return textOf(argument, ({ tokenType, image }) => (tokenType === Quoted ? image.slice(1, -1) : image));
  });
  return makeWord(Quoted, checkLength(text, word), word.startOffset, word.end, word.site);
}

/** In `lock xchg eax, [lock]` only the second `lock` is the parameter. */
function isKeyword(words: readonly Word[], at: number): boolean {
  const head = skipLabels(words);
  if (at > head + 1) return false;
  const lower = words[at].image.toLowerCase();
  const before = words[at - 1]?.image.toLowerCase();
  const mnemonic = MNEMONICS.get(lower)?.yields === false;
  if (at === head + 1) return before === 'lock' && mnemonic;
  return at === head && (mnemonic || lower === 'lock' || lower === 'proc');
}

/** One line of a body, as part of the expansion `frame`. */
export function substitute({ site: written, words }: Line, given: Arguments, frame: Frame): Line {
  const site: Site = {
    source: written.source,
    line: written.line,
    comment: written.comment,
    frame,
    scope: frame.scope,
    proc: undefined,
  };
  const result: Word[] = [];
  for (let i = 0; i < words.length; i++) {
    const { tokenType, image } = words[i];
    // The other words are arguments of an expansion further out, and keep their meaning.
    const native = words[i].site === written;
    const word = copy(words[i], native ? site : words[i].site);
    const name = tokenType === Template ? image.slice(1) : native && tokenType === Name ? image : '';
    const argument =
      name === '' || (tokenType === Template && image[0] !== '\\') ? undefined : given.get(name);
    if (argument && (tokenType === Template || !isKeyword(words, i))) {
      for (const part of argument) result.push(copy(part, part.site));
    } else if (tokenType === Template) paste(word, given, frame, result);
    else
      result.push(native && tokenType === Quoted && image.includes('\\') ? interpolate(word, given) : word);
    if (result.length > MAX_EXPANDED_LINE_TOKENS)
      fail(`this line expands to more than ${grouped(MAX_EXPANDED_LINE_TOKENS)} tokens`, word);
  }
  return { site, words: result };
}
