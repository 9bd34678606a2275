// What the source of hand-written assembly says about which of its bytes are instructions.

import type { SourceFile } from '../../isa/image';
import type { Clues } from '../lifting/discover';
import type { Section } from '../object';
import { type SourceRow, textOf } from './unit';

const NASM_DATA = /^[^;]*\b(d[bwdq]|res[bwdq]|incbin)\s/i;
const GAS_LABEL = /(?<![\w.$])([\w.$]+):/g;
const GAS_DATA = /\.([248]?byte|short|word|int|long|quad|asci[iz]|string|space|skip|zero|fill|incbin)\b/y;
/** What may stand between a label and its data: space, comments and other labels. */
const GAS_GAP = /(\s|#.*|[\w.$]+:){0,200}/y;

function labelsOfData({ text, language }: SourceFile): string[] {
  if (language !== 'gas') return [];
  return [...text.matchAll(GAS_LABEL)].flatMap(({ 1: name, index }) => {
    GAS_GAP.lastIndex = index;
    GAS_DATA.lastIndex = index + (GAS_GAP.exec(text)?.[0].length ?? 0);
    return GAS_DATA.test(text) ? [name] : [];
  });
}

/** `rows` are those of the section. */
export function cluesFor({ address, symbols }: Section, rows: readonly SourceRow[]): Clues {
  const linesAreCode = rows[0]?.source.language !== 'nasm';
  const starts = rows.filter((row) => linesAreCode || !NASM_DATA.test(textOf(row)));
  const named = new Set([...new Set(rows.map(({ source }) => source))].flatMap(labelsOfData));
  return {
    lineStarts: new Set(starts.map(({ start }) => start - address)),
    linesAreCode,
    dataStarts: symbols
      .filter(({ kind, name }) => kind === 'object' || named.has(name))
      .map(({ value }) => value),
  };
}
