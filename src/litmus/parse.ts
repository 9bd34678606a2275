// Reads herd7's litmus format: a title, notes, `{ the initial state }`, a table of threads, a condition.

import { MAX_CPUS } from '../isa/image';
import { Tokens } from './condition';
import { type Architecture, LitmusError, type LitmusTest, type Piece, type Place, placesIn } from './test';

const TYPES = /^(u?int(32|64|ptr)_t|int|long|unsigned)$/;
const OTHER_TYPES = /^(u?int\d+_t|char|short|float|double|__u?int128(_t)?)$/;

/** Blanks out comments, which nest, quoted notes and `<< notes for other tools >>`. Lines stay where they are. */
function withoutComments(text: string): string {
  let depth = 0;
  let openedAt = 0;
  const blank = (part: string): string => part.replace(/[^\n]/g, ' ');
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

/** entry: type* '*'? place ('=' value)? */
function parseInitial(architecture: Architecture, piece: Piece): LitmusTest['initial'] {
  const entries = split(piece, ';').filter(({ text }) => text);
  return entries.map((entry) => {
    const tokens = new Tokens(architecture, entry);
    if (OTHER_TYPES.test(tokens.peek()) && !TYPES.test(tokens.peek())) {
      throw new LitmusError(`cannot model the type '${tokens.peek()}'`, entry.line);
    }
    const unsigned = /^(uint|unsigned)/.test(tokens.peek()) && TYPES.test(tokens.peek());
    while (TYPES.test(tokens.peek()) || tokens.peek() === '*') tokens.next();
    const place = tokens.place();
    const value = tokens.accept('=') ? tokens.value() : 0;
    if (tokens.peek()) throw tokens.unexpected("';'");
    return { place, value, unsigned, line: entry.line };
  });
}

function parseThreads(piece: Piece): Piece[][] {
  const rows = split(piece, ';');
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

/** ending: ('locations' '[' (place ';')* ']')? ('filter' proposition)? (quantifier proposition)? */
function parseEnding(tokens: Tokens): Pick<LitmusTest, 'shown' | 'filter' | 'quantifier' | 'condition'> {
  const shown: Place[] = [];
  if (tokens.accept('locations')) {
    tokens.expect('[');
    while (!tokens.accept(']')) {
      shown.push(tokens.place());
      tokens.accept(';');
    }
  }
  const filter = tokens.accept('filter') ? tokens.proposition() : undefined;
  if (!tokens.peek())
    return { shown, filter, quantifier: 'forall', condition: { kind: 'constant', value: true } };
  const negated = tokens.accept('~', 'not');
  const quantifier = negated ? '~exists' : tokens.peek() === 'forall' ? 'forall' : 'exists';
  if (!tokens.accept(quantifier.replace('~', ''))) throw tokens.unexpected("'exists', '~exists' or 'forall'");
  const condition = tokens.proposition();
  tokens.accept(';');
  if (tokens.peek()) throw tokens.unexpected('the end of the test');
  return { shown, filter, quantifier, condition };
}

export function parseLitmus(source: string): LitmusTest {
  const text = withoutComments(source);
  const title = /\S.*/.exec(text);
  const [architecture, name] = title?.[0].split(/\s+/) ?? [];
  if (!title || !name || !/^\w+$/.test(architecture)) {
    throw new LitmusError(
      "not a litmus test: it must start with an architecture and a name, such as 'X86 SB'",
      1,
    );
  }
  if (architecture !== 'X86' && architecture !== 'X86_64') {
    throw new LitmusError(
      `cannot model the architecture '${architecture}', only X86 and X86_64`,
      lineAt(text, title.index),
    );
  }
  const piece = (start: number, end?: number): Piece => ({
    text: text.slice(start, end),
    line: lineAt(text, start),
  });
  const open = text.indexOf('{');
  const close = text.indexOf('}', open);
  if (open < 0 || close < 0)
    throw new LitmusError(
      'expected the initial state, between { and }',
      lineAt(text, Math.max(open, title.index)),
    );
  const variant = /^Variant\s*=.*/m.exec(text.slice(0, open));
  if (variant) throw new LitmusError(`cannot model '${variant[0].trim()}'`, lineAt(text, variant.index));
  const ending = /((~|\bnot) *)?\bexists\b|\b(locations|filter|forall|final)\b/.exec(text.slice(close));
  const end = ending ? close + ending.index : text.length;

  const test: LitmusTest = {
    architecture,
    name,
    initial: parseInitial(architecture, piece(open + 1, close)),
    threads: parseThreads(piece(close + 1, end)),
    ...parseEnding(new Tokens(architecture, piece(end))),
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
