// Text in the columns of a terminal.

import stringWidth from 'fast-string-width';
import { printable } from './printable';

const TAB_STOP = 8;

export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

export function padTo(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

export function expandTabs(text: string): string {
  return text
    .split('\t')
    .reduce((line, piece) => line + ' '.repeat(TAB_STOP - (widthOf(line) % TAB_STOP)) + piece);
}

/** Rows as aligned lines, made printable. The columns listed in `right` are aligned to the right. */
export function table(rows: readonly (readonly string[])[], right: readonly number[] = []): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells)
    for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, widthOf(cell));
  const align = (cell: string, i: number): string =>
    right.includes(i) ? ' '.repeat(widths[i] - widthOf(cell)) + cell : padTo(cell, widths[i]);
  return cells.map((row) => row.map(align).join('  ').trimEnd());
}

export function indent(lines: readonly string[], by = '  '): string[] {
  return lines.map((line) => (line ? by + line : line));
}

/**
 * Phrases, two spaces apart, in lines no wider than `width`. A phrase is broken only if it needs more than a line,
 * and a word likewise. Every line but the first is indented.
 */
export function wrapped(phrases: readonly string[], width: number): string[] {
  const lines = [''];
  const add = (text: string, gap: string): void => {
    const last = lines[lines.length - 1];
    const longer = last ? last + gap + text : text;
    if (widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else if (last.trim() && widthOf(text) <= width - 2) lines.push(`  ${text}`);
    else {
      const between = text.includes(' ') ? ' ' : '';
      const pieces = between ? text.split(' ') : [...text];
      for (const [i, piece] of pieces.entries()) add(piece, i === 0 ? gap : between);
    }
  };
  for (const [i, phrase] of phrases.entries()) {
    if (i > 0 && widthOf(phrase) > width - 2) lines.push(' ');
    add(phrase, lines.at(-1) === ' ' ? ' ' : '  ');
  }
  return lines;
}
