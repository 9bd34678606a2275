// Reads herd7's litmus format: a title, notes, `{ the initial state }`, a table of threads, a condition.

import { MAX_CPUS } from '../isa/image';
import { Tokens } from './condition';
import {
  type Architecture,
  type IntegerType,
  LitmusError,
  type LitmusTest,
  NAME,
  type Piece,
  type Place,
  placesIn,
  placeText,
} from './test';

type Types = Map<string, IntegerType>;

/** The architecture, the name, and perhaps a note of several lines. */
const TITLE = /^(\s*)(\w+)[ \t]+([^\s;("]+)[ \t]*(?:\(.*?\))?(?:\s*"[^"]*")?/;
/** A line such as `Cycle=...` may hold a brace that opens nothing. */
const KEY_OR_BRACE = new RegExp(`^${NAME}[ \\t]*=.*|\\{`, 'gm');
const ENDING = /(?<![\w/.-])(?:((~|not) *)?exists|locations|filter|forall|final|[oO]bserved)(?![\w/.-])/;

const blank = (part: string): string => part.replace(/[^\n]/g, ' ');

/** Blanks out comments, which nest, quoted notes and `<< notes for other tools >>`. Lines stay where they are. */
function withoutComments(text: string): string {
  let depth = 0;
  let openedAt = 0;
  const result = text.replace(/\(\*|\*\)|"[^"\n]*"|^<<[^<]*?>>|[^(*"<]+|./gms, (part, offset: number) => {
    if (part === '(*' && depth++ === 0) openedAt = offset;
    const hidden = depth > 0 || /^(".*"|<<.*>>)$/s.test(part);
    if (part === '*)' && depth > 0) depth--;
    return hidden ? blank(part) : part;
  });
  if (depth > 0) throw new LitmusError("this comment has no closing '*)'", lineAt(text, openedAt));
  return result;
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

/** Cuts at each `separator`. A part's line is that of its first word. */
function split({ text, line }: Piece, separator: string): Piece[] {
  let next = line;
  return text.split(separator).map((part) => {
    const start = next + lineAt(part, part.length - part.trimStart().length) - 1;
    next += lineAt(part, part.length) - 1;
    return { text: part.trim(), line: start };
  });
}

/** entry: type place ('=' value)? */
function parseInitial(architecture: Architecture, piece: Piece, types: Types): LitmusTest['initial'] {
  const entries = split(piece, ';').filter(({ text }) => text);
  return entries.map((entry) => {
    const tokens = new Tokens(architecture, entry);
    const type = tokens.type();
    const place = tokens.place();
    if (type) types.set(placeText(place), type);
    const value = tokens.accept('=') ? tokens.value() : 0;
    if (tokens.peek()) throw tokens.unexpected("';'");
    return { place, value, line: entry.line };
  });
}

function parseThreads(piece: Piece): Piece[][] {
  // A ';' before the titles, or after `lock`, ends no row.
  const text = piece.text.replace(/^(\s*);/, '$1').replace(/(?<=[;|:]\s*)(lock\s*);/gi, '$1 ');
  const rows = split({ ...piece, text }, ';');
  const unfinished = rows.pop();
  if (unfinished?.text)
    throw new LitmusError(
      `expected ';' or a condition at '${unfinished.text.split('\n')[0]}'`,
      unfinished.line,
    );
  const [titles, ...body] = rows.map((row) => split(row, '|'));
  if (!titles) throw new LitmusError("expected the threads, as in 'P0 | P1 ;'", piece.line);
  for (const [i, { text, line }] of titles.entries()) {
    if (text !== `P${i}`) throw new LitmusError(`expected the title 'P${i}', not '${text}'`, line);
  }
  if (titles.length > MAX_CPUS)
    throw new LitmusError(`cannot model more than ${MAX_CPUS} threads`, titles[0].line);
  const ragged = body.find((row) => row.length !== titles.length);
  if (ragged)
    throw new LitmusError(
      `this row has ${ragged.length} columns, and the titles ${titles.length}`,
      ragged[0].line,
    );
  return titles.map((_, thread) => body.map((row) => row[thread]).filter(({ text }) => text));
}

/** quantified: ('exists' | '~exists' | 'forall' | 'final') proposition | 'observed' observations | '(' proposition ')' */
function parseQuantified(tokens: Tokens): Pick<LitmusTest, 'quantifier' | 'condition'> {
  if (['', ';', 'with'].includes(tokens.peek()))
    return { quantifier: 'forall', condition: { kind: 'constant', value: true } };
  if (tokens.accept('observed', 'Observed'))
    return { quantifier: 'exists', condition: tokens.observations() };
  if (tokens.accept('final') || tokens.peek() === '(')
    return { quantifier: 'exists', condition: tokens.proposition() };
  const negated = tokens.accept('~', 'not');
  const quantifier = negated ? '~exists' : tokens.peek() === 'forall' ? 'forall' : 'exists';
  if (!tokens.accept(quantifier.replace('~', ''))) throw tokens.unexpected("'exists', '~exists' or 'forall'");
  return { quantifier, condition: tokens.proposition() };
}

/** ending: ('locations' '[' (place type ';')* ']')? ('filter' proposition)? quantified? ';'? ('with' anything)? */
function parseEnding(
  tokens: Tokens,
  types: Types,
): Pick<LitmusTest, 'shown' | 'filter' | 'quantifier' | 'condition'> {
  const shown: Place[] = [];
  if (tokens.accept('locations')) {
    tokens.expect('[');
    while (!tokens.accept(']')) {
      const place = tokens.place();
      const type = tokens.type();
      if (type && !types.has(placeText(place))) types.set(placeText(place), type);
      shown.push(place);
      tokens.accept(';');
    }
  }
  const filter = tokens.accept('filter') ? tokens.proposition() : undefined;
  const quantified = parseQuantified(tokens);
  tokens.accept(';');
  // What follows `with` says what the author expects of each model, and changes no result.
  if (tokens.peek() && tokens.peek() !== 'with') throw tokens.unexpected('the end of the test');
  return { shown, filter, ...quantified };
}

export function parseLitmus(source: string): LitmusTest {
  const text = withoutComments(source);
  const [title, before, architecture, name] = TITLE.exec(text) ?? [];
  if (!title) {
    throw new LitmusError(
      "not a litmus test: it must start with an architecture and a name, such as 'X86 SB'",
      1,
    );
  }
  if (architecture !== 'X86' && architecture !== 'X86_64') {
    throw new LitmusError(
      `cannot model the architecture '${architecture}', only X86 and X86_64`,
      lineAt(text, before.length),
    );
  }
  const piece = (start: number, end?: number): Piece => ({
    text: text.slice(start, end),
    line: lineAt(text, start),
  });
  const braces = (blank(title) + text.slice(title.length)).matchAll(KEY_OR_BRACE);
  const open = [...braces].find(([found]) => found === '{')?.index ?? -1;
  const close = text.indexOf('}', open);
  if (open < 0 || close < 0)
    throw new LitmusError(
      'expected the initial state, between { and }',
      lineAt(text, Math.max(open, before.length)),
    );
  const variant = /^Variant\s*=.*/m.exec(text.slice(0, open));
  if (variant) throw new LitmusError(`cannot model '${variant[0].trim()}'`, lineAt(text, variant.index));
  const ending = ENDING.exec(text.slice(close));
  const end = ending ? close + ending.index : text.length;
  const notes = text.indexOf('<<', end);

  const types: Types = new Map();
  const test: LitmusTest = {
    architecture,
    name,
    initial: parseInitial(architecture, piece(open + 1, close), types),
    types,
    threads: parseThreads(piece(close + 1, end)),
    ...parseEnding(new Tokens(architecture, piece(end, notes < 0 ? undefined : notes)), types),
  };
  const places = [
    ...test.initial.map(({ place }) => place),
    ...test.shown,
    ...placesIn(test.filter),
    ...placesIn(test.condition),
  ];
  for (const place of places) {
    if (place.kind === 'register' && place.thread >= test.threads.length) {
      throw new LitmusError(
        `${place.thread}:${place.name} is named, but there is no thread P${place.thread}`,
      );
    }
  }
  return test;
}
