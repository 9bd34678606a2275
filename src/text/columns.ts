// Text in the columns of a terminal.

import stringWidth from 'string-width';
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
